//! Common misconceptions about the language, such as swapping the operands of `Sub`. `pfl test` and
//! practice use them to explain a wrong answer.
//!
//! Each is a mutation of the syntax tree, the bytecode or the rules. The real machine or rule
//! engine runs the mutant, so a misconception is reported only if it reproduces the answer exactly.

pub mod ast;
pub mod bytecode;
mod catalog;
pub mod grammar;
pub mod rules;

pub use catalog::{AffectedBodies, BodyReach, BranchScope, Misconception, MisconceptionText};

#[cfg(test)]
mod tests;
