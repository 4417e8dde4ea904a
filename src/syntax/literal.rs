//! Integer literals.

use dashu_int::{IBig, UBig, ops::BitTest};

use super::{Radix, Span, SyntaxError, SyntaxErrorKind};
use crate::base::limits::MAX_INTEGER_BITS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LiteralSign {
    Positive,
    Negative,
}

/// The sign and the digits of a literal. Converting millions of digits is slow, so the parser does
/// not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IntegerLiteral {
    pub sign: LiteralSign,
    pub digits: Span,
}

impl IntegerLiteral {
    /// Converts the literal in `text`. Fails if the value has more than `MAX_INTEGER_BITS` bits.
    pub fn parse_value(self, text: &str) -> Result<IBig, SyntaxError> {
        let (radix, digits) = Radix::split_prefix(self.digits.get_text(text));
        let trailing_digit_count = digits.trim_start_matches('0').len().saturating_sub(1);
        let min_bits = trailing_digit_count as f64 * f64::from(radix.base()).log2();
        let magnitude = (min_bits <= MAX_INTEGER_BITS as f64)
            .then(|| UBig::from_str_radix(digits, radix.base()).ok())
            .flatten()
            .filter(|magnitude| magnitude.bit_len() <= MAX_INTEGER_BITS)
            .ok_or(SyntaxError { kind: SyntaxErrorKind::IntegerTooLarge, span: self.digits })?;
        Ok(match self.sign {
            LiteralSign::Positive => IBig::from(magnitude),
            LiteralSign::Negative => -IBig::from(magnitude),
        })
    }
}
