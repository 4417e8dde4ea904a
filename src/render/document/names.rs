//! Generates the names that a document's legend defines, and formats states.

use std::collections::HashSet;

use unicode_normalization::UnicodeNormalization;

use super::{RichText, TextClass};
use crate::render::{Notation, format_count};
use crate::vm::{Execution, Name, Value};

/// If the program leaves more variables than this unreferenced, states omit them all.
const MAX_UNREFERENCED_VARIABLES: usize = 3;

/// If more variables than this are omitted, the document gives only their number.
const MAX_LISTED_VARIABLES: usize = 100;

/// Generates names that cannot be confused with a variable.
pub struct FreshNameGenerator {
    /// The names of the variables that end in a number, without that number.
    numbered_prefixes: HashSet<String>,
    unnumbered_names: HashSet<String>,
}

impl FreshNameGenerator {
    pub fn from_variables<'a>(variables: impl Iterator<Item = &'a Name>) -> Self {
        let (mut numbered_prefixes, mut unnumbered_names) = (HashSet::new(), HashSet::new());
        for variable in variables {
            let normalized = variable.nfkc().collect::<String>().replace('\'', "′");
            match normalized.trim_end_matches(|c: char| c.is_ascii_digit()) {
                prefix if prefix.len() < normalized.len() => {
                    numbered_prefixes.insert(prefix.into())
                }
                _ => unnumbered_names.insert(normalized),
            };
        }
        Self { numbered_prefixes, unnumbered_names }
    }

    /// Returns `letter`, with as many primes as are needed to differ from every numbered variable.
    pub fn generate_prefix(&self, letter: &str) -> String {
        let mut prefix = letter.to_owned();
        while self.numbered_prefixes.contains(&prefix) {
            prefix.push('′');
        }
        prefix
    }

    pub fn generate_state_prefix(&self) -> String {
        self.generate_prefix(if self.numbered_prefixes.contains("s") { "σ" } else { "s" })
    }

    /// Yields the names for a group of `size` items. A single item gets no number.
    pub fn generate_names(
        &self,
        letter: &str,
        size: usize,
    ) -> impl Iterator<Item = String> + use<> {
        let (prefix, only) = (self.generate_prefix(letter), letter.to_owned());
        let is_only = size == 1 && !self.unnumbered_names.contains(letter);
        (1..).map(move |number| if is_only { only.clone() } else { format!("{prefix}{number}") })
    }
}

/// Formats a state as `[x↦3, y↦1]`.
pub fn format_state<'a>(
    bindings: impl Iterator<Item = (&'a Name, &'a Value)>,
    notation: Notation,
) -> RichText {
    let mut text = RichText::from_text(TextClass::Symbol, "[");
    for (index, (name, value)) in bindings.enumerate() {
        if index > 0 {
            text.push_symbol(",").push_space();
        }
        text.push_text(TextClass::Variable, name.to_string())
            .push_symbol("↦")
            .push_value(value, notation);
    }
    text.push_symbol("]");
    text
}

/// Formats a state as an update of the state named `from`: `s3[x↦2]`.
pub fn format_state_update(from: String, binding: (&Name, &Value), notation: Notation) -> RichText {
    let mut text = RichText::from_text(TextClass::Name, from);
    text.append(format_state([binding].into_iter(), notation));
    text
}

/// Whether the states of `run` should omit the variables that its code does not reference.
pub fn has_many_unreferenced_variables(run: &Execution) -> bool {
    run.iter_unmentioned_variables().nth(MAX_UNREFERENCED_VARIABLES).is_some()
}

/// Returns the sentence that says what the states omit, if `has_many_unreferenced_variables`.
pub fn describe_omitted_variables(run: &Execution, notation: Notation) -> RichText {
    let size = run.variable_count() - run.iter_mentioned_variables().count();
    let variables = format_count(size, "variable");
    let words = format!("The states leave out {variables} that the program does not mention");
    if size > MAX_LISTED_VARIABLES {
        return RichText::from_prose(&format!("{words}."));
    }
    let mut sentence = RichText::from_prose(&format!("{words}: "));
    sentence
        .append(format_state(run.iter_unmentioned_variables(), notation))
        .push_text(TextClass::Prose, ".");
    sentence
}
