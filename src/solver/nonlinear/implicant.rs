//! Implicants: conjunctions of inequalities that imply a formula. The prover refutes one at a time.

use std::collections::BTreeSet;

use dashu_int::ops::Abs;

use super::axioms::ArithmeticLaw;
use super::polynomials::{NonlinearSolver, PolynomialAtom};
use crate::solver::{BudgetError, Formula, LinearSum, Model, UnknownId, estimate_product_steps};

pub struct Implicant {
    pub formula: Formula,
    pub facts: Vec<LinearSum>,
    /// Known models of the linearized formula, in which every atom is a free variable.
    models: Vec<Model>,
}

/// The kind of unknown that an equation may eliminate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EliminationTarget {
    Variables,
    /// Function calls too. The equation is kept, since later laws may constrain the call.
    Calls,
}

impl Implicant {
    pub fn from_model(solver: &mut NonlinearSolver, root: Formula, model: Model) -> Self {
        let literals = solver.formulas.find_implicant(root, &model);
        let facts = literals
            .iter()
            .filter_map(|&literal| solver.formulas.get_inequality(literal))
            .collect();
        Self { formula: solver.formulas.build_and(literals), facts, models: vec![model] }
    }

    /// Charges for the searches that compare all pairs of terms in the facts. For a small
    /// implicant, the charges of the linear solver already cover them.
    pub fn charge_pairwise_steps(&self, solver: &mut NonlinearSolver) -> Result<(), BudgetError> {
        const COVERED_TERMS: usize = 256;
        let count_terms = |unknown| match &solver[unknown] {
            PolynomialAtom::Product(factors) => 1 + factors.len() / 8,
            _ => 1,
        };
        let terms: usize =
            self.facts.iter().flat_map(LinearSum::iter_unknowns).map(count_terms).sum();
        solver.budget.charge_steps(terms.saturating_sub(COVERED_TERMS).saturating_pow(2) / 8)
    }

    /// Returns the implicant without its linear inequalities, or `None` if it has none.
    pub fn without_linear_bounds(&self, solver: &mut NonlinearSolver) -> Option<Self> {
        let is_kept = |fact: &&LinearSum| {
            solver.compute_degree(fact) > 1 || self.facts.contains(&fact.to_negated())
        };
        let facts: Vec<_> = self.facts.iter().filter(is_kept).cloned().collect();
        let literals: Vec<_> =
            facts.iter().map(|fact| solver.formulas.build_nonnegative(fact.clone())).collect();
        let (formula, models) = (solver.formulas.build_and(literals), self.models.clone());
        (formula != self.formula).then_some(Self { formula, facts, models })
    }

    /// Returns whether `claim` follows by linear arithmetic alone.
    pub fn implies_formula(
        &mut self,
        solver: &mut NonlinearSolver,
        claim: Formula,
    ) -> Result<bool, BudgetError> {
        if claim == Formula::TRUE
            || self.models.iter().any(|model| !solver.formulas.is_satisfied(claim, model))
        {
            return Ok(claim == Formula::TRUE);
        }
        let negated_claim = solver.formulas.build_and([self.formula, !claim]);
        let counterexample = solver.find_linearized_model(negated_claim)?;
        Ok(counterexample.map(|model| self.models.push(model)).is_none())
    }

    pub fn implies_nonnegative(
        &mut self,
        solver: &mut NonlinearSolver,
        fact: LinearSum,
    ) -> Result<bool, BudgetError> {
        let claim = solver.formulas.build_nonnegative(fact);
        self.implies_formula(solver, claim)
    }

    /// Uses equations to eliminate unknowns. Returns the substitution laws, and the resulting
    /// formula.
    pub fn eliminate_unknowns(
        &mut self,
        solver: &mut NonlinearSolver,
        target: EliminationTarget,
        max_degree: usize,
    ) -> Result<(Vec<ArithmeticLaw>, Formula), BudgetError> {
        let mut parts = vec![self.formula];
        for fact in self.facts.clone() {
            if self.facts.contains(&fact.to_negated())
                || self.implies_nonnegative(solver, fact.to_negated())?
            {
                parts.push(solver.formulas.build_equals_zero(fact));
            }
        }
        let (mut laws, mut formula) = (Vec::new(), solver.formulas.build_and(parts));
        while let Some((unknown, value)) = select_substitution(solver, formula, target, max_degree)
        {
            let steps = solver.formulas.estimate_pass_steps(formula);
            solver.budget.charge_steps(estimate_product_steps(steps, steps))?;
            let mut next = solver.substitute_unknown(formula, unknown, &value)?;
            if target == EliminationTarget::Calls {
                let equation =
                    solver.formulas.build_equal(&LinearSum::from_unknown(unknown), &value);
                next = solver.formulas.build_and([next, equation]);
            }
            laws.push(ArithmeticLaw::Substitution(
                unknown,
                value,
                std::mem::replace(&mut formula, next),
            ));
        }
        Ok((laws, formula))
    }
}

