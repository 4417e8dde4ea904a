//! Byte ranges in a text.

use std::ops::Range;

/// A range of bytes in a text. Offsets saturate at `u32::MAX`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        let saturate = |offset| if offset < u32::MAX as usize { offset as u32 } else { u32::MAX };
        Self { start: saturate(start), end: saturate(end) }
    }

    pub fn start(self) -> usize {
        self.start as usize
    }

    pub fn end(self) -> usize {
        self.end as usize
    }

    pub fn to_range(self) -> Range<usize> {
        self.start()..self.end()
    }

    /// Returns the span from the start of `self` to the end of `last`.
    pub fn extend_to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    /// Returns the empty span at the end of `self`, which marks where something is missing.
    pub fn collapse_to_end(self) -> Span {
        Span { start: self.end, end: self.end }
    }

    /// Returns this span of a quoted token in `text`, without its first and last character.
    pub fn strip_quotes(self, text: &str) -> Span {
        let mut characters = self.get_text(text).chars();
        let [opener, closer] =
            [characters.next(), characters.next_back()].map(|c| c.map_or(0, char::len_utf8));
        Span::new(self.start() + opener, self.end() - closer)
    }

    /// Returns the part of `text` that this span covers, or `""` if it is out of range.
    pub fn get_text(self, text: &str) -> &str {
        text.get(self.to_range()).unwrap_or_default()
    }
}
