//! Integer literals, including the formats of other languages, such as `1e6`, `1_000` and `10L`.

use super::RecoveryParser;
use crate::syntax::TokenKind::{Integer, Invalid};
use crate::syntax::recovery::TextEdit;
use crate::syntax::{LexErrorKind, StaticType, SyntaxErrorKind, is_plain_name};

/// The largest exponent for which a literal such as `1e6` is expanded.
const MAX_EXPONENT: usize = 30;

impl RecoveryParser<'_> {
    pub(super) fn parse_number(&mut self) -> Option<StaticType> {
        let (tokens, first, word, span) =
            (self.tokens, self.position, self.peek_text(), self.peek_span());
        let kind = self.peek_kind();
        self.position += 1;
        let Invalid(lex_error) = kind else {
            let is_thousands = |index| {
                tokens.get_kind(index) == Integer && tokens.get_text_on_same_line(index).len() == 3
            };
            while word.len() <= 3
                && is_thousands(self.position)
                && tokens.get_text(first + 1).starts_with('0')
            {
                self.position += 1;
            }
            if self.position > first + 1 {
                let span = tokens.get_range_span(first, self.position);
                self.report_with_fix(
                    SyntaxErrorKind::NumberFormat,
                    span,
                    [TextEdit::replace_span(
                        span,
                        span.get_text(tokens.text).split_whitespace().collect::<String>(),
                    )],
                );
            }
            return Some(StaticType::Integer);
        };
        let (digits, rest) = word.split_at(word.find(|c: char| !c.is_ascii_digit()).unwrap_or(0));
        let zeros = rest
            .strip_prefix(['e', 'E'])
            .and_then(|exponent| exponent.parse().ok())
            .filter(|&exponent| exponent <= MAX_EXPONENT);
        let (error_kind, replacement) = match lex_error {
            LexErrorKind::DigitStartsName
                if self.names.contains(rest) || self.variables.contains_key(rest) =>
            {
                (
                    SyntaxErrorKind::Lexical(lex_error),
                    is_plain_name(rest).then(|| format!("{digits} * {rest}")),
                )
            }
            LexErrorKind::DigitStartsName if let Some(zeros) = zeros => {
                (SyntaxErrorKind::NumberFormat, Some(digits.to_owned() + &"0".repeat(zeros)))
            }
            LexErrorKind::DigitStartsName
                if matches!(&*rest.to_lowercase(), "l" | "ll" | "u" | "ul" | "ull") =>
            {
                (SyntaxErrorKind::NumberFormat, Some(digits.into()))
            }
            LexErrorKind::DigitStartsName
                if rest.chars().all(|c| c.is_ascii_digit() || matches!(c, '_' | '\'')) =>
            {
                (SyntaxErrorKind::NumberFormat, Some(word.replace(['_', '\''], "")))
            }
            // With three zeros, the point may be a thousands separator.
            LexErrorKind::Fraction if matches!(rest, ".0" | ".00") => {
                (SyntaxErrorKind::NumberFormat, Some(digits.into()))
            }
            _ => (SyntaxErrorKind::Lexical(lex_error), None),
        };
        let diagnostic_id = self.report_error(error_kind, span);
        self.attach_fix(diagnostic_id, |_| Some([TextEdit::replace_span(span, replacement?)]));
        Some(StaticType::Integer)
    }
}
