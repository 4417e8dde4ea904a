//! Parses expressions by precedence climbing. A chain at one precedence is a loop, not a recursion.

use super::{ParseMode, ParseResult, Parser};
use crate::syntax::ast::{Expr, ExprId, ExprKind, PrefixOperator};
use crate::syntax::{
    BinaryOperator, Bracket, IntegerLiteral, Keyword, LiteralSign, Precedence, Span,
    SyntaxErrorKind, TokenKind,
};

impl Parser<'_> {
    pub(super) fn parse_expression(&mut self) -> ParseResult<ExprId> {
        if self.mode == ParseMode::Fact {
            self.parse_fact_list()
        } else {
            self.parse_binary_expression(Precedence::Lowest)
        }
    }

    /// Parses an expression whose binary operators all have a precedence above `min_precedence`.
    pub(super) fn parse_binary_expression(
        &mut self,
        min_precedence: Precedence,
    ) -> ParseResult<ExprId> {
        let mut left = self.parse_operand(min_precedence)?;
        let mut last_precedence = Precedence::Lowest;
        while let TokenKind::Operator(operator) = self.current.kind
            && operator.precedence() > min_precedence
            && !self.is_at_infix_keyword()
            && !self.is_at_connective()
        {
            if last_precedence == Precedence::Comparison && operator.precedence() == last_precedence
            {
                return Err(self.build_error_here(SyntaxErrorKind::ChainedComparison));
            }
            last_precedence = operator.precedence();
            self.next_token();
            let right = self.parse_binary_expression(last_precedence)?;
            left =
                self.push_expression(ExprKind::Binary(operator, left, right), self.ast[left].span);
        }
        Ok(left)
    }

    pub(super) fn parse_operand(&mut self, min_precedence: Precedence) -> ParseResult<ExprId> {
        let start = self.current.span;
        let kind = match self.current.kind {
            TokenKind::Integer => ExprKind::Integer(IntegerLiteral {
                sign: LiteralSign::Positive,
                digits: self.next_token(),
            }),
            TokenKind::Name if !self.has_statement_name_at(0) => {
                ExprKind::Variable(self.next_token())
            }
            TokenKind::Keyword(keyword @ (Keyword::True | Keyword::False)) => {
                self.next_token();
                ExprKind::Boolean(keyword == Keyword::True)
            }
            TokenKind::Operator(BinaryOperator::Minus)
                if self.peek_kind() == TokenKind::Integer =>
            {
                self.next_token();
                ExprKind::Integer(IntegerLiteral {
                    sign: LiteralSign::Negative,
                    digits: self.next_token(),
                })
            }
            TokenKind::Operator(BinaryOperator::Minus) => {
                self.parse_prefix_expression(PrefixOperator::Minus, Precedence::Minus)?
            }
            TokenKind::Keyword(Keyword::Not) if min_precedence > Precedence::Not => {
                return Err(self.build_error_here(SyntaxErrorKind::NotAsOperand));
            }
            TokenKind::Keyword(Keyword::Not) => {
                self.parse_prefix_expression(PrefixOperator::Not, Precedence::Not)?
            }
            TokenKind::Open(Bracket::Round) => return self.parse_nested(Self::parse_parenthesized),
            TokenKind::Open(Bracket::Curly) => {
                return Err(self.build_error_here(SyntaxErrorKind::BracesAroundValue));
            }
            TokenKind::Quoted => {
                return Err(self.build_error_here(SyntaxErrorKind::QuotesOutsideList));
            }
            TokenKind::Open(Bracket::Square) => {
                return Err(self.build_error_here(SyntaxErrorKind::ListInStatement));
            }
            _ => return Err(self.build_unexpected_error(SyntaxErrorKind::MissingValue)),
        };
        Ok(self.push_expression(kind, start))
    }

    fn parse_prefix_expression(
        &mut self,
        prefix: PrefixOperator,
        precedence: Precedence,
    ) -> ParseResult<ExprKind> {
        self.parse_nested(|parser| {
            parser.next_token();
            Ok(ExprKind::Prefix(prefix, parser.parse_binary_expression(precedence)?))
        })
    }

    fn parse_parenthesized(&mut self) -> ParseResult<ExprId> {
        let opener = self.open_bracket(Bracket::Round);
        let inner = self.parse_expression()?;
        let span = opener.extend_to(self.expect_closing_bracket(Bracket::Round)?);
        self.ast.expressions[inner.0 as usize].span = span;
        Ok(inner)
    }

    /// Adds an expression whose span runs from `start` through the previous token.
    pub(super) fn push_expression(&mut self, kind: ExprKind, start: Span) -> ExprId {
        let id = ExprId(self.ast.expressions.len() as u32);
        self.ast.expressions.push(Expr { kind, span: start.extend_to(self.previous.span) });
        id
    }
}
