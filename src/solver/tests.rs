//! Compares the linear solver with enumeration and with z3, and gives its checker corrupted
//! certificates.

use std::io::Write;
use std::process::{Command, Stdio};

use dashu_int::{IBig, UBig};
use fastrand::Rng;

use super::certificate::{Justification, Refutation, RefutationEnd};
use super::*;

/// A formula type that shares no code with the solver's.
#[derive(Clone, Debug)]
enum ReferenceFormula {
    /// The coefficients, and then the constant.
    AtLeastZero(Vec<i64>),
    Zero(Vec<i64>),
    Not(Box<ReferenceFormula>),
    All(Vec<ReferenceFormula>),
    Any(Vec<ReferenceFormula>),
}

impl ReferenceFormula {
    fn generate_random(rng: &mut Rng, unknown_count: usize, size: i64, depth: usize) -> Self {
        let sum = |rng: &mut Rng| {
            (0..=unknown_count)
                .map(|_| if rng.u8(..4) == 0 { 0 } else { rng.i64(-size..=size) })
                .collect()
        };
        let parts = |rng: &mut Rng| {
            (0..rng.usize(2..5))
                .map(|_| Self::generate_random(rng, unknown_count, size, depth - 1))
                .collect()
        };
        match rng.u8(if depth == 0 { 0..5 } else { 3..12 }) {
            0..4 => Self::AtLeastZero(sum(rng)),
            4 => Self::Zero(sum(rng)),
            5 => Self::Not(Self::generate_random(rng, unknown_count, size, depth - 1).into()),
            6 | 7 => Self::Any(parts(rng)),
            _ => Self::All(parts(rng)),
        }
    }

    fn is_satisfied(&self, values: &[IBig]) -> bool {
        let value = |sum: &[i64]| {
            sum.iter().zip(values.iter().chain([&IBig::ONE])).map(|(&a, x)| x * a).sum::<IBig>()
        };
        match self {
            Self::AtLeastZero(sum) => value(sum) >= IBig::ZERO,
            Self::Zero(sum) => value(sum).is_zero(),
            Self::Not(inner) => !inner.is_satisfied(values),
            Self::All(parts) => parts.iter().all(|part| part.is_satisfied(values)),
            Self::Any(parts) => parts.iter().any(|part| part.is_satisfied(values)),
        }
    }

    fn build_formula(&self, formulas: &mut FormulaArena) -> Formula {
        let linear = |sum: &[i64]| {
            let (constant, coefficients) = sum.split_last().unwrap();
            let terms =
                (0..).map(|index| LinearSum::from_unknown(UnknownId(index))).zip(coefficients);
            terms.fold(LinearSum::from_constant(*constant), |sum, (unknown, &coefficient)| {
                sum.add_scaled(&coefficient.into(), &unknown)
            })
        };
        match self {
            Self::AtLeastZero(sum) => formulas.build_nonnegative(linear(sum)),
            Self::Zero(sum) => formulas.build_equals_zero(linear(sum)),
            Self::Not(inner) => !inner.build_formula(formulas),
            Self::All(parts) | Self::Any(parts) => {
                let parts: Vec<_> = parts.iter().map(|part| part.build_formula(formulas)).collect();
                if matches!(self, Self::All(_)) {
                    formulas.build_and(parts)
                } else {
                    formulas.build_or(parts)
                }
            }
        }
    }

    fn to_smtlib(&self) -> String {
        let number = |n: i64| if n < 0 { format!("(- {})", -n) } else { n.to_string() };
        let sum = |sum: &[i64]| {
            let terms = sum[..sum.len() - 1]
                .iter()
                .enumerate()
                .map(|(x, &coefficient)| format!("(* {} x{x}) ", number(coefficient)));
            format!("(+ {}{})", terms.collect::<String>(), number(sum[sum.len() - 1]))
        };
        let each = |parts: &[Self]| parts.iter().map(Self::to_smtlib).collect::<Vec<_>>().join(" ");
        match self {
            Self::AtLeastZero(it) => format!("(>= {} 0)", sum(it)),
            Self::Zero(it) => format!("(= {} 0)", sum(it)),
            Self::Not(inner) => format!("(not {})", inner.to_smtlib()),
            Self::All(parts) => format!("(and {})", each(parts)),
            Self::Any(parts) => format!("(or {})", each(parts)),
        }
    }

    /// Returns whether the solver finds a model, and asserts that the model satisfies the formula.
    fn check_satisfiable(&self, unknown_count: usize) -> Result<bool, BudgetError> {
        let mut formulas = FormulaArena::default();
        let root = self.build_formula(&mut formulas);
        let LinearSolution::Sat(model) = solve_linear(&formulas, root, &mut create_budget())?
        else {
            return Ok(false);
        };
        let values: Vec<_> = (0..unknown_count as u32)
            .map(|index| model.get(&UnknownId(index)).cloned().unwrap_or_default())
            .collect();
        assert!(self.is_satisfied(&values), "{self:?} {values:?}");
        Ok(true)
    }
}

fn create_budget() -> Budget {
    Budget::new(20_000_000)
}

/// Generates a formula whose three unknowns are bounded by -3 and 3.
fn generate_bounded_formula(seed: u64) -> ReferenceFormula {
    let bound = |index: usize, sign| {
        ReferenceFormula::AtLeastZero(
            (0..4)
                .map(|position| if position == 3 { 3 } else { sign * i64::from(position == index) })
                .collect(),
        )
    };
    let bounds = (0..3).flat_map(|index| [bound(index, 1), bound(index, -1)]);
    ReferenceFormula::All(
        bounds
            .chain([ReferenceFormula::generate_random(&mut Rng::with_seed(seed), 3, 7, 2)])
            .collect(),
    )
}

