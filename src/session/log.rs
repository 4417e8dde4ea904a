//! The history of a session, and its *record*: the transcript that `:record` writes. Both are built
//! from one `InputEvent` per input.

use std::collections::VecDeque;
use std::rc::Rc;

use super::directive::ReplayDirective;
use super::history::HistoryAnnotation;
use super::stepper::DebugSession;
use super::transcript::TranscriptEntry;
use super::{
    CaptureHost, Environment, Failure, Host, InputResult, NullFileSystem, UserState, command_table,
};
use crate::base::limits::{MAX_HISTORY_ENTRIES, MAX_INPUT_BYTES};
use crate::features::debugger::DebuggerMotion;
use crate::render::{Layout, Notation};
use crate::syntax::input::InputKind;

/// Bounds the memory of a history of very large inputs.
const MAX_HISTORY_BYTES: usize = 4 * MAX_INPUT_BYTES;

/// An input with its result and its output.
pub struct InputEvent<'a> {
    pub input_text: &'a str,
    pub outcome: &'a InputResult,
    /// The output, at the standard width.
    pub output: String,
    /// The directive that replaces the input in the record, if the input read a file.
    pub directive: Option<ReplayDirective>,
    /// Whether an `else` was possible at this point.
    pub had_open_if: bool,
    /// The stepper after the input, and its notation.
    pub stepper: Option<(&'a DebugSession, Notation)>,
}

/// A part of the record whose initial state was not built by recorded inputs.
pub struct RecordSegment {
    pub initial_state: UserState,
    /// The environment at the end of the previous segment.
    pub previous_environment: Rc<Environment>,
    /// The inputs and their output, as a transcript.
    pub text: String,
}

#[derive(Default)]
pub struct SessionLog {
    history: VecDeque<Box<str>>,
    history_bytes: usize,
    /// The record so far. `input_count` counts its inputs.
    record: Vec<RecordSegment>,
    input_count: usize,
    record_bytes: usize,
}

impl SessionLog {
    /// Starts a segment of the record at `initial_state`.
    pub fn start_segment(
        &mut self,
        initial_state: &UserState,
        previous_environment: &Rc<Environment>,
    ) {
        let replaced = self.record.pop_if(|last| last.text.is_empty());
        let previous_environment = replaced.map_or_else(
            || Rc::clone(previous_environment),
            |segment| segment.previous_environment,
        );
        self.record.push(RecordSegment {
            initial_state: initial_state.clone(),
            previous_environment,
            text: String::new(),
        });
    }

    pub fn add_directive(&mut self, directive: &ReplayDirective) {
        self.append_entry(&directive.to_string(), "");
    }

    pub fn history(&self) -> impl ExactSizeIterator<Item = &str> {
        self.history.iter().map(|entry| &**entry)
    }

    /// Returns the segments and their input count, or `None` once they exceed the input size limit.
    pub fn record(&self) -> Option<(&[RecordSegment], usize)> {
        (self.record_bytes <= MAX_INPUT_BYTES).then_some((&self.record, self.input_count))
    }

    /// Returns the number of bytes that can still be added to the record.
    pub fn remaining_capacity(&self) -> usize {
        MAX_INPUT_BYTES.saturating_sub(self.record_bytes)
    }

    pub fn push_history(&mut self, entry: &str) {
        self.history_bytes += entry.len();
        self.history.push_back(entry.into());
        while self.history.len() > MAX_HISTORY_ENTRIES || self.history_bytes > MAX_HISTORY_BYTES {
            self.history_bytes -= self.history.pop_front().map_or(0, |oldest| oldest.len());
        }
    }

    /// Adds `input_text` to the history. It is called before the input runs.
    pub fn log_input(&mut self, input_text: &str, host: &mut dyn Host) {
        if !input_text.trim().is_empty() && input_text.len() <= MAX_INPUT_BYTES {
            self.push_history(input_text);
            host.on_history_entry(input_text);
        }
    }

    pub fn log_cancelled_input(&mut self, input_text: &str, host: &mut dyn Host) {
        if !input_text.trim().is_empty() && input_text.len() <= MAX_INPUT_BYTES {
            self.log_input(input_text, host);
            host.on_history_entry(&HistoryAnnotation::NotRun(input_text).to_string());
        }
    }

    pub fn add_event(&mut self, event: &InputEvent, host: &mut dyn Host) {
        let is_unrecorded = event.input_text.len() > MAX_INPUT_BYTES
            || matches!(InputKind::from_text(event.input_text), InputKind::Command { word, .. } if command_table::is_unrecorded(word));
        let input = match &event.directive {
            Some(directive) => directive.to_string(),
            None if is_unrecorded && event.had_open_if => {
                return self.add_directive(&ReplayDirective::Omitted(event.input_text.into()));
            }
            None if is_unrecorded || event.input_text.trim().is_empty() => return,
            None => event.input_text.into(),
        };
        if !event.outcome.as_ref().is_err_and(Failure::is_interruption) {
            return self.append_entry(&input, &event.output);
        }
        host.on_history_entry(&HistoryAnnotation::Interrupted(event.input_text).to_string());
        self.add_directive(&ReplayDirective::Interrupted(input));
        // A replay has no Ctrl-C, so the record gets a `:goto` to the step that was reached.
        if let (Some((stepper, notation)), Err(Failure::Paused(_))) = (event.stepper, event.outcome)
        {
            let (jump, mut capture) = (
                DebuggerMotion::Goto(stepper.execution().step_count()),
                CaptureHost::new(&NullFileSystem),
            );
            let layout = Layout::new(Layout::STANDARD_WIDTH, notation);
            stepper.debugger.render_view(&mut capture, layout);
            stepper.debugger.render_error(&mut capture, layout);
            self.log_input(&jump.to_string(), host);
            self.append_entry(&jump.to_string(), &capture.text);
        }
    }

    fn append_entry(&mut self, input: &str, output: &str) {
        self.record_bytes = self.record_bytes.saturating_add(input.len() + output.len() + 1);
        if self.record_bytes > MAX_INPUT_BYTES {
            self.record.clear();
        } else if let Some(segment) = self.record.last_mut() {
            segment.text += &TranscriptEntry::new(input, output).to_string();
            self.input_count += 1;
        }
    }
}
