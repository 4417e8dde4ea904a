//! A cursor over an answer, with parsers for symbols, names and values.

use super::error::{AnswerFragment, AnswerParseError, ExpectedAnswerPart};
use crate::syntax::{IntegerLiteral, Lexer, LiteralSign, Span, Token, TokenKind, normalize_name};
use crate::vm::{Name, Value};

const MINUS_SIGNS: [&str; 3] = ["-", "−", "–"];

#[derive(Clone, Copy)]
pub struct AnswerScanner<'a> {
    text: &'a str,
    position: usize,
}

impl<'a> AnswerScanner<'a> {
    pub fn new(text: &'a str, position: usize) -> Self {
        Self { text, position }
    }

    /// Returns the offset of the next non-whitespace character.
    pub fn offset(&self) -> usize {
        self.text.len() - self.remaining_text().len()
    }

    pub fn is_at_end(&self) -> bool {
        self.remaining_text().is_empty()
    }

    /// Consumes the longest of `symbols` that comes next. Returns whether one did.
    pub fn eat_symbol(&mut self, symbols: &[&str]) -> bool {
        let found = symbols.iter().filter(|symbol| self.remaining_text().starts_with(**symbol));
        let length = found.map(|symbol| symbol.len()).max();
        length.inspect(|length| self.position = self.offset() + length).is_some()
    }

    /// Consumes the next word if it is one of `words`, ignoring case. Returns whether it was.
    pub fn eat_word(&mut self, words: &[&str]) -> bool {
        let is_match = |token: &Token| {
            words.iter().any(|word| word.eq_ignore_ascii_case(token.span.get_text(self.text)))
        };
        self.peek_token()
            .filter(is_match)
            .inspect(|token| self.position = token.span.end())
            .is_some()
    }

    /// Parses a name, with or without quotes.
    pub fn parse_name(&mut self) -> Option<(Name, Span)> {
        let Token { kind, span } = self.peek_token()?;
        let name = match kind {
            TokenKind::Name => span,
            TokenKind::Quoted => span.strip_quotes(self.text),
            _ => return None,
        };
        self.position = span.end();
        Some((normalize_name(name.get_text(self.text)).into(), span))
    }

    pub fn parse_value(&mut self) -> Result<Value, AnswerParseError> {
        let brackets = std::iter::from_fn(|| self.eat_symbol(&["("]).then_some(())).count();
        let value = if self.eat_word(&["true", "tt"]) {
            Value::Bool(true)
        } else if self.eat_word(&["false", "ff"]) {
            Value::Bool(false)
        } else {
            let sign = if self.eat_symbol(&MINUS_SIGNS) {
                LiteralSign::Negative
            } else {
                LiteralSign::Positive
            };
            let digits = self.peek_token().filter(|token| token.kind == TokenKind::Integer);
            let digits =
                digits.ok_or_else(|| self.build_expected_error(ExpectedAnswerPart::Value))?.span;
            self.position = digits.end();
            let integer = IntegerLiteral { sign, digits }.parse_value(self.text);
            integer
                .map_err(|error| {
                    AnswerParseError::from_syntax_error(error, AnswerFragment::Literal)
                })?
                .into()
        };
        (0..brackets).try_for_each(|_| self.expect_closer(")"))?;
        Ok(value)
    }

    pub fn expect_closer(&mut self, closer: &'static str) -> Result<(), AnswerParseError> {
        if self.eat_symbol(&[closer]) {
            Ok(())
        } else {
            Err(self.build_expected_error(ExpectedAnswerPart::Closer(closer)))
        }
    }

    /// Fails unless only an optional `;` or `.` remains.
    pub fn expect_end(mut self) -> Result<(), AnswerParseError> {
        self.eat_symbol(&[";", "."]);
        if self.is_at_end() {
            Ok(())
        } else {
            Err(self.build_expected_error(ExpectedAnswerPart::End))
        }
    }

    pub fn build_expected_error(&self, expected: ExpectedAnswerPart) -> AnswerParseError {
        let span =
            self.peek_token().map_or(Span::new(self.position, self.position), |token| token.span);
        AnswerParseError::from_expected(expected, span)
    }

    fn peek_token(&self) -> Option<Token> {
        Lexer::from_offset(self.text, self.position).next()
    }

    fn remaining_text(&self) -> &'a str {
        self.text[self.position..]
            .trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}')
    }
}
