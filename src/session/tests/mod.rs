//! In-process tests that drive a session as a front end does.

mod inputs;
mod late_else;
mod properties;
mod records;
mod state;
mod stepper;

use super::transcript::Transcript;
use super::*;
use crate::frontend::storage::DryRunFiles;
use crate::testing::format_machine_state;

impl Default for DryRunFiles<NullFileSystem> {
    fn default() -> Self {
        Self::new(NullFileSystem)
    }
}

#[derive(Default)]
struct TestSession {
    session: Session,
    files: DryRunFiles<NullFileSystem>,
    has_failed: bool,
    /// All output so far.
    output: String,
}

impl TestSession {
    /// Runs one input, and returns its output.
    fn submit_input(&mut self, text: &str) -> String {
        let mut capture = CaptureHost::new(&self.files);
        self.has_failed = self.session.submit_input(text, &mut capture).is_err();
        self.output += &capture.text;
        capture.text
    }

    fn from_inputs(inputs: &[&str]) -> Self {
        let mut repl = Self::default();
        inputs.iter().for_each(|input| drop(repl.submit_input(input)));
        repl
    }

    fn format_machine(&self) -> String {
        format_machine_state(self.session.machine())
    }

    fn get_paused_step(&self) -> Option<u64> {
        self.session.paused_execution().map(Execution::step_count)
    }

    /// Runs `:record`, asserts that a replay gives the same output, and returns the transcript.
    fn record_and_verify(&mut self) -> String {
        self.submit_input(":record out");
        let text = self.files.read_file("out").unwrap();
        let replayed = Transcript::parse(&text).unwrap().rerun_inputs(
            &NullFileSystem,
            ExecutionEngine::Fastest,
            &CancellationToken::default(),
        );
        assert_eq!(replayed.unwrap().to_string(), text);
        text
    }
}

const COUNTING_PROGRAM: &str = "s := 0; i := 0;\nwhile i < 5 do (\n  i := i + 1;\n  s := s + i;\n)";
