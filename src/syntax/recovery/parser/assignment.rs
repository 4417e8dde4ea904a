//! Assignments, in PFL's syntax and in that of other languages.

use super::desugar::AssignedValue;
use super::{
    AssignmentOperator, COLON, DiagnosticId, IncrementOperation, RecoveredExpression,
    RecoveryParser, RecoveryResult, StatementPosition, VariableInfo,
};
use crate::base::limits::MAX_NESTING_DEPTH;
use crate::syntax::TokenKind::{Assign, Close, Comma, Name};
use crate::syntax::recovery::TextEdit;
use crate::syntax::recovery::foreign_words::is_in_word_list;
use crate::syntax::{
    BinaryOperator, Bracket, ForeignConstruct, LexErrorKind, Precedence, Span, StaticType,
    SyntaxErrorKind,
};

const COMPOUND_ASSIGNMENT_ERROR: SyntaxErrorKind =
    SyntaxErrorKind::Lexical(LexErrorKind::CompoundAssignment);

impl RecoveryParser<'_> {
    /// Returns the assignment operator that starts at `token_index`, and the index of the token
    /// after it.
    pub(super) fn match_assignment_operator(
        &self,
        token_index: usize,
    ) -> Option<(AssignmentOperator, usize)> {
        let tokens = self.tokens;
        let (operator, length) =
            match (tokens.get_text(token_index), tokens.get_text_on_same_line(token_index + 1)) {
                (":" | ":=" | ";" | "==", "=") | ("=", ":") | (":", ":=") => {
                    (AssignmentOperator::Foreign, 2)
                }
                ("<", "-") if tokens.is_adjacent_to_next(token_index) => {
                    (AssignmentOperator::Foreign, 2)
                }
                ("=" | "==", _) => (AssignmentOperator::Foreign, 1),
                ("+=", _) => (AssignmentOperator::Compound(BinaryOperator::Plus), 1),
                ("-=", _) => (AssignmentOperator::Compound(BinaryOperator::Minus), 1),
                ("*=", _) => (AssignmentOperator::Compound(BinaryOperator::Times), 1),
                ("/=", _) => (AssignmentOperator::Unsupported(LexErrorKind::Division), 1),
                ("+", "=" | ":=") => (AssignmentOperator::Compound(BinaryOperator::Plus), 2),
                ("-", "=" | ":=") => (AssignmentOperator::Compound(BinaryOperator::Minus), 2),
                ("*", "=" | ":=") => (AssignmentOperator::Compound(BinaryOperator::Times), 2),
                ("&" | "&&", "=" | ":=") => (AssignmentOperator::Compound(BinaryOperator::And), 2),
                ("|" | "||", "=" | ":=") => (AssignmentOperator::Compound(BinaryOperator::Or), 2),
                ("/" | "//", "=" | ":=") => {
                    (AssignmentOperator::Unsupported(LexErrorKind::Division), 2)
                }
                ("%", "=" | ":=") => (AssignmentOperator::Unsupported(LexErrorKind::Remainder), 2),
                ("**" | "^", "=" | ":=") => {
                    (AssignmentOperator::Unsupported(LexErrorKind::Power), 2)
                }
                _ if tokens.get_kind(token_index) == Assign => (AssignmentOperator::Standard, 1),
                (":", next) if !next.is_empty() && tokens.get_kind(token_index + 2) != COLON => {
                    (tokens.get_kind(token_index + 1).is_atom()
                        && !self.is_unbound_identifier(token_index + 1))
                    .then_some((AssignmentOperator::Foreign, 1))?
                }
                _ => return None,
            };
        Some((operator, token_index + length))
    }

    pub(super) fn starts_assignment(&self, token_index: usize) -> bool {
        let tokens = self.tokens;
        let is_target = || {
            let names = self
                .find_name_list_end(token_index, ",")
                .max(self.find_name_list_end(token_index, "-"));
            let is_pascal_step = is_in_word_list(tokens.get_text(token_index), "inc dec")
                && tokens.get_text(token_index + 1) == "(";
            is_pascal_step
                || names > token_index + 1 && matches!(tokens.get_text(names), "=" | ":=")
                || self.match_assignment_operator(token_index + 1).is_some()
        };
        self.match_increment(token_index).is_some_and(|increment| {
            self.is_statement_end(increment.end) || tokens.get_text(increment.end) == "{"
        }) || tokens.get_kind(token_index) == Name && is_target()
    }

    /// Returns the index of the token after the identifiers from `first` on that `separator` joins.
    pub(super) fn find_name_list_end(&self, first: usize, separator: &str) -> usize {
        let tokens = self.tokens;
        let has_next_name = |token_index: usize| {
            let is_joined = separator != "-"
                || tokens.is_adjacent_to_next(token_index - 1)
                    && tokens.is_adjacent_to_next(token_index);
            tokens.get_text(token_index) == separator
                && tokens.get_kind(token_index + 1) == Name
                && is_joined
        };
        (first + 1..)
            .step_by(2)
            .take(MAX_NESTING_DEPTH)
            .find(|&token_index| !has_next_name(token_index))
            .unwrap_or(first + 1)
    }

    /// Matches `x++`, `x--`, `++x` or `--x` at token `first`.
    pub(super) fn match_increment(&self, first: usize) -> Option<IncrementOperation> {
        let tokens = self.tokens;
        let match_operator = |token_index: usize| match (
            tokens.get_text(token_index),
            tokens.get_text(token_index + 1),
        ) {
            ("++", _) => Some(('+', token_index + 1)),
            ("-", "-") if tokens.is_adjacent_to_next(token_index) => Some(('-', token_index + 2)),
            _ => None,
        };
        if let Some((operator, name)) = match_operator(first) {
            let is_attached = tokens.get_kind(name) == Name && tokens.is_adjacent_to_next(name - 1);
            return is_attached.then_some(IncrementOperation {
                first,
                end: name + 1,
                name_index: name,
                operator,
            });
        }
        let (operator, end) = match_operator(first + 1)
            .filter(|_| tokens.get_kind(first) == Name && !tokens.starts_line(first + 1))?;
        // C parses `x---y` as `x-- - y`.
        let is_subtracted_from = tokens.is_adjacent_to_next(first) && tokens.get_text(end) == "-";
        let is_infix = !tokens.starts_line(end)
            && !is_subtracted_from
            && tokens.get_kind(end).starts_operand()
            && !self.is_foreign_word_or_target(end);
        (!is_infix).then_some(IncrementOperation { first, end, name_index: first, operator })
    }

    fn is_foreign_word_or_target(&self, token_index: usize) -> bool {
        self.classify_foreign_word(token_index).is_some()
            || self.tokens.get_kind(token_index + 1) == Assign
    }

    pub(super) fn format_increment(&self, increment: IncrementOperation) -> String {
        format!("{0} := {0} {1} 1", self.tokens.get_text(increment.name_index), increment.operator)
    }

    /// Records that the variable at token `name` is assigned a value of `value_type`.
    pub(super) fn record_assignment(&mut self, name: usize, value_type: Option<StaticType>) {
        let (name, depth) = (self.tokens.get_text(name), self.depth);
        let variable = self.variables.entry(name).or_insert(VariableInfo { value_type, depth });
        variable.value_type = variable.value_type.filter(|_| variable.value_type == value_type);
        self.assignment_targets.push(name);
    }

    /// Parses a statement that satisfies `starts_assignment`. Returns the error in its form, if
    /// any.
    pub(super) fn parse_assignment(
        &mut self,
        position: StatementPosition,
    ) -> RecoveryResult<Option<DiagnosticId>> {
        let (tokens, first) = (self.tokens, self.position);
        if let Some(increment) = self.match_increment(first) {
            self.position = increment.end;
            self.record_assignment(increment.name_index, Some(StaticType::Integer));
            let edits =
                self.replace_statements(first, &[self.format_increment(increment)], position);
            return Ok(Some(self.report_with_fix(
                COMPOUND_ASSIGNMENT_ERROR,
                self.get_increment_operator_span(increment),
                edits,
            )));
        }
        let Some((operator, value)) = self.match_assignment_operator(first + 1) else {
            return match tokens.get_text(first + 1) {
                "(" => self.parse_pascal_increment(),
                "," => self.parse_parallel_assignment(position),
                _ => self.parse_hyphenated_assignment(),
            };
        };
        let span = tokens.get_range_span(first + 1, value);
        self.position = value;
        let is_chained_target = |token_index| {
            tokens.get_kind(token_index) == Name
                && tokens.get_text(token_index + 1) == tokens.get_text(first + 1)
        };
        if matches!(tokens.get_text(first + 1), "=" | ":=")
            && value == first + 2
            && is_chained_target(value)
        {
            return self.parse_chained_assignment(first, position).map(Some);
        }
        let error_kind = match operator {
            AssignmentOperator::Standard => None,
            AssignmentOperator::Foreign if span.get_text(tokens.text) == "=" => {
                Some(SyntaxErrorKind::EqualsForAssign { name: tokens.get_span(first) })
            }
            AssignmentOperator::Foreign => Some(SyntaxErrorKind::WrongAssign),
            AssignmentOperator::Compound(_) => Some(COMPOUND_ASSIGNMENT_ERROR),
            AssignmentOperator::Unsupported(lex_error) => Some(SyntaxErrorKind::Lexical(lex_error)),
        };
        let diagnostic_id = error_kind.map(|error_kind| self.report_error(error_kind, span));
        let right = self.parse_assigned_value()?;
        self.check_nested_assignment(&right);
        let name = tokens.get_text(first);
        let (AssignedValue::Expression(value), []) = (&right, &self.clause.increments[..]) else {
            return Ok(self.report_desugared_assignment(
                first,
                operator,
                &right,
                diagnostic_id,
                position,
            ));
        };
        let (value, mut edits) = (*value, Vec::new());
        match operator {
            AssignmentOperator::Compound(operator) => {
                let variable = self.get_variable_info(first);
                self.check_binary_operands(operator, first + 1, variable, value);
                edits.push(tokens.replace_with_padding(
                    first + 1,
                    value.first,
                    &format!(":= {name} {}", operator.spelling()),
                ));
                if value.precedence <= operator.precedence() {
                    edits.extend(tokens.parenthesize_range(value.first, value.end));
                }
            }
            _ => edits.push(tokens.replace_with_padding(first + 1, value.first, ":=")),
        }
        self.record_assignment(first, value.value_type);
        if let Some(diagnostic_id) =
            diagnostic_id.filter(|_| !matches!(operator, AssignmentOperator::Unsupported(_)))
        {
            self.attach_fix(diagnostic_id, |_| Some(edits));
        }
        Ok(diagnostic_id)
    }

    /// Reports a second `=` after an assignment with `=`. It may be meant to assign, but PFL would
    /// compare.
    pub(super) fn check_nested_assignment(&mut self, right: &AssignedValue) {
        let (tokens, &AssignedValue::Expression(value)) = (self.tokens, right) else { return };
        let is_equals = |&token_index: &usize| {
            tokens.get_text(token_index) == "=" && tokens.get_previous_kind(token_index) == Name
        };
        if tokens.get_text(value.first - 1) == "="
            && let Some(token_index) = (value.first..value.end).find(is_equals)
        {
            self.report_error(SyntaxErrorKind::ChainedAssignment, tokens.get_span(token_index));
        }
    }

    pub(super) fn get_increment_operator_span(&self, increment: IncrementOperation) -> Span {
        if increment.first == increment.name_index {
            self.tokens.get_range_span(increment.name_index + 1, increment.end)
        } else {
            self.tokens.get_range_span(increment.first, increment.name_index)
        }
    }

    /// Parses `a = b = 0`, from its second identifier on.
    fn parse_chained_assignment(
        &mut self,
        first: usize,
        position: StatementPosition,
    ) -> RecoveryResult<DiagnosticId> {
        let (tokens, symbol) = (self.tokens, self.tokens.get_text(first + 1));
        let diagnostic_id = self.report_error(
            SyntaxErrorKind::ChainedAssignment,
            tokens.get_range_span(first + 1, first + 4),
        );
        while self.peek_kind() == Name && tokens.get_text(self.position + 1) == symbol {
            self.position += 2;
        }
        let value = self.parse_expression()?;
        let (mut statements, mut source) = (Vec::new(), self.get_expression_text(value));
        for name in (first..value.first).step_by(2).rev() {
            statements.push(format!("{} := {source}", tokens.get_text(name)));
            source = tokens.get_text(name);
            self.record_assignment(name, value.value_type);
        }
        self.attach_fix(diagnostic_id, |parser| {
            Some(parser.replace_statements(first, &statements, position))
        });
        Ok(diagnostic_id)
    }

    /// Parses `a, b = 1, 2`. It has a fix if no value reads an earlier target.
    fn parse_parallel_assignment(
        &mut self,
        position: StatementPosition,
    ) -> RecoveryResult<Option<DiagnosticId>> {
        let (tokens, first) = (self.tokens, self.position);
        let names: Vec<_> = (first..self.find_name_list_end(first, ",")).step_by(2).collect();
        let diagnostic_id =
            self.report_error(SyntaxErrorKind::ParallelAssignment, tokens.get_span(first + 1));
        self.position = first + 2 * names.len();
        let mut values = vec![self.parse_expression()?];
        while values.len() < names.len() && self.eat_token(Comma) {
            values.push(self.parse_expression()?);
        }
        names.iter().for_each(|&name| self.record_assignment(name, None));
        self.attach_fix(diagnostic_id, |parser| {
            let is_independent = values.iter().enumerate().all(|(index, value)| {
                let is_read = |&name: &usize| {
                    (value.first..value.end)
                        .any(|token_index| tokens.get_text(token_index) == tokens.get_text(name))
                };
                !names[..index].iter().any(is_read)
            });
            let assign = |(&name, &value)| {
                format!("{} := {}", tokens.get_text(name), parser.get_expression_text(value))
            };
            let statements: Vec<_> = names.iter().zip(&values).map(assign).collect();
            (is_independent && values.len() == names.len())
                .then(|| parser.replace_statements(first, &statements, position))
        });
        Ok(Some(diagnostic_id))
    }

    /// Parses `inc(x)` or `dec(x, 2)`.
    fn parse_pascal_increment(&mut self) -> RecoveryResult<Option<DiagnosticId>> {
        let (tokens, first) = (self.tokens, self.position);
        let (error, name) = (
            self.error_at_token(SyntaxErrorKind::Foreign(ForeignConstruct::Call)),
            tokens.get_text(first + 2),
        );
        self.position += 2;
        self.eat_token(Name).ok_or(error)?;
        let amount = if self.eat_token(Comma) { Some(self.parse_expression()?) } else { None };
        self.eat_token(Close(Bracket::Round)).ok_or(error)?;
        self.record_assignment(first + 2, Some(StaticType::Integer));
        let amount =
            amount.map_or("1".into(), |value| self.format_right_operand(value, Precedence::Sum));
        let symbol = if is_in_word_list(tokens.get_text(first), "inc") { '+' } else { '-' };
        let edits = self.replace_statements(
            first,
            &[format!("{name} := {name} {symbol} {amount}")],
            StatementPosition::Sequence,
        );
        Ok(Some(self.report_with_fix(error.kind, error.span, edits)))
    }

    /// Parses `my-var := 1`. The fix renames every occurrence, since each would be a valid
    /// subtraction.
    fn parse_hyphenated_assignment(&mut self) -> RecoveryResult<Option<DiagnosticId>> {
        let (tokens, first) = (self.tokens, self.position);
        let end = self.find_name_list_end(first, "-");
        let diagnostic_id =
            self.report_error(SyntaxErrorKind::HyphenInName, tokens.get_range_span(first, end));
        self.attach_fix(diagnostic_id, |_| {
            let (name, length) = (tokens.get_range_text(first, end), end - first);
            let uses = (0..tokens.token_count()).filter(|&token_index| {
                tokens.get_range_text(token_index, token_index + length) == name
            });
            let rename = |token_index| {
                TextEdit::replace_span(
                    tokens.get_range_span(token_index, token_index + length),
                    name.replace('-', "_"),
                )
            };
            Some(uses.map(rename).collect::<Vec<_>>())
        });
        self.position = end + 1;
        self.parse_assigned_value().map(|_| None)
    }

    /// Parses `x + 1 := y`, from its operator on.
    pub(super) fn parse_reversed_assignment(
        &mut self,
        left: RecoveredExpression,
    ) -> RecoveryResult<DiagnosticId> {
        let has_unfixed_error = self.diagnostics.last().is_some_and(|last| {
            last.fix.is_none()
                && last.error.span.start() >= self.tokens.get_span(left.first).start()
        });
        let (operator_span, name) = (self.peek_span(), self.position + 1);
        self.position += 1;
        let right = self.parse_expression()?;
        if has_unfixed_error {
            return Ok(DiagnosticId(self.diagnostics.len() - 1));
        }
        let diagnostic_id = self.report_error(SyntaxErrorKind::ReversedAssignment, operator_span);
        if right.end == name + 1 && self.tokens.get_kind(name) == Name {
            self.record_assignment(name, left.value_type);
            let text = format!(
                "{} := {}",
                self.get_expression_text(right),
                self.get_expression_text(left)
            );
            self.attach_fix(diagnostic_id, |parser| {
                Some(parser.replace_statements(left.first, &[text], StatementPosition::Sequence))
            });
        }
        Ok(diagnostic_id)
    }
}
