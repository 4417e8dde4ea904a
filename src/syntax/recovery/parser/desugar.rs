//! Desugars assignments whose value has `c ? a : b`, `++` or `--` into an `if` or several
//! statements.

use super::{
    AssignmentOperator, COLON, DiagnosticId, RecoveredExpression, RecoveryParser, RecoveryResult,
    StatementPosition,
};
use crate::syntax::TokenKind::{Close, Open, Operator};
use crate::syntax::{
    Bracket, ForeignConstruct, Keyword, LexErrorKind, Precedence, StaticType, SyntaxErrorKind,
    TypeContext,
};

/// The right-hand side of an assignment.
pub(super) enum AssignedValue {
    Expression(RecoveredExpression),
    Ternary(RecoveredExpression, Box<AssignedValue>, Box<AssignedValue>),
}

/// Whether `error_kind` reports an expression that PFL can only express as a statement.
pub(super) fn requires_desugaring(error_kind: SyntaxErrorKind) -> bool {
    matches!(
        error_kind,
        SyntaxErrorKind::Lexical(LexErrorKind::CompoundAssignment)
            | SyntaxErrorKind::Foreign(ForeignConstruct::ConditionalExpression)
    )
}

impl RecoveryParser<'_> {
    /// Merges the errors of an assignment with a ternary or an increment into one, whose fix is the
    /// desugared assignment.
    pub(super) fn report_desugared_assignment(
        &mut self,
        first: usize,
        assignment_operator: AssignmentOperator,
        right: &AssignedValue,
        diagnostic_id: Option<DiagnosticId>,
        position: StatementPosition,
    ) -> Option<DiagnosticId> {
        let tokens = self.tokens;
        let statements = self.desugar_assignment(first, assignment_operator, right);
        let edits = statements
            .filter(|_| !matches!(assignment_operator, AssignmentOperator::Unsupported(_)))
            .map(|statement_texts| self.replace_statements(first, &statement_texts, position));
        self.record_assignment(first, None);
        // The ternary or increment is the only error, and its fix also corrects the assignment
        // operator.
        if let Some(DiagnosticId(index)) = diagnostic_id
            .filter(|_| !matches!(assignment_operator, AssignmentOperator::Unsupported(_)))
        {
            self.diagnostics.remove(index);
        }
        let start = tokens.get_span(first).start();
        let inside = self
            .diagnostics
            .iter()
            .enumerate()
            .rev()
            .take_while(|(_, diagnostic)| diagnostic.error.span.start() >= start);
        let indices: Vec<_> = inside
            .filter(|(_, diagnostic)| requires_desugaring(diagnostic.error.kind))
            .map(|(index, _)| index)
            .collect();
        let (&earliest, later) = indices.split_last()?;
        later.iter().for_each(|&index| drop(self.diagnostics.remove(index)));
        self.attach_fix(DiagnosticId(earliest), |_| edits);
        Some(DiagnosticId(earliest))
    }

    /// Returns the PFL statements that assign `right` to the variable at token `first`, or `None`
    /// if the evaluation order is uncertain.
    pub(super) fn desugar_assignment(
        &self,
        first: usize,
        assignment_operator: AssignmentOperator,
        right: &AssignedValue,
    ) -> Option<Vec<String>> {
        let (tokens, name) = (self.tokens, self.tokens.get_text(first));
        let assign = |value: RecoveredExpression| match assignment_operator {
            AssignmentOperator::Compound(operator) => {
                let operand = self.format_right_operand(value, operator.precedence());
                format!("{name} := {name} {} {operand}", operator.spelling())
            }
            _ => format!("{name} := {}", self.get_expression_text(value)),
        };
        match (right, &self.clause.increments[..]) {
            (_, []) => Some(vec![self.format_ternary(right, &assign)]),
            (&AssignedValue::Expression(value), &[increment]) => {
                // In other languages, `and` and `or` short-circuit.
                let is_safe = (first..self.position)
                    .filter(|&index| {
                        tokens.get_text(index) == tokens.get_text(increment.name_index)
                    })
                    .count()
                    == 1
                    && value.precedence > Precedence::And;
                let text = assign(value).replacen(
                    tokens.get_range_text(increment.first, increment.end),
                    tokens.get_text(increment.name_index),
                    1,
                );
                let mut statements = vec![text, self.format_increment(increment)];
                statements.rotate_left(usize::from(increment.first < increment.name_index));
                is_safe.then_some(statements)
            }
            _ => None,
        }
    }

    fn format_ternary(
        &self,
        right: &AssignedValue,
        assign: &dyn Fn(RecoveredExpression) -> String,
    ) -> String {
        match right {
            AssignedValue::Expression(value) => assign(*value),
            AssignedValue::Ternary(test, consequent, alternative) => {
                let [consequent, alternative] =
                    [consequent, alternative].map(|arm| self.format_ternary(arm, assign));
                format!(
                    "if {} then {consequent} else {alternative}",
                    self.get_expression_text(*test)
                )
            }
        }
    }

    /// Parses an expression, `c ? a : b`, `if c then a else b` or `a if c else b`.
    pub(super) fn parse_assigned_value(&mut self) -> RecoveryResult<AssignedValue> {
        let (tokens, error_kind) =
            (self.tokens, SyntaxErrorKind::Foreign(ForeignConstruct::ConditionalExpression));
        if self.is_parenthesized_ternary() {
            self.position += 1;
            let right = self.parse_nested(Self::parse_assigned_value)?;
            return if self.eat_token(Close(Bracket::Round)) {
                Ok(right)
            } else {
                Err(self.error_at_token(error_kind))
            };
        }
        let marker = self.error_at_token(error_kind);
        let (marker, test, consequent) = if self.eat_word("if") {
            let test = self.parse_expression()?;
            self.eat_word("then").ok_or(marker)?;
            (marker, test, self.parse_nested(Self::parse_assigned_value)?)
        } else {
            let value = self.parse_expression()?;
            let marker = self.error_at_token(error_kind);
            let has_else = |end| tokens.is_keyword(end, Keyword::Else);
            if self.eat_word("?") {
                (marker, value, self.parse_nested(Self::parse_assigned_value)?)
            } else if tokens.get_text_on_same_line(self.position) == "if"
                && self.find_expression_end(self.position + 1).is_some_and(has_else)
            {
                self.position += 1;
                (marker, self.parse_expression()?, AssignedValue::Expression(value))
            } else {
                return Ok(AssignedValue::Expression(value));
            }
        };
        (self.eat_word("else") || self.eat_token(COLON)).ok_or(marker)?;
        self.check_type_with_fix(test, StaticType::Boolean, TypeContext::Condition);
        self.diagnostics.push(marker.into());
        Ok(AssignedValue::Ternary(
            test,
            Box::new(consequent),
            Box::new(self.parse_nested(Self::parse_assigned_value)?),
        ))
    }

    fn is_parenthesized_ternary(&self) -> bool {
        let tokens = self.tokens;
        let closer =
            tokens.find_closer(self.position).filter(|_| self.peek_kind() == Open(Bracket::Round));
        closer.is_some_and(|closer| {
            let inside = std::iter::successors(Some(self.position + 1), |&index| {
                Some(tokens.skip_group(index))
            });
            let mut inside = inside.take_while(|&index| index < closer);
            !matches!(tokens.get_kind(closer + 1), Operator(_))
                && inside.any(|index| matches!(tokens.get_text(index), "?" | "if"))
        })
    }
}
