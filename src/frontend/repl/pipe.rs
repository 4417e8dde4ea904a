//! The REPL for piped or redirected standard input. It has no banner, prompt or stored files.

use std::io;
use std::ops::ControlFlow;
use std::time::Duration;

use super::{BreakReason, Repl, StartupAction};
use crate::platform::decode::ReadError;
use crate::platform::line_reader::{LineEvent, LineReader};
use crate::session::{Failure, FrontEndTask, Host};

/// The read timeout. It bounds how long a one-line `if` waits for an `else`, and the latency of
/// Ctrl-C. An `else` that arrives later still joins its `if`.
pub(super) const IDLE_TIMEOUT: Duration = Duration::from_millis(50);

const STDIN_NAME: &str = "standard input";

/// The overall result of the piped inputs.
pub enum PipeOutcome {
    Success,
    InputFailed,
    Interrupted,
}

impl Repl<'_> {
    /// Runs every input on standard input. Continues after a failed input, and returns `Err` on a
    /// read error.
    pub fn run_piped(mut self, startup_action: StartupAction) -> Result<PipeOutcome, Failure> {
        let mut lines = LineReader::new(io::stdin())
            .map_err(|error| Failure::from_file_error(STDIN_NAME, error))?;
        let mut flow = self.run_startup_action(startup_action);
        while flow.is_continue() {
            flow = match self.run_complete_inputs() {
                ControlFlow::Continue(()) => self.read_piped_line(&mut lines)?,
                reason => reason,
            };
        }
        Ok(match flow {
            ControlFlow::Break(BreakReason::Interrupted) => PipeOutcome::Interrupted,
            _ if self.has_failed => PipeOutcome::InputFailed,
            _ => PipeOutcome::Success,
        })
    }

    fn read_piped_line(
        &mut self,
        lines: &mut LineReader,
    ) -> Result<ControlFlow<BreakReason>, Failure> {
        match lines.read_line(IDLE_TIMEOUT) {
            _ if self.cancellation.is_cancelled() => {
                return Ok(ControlFlow::Break(BreakReason::Interrupted));
            }
            Ok(LineEvent::Text(line)) => self.splitter.push_line(&line),
            Ok(LineEvent::Timeout) => self.splitter.flush_on_pause(),
            Ok(LineEvent::Eof) => {
                self.splitter.finish_input();
                let reason = self.run_complete_inputs().break_value();
                return Ok(ControlFlow::Break(reason.unwrap_or(BreakReason::Quit)));
            }
            Err(ReadError::TooLong) => self.splitter.push_oversized_line(),
            Err(error) => return Err(Failure::from_file_error(STDIN_NAME, error)),
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Runs the splitter's complete inputs. A lesson runs to its end without waiting for Enter, and
    /// as a dry run, since the user has not confirmed its file writes.
    fn run_complete_inputs(&mut self) -> ControlFlow<BreakReason> {
        loop {
            while let Some(lesson_input) = self.get_prompt().lesson_input {
                self.console.begin_dry_run();
                self.echo_and_submit(&lesson_input)?;
            }
            self.console.end_dry_run("a lesson on a pipe");
            let Some(input) = self.splitter.take_input() else { return ControlFlow::Continue(()) };
            self.pending_task = None;
            self.submit_input(&input)?;
            if let Some(FrontEndTask::Edit(_)) = self.pending_task {
                let hint = "inputs from a pipe never start an editor; `:load FILE` runs a file";
                self.console
                    .report_failure(&Failure::usage_error("`:edit` needs a terminal", hint));
                self.has_failed = true;
            }
        }
    }
}
