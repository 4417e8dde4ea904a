//! Tests of the semantics, and their shared helpers.

mod compile;
mod core;
mod library;
mod limits;
mod oracle;
mod parsing;

use super::printer::{TermToken, tokenize_term};
use super::{RulesFile, StatementId, Term, TermArena};
use crate::diagnostic::Diagnostic;
use crate::syntax::Notation;
use crate::syntax::Span;

fn format_statement(terms: &TermArena, id: StatementId, notation: Notation) -> String {
    tokenize_term(terms, Term::Statement(id), notation, |_| false)
        .map(|token| token.to_string())
        .collect()
}

/// Formats `term` with every node in parentheses, to compare trees across arenas.
fn format_parenthesized(terms: &TermArena, term: Term) -> String {
    let token = |token| match token {
        TermToken::Subterm(part, _) => format!("({})", format_parenthesized(terms, part)),
        TermToken::Keyword(word) | TermToken::Symbol(word) => {
            word.trim_matches(['(', ')']).to_owned()
        }
        other => other.to_string(),
    };
    super::printer::tokenize_node(terms, term, Notation::Course).into_iter().map(token).collect()
}

fn list_errors(text: &str) -> Vec<Diagnostic> {
    RulesFile::parse("mine", text).err().map(|failure| failure.errors).unwrap_or_default()
}

pub fn list_error_codes(text: &str) -> Vec<&'static str> {
    list_errors(text).iter().map(|error| error.code).collect()
}

/// Asserts that `sections`, after the declaration of `go S`, have exactly one error: `code`, at the
/// span between `«` and `»`. `expected_fixed` is `sections` after the error's fix.
#[track_caller]
pub fn assert_error(sections: &str, code: &str, expected_fixed: Option<&str>) {
    const HEADER: &str = "statement go S\n\n";
    let (before, rest) = sections.split_once('«').unwrap();
    let (marked, after) = rest.split_once('»').unwrap();
    let (text, start) = ([HEADER, before, marked, after].concat(), HEADER.len() + before.len());
    let errors = list_errors(&text);
    let actual: Vec<_> = errors.iter().map(|error| (error.code, error.span)).collect();
    assert_eq!(actual, [(code, Some(Span::new(start, start + marked.len())))], "{errors:?}");
    let fixed = errors[0].get_first_fix().map(|fix| fix.apply_to(&text));
    assert_eq!(fixed, expected_fixed.map(|sections| [HEADER, sections].concat()));
}
