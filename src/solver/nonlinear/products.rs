//! Multiplies facts, and uses the simplex method to select products that contradict one another.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::axioms::ArithmeticLaw;
use super::implicant::{Implicant, is_definition, iter_equations};
use super::polynomials::NonlinearSolver;
use crate::solver::simplex::Simplex;
use crate::solver::{BudgetError, LinearSum, UnknownId};

/// The capacity of the pool: in a quick search, and in a thorough one.
const MAX_QUICK_FACTS: usize = 250;
const MAX_THOROUGH_FACTS: usize = 700;

/// Derived facts, each with the laws by which it follows from the implicant.
struct FactPool {
    facts: IndexMap<LinearSum, Vec<ArithmeticLaw>, FxBuildHasher>,
    capacity: usize,
}

/// Returns laws that make `implicant` linearly infeasible, or `None` if none are found.
pub fn find_contradictory_products(
    solver: &mut NonlinearSolver,
    implicant: &mut Implicant,
    is_thorough: bool,
) -> Result<Option<Vec<ArithmeticLaw>>, BudgetError> {
    let equations: Vec<_> = iter_equations(&implicant.facts).cloned().collect();
    let (definitions, equations): (Vec<_>, Vec<_>) = equations
        .into_iter()
        .partition(|equation| is_definition(solver, equation, &implicant.facts));
    let is_among = |fact: &LinearSum, sums: &[LinearSum]| {
        sums.contains(fact) || sums.contains(&fact.to_negated())
    };
    let facts: Vec<_> =
        implicant.facts.iter().filter(|fact| !is_among(fact, &definitions)).cloned().collect();
    let mut variables = BTreeSet::new();
    for factors in
        facts.iter().flat_map(LinearSum::iter_unknowns).map(|unknown| solver.get_factors(unknown))
    {
        variables.extend(factors.iter().filter(|_| factors.len() > 1));
    }
    let degree = facts.iter().map(|fact| solver.compute_degree(fact)).max().unwrap_or(0)
        + usize::from(is_thorough);

    let mut factors = Vec::new();
    for variable in variables.iter().map(|&unknown| LinearSum::from_unknown(unknown)) {
        for sign in [
            variable.add_constant(-1),
            variable.clone(),
            variable.to_negated().add_constant(-1),
            variable.to_negated(),
        ] {
            if implicant.implies_nonnegative(solver, sign.clone())? {
                factors.push(sign);
                break;
            }
        }
    }
    let has_only_nonlinear_unknowns = |fact: &LinearSum| {
        fact.iter_unknowns()
            .flat_map(|unknown| solver.get_factors(unknown))
            .all(|factor| variables.contains(&factor))
    };
    factors.extend(
        facts
            .iter()
            .filter(|fact| {
                !is_among(fact, &equations) && (is_thorough || has_only_nonlinear_unknowns(fact))
            })
            .cloned(),
    );
    factors.sort_by_key(|factor| {
        (solver.compute_degree(factor), factor.terms().len(), factor.clone())
    });
    factors.dedup();

    let given = facts.iter().chain(&factors).map(|fact| (fact.clone(), Vec::new()));
    let mut pool = FactPool {
        facts: given.collect(),
        capacity: if is_thorough { MAX_THOROUGH_FACTS } else { MAX_QUICK_FACTS },
    };
    let squares = pool.add_squares(solver, &facts, &variables)?;
    pool.add_multiples(solver, &equations, &variables)?;
    // Each fact, with the index of the first factor by which it has not yet been multiplied.
    let mut frontier: Vec<_> = factors
        .iter()
        .cloned()
        .zip(0..)
        .chain(squares.into_iter().map(|square| (square, 0)))
        .collect();
    while !frontier.is_empty() {
        let mut next = Vec::new();
        for (fact, first) in frontier {
            for (index, factor) in factors.iter().enumerate().skip(first) {
                if solver.compute_degree(&fact) + solver.compute_degree(factor) <= degree
                    && !pool.is_full()
                {
                    let mut laws = pool.facts[&fact].clone();
                    laws.push(ArithmeticLaw::Product(fact.clone(), factor.clone()));
                    next.extend(
                        pool.add_fact(solver.build_product(&fact, factor)?, laws)
                            .map(|product| (product, index)),
                    );
                }
            }
        }
        frontier = next;
    }

    let numbered: Vec<_> = pool.facts.keys().cloned().enumerate().collect();
    let conflict = Simplex::default().find_conflict(&numbered, &mut solver.budget)?;
    Ok(conflict
        .map(|used| used.into_iter().flat_map(|entry| pool.facts[entry.1].clone()).collect()))
}

