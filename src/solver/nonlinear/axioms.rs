//! The axioms of nonlinear arithmetic. Each law is valid for all terms that it is instantiated
//! with.

use super::function::IntegerFunction::{self, Factorial, Gcd, Power};
use super::polynomials::{NonlinearSolver, PolynomialAtom};
use crate::solver::{BudgetError, Formula, LinearSum, UnknownId};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ArithmeticLaw {
    /// The definition of an `If` or `Quotient` atom.
    Definition(UnknownId),
    /// If `x = a` and a formula holds, then it holds with `a` substituted for `x`.
    Substitution(UnknownId, LinearSum, Formula),
    /// If `a >= 0` and `b >= 0`, then `a * b >= 0`.
    Product(LinearSum, LinearSum),
    /// `a * a >= a`
    Square(LinearSum),
    /// If `a = 0`, then `a * b = 0`.
    Multiple(LinearSum, LinearSum),
    /// Equal arguments give equal values.
    Congruence(IntegerFunction, Vec<LinearSum>, Vec<LinearSum>),
    /// `n! >= 1` and `n! >= n`.
    FactorialLowerBound(LinearSum),
    /// If `n >= 0`, then `(n + 1)! = (n + 1) * n!`.
    FactorialStep(LinearSum),
    /// If `0 <= m < n`, then `n! >= n * m!`.
    FactorialMonotonicity(LinearSum, LinearSum),
    /// If `m >= 0` and `n >= 0`, then `a^(m + n) = a^m * a^n`.
    PowerSum(LinearSum, LinearSum, LinearSum),
    /// If `m >= 0` and `n >= 0`, then `(a^m)^n = a^(m * n)`.
    PowerOfPower(LinearSum, LinearSum, LinearSum),
    /// `(a * b)^n = a^n * b^n`
    PowerOfProduct(LinearSum, LinearSum, LinearSum),
    /// If `a >= 0`, then `a^n >= 0`.
    PowerSign(LinearSum, LinearSum),
    /// If `a >= 1`, then `a^n >= 1` and `a^n >= 1 + n * (a - 1)`.
    PowerLowerBound(LinearSum, LinearSum),
    /// If `a >= 1` and `0 <= m < n`, then `a^n >= a * a^m`.
    ExponentMonotonicity(LinearSum, LinearSum, LinearSum),
    /// `a - 1` divides `a^n - 1`.
    PowerRemainder(LinearSum, LinearSum),
    /// If `a^n = 0`, then `a = 0`.
    PowerZero(LinearSum, LinearSum),
    /// If `n >= 0`, then `(-1)^n = 1 - 2 * (n mod 2)`.
    Alternation(LinearSum),
    /// If `0 <= a <= b`, then `a^n <= b^n`.
    BaseMonotonicity(LinearSum, LinearSum, LinearSum),
    /// `gcd(a, b) >= 0`
    GcdSign(LinearSum, LinearSum),
    /// If `a >= 1`, then `1 <= gcd(a, b) <= a`.
    GcdBounds(LinearSum, LinearSum),
    /// If `b = 0`, then `gcd(a, b)` is `a` or `-a`.
    GcdZero(LinearSum, LinearSum),
    /// `gcd(a, b) = gcd(a - q * b, b)`
    GcdStep(LinearSum, LinearSum, LinearSum),
    /// `gcd(a, b)` divides `a`.
    GcdDivides(LinearSum, LinearSum),
}

/// `premise` implies `conclusion`.
#[derive(Clone, Copy)]
pub struct Implication {
    pub premise: Formula,
    pub conclusion: Formula,
}

