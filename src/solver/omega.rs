//! Integer feasibility of inequalities, by Pugh's Omega test.
//!
//! Unknowns are eliminated one at a time. Combining each lower bound with each upper bound
//! (Fourier-Motzkin) is exact if all coefficients on one side are 1. Otherwise the interval between
//! the bounds may contain no integer, and the few values just inside each bound, the *splinters*,
//! are tried as equations.

use std::collections::BTreeMap;

use dashu_int::ops::{Abs, DivEuclid, UnsignedAbs};
use dashu_int::{IBig, UBig};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::budget::{Budget, BudgetError};
use super::certificate::{Refutation, RefutationEnd};
use super::linear::{LinearSum, Model, UnknownId};

/// The maximum nesting of case splits, which bounds the recursion.
const MAX_DEPTH: usize = 60;

pub enum OmegaResult {
    Model(Model),
    /// With the indices of the input facts that the refutation depends on.
    Refuted(Refutation, Vec<usize>),
}

#[derive(Clone)]
struct Constraint {
    sum: LinearSum,
    /// Its index in the refutation.
    fact_index: usize,
    dependencies: Vec<usize>,
}

#[derive(Clone, Default)]
struct ConstraintSystem {
    rows: Vec<Constraint>,
    fact_count: usize,
    /// The combinations that were derived since the last case split.
    combinations: Vec<Vec<(UBig, usize)>>,
    depth: usize,
}

/// The rows that bound an unknown from one side.
#[derive(Default)]
struct BoundCount {
    row_count: usize,
    has_non_unit_coefficient: bool,
}

/// How to recover the value of an eliminated unknown from a model of the others.
enum Elimination {
    Bounded(UnknownId, Vec<LinearSum>),
    /// A change of variables: the old value is the new one minus this sum.
    Shifted(UnknownId, LinearSum),
}

pub fn run_omega_test(
    facts: Vec<LinearSum>,
    budget: &mut Budget,
) -> Result<OmegaResult, BudgetError> {
    let mut system = ConstraintSystem::default();
    facts.into_iter().enumerate().for_each(|(index, sum)| system.add_constraint(sum, vec![index]));
    system.solve_system(budget)
}

impl ConstraintSystem {
    fn solve_system(mut self, budget: &mut Budget) -> Result<OmegaResult, BudgetError> {
        let mut eliminations = Vec::new();
        let mut model = loop {
            let row_steps = self.rows.iter().map(|row| 1 + row.sum.estimate_scaling_steps());
            budget.charge_steps(
                row_steps.fold(0, usize::saturating_add).saturating_mul(3).saturating_add(10),
            )?;
            let narrowest = self.remove_redundant_rows();
            if let Some(row) = self.rows.iter().find(|row| row.sum.is_false()) {
                let refutation = Refutation {
                    combinations: self.combinations,
                    end: RefutationEnd::Contradiction(row.fact_index),
                };
                return Ok(OmegaResult::Refuted(refutation, row.dependencies.clone()));
            }
            match (narrowest, self.select_unknown()) {
                (Some((gap, pair)), _) if gap.is_zero() => {
                    eliminations.extend(self.eliminate_by_equation(pair, budget)?)
                }
                (_, None) => break Model::new(),
                (_, Some((unknown, true))) => {
                    eliminations.push(Elimination::Bounded(unknown, self.collect_bounds(unknown)));
                    self.eliminate_unknown(unknown, budget)?;
                }
                (narrowest, Some((unknown, false))) => {
                    match self.solve_inexact(unknown, narrowest, budget)? {
                        OmegaResult::Model(model) => break model,
                        refuted => return Ok(refuted),
                    }
                }
            }
        };
        for elimination in eliminations.into_iter().rev() {
            let (unknown, value) = match elimination {
                Elimination::Bounded(unknown, bounds) => {
                    (unknown, find_value_within_bounds(unknown, &bounds, &model))
                }
                Elimination::Shifted(unknown, shift) => (
                    unknown,
                    Some(LinearSum::from_unknown(unknown).subtract_sum(&shift).evaluate_at(&model)),
                ),
            };
            model.insert(unknown, value.ok_or(BudgetError::Exhausted)?);
        }
        Ok(OmegaResult::Model(model))
    }

