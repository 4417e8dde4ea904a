//! `EditBuffer`, the text being edited, and its conversion to and from rustyline's *raw* buffer.
//!
//! rustyline has no continuation prompt, so in the raw buffer each line after the first starts with
//! a margin, which the highlighter renders as `...> `. rustyline gives hidden characters a width of
//! zero, so each is replaced by a placeholder. An `EditBuffer` has neither margins nor
//! placeholders.

use std::ops::Range;

use unicode_width::UnicodeWidthChar;

use crate::render::is_hidden_character;
use crate::session::transcript::CONTINUATION_PROMPT;

/// The character that fills a margin. It is whitespace, so word movements skip it, and it is on no
/// keyboard.
pub const MARGIN: char = '\u{1680}';

/// A placeholder is the hidden character's code point plus this offset, in a private-use plane.
const PLACEHOLDER_BASE: u32 = 0xF_0000;

const TAB_STOP: usize = 8;

/// The text being edited. `cursor` is a byte offset into `text`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct EditBuffer {
    pub text: String,
    pub cursor: usize,
}

/// An `EditBuffer` with margins and placeholders, as rustyline holds it.
pub struct RawBuffer {
    pub text: String,
    pub cursor: usize,
}

impl EditBuffer {
    pub fn with_cursor_at_end(text: impl Into<String>) -> Self {
        let text = text.into();
        Self { cursor: text.len(), text }
    }

    pub fn from_raw(raw: &str, position: usize) -> Self {
        let (before, after) = raw.split_at(position);
        let mut buffer = Self::with_cursor_at_end(decode_raw(before));
        buffer.text += &decode_raw(after);
        buffer
    }

    pub fn to_raw(&self) -> RawBuffer {
        let before = encode_raw(self.get_text_before_cursor());
        RawBuffer { cursor: before.len(), text: before + &encode_raw(self.get_text_after_cursor()) }
    }

    /// Whether `raw` and `position` equal `to_raw()`: all margins are intact, and the cursor is
    /// outside them.
    pub fn matches_raw(&self, raw: &str, position: usize) -> bool {
        let normalized = self.to_raw();
        normalized.text == raw && normalized.cursor == position
    }

    pub fn get_text_before_cursor(&self) -> &str {
        &self.text[..self.cursor]
    }

    pub fn get_text_after_cursor(&self) -> &str {
        &self.text[self.cursor..]
    }

    /// Returns the byte range of the cursor's line, without the line break.
    pub fn get_line_range(&self) -> Range<usize> {
        let start = self.get_text_before_cursor().rfind('\n').map_or(0, |newline| newline + 1);
        let length_after = self.get_text_after_cursor().find('\n');
        start..length_after.map_or(self.text.len(), |length| self.cursor + length)
    }

    pub fn with_cursor(self, cursor: usize) -> Self {
        Self { cursor, ..self }
    }

    /// Replaces `range` with `text`. The cursor stays with the text that follows it.
    pub fn replace_range(mut self, range: Range<usize>, text: &str) -> Self {
        if self.cursor >= range.start {
            self.cursor = self.cursor.max(range.end) - range.len() + text.len();
        }
        self.text.replace_range(range, text);
        self
    }

    pub fn insert_text(self, text: &str) -> Self {
        let cursor = self.cursor;
        self.replace_range(cursor..cursor, text)
    }
}

pub fn encode_raw(text: &str) -> String {
    let mut raw = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '\n' => {
                raw.extend(std::iter::once('\n').chain(CONTINUATION_PROMPT.chars().map(|_| MARGIN)))
            }
            MARGIN => raw.push(' '),
            _ if is_hidden_character(c) && c != '\t' => {
                raw.extend(char::from_u32(PLACEHOLDER_BASE + u32::from(c)))
            }
            _ => raw.push(c),
        }
    }
    raw
}

pub fn decode_raw(raw: &str) -> String {
    raw.chars().filter(|&c| c != MARGIN).map(|c| decode_placeholder(c).unwrap_or(c)).collect()
}

pub fn decode_placeholder(c: char) -> Option<char> {
    char::from_u32(u32::from(c).checked_sub(PLACEHOLDER_BASE)?)
        .filter(|&hidden| is_hidden_character(hidden))
}

/// The terminal's size, and the width of the prompt that precedes the buffer.
#[derive(Clone, Copy, Debug, Default)]
pub struct Viewport {
    pub columns: usize,
    pub rows: usize,
    pub prompt_width: usize,
}

/// A zero-based position on the screen, relative to the start of the prompt.
pub struct ScreenPosition {
    pub row: usize,
    pub column: usize,
}

impl Viewport {
    pub fn from_prompt(prompt: &str) -> Self {
        let size = terminal_size::terminal_size();
        let (columns, rows) =
            size.map_or((80, 24), |(columns, rows)| (columns.0.into(), rows.0.into()));
        Self { columns, rows, prompt_width: prompt.len() }
    }

    /// Returns the position at which `text` ends.
    pub fn get_end_position(self, text: &str) -> ScreenPosition {
        let (row, column) = text.chars().fold((0, self.prompt_width), |(row, column), c| {
            let width = match c {
                '\n' => return (row + 1, CONTINUATION_PROMPT.len()),
                '\t' => TAB_STOP - column % TAB_STOP,
                _ if is_hidden_character(c) => 1,
                _ => c.width().unwrap_or(0),
            };
            if column + width > self.columns { (row + 1, width) } else { (row, column + width) }
        });
        ScreenPosition { row, column }
    }

    /// Returns the number of free rows below `text`, less one for a hint, or `None` if it does not
    /// fit.
    pub fn count_free_rows(self, text: &str) -> Option<usize> {
        self.rows.checked_sub(self.get_end_position(text).row + 2)
    }

    /// Whether the cursor is on the screen. Of a buffer taller than the screen, only the end is
    /// visible.
    pub fn is_cursor_visible(self, buffer: &EditBuffer) -> bool {
        let rows_below = self.get_end_position(&buffer.text).row
            - self.get_end_position(buffer.get_text_before_cursor()).row;
        rows_below == 0 || rows_below + 2 <= self.rows
    }
}
