//! The Windows keyboard. The console delivers whole characters and has no bracketed paste, so there
//! is no relay; this module only inspects the input queue.

use std::io;

use crossterm_winapi::{Console, ConsoleMode, Handle, InputRecord};
use rustyline::history::MemHistory;
use rustyline::{Config, KeyEvent};

use super::SyntheticKey;
use crate::frontend::repl::editor::RustylineEditor;

pub struct Keyboard;

/// The interface for rustyline's callbacks.
pub struct RelayChannel;

impl RelayChannel {
    pub fn decode_synthetic_key(&self, key: KeyEvent) -> Option<SyntheticKey> {
        (key == KeyEvent::from('\t') && Keyboard.has_pending_keys())
            .then(|| SyntheticKey::Text("\t".into()))
    }

    pub fn peek_pending_text(&self) -> Option<String> {
        Keyboard.has_pending_keys().then(|| Keyboard.peek_pending_text())
    }

    /// Keys cannot be injected on Windows, so a damaged margin is repaired at the next edit.
    pub fn request_normalize(&self) {}

    /// Does nothing, since a paste always arrives as keys.
    pub fn set_searching(&self, _: bool) {}

    /// Does nothing, since rustyline reads the input queue directly.
    pub fn acknowledge_key(&self) {}
}

impl Keyboard {
    /// Fails in Git Bash, whose terminal is a pair of pipes with no console mode.
    pub fn open() -> io::Result<Self> {
        for handle in [Handle::input_handle()?, Handle::output_handle()?] {
            ConsoleMode::from(handle).mode()?;
        }
        Ok(Self)
    }

    pub fn create_editor(&self, config: Config) -> rustyline::Result<RustylineEditor> {
        let history = MemHistory::with_config(&config);
        RustylineEditor::with_history(config, history)
    }

    pub fn channel(&self) -> RelayChannel {
        RelayChannel
    }

    pub fn with_terminal_output<T>(&self, action: impl FnOnce() -> T) -> io::Result<T> {
        Ok(action())
    }

    pub fn run_with_relay<T>(
        &mut self,
        read: impl FnOnce() -> rustyline::Result<T>,
    ) -> rustyline::Result<T> {
        read()
    }

    /// A single queued event is ignored, since it may be the release of the last key.
    pub fn has_pending_keys(&self) -> bool {
        open_input_queue()
            .and_then(|queue| queue.number_of_console_input_events())
            .is_ok_and(|event_count| event_count > 1)
    }

    /// Always empty, since the queue cannot be peeked. An `else` that arrives later still joins its
    /// `if`.
    pub fn peek_pending_text(&self) -> String {
        String::new()
    }

    /// Always 0, since Ctrl-C is queued like any other key.
    pub fn take_discarded_line_count(&mut self) -> usize {
        0
    }

    pub fn discard_pending_lines(&mut self) -> usize {
        self.take_pending_text().lines().filter(|line| !line.trim().is_empty()).count()
    }

    /// Drains the input queue, and returns the text of its key presses.
    pub fn take_pending_text(&mut self) -> String {
        let mut code_units = Vec::new();
        while let Ok(events) = open_input_queue().and_then(|queue| queue.read_console_input())
            && !events.is_empty()
        {
            code_units.extend(events.iter().filter_map(|event| match event {
                InputRecord::KeyEvent(key) if key.key_down && key.u_char != 0 => Some(key.u_char),
                _ => None,
            }));
        }
        let mut text =
            String::from_utf16_lossy(&code_units).replace("\r\n", "\r").replace('\r', "\n");
        text.retain(|c| !c.is_control() || c.is_whitespace());
        text
    }
}

fn open_input_queue() -> io::Result<Console> {
    Handle::current_in_handle().map(Console::from)
}
