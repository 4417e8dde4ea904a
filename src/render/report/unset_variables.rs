//! Finds the unset variables that the rest of an execution needs.

use std::collections::HashMap;

use indexmap::IndexSet;

use crate::render::{format_count, quote_text};
use crate::vm::{BytecodeSlice, DecodedInstruction, Execution};

/// More names would push the location of the error off the screen.
const MAX_LISTED_NAMES: usize = 20;

struct UnsetVariableSearch<'a> {
    execution: &'a Execution,
    /// The variables that are stored on every path to the current instruction.
    stored: IndexSet<&'a str>,
    /// The source offset at which each unset variable is first fetched.
    first_uses: HashMap<&'a str, usize>,
}

/// Returns the unset variables that the rest of the execution may fetch before it stores them, in
/// source order.
pub fn find_required_variables(execution: &Execution) -> Vec<&str> {
    let mut search =
        UnsetVariableSearch { execution, stored: IndexSet::new(), first_uses: HashMap::new() };
    search.scan_block(execution.code().as_slice(), false);
    let mut first_uses: Vec<_> =
        search.first_uses.into_iter().map(|(name, offset)| (offset, name)).collect();
    first_uses.sort_unstable();
    first_uses.into_iter().map(|(_, name)| name).collect()
}

pub fn format_variable_list(names: &[&str]) -> String {
    let mut shown: Vec<_> =
        names.iter().take(MAX_LISTED_NAMES).map(|name| quote_text(name)).collect();
    if names.len() > MAX_LISTED_NAMES {
        shown.push(format!("and {}", format_count(names.len() - MAX_LISTED_NAMES, "other")));
    }
    shown.join(", ")
}

impl<'a> UnsetVariableSearch<'a> {
    /// `is_in_loop` is true if the execution is in a loop around `block`, and may therefore reach
    /// all of it again.
    fn scan_block(&mut self, block: BytecodeSlice<'a>, is_in_loop: bool) {
        let current_index = self.execution.address();
        for mut tail in block.into_suffixes() {
            let index = tail.start();
            let is_ahead = is_in_loop || index >= current_index;
            match tail.next() {
                Some(DecodedInstruction::Fetch(name))
                    if is_ahead
                        && self.execution.get_variable(name).is_none()
                        && !self.stored.contains(&**name) =>
                {
                    let offset = self.execution.code().get_span(index).start();
                    self.first_uses
                        .entry(name)
                        .and_modify(|first_use| *first_use = offset.min(*first_use))
                        .or_insert(offset);
                }
                Some(DecodedInstruction::Store(name)) if is_ahead => {
                    self.stored.insert(name);
                }
                Some(DecodedInstruction::Branch(then_block, else_block)) => {
                    // An execution that is inside one branch does not take the other.
                    if !is_in_loop
                        && (then_block.start()..then_block.end()).contains(&current_index)
                    {
                        self.scan_block(then_block, is_in_loop);
                    } else if !is_in_loop
                        && (else_block.start()..else_block.end()).contains(&current_index)
                    {
                        self.scan_block(else_block, is_in_loop);
                    } else {
                        let [then_block, else_block] = [then_block, else_block]
                            .map(|arm| self.scan_optional_block(arm, is_in_loop));
                        self.stored.extend(then_block.intersection(&else_block));
                    }
                }
                Some(DecodedInstruction::Loop(test, body)) => {
                    let is_in_loop =
                        is_in_loop || (test.start()..body.end()).contains(&current_index);
                    self.scan_block(test, is_in_loop);
                    self.scan_optional_block(body, is_in_loop);
                }
                _ => {}
            }
        }
    }

    /// Scans code that may not run, and returns the variables that it stores.
    fn scan_optional_block(
        &mut self,
        block: BytecodeSlice<'a>,
        is_in_loop: bool,
    ) -> IndexSet<&'a str> {
        let before = self.stored.len();
        self.scan_block(block, is_in_loop);
        self.stored.split_off(before)
    }
}
