//! The tokens that printers emit, and the spellings of operators in the book's notation.

use std::convert::Infallible;
use std::fmt;

use super::parentheses::Parentheses;
use crate::syntax::Notation;

/// Each operator that the book writes differently: its ASCII spelling, then the book's symbol.
const BOOK_SYMBOLS: [(&str, &str); 10] = [
    ("<->", "⇔"),
    ("->", "⇒"),
    ("or", "∨"),
    ("and", "∧"),
    ("not", "¬"),
    ("!=", "≠"),
    ("<=", "≤"),
    (">=", "≥"),
    ("-", "−"),
    ("*", "⋆"),
];

/// One token of a printed tree.
///
/// `Integer` is the tree's representation of a literal. It is formatted only by the consumer, since
/// that is slow for a huge number. `Subterm` identifies a child that the consumer expands or
/// abbreviates.
#[derive(Clone, Copy)]
pub enum PrintToken<'a, Integer, Subterm = Infallible> {
    Keyword(&'a str),
    Symbol(&'a str),
    Space,
    Variable(&'a str),
    Integer(Integer),
    Subterm(Subterm, Parentheses),
}

impl<Integer, Subterm> PrintToken<'_, Integer, Subterm> {
    /// Returns the token in `notation` for the operator whose ASCII spelling is `ascii`.
    pub fn from_operator(ascii: &'static str, notation: Notation) -> Self {
        if notation == Notation::Book
            && let Some(&(_, symbol)) = BOOK_SYMBOLS.iter().find(|(key, _)| *key == ascii)
        {
            Self::Symbol(symbol)
        } else if ascii.starts_with(char::is_alphabetic) {
            Self::Keyword(ascii)
        } else {
            Self::Symbol(ascii)
        }
    }
}

/// Writes the token's text. An unexpanded subterm is written as a space.
impl<Integer: fmt::Display, Subterm> fmt::Display for PrintToken<'_, Integer, Subterm> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Keyword(text) | Self::Symbol(text) | Self::Variable(text) => {
                formatter.write_str(text)
            }
            Self::Integer(integer) => integer.fmt(formatter),
            Self::Space | Self::Subterm(..) => formatter.write_str(" "),
        }
    }
}