#[test]
fn agrees_with_exhaustive_enumeration() {
    let mut counts = [0; 2];
    for formula in (0..500).map(generate_bounded_formula) {
        let mut points = (0..343)
            .map(|point| [point % 7, point / 7 % 7, point / 49].map(|digit| IBig::from(digit - 3)));
        let has_solution = points.any(|point| formula.is_satisfied(&point));
        assert_eq!(formula.check_satisfiable(3), Ok(has_solution), "{formula:?}");
        counts[usize::from(has_solution)] += 1;
    }
    assert!(counts.iter().all(|&count| count > 100), "{counts:?}");
}

/// Pugh's example: `27 <= 11x + 13y <= 45` and `-10 <= 7x - 9y <= 4` have only fractional
/// solutions.
fn build_pugh_example() -> ReferenceFormula {
    ReferenceFormula::All(
        [[11, 13, -27], [-11, -13, 45], [7, -9, 10], [-7, 9, 4]]
            .map(|row| ReferenceFormula::AtLeastZero(row.into()))
            .into(),
    )
}

#[test]
fn rejects_fractional_solutions() {
    assert_eq!(build_pugh_example().check_satisfiable(2), Ok(false));
    let even_and_odd = ReferenceFormula::All(vec![
        ReferenceFormula::Zero(vec![1, -2, 0, 0]),
        ReferenceFormula::Zero(vec![1, 0, -2, -1]),
    ]);
    assert_eq!(even_and_odd.check_satisfiable(3), Ok(false));
    assert_eq!(ReferenceFormula::Zero(vec![1_000_003, -999_983, 1]).check_satisfiable(2), Ok(true));
}

/// Returns copies of `refutation` that each have one corrupted step.
fn corrupt_refutation(refutation: &Refutation) -> Vec<Refutation> {
    let with_end = |end| Refutation { combinations: refutation.combinations.clone(), end };
    let mut all = vec![
        with_end(RefutationEnd::Contradiction(0)),
        with_end(RefutationEnd::Contradiction(usize::MAX)),
    ];
    if let RefutationEnd::Cases { fact, equal, larger } = refutation.end.clone() {
        all.push(with_end(RefutationEnd::Cases {
            fact,
            equal: equal[1..].to_vec(),
            larger: larger.clone(),
        }));
        all.extend(corrupt_refutation(&larger).into_iter().map(|corrupted| {
            with_end(RefutationEnd::Cases { fact, equal: equal.clone(), larger: corrupted.into() })
        }));
    } else {
        let mut without_sums = refutation.clone();
        without_sums.combinations.iter_mut().for_each(|sum| sum[1].0 = UBig::ZERO);
        all.push(without_sums);
    }
    all
}

#[test]
fn rejects_corrupted_certificates() {
    let (mut rejected_count, mut has_cases) = (0, false);
    for formula in (0..150).map(generate_bounded_formula).chain([build_pugh_example()]) {
        let mut formulas = FormulaArena::default();
        let root = formula.build_formula(&mut formulas);
        let Ok(LinearSolution::Unsat(certificate)) =
            solve_linear(&formulas, root, &mut create_budget())
        else {
            continue;
        };
        let mut others = vec![Certificate(certificate.0[..certificate.0.len() - 1].to_vec())];
        for (index, (clause, reason)) in certificate.0.iter().enumerate() {
            let reasons = match reason {
                Justification::UnitPropagation(order) => {
                    vec![Justification::UnitPropagation(order[..order.len() - 1].to_vec())]
                }
                Justification::Arithmetic(refutation) => {
                    has_cases |= matches!(refutation.end, RefutationEnd::Cases { .. });
                    corrupt_refutation(refutation)
                        .into_iter()
                        .map(Justification::Arithmetic)
                        .collect()
                }
            };
            others.extend(reasons.into_iter().map(|reason| {
                let mut other = certificate.clone();
                other.0[index] = (clause.clone(), reason);
                other
            }));
        }
        others
            .iter()
            .for_each(|other| assert!(!other.refutes(&formulas, root), "{formula:?}\n{other:?}"));
        rejected_count += others.len();
        assert!(!certificate.refutes(&formulas, !root));
    }
    assert!(rejected_count > 150 && has_cases, "{rejected_count}");
}

#[test]
#[ignore = "it needs z3"]
fn linear_solver_agrees_with_z3() {
    let sizes = [(2, 1_000, 2), (3, 12, 2), (4, 5, 3), (5, 3, 3), (7, 1, 3)].into_iter().cycle();
    let test_formulas: Vec<_> = (0..1_500)
        .zip(sizes)
        .map(|(seed, (unknown_count, size, depth))| {
            (
                unknown_count,
                ReferenceFormula::generate_random(
                    &mut Rng::with_seed(seed),
                    unknown_count,
                    size,
                    depth,
                ),
            )
        })
        .collect();
    let mut script: String =
        (0..7).map(|index| format!("(declare-const x{index} Int)\n")).collect();
    script.extend(
        test_formulas.iter().map(|(_, formula)| {
            format!("(push)(assert {})(check-sat)(pop)\n", formula.to_smtlib())
        }),
    );
    let mut z3 =
        Command::new("z3").arg("-in").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    z3.stdin.take().unwrap().write_all(script.as_bytes()).unwrap();
    let answers = String::from_utf8(z3.wait_with_output().unwrap().stdout).unwrap();
    assert!(
        answers.lines().count() == test_formulas.len() && answers.matches("unsat").count() > 100
    );
    for ((unknown_count, formula), answer) in test_formulas.iter().zip(answers.lines()) {
        let actual = formula
            .check_satisfiable(*unknown_count)
            .map(|is_sat| if is_sat { "sat" } else { "unsat" });
        assert_eq!(actual, Ok(answer), "{}", formula.to_smtlib());
    }
}
