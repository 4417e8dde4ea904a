//! Predicts the results of an implementation that has given misconceptions.

mod candidates;
mod probes;

use super::cases::TestCase;
use super::reference;
use super::result::CaseResult;
use crate::misconception::ast::EditableProgram;
use crate::misconception::{Misconception, bytecode, grammar};
use crate::syntax::form::Instruction;
pub use candidates::{get_misconception_topic, list_candidates};
pub use probes::build_probe_cases;

use Misconception::*;

/// Returns whether an implementation with all of `misconceptions` can produce `actual` for `case`.
pub fn matches_prediction(
    misconceptions: &[Misconception],
    case: &TestCase,
    actual: &CaseResult,
) -> bool {
    match (predict_result(misconceptions, case), actual) {
        (
            CaseResult::Pair { stack, mut state },
            CaseResult::Pair { stack: actual_stack, state: actual_state },
        ) if misconceptions.contains(&UnsortedState) => {
            let mut actual_state = actual_state.clone();
            [&mut state, &mut actual_state].into_iter().for_each(|items| items.sort());
            stack == *actual_stack && state == actual_state
        }
        (predicted, _) => predicted == *actual,
    }
}

pub fn predict_result(misconceptions: &[Misconception], case: &TestCase) -> CaseResult {
    const STEP_FACTOR: u64 = 8;
    const MIN_STEPS: u64 = 500;
    let code = predict_code(misconceptions, case);
    let result = if code == case.code {
        case.expected.result.clone()
    } else {
        let max_steps = MIN_STEPS + STEP_FACTOR * case.expected.step_count;
        reference::run_reference(code.as_deref(), max_steps).result
    };
    let CaseResult::Pair { mut stack, mut state } = result else { return result };
    state.retain(|binding| !binding.starts_with(bytecode::TEMPORARY_PREFIX));
    for item in stack.iter_mut().chain(&mut state) {
        let (name, value) = item.split_at(item.rfind('=').map_or(0, |equals| equals + 1));
        *item = name.to_owned()
            + &misconceptions.iter().fold(value.to_owned(), |value, misconception| {
                mutate_printed_value(*misconception, &value)
            });
    }
    if misconceptions.contains(&SortedAsText) {
        state.sort();
    }
    if misconceptions.contains(&ReversedStack) {
        stack.reverse();
    }
    CaseResult::Pair { stack, state }
}

/// Returns the code that `case` amounts to under `misconceptions`, or `None` if it does not compile.
fn predict_code(misconceptions: &[Misconception], case: &TestCase) -> Option<Vec<Instruction>> {
    let mut code = case.code.clone();
    if let Some(EditableProgram::Source(statements)) = &case.tree {
        let mut mutated = statements.clone();
        for &misconception in misconceptions {
            if !bytecode::affects_bytecode(misconception) {
                mutated = grammar::mutate_statements(misconception, mutated);
            }
        }
        if mutated != *statements {
            code = EditableProgram::Source(mutated).to_instructions();
        }
    }
    if misconceptions.iter().copied().any(bytecode::affects_bytecode) {
        code = code.map(|code| bytecode::mutate_code(misconceptions, code));
    }
    code
}

fn mutate_printed_value(misconception: Misconception, value: &str) -> String {
    match (misconception, value) {
        (ZeroIsFalse | BitsAreBooleans, "0") => "False".into(),
        (BitsAreBooleans, "1") => "True".into(),
        (BooleansAreBits, "False") => "0".into(),
        (BooleansAreBits, "True") => "1".into(),
        (FixedWidthIntegers(bits), _) if let Some(number) = bytecode::wrap_integer(value, bits) => {
            number.to_string()
        }
        _ => value.into(),
    }
}
