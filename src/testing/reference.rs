//! A tree-walking reference evaluator that shares no code with the compiler or the machine.

use std::collections::BTreeMap;

use proptest::prelude::*;

use super::programs::{self, ReferenceExpr, ReferenceStatement, ReferenceValue};

/// Sets the initial state of random programs. `u` is never set.
pub const INITIAL_ASSIGNMENTS: &str = "a := 3; b := -2; c := 0; i := 0; j := 0; p := True;";

const MAX_ITERATIONS: u32 = 300;
const MAX_BITS: u64 = 4_096;

pub type ReferenceState = BTreeMap<&'static str, ReferenceValue>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ReferenceFailure {
    Error,
    IterationLimit,
    IntegerTooLarge,
}

/// Generates programs whose integers stay within `MAX_BITS` for the first `MAX_ITERATIONS`
/// iterations.
pub fn generate_bounded_program() -> impl Strategy<Value = ReferenceStatement> {
    programs::generate_program().prop_filter("huge numbers", |program| {
        run_program(program) != Err(ReferenceFailure::IntegerTooLarge)
    })
}

pub fn run_program(program: &ReferenceStatement) -> Result<ReferenceState, ReferenceFailure> {
    let integers = [("a", 3), ("b", -2), ("c", 0), ("i", 0), ("j", 0)];
    let mut state =
        ReferenceState::from(integers.map(|(name, n)| (name, ReferenceValue::Integer(n.into()))));
    state.insert("p", ReferenceValue::Boolean(true));
    execute_statement(program, &mut state, &mut 0).map(|()| state)
}

fn execute_statement(
    statement: &ReferenceStatement,
    state: &mut ReferenceState,
    iteration_count: &mut u32,
) -> Result<(), ReferenceFailure> {
    match statement {
        ReferenceStatement::Assign(name, value) => {
            match evaluate_expression(value, state).ok_or(ReferenceFailure::Error)? {
                ReferenceValue::Integer(n) if n.bits() > MAX_BITS => {
                    return Err(ReferenceFailure::IntegerTooLarge);
                }
                value => drop(state.insert(name, value)),
            }
        }
        ReferenceStatement::Skip => {}
        ReferenceStatement::Block(inner) => {
            inner.iter().try_for_each(|child| execute_statement(child, state, iteration_count))?
        }
        ReferenceStatement::If(test, then, _) if evaluate_condition(test, state)? => {
            execute_statement(then, state, iteration_count)?
        }
        ReferenceStatement::If(_, _, other) => {
            other.iter().try_for_each(|child| execute_statement(child, state, iteration_count))?
        }
        ReferenceStatement::Loop(continue_when, test, body) => {
            while evaluate_condition(test, state)? == *continue_when {
                *iteration_count += 1;
                if *iteration_count > MAX_ITERATIONS {
                    return Err(ReferenceFailure::IterationLimit);
                }
                execute_statement(body, state, iteration_count)?;
            }
        }
    }
    Ok(())
}

fn evaluate_condition(
    test: &ReferenceExpr,
    state: &ReferenceState,
) -> Result<bool, ReferenceFailure> {
    if let Some(ReferenceValue::Boolean(truth)) = evaluate_expression(test, state) {
        Ok(truth)
    } else {
        Err(ReferenceFailure::Error)
    }
}

fn evaluate_expression(expr: &ReferenceExpr, state: &ReferenceState) -> Option<ReferenceValue> {
    use ReferenceValue::{Boolean, Integer};
    Some(match expr {
        ReferenceExpr::Constant(value) => value.clone(),
        ReferenceExpr::Variable(name) => state.get(name)?.clone(),
        ReferenceExpr::Prefix(operator, operand) => {
            match (*operator, evaluate_expression(operand, state)?) {
                ("-", Integer(n)) => Integer(-n),
                ("not", Boolean(p)) => Boolean(!p),
                _ => return None,
            }
        }
        ReferenceExpr::Binary(a, operator, b) => {
            match (evaluate_expression(a, state)?, *operator, evaluate_expression(b, state)?) {
                (Integer(a), "+", Integer(b)) => Integer(a + b),
                (Integer(a), "-", Integer(b)) => Integer(a - b),
                (Integer(a), "*", Integer(b)) => Integer(a * b),
                (Integer(a), "<", Integer(b)) => Boolean(a < b),
                (Integer(a), "<=", Integer(b)) => Boolean(a <= b),
                (Integer(a), ">", Integer(b)) => Boolean(a > b),
                (Integer(a), ">=", Integer(b)) => Boolean(a >= b),
                (Integer(a), "=" | "==" | "!=", Integer(b)) => {
                    Boolean((a == b) != (*operator == "!="))
                }
                (Boolean(p), "=" | "==" | "!=", Boolean(q)) => {
                    Boolean((p == q) != (*operator == "!="))
                }
                (Boolean(p), "and", Boolean(q)) => Boolean(p && q),
                (Boolean(p), "or", Boolean(q)) => Boolean(p || q),
                _ => return None,
            }
        }
    })
}

mod tests {
    use super::*;
    use crate::testing::create_seeded_config;
    use crate::{ErrorKind, Session};

    fn run_in_session(source: &str) -> Result<Vec<(String, String)>, ErrorKind> {
        let mut session = Session::new();
        session
            .feed(INITIAL_ASSIGNMENTS)
            .and_then(|_| session.feed(source))
            .map_err(|error| error.kind())?;
        assert_eq!(session.stack().count(), 0);
        Ok(session.variables().map(|(name, value)| (name.into(), value.to_string())).collect())
    }

    fn compile_to_listing(source: &str) -> String {
        Session::new().feed(&format!(":bytecode {source}")).unwrap().lines().last().unwrap().into()
    }

    proptest! {
        #![proptest_config(create_seeded_config(600))]

        #[test]
        fn bytecode_matches_reference_evaluator(program in generate_bounded_program()) {
            let (source, outcome) = (program.to_string(), run_program(&program));
            prop_assume!(outcome != Err(ReferenceFailure::IterationLimit));
            let format_state = |state: ReferenceState| state.iter().map(|(name, value)| (name.to_string(), value.to_string())).collect();
            let expected = outcome.map(format_state).map_err(|_| ErrorKind::RunTime);
            prop_assert_eq!(&run_in_session(&source), &expected, "{}", source);
            let list = compile_to_listing(&source);
            prop_assert_eq!(&run_in_session(&list), &expected, "{}", list);
            prop_assert_eq!(compile_to_listing(&list), list);
        }
    }
}
