//! Reports errors, and builds and attaches their fixes.

use super::{DiagnosticId, MAX_FIXES, RecoveredExpression, RecoveryParser, StatementPosition};
use crate::syntax::recovery::{Fix, TextEdit};
use crate::syntax::{
    ForeignConstruct, LexErrorKind, Precedence, Span, SyntaxError, SyntaxErrorKind, TokenKind,
};

impl RecoveryParser<'_> {
    pub(super) fn error_at_token(&self, error_kind: SyntaxErrorKind) -> SyntaxError {
        SyntaxError { kind: error_kind, span: self.peek_span() }
    }

    /// Builds the error for an unexpected token. Uses `default_kind` and `span` unless the token
    /// implies a more specific error.
    pub(super) fn build_unexpected_token_error(
        &self,
        default_kind: SyntaxErrorKind,
        span: Span,
    ) -> SyntaxError {
        match self.peek_kind() {
            TokenKind::Invalid(LexErrorKind::UnclosedComment) => SyntaxError {
                kind: SyntaxErrorKind::Lexical(LexErrorKind::UnclosedComment),
                span: Span::new(self.peek_span().start(), self.peek_span().start() + "/*".len()),
            },
            _ if self.peek_text() == "?" => self
                .error_at_token(SyntaxErrorKind::Foreign(ForeignConstruct::ConditionalExpression)),
            TokenKind::Invalid(lex_error) => {
                self.error_at_token(SyntaxErrorKind::Lexical(lex_error))
            }
            TokenKind::Assign if span != self.peek_span() => {
                self.error_at_token(SyntaxErrorKind::AssignInExpression)
            }
            TokenKind::End => SyntaxError { kind: default_kind, span: self.get_insertion_span() },
            _ => match self.classify_foreign_word(self.position) {
                Some(kind) => self.error_at_token(SyntaxErrorKind::Foreign(kind)),
                None => SyntaxError { kind: default_kind, span },
            },
        }
    }

    pub(super) fn report_error(&mut self, error_kind: SyntaxErrorKind, span: Span) -> DiagnosticId {
        self.diagnostics.push(SyntaxError { kind: error_kind, span }.into());
        DiagnosticId(self.diagnostics.len() - 1)
    }

    /// Sets the fix of an error to the result of `build_edits`, which is called only for the first
    /// `MAX_FIXES` errors.
    pub(super) fn attach_fix<E>(
        &mut self,
        DiagnosticId(index): DiagnosticId,
        build_edits: impl FnOnce(&Self) -> Option<E>,
    ) where
        E: IntoIterator<Item = TextEdit>,
    {
        if index < MAX_FIXES {
            self.diagnostics[index].fix = build_edits(self).map(Fix::new);
        }
    }

    pub(super) fn report_with_fix(
        &mut self,
        error_kind: SyntaxErrorKind,
        span: Span,
        edits: impl IntoIterator<Item = TextEdit>,
    ) -> DiagnosticId {
        let diagnostic_id = self.report_error(error_kind, span);
        self.attach_fix(diagnostic_id, |_| Some(edits));
        diagnostic_id
    }

    /// Consumes the current token, and reports it with a fix that replaces it by `text`.
    pub(super) fn replace_token(
        &mut self,
        error_kind: SyntaxErrorKind,
        text: &str,
    ) -> DiagnosticId {
        self.position += 1;
        let span = self.tokens.get_span(self.position - 1);
        self.report_with_fix(error_kind, span, [TextEdit::replace_span(span, text)])
    }

    /// Consumes the current token, and reports it with a fix that removes it.
    pub(super) fn remove_token(&mut self, error_kind: SyntaxErrorKind) -> DiagnosticId {
        self.position += 1;
        self.report_with_fix(
            error_kind,
            self.tokens.get_span(self.position - 1),
            [self.tokens.remove_range(self.position - 1, self.position)],
        )
    }

    pub(super) fn discard_fix(&mut self, DiagnosticId(index): DiagnosticId) {
        self.diagnostics[index].fix = None;
    }

    /// Adds `edits` to the fix of an error, if it has one.
    pub(super) fn extend_fix(
        &mut self,
        DiagnosticId(index): DiagnosticId,
        edits: impl IntoIterator<Item = TextEdit>,
    ) {
        if let Some(fix) = &mut self.diagnostics[index].fix {
            fix.add_edits(edits);
        }
    }

    /// Whether the fix of an error removes all that was parsed since that error.
    pub(super) fn is_removed_by_fix(&self, DiagnosticId(index): DiagnosticId) -> bool {
        let last = self.diagnostics[index].fix.as_ref().and_then(|fix| fix.edits().last());
        last.is_some_and(|edit| {
            edit.text.is_empty() && edit.span.end() >= self.get_insertion_span().end()
        })
    }

    /// Returns the text of `value`, parenthesized if it must be as the right operand of an operator
    /// of `precedence`.
    pub(super) fn format_right_operand(
        &self,
        value: RecoveredExpression,
        precedence: Precedence,
    ) -> String {
        let text = self.get_expression_text(value);
        if value.precedence > precedence { text.into() } else { format!("({text})") }
    }

    /// Returns the edit that replaces the tokens from `first` up to the current one by
    /// `statements`.
    pub(super) fn replace_statements(
        &self,
        first: usize,
        statements: &[String],
        position: StatementPosition,
    ) -> [TextEdit; 1] {
        let text = statements.join("; ");
        let needs_brackets = (position == StatementPosition::Body
            || self.is_infix_keyword(self.position))
            && statements.len() > 1;
        let text = if needs_brackets { format!("({text})") } else { text };
        let old = self.tokens.get_range_span(first, self.position);
        // The common suffix is left out of the edit, so that the report marks only what changes.
        let pairs = old
            .get_text(self.tokens.text)
            .split_inclusive(' ')
            .rev()
            .zip(text.split_inclusive(' ').rev());
        let common_suffix_length: usize =
            pairs.take_while(|(old, new)| old == new).map(|(old, _)| old.len()).sum();
        [TextEdit::replace_span(
            Span::new(old.start(), old.end() - common_suffix_length),
            &text[..text.len() - common_suffix_length],
        )]
    }
}
