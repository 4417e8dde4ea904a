//! Parses with the grammar and the ambiguity check alone, for text that `pfl` generates, fixes,
//! classifies or has already analyzed. Diagnostics for a user's text come from `analysis`.

use super::ambiguity::AmbiguityChecker;
use super::ast::Ast;
use super::form::FormTable;
use super::parser::parse_grammar;
use super::{Scope, SyntaxError};

/// Parses a program or a proof outline, and rejects it if it is ambiguous in `scope`.
pub fn parse_in_scope(text: &str, scope: Scope) -> Result<Ast, SyntaxError> {
    let parsed = parse_grammar(text, scope.forms);
    let trees = parsed.as_ref().map(std::slice::from_ref).unwrap_or_default();
    AmbiguityChecker::new(text, scope).check_text(trees)?;
    parsed
}

/// `parse_in_scope` with no variable set. It accepts every text that any scope accepts.
pub fn parse_with_forms(text: &str, forms: &FormTable) -> Result<Ast, SyntaxError> {
    parse_in_scope(text, Scope::from_forms(forms))
}
