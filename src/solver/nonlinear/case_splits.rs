//! Heuristics that propose case splits, each branch of which gives the prover more facts.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use dashu_int::IBig;

use super::axioms::ArithmeticLaw;
use super::function::IntegerFunction;
use super::implicant::{Implicant, collect_nonlinear_unknowns};
use super::instantiation::{FunctionCall, collect_calls};
use super::polynomials::{NonlinearSolver, PolynomialAtom};
use super::products::compute_cofactor;
use crate::solver::{BudgetError, Formula, LinearSum};

/// A split into more branches is not tried.
const MAX_BRANCHES: u8 = 12;

const MAX_SPLITS: usize = 14;

/// The maximum degree of a sum that is split by its sign.
const MAX_DEGREE: usize = 3;

/// Laws, and a disjunction that follows from them and the implicant.
pub type CaseSplit = (Vec<ArithmeticLaw>, Formula);

/// Returns the most promising splits first. `unproved_premises` are the premises of laws that the
/// implicant does not imply, and `applied` are the laws that are already in use.
pub fn list_case_splits(
    solver: &mut NonlinearSolver,
    implicant: &mut Implicant,
    unproved_premises: &[Formula],
    applied: &[ArithmeticLaw],
) -> Result<Vec<CaseSplit>, BudgetError> {
    let mut splits = split_by_values(solver, implicant);
    let mut sums = Vec::new();
    for variable in collect_nonlinear_unknowns(solver, &implicant.facts) {
        let all = implicant.facts.iter().map(|fact| compute_cofactor(solver, fact, variable));
        let mut all: BTreeSet<_> = all
            .map(|sum| if sum.has_negative_leading_coefficient() { sum.to_negated() } else { sum })
            .collect();
        all.retain(|sum| (1..=MAX_DEGREE).contains(&solver.compute_degree(sum)));
        let homogeneous = Vec::from_iter(BTreeSet::from_iter(
            all.iter().map(|sum| sum.add_constant(-&sum.constant)),
        ));
        let pairs = homogeneous
            .iter()
            .enumerate()
            .flat_map(|(index, a)| homogeneous[..index].iter().map(move |b| b.subtract_sum(a)));
        sums.extend(all.into_iter().chain(pairs).map(LinearSum::into_tightened));
    }
    // A difference of quotients is the most likely to matter.
    let quotients = |sum: &LinearSum| {
        sum.iter_unknowns()
            .filter(|&unknown| matches!(solver[unknown], PolynomialAtom::Quotient(..)))
            .count()
    };
    sums.sort_by_key(|sum| {
        (Reverse(quotients(sum).min(2)), sum.terms().len() != 2, !sum.constant.is_zero())
    });
    let mut seen_sums = BTreeSet::new();
    sums.retain(|sum| seen_sums.insert(sum.clone()));
    for sum in sums.into_iter().take(2 * MAX_SPLITS) {
        if !implicant.implies_nonnegative(solver, sum.add_constant(-1))?
            && !implicant.implies_nonnegative(solver, sum.to_negated().add_constant(-1))?
        {
            splits.push((Vec::new(), split_by_sign(solver, &sum)));
        }
    }
    let (differences, signs) =
        (splits.len().min(MAX_SPLITS / 4), split_by_unfolding(solver, implicant)?);
    splits.splice(
        differences..differences,
        [split_by_remainders(solver, implicant)?, signs].concat(),
    );
    for &premise in unproved_premises {
        if !implicant.implies_formula(solver, !premise)? {
            let parts = solver.formulas.collect_conjuncts(premise);
            let disjuncts: Vec<_> = parts.iter().map(|&part| !part).chain([premise]).collect();
            // `build_or` simplifies a formula beside its negation to true, so a single fact is
            // split by sign.
            let disjuncts = match solver.formulas.get_inequality(premise) {
                Some(fact) => split_by_sign(solver, &fact),
                None => solver.formulas.build_or(disjuncts),
            };
            splits.push((Vec::new(), disjuncts));
        }
    }
    let mut seen = BTreeSet::from([Formula::TRUE]);
    splits.retain(|split| {
        seen.insert(split.1) && !split.0.first().is_some_and(|law| applied.contains(law))
    });
    splits.truncate(MAX_SPLITS);
    Ok(splits)
}

fn split_by_sign(solver: &mut NonlinearSolver, sum: &LinearSum) -> Formula {
    let strict = [sum, &sum.to_negated()]
        .map(|signed_sum| solver.formulas.build_nonnegative(signed_sum.add_constant(-1)));
    let zero = solver.formulas.build_equals_zero(sum.clone());
    solver.formulas.build_or(strict.into_iter().chain([zero]))
}

