//! The panes that the trace page and the browser REPL share. `panes.js` displays the data built
//! here.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::Serialize;

use super::machine::listing::{ListingIndentation, ListingRow};
use super::source::highlight;
use super::{Notation, Style, escape_hidden, html};
use crate::syntax::{LexerState, Source};
use crate::vm::Bytecode;

pub const MARKUP: &str = include_str!("panes.html");
pub const STYLE: &str = include_str!("panes.css");
pub const SCRIPT: &str = include_str!("panes.js");

pub const CODE_COLUMNS: usize = 200;

/// The source pane is rebuilt at every step, so only a prefix is highlighted.
const MAX_HIGHLIGHTED_BYTES: usize = 8 * 1024;

#[derive(Default, Serialize)]
pub struct ProgramPane {
    /// The start, end and CSS class of each highlighted token.
    colours: Vec<(usize, usize, &'static str)>,
    listing: Vec<PaneListingRow>,
    source: String,
}

/// A row of the listing, with its source range in UTF-16 offsets.
#[derive(Serialize)]
struct PaneListingRow {
    from: usize,
    text: String,
    to: usize,
}

/// Builds the pane data for `visible_range` of `source` and for the listing `rows` of `code`.
pub fn build_program_pane(
    source: &Source,
    visible_range: Range<usize>,
    code: &Bytecode,
    rows: &[ListingRow],
    notation: Notation,
) -> ProgramPane {
    let ends = |row: &ListingRow| {
        let span = code.get_span(row.address?);
        Some(
            [span.start(), span.end()]
                .map(|end| end.clamp(visible_range.start, visible_range.end) - visible_range.start),
        )
    };
    let (text, mut tokens) = (&source.text[visible_range.clone()], Vec::new());
    let start = &text[..text.floor_char_boundary(MAX_HIGHLIGHTED_BYTES)];
    highlight::visit_styled_spans(start, LexerState::default(), &source.forms, |style, span| {
        tokens.extend((style != Style::Plain).then_some(([span.start(), span.end()], style)));
    });
    let spans = rows.iter().filter_map(ends).chain(tokens.iter().map(|token| token.0));
    let (source, offsets) = escape_source(text, spans.flatten());
    let colours = tokens
        .iter()
        .map(|([from, to], style)| (offsets[from], offsets[to], html::get_css_class(*style)));
    let indentation = ListingIndentation::new_compact(rows);
    let listing = rows.iter().map(|row| {
        let [from, to] = ends(row).map_or([0; 2], |ends| ends.map(|end| offsets[&end]));
        PaneListingRow {
            from,
            text: indentation.render_row(code, row, notation, CODE_COLUMNS).to_plain_string(),
            to,
        }
    });
    ProgramPane { colours: colours.collect(), listing: listing.collect(), source }
}

/// Escapes the invisible characters of `text`, and maps each byte offset in `ends` to its UTF-16
/// offset in the result.
fn escape_source(
    text: &str,
    ends: impl Iterator<Item = usize>,
) -> (String, BTreeMap<usize, usize>) {
    let mut offsets: BTreeMap<_, _> = ends.chain([text.len()]).map(|end| (end, 0)).collect();
    let (mut escaped, mut byte_offset, mut utf16_offset) = (String::new(), 0, 0);
    for (&end, offset) in &mut offsets {
        let from = escaped.len();
        for c in text[byte_offset..end].chars() {
            match c {
                '\n' | '\t' => escaped.push(c),
                _ => escaped.push_str(&escape_hidden(c.encode_utf8(&mut [0; 4]))),
            }
        }
        utf16_offset += escaped[from..].encode_utf16().count();
        (byte_offset, *offset) = (end, utf16_offset);
    }
    (escaped, offsets)
}