    fn add_constraint(&mut self, sum: LinearSum, dependencies: Vec<usize>) {
        self.rows.push(Constraint { sum, fact_index: self.fact_count, dependencies });
        self.fact_count += 1;
    }

    /// Adds the row `m * first + n * second`.
    fn add_combination(&mut self, m: UBig, first: &Constraint, n: UBig, second: &Constraint) {
        let sum = first.sum.scale_by(&m.clone().into()).add_scaled(&n.clone().into(), &second.sum);
        let mut dependencies = [&first.dependencies[..], &second.dependencies].concat();
        dependencies.sort_unstable();
        dependencies.dedup();
        self.combinations.push(vec![(m, first.fact_index), (n, second.fact_index)]);
        self.add_constraint(sum.into_tightened(), dependencies);
    }

    /// Keeps the strongest of the rows that differ only in their constant. Returns the tightest
    /// pair of rows that bound one sum from both sides, and the gap between them.
    fn remove_redundant_rows(&mut self) -> Option<(IBig, [Constraint; 2])> {
        let mut strongest = IndexMap::<_, Constraint, FxBuildHasher>::default();
        for row in
            self.rows.drain(..).filter(|row| !row.sum.terms().is_empty() || row.sum.is_false())
        {
            let kept = strongest.entry(row.sum.terms().to_vec()).or_insert_with(|| row.clone());
            if row.sum.constant < kept.sum.constant {
                *kept = row;
            }
        }
        let pairs = strongest
            .values()
            .filter(|row| row.sum.has_negative_leading_coefficient())
            .filter_map(|row| {
                let other = strongest.get(row.sum.to_negated().terms())?;
                Some((&row.sum.constant + &other.sum.constant, [row, other]))
            });
        let narrowest = pairs.min_by_key(|(gap, [row, _])| {
            (gap.clone(), find_smallest_term(&row.sum).map(|term| term.1.abs()))
        });
        let narrowest = narrowest.map(|(gap, pair)| (gap, pair.map(Constraint::clone)));
        self.rows = strongest.into_values().collect();
        if let Some((_, [first, second])) = narrowest.as_ref().filter(|(gap, _)| *gap < IBig::ZERO)
        {
            self.add_combination(UBig::ONE, first, UBig::ONE, second);
        }
        narrowest
    }

    /// Eliminates an unknown of the equation `pair` if its coefficient is 1 or -1. Otherwise it
    /// reduces the coefficients by a change of variables, as in Euclid's algorithm. That change is
    /// invisible to the refutation, which only records combinations of rows.
    fn eliminate_by_equation(
        &mut self,
        pair: [Constraint; 2],
        budget: &mut Budget,
    ) -> Result<Option<Elimination>, BudgetError> {
        let Some((unknown, min_coefficient)) = find_smallest_term(&pair[0].sum) else {
            return Ok(None);
        };
        // Each row with that unknown may grow by the whole equation.
        let row_count =
            self.rows.iter().filter(|row| row.sum.get_coefficient(unknown).is_some()).count();
        budget.charge_steps(row_count.saturating_mul(
            pair[0].sum.estimate_scaling_steps() + pair[0].dependencies.len() / 4,
        ))?;
        if min_coefficient.unsigned_abs() != UBig::ONE {
            let others = pair[0].sum.terms().iter().filter(|term| term.0 != unknown);
            let shift = others.map(|(other, coefficient)| (*other, coefficient / min_coefficient));
            let shift = LinearSum::from_terms(shift.collect(), IBig::ZERO);
            for row in &mut self.rows {
                if let Some(coefficient) = row.sum.get_coefficient(unknown) {
                    row.sum = row.sum.add_scaled(&-coefficient, &shift);
                }
            }
            return Ok(Some(Elimination::Shifted(unknown, shift)));
        }
        for (coefficient, row) in self.extract_rows(unknown) {
            let opposite = &pair[usize::from(coefficient.sign() == min_coefficient.sign())];
            self.add_combination(UBig::ONE, &row, coefficient.unsigned_abs(), opposite);
        }
        Ok(Some(Elimination::Bounded(unknown, pair.iter().map(|row| row.sum.clone()).collect())))
    }

