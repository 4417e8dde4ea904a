//! Prints an editable tree, with the punctuation of the course's examples.

use dashu_int::IBig;

use super::nodes::{EditableExpr, EditableProgram, EditableStatement, LoopKind};
use crate::syntax::form::Instruction;
use crate::syntax::printer::PrintToken::{self, Integer, Keyword, Symbol, Variable};
use crate::syntax::{Mnemonic, Notation, Precedence};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenSpacing {
    Normal,
    /// Only the spaces that separate tokens.
    Tight,
    /// Two spaces between any two tokens.
    Wide,
}

#[derive(Default)]
struct EditableTreePrinter<'a>(Vec<PrintToken<'a, &'a str>>);

impl EditableProgram {
    pub fn to_source(&self, spacing: TokenSpacing) -> String {
        let mut printer = EditableTreePrinter::default();
        match self {
            Self::Source(statements) => {
                for statement in statements {
                    printer.print_statement(statement);
                }
            }
            Self::Code(code) => return format_instruction_list(code),
        }
        let is_word = |c: char| c.is_alphanumeric() || c == '_';
        let mut text = String::new();
        for token in printer.0 {
            let word = token.to_string();
            text += match spacing {
                _ if text.is_empty() => "",
                TokenSpacing::Wide => "  ",
                // `--` and `<-` could be taken for single tokens.
                TokenSpacing::Tight if text.ends_with(['-', '<']) && word.starts_with('-') => " ",
                TokenSpacing::Tight if text.ends_with(is_word) && word.starts_with(is_word) => " ",
                TokenSpacing::Normal if !text.ends_with('(') && !word.starts_with([')', ';']) => {
                    " "
                }
                _ => "",
            };
            text += &word;
        }
        text
    }
}

fn format_instruction_list(code: &[Instruction]) -> String {
    let format_instruction = |instruction: &Instruction| match instruction {
        Instruction::Push(number) if *number < IBig::ZERO => format!("Push ({number})"),
        Instruction::Push(number) => format!("Push {number}"),
        Instruction::Fetch(name) => format!("Fetch \"{name}\""),
        Instruction::Store(name) => format!("Store \"{name}\""),
        Instruction::Simple(simple) => Mnemonic::Simple(*simple).name().into(),
        Instruction::Branch(a, b) => {
            format!("Branch {} {}", format_instruction_list(a), format_instruction_list(b))
        }
        Instruction::Loop(a, b) => {
            format!("Loop {} {}", format_instruction_list(a), format_instruction_list(b))
        }
        Instruction::Hole(never) => match *never {},
    };
    format!("[{}]", code.iter().map(format_instruction).collect::<Vec<_>>().join(","))
}

impl<'a> EditableTreePrinter<'a> {
    fn push_token(&mut self, token: PrintToken<'a, &'a str>) -> &mut Self {
        self.0.push(token);
        self
    }

    fn print_statement(&mut self, statement: &'a EditableStatement) -> &mut Self {
        match statement {
            EditableStatement::Assign(name, value) => {
                self.push_token(Variable(name)).push_token(Symbol(":="));
                self.print_expression(value).push_token(Symbol(";"))
            }
            EditableStatement::Skip => self.push_token(Keyword("skip")).push_token(Symbol(";")),
            EditableStatement::Block(inner) => self.print_block(inner).push_token(Symbol(";")),
            EditableStatement::Loop(kind, test, body) => {
                let keyword = if *kind == LoopKind::While { "while" } else { "until" };
                self.push_token(Keyword(keyword)).print_expression(test);
                self.push_token(Keyword("do")).print_statement(body)
            }
            EditableStatement::If(test, then, otherwise) => {
                self.push_token(Keyword("if")).print_expression(test).push_token(Keyword("then"));
                let Some(otherwise) = otherwise else { return self.print_statement(then) };
                match &**then {
                    EditableStatement::Block(inner) => self.print_block(inner),
                    child if can_precede_else(child) => self.print_statement(child),
                    child => self.print_block(std::slice::from_ref(child)),
                };
                self.push_token(Keyword("else")).print_statement(otherwise)
            }
        }
    }

    fn print_block(&mut self, statements: &'a [EditableStatement]) -> &mut Self {
        self.push_token(Symbol("("));
        for statement in statements {
            self.print_statement(statement);
        }
        self.push_token(Symbol(")"))
    }

    fn print_expression(&mut self, expression: &'a EditableExpr) -> &mut Self {
        match expression {
            EditableExpr::Number(digits) => self.push_token(Integer(digits)),
            EditableExpr::Variable(name) => self.push_token(Variable(name)),
            EditableExpr::Boolean(truth) => {
                self.push_token(Keyword(if *truth { "True" } else { "False" }))
            }
            EditableExpr::Parenthesized(inner) => self.print_operand(inner, true),
            EditableExpr::Prefix(prefix, inner) => {
                self.push_token(PrintToken::from_operator(prefix.spelling(), Notation::Course));
                self.print_operand(
                    inner,
                    prefix.precedence().parenthesizes_operand(get_precedence(inner)),
                )
            }
            EditableExpr::Binary(operator, left, right) => {
                let precedence = operator.precedence();
                self.print_operand(left, precedence.parenthesizes_left(get_precedence(left)));
                self.push_token(PrintToken::from_operator(operator.spelling(), Notation::Course));
                self.print_operand(right, precedence.parenthesizes_right(get_precedence(right)))
            }
        }
    }

    fn print_operand(&mut self, operand: &'a EditableExpr, is_parenthesized: bool) -> &mut Self {
        if is_parenthesized {
            self.push_token(Symbol("(")).print_expression(operand).push_token(Symbol(")"))
        } else {
            self.print_expression(operand)
        }
    }
}

/// Whether `else` can follow `statement` directly: it contains no open `if`, and does not end in
/// `);`.
fn can_precede_else(statement: &EditableStatement) -> bool {
    match statement {
        EditableStatement::Assign(..) | EditableStatement::Skip => true,
        EditableStatement::If(_, _, Some(last)) | EditableStatement::Loop(_, _, last) => {
            can_precede_else(last)
        }
        EditableStatement::If(_, _, None) | EditableStatement::Block(_) => false,
    }
}

fn get_precedence(expression: &EditableExpr) -> Precedence {
    match expression {
        EditableExpr::Binary(operator, ..) => operator.precedence(),
        EditableExpr::Prefix(prefix, _) => prefix.precedence(),
        _ => Precedence::Atom,
    }
}
