//! The Unix relay: rustyline reads from a pseudo-terminal, to which a thread forwards the keys of
//! the real terminal.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, PipeReader, Read, Write};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use rustix::fs::{Mode, OFlags};
use rustix::process::{Signal, kill_current_process_group};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::stdio::dup2_stdin;
use rustix::termios::{OptionalActions, tcsetattr};
use rustyline::error::ReadlineError;
use rustyline::history::MemHistory;
use rustyline::{Cmd, Config, KeyCode, KeyEvent, Modifiers};

use super::SyntheticKey;
use super::key_queue::{BURST_TIMEOUT, KeyQueue, Keystroke};
use super::tty::Tty;
use crate::frontend::repl::editor::{ESCAPE_TIMEOUT_MS, RustylineEditor};
use crate::platform::select::{Interest, wait_for_ready};

/// An otherwise unused key, which the relay writes to make rustyline call `KeyHandler`.
struct InjectedKey {
    sequence: &'static [u8],
    event: KeyEvent,
}

/// Inserts the next of `RelayState::pasted_texts`.
const INSERT_KEY: InjectedKey =
    InjectedKey { sequence: b"\x1b[24;5~", event: KeyEvent(KeyCode::F(12), Modifiers::CTRL) };
const REPAINT_KEY: InjectedKey =
    InjectedKey { sequence: b"\x1b[23;5~", event: KeyEvent(KeyCode::F(11), Modifiers::CTRL) };
const NORMALIZE_KEY: InjectedKey =
    InjectedKey { sequence: b"\x1b[21;5~", event: KeyEvent(KeyCode::F(10), Modifiers::CTRL) };

/// How long the relay holds back the keys after Enter, until it learns whether Enter ended the
/// read.
const ACKNOWLEDGE_TIMEOUT: Duration = Duration::from_millis(500);

/// The delay after which rustyline has parsed `ESC` as the Escape key.
const ESCAPE_DELAY: Duration = Duration::from_millis(2 * ESCAPE_TIMEOUT_MS as u64);

const MAX_LOOKAHEAD_CHARS: usize = 4096;
const MAX_SEARCH_CHARS: usize = 50;

/// Owns the real terminal, the pseudo-terminal and the queue of keys between them.
pub struct Keyboard {
    terminal: Arc<Tty>,
    pty_master: File,
    pty_slave: OwnedFd,
    key_queue: KeyQueue,
    channel: RelayChannel,
}

/// The channel between the relay thread and rustyline's callbacks.
#[derive(Clone, Default)]
pub struct RelayChannel(Arc<SharedRelayState>);

#[derive(Default)]
struct SharedRelayState {
    state: Mutex<RelayState>,
    /// Notified when `RelayState::is_acknowledged` is set.
    acknowledged: Condvar,
}

#[derive(Default)]
struct RelayState {
    pasted_texts: VecDeque<String>,
    /// The text that was pending after the last `Keystroke::Terminator`.
    lookahead: String,
    is_acknowledged: bool,
    is_searching: bool,
    is_normalize_pending: bool,
    /// `Some` during a read.
    pty_master: Option<File>,
}

impl RelayChannel {
    pub fn decode_synthetic_key(&self, key: KeyEvent) -> Option<SyntheticKey> {
        Some(match key {
            _ if key == INSERT_KEY.event => {
                SyntheticKey::Text(self.lock().pasted_texts.pop_front()?)
            }
            _ if key == NORMALIZE_KEY.event => {
                self.lock().is_normalize_pending = false;
                SyntheticKey::Normalize
            }
            _ if key == REPAINT_KEY.event => SyntheticKey::Command(Cmd::Repaint),
            // rustyline's own suspend would restore the modes of the pseudo-terminal only.
            _ if key == KeyEvent::ctrl('Z') => SyntheticKey::Command(
                kill_current_process_group(Signal::TSTP).map_or(Cmd::Repaint, |()| Cmd::Noop),
            ),
            _ => return None,
        })
    }

    /// Returns the text that was already received after Enter, if any.
    pub fn peek_pending_text(&self) -> Option<String> {
        Some(self.lock().lookahead.clone()).filter(|lookahead| !lookahead.is_empty())
    }

    /// Injects a key at which `KeyHandler` repairs the margins and the cursor position.
    pub fn request_normalize(&self) {
        let state = &mut *self.lock();
        if !state.is_normalize_pending
            && let Some(pty_master) = &mut state.pty_master
        {
            state.is_normalize_pending = pty_master.write_all(NORMALIZE_KEY.sequence).is_ok();
        }
    }

