//! Lints: warnings about text that is valid, but likely does not mean what its author thinks.
//!
//! Each file has the check, the code, the message, the fix and the tests of one lint or family.
//! `driver` decides which lints run on which kind of text.

mod book_code;
mod comment;
mod comparison;
mod decrement;
mod driver;
mod indentation;
mod operand_type;
#[cfg(test)]
mod test_support;
mod unbound_word;

pub use driver::explain_runtime_error;
pub(super) use driver::{lint_claim, lint_fragment, lint_program, lint_without_running};

/// The maximum number of warnings for one text. Validating the fix of each costs a parse.
const MAX_WARNINGS: usize = 20;
