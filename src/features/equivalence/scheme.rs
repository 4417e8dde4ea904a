//! Builds terms in an arena: statement schemes, and the parts of instantiations.

use dashu_int::IBig;

use crate::semantics::{
    ExpressionId, ExpressionTerm, StatementConstructor, StatementId, StatementTerm, Term, TermArena,
};
use crate::syntax::BinaryOperator;
use crate::syntax::ast::PrefixOperator;
use crate::syntax::form::MetavariableSort;
use crate::vm::{Name, Value};

/// Returns the name of the metavariable for the part of a scheme at `index`, such as `S1`. No rules
/// file can use such a name for a variable.
pub fn format_part_name(sort: MetavariableSort, index: usize) -> String {
    let letter = match sort {
        MetavariableSort::Statement => 'S',
        MetavariableSort::Condition => 'b',
        MetavariableSort::Integer | MetavariableSort::Number => 'a',
        MetavariableSort::Variable | MetavariableSort::State => 'x',
    };
    format!("{letter}{index}")
}

/// Builds the statement `constructor` with a metavariable for each part. Each name is `prefix`
/// followed by the result of `format_part_name`. Returns `None` if a part must be a numeral, for
/// which no metavariable can stand.
pub fn build_scheme(
    terms: &mut TermArena,
    constructor: &StatementConstructor,
    prefix: &str,
) -> Option<StatementId> {
    let mut parts = Vec::new();
    for (index, sort) in constructor.list_sorts().into_iter().enumerate() {
        let name = format!("{prefix}{}", format_part_name(sort, index));
        let name = terms.intern_variable(name.into());
        parts.push(match sort {
            MetavariableSort::Statement => {
                Term::Statement(terms.intern_statement(StatementTerm::Metavariable(name)))
            }
            MetavariableSort::Variable | MetavariableSort::State => Term::Variable(name),
            MetavariableSort::Number => return None,
            MetavariableSort::Condition | MetavariableSort::Integer => {
                Term::Expression(terms.intern_expression(ExpressionTerm::Variable(name)))
            }
        });
    }
    let statement = match (constructor, &parts[..]) {
        (StatementConstructor::Form(form), _) => {
            return Some(terms.intern_form(form.clone(), parts.into()));
        }
        (StatementConstructor::Skip, _) => StatementTerm::Skip,
        (StatementConstructor::Assign, [name, value]) => {
            StatementTerm::Assign(name.as_variable()?, value.as_expression()?)
        }
        (StatementConstructor::Comp, [first, second]) => {
            StatementTerm::Comp(first.as_statement()?, second.as_statement()?)
        }
        (StatementConstructor::If, [test, then, otherwise]) => StatementTerm::If(
            test.as_expression()?,
            then.as_statement()?,
            otherwise.as_statement()?,
        ),
        (StatementConstructor::While, [test, body]) => {
            StatementTerm::While(test.as_expression()?, body.as_statement()?)
        }
        _ => return None,
    };
    Some(terms.intern_statement(statement))
}

pub fn build_variable(terms: &mut TermArena, name: &Name) -> ExpressionId {
    let variable = terms.intern_variable(name.clone());
    terms.intern_expression(ExpressionTerm::Variable(variable))
}

pub fn build_integer(terms: &mut TermArena, value: impl Into<IBig>) -> ExpressionId {
    terms.intern_expression(ExpressionTerm::Constant(Value::from(value.into())))
}

pub fn build_boolean(terms: &mut TermArena, value: bool) -> ExpressionId {
    terms.intern_expression(ExpressionTerm::Constant(Value::Bool(value)))
}

pub fn build_not(terms: &mut TermArena, operand: ExpressionId) -> ExpressionId {
    terms.intern_expression(ExpressionTerm::Prefix(PrefixOperator::Not, operand))
}

pub fn build_binary(
    terms: &mut TermArena,
    left: ExpressionId,
    operator: BinaryOperator,
    right: ExpressionId,
) -> ExpressionId {
    terms.intern_expression(ExpressionTerm::Binary(operator, left, right))
}

/// Builds `name operator constant`.
pub fn build_with_constant(
    terms: &mut TermArena,
    name: &Name,
    operator: BinaryOperator,
    constant: impl Into<IBig>,
) -> ExpressionId {
    let left = build_variable(terms, name);
    let right = build_integer(terms, constant);
    build_binary(terms, left, operator, right)
}

pub fn build_assignment(terms: &mut TermArena, name: &Name, value: ExpressionId) -> StatementId {
    let variable = terms.intern_variable(name.clone());
    terms.intern_statement(StatementTerm::Assign(variable, value))
}

/// Builds `name := name + 1`.
pub fn build_increment(terms: &mut TermArena, name: &Name) -> StatementId {
    let value = build_with_constant(terms, name, BinaryOperator::Plus, 1);
    build_assignment(terms, name, value)
}

/// Builds `while True do skip`.
pub fn build_infinite_loop(terms: &mut TermArena) -> StatementId {
    let test = build_boolean(terms, true);
    let body = terms.intern_statement(StatementTerm::Skip);
    terms.intern_statement(StatementTerm::While(test, body))
}
