//! Formats integers and booleans, in full or truncated.

use dashu_int::{Sign, UBig, ops::BitTest};

use super::decimal::format_decimal;
use crate::render::{Notation, Sink, Style, format_number};
use crate::vm::Value;

/// How many digits of an integer are shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DigitLimit {
    All,
    /// Up to five lines, for the echo of an input.
    Echo,
    /// Short enough to share a line with other text.
    Inline,
}

struct DigitBounds {
    /// The maximum digit count that is shown in full.
    max_digits: usize,
    /// The digits kept at each end of a longer integer.
    end_digits: usize,
}

impl DigitLimit {
    fn get_bounds(self) -> Option<DigitBounds> {
        match self {
            Self::All => None,
            Self::Echo => Some(DigitBounds { max_digits: 400, end_digits: 20 }),
            Self::Inline => Some(DigitBounds { max_digits: 30, end_digits: 5 }),
        }
    }
}

pub fn write_value(out: &mut dyn Sink, value: &Value, notation: Notation, digit_limit: DigitLimit) {
    let text = match digit_limit {
        DigitLimit::All => format_all_digits(value, notation, out),
        _ => format_value(value, notation, digit_limit),
    };
    out.write_styled(Style::Literal, &text);
}

/// Returns an ellipsis if `out` becomes full during a slow conversion.
pub fn format_all_digits(value: &Value, notation: Notation, out: &dyn Sink) -> String {
    const SLOW_BYTES: usize = 32 * 1024;
    match value {
        Value::Big(big) if value.heap_bytes() > SLOW_BYTES => {
            format_decimal(big, &|| out.is_full()).unwrap_or_else(|| "…".into())
        }
        _ => format_value(value, notation, DigitLimit::All),
    }
}

pub fn format_value(value: &Value, notation: Notation, digit_limit: DigitLimit) -> String {
    match (value, notation) {
        (Value::Bool(true), Notation::Book) => "tt".into(),
        (Value::Bool(false), Notation::Book) => "ff".into(),
        _ => format_truncated(value, digit_limit).unwrap_or_else(|| value.to_string()),
    }
}

/// Formats `value` for use inside a sentence.
pub fn format_inline_value(value: &Value) -> String {
    format_value(value, Notation::Course, DigitLimit::Inline)
}

pub fn is_truncated(value: &Value, digit_limit: DigitLimit) -> bool {
    format_truncated(value, digit_limit).is_some()
}

fn format_truncated(value: &Value, digit_limit: DigitLimit) -> Option<String> {
    let Value::Big(big) = value else { return None };
    let DigitBounds { max_digits, end_digits } = digit_limit.get_bounds()?;
    let (sign, words) = big.as_sign_words();
    let magnitude = UBig::from_words(words);
    let min_digits = ((magnitude.bit_len() - 1) as f64 * 2_f64.log10()) as usize;
    let dropped = min_digits.saturating_sub(end_digits + 1);
    let head = compute_leading_digits(&magnitude, dropped).to_string();
    let length = head.len() + dropped;
    (length > max_digits).then(|| {
        let minus = if sign == Sign::Negative { "-" } else { "" };
        let tail = (magnitude % UBig::from(10_u8).pow(end_digits)).to_string();
        format!(
            "{minus}{}…{tail:0>end_digits$} ({} digits)",
            &head[..end_digits],
            format_number(length)
        )
    })
}

/// Returns `magnitude` without its last `dropped` decimal digits. The exact power of ten takes 0.1
/// s for the largest integers, so interval bounds on it are tried first.
fn compute_leading_digits(magnitude: &UBig, dropped: usize) -> UBig {
    const PRECISION: usize = 256;
    let (mut low, mut high, mut shift) = (UBig::ONE, UBig::ONE, 0);
    for bit in (0..usize::BITS - dropped.leading_zeros()).rev() {
        let factor: u8 = if dropped >> bit & 1 == 1 { 10 } else { 1 };
        (low, high, shift) = (low.sqr() * factor, high.sqr() * factor, shift * 2);
        if let Some(excess) = high.bit_len().checked_sub(PRECISION) {
            (low, high, shift) = (low >> excess, (high >> excess) + 1_u8, shift + excess);
        }
    }
    let top = magnitude >> shift;
    let (min, max) = (&top / high, (top + 1_u8) / low);
    if min == max { min } else { magnitude / UBig::from(10_u8).pow(dropped) }
}

#[cfg(test)]
mod tests {
    use dashu_int::IBig;

    use super::*;
    use crate::render::BoundedBuffer;

    #[test]
    fn writes_all_digits_of_huge_integer() {
        let (number, mut out) = (IBig::from(10).pow(100_000), BoundedBuffer::new(200_000));
        write_value(&mut out, &number.into(), Notation::Course, DigitLimit::All);
        assert_eq!(out.into_text(), Some(format!("1{}", "0".repeat(100_000))));
    }

    #[test]
    fn truncation_matches_full_decimal() {
        let powers = (25..700).flat_map(|n| [10, 3, -7].map(|base| IBig::from(base).pow(n)));
        for number in powers.flat_map(|power| [&power - 1, &power + 1, power]) {
            let whole = number.to_string();
            let (minus, digits) = whole.split_at(usize::from(whole.starts_with('-')));
            let expected = match digits.len() {
                ..=30 => whole.clone(),
                n => format!("{minus}{}…{} ({n} digits)", &digits[..5], &digits[n - 5..]),
            };
            assert_eq!(format_inline_value(&number.into()), expected);
        }
    }
}