/// Selects an equation of `formula`, and solves it for the unknown whose elimination raises the
/// degree least. Returns that unknown and its value.
fn select_substitution(
    solver: &NonlinearSolver,
    formula: Formula,
    target: EliminationTarget,
    max_degree: usize,
) -> Option<(UnknownId, LinearSum)> {
    let conjuncts = solver.formulas.collect_conjuncts(formula).into_iter();
    let facts: Vec<_> =
        conjuncts.filter_map(|conjunct| solver.formulas.get_inequality(conjunct)).collect();
    let nonlinear_unknowns = collect_nonlinear_unknowns(solver, &facts);
    let mut candidates = Vec::new();
    for equation in iter_equations(&facts) {
        if target == EliminationTarget::Calls && is_definition(solver, equation, &facts) {
            continue;
        }
        for (unknown, sign) in equation.terms().iter().filter(|term| (&term.1).abs().is_one()) {
            let is_eligible = match solver[*unknown] {
                PolynomialAtom::Product(_) => false,
                PolynomialAtom::Call(..) => target == EliminationTarget::Calls,
                _ => true,
            };
            let value = LinearSum::from_unknown(*unknown).add_scaled(&-sign, equation);
            if is_eligible
                && !solver.collect_unknowns(std::slice::from_ref(&value)).contains(unknown)
            {
                let degree = if nonlinear_unknowns.contains(unknown) {
                    solver.compute_degree(&value)
                } else {
                    0
                };
                // Prefer to keep a quotient, since it shows which remainders matter.
                let is_quotient = matches!(solver[*unknown], PolynomialAtom::Quotient(..));
                // Keep a divisor as one unknown, so that it can be recognized as a common factor.
                if degree <= 1 || !is_divisor(solver, *unknown, &facts) {
                    candidates.push((degree, is_quotient, std::cmp::Reverse(*unknown), value));
                }
            }
        }
    }
    candidates
        .into_iter()
        .min()
        .filter(|candidate| candidate.0 <= max_degree)
        .map(|(_, _, unknown, value)| (unknown.0, value))
}

/// Returns the unknowns that are factors of a product or occur in the arguments of a call.
pub fn collect_nonlinear_unknowns(
    solver: &NonlinearSolver,
    facts: &[LinearSum],
) -> BTreeSet<UnknownId> {
    let get_operands = |unknown| match &solver[unknown] {
        PolynomialAtom::Product(factors) => factors.clone(),
        PolynomialAtom::Call(_, arguments) => arguments
            .iter()
            .flat_map(LinearSum::iter_unknowns)
            .flat_map(|operand| solver.get_factors(operand))
            .collect(),
        _ => Vec::new(),
    };
    solver.collect_unknowns(facts).into_iter().flat_map(get_operands).collect()
}

/// Iterates over the sums that `facts` bound by 0 from both sides, each once.
pub fn iter_equations(facts: &[LinearSum]) -> impl Iterator<Item = &LinearSum> {
    facts.iter().filter(|fact| {
        !fact.has_negative_leading_coefficient() && facts.contains(&fact.to_negated())
    })
}

/// Returns whether `equation` only defines a call that occurs in no other fact.
pub fn is_definition(solver: &NonlinearSolver, equation: &LinearSum, facts: &[LinearSum]) -> bool {
    equation.terms().iter().any(|(unknown, sign)| {
        let rest = equation.add_scaled(&-sign, &LinearSum::from_unknown(*unknown));
        let others =
            facts.iter().filter(|&fact| fact != equation && fact.to_negated() != *equation);
        matches!(solver[*unknown], PolynomialAtom::Call(..))
            && sign.abs().is_one()
            && !solver
                .collect_unknowns(&Vec::from_iter(others.cloned().chain([rest])))
                .contains(unknown)
    })
}

/// Returns whether some term of `facts` is a product of `unknown` and a quotient.
pub fn is_divisor(solver: &NonlinearSolver, unknown: UnknownId, facts: &[LinearSum]) -> bool {
    facts.iter().flat_map(LinearSum::iter_unknowns).map(|term| solver.get_factors(term)).any(
        |factors| {
            factors.contains(&unknown)
                && factors.iter().any(|&factor| {
                    factor != unknown && matches!(solver[factor], PolynomialAtom::Quotient(..))
                })
        },
    )
}
