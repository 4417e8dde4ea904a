//! Renders a derivation sequence of the structural semantics, and the tree of each step.

use super::formatter::{DerivationFormatter, NumberedStates, number_states};
use super::tree;
use crate::render::document::{
    CELL_GAP, ColumnAlignment, DocumentWriter, RichText, TableColumn, TextClass,
};
use crate::semantics::SequenceRow;

/// Whether a sequence is followed by the trees of its steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StepTrees {
    Shown,
    Omitted,
}

/// Writes `rows` as a table, and returns whether it abbreviates the states. `subtree_count` counts
/// the named subtrees of the document.
pub fn write_sequence(
    document: &mut dyn DocumentWriter,
    formatter: &DerivationFormatter,
    rows: &[SequenceRow],
    step_trees: StepTrees,
    subtree_count: &mut usize,
) -> bool {
    let metrics = formatter.metrics;
    let width = |heading, max_value: u64| {
        metrics
            .measure_text(&RichText::from_text(TextClass::Annotation, heading))
            .max(max_value.to_string().len())
    };
    let step = width("step", rows.len() as u64);
    let machine = rows.last().and_then(|row| row.machine_step).map(|last| width("machine", last));
    let last_column = machine.map_or(0, |machine| machine + CELL_GAP);
    let (start, end) = (step + CELL_GAP, metrics.max_width - last_column);
    let build_cells = |number: usize, row: &SequenceRow, state| {
        let mut configuration = RichText::from_text(
            TextClass::Symbol,
            if number == 0 { metrics.create_padding("⇒ ") } else { "⇒ ".into() },
        );
        configuration.append(formatter.format_configuration(row.statement, state));
        let format_number =
            |number: u64| RichText::from_text(TextClass::Annotation, number.to_string());
        let mut cells =
            vec![format_number(number as u64), configuration, format_applied_rules(formatter, row)];
        cells.extend(row.machine_step.map(format_number));
        cells
    };
    // States are abbreviated only if some row would not fit on a line with its state inline.
    let max_row_width = rows.iter().enumerate().take_while(|_| !document.is_full()).try_fold(
        0,
        |widest: usize, (number, row)| {
            let cells =
                build_cells(number, row, formatter.format_state_within(row.state, end - start)?);
            Some(
                widest.max(
                    metrics.measure_text(&cells[1]) + CELL_GAP + metrics.measure_text(&cells[2]),
                ),
            )
            .filter(|width| start + width <= end)
        },
    );
    let has_inline_states = max_row_width.is_some() && step_trees == StepTrees::Omitted;
    // On a wide terminal, the rules stay near their row.
    let end = max_row_width.map_or(end, |widest| end.min(start + widest.max(end / 2) + CELL_GAP));
    let table_width = end + last_column;
    let columns = [
        TableColumn {
            heading: "step",
            alignment: ColumnAlignment::Right(step),
            max_end: table_width,
        },
        TableColumn {
            heading: "configuration",
            alignment: ColumnAlignment::Left(start),
            max_end: end,
        },
        TableColumn { heading: "rules", alignment: ColumnAlignment::Right(end), max_end: end },
        TableColumn {
            heading: "machine",
            alignment: ColumnAlignment::Right(table_width),
            max_end: table_width,
        },
    ];
    let state = |row: &SequenceRow| {
        if has_inline_states {
            formatter.format_state(row.state)
        } else {
            formatter.format_state_name(row.state)
        }
    };
    document.write_table(
        &columns[..columns.len() - usize::from(machine.is_none())],
        &mut rows.iter().enumerate().map(|(number, row)| build_cells(number, row, state(row))),
    );
    for (number, row) in rows.iter().enumerate().take_while(|_| step_trees == StepTrees::Shown) {
        if !document.is_full() {
            write_step_tree(document, formatter, number, row, subtree_count);
        }
    }
    !has_inline_states
}

/// Writes the tree of one step, with its own legend.
pub fn write_step_with_legend(
    document: &mut dyn DocumentWriter,
    formatter: &DerivationFormatter,
    number: usize,
    row: &SequenceRow,
) {
    write_step_tree(document, formatter, number, row, &mut 0);
    formatter.write_legend(document);
    let mut states = NumberedStates::default();
    if let Some(root) = row.proof_root {
        number_states(formatter.context, root, &mut states);
    }
    formatter.write_state_legend(document, &states);
}

fn write_step_tree(
    document: &mut dyn DocumentWriter,
    formatter: &DerivationFormatter,
    number: usize,
    row: &SequenceRow,
    subtree_count: &mut usize,
) {
    if let Some(root) = row.proof_root {
        tree::write_derivation_tree(
            document,
            formatter,
            root,
            RichText::from_prose(&format!("Step {number}")),
            subtree_count,
        );
    }
}

/// Formats the rules of the step's tree in preorder. Consecutive uses of one rule are counted:
/// `comp-1×2`.
pub fn format_applied_rules(formatter: &DerivationFormatter, row: &SequenceRow) -> RichText {
    let (context, mut formula) = (formatter.context, RichText::default());
    let tree = &context.nodes[row.proof_root.map_or(0..0, |root| context.get_subtree(root))];
    for group in tree.chunk_by(|node, next| node.rule == next.rule) {
        let Some(rule) = formatter.format_rule_name(group[0].rule) else { continue };
        if !formula.is_empty() {
            formula.push_space();
        }
        formula.push_token(rule);
        if group.len() > 1 {
            formula.push_text(TextClass::Prose, format!("×{}", group.len()));
        }
    }
    formula
}
