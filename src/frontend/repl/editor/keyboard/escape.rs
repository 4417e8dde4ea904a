//! Finds the end of an escape sequence.

pub const ESC: u8 = 0x1b;
const BEL: u8 = 7;

#[derive(Debug, PartialEq, Eq)]
pub enum EscapeSequence<'a> {
    /// `ESC [`, with its parameters and final byte.
    Csi(&'a [u8], u8),
    /// `ESC O`, with its parameters and final byte.
    Ss3(&'a [u8], u8),
    /// `ESC [ [` and a letter: a function key of the Linux console.
    LinuxConsole(u8),
    /// A terminal response, or an aborted sequence.
    Ignored,
    /// `ESC` as the Escape key, or as the Alt prefix of an ordinary key.
    Escape,
    /// The input ends inside the sequence.
    Incomplete,
}

/// Returns the sequence at the start of `bytes`, and its length. `bytes[0]` must be `ESC`.
pub fn scan_sequence(bytes: &[u8]) -> (EscapeSequence<'_>, usize) {
    match bytes[1..] {
        [] | [b'[', b'['] | [b']' | b'P'] => (EscapeSequence::Incomplete, bytes.len()),
        [b'[', b'[', letter @ b'A'..=b'Z', ..] => (EscapeSequence::LinuxConsole(letter), 4),
        // An X10 mouse report has three more bytes.
        [b'[', b'M', _, _, _, ..] => (EscapeSequence::Ignored, 6),
        [b'[', b'M', ..] => (EscapeSequence::Incomplete, bytes.len()),
        [b'[', ..] => scan_control_sequence(bytes, EscapeSequence::Csi),
        [b'O', ..] => scan_control_sequence(bytes, EscapeSequence::Ss3),
        // The third byte distinguishes a control string from Alt with a key, or Escape and a vi
        // command.
        [b']', b'0'..=b'9' | b'l' | b'L', ..] | [b'P', b' '..=b'?', ..] => {
            scan_control_string(bytes)
        }
        _ => (EscapeSequence::Escape, 1),
    }
}

fn scan_control_sequence<'a>(
    bytes: &'a [u8],
    constructor: fn(&'a [u8], u8) -> EscapeSequence<'a>,
) -> (EscapeSequence<'a>, usize) {
    for (index, &byte) in bytes.iter().enumerate().skip(2) {
        match byte {
            // rxvt ends the sequence of a key with `$` if Shift is held.
            b'$' if index == 3 && bytes[2].is_ascii_digit() => {
                return (constructor(&bytes[2..index], byte), 4);
            }
            b' '..=b'?' => {}
            b'@'..=b'~' => return (constructor(&bytes[2..index], byte), index + 1),
            _ => return (EscapeSequence::Ignored, index),
        }
    }
    (EscapeSequence::Incomplete, bytes.len())
}

/// OSC and DCS. Any control key ends one too, so that Enter and Ctrl-C always work.
fn scan_control_string(bytes: &[u8]) -> (EscapeSequence<'_>, usize) {
    let end =
        (2..bytes.len()).find(|&index| bytes[index].is_ascii_control()).unwrap_or(bytes.len());
    match bytes[end..] {
        [] | [ESC] => (EscapeSequence::Incomplete, bytes.len()),
        [BEL, ..] => (EscapeSequence::Ignored, end + 1),
        [ESC, b'\\', ..] => (EscapeSequence::Ignored, end + 2),
        _ => (EscapeSequence::Ignored, end),
    }
}
