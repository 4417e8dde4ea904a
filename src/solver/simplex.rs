//! Rational feasibility of inequalities, by the dual simplex method.
//!
//! The current point is a vertex at which some facts are exactly 0. Each unknown is stored as a sum
//! of *columns*: those tight facts, and free directions. All columns are 0 at the point. A violated
//! fact replaces a column by pivoting; if no column allows that, the columns prove infeasibility.

use std::hash::Hash;

use dashu_int::ops::{Abs, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::budget::{Budget, BudgetError};
use super::cost::{count_words, estimate_product_steps};
use super::linear::{LinearSum, Model, UnknownId};

/// Pairs of a multiplier and a fact index. That combination of facts is a negative constant.
pub type FarkasCombination = Vec<(UBig, usize)>;

/// An incremental solver: it keeps its point between calls, so similar lists of facts are cheap.
/// `Key` identifies a fact across calls.
pub struct Simplex<Key> {
    /// A missing unknown equals the column with its own id.
    rows: IndexMap<UnknownId, FractionalSum, FxBuildHasher>,
    /// The column of each tight fact.
    columns: FxHashMap<Key, UnknownId>,
    /// The numerators of the current point, indexed by unknown.
    point: Vec<IBig>,
    denominator: IBig,
}

struct FractionalSum {
    sum: LinearSum,
    /// Always positive.
    divisor: IBig,
}

impl<Key> Default for Simplex<Key> {
    fn default() -> Self {
        let (rows, columns, point) = Default::default();
        Self { rows, columns, point, denominator: IBig::ONE }
    }
}

impl<Key: Copy + Eq + Hash> Simplex<Key> {
    pub fn satisfies_fact(&self, fact: &LinearSum) -> bool {
        let mut total = &fact.constant * &self.denominator;
        for (unknown, coefficient) in fact.terms() {
            if let Some(value) = self.point.get(unknown.0 as usize).filter(|value| !value.is_zero())
            {
                total += coefficient * value;
            }
        }
        total >= IBig::ZERO
    }

    /// Returns the current point if all its coordinates are integers.
    pub fn get_integer_model(&self) -> Option<Model> {
        let values =
            self.rows.iter().map(|(unknown, row)| (*unknown, &row.sum.constant / &row.divisor));
        self.denominator.is_one().then(|| values.collect())
    }

    /// Moves to a point that satisfies all `facts` and returns `None`, or returns a proof that
    /// there is none. Bland's rule (the first violated fact, the first column) prevents cycling.
    pub fn find_conflict(
        &mut self,
        facts: &[(Key, LinearSum)],
        budget: &mut Budget,
    ) -> Result<Option<FarkasCombination>, BudgetError> {
        let tight = facts.iter().enumerate();
        let mut fact_indices: FxHashMap<_, _> =
            tight.filter_map(|(index, fact)| Some((*self.columns.get(&fact.0)?, index))).collect();
        self.columns.retain(|_, column| fact_indices.contains_key(column));
        while let Some(violated_index) = facts.iter().position(|fact| !self.satisfies_fact(&fact.1))
        {
            budget.charge_steps(
                facts[..=violated_index].iter().map(|fact| 1 + fact.1.terms().len()).sum::<usize>()
                    / 4,
            )?;
            let row = self.express_in_columns(&facts[violated_index].1, budget)?;
            let is_pivot_candidate = |term: &&(UnknownId, IBig)| {
                term.1 > IBig::ZERO || !fact_indices.contains_key(&term.0)
            };
            let terms = row.sum.terms().iter();
            let Some(&(column, _)) = terms
                .clone()
                .filter(is_pivot_candidate)
                .min_by_key(|term| fact_indices.get(&term.0))
            else {
                let others = terms.map(|(column, coefficient)| {
                    (coefficient.unsigned_abs(), fact_indices[column])
                });
                return Ok(Some(
                    others.chain([(row.divisor.unsigned_abs(), violated_index)]).collect(),
                ));
            };
            if let Some(old) = fact_indices.insert(column, violated_index) {
                self.columns.remove(&facts[old].0);
            }
            self.columns.insert(facts[violated_index].0, column);
            self.pivot_column(&row, column, budget)?;
        }
        Ok(None)
    }

    fn express_in_columns(
        &mut self,
        fact: &LinearSum,
        budget: &mut Budget,
    ) -> Result<FractionalSum, BudgetError> {
        let mut divisor = IBig::ONE;
        for (unknown, coefficient) in fact.terms() {
            let identity_row =
                || FractionalSum { sum: LinearSum::from_unknown(*unknown), divisor: IBig::ONE };
            let row = self.rows.entry(*unknown).or_insert_with(identity_row);
            let factor_words = count_words(coefficient) + count_words(&divisor) - 2;
            let scaling_steps = estimate_product_steps(row.sum.count_words(), factor_words);
            budget.charge_steps(row.sum.estimate_scaling_steps().saturating_add(scaling_steps))?;
            divisor = compute_lcm(divisor, &row.divisor);
        }
        let terms = fact.terms().iter().map(|(unknown, coefficient)| {
            let row = &self.rows[unknown];
            (coefficient * (&divisor / &row.divisor), &row.sum)
        });
        let one = LinearSum::from_constant(1);
        Ok(FractionalSum {
            sum: LinearSum::from_combination(terms.chain([(&fact.constant * &divisor, &one)])),
            divisor,
        })
    }

    /// Replaces `column` by the fact whose value over the current columns is `fact`.
    fn pivot_column(
        &mut self,
        fact: &FractionalSum,
        column: UnknownId,
        budget: &mut Budget,
    ) -> Result<(), BudgetError> {
        let Some(pivot) = fact.sum.get_coefficient(column) else { return Ok(()) };
        // The new column minus the old one, times `pivot`, in terms of the old columns.
        let change =
            LinearSum::from_unknown(column).scale_by(&fact.divisor).subtract_sum(&fact.sum);
        let (magnitude, change_steps) = (pivot.abs(), change.estimate_scaling_steps());
        for row in self.rows.values_mut() {
            let Some(coefficient) = row.sum.get_coefficient(column) else { continue };
            budget.charge_steps(row.sum.estimate_scaling_steps().saturating_add(change_steps))?;
            let sum = LinearSum::from_combination([
                (magnitude.clone(), &row.sum),
                (coefficient * pivot.signum(), &change),
            ]);
            *row = FractionalSum { sum, divisor: &row.divisor * &magnitude }.into_lowest_terms();
        }
        let reduced_divisor =
            |row: &FractionalSum| &row.divisor / (&row.divisor).gcd(&row.sum.constant);
        self.denominator = IBig::ONE;
        for row in self.rows.values().filter(|row| !row.divisor.is_one()) {
            let words = count_words(&self.denominator) + count_words(&row.sum.constant);
            budget.charge_steps(estimate_product_steps(words, count_words(&row.divisor)))?;
            self.denominator =
                compute_lcm(std::mem::take(&mut self.denominator), &reduced_divisor(row));
        }
        let (old_length, mut steps) = (self.point.len(), 0_usize);
        let denominator_words = count_words(&self.denominator);
        for (unknown, row) in &self.rows {
            self.point.resize(self.point.len().max(unknown.0 as usize + 1), IBig::ZERO);
            self.point[unknown.0 as usize] = &row.sum.constant * &self.denominator / &row.divisor;
            let words = count_words(&self.point[unknown.0 as usize]);
            steps += 1 + words / 4;
            if words > 4 {
                let product_steps = estimate_product_steps(words, denominator_words);
                budget.charge_steps(std::mem::take(&mut steps).saturating_add(product_steps))?;
            }
        }
        budget.charge_steps(steps + (self.point.len() - old_length) / 64)
    }
}

impl FractionalSum {
    fn into_lowest_terms(self) -> Self {
        let numbers = self.sum.terms().iter().map(|term| &term.1).chain([&self.sum.constant]);
        let common = |factor: IBig, number: &IBig| {
            if factor.is_one() { factor } else { factor.gcd(number).into() }
        };
        match numbers.fold(self.divisor.clone(), common) {
            factor if factor.is_one() => self,
            factor => Self {
                sum: self.sum.map_coefficients(|coefficient| coefficient / &factor),
                divisor: self.divisor / factor,
            },
        }
    }
}

fn compute_lcm(a: IBig, b: &IBig) -> IBig {
    if b.is_one() { a } else { &a / (&a).gcd(b) * b }
}
