//! Describes the effect of one step in a sentence.

use super::code::render_instruction_head;
use super::value::{self, DigitLimit};
use crate::render::Notation;
use crate::render::text::abbreviate_text;
use crate::vm::{Bytecode, Op, StepEffect, Value};

pub const INITIAL_DESCRIPTION: &str = "Nothing has run yet.";

pub fn describe_step(code: &Bytecode, effect: &StepEffect, notation: Notation) -> String {
    let format_value = |value: &Value| value::format_value(value, notation, DigitLimit::Inline);
    let name = render_instruction_head(code, effect.address, notation).to_plain_string();
    let popped = effect.popped.iter().map(format_value).collect::<Vec<_>>().join(" and ");
    let pushed = effect.pushed.as_ref().map(format_value).unwrap_or_default();
    let was_true = effect.popped.first() == Some(&Value::Bool(true));
    match code.get_op(effect.address) {
        Op::Store(slot) => {
            format!("{name} took {popped} and put it in {}.", abbreviate_text(code.get_name(slot)))
        }
        Op::Branch { .. } if was_true => {
            format!("{name} took {popped} and chose its first instruction list.")
        }
        Op::Branch { .. } => format!("{name} took {popped} and chose its second instruction list."),
        Op::Test { .. } if was_true => format!("{name} took {popped}, so the body runs."),
        Op::Test { .. } => format!("{name} took {popped}, so the loop is over."),
        Op::Loop { .. } | Op::Repeat { .. } => {
            format!("{name} unfolded into its test and a branch on the result.")
        }
        Op::Noop | Op::Leave => format!("{name} did nothing."),
        _ if popped.is_empty() => format!("{name} pushed {pushed}."),
        _ => format!("{name} took {popped} and pushed {pushed}."),
    }
}