    /// During a history search, pasted text is forwarded as keys.
    pub fn set_searching(&self, is_searching: bool) {
        self.lock().is_searching = is_searching;
    }

    /// Tells the relay that the last key did not end the read, so it can forward the following
    /// keys.
    pub fn acknowledge_key(&self) {
        self.lock().is_acknowledged = true;
        self.0.acknowledged.notify_one();
    }

    /// Blocks until `acknowledge_key` is called, or for `ACKNOWLEDGE_TIMEOUT`.
    fn wait_for_acknowledgement(&self) {
        let (mut state, _) = self
            .0
            .acknowledged
            .wait_timeout_while(self.lock(), ACKNOWLEDGE_TIMEOUT, |state| !state.is_acknowledged)
            .unwrap_or_else(PoisonError::into_inner);
        state.is_acknowledged = false;
    }

    fn lock(&self) -> MutexGuard<'_, RelayState> {
        self.0.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(PartialEq, Eq)]
enum WaitResult {
    Ready,
    TimedOut,
    LineEnded,
}

impl Keyboard {
    pub fn open() -> io::Result<Self> {
        let terminal = Arc::new(Tty::open()?);
        let pty_master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY)?;
        grantpt(&pty_master)?;
        unlockpt(&pty_master)?;
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let pty_slave = rustix::fs::open(ptsname(&pty_master, [])?, flags, Mode::empty())?;
        tcsetattr(&pty_slave, OptionalActions::Now, &terminal.build_raw_termios())?;
        rustix::io::fcntl_setfd(&pty_master, rustix::io::FdFlags::CLOEXEC)?;
        let pty_master = File::from(pty_master);
        let signal_writer = pty_master.try_clone()?;
        Arc::clone(&terminal)
            .spawn_signal_handler(move || drop((&signal_writer).write_all(REPAINT_KEY.sequence)))?;
        Ok(Self {
            terminal,
            pty_master,
            pty_slave,
            key_queue: KeyQueue::default(),
            channel: RelayChannel::default(),
        })
    }

    pub fn create_editor(&self, config: Config) -> rustyline::Result<RustylineEditor> {
        let history = MemHistory::with_config(&config);
        self.with_terminal_output(|| RustylineEditor::with_history(config, history))?
    }

    pub fn channel(&self) -> RelayChannel {
        self.channel.clone()
    }

    /// Runs `action` with standard output redirected to the terminal.
    pub fn with_terminal_output<T>(&self, action: impl FnOnce() -> T) -> io::Result<T> {
        self.terminal.with_stdout_on_terminal(action)
    }

    /// Runs `read` with the pseudo-terminal as standard input, and forwards keys until it returns.
    pub fn run_with_relay<T>(
        &mut self,
        read: impl FnOnce() -> rustyline::Result<T>,
    ) -> rustyline::Result<T> {
        let (terminal, channel) = (Arc::clone(&self.terminal), self.channel());
        let (shutdown_reader, shutdown_writer) = io::pipe()?;
        *channel.lock() =
            RelayState { pty_master: self.pty_master.try_clone().ok(), ..RelayState::default() };
        dup2_stdin(&self.pty_slave).map_err(io::Error::from)?;
        let line = terminal.with_raw_mode(|| {
            thread::scope(|scope| {
                let relay_thread = thread::Builder::new().spawn_scoped(scope, || {
                    // If the terminal is closed, Ctrl-C makes rustyline return.
                    self.forward_keys(&shutdown_reader)
                        .inspect_err(|_| drop(self.pty_master.write(b"\x03")))
                })?;
                let line = terminal.with_stdout_on_terminal(read);
                drop(shutdown_writer);
                channel.acknowledge_key();
                if matches!(relay_thread.join(), Ok(Ok(()))) {
                    line?
                } else {
                    Err(ReadlineError::Eof)
                }
            })
        });
        dup2_stdin(&terminal.input).map_err(io::Error::from)?;
        line?
    }

    pub fn has_pending_keys(&self) -> bool {
        !self.key_queue.is_empty()
    }

    /// Returns up to `MAX_LOOKAHEAD_CHARS` characters of the pending text.
    pub fn peek_pending_text(&self) -> String {
        self.key_queue.iter_chars().take(MAX_LOOKAHEAD_CHARS).collect()
    }

    pub fn discard_pending_lines(&mut self) -> usize {
        self.wait_for_end_of_paste();
        self.key_queue.discard_pending_lines()
    }

    pub fn take_pending_text(&mut self) -> String {
        self.wait_for_end_of_paste();
        self.key_queue.take_pending_text()
    }

    /// Reads the remainder of a long paste that is still arriving.
    fn wait_for_end_of_paste(&mut self) {
        if self.has_pending_keys()
            && let Ok((idle_reader, _idle_writer)) = io::pipe()
        {
            let _ = Arc::clone(&self.terminal)
                .with_raw_mode(|| self.read_burst(Some(4 * BURST_TIMEOUT), &idle_reader));
        }
    }

    pub fn take_discarded_line_count(&mut self) -> usize {
        std::mem::take(&mut self.key_queue.discarded_line_count)
    }

    /// The body of the relay thread. It returns when the other end of `shutdown_reader` is closed.
    fn forward_keys(&mut self, shutdown_reader: &PipeReader) -> io::Result<()> {
        loop {
            if self.read_burst(self.key_queue.get_read_timeout(), shutdown_reader)?
                == WaitResult::LineEnded
                || wait_for_descriptor(
                    Some((self.pty_master.as_fd(), Interest::Write)),
                    None,
                    shutdown_reader,
                )? == WaitResult::LineEnded
            {
                return Ok(());
            }
            match self.key_queue.pop_keystroke() {
                Some(Keystroke::Keys(keys)) => self.pty_master.write_all(keys.as_bytes())?,
                Some(Keystroke::Escape) => {
                    self.pty_master.write_all(b"\x1b")?;
                    wait_for_descriptor(None, Some(ESCAPE_DELAY), shutdown_reader)?;
                }
                Some(Keystroke::Text(text)) if self.channel.lock().is_searching => {
                    let query: String = text
                        .chars()
                        .take_while(|c| !c.is_control())
                        .take(MAX_SEARCH_CHARS)
                        .collect();
                    self.pty_master.write_all(query.as_bytes())?;
                }
                Some(Keystroke::Text(text)) => {
                    self.channel.lock().pasted_texts.push_back(text);
                    self.pty_master.write_all(INSERT_KEY.sequence)?;
                }
                Some(Keystroke::Terminator(key)) => {
                    self.channel.lock().lookahead = self.peek_pending_text();
                    self.pty_master.write_all(&[key as u8])?;
                    // Forwarded keys cannot be recalled, so none may follow the key that ends the
                    // read.
                    self.channel.wait_for_acknowledgement();
                }
                None => {}
            }
        }
    }

    /// Reads a complete burst of bytes into `key_queue`, if one starts within `timeout`.
    fn read_burst(
        &mut self,
        mut timeout: Option<Duration>,
        shutdown_reader: &PipeReader,
    ) -> io::Result<WaitResult> {
        let (mut input, mut bytes) = (&self.terminal.input, [0; 4096]);
        loop {
            match wait_for_descriptor(
                Some((input.as_fd(), Interest::Read)),
                timeout,
                shutdown_reader,
            )? {
                WaitResult::Ready => match input.read(&mut bytes) {
                    Ok(0) => return Err(io::ErrorKind::UnexpectedEof.into()),
                    Ok(length) => {
                        self.key_queue.push_bytes(&bytes[..length]);
                        timeout = self.key_queue.get_read_timeout();
                    }
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                    Err(error) => return Err(error),
                },
                WaitResult::TimedOut => {
                    self.key_queue.flush_burst();
                    return Ok(WaitResult::TimedOut);
                }
                WaitResult::LineEnded => return Ok(WaitResult::LineEnded),
            }
        }
    }
}

/// Waits until `descriptor` is ready, `timeout` expires or the read ends.
fn wait_for_descriptor(
    descriptor: Option<(BorrowedFd, Interest)>,
    timeout: Option<Duration>,
    shutdown_reader: &PipeReader,
) -> io::Result<WaitResult> {
    let descriptors: Vec<_> =
        [(shutdown_reader.as_fd(), Interest::Read)].into_iter().chain(descriptor).collect();
    Ok(match wait_for_ready(&descriptors, timeout)? {
        None => WaitResult::TimedOut,
        Some(0) => WaitResult::LineEnded,
        Some(_) => WaitResult::Ready,
    })
}
