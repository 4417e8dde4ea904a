//! The compact trace in the course's notation: one line per row, with truncated cells.

use super::rows::TraceRows;
use crate::render::document::CELL_GAP;
use crate::render::machine::code;
use crate::render::machine::value::{self, DigitLimit};
use crate::render::text::write_separated;
use crate::render::{Notation, Sink, Style, StyledText};
use crate::vm::TraceOutcome;

const HEADINGS: [&str; 3] = ["code", "stack", "state"];

pub fn write_table(out: &mut dyn Sink, rows: &mut TraceRows, width: usize) -> TraceOutcome {
    let number_width = rows.get_step_column_width();
    let widths = allocate_column_widths(rows, width - number_width - 3 * CELL_GAP);
    let write_cells = |out: &mut dyn Sink, cells: &[StyledText; 3]| {
        out.write_padding(CELL_GAP);
        cells[..2]
            .iter()
            .zip(widths)
            .for_each(|(cell, width)| out.write_cell(cell, width + CELL_GAP));
        out.append_text(&cells[2]);
        out.end_line();
    };
    out.write_styled(Style::Heading, &format!("{:>number_width$}", "step"));
    write_cells(
        out,
        &[0, 1, 2].map(|i| StyledText::from_styled(Style::Heading, HEADINGS[i], widths[i])),
    );
    rows.write_each_row(out, |out, rows| {
        out.write_styled(
            Style::Faint,
            &format!("{:>number_width$}", rows.execution().step_count()),
        );
        write_cells(out, &render_cells(rows, widths));
    })
}

/// Divides `available_width` among the code, stack and state columns. The code column shrinks
/// first, since the listing also shows the code.
fn allocate_column_widths(rows: &TraceRows, available_width: usize) -> [usize; 3] {
    let mut preferred = HEADINGS.map(str::len);
    rows.visit_sample(|rows| {
        let cells = render_cells(rows, [available_width; 3]);
        preferred = std::array::from_fn(|column| preferred[column].max(cells[column].width()));
        true
    });
    let [code, stack, state] = preferred;
    let values_width = available_width - code.min(available_width / 3);
    let stack = stack.min((values_width / 3).max(values_width.saturating_sub(state)));
    let state = state.min(values_width - stack);
    let code = code.min(available_width - stack - state);
    // The state is the last column and gets the remainder, since later rows may be wider than the
    // sample.
    [code, stack, available_width - code - stack]
}

fn render_cells(rows: &TraceRows, widths: [usize; 3]) -> [StyledText; 3] {
    let execution = rows.execution();
    let remaining = execution.code().slice_from(execution.address());
    let write_value = |out: &mut dyn Sink, value| {
        value::write_value(out, value, Notation::Course, DigitLimit::Inline)
    };
    let stack = |out: &mut dyn Sink| {
        out.write_plain("[");
        write_separated(out, execution.stack(), ",", write_value);
        out.write_plain("]");
    };
    let state = |out: &mut dyn Sink| {
        out.write_plain("[");
        write_separated(out, &rows.state, ",", |out, (name, value)| {
            out.write_styled(Style::Name, name);
            out.write_plain("=");
            write_value(out, value);
        });
        if rows.is_partial {
            out.write_plain(if rows.state.is_empty() { "" } else { "," });
            out.write_styled(Style::Faint, "…");
        }
        out.write_plain("]");
    };
    [
        StyledText::from_writer(widths[0], |out| {
            code::write_instruction_list(out, remaining, Notation::Course, DigitLimit::Inline)
        }),
        StyledText::from_writer(widths[1], stack),
        StyledText::from_writer(widths[2], state),
    ]
}
