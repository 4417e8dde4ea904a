//! Prints an assertion as text that parses back to the same tree.

use dashu_int::IBig;

use super::expr::{AssertionExpr, AssertionExprKind, AssertionOperator};
use crate::syntax::printer::PrintToken;
use crate::syntax::{BinaryOperator, Notation, Precedence};

pub type AssertionPrintToken<'a> = PrintToken<'a, &'a IBig>;

struct AssertionPrinter<'a> {
    tokens: Vec<AssertionPrintToken<'a>>,
    notation: Notation,
    /// Whether the term is written as an expression of a program, which has `=` for `<->`.
    is_expression: bool,
}

pub fn print_assertion(term: &AssertionExpr, notation: Notation) -> Vec<AssertionPrintToken<'_>> {
    AssertionPrinter { tokens: Vec::new(), notation, is_expression: false }.into_tokens(term)
}

/// Like `print_assertion`, for the condition or the value in a statement.
pub fn print_expression(term: &AssertionExpr, notation: Notation) -> Vec<AssertionPrintToken<'_>> {
    AssertionPrinter { tokens: Vec::new(), notation, is_expression: true }.into_tokens(term)
}

pub fn format_assertion(term: &AssertionExpr) -> String {
    join_tokens(print_assertion(term, Notation::Course))
}

/// Like `format_assertion`, for the condition or the value in a statement.
pub fn format_expression(term: &AssertionExpr) -> String {
    join_tokens(print_expression(term, Notation::Course))
}

fn join_tokens(tokens: Vec<AssertionPrintToken>) -> String {
    tokens.iter().map(AssertionPrintToken::to_string).collect()
}

impl<'a> AssertionPrinter<'a> {
    fn into_tokens(mut self, term: &'a AssertionExpr) -> Vec<AssertionPrintToken<'a>> {
        self.print_term(term, Precedence::Iff);
        self.tokens
    }

    /// Prints `term`, in parentheses if its precedence is below `min_precedence`.
    fn print_term(&mut self, term: &'a AssertionExpr, min_precedence: Precedence) {
        self.print_operand(term, get_precedence(term) < min_precedence);
    }

    fn print_operand(&mut self, term: &'a AssertionExpr, is_parenthesized: bool) {
        self.tokens.extend(is_parenthesized.then_some(AssertionPrintToken::Symbol("(")));
        match &*term.kind {
            AssertionExprKind::Number(number) => {
                self.tokens.push(AssertionPrintToken::Integer(number))
            }
            AssertionExprKind::Boolean(true) => {
                self.tokens.push(AssertionPrintToken::Keyword("true"))
            }
            AssertionExprKind::Boolean(false) => {
                self.tokens.push(AssertionPrintToken::Keyword("false"))
            }
            AssertionExprKind::Variable(name) => {
                self.tokens.push(AssertionPrintToken::Variable(name))
            }
            AssertionExprKind::Apply(operator, operands) => {
                self.print_application(*operator, operands)
            }
            AssertionExprKind::Arithmetic(first, rest) => {
                let precedence = get_precedence(term);
                self.print_operand(first, precedence.parenthesizes_left(get_precedence(first)));
                for (operator, operand) in rest {
                    self.print_spaced_operator(*operator);
                    self.print_operand(
                        operand,
                        precedence.parenthesizes_right(get_precedence(operand)),
                    );
                }
            }
        }
        self.tokens.extend(is_parenthesized.then_some(AssertionPrintToken::Symbol(")")));
    }

    fn print_application(&mut self, operator: AssertionOperator, operands: &'a [AssertionExpr]) {
        // The lowest precedence that an operand may have without parentheses. Some parentheses only
        // aid readability.
        let min_precedence = match operator.precedence() {
            Precedence::Iff if self.is_expression => Precedence::Atom,
            Precedence::Lowest | Precedence::Iff | Precedence::Implies => Precedence::Or,
            Precedence::Or | Precedence::And | Precedence::LooseEqual => Precedence::Not,
            Precedence::Not | Precedence::Minus => return self.print_prefix(operator, operands),
            Precedence::Comparison if operator == AssertionOperator::Chain => {
                return self.print_comparison_chain(operands);
            }
            Precedence::Comparison => Precedence::Sum,
            Precedence::Sum | Precedence::Product | Precedence::Power | Precedence::Factorial => {
                Precedence::Atom
            }
            Precedence::Atom => return self.print_call(operator, operands),
        };
        for (index, operand) in operands.iter().enumerate() {
            match index {
                0 => {}
                _ if operator == AssertionOperator::Power => self.print_operator(operator),
                _ => self.print_spaced_operator(operator),
            }
            self.print_term(operand, min_precedence);
        }
        if operator == AssertionOperator::Factorial {
            self.print_operator(operator);
        }
    }

    fn print_prefix(&mut self, operator: AssertionOperator, operands: &'a [AssertionExpr]) {
        self.print_operator(operator);
        self.tokens.extend(
            (operator == AssertionOperator::Not && self.notation == Notation::Course)
                .then_some(AssertionPrintToken::Space),
        );
        operands.iter().for_each(|operand| self.print_term(operand, Precedence::Power));
    }

    fn print_comparison_chain(&mut self, links: &'a [AssertionExpr]) {
        for (index, link) in links.iter().enumerate() {
            let AssertionExprKind::Apply(operator, sides) = &*link.kind else { continue };
            sides
                .iter()
                .take(usize::from(index == 0))
                .for_each(|side| self.print_term(side, Precedence::Sum));
            self.print_spaced_operator(*operator);
            sides.iter().skip(1).for_each(|side| self.print_term(side, Precedence::Sum));
        }
    }

    fn print_call(&mut self, operator: AssertionOperator, arguments: &'a [AssertionExpr]) {
        self.print_operator(operator);
        for (index, argument) in arguments.iter().enumerate() {
            self.tokens.extend(if index == 0 {
                &[AssertionPrintToken::Symbol("(")][..]
            } else {
                &[AssertionPrintToken::Symbol(","), AssertionPrintToken::Space]
            });
            self.print_term(argument, Precedence::Iff);
        }
        self.tokens.push(AssertionPrintToken::Symbol(")"));
    }

    fn print_spaced_operator(&mut self, operator: AssertionOperator) {
        self.tokens.push(AssertionPrintToken::Space);
        self.print_operator(operator);
        self.tokens.push(AssertionPrintToken::Space);
    }

    fn print_operator(&mut self, operator: AssertionOperator) {
        let ascii = match operator {
            AssertionOperator::Iff if self.is_expression => BinaryOperator::LooseEqual.spelling(),
            _ => operator.spelling(),
        };
        self.tokens.push(AssertionPrintToken::from_operator(ascii, self.notation));
    }
}

fn get_precedence(term: &AssertionExpr) -> Precedence {
    match &*term.kind {
        AssertionExprKind::Apply(operator, _) => operator.precedence(),
        AssertionExprKind::Arithmetic(_, rest) => rest[0].0.precedence(),
        AssertionExprKind::Number(_)
        | AssertionExprKind::Boolean(_)
        | AssertionExprKind::Variable(_) => Precedence::Atom,
    }
}
