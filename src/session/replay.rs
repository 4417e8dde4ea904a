//! Replays a transcript. In a history, each input runs in the session that it belongs to.

use indexmap::IndexMap;

use super::active_rules::ActiveRules;
use super::command_table::{CommandId, find_command};
use super::commands::lessons::LESSON_CONTROLS;
use super::transcript::{Transcript, echo_input, escape_output_line};
use super::{
    CaptureHost, Environment, FileSystem, Host, InputResult, OutputAbort, Session, SessionMarker,
    UserState,
};
use crate::base::cancellation::CancellationToken;
use crate::syntax::input::split_command_name;
use crate::vm::{ExecutionEngine, Machine};

impl Transcript {
    /// Echoes and runs each input, starting from an empty machine.
    pub fn play_on_host(
        &self,
        host: &mut dyn Host,
        engine: ExecutionEngine,
        cancellation: &CancellationToken,
    ) -> Result<(), OutputAbort> {
        let (mut player, mut transcript) =
            (TranscriptPlayer::new(self, engine, cancellation), self.clone());
        for index in 0.. {
            let Some(entry) = transcript.entries.get(index) else { break };
            echo_input(host.result_sink(), &entry.input, &player.session.dialect());
            host.check_output()?;
            player.play_entry(&mut transcript, index, host)?;
        }
        Ok(())
    }

    /// Runs the inputs, and returns the transcript with their actual output.
    pub fn rerun_inputs(
        &self,
        files: &dyn FileSystem,
        engine: ExecutionEngine,
        cancellation: &CancellationToken,
    ) -> Result<Self, OutputAbort> {
        let mut player = TranscriptPlayer::new(self, engine, cancellation);
        let mut updated = self.clone();
        for index in 0.. {
            if index == updated.entries.len() {
                break;
            }
            let mut capture = CaptureHost::new(files);
            player.play_entry(&mut updated, index, &mut capture)?;
            let entry = &mut updated.entries[index];
            let blank_line_count =
                entry.output.iter().rev().take_while(|line| line.is_empty()).count();
            entry.output = capture.text.lines().map(escape_output_line).collect();
            entry.output.resize(entry.output.len() + blank_line_count, String::new());
        }
        Ok(updated)
    }
}

struct TranscriptPlayer {
    session: Session,
    /// The state from which a session starts without `--resume`.
    initial_state: UserState,
    /// `None` before the first marker of a history.
    session_id: Option<u32>,
    /// The final state of each earlier session that changed its own, in the order of the history.
    stored_states: IndexMap<Option<u32>, UserState>,
}

impl TranscriptPlayer {
    fn new(
        transcript: &Transcript,
        engine: ExecutionEngine,
        cancellation: &CancellationToken,
    ) -> Self {
        let rules = ActiveRules::new(transcript.language.clone());
        let state =
            UserState::new(Machine::default(), Environment { rules, ..Environment::default() });
        let session = Session::new(state.clone(), engine, cancellation.clone());
        Self { session, initial_state: state, session_id: None, stored_states: IndexMap::new() }
    }

    fn start_session(&mut self, marker: SessionMarker) {
        if let Some(state) = self.session.get_changed_state() {
            self.stored_states.insert(self.session_id, state.clone());
        }
        // The marker of the source may have been trimmed from the history.
        let last_state = self.stored_states.last().map(|(_, state)| state);
        let resumed =
            marker.resumed_from.and_then(|id| self.stored_states.get(&Some(id)).or(last_state));
        let state = resumed.unwrap_or(&self.initial_state);
        self.session_id = Some(marker.id);
        self.session =
            Session::new(state.clone(), self.session.engine, self.session.cancellation.clone());
    }

    /// Runs the entry at `index`. A lesson that it starts plays to its end, as on a pipe, unless
    /// the following entries drive the lesson themselves.
    fn play_entry(
        &mut self,
        transcript: &mut Transcript,
        index: usize,
        host: &mut dyn Host,
    ) -> Result<(), OutputAbort> {
        let input = &transcript.entries[index].input;
        match SessionMarker::parse(input).filter(|_| transcript.is_history) {
            Some(marker) => self.start_session(marker),
            None => check_interruption(self.session.replay_input(input, host))?,
        }
        transcript.resplit_from(
            index + 1,
            host.files(),
            self.session.rules(),
            self.session.dialect().lines,
        );
        let next = transcript.entries.get(index + 1).map(|entry| &entry.input);
        while let Some(input) = self.session.prepare_prompt(host).lesson_input {
            let is_driven_by_transcript = self.session.lesson.as_mut().is_some_and(|lesson| {
                *lesson.is_driven_by_transcript.get_or_insert_with(|| {
                    transcript.is_history
                        || next.is_some_and(|next_input| {
                            *next_input == input || is_lesson_control(next_input)
                        })
                })
            });
            if is_driven_by_transcript {
                return Ok(());
            }
            echo_input(host.result_sink(), &input, &self.session.dialect());
            host.check_output()?;
            check_interruption(self.session.submit_input(&input, host))?;
        }
        Ok(())
    }
}

/// Fails only on Ctrl-C: errors are part of a transcript, and a history continues past `:quit`.
fn check_interruption(outcome: InputResult) -> Result<(), OutputAbort> {
    match outcome {
        Err(failure) if failure.is_interruption() => Err(OutputAbort::Interrupted),
        _ => Ok(()),
    }
}

fn is_lesson_control(input: &str) -> bool {
    split_command_name(input).is_some_and(|(word, rest)| {
        find_command(word).is_some_and(|command| command.id == CommandId::Lesson)
            && LESSON_CONTROLS.contains(&rest.trim())
    })
}
