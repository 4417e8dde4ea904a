//! Heuristics that select the instances of laws to try for the function calls in a list of facts.

use dashu_int::IBig;
use dashu_int::ops::{Abs, UnsignedAbs};

use super::axioms::ArithmeticLaw;
use super::function::IntegerFunction::{self, Factorial, Gcd, Power};
use super::implicant::is_divisor;
use super::polynomials::{NonlinearSolver, PolynomialAtom};
use super::products::divide_monomial;
use crate::solver::{BudgetError, LinearSum, UnknownId};

/// The maximum difference between two arguments for which one call is expanded in terms of the
/// other.
const MAX_UNFOLD_DISTANCE: u8 = 8;

/// Calls are compared in pairs, so only this many are considered.
const MAX_CALLS: usize = 16;

pub struct FunctionCall {
    pub unknown: UnknownId,
    pub function: IntegerFunction,
    pub arguments: Vec<LinearSum>,
}

pub fn collect_calls(solver: &NonlinearSolver, facts: &[LinearSum]) -> Vec<FunctionCall> {
    let call = |unknown| match &solver[unknown] {
        PolynomialAtom::Call(function, arguments) => {
            Some(FunctionCall { unknown, function: *function, arguments: arguments.clone() })
        }
        _ => None,
    };
    solver.collect_unknowns(facts).into_iter().filter_map(call).take(MAX_CALLS).collect()
}

pub fn instantiate_laws(
    solver: &mut NonlinearSolver,
    facts: &[LinearSum],
) -> Result<Vec<ArithmeticLaw>, BudgetError> {
    let (all_calls, mut laws) = (collect_calls(solver, facts), Vec::new());
    let parts = |unknown| match &solver[unknown] {
        PolynomialAtom::Quotient(dividend, divisor) => Some((dividend.clone(), divisor.clone())),
        _ => None,
    };
    let (dividends, divisors): (Vec<_>, Vec<_>) =
        solver.collect_unknowns(facts).into_iter().filter_map(parts).unzip();
    for FunctionCall { unknown, function, arguments } in &all_calls {
        let others =
            all_calls.iter().filter(|call| call.function == *function && call.unknown != *unknown);
        let others: Vec<_> = others.map(|call| &call.arguments[..]).collect();
        match (function, &arguments[..]) {
            (Factorial, [n]) => instantiate_factorial_laws(n, &others, &mut laws),
            (Power, [a, n]) => {
                if *a == LinearSum::from_constant(-1) {
                    laws.push(ArithmeticLaw::Alternation(n.clone()));
                } else if divisors.iter().any(|divisor| {
                    divisor.as_constant().and(a.as_constant()).is_some()
                        || [divisor.clone(), divisor.to_negated()].contains(&a.add_constant(-1))
                }) {
                    laws.push(ArithmeticLaw::PowerRemainder(a.clone(), n.clone()));
                }
                instantiate_power_laws(solver, a, n, &others, &mut laws);
            }
            (Gcd, [a, b]) => {
                if is_divisor(solver, *unknown, facts)
                    && dividends.iter().any(|dividend| arguments.contains(dividend))
                {
                    laws.extend(
                        [(a, b), (b, a)]
                            .map(|(a, b)| ArithmeticLaw::GcdDivides(a.clone(), b.clone())),
                    );
                }
                instantiate_gcd_laws(solver, [a.clone(), b.clone()], &mut laws)?;
            }
            _ => {}
        }
        for other in others.iter().filter(|&&other| other < &arguments[..]) {
            laws.push(ArithmeticLaw::Congruence(*function, arguments.clone(), other.to_vec()));
        }
    }
    Ok(laws)
}

fn instantiate_factorial_laws(
    n: &LinearSum,
    others: &[&[LinearSum]],
    laws: &mut Vec<ArithmeticLaw>,
) {
    laws.push(ArithmeticLaw::FactorialLowerBound(n.clone()));
    for higher in others.iter().map(|arguments| &arguments[0]) {
        match higher
            .subtract_sum(n)
            .as_constant()
            .filter(|&distance| distance.abs() <= MAX_UNFOLD_DISTANCE.into())
        {
            Some(distance) => {
                let steps = 0..u8::try_from(distance).unwrap_or(0);
                laws.extend(steps.map(|step| ArithmeticLaw::FactorialStep(n.add_constant(step))));
            }
            None => laws.push(ArithmeticLaw::FactorialMonotonicity(n.clone(), higher.clone())),
        }
    }
}

