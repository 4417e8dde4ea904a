//! The sides of an equivalence, and what is given about their conditions.
//!
//! ```text
//! fact        = equivalence { "," equivalence }
//! equivalence = implication { "<->" implication }
//! implication = expression [ "->" implication ]
//! ```

use super::{ParseMode, ParseResult, Parser};
use crate::syntax::ast::{AstItem, ExprId, ExprKind, PrefixOperator};
use crate::syntax::{BinaryOperator, Precedence, TokenKind};

const IMPLIES: [&str; 7] = ["->", "→", "⇒", "⟹", "==>", "=>", "implies "];
const IF_AND_ONLY_IF: [&str; 5] = ["<->", "↔", "⇔", "⟺", "<=>"];

impl Parser<'_> {
    pub(super) fn parse_claim_statements(&mut self) -> ParseResult<()> {
        self.mode = ParseMode::Claim;
        loop {
            let statement = self.parse_infix_statement()?;
            self.ast.items.push(AstItem::Statement(statement));
            while self.consume_token(TokenKind::Semicolon) {}
            if self.is_at(TokenKind::End) {
                return Ok(());
            }
        }
    }

    /// Parses the conditions after `given`. The tree expresses their connectives with `not`, `and`
    /// and `or`.
    pub(super) fn parse_fact_list(&mut self) -> ParseResult<ExprId> {
        let mut conjunction = self.parse_biconditional()?;
        while self.consume_token(TokenKind::Comma) {
            let next = self.parse_biconditional()?;
            conjunction = self.build_binary(BinaryOperator::And, conjunction, next);
        }
        Ok(conjunction)
    }

    pub(super) fn is_at_connective(&self) -> bool {
        self.mode == ParseMode::Fact
            && [&IMPLIES[..], &IF_AND_ONLY_IF]
                .iter()
                .any(|spellings| self.find_symbol_end(spellings).is_some())
    }

    fn parse_biconditional(&mut self) -> ParseResult<ExprId> {
        let mut left = self.parse_implication()?;
        while self.consume_symbol(&IF_AND_ONLY_IF) {
            let right = self.parse_implication()?;
            let [forward, backward] =
                [(left, right), (right, left)].map(|(a, b)| self.build_implication(a, b));
            left = self.build_binary(BinaryOperator::And, forward, backward);
        }
        Ok(left)
    }

    fn parse_implication(&mut self) -> ParseResult<ExprId> {
        let left = self.parse_binary_expression(Precedence::Lowest)?;
        if !self.consume_symbol(&IMPLIES) {
            return Ok(left);
        }
        let right = self.parse_nested(Self::parse_implication)?;
        Ok(self.build_implication(left, right))
    }

    fn build_implication(&mut self, premise: ExprId, conclusion: ExprId) -> ExprId {
        let negated = self.push_expression(
            ExprKind::Prefix(PrefixOperator::Not, premise),
            self.ast[premise].span,
        );
        self.build_binary(BinaryOperator::Or, negated, conclusion)
    }

    fn build_binary(&mut self, operator: BinaryOperator, left: ExprId, right: ExprId) -> ExprId {
        self.push_expression(ExprKind::Binary(operator, left, right), self.ast[left].span)
    }

    /// Returns the end offset of the one of `spellings` that starts at the current token. It may
    /// span several tokens.
    fn find_symbol_end(&self, spellings: &[&str]) -> Option<usize> {
        let start = self.current.span.start();
        spellings
            .iter()
            .find(|spelling| self.text[start..].starts_with(**spelling))
            .map(|spelling| start + spelling.len())
    }

    fn consume_symbol(&mut self, spellings: &[&str]) -> bool {
        let Some(end) = self.find_symbol_end(spellings) else { return false };
        while self.current.span.start() < end {
            self.next_token();
        }
        true
    }
}
