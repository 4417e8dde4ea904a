//! Misconceptions about the grammar, as mutations of the syntax tree.

use super::ast::{EditableExpr, EditableProgram, EditableStatement, LoopKind};
use super::catalog::Misconception::{self, *};
use super::catalog::{AffectedBodies, BodyReach};
use crate::compiler::operator_table::{TemplatePart, get_binary_template};
use crate::syntax::BinaryOperator::{self, And, LooseEqual, Minus, Or, Plus, Times};
use crate::syntax::SimpleInstruction;
use crate::syntax::ast::PrefixOperator;

#[derive(Clone, Copy, PartialEq)]
enum Associativity {
    Left,
    Right,
}

/// The precedence levels, lowest first, each with its operators and associativity.
type PrecedenceTable = &'static [(&'static [BinaryOperator], Associativity)];

impl EditableProgram {
    /// Returns the program as it is parsed under `misconception`, or `None` if that is the same.
    pub fn mutate_grammar(&self, misconception: Misconception) -> Option<Self> {
        let Self::Source(statements) = self else { return None };
        let mutated = mutate_statements(misconception, statements.clone());
        (mutated != *statements).then_some(Self::Source(mutated))
    }
}

/// Returns `statements` as they are parsed under `misconception`.
pub fn mutate_statements(
    misconception: Misconception,
    statements: Vec<EditableStatement>,
) -> Vec<EditableStatement> {
    let mut mutated: Vec<EditableStatement> = Vec::new();
    for statement in statements.into_iter().rev() {
        let mut statement = mutate_statement(misconception, statement);
        if let GreedyBody(bodies, reach) = misconception
            && let Some(body) =
                find_greedy_body(&mut statement, bodies, reach).filter(|_| !mutated.is_empty())
        {
            let absorbed: Vec<_> =
                mutated.drain(..if reach == BodyReach::Next { 1 } else { mutated.len() }).collect();
            *body = EditableStatement::Block([vec![body.clone()], absorbed].concat());
        }
        if let (
            BodyEndsAtSemicolon,
            EditableStatement::If(_, _, Some(body)) | EditableStatement::Loop(_, _, body),
        ) = (misconception, &mut statement)
            && let EditableStatement::Block(inner) = &mut **body
            && inner.len() > 1
        {
            mutated.splice(..0, inner.split_off(1));
        }
        mutated.insert(0, statement);
    }
    mutated
}

/// Returns the innermost greedy body with which `statement` ends.
fn find_greedy_body(
    statement: &mut EditableStatement,
    bodies: AffectedBodies,
    reach: BodyReach,
) -> Option<&mut EditableStatement> {
    let (body, is_greedy) = match statement {
        EditableStatement::If(_, _, Some(body)) => {
            (body, matches!(bodies, AffectedBodies::Else | AffectedBodies::Both))
        }
        EditableStatement::If(_, body, None) if bodies == AffectedBodies::Then => (body, true),
        EditableStatement::Loop(_, _, body) => {
            (body, matches!(bodies, AffectedBodies::Loop | AffectedBodies::Both))
        }
        _ => return None,
    };
    if find_greedy_body(body, bodies, reach).is_some() {
        return find_greedy_body(body, bodies, reach);
    }
    let is_block = matches!(**body, EditableStatement::Block(_));
    (is_greedy && (!is_block || reach == BodyReach::RestAfterBrackets)).then_some(body)
}

fn mutate_statement(
    misconception: Misconception,
    statement: EditableStatement,
) -> EditableStatement {
    let mutate_body =
        |body: Box<EditableStatement>| Box::new(mutate_statement(misconception, *body));
    let mutate_value = |expression| mutate_expression(misconception, expression);
    match statement {
        EditableStatement::Assign(name, operand) => {
            EditableStatement::Assign(name, mutate_value(operand))
        }
        EditableStatement::Skip => EditableStatement::Skip,
        EditableStatement::If(test, then, None)
            if misconception == ElseBindsToOuterIf
                && let EditableStatement::If(inner, first, second @ Some(_)) = *then.clone() =>
        {
            EditableStatement::If(
                test,
                EditableStatement::Block(vec![EditableStatement::If(inner, first, None)]).into(),
                second,
            )
        }
        EditableStatement::Loop(LoopKind::Until, test, inner) if misconception == UntilAsWhile => {
            EditableStatement::Loop(LoopKind::While, test, mutate_body(inner))
        }
        EditableStatement::If(test, then, otherwise) => {
            EditableStatement::If(mutate_value(test), mutate_body(then), otherwise.map(mutate_body))
        }
        EditableStatement::Loop(kind, test, inner) => {
            EditableStatement::Loop(kind, mutate_value(test), mutate_body(inner))
        }
        EditableStatement::Block(inner) => {
            EditableStatement::Block(mutate_statements(misconception, inner))
        }
    }
}

