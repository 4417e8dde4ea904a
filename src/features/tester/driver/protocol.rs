//! The interface between the tester and an implementation.

use std::time::Duration;

use crate::features::tester::cases::TestStage;
use crate::platform::process::WaitCancelled;

/// The text that the course assignment requires in every run-time error.
pub const ERROR_TEXT: &str = "Run-time error";

pub trait Implementation {
    /// Runs the program or instruction list `case`, waiting at most `timeout`.
    fn run_case(
        &mut self,
        stage: TestStage,
        case: &str,
        timeout: Duration,
    ) -> Result<RawResponse, TesterError>;
}

pub enum RawResponse {
    Line(String),
    /// A run-time error, with the implementation's message.
    Error(String),
    /// An exception from `testAssembler` that lacks [`ERROR_TEXT`].
    OtherError(String),
    /// The process crashed. Holds the signal or exception.
    Crashed(String),
    /// The case failed to compile. Holds the reason.
    NotCompiled(String),
    /// The Haskell file has no function with this name.
    Missing(&'static str),
    Timeout,
    OutputLimitExceeded,
}

/// An error that ends the whole test run.
pub enum TesterError {
    Interrupted,
    CannotStart {
        headline: String,
        /// The output of the program that failed to start.
        program_output: String,
        hint: String,
    },
}

impl From<WaitCancelled> for TesterError {
    fn from(_: WaitCancelled) -> Self {
        Self::Interrupted
    }
}

impl TesterError {
    pub fn cannot_start(headline: String, hint: impl Into<String>) -> Self {
        Self::CannotStart { headline, program_output: String::new(), hint: hint.into() }
    }
}
