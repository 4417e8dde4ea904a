//! An owned syntax tree that can be mutated, unlike the parser's, whose nodes are spans of the
//! text. It preserves explicit parentheses.

mod from_term;
mod lowering;
mod nodes;
mod printer;

pub use nodes::{EditableExpr, EditableProgram, EditableStatement, LoopKind};
pub use printer::TokenSpacing;

use crate::compiler::compile_text;
use crate::syntax::ast::{self as parsed, ExprId, ExprKind, StatementKind};
use crate::syntax::form::Instruction;
use crate::syntax::{Bracket, Lexer, LiteralSign, Span, TokenKind, parse_core_program};

impl EditableProgram {
    /// Returns `None` unless `text` is a sequence of statements or one instruction list.
    pub fn parse(text: &str) -> Option<Self> {
        let program =
            parse_core_program(text).ok().filter(|program| program.final_expression.is_none())?;
        if let [parsed::AstItem::InstructionList(_)] = program.items[..] {
            return compile_source(text).map(Self::Code);
        }
        let builder = EditableTreeBuilder { text, program: &program };
        let statements =
            program.items.iter().map(|item| Some(builder.lower_statement(item.as_statement()?)));
        statements.collect::<Option<_>>().map(Self::Source)
    }
}

/// Compiles `text` to an instruction tree. Returns `None` if it is invalid.
pub fn compile_source(text: &str) -> Option<Vec<Instruction>> {
    Some(compile_text(text).ok()?.1.as_slice().into_tree())
}

struct EditableTreeBuilder<'a> {
    text: &'a str,
    program: &'a parsed::Ast,
}

impl EditableTreeBuilder<'_> {
    fn lower_statement(&self, statement: &parsed::Statement) -> EditableStatement {
        let lower_body = |body| Box::new(self.lower_statement(body));
        match &statement.kind {
            StatementKind::Assign { name, value } => EditableStatement::Assign(
                name.get_text(self.text).into(),
                self.lower_expression(*value),
            ),
            // `parse_core_program` uses no rules file, so it produces neither forms nor metavariables.
            StatementKind::Skip | StatementKind::Form(_) | StatementKind::Metavariable(_) => {
                EditableStatement::Skip
            }
            StatementKind::If(guarded, otherwise) => EditableStatement::If(
                self.lower_expression(guarded.condition),
                lower_body(&guarded.body),
                otherwise.as_ref().map(|branch| lower_body(&branch.body)),
            ),
            StatementKind::While(guarded) => EditableStatement::Loop(
                LoopKind::While,
                self.lower_expression(guarded.condition),
                lower_body(&guarded.body),
            ),
            StatementKind::Until(guarded) => EditableStatement::Loop(
                LoopKind::Until,
                self.lower_expression(guarded.condition),
                lower_body(&guarded.body),
            ),
            StatementKind::Block(inner) => EditableStatement::Block(
                inner.iter().map(|child| self.lower_statement(child)).collect(),
            ),
        }
    }

    fn lower_expression(&self, id: ExprId) -> EditableExpr {
        let parsed::Expr { kind, span } = self.program[id];
        let mut leading_span = span;
        let unparenthesized = match kind {
            ExprKind::Integer(literal) => {
                let sign = if literal.sign == LiteralSign::Negative { "-" } else { "" };
                EditableExpr::Number(format!("{sign}{}", literal.digits.get_text(self.text)))
            }
            ExprKind::Boolean(truth) => EditableExpr::Boolean(truth),
            ExprKind::Variable(name) => EditableExpr::Variable(name.get_text(self.text).into()),
            ExprKind::Prefix(prefix, operand) => {
                EditableExpr::Prefix(prefix, self.lower_expression(operand).into())
            }
            ExprKind::Binary(operator, left, right) => {
                leading_span = Span::new(span.start(), self.program[left].span.start());
                EditableExpr::new_binary(
                    operator,
                    self.lower_expression(left),
                    self.lower_expression(right),
                )
            }
        };
        // The parser's span includes the parentheses around an expression.
        let parentheses = Lexer::new(leading_span.get_text(self.text))
            .take_while(|token| token.kind == TokenKind::Open(Bracket::Round));
        parentheses.fold(unparenthesized, |inner, _| EditableExpr::Parenthesized(inner.into()))
    }
}
