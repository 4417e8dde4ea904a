//! Type checks during recovery. Unlike the main type checker, they use the types of earlier
//! assignments to variables.

use super::{RecoveredExpression, RecoveryParser};
use crate::syntax::TokenKind::{Integer, Name, Open};
use crate::syntax::recovery::TextEdit;
use crate::syntax::typecheck::get_operator_signature;
use crate::syntax::{
    BinaryOperator, Bracket, OperatorSignature, Precedence, StaticType, SyntaxError,
    SyntaxErrorKind, TypeContext,
};

impl RecoveryParser<'_> {
    pub(super) fn get_variable_info(&self, index: usize) -> RecoveredExpression {
        let value_type = self
            .variables
            .get(self.tokens.get_text(index))
            .and_then(|variable| variable.value_type);
        RecoveredExpression {
            first: index,
            end: index + 1,
            value_type,
            precedence: Precedence::Minus,
        }
    }

    /// If `value` is one token inside any number of parentheses, returns the index of that token.
    fn find_single_token(&self, value: RecoveredExpression) -> Option<usize> {
        let inside = (value.first..value.end)
            .find(|&index| self.tokens.get_kind(index) != Open(Bracket::Round))?;
        (inside - value.first == value.end - 1 - inside && value.precedence == Precedence::Minus)
            .then_some(inside)
            .filter(|&index| {
                (index + 1..value.end).all(|later| self.tokens.get_depth_delta(later) < 0)
            })
    }

    pub(super) fn is_variable_reference(&self, value: RecoveredExpression) -> bool {
        self.find_single_token(value).is_some_and(|index| self.tokens.get_kind(index) == Name)
    }

    /// Checks the operands of the operator at `operator_index`, and returns the result type.
    pub(super) fn check_binary_operands(
        &mut self,
        operator: BinaryOperator,
        operator_index: usize,
        left: RecoveredExpression,
        right: RecoveredExpression,
    ) -> StaticType {
        let OperatorSignature { operand_type: operands, result_type: result } =
            get_operator_signature(operator);
        let consumer = TypeContext::Operator(operator);
        match (operands, left.value_type, right.value_type) {
            // Only `&&` and `||` get C's conversion: `&` on integers is bitwise, and `x and y > 0`
            // may compare both variables.
            (Some(expected), ..)
                if matches!(self.tokens.get_text(operator_index), "&&" | "||")
                    && !self.is_equality_alternative(operator, right) =>
            {
                self.check_type_with_fix(left, expected, consumer);
                self.check_type_with_fix(right, expected, consumer);
            }
            (Some(expected), ..) => {
                match self
                    .clause
                    .comparison_subject
                    .filter(|_| self.is_equality_alternative(operator, right))
                {
                    Some(subject) => {
                        let span = self.tokens.get_range_span(right.first, right.end);
                        let repeat_subject = TextEdit::insert_text(
                            span.start(),
                            format!("{} == ", self.get_expression_text(subject)),
                        );
                        self.report_with_fix(
                            SyntaxErrorKind::TypeMismatch { context: consumer, expected },
                            span,
                            [repeat_subject],
                        );
                    }
                    None => [left, right]
                        .into_iter()
                        .for_each(|operand| self.check_type(operand, expected, consumer)),
                }
            }
            (None, Some(first), Some(second)) if first != second => {
                let error_kind = SyntaxErrorKind::MixedEquality { operator, left: first };
                let is_certain =
                    !self.is_variable_reference(left) && !self.is_variable_reference(right);
                self.report_type_mismatch(
                    SyntaxError {
                        kind: error_kind,
                        span: self.tokens.get_range_span(left.first, right.end),
                    },
                    is_certain,
                );
            }
            (None, ..) => {}
        }
        result
    }

    /// Whether `right` is the `2` of `x == 1 or 2`.
    fn is_equality_alternative(
        &self,
        operator: BinaryOperator,
        right: RecoveredExpression,
    ) -> bool {
        let follows_equality = self
            .clause
            .comparison_subject
            .is_some_and(|subject| self.tokens.get_text(subject.end) == "==");
        operator == BinaryOperator::Or
            && follows_equality
            && self
                .find_single_token(right)
                .is_some_and(|index| self.tokens.get_kind(index) == Integer)
    }

    /// Checks that `value` has type `expected`. An integer in place of a boolean is fixed as in C:
    /// true unless it is 0.
    pub(super) fn check_type_with_fix(
        &mut self,
        value: RecoveredExpression,
        expected: StaticType,
        consumer: TypeContext,
    ) {
        let tokens = self.tokens;
        if (value.value_type, expected) != (Some(StaticType::Integer), StaticType::Boolean) {
            return self.check_type(value, expected, consumer);
        }
        let (error_kind, span) = (
            SyntaxErrorKind::TypeMismatch { context: consumer, expected },
            tokens.get_range_span(value.first, value.end),
        );
        let is_bracketed = tokens.find_closer(value.first) == Some(value.end - 1);
        let edit = match self
            .find_single_token(value)
            .filter(|&index| tokens.get_kind(index) == Integer)
        {
            Some(index) if tokens.get_text(index) == "1" => {
                TextEdit::replace_span(tokens.get_span(index), "True")
            }
            Some(index) if tokens.get_text(index) == "0" => {
                TextEdit::replace_span(tokens.get_span(index), "False")
            }
            Some(_) => return self.check_type(value, expected, consumer),
            None => TextEdit::insert_text(
                tokens.get_previous_end(value.end - usize::from(is_bracketed)),
                " != 0",
            ),
        };
        self.report_with_fix(error_kind, span, [edit]);
    }

    /// Checks that `value` has type `expected`, and offers no fix.
    pub(super) fn check_type(
        &mut self,
        value: RecoveredExpression,
        expected: StaticType,
        consumer: TypeContext,
    ) {
        if value.value_type.is_some_and(|kind| kind != expected) {
            let span = self.tokens.get_range_span(value.first, value.end);
            let error = SyntaxError {
                kind: SyntaxErrorKind::TypeMismatch { context: consumer, expected },
                span,
            };
            self.report_type_mismatch(error, !self.is_variable_reference(value));
        }
    }

    fn report_type_mismatch(&mut self, error: SyntaxError, is_certain: bool) {
        if is_certain {
            self.diagnostics.push(error.into());
        } else {
            self.clause.deferred_type_error.get_or_insert(error);
        }
    }
}
