//! The grammars of answers to practice questions.
//!
//! ```text
//! code answer      = list { list } | [ inst { "," inst } [ "," ] ] | book code
//! statement answer = program, in which an abbreviation is also a statement
//! ```
//!
//! *Informal code* also allows any letter case and the book's names in a list, a variable without
//! quotes, and commas in place of the colons of book code.

use super::{ParseResult, Parser};
use crate::syntax::ast::{Ast, AstItem, StatementKind};
use crate::syntax::form::FormTable;
use crate::syntax::{Bracket, Lexer, Mnemonic, Span, TokenKind};

/// Parses `text` as exact code, or else as informal code. If both fail, returns the later error.
pub fn parse_code_answer(text: &str) -> ParseResult<Ast> {
    let parse = |accepts_informal_code| -> ParseResult<Ast> {
        let mut parser = Parser { accepts_informal_code, ..Parser::new(text, FormTable::NONE) };
        if parser.is_at(TokenKind::Open(Bracket::Square)) {
            parser.parse_program()?;
        } else {
            let list = parser.parse_list_contents()?;
            parser.ast.items.push(AstItem::InstructionList(list));
        }
        Ok(parser.ast)
    };
    let exact_error = match parse(false) {
        Ok(ast) => return Ok(ast),
        Err(error) => error,
    };
    parse(true).map_err(|informal_error| {
        let is_later = informal_error.span.start() > exact_error.span.start();
        if is_later { informal_error } else { exact_error }
    })
}

/// Parses all of `text` from `offset` as a program. A name for which `is_statement_name` returns
/// true is a statement metavariable, unless it is assigned.
pub fn parse_statement_answer(
    text: &str,
    offset: usize,
    forms: &FormTable,
    is_statement_name: &dyn Fn(&str) -> bool,
) -> ParseResult<Ast> {
    let lexer = Lexer::from_offset(text, offset);
    let mut parser = Parser {
        is_statement_name: Some(is_statement_name),
        ..Parser::from_lexer(text, lexer, forms)
    };
    parser.previous.span = Span::new(offset, offset);
    parser.parse_program().map(|()| parser.ast)
}

impl Parser<'_> {
    /// Whether the token `distance` after the current one, or the first after any opening
    /// parentheses there, abbreviates a statement.
    pub(super) fn has_statement_name_at(&self, distance: usize) -> bool {
        let Some(is_statement_name) = self.is_statement_name else { return false };
        let mut tokens = self.iter_lookahead().skip(distance);
        let first = tokens.find(|token| token.kind != TokenKind::Open(Bracket::Round));
        first.is_some_and(|token| {
            token.kind == TokenKind::Name && is_statement_name(token.span.get_text(self.text))
        }) && tokens.next().is_none_or(|token| token.kind != TokenKind::Assign)
    }

    /// Parses an abbreviation. As after a statement in parentheses, the `;` is optional.
    pub(super) fn parse_statement_name(&mut self) -> StatementKind {
        let name = self.next_token();
        self.consume_token(TokenKind::Semicolon);
        StatementKind::Metavariable(name)
    }

    /// Returns the mnemonic that the current token spells in informal code. A hyphen directly
    /// after it marks book code, where `PUSH-1` pushes 1, so that returns `None`.
    pub(super) fn find_informal_mnemonic(&self) -> Option<Mnemonic> {
        if !self.accepts_informal_code || self.text[self.current.span.end()..].starts_with('-') {
            return None;
        }
        let word = self.current.span.get_text(self.text);
        let mut mnemonics = Mnemonic::ALL.into_iter();
        let in_any_case = mnemonics.find(|mnemonic| mnemonic.name().eq_ignore_ascii_case(word));
        in_any_case.or_else(|| Mnemonic::from_book_name(word))
    }

    /// Consumes a comma that stands for a colon in informal book code. Inside parentheses, a comma
    /// separates the arguments of `BRANCH` or `LOOP`.
    pub(super) fn consume_informal_separator(&mut self) -> bool {
        self.accepts_informal_code
            && self.open_brackets.iter().all(|(bracket, _)| *bracket != Bracket::Round)
            && self.consume_token(TokenKind::Comma)
    }
}
