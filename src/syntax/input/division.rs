//! Keeps an ambiguous `//` from hiding the end of an input, which is refused once it has ended.

use std::borrow::Cow;

use crate::syntax::ambiguity::{SymbolScanner, has_unmatched_closer};
use crate::syntax::form::FormTable;
use crate::syntax::{Lexer, LexerState, Scope, Span, SyntacticCategory, TokenKind};

/// Each replacement scans the line again.
const MAX_REPLACEMENTS: usize = 16;

/// Returns `line` with an operator of the same length in place of each ambiguous `//` that, as a
/// comment, would hide a closing bracket or the rest of a condition. `line` starts in `context`.
pub fn replace_divisions<'a>(
    line: &'a str,
    lexer_state: LexerState,
    forms: &FormTable,
) -> Cow<'a, str> {
    let mut code = Cow::Borrowed(line);
    if lexer_state.in_comment() || lexer_state.in_list() || lexer_state.in_book_code() {
        return code;
    }
    for _ in 0..MAX_REPLACEMENTS {
        let Some(span) = find_division(&code, forms) else { break };
        code.to_mut().replace_range(span.to_range(), "* ");
    }
    code
}

fn find_division(line: &str, forms: &FormTable) -> Option<Span> {
    let scan_span = Span::new(0, line.rfind("//")?);
    // The state is unknown here. A word directly before `)` is taken to be one of its variables.
    let is_set = |name: &str| line.contains(&format!("{name})"));
    let scanner = SymbolScanner::new(line, Scope { forms, is_set: &is_set });
    let span = scanner.find_ambiguities(scan_span, SyntacticCategory::Statement, &[]).last()?.span;
    let (code, comment) = line.split_at(span.start());
    (span.get_text(line) == "//" && (has_unmatched_closer(comment) || ends_in_condition(code)))
        .then_some(span)
}

fn ends_in_condition(code: &str) -> bool {
    let kinds = Lexer::new(code).map(|token| token.kind);
    let delimiters = kinds.filter(|&kind| kind.is_statement_keyword() || kind == TokenKind::Assign);
    delimiters.last().is_some_and(TokenKind::starts_condition)
}
