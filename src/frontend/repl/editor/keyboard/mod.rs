//! Filters the terminal's input before rustyline reads it.
//!
//! rustyline reads only from a terminal, and offers no access to the bytes or to its read buffer.
//! So on Unix it reads from a pseudo-terminal, which a relay thread feeds. `tests/terminal` covers
//! each case that needs the relay. Without it:
//!
//! - A byte that is not UTF-8, such as a Latin-1 letter in a comment, aborts a bracketed paste. The
//!   text before it is lost, and the text after it is read as keys. A resize does the same.
//! - The rest of an unbracketed paste is hidden in rustyline's buffer. So a tab completes a name, a
//!   loop runs before its `else` or its body is read, and the remaining lines still run after an
//!   error or Ctrl-C.
//! - The tail of an unknown escape sequence is inserted as text, as for Shift-Enter, a keypad key
//!   or a terminal's response.
//! - No key can be injected, to repair a margin after a rustyline command or to repaint after
//!   `SIGCONT`.

#[cfg(unix)]
mod escape;
#[cfg(unix)]
mod key_queue;
#[cfg(unix)]
mod relay;
#[cfg(unix)]
mod translate;
#[cfg(unix)]
mod tty;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
pub use relay::{Keyboard, RelayChannel};
#[cfg(windows)]
pub use windows::{Keyboard, RelayChannel};

/// The meaning of a key that the keyboard injects or intercepts.
#[cfg_attr(windows, expect(dead_code, reason = "only the relay injects keys"))]
pub enum SyntheticKey {
    /// Text to insert literally.
    Text(String),
    /// A request to repair the margins and the cursor position.
    Normalize,
    Command(rustyline::Cmd),
}