impl ArithmeticLaw {
    pub fn to_implication(&self, solver: &mut NonlinearSolver) -> Result<Implication, BudgetError> {
        let call = |solver: &mut NonlinearSolver, function, arguments: &[&LinearSum]| {
            solver.build_call(function, arguments.iter().copied().cloned().collect())
        };
        let plus = |a: &LinearSum, b: &LinearSum| a.subtract_sum(&b.to_negated());
        let equals_zero = |a: LinearSum| vec![a.to_negated(), a];
        // The sums that the premise and the conclusion claim to be nonnegative.
        let (premises, conclusions) = match self {
            Self::Definition(unknown) => return build_definition(solver, *unknown),
            Self::Substitution(x, a, formula) => {
                let equation = solver.formulas.build_equal(&LinearSum::from_unknown(*x), a);
                let premise = solver.formulas.build_and([equation, *formula]);
                return Ok(Implication {
                    premise,
                    conclusion: solver.substitute_unknown(*formula, *x, a)?,
                });
            }
            Self::Product(a, b) => (vec![a.clone(), b.clone()], vec![solver.build_product(a, b)?]),
            Self::Square(a) => (vec![], vec![solver.build_product(a, a)?.subtract_sum(a)]),
            Self::Multiple(a, b) => {
                (equals_zero(a.clone()), equals_zero(solver.build_product(a, b)?))
            }
            Self::Congruence(function, left_arguments, right_arguments)
                if left_arguments.len() == right_arguments.len() =>
            {
                let values = solver
                    .build_call(*function, left_arguments.clone())?
                    .subtract_sum(&solver.build_call(*function, right_arguments.clone())?);
                let pairs = left_arguments
                    .iter()
                    .zip(right_arguments)
                    .flat_map(|(a, b)| equals_zero(a.subtract_sum(b)));
                (pairs.collect(), equals_zero(values))
            }
            Self::Congruence(..) => (vec![], vec![]),
            Self::FactorialLowerBound(n) => {
                let value = call(solver, Factorial, &[n])?;
                (vec![], vec![value.add_constant(-1), value.subtract_sum(n)])
            }
            Self::FactorialStep(n) => {
                let (lower, higher) = (
                    call(solver, Factorial, &[n])?,
                    call(solver, Factorial, &[&n.add_constant(1)])?,
                );
                (
                    vec![n.clone()],
                    equals_zero(
                        higher.subtract_sum(&solver.build_product(&n.add_constant(1), &lower)?),
                    ),
                )
            }
            Self::FactorialMonotonicity(m, n) => {
                let (lower, higher) =
                    (call(solver, Factorial, &[m])?, call(solver, Factorial, &[n])?);
                (
                    vec![m.clone(), n.subtract_sum(m).add_constant(-1)],
                    vec![higher.subtract_sum(&solver.build_product(n, &lower)?)],
                )
            }
            Self::PowerSum(a, m, n) => {
                let (first, second) =
                    (call(solver, Power, &[a, m])?, call(solver, Power, &[a, n])?);
                let whole = call(solver, Power, &[a, &plus(m, n)])?;
                (
                    vec![m.clone(), n.clone()],
                    equals_zero(whole.subtract_sum(&solver.build_product(&first, &second)?)),
                )
            }
            Self::PowerOfPower(a, m, n) => {
                let (inner, exponent) =
                    (call(solver, Power, &[a, m])?, solver.build_product(m, n)?);
                let difference = call(solver, Power, &[&inner, n])?.subtract_sum(&call(
                    solver,
                    Power,
                    &[a, &exponent],
                )?);
                (vec![m.clone(), n.clone()], equals_zero(difference))
            }
            Self::PowerOfProduct(a, b, n) => {
                let (first, second) =
                    (call(solver, Power, &[a, n])?, call(solver, Power, &[b, n])?);
                let (base, parts) =
                    (solver.build_product(a, b)?, solver.build_product(&first, &second)?);
                (vec![], equals_zero(call(solver, Power, &[&base, n])?.subtract_sum(&parts)))
            }
            Self::PowerSign(a, n) => (vec![a.clone()], vec![call(solver, Power, &[a, n])?]),
            Self::PowerLowerBound(a, n) => {
                let above_one = call(solver, Power, &[a, n])?.add_constant(-1);
                (
                    vec![a.add_constant(-1)],
                    vec![
                        above_one.subtract_sum(&solver.build_product(n, &a.add_constant(-1))?),
                        above_one,
                    ],
                )
            }
            Self::ExponentMonotonicity(a, m, n) => {
                let (lower, higher) =
                    (call(solver, Power, &[a, m])?, call(solver, Power, &[a, n])?);
                let premises =
                    vec![a.add_constant(-1), m.clone(), n.subtract_sum(m).add_constant(-1)];
                (premises, vec![higher.subtract_sum(&solver.build_product(a, &lower)?)])
            }
            Self::PowerRemainder(a, n) => {
                let below = call(solver, Power, &[a, n])?.add_constant(-1);
                (vec![], equals_zero(solver.build_remainder(&below, &a.add_constant(-1))?))
            }
            Self::PowerZero(a, n) => {
                (equals_zero(call(solver, Power, &[a, n])?), equals_zero(a.clone()))
            }
            Self::Alternation(n) => {
                let (sign, rest) = (
                    call(solver, Power, &[&LinearSum::from_constant(-1), n])?,
                    solver.build_remainder(n, &LinearSum::from_constant(2))?,
                );
                let mut conclusions =
                    equals_zero(sign.add_scaled(&2.into(), &rest).add_constant(-1));
                conclusions.extend([rest.to_negated().add_constant(1), rest]);
                (vec![n.clone()], conclusions)
            }
            Self::BaseMonotonicity(a, b, n) => {
                let difference =
                    call(solver, Power, &[b, n])?.subtract_sum(&call(solver, Power, &[a, n])?);
                (vec![a.clone(), b.subtract_sum(a)], vec![difference])
            }
            Self::GcdSign(a, b) => (vec![], vec![call(solver, Gcd, &[a, b])?]),
            Self::GcdBounds(a, b) => {
                let value = call(solver, Gcd, &[a, b])?;
                (vec![a.add_constant(-1)], vec![value.add_constant(-1), a.subtract_sum(&value)])
            }
            Self::GcdZero(a, b) => {
                let value = call(solver, Gcd, &[a, b])?;
                let disjuncts =
                    [a, &a.to_negated()].map(|sum| solver.formulas.build_equal(&value, sum));
                let premise = solver.formulas.build_equals_zero(b.clone());
                return Ok(Implication {
                    premise,
                    conclusion: solver.formulas.build_or(disjuncts),
                });
            }
            Self::GcdStep(a, b, q) => {
                let rest = a.subtract_sum(&solver.build_product(q, b)?);
                (
                    vec![],
                    equals_zero(call(solver, Gcd, &[a, b])?.subtract_sum(&call(
                        solver,
                        Gcd,
                        &[&rest, b],
                    )?)),
                )
            }
            Self::GcdDivides(a, b) => {
                let value = call(solver, Gcd, &[a, b])?;
                (vec![], equals_zero(solver.build_remainder(a, &value)?))
            }
        };
        Ok(Implication {
            premise: build_all_nonnegative(solver, premises),
            conclusion: build_all_nonnegative(solver, conclusions),
        })
    }
}