    /// Returns the unknown whose elimination adds the fewest rows, and whether that elimination is
    /// exact.
    fn select_unknown(&self) -> Option<(UnknownId, bool)> {
        let mut counts = BTreeMap::<UnknownId, [BoundCount; 2]>::new();
        for (unknown, coefficient) in self.rows.iter().flat_map(|row| row.sum.terms()) {
            let [lower, upper] = counts.entry(*unknown).or_default();
            let side = if *coefficient < IBig::ZERO { upper } else { lower };
            side.row_count += 1;
            side.has_non_unit_coefficient |= coefficient.unsigned_abs() != UBig::ONE;
        }
        let ranks = counts.into_iter().map(|(unknown, [lower, upper])| {
            let is_inexact = lower.has_non_unit_coefficient && upper.has_non_unit_coefficient;
            (is_inexact, lower.row_count * upper.row_count, unknown)
        });
        ranks.min().map(|(is_inexact, _, unknown)| (unknown, !is_inexact))
    }

    fn collect_bounds(&self, unknown: UnknownId) -> Vec<LinearSum> {
        self.rows
            .iter()
            .filter(|row| row.sum.get_coefficient(unknown).is_some())
            .map(|row| row.sum.clone())
            .collect()
    }

    fn extract_rows(&mut self, unknown: UnknownId) -> Vec<(IBig, Constraint)> {
        let taken = self.rows.extract_if(.., |row| row.sum.get_coefficient(unknown).is_some());
        taken.filter_map(|row| Some((row.sum.get_coefficient(unknown)?.clone(), row))).collect()
    }

    fn eliminate_unknown(
        &mut self,
        unknown: UnknownId,
        budget: &mut Budget,
    ) -> Result<(), BudgetError> {
        let (lower, upper): (Vec<_>, Vec<_>) = self
            .extract_rows(unknown)
            .into_iter()
            .partition(|(coefficient, _)| *coefficient > IBig::ZERO);
        for ((b, low), (a, high)) in
            lower.iter().flat_map(|low| upper.iter().map(move |high| (low, high)))
        {
            budget.charge_steps(
                4 * (low.sum.estimate_scaling_steps() + high.sum.estimate_scaling_steps())
                    + low.dependencies.len()
                    + high.dependencies.len(),
            )?;
            self.add_combination(a.unsigned_abs(), low, b.unsigned_abs(), high);
        }
        Ok(())
    }

    /// Solves the system where eliminating `unknown` is inexact, and so may admit spurious
    /// solutions.
    fn solve_inexact(
        self,
        unknown: UnknownId,
        narrowest: Option<(IBig, [Constraint; 2])>,
        budget: &mut Budget,
    ) -> Result<OmegaResult, BudgetError> {
        let bounds = self.collect_bounds(unknown);
        if let Some(result) = self.clone().solve_real_shadow(unknown, &bounds, budget)? {
            return Ok(result);
        }
        let narrow = narrowest.map(|(gap, [row, _])| vec![(row, gap + 1_u8)]);
        let splinters = [IBig::ONE, IBig::NEG_ONE].map(|side| self.list_splinters(unknown, &side));
        let splits = narrow
            .into_iter()
            .chain(splinters)
            .min_by_key(|candidate| candidate.iter().map(|(_, count)| count).sum::<IBig>());
        self.split_cases(&splits.unwrap_or_default(), unknown, &bounds, budget)
    }

