//! Parses a whole machine configuration, in the format of `:trace` or `:machine`.

use super::abbreviations::AnswerAbbreviations;
use super::{code, values};
use crate::features::practice::verdict::PracticeAnswer;
use crate::semantics::rules_file::symbols::{CLOSERS, OPENERS};

pub fn parse_machine_configuration(text: &str) -> Option<PracticeAnswer> {
    let text = text.trim().trim_start_matches('▷').trim_start();
    let (code, stack, state) = match text.strip_prefix("(\"") {
        Some(pair) => {
            let (stack, state) = pair.strip_suffix("\")")?.split_once("\",\"")?;
            (None, stack, format!("[{state}]"))
        }
        None => {
            let text =
                OPENERS.iter().find_map(|bracket| text.strip_prefix(bracket)).unwrap_or(text);
            let text =
                CLOSERS.iter().find_map(|bracket| text.strip_suffix(bracket)).unwrap_or(text);
            let (rest, state) = split_last_component(text)?;
            let (code, stack) = split_last_component(rest)?;
            (Some(code.trim()), stack, state.into())
        }
    };
    let code = match code {
        Some("ε" | "[]") => Some(Vec::new()),
        Some(code) => Some(code::parse_code(code).ok()?),
        None => None,
    };
    let stack = if stack.is_empty() { Vec::new() } else { values::parse_stack(stack).ok()? };
    Some(PracticeAnswer::MachineConfiguration {
        code,
        stack,
        state: values::parse_state_answer(&state, &AnswerAbbreviations::default()).ok()?,
    })
}

/// Splits `text` before its last component, which is either in square brackets or follows the last
/// comma.
fn split_last_component(text: &str) -> Option<(&str, &str)> {
    let text = text.trim_end().trim_end_matches(',');
    let (rest, component) =
        if text.ends_with(']') { text.split_at(text.rfind('[')?) } else { text.rsplit_once(',')? };
    Some((rest.trim_end().trim_end_matches(','), component))
}
