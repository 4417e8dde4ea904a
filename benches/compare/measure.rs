//! Measures the run time and peak memory of processes.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Command, ExitStatus, Stdio};
use std::time::Instant;

use crate::BenchResult;

pub const PFL_BINARY: &str = env!("CARGO_BIN_EXE_pfl");

/// GNU time, from Debian's package `time`.
const GNU_TIME: &str = "time";

pub struct BenchContext {
    temporary_directory: tempfile::TempDir,
    has_gnu_time: bool,
}

/// A command line to benchmark.
#[derive(Clone)]
pub struct BenchCommand {
    argv: Vec<String>,
    stdin_path: Option<PathBuf>,
    /// Whether exit code 1, a negative verdict, counts as success.
    allows_exit_code_1: bool,
}

impl BenchCommand {
    pub fn new(argv: &[&str]) -> Self {
        Self {
            argv: argv.iter().map(|&argument| argument.into()).collect(),
            stdin_path: None,
            allows_exit_code_1: false,
        }
    }

    pub fn with_stdin(self, input: PathBuf) -> Self {
        Self { stdin_path: Some(input), ..self }
    }

    pub fn with_exit_code_1_allowed(self) -> Self {
        Self { allows_exit_code_1: true, ..self }
    }

    fn is_success(&self, status: ExitStatus) -> bool {
        status.success() || self.allows_exit_code_1 && status.code() == Some(1)
    }

    fn build_command(&self, wrapper: &[&str]) -> BenchResult<Command> {
        let mut argv = wrapper.iter().copied().chain(self.argv.iter().map(String::as_str));
        let mut command = Command::new(argv.next().ok_or("an empty command")?);
        let input = self.stdin_path.as_ref().map(File::open).transpose()?;
        command.args(argv).stdin(input.map_or_else(Stdio::null, Stdio::from));
        Ok(command)
    }

    /// Runs the command and returns its standard output. Fails if the command does.
    pub fn capture_stdout(&self) -> BenchResult<String> {
        let output = self.build_command(&[])?.output()?;
        if !self.is_success(output.status) {
            let message = String::from_utf8_lossy(&output.stderr);
            return Err(format!("{} failed: {message}", self.argv.join(" ")).into());
        }
        Ok(String::from_utf8(output.stdout)?)
    }

    fn measure_seconds(&self) -> BenchResult<f64> {
        let mut command = self.build_command(&[])?;
        let start = Instant::now();
        let status = command.stdout(Stdio::null()).status()?;
        let seconds = start.elapsed().as_secs_f64();
        if self.is_success(status) {
            Ok(seconds)
        } else {
            Err(format!("{} failed", self.argv.join(" ")).into())
        }
    }
}

impl BenchContext {
    pub fn new() -> BenchResult<Self> {
        let has_gnu_time = BenchCommand::new(&[GNU_TIME, "--version"]).capture_stdout().is_ok();
        if !has_gnu_time {
            println!("GNU time is missing, so peak memory is left out.");
        }
        Ok(Self { temporary_directory: tempfile::tempdir()?, has_gnu_time })
    }

    pub fn resolve_path(&self, name: &str) -> PathBuf {
        self.temporary_directory.path().join(name)
    }

    pub fn write_file(&self, name: &str, text: &str) -> BenchResult<PathBuf> {
        fs::write(self.resolve_path(name), text)?;
        Ok(self.resolve_path(name))
    }

    /// Uses a separate run, so that the `time` wrapper affects no timing.
    pub fn measure_peak_memory(&self, command: &BenchCommand) -> BenchResult<String> {
        if !self.has_gnu_time {
            return Ok("-".into());
        }
        let report = self.resolve_path("memory");
        command
            .build_command(&[GNU_TIME, "-f", "%M", "-o", &report.to_string_lossy()])?
            .stdout(Stdio::null())
            .status()?;
        let kibibytes: f64 =
            fs::read_to_string(report)?.lines().last().unwrap_or_default().parse()?;
        Ok(format!("{:.1} MiB", kibibytes / 1024.0))
    }
}

/// Returns the run times in seconds of each of `commands`. The runs are interleaved, so that system
/// load affects all commands equally.
pub fn measure_interleaved(commands: &[BenchCommand], rounds: usize) -> BenchResult<Vec<Vec<f64>>> {
    let mut times = vec![Vec::new(); commands.len()];
    for _ in 0..rounds {
        for (command, times) in commands.iter().zip(&mut times) {
            times.push(command.measure_seconds()?);
        }
    }
    Ok(times)
}

pub fn compute_median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

pub fn compute_median_time(times: &[f64]) -> f64 {
    compute_median(times.iter().copied())
}

/// Returns the median over all rounds of `times` divided by `baseline_times`.
pub fn compute_median_ratio(times: &[f64], baseline_times: &[f64]) -> f64 {
    compute_median(times.iter().zip(baseline_times).map(|(time, baseline)| time / baseline))
}