    /// Solves the system with `unknown` eliminated. Returns `None` if the resulting model leaves no
    /// integer within `bounds`.
    fn solve_real_shadow(
        mut self,
        unknown: UnknownId,
        bounds: &[LinearSum],
        budget: &mut Budget,
    ) -> Result<Option<OmegaResult>, BudgetError> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(BudgetError::Exhausted);
        }
        self.eliminate_unknown(unknown, budget)?;
        Ok(match self.solve_system(budget)? {
            OmegaResult::Model(mut model) => {
                find_value_within_bounds(unknown, bounds, &model).map(|value| {
                    model.insert(unknown, value);
                    OmegaResult::Model(model)
                })
            }
            refuted => Some(refuted),
        })
    }

    /// Returns the bounds of `unknown` on one `side`, each with the count of values just inside it
    /// that must be tried. Beyond those values lies the dark shadow, where an integer solution
    /// always exists.
    fn list_splinters(&self, unknown: UnknownId, side: &IBig) -> Vec<(Constraint, IBig)> {
        let signed = self
            .rows
            .iter()
            .filter_map(|row| Some((row, row.sum.get_coefficient(unknown)? * side)));
        let a = signed.clone().map(|(_, coefficient)| -coefficient).fold(IBig::ONE, IBig::max);
        let near = signed.filter(|(_, coefficient)| *coefficient > IBig::ONE);
        near.map(|(row, b)| (row.clone(), (&a * &b - &a - b).div_euclid(&a) + 1_u8)).collect()
    }

    /// Tries each value of each of `splits` as an equation, and then eliminates `unknown`.
    fn split_cases(
        mut self,
        splits: &[(Constraint, IBig)],
        unknown: UnknownId,
        bounds: &[LinearSum],
        budget: &mut Budget,
    ) -> Result<OmegaResult, BudgetError> {
        let Some(((row, count), remaining_splits)) = splits.split_first() else {
            return self.solve_real_shadow(unknown, bounds, budget)?.ok_or(BudgetError::Exhausted);
        };
        self.depth += 1;
        let count = usize::try_from(count)
            .ok()
            .filter(|_| self.depth <= MAX_DEPTH)
            .ok_or(BudgetError::Exhausted)?;
        let (sums, mut dependencies, mut cases) =
            (std::mem::take(&mut self.combinations), row.dependencies.clone(), Vec::new());
        for value in 0..=count {
            let (mut case, above) =
                (self.clone(), row.sum.subtract_sum(&LinearSum::from_constant(value)));
            case.add_constraint(above.clone(), Vec::new());
            let result = if value < count {
                case.add_constraint(above.to_negated(), Vec::new());
                case.solve_system(budget)?
            } else {
                case.split_cases(remaining_splits, unknown, bounds, budget)?
            };
            let OmegaResult::Refuted(refutation, case_dependencies) = result else {
                return Ok(result);
            };
            cases.push(refutation);
            dependencies.extend(case_dependencies);
        }
        dependencies.sort_unstable();
        dependencies.dedup();
        let larger = Box::new(cases.pop().ok_or(BudgetError::Exhausted)?);
        let end = RefutationEnd::Cases { fact: row.fact_index, equal: cases, larger };
        Ok(OmegaResult::Refuted(Refutation { combinations: sums, end }, dependencies))
    }
}

fn find_smallest_term(sum: &LinearSum) -> Option<(UnknownId, &IBig)> {
    // On a tie, take the last unknown, since later unknowns tend to be defined by earlier ones.
    sum.terms()
        .iter()
        .rev()
        .map(|(unknown, coefficient)| (*unknown, coefficient))
        .min_by_key(|(_, coefficient)| coefficient.unsigned_abs())
}

/// Returns the value of `unknown` nearest to 0 that satisfies `bounds`. `model` must not assign
/// `unknown` yet.
fn find_value_within_bounds(
    unknown: UnknownId,
    bounds: &[LinearSum],
    model: &Model,
) -> Option<IBig> {
    let (mut lower, mut upper) = (None::<IBig>, None::<IBig>);
    for bound in bounds {
        let coefficient = bound.get_coefficient(unknown)?;
        let slack = bound.evaluate_at(model).div_euclid(coefficient.abs());
        if *coefficient > IBig::ZERO {
            lower = lower.max(Some(-slack));
        } else {
            upper = upper.into_iter().chain([slack]).min();
        }
    }
    let value = lower.iter().fold(IBig::ZERO, |value, lower| value.max(lower.clone()));
    let value = upper.into_iter().fold(value, IBig::min);
    lower.is_none_or(|lower| lower <= value).then_some(value)
}
