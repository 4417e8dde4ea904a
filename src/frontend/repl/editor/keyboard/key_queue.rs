//! Splits the terminal's bytes into keystrokes and pasted text, and queues them.

use std::collections::VecDeque;
use std::time::Duration;

use super::escape::{ESC, EscapeSequence, scan_sequence};
use super::translate::{InputChunk, normalize_keys};

const PASTE_START: &[u8] = b"\x1b[200~";
const PASTE_END: &[u8] = b"\x1b[201~";
const CTRL_C: u8 = 3;
const CTRL_D: u8 = 4;

/// The idle time that ends a burst of bytes. It is shorter than the gap between typed keys.
pub const BURST_TIMEOUT: Duration = Duration::from_millis(15);

/// How long to wait for the rest of a UTF-8 character or an escape sequence.
const SEQUENCE_TIMEOUT: Duration = Duration::from_millis(300);

/// The maximum size of a `Keystroke::Keys`. It fits in the input queue of any terminal.
const MAX_BATCH_BYTES: usize = 200;

#[derive(Debug, PartialEq, Eq)]
pub enum Keystroke {
    Keys(String),
    Escape,
    /// A key that usually ends the read: Enter, Ctrl-C or Ctrl-D.
    Terminator(char),
    /// Text to insert literally.
    Text(String),
}

#[derive(Default)]
pub struct KeyQueue {
    /// The bytes received so far of the current burst.
    burst: Vec<u8>,
    /// The index of the last `ESC` in `burst`.
    last_escape: Option<usize>,
    /// Whether `burst` ends inside a bracketed paste.
    in_paste: bool,
    keystrokes: VecDeque<Keystroke>,
    /// The number of pending lines that Ctrl-C has discarded.
    pub discarded_line_count: usize,
}

impl KeyQueue {
    pub fn push_bytes(&mut self, bytes: &[u8]) {
        // A pending `ESC` is the Escape key if the next byte cannot continue a sequence.
        if let (false, [.., ESC], Some(&next)) = (self.in_paste, &self.burst[..], bytes.first())
            && next != b'\\'
            && scan_sequence(&[ESC, next]).0 == EscapeSequence::Escape
        {
            self.flush_burst();
        }
        if let Some(index) = bytes.iter().rposition(|&byte| byte == ESC) {
            self.last_escape = Some(self.burst.len() + index);
        }
        let mut search_start = self.burst.len().saturating_sub(PASTE_START.len() - 1);
        self.burst.extend(bytes);
        loop {
            let marker = if self.in_paste { PASTE_END } else { PASTE_START };
            let Some(index) = find_subslice(&self.burst[search_start..], marker) else { break };
            search_start += index + marker.len();
            self.in_paste = !self.in_paste;
        }
    }

    /// Returns how long to wait for more bytes before calling `flush_burst`. `None` means
    /// indefinitely.
    pub fn get_read_timeout(&self) -> Option<Duration> {
        let last_chunk = self.burst[self.burst.len().saturating_sub(3)..].utf8_chunks().last();
        let is_incomplete = last_chunk
            .is_some_and(|chunk| matches!(chunk.invalid(), [0xc2..=0xf4, ..]))
            || self
                .get_trailing_sequence()
                .is_some_and(|(last, _)| last == EscapeSequence::Incomplete);
        match self.burst[..] {
            [] => (!self.is_empty()).then_some(Duration::ZERO),
            // Ctrl-C aborts a paste whose end marker never arrives.
            _ if self.in_paste => self.ends_with_ctrl_c().then_some(SEQUENCE_TIMEOUT),
            _ if is_incomplete => Some(SEQUENCE_TIMEOUT),
            [b' '..=b'~' | 0x7f] => Some(Duration::ZERO),
            _ => Some(BURST_TIMEOUT),
        }
    }

    /// Returns the escape sequence at the end of `burst`, and its bytes.
    fn get_trailing_sequence(&self) -> Option<(EscapeSequence<'_>, &[u8])> {
        let bytes = &self.burst[self.last_escape?..];
        let (sequence, length) = scan_sequence(bytes);
        (length == bytes.len()).then_some((sequence, bytes))
    }

