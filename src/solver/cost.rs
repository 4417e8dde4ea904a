//! The size of an integer, and the cost in budget steps of arithmetic on it.

use dashu_int::IBig;

/// Multiplications of machine words that count as one step.
const WORD_PRODUCTS_PER_STEP: usize = 16;

/// Returns the count of 64-bit words in `number`, which is at least 1.
pub fn count_words(number: &IBig) -> usize {
    count_bits(number) / 64 + 1
}

/// Returns the bit length of the magnitude of `number`, in constant time.
pub fn count_bits(number: &IBig) -> usize {
    let (_, words) = number.as_sign_words();
    let word_bits = dashu_int::Word::BITS as usize;
    words.last().map_or(0, |last| words.len() * word_bits - last.leading_zeros() as usize)
}

/// Returns the steps of a product, quotient or `gcd` of operands with these word counts.
pub fn estimate_product_steps(left_words: usize, right_words: usize) -> usize {
    left_words.saturating_mul(right_words) / WORD_PRODUCTS_PER_STEP
}
