//! Renders derivations as JSON Lines. Other programs rely on the format, so it must not change.

use serde::Serialize;

use crate::render::Sink;
use crate::render::machine::json::{IntegerFormatter, JsonLinesWriter, JsonState};
use crate::semantics::printer::{TermToken, tokenize_term};
use crate::semantics::{
    Derivation, DerivationContext, OutcomeSet, SemanticsKind, StatementId, Term,
};
use crate::syntax::Notation;

#[derive(Serialize)]
struct JsonTreeNode<'a> {
    depth: usize,
    rule: &'a str,
    statement: String,
    before: JsonState<'a>,
    after: JsonState<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    outcome: Option<usize>,
}

#[derive(Serialize)]
struct JsonSequenceStep<'a> {
    step: usize,
    rules: Vec<&'a str>,
    statement: Option<String>,
    state: JsonState<'a>,
    machine_step: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    outcome: Option<usize>,
}

#[derive(Serialize)]
struct JsonEndStates<'a> {
    semantics: &'a str,
    ends: Vec<JsonState<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stuck: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    endless: Option<bool>,
    complete: bool,
}

/// Iterates over the outcome numbers from 1, or over `None` if there is at most one outcome.
fn iter_outcome_numbers(outcomes: &OutcomeSet) -> impl Iterator<Item = Option<usize>> {
    (1..).map(|number| (outcomes.end_states.len() > 1).then_some(number))
}

pub fn write_trees(out: &mut dyn Sink, context: &DerivationContext, outcomes: &OutcomeSet) {
    let lines = JsonLinesWriter::new(out);
    for (&root, outcome) in outcomes.trees.iter().zip(iter_outcome_numbers(outcomes)) {
        // The end index of the subtree of each ancestor of the current node.
        let mut ancestor_ends = Vec::new();
        for index in context.get_subtree(root).take_while(|_| !lines.is_full()) {
            while ancestor_ends.pop_if(|end| *end <= index).is_some() {}
            let node = &context.nodes[index];
            lines.write_object(&JsonTreeNode {
                depth: ancestor_ends.len(),
                rule: node.rule.map_or("", |rule| &context.get_rule(rule).name),
                statement: format_statement(&lines, context, node.statement),
                before: lines.wrap_state(context.states.iter_bindings(node.before)),
                after: lines.wrap_state(context.states.iter_bindings(node.after)),
                outcome,
            });
            ancestor_ends.push(context.get_subtree(index).end);
        }
    }
}

pub fn write_sequences(out: &mut dyn Sink, context: &DerivationContext, outcomes: &OutcomeSet) {
    let lines = JsonLinesWriter::new(out);
    for (rows, outcome) in outcomes.sequences.iter().zip(iter_outcome_numbers(outcomes)) {
        for (step, row) in rows.iter().enumerate().take_while(|_| !lines.is_full()) {
            let tree = row
                .proof_root
                .into_iter()
                .flat_map(|root| &context.nodes[context.get_subtree(root)]);
            lines.write_object(&JsonSequenceStep {
                step,
                rules: tree.filter_map(|node| Some(&*context.get_rule(node.rule?).name)).collect(),
                statement: row.statement.map(|id| format_statement(&lines, context, id)),
                state: lines.wrap_state(context.states.iter_bindings(row.state)),
                machine_step: row.machine_step,
                outcome,
            });
        }
    }
}

pub fn write_end_states(out: &mut dyn Sink, derivation: &Derivation) {
    let (lines, states) = (JsonLinesWriter::new(out), &derivation.context.states);
    for semantics in SemanticsKind::ALL {
        let Some(outcomes) = derivation.get_outcomes(semantics) else { continue };
        let if_structural = |truth| (semantics == SemanticsKind::Structural).then_some(truth);
        lines.write_object(&JsonEndStates {
            semantics: semantics.name(),
            ends: outcomes
                .end_states
                .iter()
                .map(|&end| lines.wrap_state(states.iter_bindings(end)))
                .collect(),
            stuck: if_structural(outcomes.stuck.is_some()),
            endless: if_structural(outcomes.has_cycle),
            complete: outcomes.is_complete,
        });
    }
}

fn format_statement(
    lines: &JsonLinesWriter,
    context: &DerivationContext,
    id: StatementId,
) -> String {
    let mut text = String::new();
    for token in tokenize_term(&context.terms, Term::Statement(id), Notation::Course, |_| false) {
        match token {
            TermToken::Keyword(word) | TermToken::Symbol(word) => text.push_str(word),
            TermToken::Space => text.push(' '),
            TermToken::Variable(name) => text.push_str(name),
            TermToken::Integer(integer) => text.push_str(&lines.format_integer(integer)),
            TermToken::Subterm(..) => {}
        }
    }
    text
}
