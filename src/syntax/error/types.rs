//! Static types, and the messages for type errors.

use crate::base::wording::quote_text;
use crate::diagnostic::Diagnostic;
use crate::syntax::BinaryOperator;
use crate::syntax::token::PrefixOperator;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StaticType {
    Integer,
    Boolean,
}

/// The construct that requires a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TypeContext {
    Operator(BinaryOperator),
    Prefix(PrefixOperator),
    Condition,
    Form,
}

pub(super) fn describe_type_mismatch(
    context: TypeContext,
    expected: StaticType,
    quoted: &str,
) -> Diagnostic {
    let subject = match context {
        TypeContext::Operator(operator) => quote_text(BinaryOperator::spelling(operator)),
        TypeContext::Prefix(prefix) => quote_text(PrefixOperator::spelling(prefix)),
        TypeContext::Condition => "a condition".into(),
        TypeContext::Form => "this statement".into(),
    };
    Diagnostic::error(
        "type-mismatch",
        format!(
            "{subject} needs {}, but {quoted} is {}",
            describe_type(expected),
            describe_type(get_other_type(expected))
        ),
    )
    .with_hint(match expected {
        StaticType::Boolean => "to get a boolean from an integer, compare it: `x != 0`",
        StaticType::Integer => "to get an integer from a boolean: `if p then n := 1 else n := 0`",
    })
}

pub(super) fn describe_mixed_equality(operator: BinaryOperator, left: StaticType) -> Diagnostic {
    Diagnostic::error(
        "mixed-equality",
        format!(
            "`{}` compares two values of one type, but these are {} and {}",
            operator.spelling(),
            describe_type(left),
            describe_type(get_other_type(left))
        ),
    )
    .with_hint("compare two integers or two booleans; `True` is not 1")
}

fn describe_type(kind: StaticType) -> &'static str {
    match kind {
        StaticType::Integer => "an integer",
        StaticType::Boolean => "a boolean",
    }
}

fn get_other_type(kind: StaticType) -> StaticType {
    match kind {
        StaticType::Integer => StaticType::Boolean,
        StaticType::Boolean => StaticType::Integer,
    }
}
