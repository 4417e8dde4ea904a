//! A source text, with an index of its lines.

use std::cell::OnceCell;
use std::rc::Rc;

use super::Span;
use super::form::FormTable;
use crate::base::text::TAB_COLUMNS;

/// Where a text comes from. A final comparison is a query at the prompt, and likely an error in a
/// file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Typed,
    File,
}

/// The text of one input or file, with `\n` line ends.
#[derive(Debug)]
pub struct Source {
    pub file: Option<String>,
    pub text: String,
    /// The statement forms with which `text` is parsed.
    pub forms: FormTable,
    /// Computed on first use, since most inputs are never displayed.
    line_starts: OnceCell<Box<[u32]>>,
}

impl Source {
    pub fn new(file: Option<String>, text: impl Into<String>) -> Self {
        Self { file, text: text.into(), forms: FormTable::default(), line_starts: OnceCell::new() }
    }

    pub fn from_prompt(text: impl Into<String>) -> Self {
        Self::new(None, text)
    }

    pub fn with_forms(self: Rc<Self>, forms: &FormTable) -> Rc<Self> {
        if self.forms.iter().eq(forms.iter()) {
            return self;
        }
        Rc::new(Self { forms: forms.clone(), ..Self::new(self.file.clone(), &self.text) })
    }

    pub fn get_origin(&self) -> Origin {
        if self.file.is_some() { Origin::File } else { Origin::Typed }
    }

    /// Returns the span of the line that contains `offset`, without its line break.
    pub fn get_line_span(&self, offset: usize) -> Span {
        let number = self.get_line_number(offset);
        let end = self.get_line_start(number + 1).map_or(self.text.len(), |next| next - 1);
        Span::new(self.get_line_start(number).unwrap_or(0), end)
    }

    /// Returns the 1-based number of the line that contains `offset`.
    pub fn get_line_number(&self, offset: usize) -> usize {
        self.line_starts().partition_point(|&start| start as usize <= offset)
    }

    /// Returns the 1-based line and column of `offset`. Columns count characters.
    pub fn get_line_and_column(&self, offset: usize) -> (usize, usize) {
        let line_prefix = Span::new(self.get_line_span(offset).start(), offset);
        (self.get_line_number(offset), line_prefix.get_text(&self.text).chars().count() + 1)
    }

    /// Returns the offset at which the 1-based line `number` starts.
    pub fn get_line_start(&self, number: usize) -> Option<usize> {
        self.line_starts().get(number.checked_sub(1)?).map(|&start| start as usize)
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let later_starts = self.text.match_indices('\n').map(|(newline, _)| newline as u32 + 1);
            std::iter::once(0).chain(later_starts).collect()
        })
    }
}

/// Returns the number of columns in `text`, where a tab counts as `TAB_COLUMNS` and any other
/// character as one.
pub fn measure_indent(text: &str) -> usize {
    text.chars().map(|c| if c == '\t' { TAB_COLUMNS } else { 1 }).sum()
}
