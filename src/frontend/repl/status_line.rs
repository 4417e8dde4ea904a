//! The status line that shows the elapsed time of a running input or of `pfl test`.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

const REFRESH_INTERVAL: Duration = Duration::from_millis(100);

/// Wide enough for the longest message, and narrow enough not to wrap.
const MAX_WIDTH: usize = 39;

/// Refreshed by a background thread. It uses only `\r` and spaces, so it works on any terminal.
pub struct StatusLine(Arc<Mutex<StatusLineState>>);

#[derive(Default)]
struct StatusLineState {
    start_time: Option<Instant>,
    /// The progress message, if the task reports one.
    progress: Option<String>,
    displayed_text: String,
}

impl StatusLine {
    pub fn spawn() -> io::Result<Self> {
        let state = Arc::new(Mutex::new(StatusLineState::default()));
        let weak_state = Arc::downgrade(&state);
        thread::Builder::new().spawn(move || {
            while let Some(state) = weak_state.upgrade() {
                thread::sleep(REFRESH_INTERVAL);
                Self(state).refresh();
            }
        })?;
        Ok(Self(state))
    }

    pub fn start_timer(&self) {
        self.lock().start_time.get_or_insert_with(Instant::now);
    }

    pub fn set_progress(&self, message: String) {
        self.lock().progress = Some(message);
    }

    /// Erases the line, including the `^C` that the terminal may have echoed.
    pub fn clear(&self) {
        let mut state = self.lock();
        if state.start_time.is_some_and(|start_time| start_time.elapsed() > REFRESH_INTERVAL) {
            write_stderr(&format!("\r{:MAX_WIDTH$}\r", ""));
        }
        *state = StatusLineState::default();
    }

    fn refresh(&self) {
        let mut state = self.lock();
        let Some(elapsed) = state.start_time.map(|start_time| start_time.elapsed()) else { return };
        let line = match (&state.progress, elapsed.as_secs()) {
            (Some(message), seconds) if elapsed > REFRESH_INTERVAL => {
                format!("{message} ({seconds} s)")
            }
            (_, 0) => return,
            (_, seconds) => format!("Running for {seconds} s; Ctrl-C stops it"),
        };
        if line != state.displayed_text {
            write_stderr(&format!(
                "\r{line:0$.MAX_WIDTH$}",
                state.displayed_text.len().min(MAX_WIDTH)
            ));
            state.displayed_text = line;
        }
    }

    fn lock(&self) -> MutexGuard<'_, StatusLineState> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn write_stderr(text: &str) {
    // A failed write to standard error cannot be reported.
    let _ = io::stderr().write_all(text.as_bytes());
}
