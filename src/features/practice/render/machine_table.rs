//! Renders the steps of a machine exercise as a table.

use std::ops::RangeInclusive;

use super::code;
use crate::features::practice::{MachineExercise, PracticeProgram};
use crate::render::Notation;
use crate::render::document::{
    CELL_GAP, ColumnAlignment, DocumentWriter, RichText, TableColumn, TextClass, names,
};

/// Writes one row for each of `steps`: its instruction, and the stack and the state after it.
pub fn write_machine_table(
    document: &mut dyn DocumentWriter,
    exercise: &MachineExercise,
    program: &PracticeProgram,
    steps: RangeInclusive<usize>,
    notation: Notation,
) {
    const HEADINGS: [&str; 4] = ["step", "instruction", "stack", "state"];
    let row = |step: usize| {
        let (configuration, before) = (
            &exercise.configurations[step],
            step.checked_sub(1).map(|previous| &exercise.configurations[previous]),
        );
        let executed = before.and_then(|before| before.code().decode_instruction(before.address()));
        vec![
            RichText::from_text(TextClass::Annotation, step.to_string()),
            executed
                .map(|instruction| code::format_instruction_head(&instruction, notation))
                .unwrap_or_default(),
            code::format_stack(configuration.stack(), notation),
            names::format_state(program.collect_visible_state(configuration).iter(), notation),
        ]
    };
    let metrics = document.metrics();
    let mut widths = HEADINGS.map(str::len);
    for cells in steps.clone().take_while(|_| !document.is_full()).map(row) {
        widths =
            std::array::from_fn(|index| widths[index].max(metrics.measure_text(&cells[index])));
    }
    let mut left = 0;
    let columns: [_; 4] = std::array::from_fn(|index| {
        let alignment = if index == 0 {
            ColumnAlignment::Right(widths[0])
        } else {
            ColumnAlignment::Left(left)
        };
        left += widths[index].min(metrics.max_width / 4) + CELL_GAP;
        TableColumn { heading: HEADINGS[index], alignment, max_end: metrics.max_width }
    });
    document.write_table(&columns, &mut steps.map(row));
}