    fn ends_with_ctrl_c(&self) -> bool {
        self.burst.ends_with(&[CTRL_C])
            || self.get_trailing_sequence().is_some_and(|(_, bytes)| is_ctrl_c(bytes))
    }

    /// Parses the current burst and appends its keystrokes to the queue.
    pub fn flush_burst(&mut self) {
        let burst = std::mem::take(&mut self.burst);
        self.last_escape = None;
        if std::mem::take(&mut self.in_paste) || is_ctrl_c(&burst) {
            self.discarded_line_count += self.discard_pending_lines();
            return self.keystrokes.push_back(Keystroke::Terminator(CTRL_C.into()));
        }
        let mut rest = &burst[..];
        while let Some(start) = find_subslice(rest, PASTE_START) {
            let pasted = &rest[start + PASTE_START.len()..];
            let end = find_subslice(pasted, PASTE_END).unwrap_or(pasted.len());
            self.push_typed_bytes(&rest[..start], false);
            self.keystrokes
                .push_back(Keystroke::Text(decode_lossy(&pasted[..end]).replace('\r', "\n")));
            rest = pasted.get(end + PASTE_END.len()..).unwrap_or_default();
        }
        self.push_typed_bytes(rest, true);
    }

    fn push_typed_bytes(&mut self, bytes: &[u8], ends_burst: bool) {
        for chunk in normalize_keys(bytes) {
            match chunk {
                InputChunk::Escape => self.keystrokes.push_back(Keystroke::Escape),
                InputChunk::Bytes(bytes) => {
                    let keys = decode_lossy(&bytes);
                    let trailing_tab_count = keys.len() - keys.trim_end_matches('\t').len();
                    self.push_keys(&keys, if ends_burst { trailing_tab_count } else { 0 });
                }
            }
        }
    }

    /// Queues `keys`. Only the last `trailing_tab_count` tabs request completion; the others are
    /// text.
    fn push_keys(&mut self, keys: &str, trailing_tab_count: usize) {
        for (index, key) in keys.char_indices() {
            let keystroke = match (key, self.keystrokes.back_mut()) {
                ('\t', _) if index < keys.len() - trailing_tab_count => Keystroke::Text(key.into()),
                _ if matches!(key.try_into(), Ok(b'\r' | b'\n' | CTRL_C | CTRL_D)) => {
                    Keystroke::Terminator(key)
                }
                (_, Some(Keystroke::Keys(batch))) if batch.len() < MAX_BATCH_BYTES => {
                    batch.push(key);
                    continue;
                }
                _ => Keystroke::Keys(key.into()),
            };
            self.keystrokes.push_back(keystroke);
        }
    }

    pub fn pop_keystroke(&mut self) -> Option<Keystroke> {
        self.keystrokes.pop_front()
    }

    pub fn is_empty(&self) -> bool {
        self.keystrokes.is_empty()
    }

    /// Clears the queue, and returns its number of non-blank lines.
    pub fn discard_pending_lines(&mut self) -> usize {
        let pending_text: String = self.iter_chars().collect();
        self.keystrokes.clear();
        pending_text.lines().filter(|line| !line.trim().is_empty()).count()
    }

    /// Removes and returns the pending text, up to the first control key other than Enter.
    pub fn take_pending_text(&mut self) -> String {
        let mut text = String::new();
        while let Some(keystroke) = self.keystrokes.front() {
            text += match keystroke {
                Keystroke::Text(pasted) => pasted,
                Keystroke::Keys(keys) if !keys.contains(char::is_control) => keys,
                Keystroke::Terminator('\r' | '\n') => "\n",
                _ => break,
            };
            self.keystrokes.pop_front();
        }
        text
    }

