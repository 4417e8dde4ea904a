//! Classifies a complete input.

use super::split_command_name;
use crate::syntax::{ForeignConstruct, Keyword, Lexer, SyntaxErrorKind, TokenKind, test_line};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InputKind<'a> {
    Blank,
    /// Only comments.
    Comment,
    Command {
        word: &'a str,
        argument: &'a str,
    },
    TestLine,
    /// Code that starts with `else`, or with a misspelling of it.
    Else,
    Code,
}

impl<'a> InputKind<'a> {
    pub fn from_text(text: &'a str) -> Self {
        if let Some((word, argument)) = split_command_name(text) {
            return Self::Command { word, argument: argument.trim_start() };
        }
        if test_line::parse_test_lines(text).is_some() {
            return Self::TestLine;
        }
        let first = Lexer::new(text).next_significant_token();
        match first.span.get_text(text) {
            "" if text.trim().is_empty() => Self::Blank,
            "" => Self::Comment,
            _ if first.kind == TokenKind::Keyword(Keyword::Else) => Self::Else,
            word if is_misspelled_else(text) && text.trim() != word => Self::Else,
            _ => Self::Code,
        }
    }
}

/// Whether `line` starts with a word such as `Else` or `elif`, as opposed to a variable of that
/// name.
pub(super) fn is_misspelled_else(line: &str) -> bool {
    let mut lexer = Lexer::new(line);
    let [first, second] = [(); 2].map(|()| lexer.next_significant_token());
    let word = first.span.get_text(line);
    first.kind == TokenKind::Name
        && (word.eq_ignore_ascii_case("else") || is_else_if(word))
        && !matches!(second.kind, TokenKind::Assign | TokenKind::Operator(_))
}

/// Whether `word` is another language's `else if`, such as `elif`.
pub(super) fn is_else_if(word: &str) -> bool {
    SyntaxErrorKind::from_foreign_word(word)
        == Some(SyntaxErrorKind::Foreign(ForeignConstruct::ElseIf))
}
