//! Instantiates the metavariables of a claim so that an execution follows a given path of the
//! automaton.
//!
//! A counter variable holds the position on the path. Each statement increments it at the positions
//! where the path has that statement, and elsewhere leaves the path permanently. Each condition
//! tests for the positions at which the path needs it to be true.

use std::rc::Rc;

use super::automaton::{AutomatonAction, GuardedAutomaton};
use super::bisimulation::{DistinguishingPath, build_case_formula};
use super::instantiation::Instantiation;
use super::roles::NameRole;
use super::scheme::{
    build_assignment, build_binary, build_boolean, build_increment, build_infinite_loop,
    build_integer, build_not, build_variable, build_with_constant,
};
use crate::semantics::{ExpressionId, StatementTerm, Term, TermArena};
use crate::solver::{BudgetError, Formula};
use crate::syntax::BinaryOperator;
use crate::vm::Name;

/// Returns one instantiation for each way to leave `path`, or none if it has an action that is not
/// a metavariable. `counter` names the counter variable.
pub fn instantiate_path(
    automaton: &mut GuardedAutomaton,
    path: &DistinguishingPath,
    given: Formula,
    counter: &Name,
) -> Result<Vec<Instantiation>, BudgetError> {
    let mut actions = Vec::new();
    for step in &path.steps {
        match automaton.get_action(step.action) {
            AutomatonAction::Metavariable(name) => actions.push(*name),
            _ => return Ok(Vec::new()),
        }
    }
    let mut models = Vec::new();
    let cases = path.steps.iter().map(|step| &step.assumptions).chain([&path.final_assumptions]);
    for assumptions in cases {
        let case = build_case_formula(automaton, given, assumptions);
        models.push(automaton.encoder.solver.find_linearized_model(case)?.unwrap_or_default());
    }

    let roles = automaton.encoder.roles().clone();
    let mut terms = TermArena::default();
    let mut conditions = Vec::new();
    for name in roles.iter_names(NameRole::Condition) {
        let test = automaton.encoder.encode_condition_variable(name);
        let formulas = &automaton.encoder.solver.formulas;
        let values: Vec<_> =
            models.iter().map(|model| formulas.is_satisfied(test, model)).collect();
        let condition = build_condition(&mut terms, counter, &values);
        conditions.push((automaton.terms[name].clone(), Term::Expression(condition)));
    }

    let increment = build_increment(&mut terms, counter);
    let off_path = build_integer(&mut terms, -1);
    let exits = [build_assignment(&mut terms, counter, off_path), build_infinite_loop(&mut terms)];
    let replacements = exits.map(|exit| {
        let mut replacements = Vec::new();
        for name in roles.iter_names(NameRole::Statement) {
            let positions: Vec<_> =
                (0..actions.len()).filter(|&position| actions[position] == name).collect();
            let statement = match build_position_test(&mut terms, counter, &positions) {
                Some(test) => terms.intern_statement(StatementTerm::If(test, increment, exit)),
                None => exit,
            };
            replacements.push((automaton.terms[name].clone(), Term::Statement(statement)));
        }
        replacements.extend_from_slice(&conditions);
        replacements
    });
    let terms = Rc::new(terms);
    Ok(replacements.map(|entries| Instantiation::new(Rc::clone(&terms), entries)).into())
}

/// Builds the condition that is `values[n]` where `counter` is `n`. Off the path it is `values[0]`,
/// so that the `given` fact holds there too.
fn build_condition(terms: &mut TermArena, counter: &Name, values: &[bool]) -> ExpressionId {
    let exceptions: Vec<_> =
        (0..values.len()).filter(|&position| values[position] != values[0]).collect();
    match build_position_test(terms, counter, &exceptions) {
        Some(test) if values[0] => build_not(terms, test),
        Some(test) => test,
        None => build_boolean(terms, values[0]),
    }
}

/// Builds the test that `counter` is one of the sorted `positions`, or returns `None` if there are
/// none.
fn build_position_test(
    terms: &mut TermArena,
    counter: &Name,
    positions: &[usize],
) -> Option<ExpressionId> {
    let mut disjunction = None;
    for range in positions.chunk_by(|previous, next| previous + 1 == *next) {
        let test = if let [first, .., last] = *range {
            let (first, variable) = (build_integer(terms, first), build_variable(terms, counter));
            let lower = build_binary(terms, first, BinaryOperator::LessOrEqual, variable);
            let upper = build_with_constant(terms, counter, BinaryOperator::LessOrEqual, last);
            build_binary(terms, lower, BinaryOperator::And, upper)
        } else {
            build_with_constant(terms, counter, BinaryOperator::Equal, range[0])
        };
        disjunction = Some(match disjunction {
            Some(earlier) => build_binary(terms, earlier, BinaryOperator::Or, test),
            None => test,
        });
    }
    disjunction
}
