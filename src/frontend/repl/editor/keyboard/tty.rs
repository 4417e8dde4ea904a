//! Switches the real terminal to raw mode, and restores it before a signal suspends or terminates
//! the process.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;

use rustix::process::{getpgrp, getsid};
use rustix::stdio::dup2_stdout;
use rustix::termios::{OptionalActions, Termios, tcgetattr, tcsetattr};
use signal_hook::consts::{SIGCONT, SIGHUP, SIGQUIT, SIGTERM, SIGTSTP};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

pub struct Tty {
    pub input: File,
    output: File,
    /// The original standard output, if it is not the terminal.
    redirected_stdout: Option<OwnedFd>,
    original_termios: Termios,
    /// Whether the terminal is in raw mode, as it is during a read.
    is_raw: Mutex<bool>,
}

impl Tty {
    pub fn open() -> io::Result<Self> {
        let input = File::from(io::stdin().as_fd().try_clone_to_owned()?);
        let stdout = io::stdout().as_fd().try_clone_to_owned()?;
        let (output, redirected_stdout) = match stdout.is_terminal() {
            true => (stdout.into(), None),
            false => (File::options().write(true).open("/dev/tty")?, Some(stdout)),
        };
        Ok(Self {
            original_termios: tcgetattr(&input)?,
            input,
            output,
            redirected_stdout,
            is_raw: false.into(),
        })
    }

    /// Starts the signal thread. It calls `repaint` on `SIGCONT` if a line is being edited.
    pub fn spawn_signal_handler(
        self: Arc<Self>,
        repaint: impl Fn() + Send + 'static,
    ) -> io::Result<()> {
        let mut signals = Signals::new([SIGTERM, SIGHUP, SIGQUIT, SIGTSTP, SIGCONT])?;
        // Without a job-control shell, nothing could resume a suspended process.
        let can_stop = getsid(None).is_ok_and(|session| session != getpgrp());
        thread::Builder::new().spawn(move || {
            for signal in signals.forever().filter(|&signal| signal != SIGTSTP || can_stop) {
                let is_raw = self.lock();
                // The signal must take effect even if the terminal is closed.
                if *is_raw {
                    let _ = self.switch_mode(signal == SIGCONT);
                }
                if signal != SIGCONT {
                    let _ = emulate_default_handler(signal);
                } else if *is_raw {
                    repaint();
                }
            }
        })?;
        Ok(())
    }

    pub fn build_raw_termios(&self) -> Termios {
        let mut raw = self.original_termios.clone();
        raw.make_raw();
        raw.output_modes = self.original_termios.output_modes;
        raw
    }

    /// Runs `action` with the terminal in raw mode: no line buffering and no echo.
    pub fn with_raw_mode<T>(&self, action: impl FnOnce() -> T) -> io::Result<T> {
        let set_raw = |is_raw| {
            let mut raw_flag = self.lock();
            *raw_flag = is_raw;
            self.apply_termios(is_raw)
        };
        set_raw(true)?;
        let result = action();
        set_raw(false).map(|()| result)
    }

    /// Runs `action` with standard output, where rustyline draws, redirected to the terminal.
    pub fn with_stdout_on_terminal<T>(&self, action: impl FnOnce() -> T) -> io::Result<T> {
        let Some(redirected_stdout) = &self.redirected_stdout else { return Ok(action()) };
        dup2_stdout(&self.output)?;
        let result = action();
        dup2_stdout(redirected_stdout)?;
        Ok(result)
    }

    /// Switches raw mode and bracketed paste together. rustyline does not switch the latter on a
    /// signal.
    fn switch_mode(&self, is_raw: bool) -> io::Result<()> {
        self.apply_termios(is_raw)?;
        (&self.output).write_all(if is_raw { b"\x1b[?2004h" } else { b"\x1b[?2004l" })
    }

    fn apply_termios(&self, is_raw: bool) -> io::Result<()> {
        let termios = if is_raw { self.build_raw_termios() } else { self.original_termios.clone() };
        Ok(rustix::io::retry_on_intr(|| tcsetattr(&self.input, OptionalActions::Now, &termios))?)
    }

    fn lock(&self) -> MutexGuard<'_, bool> {
        self.is_raw.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
