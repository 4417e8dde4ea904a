//! Machine instructions among statements.

use super::{COLON, RecoveryParser};
use crate::syntax::TokenKind::{Close, Name, Operator, Semicolon};
use crate::syntax::recovery::{TextEdit, instruction_lists};
use crate::syntax::{BinaryOperator, Mnemonic, SyntaxErrorKind};

impl RecoveryParser<'_> {
    pub(super) fn parse_instruction_list(&mut self) {
        let first = self.position;
        self.position =
            self.tokens.find_closer(first).map_or(self.tokens.token_count(), |closer| closer + 1);
        self.bracket_balance -=
            (first..self.position).map(|index| self.tokens.get_depth_delta(index)).sum::<isize>();
        self.diagnostics.extend(instruction_lists::collect_errors(
            self.tokens,
            first,
            self.position,
        ));
    }

    pub(super) fn is_machine_code(&self) -> bool {
        let (word, next) = (self.peek_text(), self.tokens.get_kind(self.position + 1));
        let is_instruction = Mnemonic::from_name(word).or(Mnemonic::from_book_name(word)).is_some();
        let is_value =
            self.is_at_input_end(self.position + 1) || self.peek_kind() != Name && next != COLON;
        let is_operand = matches!(next, Operator(operator) if operator != BinaryOperator::Minus);
        (is_instruction || word == "ε")
            && !self.is_variable(self.position)
            && !is_value
            && !is_operand
    }

    /// Parses instructions without square brackets. Those are valid only in the book's notation, as
    /// the whole text.
    pub(super) fn parse_bare_instructions(&mut self) {
        let (tokens, first, word) = (self.tokens, self.position, self.peek_text());
        let is_terminator = |&index: &usize| matches!(tokens.get_kind(index), Semicolon | Close(_));
        self.position =
            tokens.iter_same_depth(first).find(is_terminator).unwrap_or(tokens.token_count());
        let diagnostics = instruction_lists::collect_errors(tokens, first, self.position);
        let is_outside_list = match diagnostics.first() {
            Some(diagnostic) => {
                matches!(diagnostic.error.kind, SyntaxErrorKind::InstructionOutsideList(_))
            }
            None => first > 0 || !self.is_at_input_end(self.position),
        };
        match Mnemonic::from_name(word).or(Mnemonic::from_book_name(word)) {
            Some(mnemonic) if is_outside_list => {
                let code = tokens.get_range_span(first, self.position);
                let edits = [
                    TextEdit::insert_text(code.start(), "["),
                    TextEdit::insert_text(code.end(), "]"),
                ];
                self.report_with_fix(
                    SyntaxErrorKind::InstructionOutsideList(mnemonic),
                    tokens.get_span(first),
                    edits,
                );
            }
            _ => self.diagnostics.extend(diagnostics),
        }
    }
}
