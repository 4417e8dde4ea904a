//! Runs an external SMT solver, with one process for each verification condition.

use std::process::Output;
use std::time::Duration;

use super::smt::ExternalSolverAnswer;
use crate::base::cancellation::CancellationToken;
use crate::platform::command::{build_command, split_command_line};
use crate::platform::process::run_with_timeout;
use crate::render::{Report, Severity, quote_text};

/// The external solver's timeout for one verification condition.
const SOLVER_TIMEOUT: Duration = Duration::from_secs(10);

pub struct SolverProcess {
    command_line: String,
    program: String,
    arguments: Vec<String>,
    first_error: Option<String>,
}

impl SolverProcess {
    /// Returns `None` if `command_line` is empty or has an unclosed quote.
    pub fn from_command_line(command_line: String) -> Option<Self> {
        let mut words = split_command_line(&command_line).ok()?.into_iter();
        Some(Self {
            program: words.next()?,
            arguments: words.collect(),
            command_line,
            first_error: None,
        })
    }

    /// Runs the solver on the SMT-LIB `script`. Returns `None` if it fails, and records the error.
    pub fn solve_script(
        &mut self,
        script: &str,
        cancellation: &CancellationToken,
    ) -> Option<ExternalSolverAnswer> {
        let mut command = build_command(&self.program);
        command.args(&self.arguments);
        let result = match run_with_timeout(command, script, SOLVER_TIMEOUT, cancellation) {
            Ok(output) => parse_solver_output(&output),
            Err(error) => Err(error.to_string()),
        };
        match result {
            Ok(answer) => Some(answer),
            Err(error) => {
                self.first_error.get_or_insert(error);
                None
            }
        }
    }

    /// Returns a warning with the first error, if a query failed.
    pub fn into_warning(self) -> Option<Report<'static>> {
        let message = format!("{} {}", quote_text(&self.command_line), self.first_error?);
        Some(Report::new(Severity::Warning, message))
    }
}

/// Accepts an answer only on standard output, from a process that succeeded and reported no error.
/// The `Err` text is printed after the solver's name in a warning.
fn parse_solver_output(output: &Output) -> Result<ExternalSolverAnswer, String> {
    let [stdout, stderr] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    let (stdout, stderr) = (stdout.trim(), stderr.trim());
    let error_line = stdout.lines().chain(stderr.lines()).find(|line| line.contains("(error"));
    match error_line {
        Some(line) => Err(format!("reported {}", quote_text(line))),
        None if !output.status.success() && stderr.is_empty() => {
            Err(format!("failed ({})", output.status))
        }
        None if !output.status.success() => {
            Err(format!("failed ({}): {}", output.status, quote_text(stderr)))
        }
        None if stdout.is_empty() => Err("printed no answer on standard output".into()),
        None => ExternalSolverAnswer::parse(stdout)
            .ok_or_else(|| format!("answered {}", quote_text(stdout))),
    }
}
