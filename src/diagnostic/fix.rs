//! Fixes, as edits to a text.

use crate::base::Span;

/// Edits that belong together, in source order and without overlaps.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix(Vec<TextEdit>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextEdit {
    pub span: Span,
    pub text: String,
}

impl TextEdit {
    pub fn replace_span(span: Span, text: impl Into<String>) -> Self {
        Self { span, text: text.into() }
    }

    pub fn insert_text(offset: usize, text: impl Into<String>) -> Self {
        Self::replace_span(Span::new(offset, offset), text)
    }
}

impl Fix {
    pub fn new(edits: impl IntoIterator<Item = TextEdit>) -> Self {
        let mut fix = Self(Vec::new());
        fix.add_edits(edits);
        fix
    }

    /// Merges `edits` into this fix. Of two insertions at one offset, the one that was added first
    /// comes first.
    pub fn add_edits(&mut self, edits: impl IntoIterator<Item = TextEdit>) {
        let key = |edit: &TextEdit| (edit.span.start(), edit.span.end());
        for mut edit in edits {
            let index = self.0.partition_point(|other| key(other) <= key(&edit));
            // An insertion inside replaced text moves to the end of that text.
            if let Some(end) = self.0[..index].last().map(|before| before.span.end())
                && end > edit.span.end()
            {
                edit.span = Span::new(end, end);
            }
            self.0.insert(index, edit);
        }
    }

    pub fn edits(&self) -> &[TextEdit] {
        &self.0
    }

    pub fn apply_to(&self, text: &str) -> String {
        let (mut fixed, mut copied_end) = (String::new(), 0);
        for edit in &self.0 {
            fixed.extend([Span::new(copied_end, edit.span.start()).get_text(text), &edit.text]);
            copied_end = edit.span.end().max(copied_end);
        }
        fixed + Span::new(copied_end, text.len()).get_text(text)
    }

    /// Returns each edit with the span of its text in the fixed text.
    pub fn locate_edits(&self) -> impl Iterator<Item = (&TextEdit, Span)> {
        self.0.iter().scan((0, 0), |(added, removed), edit| {
            let start = (edit.span.start() + *added).saturating_sub(*removed);
            *added += edit.text.len();
            *removed += edit.span.to_range().len();
            Some((edit, Span::new(start, start + edit.text.len())))
        })
    }

    /// Maps an `offset` in the original text to the fixed text.
    pub fn map_offset(&self, offset: usize) -> usize {
        match self.locate_edits().take_while(|(edit, _)| edit.span.start() <= offset).last() {
            Some((edit, new_span)) => new_span.end() + offset.saturating_sub(edit.span.end()),
            None => offset,
        }
    }

    /// Applies this fix of `source` to the input `typed`, where one is a suffix of the other: a
    /// command and its argument, or an `else` and its whole `if`. Returns `None` if an edit lies
    /// outside `typed`.
    pub fn apply_to_input(&self, source: &str, typed: &str) -> Option<String> {
        let (fixed, source, typed) = (self.apply_to(source), source.trim_end(), typed.trim_end());
        let fixed_input = match typed.strip_suffix(source) {
            Some(command) => format!("{command}{fixed}"),
            None => fixed.strip_prefix(source.strip_suffix(typed)?)?.into(),
        };
        Some(fixed_input.trim_end().into())
    }
}
