//! A child process with piped I/O, a timeout and an output limit. Killing it also kills its
//! descendants.

use std::io::{self, Read, Write};
use std::process::{Command, ExitStatus, Output, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

use process_wrap::std::{ChildWrapper, CommandWrap};

use crate::base::cancellation::CancellationToken;
use crate::base::limits::{MAX_TEST_OUTPUT_BYTES, MIB};

/// The interval between checks for cancellation and for process exit.
const POLL_INTERVAL: Duration = Duration::from_millis(5);

/// How long to keep reading after the process exits. A descendant that left the process group can
/// hold the pipes open.
const PIPE_CLOSE_TIMEOUT: Duration = Duration::from_millis(100);

pub struct ChildProcess {
    /// Wraps the process group on Unix, and the job object on Windows. Its inner child is the
    /// spawned process alone.
    child: Box<dyn ChildWrapper>,
    input: Option<Sender<String>>,
    chunks: Receiver<(OutputPipe, Vec<u8>)>,
    cancellation: CancellationToken,
    /// The output that has been received and not yet taken.
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OutputPipe {
    Stdout,
    Stderr,
}

/// The cancellation token was set during a wait.
pub struct WaitCancelled;

pub enum WaitOutcome {
    SuffixFound,
    Exited(ExitStatus),
    TimedOut,
    OutputLimitExceeded,
}

/// Runs `command` with `input` on its standard input, until it exits. Fails if it cannot start,
/// exceeds `timeout`, prints more than `MAX_TEST_OUTPUT_BYTES`, or is cancelled.
pub fn run_with_timeout(
    command: Command,
    input: &str,
    timeout: Duration,
    cancellation: &CancellationToken,
) -> io::Result<Output> {
    let mut process = ChildProcess::spawn(command, OutputPipe::Stderr, cancellation)
        .map_err(|error| io::Error::other(format!("could not be started: {error}")))?;
    process.send_input(input);
    process.close_input();
    Err(io::Error::other(match process.wait_for_output(None, timeout) {
        Ok(WaitOutcome::Exited(status)) => {
            let [stdout, stderr] = [&mut process.stdout, &mut process.stderr].map(std::mem::take);
            return Ok(Output { status, stdout, stderr });
        }
        Ok(WaitOutcome::OutputLimitExceeded) => {
            format!("printed more than the limit of {} MiB", MAX_TEST_OUTPUT_BYTES / MIB)
        }
        Ok(WaitOutcome::TimedOut | WaitOutcome::SuffixFound) => {
            format!("gave no answer within {} s", timeout.as_secs())
        }
        Err(WaitCancelled) => "was interrupted".into(),
    }))
}

impl ChildProcess {
    /// Starts `command`. Its standard error goes to `stderr_target`; sharing the pipe of standard
    /// output preserves the order of the two.
    pub fn spawn(
        mut command: Command,
        stderr_target: OutputPipe,
        cancellation: &CancellationToken,
    ) -> io::Result<Self> {
        let (sender, chunks) = mpsc::sync_channel(4);
        let stdout_writer = spawn_pipe_reader(OutputPipe::Stdout, sender.clone())?;
        command.stderr(if stderr_target == OutputPipe::Stdout {
            stdout_writer.try_clone()?
        } else {
            spawn_pipe_reader(stderr_target, sender)?
        });
        command.stdin(Stdio::piped()).stdout(stdout_writer);
        let mut command = CommandWrap::from(command);
        #[cfg(unix)]
        command.wrap(process_wrap::std::ProcessGroup::leader());
        #[cfg(windows)]
        command.wrap(process_wrap::std::JobObject);
        let mut child = command.spawn()?;
        let (input, texts) = mpsc::channel::<String>();
        let stdin = child.stdin().take();
        let (stdout_writer, stderr_target) = Default::default();
        let process = Self {
            child,
            input: Some(input),
            chunks,
            cancellation: cancellation.clone(),
            stdout: stdout_writer,
            stderr: stderr_target,
        };
        // Writes on a separate thread, since the process may never read its input.
        let write_input = move || {
            stdin
                .map(|mut stdin| texts.iter().try_for_each(|text| stdin.write_all(text.as_bytes())))
        };
        thread::Builder::new().spawn(write_input)?;
        Ok(process)
    }

    pub fn send_input(&self, text: &str) {
        // A write error is ignored: the output shows that the process has stopped reading.
        self.input.iter().for_each(|input| drop(input.send(text.into())));
    }

    pub fn close_input(&mut self) {
        self.input = None;
    }

    /// Collects output until `stdout` ends with `suffix`, the process exits, or a limit is reached.
    pub fn wait_for_output(
        &mut self,
        suffix: Option<&str>,
        timeout: Duration,
    ) -> Result<WaitOutcome, WaitCancelled> {
        let (start, mut exit) = (Instant::now(), None);
        loop {
            let received = self.chunks.recv_timeout(POLL_INTERVAL);
            let is_closed = received == Err(RecvTimeoutError::Disconnected);
            match received {
                Ok((OutputPipe::Stdout, chunk)) => self.stdout.extend(chunk),
                Ok((OutputPipe::Stderr, chunk)) => self.stderr.extend(chunk),
                Err(_) => {}
            }
            if exit.is_none() {
                exit = self.poll_exit().map(|status| (status, Instant::now()));
            }
            if self.cancellation.is_cancelled() {
                return Err(WaitCancelled);
            }
            if self.stdout.len() + self.stderr.len() > MAX_TEST_OUTPUT_BYTES {
                return Ok(WaitOutcome::OutputLimitExceeded);
            }
            if suffix.is_some_and(|suffix| self.stdout.ends_with(suffix.as_bytes())) {
                return Ok(WaitOutcome::SuffixFound);
            }
            match exit {
                Some((status, exit_time))
                    if is_closed || exit_time.elapsed() > PIPE_CLOSE_TIMEOUT =>
                {
                    return Ok(WaitOutcome::Exited(status));
                }
                None if start.elapsed() > timeout => return Ok(WaitOutcome::TimedOut),
                // With the pipes closed, `recv_timeout` returns at once.
                _ if is_closed => thread::sleep(POLL_INTERVAL / 25),
                _ => {}
            }
        }
    }

    /// Sends `SIGINT` to the process. Returns false if that fails or the platform has no signals.
    pub fn send_sigint(&self) -> bool {
        #[cfg(unix)]
        return self.child.inner().signal(signal_hook::consts::SIGINT).is_ok();
        #[cfg(not(unix))]
        false
    }

    /// Returns the exit status if the process has exited, and then kills its remaining descendants.
    fn poll_exit(&mut self) -> Option<ExitStatus> {
        let status = self.child.inner_mut().try_wait().ok()??;
        // This fails if no descendant is left.
        let _ = self.child.start_kill();
        Some(status)
    }
}

impl Drop for ChildProcess {
    fn drop(&mut self) {
        if matches!(self.child.inner_mut().try_wait(), Ok(None)) {
            let _ = self.child.start_kill();
            // The process may have left its group.
            let _ = self.child.inner_mut().kill();
        }
    }
}

/// Describes the signal or exception that ended the process. Returns `None` for a normal exit.
pub fn describe_crash(status: ExitStatus) -> Option<String> {
    #[cfg(unix)]
    return std::os::unix::process::ExitStatusExt::signal(&status).map(|signal| {
        match signal_hook::low_level::signal_name(signal) {
            Some(name) => format!("killed by signal {signal} ({name})"),
            None => format!("killed by signal {signal}"),
        }
    });
    // Windows has no signals, and reports the exception code as the exit code.
    #[cfg(not(unix))]
    status
        .code()
        .map(i32::cast_unsigned)
        .filter(|code| code >> 16 == 0xC000)
        .map(|code| format!("killed by exception {code:#X}"))
}

/// Creates a pipe, and a thread that forwards its contents to `chunks`. Returns the write end.
fn spawn_pipe_reader(
    pipe: OutputPipe,
    chunks: SyncSender<(OutputPipe, Vec<u8>)>,
) -> io::Result<io::PipeWriter> {
    let (mut reader, writer) = io::pipe()?;
    thread::Builder::new().spawn(move || {
        let mut buffer = vec![0; 64 * 1024];
        while let Ok(length @ 1..) = reader.read(&mut buffer)
            && chunks.send((pipe, buffer[..length].to_vec())).is_ok()
        {}
    })?;
    Ok(writer)
}
