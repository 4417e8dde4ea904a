//! What every printer of a syntax tree shares: the output tokens, the spellings of operators in each
//! notation, and the rule for parentheses.
//!
//! The traversals are beside their trees, such as `assertion::print` for assertions.

mod parentheses;
mod token;

pub use parentheses::Parentheses;
pub use token::PrintToken;
