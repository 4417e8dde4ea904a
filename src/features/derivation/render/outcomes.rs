//! Renders one tree or one sequence for each outcome, with a shared legend.

use super::formatter::DerivationFormatter;
use super::sequence::{self, StepTrees};
use super::tree;
use crate::render::document::{self, DocumentWriter, RichText, TextClass};
use crate::render::{Layout, Notation, OutputFormat, Sink, format_number};
use crate::semantics::{Derivation, DerivationContext, OutcomeSet, SemanticsKind};

/// Writes the trees or the sequences as text, without a conclusion.
pub fn write_plain_derivations(
    out: &mut dyn Sink,
    derivation: &Derivation,
    semantics: SemanticsKind,
    layout: Layout,
) {
    if let Some(outcomes) = derivation
        .get_outcomes(semantics)
        .filter(|outcomes| outcomes.trees.len() + outcomes.sequences.len() > 0)
    {
        let document = &mut *document::create_writer(out, OutputFormat::Text, "", layout.width);
        write_derivations(
            document,
            &derivation.context,
            outcomes,
            semantics,
            StepTrees::Omitted,
            layout.notation,
        );
    }
}

pub fn write_derivations(
    document: &mut dyn DocumentWriter,
    context: &DerivationContext,
    outcomes: &OutcomeSet,
    semantics: SemanticsKind,
    step_trees: StepTrees,
    notation: Notation,
) {
    let formatter =
        &DerivationFormatter::new(context, outcomes, semantics, notation, document.metrics());
    let (mut subtree_count, mut uses_state_names) = (0, semantics == SemanticsKind::Natural);
    for index in 0..outcomes.trees.len() + outcomes.sequences.len() {
        if outcomes.end_states.len() > 1 {
            let text = format!(
                "Outcome {} of {} ends in ",
                index + 1,
                format_number(outcomes.end_states.len())
            );
            let mut heading = RichText::from_prose(&text);
            heading
                .append(formatter.format_state(outcomes.end_states[index]))
                .push_text(TextClass::Prose, ".");
            document.write_paragraph(heading);
        }
        match outcomes.sequences.get(index) {
            Some(rows) => {
                uses_state_names |= sequence::write_sequence(
                    document,
                    formatter,
                    rows,
                    step_trees,
                    &mut subtree_count,
                )
            }
            None => tree::write_derivation_tree(
                document,
                formatter,
                outcomes.trees[index],
                RichText::default(),
                &mut subtree_count,
            ),
        }
    }
    formatter.write_legend(document);
    if uses_state_names {
        formatter.write_state_legend(document, &formatter.states);
    }
}
