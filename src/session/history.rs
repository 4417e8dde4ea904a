//! History annotations: generated entries that let a replay of the history reproduce the sessions.

use std::fmt;

use indexmap::IndexMap;

use super::directive::ReplayDirective;
use crate::render::quote_text;

const INTERRUPTED: &str = "// (interrupted) ";
const NOT_RUN: &str = "// (not run) ";
const SCRIPTED: &str = "// (from a lesson) ";
const LEFT_STEPPING: &str = "// (left with the stepper open)";
const LEFT_PRACTISING: &str = "// (left in a practice)";
const SESSION: &str = "// (session ";
const RESUMED_FROM: &str = ", resumed from ";

/// An annotation quotes the input that it refers to, since other entries may lie in between.
pub enum HistoryAnnotation<'a> {
    Interrupted(&'a str),
    NotRun(&'a str),
    Scripted(&'a str),
    LeftStepping,
    LeftPractising,
}

/// The annotation that identifies the session which wrote the following entries.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct SessionMarker {
    pub id: u32,
    /// The ID of the session whose state `--resume` has restored.
    pub resumed_from: Option<u32>,
}

impl SessionMarker {
    pub fn parse(entry: &str) -> Option<Self> {
        let fields = entry.strip_circumfix(SESSION, ')')?;
        let parse_id = |digits| u32::from_str_radix(digits, 16).ok();
        Some(match fields.split_once(RESUMED_FROM) {
            Some((id, source)) => Self { id: parse_id(id)?, resumed_from: Some(parse_id(source)?) },
            None => Self { id: parse_id(fields)?, resumed_from: None },
        })
    }
}

impl fmt::Display for SessionMarker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let suffix =
            self.resumed_from.map(|id| format!("{RESUMED_FROM}{id:08x}")).unwrap_or_default();
        write!(f, "{SESSION}{:08x}{suffix})", self.id)
    }
}

impl fmt::Display for HistoryAnnotation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Interrupted(input) => write!(f, "{INTERRUPTED}{}", quote_text(input)),
            Self::NotRun(input) => write!(f, "{NOT_RUN}{}", quote_text(input)),
            Self::Scripted(input) => write!(f, "{SCRIPTED}{}", quote_text(input)),
            Self::LeftStepping => f.write_str(LEFT_STEPPING),
            Self::LeftPractising => f.write_str(LEFT_PRACTISING),
        }
    }
}

/// Returns the `entries` that the user typed, without annotations and lesson inputs.
pub fn filter_typed_entries(entries: &[String]) -> Vec<&str> {
    const MAX_DISTANCE: usize = 20;
    let mut typed_entries: Vec<&str> = Vec::new();
    for entry in entries {
        if let Some(quoted) = entry.strip_prefix(SCRIPTED) {
            let distance = typed_entries
                .iter()
                .rev()
                .take(MAX_DISTANCE)
                .position(|input| quote_text(input) == quoted);
            if let Some(distance) = distance {
                typed_entries.remove(typed_entries.len() - 1 - distance);
            }
        } else if !is_annotation(entry) {
            typed_entries.push(entry);
        }
    }
    typed_entries
}

pub fn is_annotation(entry: &str) -> bool {
    [INTERRUPTED, NOT_RUN, SCRIPTED, LEFT_STEPPING, LEFT_PRACTISING]
        .iter()
        .any(|prefix| entry.starts_with(prefix))
        || SessionMarker::parse(entry).is_some()
}

/// Converts history `entries` to replayable inputs, grouped by session, each group after its
/// marker.
pub fn convert_history_to_inputs(entries: Vec<String>) -> Vec<String> {
    let (mut sessions, mut marker) = (IndexMap::<_, Vec<_>>::new(), None);
    for entry in entries {
        match SessionMarker::parse(&entry) {
            Some(next_marker) => marker = Some(next_marker),
            None => sessions.entry(marker).or_default().push(entry),
        }
    }
    let mut inputs = Vec::new();
    for (marker, entries) in sessions {
        inputs.extend(marker.as_ref().map(SessionMarker::to_string));
        inputs.extend(apply_annotations(entries));
    }
    inputs
}

fn apply_annotations(entries: Vec<String>) -> Vec<String> {
    let mut inputs: Vec<String> = Vec::new();
    for entry in entries {
        let find_annotated_input = |prefix| {
            let quoted = entry.strip_prefix(prefix)?;
            inputs.iter().rposition(|input| quote_text(input) == quoted)
        };
        if let Some(index) = find_annotated_input(INTERRUPTED) {
            inputs[index] =
                ReplayDirective::Interrupted(std::mem::take(&mut inputs[index])).to_string();
        } else if let Some(index) = find_annotated_input(NOT_RUN) {
            inputs.remove(index);
        } else if !entry.starts_with(SCRIPTED) {
            let is_mode_exit = [LEFT_STEPPING, LEFT_PRACTISING].contains(&&*entry);
            inputs.push(if is_mode_exit { ":abort".into() } else { entry });
        }
    }
    inputs
}
