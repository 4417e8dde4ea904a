//! The trace as a self-contained HTML page, which replays the steps that are recorded here.

use std::collections::HashMap;

use serde::Serialize;

use super::rows::{TraceRows, describe_outcome};
use crate::render::machine::listing::{self, LoopDisplay};
use crate::render::machine::step_description::{INITIAL_DESCRIPTION, describe_step};
use crate::render::machine::value::{self, DigitLimit};
use crate::render::machine::{code, json};
use crate::render::panes::{self, CODE_COLUMNS};
use crate::render::{Layout, Sink, Style, StyledText, escape_hidden};
use crate::syntax::Source;
use crate::vm::{Address, Name, TraceOutcome, Value};

const PAGE: &str = include_str!("page/page.html");
const STYLE: &str = concat!(include_str!("../../render/theme.css"), include_str!("page/page.css"));
const SCRIPT: &str = include_str!("page/page.js");

/// The data that `page.js` displays.
#[derive(Serialize)]
struct TraceRecording {
    ending: String,
    positions: Vec<RecordedPosition>,
    program: panes::ProgramPane,
    /// At step 0, top first.
    stack: Vec<String>,
    state: Vec<RecordedBinding>,
    steps: Vec<RecordedStep>,
    title: Option<String>,
}

/// The index of a listing row, and the remaining code there.
#[derive(Clone, Default, Serialize)]
struct RecordedPosition(Option<usize>, String);

/// A name and its value.
#[derive(Serialize)]
struct RecordedBinding(String, String);

/// The index of the position reached, the description, the pop count, the pushed value and the
/// stored variable.
#[derive(Serialize)]
struct RecordedStep(usize, String, usize, Option<String>, Option<RecordedBinding>);

pub fn write_html_page(
    out: &mut dyn Sink,
    source: &Source,
    rows: &mut TraceRows,
    layout: Layout,
) -> TraceOutcome {
    let (recording, ending) = record_trace(out, source, rows, layout);
    let data = json::to_script_safe_json(&recording);
    for line in PAGE.lines() {
        let content = match line.trim() {
            "/* style */" => &format!("{STYLE}{}", panes::STYLE),
            "<!-- panes -->" => panes::MARKUP,
            "/* script */" => &format!("{}\n{SCRIPT}", panes::SCRIPT),
            "/* recording */" => &data,
            _ => line,
        };
        content.lines().for_each(|line| out.write_line(Style::Plain, line));
    }
    ending
}

fn record_trace(
    out: &mut dyn Sink,
    source: &Source,
    rows: &mut TraceRows,
    layout: Layout,
) -> (TraceRecording, TraceOutcome) {
    let start = rows.execution().clone();
    let format_value =
        |value: &Value| value::format_value(value, layout.notation, DigitLimit::Echo);
    let binding = |(name, value): (&Name, &Value)| {
        RecordedBinding(escape_hidden(name).into(), format_value(value))
    };
    let stack: Vec<_> = start.stack().map(format_value).collect();
    let state: Vec<_> = rows.state.iter().map(binding).collect();

    let mut visited = HashMap::new();
    let mut steps = Vec::new();
    let ending = rows.write_each_row(out, |_, rows| {
        let known = visited.len();
        let position_index = *visited.entry(rows.execution().address()).or_insert(known);
        steps.push(match rows.trace.last_effect() {
            None => RecordedStep(position_index, INITIAL_DESCRIPTION.into(), 0, None, None),
            Some(effect) => RecordedStep(
                position_index,
                describe_step(start.code(), effect, layout.notation),
                effect.popped.len(),
                effect.pushed.as_ref().map(format_value),
                rows.get_stored_variable().map(binding),
            ),
        });
    });

    let code = start.code();
    let listing_rows = listing::build_listing_rows(code, LoopDisplay::Unfolded);
    let row_indices: HashMap<Address, usize> = listing_rows
        .iter()
        .enumerate()
        .filter_map(|(index, row)| Some((row.address?, index)))
        .collect();
    let mut positions = vec![RecordedPosition::default(); visited.len()];
    for (&address, &index) in &visited {
        let remaining = StyledText::from_writer(CODE_COLUMNS, |out| {
            code::write_instruction_list(
                out,
                code.slice_from(address),
                layout.notation,
                DigitLimit::Inline,
            );
        });
        positions[index] =
            RecordedPosition(row_indices.get(&address).copied(), remaining.to_plain_string());
    }
    let recording = TraceRecording {
        ending: describe_outcome(rows.execution(), ending, layout),
        positions,
        program: panes::build_program_pane(
            source,
            0..source.text.len(),
            code,
            &listing_rows,
            layout.notation,
        ),
        stack,
        state,
        steps,
        title: source.file.as_deref().map(|file| escape_hidden(file).into()),
    };
    (recording, ending)
}
