//! Parses instruction lists in the course's notation.

use super::{ParseResult, Parser};
use crate::base::limits::MAX_NESTING_DEPTH;
use crate::syntax::ast::{AstInstruction, AstInstructionKind, InstructionList};
use crate::syntax::{
    BinaryOperator, Bracket, IntegerLiteral, LiteralSign, Mnemonic, Span, SyntaxErrorKind,
    TokenKind,
};

const CLOSE: TokenKind = TokenKind::Close(Bracket::Square);

impl Parser<'_> {
    pub(super) fn parse_instruction_list(&mut self) -> ParseResult<InstructionList> {
        self.open_bracket(Bracket::Square);
        let list = self.parse_list_contents()?;
        self.expect_closing_bracket(Bracket::Square)?;
        Ok(list)
    }

    /// Parses instructions in either notation, up to the end of their list.
    pub(super) fn parse_list_contents(&mut self) -> ParseResult<InstructionList> {
        self.parse_with_book_fallback(Self::parse_instructions, Self::parse_bracketed_book_code)
    }

    /// Whether the current token is `]`, or the end of an answer that omits the outer brackets.
    pub(super) fn is_at_list_end(&self) -> bool {
        self.is_at(CLOSE) || self.is_at(TokenKind::End) && self.open_brackets.is_empty()
    }

    fn parse_instructions(&mut self) -> ParseResult<InstructionList> {
        let mut instructions = Vec::new();
        while !self.is_at_list_end() {
            instructions.push(self.parse_instruction()?);
            if !self.consume_token(TokenKind::Comma) && !self.is_at_list_end() {
                let mut error = self.build_unexpected_error(SyntaxErrorKind::MissingComma);
                if error.kind == SyntaxErrorKind::MissingComma {
                    error.span = self.previous.span.collapse_to_end();
                }
                return Err(error);
            }
        }
        Ok(instructions.into())
    }

    fn parse_instruction(&mut self) -> ParseResult<AstInstruction> {
        let exact = Mnemonic::from_name(self.current.span.get_text(self.text));
        let Some(mnemonic) = exact.or_else(|| self.find_informal_mnemonic()) else {
            return Err(self.build_unexpected_error(SyntaxErrorKind::UnknownInstruction));
        };
        let name = self.next_token();
        let kind = match mnemonic {
            Mnemonic::Push => {
                AstInstructionKind::Push(self.parse_argument(mnemonic, Self::parse_literal)?)
            }
            Mnemonic::Fetch => AstInstructionKind::Fetch(
                self.parse_argument(mnemonic, Self::parse_variable_argument)?,
            ),
            Mnemonic::Store => AstInstructionKind::Store(
                self.parse_argument(mnemonic, Self::parse_variable_argument)?,
            ),
            Mnemonic::Simple(simple) => AstInstructionKind::Simple(simple),
            Mnemonic::Branch | Mnemonic::Loop => {
                let first = self.parse_argument(mnemonic, Self::parse_nested_list)?;
                let second = self.parse_argument(mnemonic, Self::parse_nested_list)?;
                let kind = match mnemonic {
                    Mnemonic::Branch => AstInstructionKind::Branch(first, second),
                    _ => AstInstructionKind::Loop(first, second),
                };
                return Ok(AstInstruction { kind, span: name });
            }
        };
        Ok(AstInstruction { kind, span: name.extend_to(self.previous.span) })
    }

    /// Runs `parse` inside any number of parentheses. Those are counted separately from other
    /// nesting, so that the printed code of the deepest program parses again.
    pub(super) fn parse_argument<T>(
        &mut self,
        mnemonic: Mnemonic,
        parse: fn(&mut Self) -> Option<ParseResult<T>>,
    ) -> ParseResult<T> {
        let mut parenthesis_count = 0;
        while self.is_at(TokenKind::Open(Bracket::Round)) {
            if parenthesis_count == MAX_NESTING_DEPTH {
                return Err(self.build_error_here(SyntaxErrorKind::TooDeep));
            }
            self.open_bracket(Bracket::Round);
            parenthesis_count += 1;
        }
        let value = parse(self).ok_or_else(|| {
            self.build_unexpected_error(SyntaxErrorKind::MissingArgument(mnemonic))
        })??;
        for _ in 0..parenthesis_count {
            self.expect_closing_bracket(Bracket::Round)?;
        }
        Ok(value)
    }

    pub(super) fn parse_literal(&mut self) -> Option<ParseResult<IntegerLiteral>> {
        let is_negative = self.consume_token(TokenKind::Operator(BinaryOperator::Minus));
        let sign = if is_negative { LiteralSign::Negative } else { LiteralSign::Positive };
        self.is_at(TokenKind::Integer)
            .then(|| Ok(IntegerLiteral { sign, digits: self.next_token() }))
    }

    fn parse_variable_argument(&mut self) -> Option<ParseResult<Span>> {
        if self.accepts_informal_code && self.is_at(TokenKind::Name) {
            return Some(Ok(self.next_token()));
        }
        self.is_at(TokenKind::Quoted).then(|| Ok(self.next_token().strip_quotes(self.text)))
    }

    fn parse_nested_list(&mut self) -> Option<ParseResult<InstructionList>> {
        self.is_at(TokenKind::Open(Bracket::Square))
            .then(|| self.parse_nested(Self::parse_instruction_list))
    }
}
