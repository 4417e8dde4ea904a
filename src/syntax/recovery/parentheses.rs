//! Infers where an unclosed parenthesis in an expression closes.

use super::{TextEdit, TokenTable};
use crate::syntax::ast::ExprKind;
use crate::syntax::{BinaryOperator, TokenKind, check_types, parse_core_program};

/// The maximum number of positions to try. Each costs a parse.
const MAX_CANDIDATES: usize = 24;

/// Returns the edit that closes the `(` at token `opener`, in an expression that ends before token
/// `stop`. Returns `None` if the parentheses could change the tree in more than one way.
pub fn infer_closing_parenthesis(
    tokens: &TokenTable,
    opener: usize,
    stop: usize,
) -> Option<TextEdit> {
    let start = tokens
        .iter_same_depth_back(opener)
        .take_while(|&index| is_in_expression(tokens.get_kind(index)))
        .last();
    let (before, inside) = (tokens.get_range_span(start.unwrap_or(opener), opener), opener + 1);
    let parse_with_parentheses = |open: &str, position: usize, close: &str| {
        let [left, right] = [(inside, position), (position, stop)]
            .map(|(a, b)| tokens.get_range_span(a, b).get_text(tokens.text));
        parse_tree_shape(&format!(
            "x := {} {open}{left}{close} {right}",
            before.get_text(tokens.text)
        ))
    };
    let candidates: Vec<_> =
        tokens.iter_same_depth(inside).skip(1).take_while(|&index| index <= stop).collect();
    if candidates.len() > MAX_CANDIDATES {
        return None;
    }
    let default_shape = parse_with_parentheses("", stop, "");
    let mut significant = candidates.iter().filter_map(|&position| {
        Some((
            position,
            parse_with_parentheses("(", position, ")")
                .filter(|shape| Some(shape) != default_shape.as_ref())?,
        ))
    });
    let position = match significant.next() {
        None => stop,
        Some((position, shape)) if significant.all(|(_, other)| other == shape) => position,
        Some(_) => return None,
    };
    Some(TextEdit::insert_text(tokens.get_previous_end(position), ")"))
}

/// Returns the expression nodes of `text` in postorder, which identifies their grouping. Returns
/// `None` if `text` does not parse and type-check.
fn parse_tree_shape(
    text: &str,
) -> Option<Vec<(std::mem::Discriminant<ExprKind>, Option<BinaryOperator>)>> {
    let program = parse_core_program(text).ok().filter(|program| check_types(program).is_ok())?;
    let operator =
        |kind| if let ExprKind::Binary(operator, ..) = kind { Some(operator) } else { None };
    let kinds = program.expressions.iter().map(|expression| expression.kind);
    Some(kinds.map(|kind| (std::mem::discriminant(&kind), operator(kind))).collect())
}

fn is_in_expression(kind: TokenKind) -> bool {
    kind.starts_operand() || matches!(kind, TokenKind::Operator(_))
}