/// Builds `sum = 0 or sum = 1 or ...`, with `count` disjuncts.
fn build_range_disjunction(solver: &mut NonlinearSolver, sum: &LinearSum, count: u8) -> Formula {
    let disjuncts: Vec<_> = (0..count)
        .map(|value| solver.formulas.build_equal(sum, &LinearSum::from_constant(value)))
        .collect();
    solver.formulas.build_or(disjuncts)
}

/// Enumerates the values of each sum that has a lower and an upper bound close together.
fn split_by_values(solver: &mut NonlinearSolver, implicant: &Implicant) -> Vec<CaseSplit> {
    let (nonlinear_unknowns, mut splits) =
        (collect_nonlinear_unknowns(solver, &implicant.facts), Vec::new());
    for low in implicant.facts.iter().filter(|fact| {
        !fact.has_negative_leading_coefficient()
            && fact.iter_unknowns().all(|unknown| nonlinear_unknowns.contains(&unknown))
    }) {
        let gaps = implicant
            .facts
            .iter()
            .filter_map(|high| u8::try_from(low.add_scaled(&IBig::ONE, high).as_constant()?).ok());
        if let Some(gap) = gaps.min().filter(|gap| (1..MAX_BRANCHES).contains(gap)) {
            splits.push((Vec::new(), build_range_disjunction(solver, low, gap + 1)));
        }
    }
    splits
}

/// Where a product is divided by a small constant, enumerates the remainders of each factor.
fn split_by_remainders(
    solver: &mut NonlinearSolver,
    implicant: &Implicant,
) -> Result<Vec<CaseSplit>, BudgetError> {
    let mut pairs = BTreeSet::new();
    for unknown in solver.collect_unknowns(&implicant.facts) {
        let PolynomialAtom::Quotient(_, divisor) = &solver[unknown] else { continue };
        let Some(divisor) = divisor.as_constant().and_then(|constant| u8::try_from(constant).ok())
        else {
            continue;
        };
        let beside = implicant
            .facts
            .iter()
            .filter(|fact| fact.get_coefficient(unknown).is_some())
            .flat_map(LinearSum::iter_unknowns);
        let factors = beside
            .map(|other| solver.get_factors(other))
            .filter(|factors| factors.len() > 1)
            .flatten();
        pairs.extend(
            factors
                .filter(|_| (2..=MAX_BRANCHES).contains(&divisor))
                .map(|factor| (factor, divisor)),
        );
    }
    let mut splits = Vec::new();
    for (variable, count) in pairs {
        let (variable, divisor) =
            (LinearSum::from_unknown(variable), LinearSum::from_constant(count));
        // `build_quotient` could normalize it to a term with a variable that has been eliminated.
        let quotient = solver.build_atom(PolynomialAtom::Quotient(variable.clone(), divisor));
        let laws = quotient.iter_unknowns().map(ArithmeticLaw::Definition).collect();
        let rest = variable.add_scaled(&-IBig::from(count), &quotient);
        splits.push((laws, build_range_disjunction(solver, &rest, count)));
    }
    Ok(splits)
}

/// Splits each factorial and power into its base case and its recursive case. For each `gcd`, it
/// only adds that the value divides both arguments.
fn split_by_unfolding(
    solver: &mut NonlinearSolver,
    implicant: &Implicant,
) -> Result<Vec<CaseSplit>, BudgetError> {
    let mut splits = Vec::new();
    for FunctionCall { function, arguments, .. } in collect_calls(solver, &implicant.facts) {
        let (law, n) = match (function, &arguments[..]) {
            (IntegerFunction::Factorial, [n]) => {
                (ArithmeticLaw::FactorialStep(n.add_constant(-1)), n)
            }
            (IntegerFunction::Power, [a, n]) => (
                ArithmeticLaw::PowerSum(a.clone(), n.add_constant(-1), LinearSum::from_constant(1)),
                n,
            ),
            (_, [a, b]) if a != b && a.as_constant().is_none() => {
                let laws = vec![
                    ArithmeticLaw::GcdDivides(a.clone(), b.clone()),
                    ArithmeticLaw::GcdDivides(b.clone(), a.clone()),
                ];
                let both = [
                    laws[0].to_implication(solver)?.conclusion,
                    laws[1].to_implication(solver)?.conclusion,
                ];
                splits.push((laws, solver.formulas.build_and(both)));
                continue;
            }
            _ => continue,
        };
        let (implication, signs) = (law.to_implication(solver)?, split_by_sign(solver, n));
        let step = solver.formulas.build_or([!implication.premise, implication.conclusion]);
        splits.push((vec![law], solver.formulas.build_and([signs, step])));
    }
    Ok(splits)
}
