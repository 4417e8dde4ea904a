//! Decides which operands need parentheses, from the precedences that the parsers use.

use crate::syntax::Precedence;

/// Whether a subterm must be parenthesized when it is printed in full.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parentheses {
    Required,
    Omitted,
}

impl Precedence {
    /// Whether a binary operator of this precedence parenthesizes a left operand of precedence
    /// `operand`. Comparisons are not associative.
    pub fn parenthesizes_left(self, operand: Precedence) -> bool {
        operand < self || operand == self && self == Self::Comparison
    }

    /// Like `parenthesizes_left`, for the right operand. Binary operators are left-associative.
    pub fn parenthesizes_right(self, operand: Precedence) -> bool {
        operand <= self
    }

    /// Like `parenthesizes_left`, for the operand of a prefix operator.
    pub fn parenthesizes_operand(self, operand: Precedence) -> bool {
        operand < self
    }
}
