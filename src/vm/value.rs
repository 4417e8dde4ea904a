//! The values on the stack and in variables: unbounded integers and booleans.

use std::collections::HashSet;
use std::fmt;
use std::rc::Rc;

use dashu_int::IBig;

/// A variable's name, in Unicode's normal form NFC.
pub type Name = Rc<str>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Word(i64),
    Bool(bool),
    /// Never a number that fits an `i64`, so each number has only one representation.
    Big(Rc<IBig>),
}

impl Value {
    #[inline]
    pub fn is_integer(&self) -> bool {
        !matches!(self, Self::Bool(_))
    }

    pub fn is_negative(&self) -> bool {
        match self {
            Self::Word(word) => *word < 0,
            Self::Big(big) => **big < IBig::ZERO,
            Self::Bool(_) => false,
        }
    }

    /// Returns the size of a big integer's digits, or 0 for any other value.
    #[inline]
    pub fn heap_bytes(&self) -> usize {
        match self {
            Self::Big(big) => size_of_val(big.as_sign_words().1),
            _ => 0,
        }
    }

    /// Sums the heap bytes of `values`, and counts a shared allocation once.
    pub fn count_distinct_bytes<'a>(values: impl Iterator<Item = &'a Value>) -> usize {
        let mut seen = HashSet::new();
        values
            .filter(|value| match value {
                Self::Big(big) => Rc::strong_count(big) == 1 || seen.insert(Rc::as_ptr(big)),
                _ => false,
            })
            .map(Self::heap_bytes)
            .sum()
    }
}

impl From<IBig> for Value {
    #[inline]
    fn from(integer: IBig) -> Self {
        i64::try_from(&integer).map_or_else(|_| Self::Big(Rc::new(integer)), Self::Word)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Word(word) => word.fmt(f),
            Self::Bool(true) => f.pad("True"),
            Self::Bool(false) => f.pad("False"),
            Self::Big(big) => big.fmt(f),
        }
    }
}