fn build_definition(
    solver: &mut NonlinearSolver,
    unknown: UnknownId,
) -> Result<Implication, BudgetError> {
    let value = LinearSum::from_unknown(unknown);
    let conclusion = match solver[unknown].clone() {
        PolynomialAtom::If(test, sum) => {
            let cases =
                [value.subtract_sum(&sum), value].map(|sum| solver.formulas.build_equals_zero(sum));
            solver.formulas.build_if_then_else(test, cases[0], cases[1])
        }
        PolynomialAtom::Quotient(dividend, divisor) => {
            let rest = dividend.subtract_sum(&solver.build_product(&value, &divisor)?);
            let below = |size: LinearSum| {
                vec![size.add_constant(-1), size.subtract_sum(&rest).add_constant(-1), rest.clone()]
            };
            let by_zero = vec![divisor.clone(), divisor.to_negated(), value.to_negated(), value];
            let cases = [below(divisor.to_negated()), below(divisor), by_zero]
                .map(|sum| build_all_nonnegative(solver, sum));
            solver.formulas.build_or(cases)
        }
        _ => Formula::TRUE,
    };
    Ok(Implication { premise: Formula::TRUE, conclusion })
}

fn build_all_nonnegative(solver: &mut NonlinearSolver, sums: Vec<LinearSum>) -> Formula {
    let facts: Vec<_> =
        sums.into_iter().map(|sum| solver.formulas.build_nonnegative(sum)).collect();
    solver.formulas.build_and(facts)
}
