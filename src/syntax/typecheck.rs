//! The static type check. A variable may hold either type, so only mismatches between literals and
//! operators are found.

use super::ast::{Ast, ExprId, ExprKind, FormArgument, PrefixOperator, Statement};
use super::form::MetavariableSort;
use super::{BinaryOperator, StaticType, SyntaxError, SyntaxErrorKind, TypeContext};

/// The types that a binary operator takes and gives.
#[derive(Clone, Copy)]
pub struct OperatorSignature {
    /// The type of both operands. `None` if they may have either type, as long as it is the same.
    pub operand_type: Option<StaticType>,
    pub result_type: StaticType,
}

/// Returns the first type error in an operand or the first in a statement, whichever ends first.
pub fn check_types(program: &Ast) -> Result<(), SyntaxError> {
    let operand_error =
        program.expressions.iter().find_map(|expr| check_operands(program, expr.kind).err());
    let mut statement_error = None;
    program.visit_statements(|statement| {
        if statement_error.is_none() {
            statement_error = check_statement(program, statement).err();
        }
    });
    let errors = operand_error.into_iter().chain(statement_error);
    errors.min_by_key(|error| error.span.end()).map_or(Ok(()), Err)
}

/// Checks the types of an `Ast` that is one expression, and that it is a boolean.
pub fn check_condition(program: &Ast) -> Result<(), SyntaxError> {
    check_types(program)?;
    program
        .final_expression
        .map_or(Ok(()), |id| expect_type(program, id, StaticType::Boolean, TypeContext::Condition))
}

pub fn get_operator_signature(operator: BinaryOperator) -> OperatorSignature {
    use BinaryOperator::*;
    use StaticType::{Boolean, Integer};
    let (operand_type, result_type) = match operator {
        Or | And => (Some(Boolean), Boolean),
        LooseEqual | Equal | NotEqual => (None, Boolean),
        LessOrEqual | Less | GreaterOrEqual | Greater => (Some(Integer), Boolean),
        Plus | Minus | Times => (Some(Integer), Integer),
    };
    OperatorSignature { operand_type, result_type }
}

/// Returns the type that a form's argument of this `sort` must have, and the context for its error.
pub(super) fn get_expected_type(sort: MetavariableSort) -> Option<(StaticType, TypeContext)> {
    match sort {
        MetavariableSort::Condition => Some((StaticType::Boolean, TypeContext::Condition)),
        MetavariableSort::Integer | MetavariableSort::Number => {
            Some((StaticType::Integer, TypeContext::Form))
        }
        MetavariableSort::Statement | MetavariableSort::Variable | MetavariableSort::State => None,
    }
}

/// Returns the static type of an expression, or `None` for a variable.
pub fn infer_type(kind: ExprKind) -> Option<StaticType> {
    match kind {
        ExprKind::Integer(_) | ExprKind::Prefix(PrefixOperator::Minus, _) => {
            Some(StaticType::Integer)
        }
        ExprKind::Boolean(_) | ExprKind::Prefix(PrefixOperator::Not, _) => {
            Some(StaticType::Boolean)
        }
        ExprKind::Binary(operator, ..) => Some(get_operator_signature(operator).result_type),
        ExprKind::Variable(_) => None,
    }
}

/// Checks the condition of an `if` or a loop, or the expressions among a form's arguments.
fn check_statement(program: &Ast, statement: &Statement) -> Result<(), SyntaxError> {
    if let Some(guarded) = statement.as_guarded() {
        expect_type(program, guarded.condition, StaticType::Boolean, TypeContext::Condition)?;
    }
    let Some(instance) = statement.as_form_instance() else { return Ok(()) };
    for (sort, argument) in instance.form.iter_sorts().zip(&instance.arguments) {
        if let FormArgument::Expression(id) = argument
            && let Some((expected, context)) = get_expected_type(sort)
        {
            expect_type(program, *id, expected, context)?;
        }
    }
    Ok(())
}

fn check_operands(program: &Ast, kind: ExprKind) -> Result<(), SyntaxError> {
    match (kind, infer_type(kind)) {
        (ExprKind::Prefix(prefix, operand), Some(expected)) => {
            expect_type(program, operand, expected, TypeContext::Prefix(prefix))
        }
        (ExprKind::Binary(operator, left, right), _) => {
            match get_operator_signature(operator).operand_type {
                Some(expected) => [left, right].into_iter().try_for_each(|id| {
                    expect_type(program, id, expected, TypeContext::Operator(operator))
                }),
                None => check_same_type(program, operator, left, right),
            }
        }
        _ => Ok(()),
    }
}

fn expect_type(
    program: &Ast,
    id: ExprId,
    expected: StaticType,
    context: TypeContext,
) -> Result<(), SyntaxError> {
    match infer_type(program[id].kind) {
        Some(actual) if actual != expected => Err(SyntaxError {
            kind: SyntaxErrorKind::TypeMismatch { context, expected },
            span: program[id].span,
        }),
        _ => Ok(()),
    }
}

fn check_same_type(
    program: &Ast,
    operator: BinaryOperator,
    left: ExprId,
    right: ExprId,
) -> Result<(), SyntaxError> {
    let (left, right) = (program[left], program[right]);
    let kind = match (infer_type(left.kind), infer_type(right.kind)) {
        (Some(first), Some(second)) if first != second => match (operator, left.kind) {
            (BinaryOperator::LooseEqual, ExprKind::Prefix(PrefixOperator::Not, _)) => {
                SyntaxErrorKind::NotBeforeLooseEqual
            }
            _ => SyntaxErrorKind::MixedEquality { operator, left: first },
        },
        _ => return Ok(()),
    };
    Err(SyntaxError { kind, span: left.span.extend_to(right.span) })
}