/// Returns the precedences that `misconception` assumes. It is empty if they are unaffected.
fn get_precedence_table(misconception: Misconception) -> PrecedenceTable {
    use Associativity::{Left, Right};
    match misconception {
        RightAssociative => &[(&[Plus, Minus], Right), (&[Times], Right)],
        RightAssociativeMinus => &[(&[Plus], Left), (&[Minus], Right), (&[Times], Left)],
        PlusBeforeMinus => &[(&[Minus], Left), (&[Plus], Left), (&[Times], Left)],
        SumsBeforeProducts => &[(&[Times], Left), (&[Plus, Minus], Left)],
        LeftToRight => &[(&[Plus, Minus, Times], Left)],
        RightToLeft => &[(&[Plus, Minus, Times], Right)],
        IgnoresParentheses => &[(&[Plus, Minus], Left), (&[Times], Left)],
        AndBeforeEquals => &[(&[Or], Left), (&[LooseEqual], Left), (&[And], Left)],
        LogicLeftToRight => &[(&[Or, And, LooseEqual], Left)],
        LogicRightToLeft => &[(&[Or, And, LooseEqual], Right)],
        LowPrecedenceNot => &[(&[Or], Left), (&[And], Left), (&[LooseEqual], Left)],
        _ => &[],
    }
}

fn mutate_expression(misconception: Misconception, node: EditableExpr) -> EditableExpr {
    let mutate_operand =
        |part: Box<EditableExpr>| Box::new(mutate_expression(misconception, *part));
    match node {
        EditableExpr::Binary(operator, ..)
            if contains_operator(get_precedence_table(misconception), operator) =>
        {
            let (mut operands, mut operators) = (Vec::new(), Vec::new());
            flatten_chain(misconception, node, &mut operands, &mut operators);
            reassociate_chain(misconception, operands, operators)
        }
        EditableExpr::Binary(operator, left, right)
            if has_swapped_operands(misconception, operator) =>
        {
            EditableExpr::Binary(operator, mutate_operand(right), mutate_operand(left))
        }
        EditableExpr::Binary(operator, left, right) => {
            EditableExpr::Binary(operator, mutate_operand(left), mutate_operand(right))
        }
        EditableExpr::Prefix(prefix, inner) => EditableExpr::Prefix(prefix, mutate_operand(inner)),
        EditableExpr::Parenthesized(inner) => EditableExpr::Parenthesized(mutate_operand(inner)),
        atom => atom,
    }
}

/// Whether `misconception` swaps the operands of `operator` in the code.
fn has_swapped_operands(misconception: Misconception, operator: BinaryOperator) -> bool {
    let row = get_binary_template(operator);
    match misconception {
        LeftOperandFirst => matches!(row, [TemplatePart::Right, ..]),
        SwappedSub => operator == Minus,
        SwappedLe => {
            row.iter().any(|part| matches!(part, TemplatePart::Emit(SimpleInstruction::Le)))
        }
        _ => false,
    }
}

fn contains_operator(table: PrecedenceTable, operator: BinaryOperator) -> bool {
    table.iter().any(|(level, _)| level.contains(&operator))
}

/// Appends the operands and operators of the chain `part`, in source order.
fn flatten_chain(
    misconception: Misconception,
    part: EditableExpr,
    operands: &mut Vec<EditableExpr>,
    operators: &mut Vec<BinaryOperator>,
) {
    match part {
        EditableExpr::Binary(operator, left, right)
            if contains_operator(get_precedence_table(misconception), operator) =>
        {
            flatten_chain(misconception, *left, operands, operators);
            operators.push(operator);
            flatten_chain(misconception, *right, operands, operators);
        }
        EditableExpr::Parenthesized(inner) if misconception == IgnoresParentheses => {
            flatten_chain(misconception, *inner, operands, operators)
        }
        other => operands.push(mutate_expression(misconception, other)),
    }
}

/// Builds the tree of a flattened chain with the precedences of `misconception`.
fn reassociate_chain(
    misconception: Misconception,
    mut operands: Vec<EditableExpr>,
    mut operators: Vec<BinaryOperator>,
) -> EditableExpr {
    let is_negation =
        |operand: &EditableExpr| matches!(operand, EditableExpr::Prefix(PrefixOperator::Not, _));
    if misconception == LowPrecedenceNot
        && let Some(index) = operands[..operators.len()].iter().position(is_negation)
    {
        let mut rest = operands.split_off(index);
        rest[0] = rest[0].collect_operands()[0].clone();
        operands.push(EditableExpr::Prefix(
            PrefixOperator::Not,
            reassociate_chain(misconception, rest, operators.split_off(index)).into(),
        ));
    }
    let split_index =
        get_precedence_table(misconception).iter().find_map(|(level, associativity)| {
            let mut indices =
                (0..operators.len()).filter(|&index| level.contains(&operators[index]));
            if *associativity == Associativity::Left { indices.next_back() } else { indices.next() }
        });
    let Some(index) = split_index else { return operands.remove(0) };
    let right = reassociate_chain(
        misconception,
        operands.split_off(index + 1),
        operators.split_off(index + 1),
    );
    let operator = operators.remove(index);
    EditableExpr::new_binary(operator, reassociate_chain(misconception, operands, operators), right)
}
