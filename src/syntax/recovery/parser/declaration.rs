//! Variable declarations, with or without a type.

use super::desugar::{AssignedValue, requires_desugaring};
use super::{
    AssignmentOperator, COLON, DiagnosticId, RecoveryParser, RecoveryResult, StatementPosition,
};
use crate::syntax::TokenKind::{Comma, Name, Semicolon};
use crate::syntax::recovery::foreign_words::{is_in_word_list, is_type_name};
use crate::syntax::recovery::{TextEdit, indentation};
use crate::syntax::{ForeignConstruct, SyntaxError, SyntaxErrorKind};

impl RecoveryParser<'_> {
    /// Whether an annotation such as `x, y: integer` or `x :: Int` starts at the current token.
    pub(super) fn is_type_annotation(&self) -> bool {
        self.peek_kind() == Name
            && self.find_annotation_end(self.find_name_list_end(self.position, ",")).is_some()
    }

    /// If an annotation such as `: integer` starts at `index`, returns the index of the token after
    /// it.
    pub(super) fn find_annotation_end(&self, index: usize) -> Option<usize> {
        let tokens = self.tokens;
        let colons =
            (index..index + 2).take_while(|&candidate| tokens.get_kind(candidate) == COLON).count();
        let word = index + colons + usize::from(is_in_word_list(tokens.get_text(index), "as"));
        is_type_name(tokens.get_text_on_same_line(word)).then_some(word + 1)
    }

    /// Parses a declaration such as `int x = 5, y`. Its fix keeps only the assignments.
    pub(super) fn parse_declaration(
        &mut self,
        position: StatementPosition,
    ) -> RecoveryResult<Option<DiagnosticId>> {
        let (tokens, first) = (self.tokens, self.position);
        let is_modifier = |parser: &Self| {
            parser.classify_foreign_word(parser.position) == Some(ForeignConstruct::Declaration)
                && tokens.get_kind(parser.position + 1) == Name
        };
        let error = match self.classify_foreign_word(first) {
            Some(kind) => self.error_at_token(SyntaxErrorKind::Foreign(kind)),
            None => SyntaxError {
                kind: SyntaxErrorKind::TypeAnnotation,
                span: tokens.get_span(self.find_name_list_end(first, ",")),
            },
        };
        while is_modifier(self) {
            self.position += 1;
        }
        match (tokens.get_text(self.position + 1), self.position > first) {
            ("[", _) => {
                return Err(SyntaxError {
                    kind: SyntaxErrorKind::Foreign(ForeignConstruct::Array),
                    span: tokens.get_span(self.position + 1),
                });
            }
            ("(", true) => {
                return Err(self.error_at_token(SyntaxErrorKind::Foreign(ForeignConstruct::Call)));
            }
            (_, false) if error.kind != SyntaxErrorKind::TypeAnnotation => return Err(error),
            _ => {}
        }
        let diagnostic_id = self.report_error(error.kind, error.span);
        let (mut statements, mut is_shadowing, mut has_shared_initializer) =
            (Vec::new(), false, false);
        let (start, mut uninitialized) = (self.position, Vec::new());
        loop {
            let name = self.position;
            self.position = self.find_annotation_end(name + 1).unwrap_or(name + 1);
            // An inner declaration shadows the outer variable, which PFL cannot express.
            is_shadowing |= name > first
                && self
                    .variables
                    .get(tokens.get_text(name))
                    .is_some_and(|outer| outer.depth < self.depth);
            if let "=" | ":=" | "<" | "to" | "←" = self.peek_text() {
                // Languages differ on which variables `var a, b = 1` initializes.
                has_shared_initializer |= name > start
                    && statements.is_empty()
                    && !is_type_name(tokens.get_text(start - 1));
                self.position = self
                    .match_assignment_operator(self.position)
                    .map_or(self.position + 1, |(_, after)| after);
                let value = self.position;
                statements.extend(self.parse_initializer(name)?);
                // In `int x = x + 1`, `x` can only be the outer variable.
                is_shadowing &= (value..self.position)
                    .all(|index| tokens.get_text(index) != tokens.get_text(name));
            } else {
                uninitialized.push(name);
            }
            let has_next_name =
                self.peek_kind() == Comma && tokens.get_kind(self.position + 1) == Name;
            if !has_next_name {
                break;
            }
            self.position += 1;
        }
        // Some languages initialize a declared variable to 0, but PFL would leave it unset.
        let is_unambiguous = |parser: &Self| {
            !is_shadowing
                && !uninitialized.iter().any(|&index| parser.is_read_before_assignment(index))
        };
        if !statements.is_empty() {
            self.attach_fix(diagnostic_id, |parser| {
                (is_unambiguous(parser) && !has_shared_initializer)
                    .then(|| parser.replace_statements(first, &statements, position))
            });
            return Ok(Some(diagnostic_id));
        }
        if !self.is_statement_end(self.position) {
            self.diagnostics.pop();
            return Err(error);
        }
        let end = self.position + usize::from(self.peek_kind() == Semicolon);
        // Removing a declaration that is a body would make the next statement the body.
        let is_body = position == StatementPosition::Body
            && !indentation::is_indented_under_header(tokens, first - 1, end);
        let edit = if is_body {
            TextEdit::replace_span(tokens.get_range_span(first, end), "skip;")
        } else {
            tokens.remove_range(first, end)
        };
        self.attach_fix(diagnostic_id, |parser| is_unambiguous(parser).then_some([edit]));
        Ok(Some(diagnostic_id))
    }

    /// Whether the rest of the text reads the variable at token `name` before assigning it.
    fn is_read_before_assignment(&self, name: usize) -> bool {
        let tokens = self.tokens;
        let is_reference = |&index: &usize| tokens.get_text(index) == tokens.get_text(name);
        let Some(next) = (self.position..tokens.token_count()).find(is_reference) else {
            return false;
        };
        match self.match_assignment_operator(next + 1) {
            Some((AssignmentOperator::Standard | AssignmentOperator::Foreign, value)) => (value
                ..tokens.token_count())
                .take_while(|&index| {
                    !self.is_statement_end(index) && !tokens.is_body_keyword(index)
                })
                .any(|index| is_reference(&index)),
            _ => true,
        }
    }

    /// Parses the initializer of the variable at token `name`, and returns the equivalent PFL
    /// statements. A ternary or an increment is desugared; other errors are left for later.
    fn parse_initializer(&mut self, name: usize) -> RecoveryResult<Vec<String>> {
        let diagnostic_count = self.diagnostics.len();
        self.clause.increments.clear();
        let right = self.parse_assigned_value()?;
        self.check_nested_assignment(&right);
        self.record_assignment(
            name,
            if let AssignedValue::Expression(value) = right { value.value_type } else { None },
        );
        let statements = self.desugar_assignment(name, AssignmentOperator::Standard, &right);
        let mut inner_diagnostics = self.diagnostics.split_off(diagnostic_count);
        inner_diagnostics.retain(|diagnostic| {
            statements.is_none() || !requires_desugaring(diagnostic.error.kind)
        });
        self.diagnostics.extend(inner_diagnostics);
        Ok(statements
            .unwrap_or_else(|| vec![self.tokens.get_range_text(name, self.position).into()]))
    }
}
