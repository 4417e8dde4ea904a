//! Tells variables from words that may be keywords of other languages.

use std::collections::HashSet;

use super::foreign_words::{ForeignWordClass, is_type_name};
use crate::syntax::form::FormTable;
use crate::syntax::{
    BinaryOperator, LexErrorKind, Lexer, Scope, Span, Token, TokenKind, is_plain_name,
};

/// The variables that are set before a text or assigned in it.
pub struct BoundNames<'a> {
    scope: Scope<'a>,
    assigned: HashSet<&'a str>,
}

impl<'a> BoundNames<'a> {
    pub fn new(text: &'a str, scope: Scope<'a>) -> Self {
        let (mut assigned, mut name) = (HashSet::new(), None);
        for Token { kind, span } in Lexer::new(text) {
            let is_assignment_operator = matches!(
                kind,
                TokenKind::Assign
                    | TokenKind::Operator(BinaryOperator::LooseEqual)
                    | TokenKind::Invalid(LexErrorKind::CompoundAssignment)
            );
            assigned.extend(
                name.filter(|_| is_assignment_operator || text[span.start()..].starts_with("<-")),
            );
            // In `x: int = 5`, the word before `=` is a type.
            name = Some(span.get_text(text)).filter(|word| {
                kind == TokenKind::Name && !(is_type_name(word) && follows_name(text, span))
            });
        }
        Self { scope, assigned }
    }

    /// Whether `name` is a variable, or a keyword of an active rules file. Neither is treated as a
    /// foreign keyword.
    pub fn contains(&self, name: &str) -> bool {
        self.assigned.contains(name)
            || (self.scope.is_set)(name)
            || self.scope.forms.iter_keywords().any(|word| word == name)
    }

    pub fn forms(&self) -> &'a FormTable {
        self.scope.forms
    }
}

/// Whether an identifier, optionally followed by `:`, precedes `span` on its line.
fn follows_name(text: &str, span: Span) -> bool {
    let before = text[..span.start()].trim_end_matches([' ', '\t']);
    let word = before.rsplit(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
    before.ends_with(':') || is_plain_name(word) && ForeignWordClass::from_word(word).is_none()
}