impl FactPool {
    fn is_full(&self) -> bool {
        self.facts.len() >= self.capacity
    }

    /// Returns the tightened `fact` if it is new.
    fn add_fact(&mut self, fact: LinearSum, laws: Vec<ArithmeticLaw>) -> Option<LinearSum> {
        let fact = fact.into_tightened();
        (!self.facts.contains_key(&fact))
            .then(|| self.facts.insert(fact.clone(), laws))
            .map(|_| fact)
    }

    /// Adds and returns the square of each variable, and of each sum that completes a square in a
    /// fact.
    fn add_squares(
        &mut self,
        solver: &mut NonlinearSolver,
        facts: &[LinearSum],
        variables: &BTreeSet<UnknownId>,
    ) -> Result<Vec<LinearSum>, BudgetError> {
        let mut squares = Vec::new();
        for &variable in variables {
            let square = solver.build_monomial(vec![variable; 2]);
            let mut bases = vec![LinearSum::from_unknown(variable)];
            for fact in facts {
                let Some(multiplier) =
                    square.iter_unknowns().find_map(|unknown| fact.get_coefficient(unknown))
                else {
                    continue;
                };
                let slope = compute_cofactor(solver, fact, variable)
                    .add_scaled(multiplier, &LinearSum::from_unknown(variable));
                bases.extend(
                    (solver.compute_degree(&slope) == 1)
                        .then(|| [slope.clone().into_tightened(), slope])
                        .into_iter()
                        .flatten(),
                );
            }
            for base in bases.into_iter().flat_map(|base| [base.to_negated(), base]) {
                let fact = solver.build_product(&base, &base)?.subtract_sum(&base);
                squares.extend(self.add_fact(fact, vec![ArithmeticLaw::Square(base)]));
            }
        }
        Ok(squares)
    }

    /// Adds multiples of each equation: by each variable, and by each monomial that turns one of
    /// its terms into a term of a known fact.
    fn add_multiples(
        &mut self,
        solver: &mut NonlinearSolver,
        equations: &[LinearSum],
        variables: &BTreeSet<UnknownId>,
    ) -> Result<(), BudgetError> {
        const ROUNDS: usize = 3;
        let mut tried = BTreeSet::new();
        for (round, equation) in
            (0..ROUNDS).flat_map(|round| equations.iter().map(move |equation| (round, equation)))
        {
            let terms: BTreeSet<_> = self.facts.keys().flat_map(LinearSum::iter_unknowns).collect();
            let ratios = terms.iter().flat_map(|&term| {
                equation.iter_unknowns().map(move |equation_term| (term, equation_term))
            });
            let mut all: Vec<_> = ratios
                .filter_map(|(term, equation_term)| {
                    divide_monomial(&solver.get_factors(term), &solver.get_factors(equation_term))
                })
                .collect();
            all.extend(
                variables.iter().filter(|_| round + 1 == ROUNDS).map(|&variable| vec![variable]),
            );
            for factors in all.into_iter().filter(|factors| !factors.is_empty()) {
                if 2 * self.facts.len() < self.capacity && tried.insert((equation, factors.clone()))
                {
                    let multiplier = solver.build_monomial(factors);
                    let multiple = solver.build_product(equation, &multiplier)?;
                    for fact in [multiple.to_negated(), multiple] {
                        self.add_fact(
                            fact,
                            vec![ArithmeticLaw::Multiple(equation.clone(), multiplier.clone())],
                        );
                    }
                }
            }
        }
        Ok(())
    }
}

/// Returns `a`, where `sum` is `variable * a + b` and no term of `b` has the factor `variable`.
pub fn compute_cofactor(
    solver: &mut NonlinearSolver,
    sum: &LinearSum,
    variable: UnknownId,
) -> LinearSum {
    sum.terms().iter().fold(LinearSum::default(), |cofactor, (unknown, multiplier)| {
        match divide_monomial(&solver.get_factors(*unknown), &[variable]) {
            Some(others) => cofactor.add_scaled(multiplier, &solver.build_monomial(others)),
            None => cofactor,
        }
    })
}

/// Returns `factors` without those of `divisor`, or `None` if one is missing.
pub fn divide_monomial(factors: &[UnknownId], divisor: &[UnknownId]) -> Option<Vec<UnknownId>> {
    divisor.iter().try_fold(factors.to_vec(), |mut remaining, factor| {
        remaining.remove(remaining.iter().position(|candidate| candidate == factor)?);
        Some(remaining)
    })
}
