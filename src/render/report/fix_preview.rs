//! Previews a fix: the user's lines with `+` under what it adds and `~` under what it changes.

use std::rc::Rc;

use crate::diagnostic::Fix;
use crate::render::source::snippet::SourceSnippet;
use crate::render::{Sink, Style, format_count};
use crate::syntax::{Source, Span};

const MAX_PREVIEW_LINES: usize = 4;

/// The part of one line of the fixed text that a fix changes.
struct LineChange {
    span: Span,
    /// `+` for an insertion, `~` for a replacement, and nothing for a deletion.
    underline: &'static str,
}

pub fn write_fix_preview(out: &mut dyn Sink, source: &Source, fix: &Fix, width: usize) {
    let fixed = Rc::new(Source::from_prompt(fix.apply_to(&source.text))).with_forms(&source.forms);
    let changes = collect_line_changes(source, &fixed, fix);
    for &LineChange { span, underline } in changes.iter().take(MAX_PREVIEW_LINES) {
        SourceSnippet { source: &fixed, span, style: Style::Hint, underline, width }
            .write_span_lines(out);
    }
    if changes.len() > MAX_PREVIEW_LINES {
        let omitted = format_count(changes.len() - MAX_PREVIEW_LINES, "more line");
        out.write_line(Style::Faint, &format!("  … and {omitted}"));
    }
}

/// `fixed` is `source` after `fix`. The edits on one line are merged into one replacement.
fn collect_line_changes(source: &Source, fixed: &Source, fix: &Fix) -> Vec<LineChange> {
    let mut changes: Vec<LineChange> = Vec::new();
    for (edit, new_span) in fix.locate_edits() {
        let (removed, inserted) = (edit.span.get_text(&source.text), edit.text.trim());
        let start = new_span.end() - edit.text.trim_start().len();
        let span = Span::new(start, start + inserted.len());
        let empties_last_line =
            start == fixed.text.len() && fixed.get_line_span(start).to_range().is_empty();
        // A deleted line cannot be shown.
        if inserted.is_empty() && (removed.ends_with('\n') || empties_last_line) {
            continue;
        }
        let underline = match (removed.trim(), inserted) {
            (_, "") => "",
            ("", _) => "+",
            _ => "~",
        };
        match changes.last_mut() {
            Some(last)
                if fixed.get_line_number(last.span.end()) == fixed.get_line_number(start) =>
            {
                *last = LineChange { span: last.span.extend_to(span), underline: "~" };
            }
            _ => changes.push(LineChange { span, underline }),
        }
    }
    changes
}
