//! Finds text that has two plausible meanings, and bytes that could not be decoded.
//!
//! Programs, proof outlines, claims and rules files all go through [`AmbiguityChecker`]. Its errors
//! take priority over the parser's, because the wrong reading of `//` or `#` often causes those.

mod checker;
mod power;
mod symbols;

pub use checker::{AmbiguityChecker, check_encoding};
pub(super) use symbols::{SymbolScanner, has_unmatched_closer};

#[cfg(test)]
mod tests;