    /// Iterates over the pending text.
    pub fn iter_chars(&self) -> impl Iterator<Item = char> {
        self.keystrokes.iter().flat_map(|keystroke| match keystroke {
            Keystroke::Keys(text) | Keystroke::Text(text) => text.chars().chain(None),
            Keystroke::Escape => "".chars().chain(None),
            Keystroke::Terminator(_) => "".chars().chain(Some('\n')),
        })
    }
}

fn is_ctrl_c(bytes: &[u8]) -> bool {
    normalize_keys(bytes) == [InputChunk::Bytes(vec![CTRL_C])]
}

fn find_subslice(bytes: &[u8], marker: &[u8]) -> Option<usize> {
    bytes.windows(marker.len()).position(|window| window == marker)
}

/// Replaces invalid bytes with U+FFFD, as for a file, and `\r\n` with `\r`.
fn decode_lossy(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).replace("\r\n", "\r")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns the keystrokes of `bytes`, received as one burst in chunks of `size` bytes.
    fn parse_keystrokes(bytes: &[u8], size: usize) -> Vec<Keystroke> {
        let mut keys = KeyQueue::default();
        bytes.chunks(size).for_each(|chunk| keys.push_bytes(chunk));
        assert!(keys.get_read_timeout().is_some());
        keys.flush_burst();
        std::iter::from_fn(|| keys.pop_keystroke()).collect()
    }

    #[test]
    fn joins_paste_split_across_reads() {
        for size in 1..30 {
            assert_eq!(
                parse_keystrokes(b"a\x1b[200~n\xe3o\r\n\xc3\xa9\t\x1b[201~\r", size),
                [
                    Keystroke::Keys("a".into()),
                    Keystroke::Text("n\u{fffd}o\né\t".into()),
                    Keystroke::Terminator('\r')
                ]
            );
        }
    }

    #[test]
    fn waits_for_paste_end_or_ctrl_c() {
        let mut keys = KeyQueue::default();
        keys.push_bytes(b"\x1b[200~x := 1;\r");
        assert_eq!(keys.get_read_timeout(), None);
        assert_eq!(parse_keystrokes(b"\x1b[200~x := 1;\r\x03", 4), [Keystroke::Terminator('\x03')]);
        assert_eq!(
            parse_keystrokes(b"\x1b[200~x := 1;\r\x1b[99;5u", 4),
            [Keystroke::Terminator('\x03')]
        );
    }

    #[test]
    fn waits_for_incomplete_sequence() {
        let sequences: [(&[u8], &str); 5] = [
            (b"\x1b[57400u", "1"),
            (b"\x1b[27;2;65~", "A"),
            (b"\x1bOq", "1"),
            (b"\x1b]11;rgb:0/0/0\x1b\\", ""),
            (b"\x1bP>|tmux 3.4\x1b\\", ""),
        ];
        for (sequence, typed) in sequences {
            let mut keys = KeyQueue::default();
            keys.push_bytes(b"a");
            for (index, &byte) in sequence.iter().enumerate() {
                keys.push_bytes(&[byte]);
                let timeout =
                    if index + 1 < sequence.len() { SEQUENCE_TIMEOUT } else { BURST_TIMEOUT };
                assert_eq!(keys.get_read_timeout(), Some(timeout), "{sequence:?} at {index}");
            }
            keys.flush_burst();
            assert_eq!(keys.iter_chars().collect::<String>(), format!("a{typed}"));
        }
    }

    #[test]
    fn distinguishes_escape_from_alt() {
        assert_eq!(parse_keystrokes(b"\x1bk", 1), [Keystroke::Escape, Keystroke::Keys("k".into())]);
        assert_eq!(parse_keystrokes(b"\x1bk", 2), [Keystroke::Keys("\x1bk".into())]);
    }

    #[test]
    fn treats_only_trailing_tabs_as_keys() {
        let keys = |text: &str| Keystroke::Keys(text.into());
        assert_eq!(
            parse_keystrokes(b"a\tb\t\t", 9),
            [keys("a"), Keystroke::Text("\t".into()), keys("b\t\t")]
        );
    }
}
