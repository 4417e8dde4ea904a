//! Linear sums such as `2x - 3y + 1`. A *fact* is a sum that stands for the inequality `sum >= 0`.

use std::collections::BTreeMap;

use dashu_int::ops::{DivEuclid, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::cost::{count_words, estimate_product_steps};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct UnknownId(pub u32);

/// An assignment of values to unknowns. A missing unknown is 0.
pub type Model = BTreeMap<UnknownId, IBig>;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LinearSum {
    /// Sorted by unknown. No coefficient is 0.
    terms: Vec<(UnknownId, IBig)>,
    pub constant: IBig,
}

impl LinearSum {
    pub fn from_constant(constant: impl Into<IBig>) -> Self {
        Self { terms: Vec::new(), constant: constant.into() }
    }

    pub fn from_unknown(unknown: UnknownId) -> Self {
        Self { terms: vec![(unknown, IBig::ONE)], constant: IBig::ZERO }
    }

    pub fn terms(&self) -> &[(UnknownId, IBig)] {
        &self.terms
    }

    pub fn iter_unknowns(&self) -> impl Iterator<Item = UnknownId> + Clone {
        self.terms.iter().map(|term| term.0)
    }

    pub fn as_constant(&self) -> Option<&IBig> {
        self.terms.is_empty().then_some(&self.constant)
    }

    pub fn add_constant(&self, addend: impl Into<IBig>) -> Self {
        Self { terms: self.terms.clone(), constant: &self.constant + addend.into() }
    }

    pub fn get_coefficient(&self, unknown: UnknownId) -> Option<&IBig> {
        let index = self.terms.binary_search_by_key(&unknown, |term| term.0).ok()?;
        Some(&self.terms[index].1)
    }

    /// Builds a sum from `terms` in any order, merging those with the same unknown.
    pub fn from_terms(mut terms: Vec<(UnknownId, IBig)>, constant: IBig) -> Self {
        terms.sort_by_key(|term| term.0);
        terms.dedup_by(|next, kept| (next.0 == kept.0).then(|| kept.1 += &next.1).is_some());
        terms.retain(|term| !term.1.is_zero());
        // `estimate_heap_bytes` counts the length, so merged terms must not leave a large capacity.
        terms.shrink_to(2 * terms.len() + 8);
        Self { terms, constant }
    }

    /// Returns the sum of `parts`, each multiplied by its factor.
    pub fn from_combination<'a>(parts: impl IntoIterator<Item = (IBig, &'a Self)>) -> Self {
        let (mut terms, mut constant) = (Vec::new(), IBig::ZERO);
        for (factor, part) in parts {
            terms.extend(
                part.terms.iter().map(|(unknown, coefficient)| (*unknown, coefficient * &factor)),
            );
            constant += &part.constant * factor;
        }
        Self::from_terms(terms, constant)
    }

    /// Applies `transform` to each coefficient and to the constant.
    pub fn map_coefficients(&self, transform: impl Fn(&IBig) -> IBig) -> Self {
        let terms =
            self.terms.iter().map(|(unknown, coefficient)| (*unknown, transform(coefficient)));
        Self::from_terms(terms.collect(), transform(&self.constant))
    }

    /// Returns `self + factor * other`.
    pub fn add_scaled(&self, factor: &IBig, other: &Self) -> Self {
        Self::from_combination([(IBig::ONE, self), (factor.clone(), other)])
    }

    pub fn subtract_sum(&self, other: &Self) -> Self {
        self.add_scaled(&IBig::NEG_ONE, other)
    }

    pub fn scale_by(&self, factor: &IBig) -> Self {
        self.map_coefficients(|coefficient| coefficient * factor)
    }

    pub fn to_negated(&self) -> Self {
        self.scale_by(&IBig::NEG_ONE)
    }

    /// Returns the fact that holds for integers exactly if this one does not.
    pub fn to_complement(&self) -> Self {
        Self::from_constant(-1).subtract_sum(self)
    }

    /// Returns the equivalent fact over the integers whose coefficients are coprime: `2x - 1` gives
    /// `x - 1`.
    pub fn into_tightened(mut self) -> Self {
        let magnitudes = self.terms.iter().map(|term| (&term.1).unsigned_abs());
        if let Some(factor) =
            magnitudes.reduce(|a, b| a.gcd(b)).filter(|divisor| *divisor != UBig::ONE)
        {
            let factor = IBig::from(factor);
            self.terms.iter_mut().for_each(|term| term.1 /= &factor);
            self.constant = self.constant.div_euclid(factor);
        }
        self
    }

    pub fn is_false(&self) -> bool {
        self.terms.is_empty() && self.constant < IBig::ZERO
    }

    pub fn has_negative_leading_coefficient(&self) -> bool {
        self.terms.first().is_some_and(|term| term.1 < IBig::ZERO)
    }

    pub fn evaluate_at(&self, model: &Model) -> IBig {
        let products = self
            .terms
            .iter()
            .filter_map(|(unknown, coefficient)| Some(coefficient * model.get(unknown)?));
        products.fold(self.constant.clone(), |sum, product| sum + product)
    }

    /// Returns the 64-bit words in all its numbers, which measures the cost of copying the sum.
    pub fn count_words(&self) -> usize {
        let numbers = self.terms.iter().map(|term| &term.1).chain([&self.constant]);
        numbers.map(count_words).sum()
    }

    /// Like `count_words`, for an operation that multiplies or divides the sum by its coefficients.
    pub fn estimate_scaling_steps(&self) -> usize {
        let max_words = self.terms.iter().map(|term| count_words(&term.1)).max().unwrap_or(1);
        let size = self.count_words();
        size.saturating_add(estimate_product_steps(size, max_words - 1))
    }

    pub fn estimate_heap_bytes(&self) -> usize {
        32 * self.terms.len() + 8 * self.count_words()
    }
}
