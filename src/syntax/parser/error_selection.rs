//! Selects the most specific error once the parser cannot continue.

use super::Parser;
use crate::syntax::{
    BinaryOperator, Keyword, LexErrorKind, Mnemonic, Span, SyntaxError, SyntaxErrorKind, Token,
    TokenKind, spelling,
};

impl Parser<'_> {
    pub(super) fn build_error_here(&self, kind: SyntaxErrorKind) -> SyntaxError {
        SyntaxError { kind, span: self.current.span }
    }

    /// Builds the error for an unexpected token. Uses `kind` unless the token implies a more
    /// specific one.
    pub(super) fn build_unexpected_error(&mut self, kind: SyntaxErrorKind) -> SyntaxError {
        let span = if self.is_at(TokenKind::End) {
            self.previous.span.collapse_to_end()
        } else {
            self.current.span
        };
        self.diagnose_current_token().unwrap_or(SyntaxError { kind, span })
    }

    /// Builds the error for a token that is missing after the previous one. Uses `kind` unless the
    /// current token implies a more specific one.
    pub(super) fn build_missing_error(&mut self, kind: SyntaxErrorKind) -> SyntaxError {
        let fallback = SyntaxError { kind, span: self.previous.span.collapse_to_end() };
        self.diagnose_current_token()
            .or_else(|| self.diagnose_token_after_expression())
            .unwrap_or(fallback)
    }

    /// Builds the error for a token where the innermost bracket should close.
    pub(super) fn build_unclosed_error(&mut self) -> SyntaxError {
        let fallback = match self.current.kind {
            TokenKind::Name | TokenKind::Integer => None,
            _ => self.diagnose_unclosed_bracket(),
        };
        let error = self
            .diagnose_current_token()
            .or_else(|| self.diagnose_token_after_expression())
            .or(fallback);
        error.unwrap_or(self.build_error_here(SyntaxErrorKind::MissingOperator))
    }

    /// Returns a specific error for `word`, which starts a statement but has no `:=` after it.
    pub(super) fn diagnose_statement_start(&self, word: Token) -> Option<SyntaxError> {
        let text = (word.kind == TokenKind::Name).then(|| word.span.get_text(self.text))?;
        let statement_words = spelling::filter_keywords(|kind| {
            kind.starts_statement() || kind == TokenKind::Keyword(Keyword::Else)
        });
        let kind = SyntaxErrorKind::from_foreign_word(text)
            .or_else(|| Mnemonic::from_name(text).map(SyntaxErrorKind::InstructionOutsideList))
            .or_else(|| {
                spelling::find_keyword_ignoring_case(text).map(SyntaxErrorKind::MisspelledKeyword)
            })
            .or_else(|| {
                spelling::find_closest_word(text, statement_words)
                    .map(SyntaxErrorKind::MisspelledKeyword)
            })?;
        Some(SyntaxError { kind, span: word.span })
    }

    /// Returns an error that the current token has whatever the grammar expected: it is invalid, or
    /// its bracket is unmatched. Sets `expects_more_input`.
    pub(super) fn diagnose_current_token(&mut self) -> Option<SyntaxError> {
        self.expects_more_input = true;
        match self.current.kind {
            TokenKind::Invalid(LexErrorKind::UnclosedComment) => {
                let start = self.current.span.start();
                let kind = SyntaxErrorKind::Lexical(LexErrorKind::UnclosedComment);
                Some(SyntaxError { kind, span: Span::new(start, start + "/*".len()) })
            }
            TokenKind::Invalid(lex_error) => {
                Some(self.build_error_here(SyntaxErrorKind::Lexical(lex_error)))
            }
            TokenKind::End => self.diagnose_unclosed_bracket(),
            TokenKind::Close(bracket) => match self.open_brackets.last() {
                Some(&(open, _)) if open == bracket => None,
                Some(_) => self.diagnose_unclosed_bracket(),
                None => Some(self.build_error_here(SyntaxErrorKind::Unopened(bracket))),
            },
            _ => None,
        }
    }

    fn diagnose_unclosed_bracket(&self) -> Option<SyntaxError> {
        let &(bracket, span) = self.open_brackets.last()?;
        Some(SyntaxError { kind: SyntaxErrorKind::Unclosed(bracket), span })
    }

    /// Returns a specific error for an unexpected token after a complete expression.
    fn diagnose_token_after_expression(&self) -> Option<SyntaxError> {
        if self.is_at(TokenKind::Assign) {
            return Some(self.build_error_here(SyntaxErrorKind::AssignInExpression));
        }
        let word = self.current.span.get_text(self.text);
        let starts_assignment = matches!(
            self.peek_kind(),
            TokenKind::Assign | TokenKind::Operator(BinaryOperator::LooseEqual)
        );
        if self.is_at(TokenKind::Name) && !starts_assignment {
            let joining_words = spelling::filter_keywords(|kind| {
                kind.precedes_body() || matches!(kind, TokenKind::Operator(_))
            });
            let kind = SyntaxErrorKind::from_foreign_word(word).or_else(|| {
                spelling::find_closest_word(word, joining_words)
                    .map(SyntaxErrorKind::MisspelledKeyword)
            });
            if let Some(kind) = kind {
                return Some(self.build_error_here(kind));
            }
        }
        let previous = self.previous;
        (previous.kind == TokenKind::Name
            && previous.span.get_text(self.text).eq_ignore_ascii_case("not"))
        .then_some(SyntaxError {
            kind: SyntaxErrorKind::MisspelledKeyword("not"),
            span: previous.span,
        })
    }
}
