//! `pfl` without a subcommand, and `pfl lesson`: both start the REPL.

use std::hash::{BuildHasher, RandomState};
use std::io::{self, IsTerminal};
use std::path::PathBuf;

use dashu_int::IBig;

use super::{App, CliResult, CliStatus, format_path, read_path};
use crate::frontend::repl::{InitialState, PipeOutcome, Repl, StartupAction, resume_session};
use crate::session::commands::lessons;
use crate::session::{Host, Session};
use crate::vm::Machine;

impl App {
    /// Starts the REPL with the options `-i`, `--resume` and `--default`.
    pub(super) fn start_repl(
        &mut self,
        preload_file: Option<PathBuf>,
        resume: bool,
        default_value: Option<IBig>,
    ) -> CliResult {
        let startup_action = match preload_file {
            Some(path) => StartupAction::File { text: read_path(&path)?, path: format_path(&path) },
            None => StartupAction::None,
        };
        let InitialState { state, resumed_from } =
            if resume { resume_session(&mut self.console)? } else { InitialState::default() };
        let mut session = Session::new(state, self.engine, self.cancellation.clone());
        session.preset_rules(&self.language);
        if let Some(value) = default_value {
            session.preset_setting(&format!("default {value}"));
        }
        self.run_repl(session, startup_action, resumed_from)
    }

    pub(super) fn run_lesson(&mut self, name: &str) -> CliResult {
        let transcript = lessons::find_lesson(self.console.files(), name)?;
        let session = self.create_session(Machine::default());
        self.run_repl(session, StartupAction::Lesson(transcript), None)
    }

    pub(super) fn create_session(&self, machine: Machine) -> Session {
        Session::new(machine, self.engine, self.cancellation.clone())
    }

    /// Runs `session` interactively if standard input is a terminal, and otherwise on the piped inputs.
    pub(super) fn run_repl(
        &mut self,
        mut session: Session,
        startup_action: StartupAction,
        resumed_from: Option<u32>,
    ) -> CliResult {
        session.seed_questions(RandomState::new().hash_one(()));
        self.install_interrupt_handler();
        let repl = Repl::new(session, &mut self.console, self.cancellation.clone());
        if io::stdin().is_terminal() {
            return repl.run_terminal(startup_action, resumed_from).map(|()| CliStatus::Success);
        }
        Ok(match repl.run_piped(startup_action)? {
            PipeOutcome::Success => CliStatus::Success,
            // This is not a usage error, even if an input named a missing file.
            PipeOutcome::InputFailed => CliStatus::ProgramError,
            PipeOutcome::Interrupted => CliStatus::Interrupted,
        })
    }
}