/// Adds the laws for `a^n`. `others` are the arguments of the other powers.
fn instantiate_power_laws(
    solver: &mut NonlinearSolver,
    a: &LinearSum,
    n: &LinearSum,
    others: &[&[LinearSum]],
    laws: &mut Vec<ArithmeticLaw>,
) {
    laws.extend(
        [ArithmeticLaw::PowerSign, ArithmeticLaw::PowerLowerBound, ArithmeticLaw::PowerZero]
            .map(|law| law(a.clone(), n.clone())),
    );
    let has_other_base = others.iter().any(|other| other[0] != *a);
    if let Some((first, second)) = split_factors(solver, a).filter(|_| has_other_base) {
        laws.push(ArithmeticLaw::PowerOfProduct(first, second, n.clone()));
    }
    if let Some(PolynomialAtom::Call(Power, inner)) =
        a.iter_unknowns().next().map(|unknown| &solver[unknown])
    {
        laws.push(ArithmeticLaw::PowerOfPower(inner[0].clone(), inner[1].clone(), n.clone()));
    }
    let exponents: Vec<_> =
        others.iter().filter(|other| other[0] == *a).map(|other| &other[1]).collect();
    for &higher in &exponents {
        let distance = higher.subtract_sum(n);
        let is_known =
            |exponent: &LinearSum| distance.subtract_sum(exponent).as_constant().is_some();
        let is_multiple =
            n.terms().first().zip(distance.terms().first()).is_some_and(|(one, other)| {
                let multiplier = &other.1 / &one.1;
                multiplier > IBig::ZERO
                    && multiplier <= MAX_UNFOLD_DISTANCE.into()
                    && is_known(&n.scale_by(&multiplier))
            });
        match distance.as_constant() {
            Some(number) if *number < IBig::ZERO => continue,
            Some(_) => {}
            None if is_multiple || exponents.iter().any(|exponent| is_known(exponent)) => {}
            None => {
                laws.push(ArithmeticLaw::ExponentMonotonicity(
                    a.clone(),
                    n.clone(),
                    higher.clone(),
                ));
                continue;
            }
        }
        laws.push(ArithmeticLaw::PowerSum(a.clone(), n.clone(), distance));
    }
    let same_exponent = others.iter().filter(|other| other[1] == *n);
    laws.extend(
        same_exponent
            .map(|other| ArithmeticLaw::BaseMonotonicity(a.clone(), other[0].clone(), n.clone())),
    );
}

/// Returns two factors of `a`, if it is a single product or a small composite constant.
fn split_factors(solver: &mut NonlinearSolver, a: &LinearSum) -> Option<(LinearSum, LinearSum)> {
    match (a.terms(), a.constant.is_zero()) {
        ([], _) if a.constant < IBig::NEG_ONE => {
            Some((LinearSum::from_constant(-1), a.to_negated()))
        }
        ([], _) => {
            let number = u16::try_from(&a.constant).ok()?;
            let factor = (2..=number.isqrt()).find(|divisor| number % divisor == 0)?;
            Some((LinearSum::from_constant(factor), LinearSum::from_constant(number / factor)))
        }
        ([(unknown, multiplier)], true) if !multiplier.is_one() => {
            Some((LinearSum::from_constant(multiplier.clone()), LinearSum::from_unknown(*unknown)))
        }
        ([(unknown, _)], true) => {
            let mut factors = solver.get_factors(*unknown);
            let last = factors.pop().filter(|_| !factors.is_empty())?;
            Some((solver.build_monomial(factors), LinearSum::from_unknown(last)))
        }
        _ => None,
    }
}

/// Applies Euclid's algorithm to the two sums of `pair`, for as long as it simplifies them.
fn instantiate_gcd_laws(
    solver: &mut NonlinearSolver,
    mut pair: [LinearSum; 2],
    laws: &mut Vec<ArithmeticLaw>,
) -> Result<(), BudgetError> {
    let mut failure_count = 0;
    while failure_count < 2 {
        failure_count += 1;
        if let Some((multiplier, rest)) = reduce_euclid_step(solver, &pair[0], &pair[1])? {
            laws.push(ArithmeticLaw::GcdStep(
                std::mem::replace(&mut pair[0], rest),
                pair[1].clone(),
                multiplier,
            ));
            failure_count = 0;
        }
        pair.swap(0, 1);
    }
    laws.push(ArithmeticLaw::GcdSign(pair[0].clone(), pair[1].clone()));
    for (a, b) in [(&pair[0], &pair[1]), (&pair[1], &pair[0])] {
        laws.extend([a.clone(), a.to_negated()].map(|a| ArithmeticLaw::GcdBounds(a, b.clone())));
        laws.push(ArithmeticLaw::GcdZero(a.clone(), b.clone()));
    }
    Ok(())
}

/// Returns `q` and `a - q * b`, for a `q` that makes the latter simpler than `a`.
fn reduce_euclid_step(
    solver: &mut NonlinearSolver,
    a: &LinearSum,
    b: &LinearSum,
) -> Result<Option<(LinearSum, LinearSum)>, BudgetError> {
    let terms = |solver: &NonlinearSolver, sum: &LinearSum| -> Vec<_> {
        let terms = sum
            .terms()
            .iter()
            .map(|(unknown, coefficient)| (solver.get_factors(*unknown), coefficient.clone()));
        terms.chain((!sum.constant.is_zero()).then(|| (Vec::new(), sum.constant.clone()))).collect()
    };
    let weight = |solver: &NonlinearSolver, sum: &LinearSum| {
        let terms = terms(solver, sum);
        let sizes = terms.iter().map(|term| (&term.1).unsigned_abs());
        (terms.iter().map(|term| term.0.len()).sum::<usize>(), sizes.sum::<dashu_int::UBig>())
    };
    for (factors, coefficient) in terms(solver, a) {
        for (divisor_factors, divisor) in terms(solver, b) {
            let Some(others) = divide_monomial(&factors, &divisor_factors) else { continue };
            let multiplier = solver.build_monomial(others).scale_by(&(&coefficient / divisor));
            let rest = a.subtract_sum(&solver.build_product(&multiplier, b)?);
            if weight(solver, &rest) < weight(solver, a) {
                return Ok(Some((multiplier, rest)));
            }
        }
    }
    Ok(None)
}
