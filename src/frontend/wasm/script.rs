//! The *script*: the inputs that built the machine, which **Save > Program** writes as one file.

use std::rc::Rc;

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

use super::inputs;
use super::program_export::{extract_code, is_variable_query, list_needed_uses};
use super::start_state::format_machine;
use crate::base::limits::MAX_INPUT_BYTES;
use crate::session::command_table::CommandId;
use crate::session::{InputResult, Session};
use crate::syntax::Source;
use crate::syntax::input::InputKind;
use crate::vm::Machine;

/// A longer script is not stored.
const MAX_STORED_BYTES: usize = 200 * 1024;

const TRUNCATED: &str =
    "// The earlier inputs were too long to keep. Save > Variables has their results.";

#[derive(Default)]
pub struct InputScript {
    entries: Vec<ScriptEntry>,
    byte_count: usize,
    draft: Option<String>,
    /// The source of the last input that ran to its end.
    last_source: Option<Rc<Source>>,
    /// Whether the page has the current `entries` and `draft`.
    is_published: bool,
}

struct ScriptEntry {
    /// `Session::commit_count` after the input. An undo to below it removes the entry.
    commit_count: usize,
    /// `None` for `:reset`, which hides the entries before it.
    text: Option<String>,
    /// The arguments of `:use` for the rules that it ran with.
    uses: Vec<String>,
}

#[derive(Clone, PartialEq, Deserialize, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct StoredScript {
    inputs: Vec<String>,
    uses: Vec<String>,
    draft: Option<String>,
}

impl InputScript {
    /// Restores the `stored` script or, without one, creates a script that builds `machine`.
    pub fn restore(stored: Option<StoredScript>, machine: &Machine) -> Self {
        let StoredScript { inputs, mut uses, draft } = stored.unwrap_or_else(|| {
            let program = format_machine(machine, MAX_STORED_BYTES).unwrap_or(TRUNCATED.into());
            let inputs = Vec::from_iter((!program.is_empty()).then_some(program));
            StoredScript { inputs, uses: Vec::new(), draft: None }
        });
        let mut script = Self { draft, ..Self::default() };
        for input in inputs {
            script.push_entry(ScriptEntry {
                commit_count: 0,
                text: Some(input),
                uses: std::mem::take(&mut uses),
            });
        }
        script
    }

    /// Returns whether the script has changed since the last call. The first call returns true.
    pub fn take_changed(&mut self) -> bool {
        !std::mem::replace(&mut self.is_published, true)
    }

    /// Returns `None` if the script exceeds `MAX_STORED_BYTES`.
    pub fn to_stored(&self) -> Option<StoredScript> {
        let (inputs, uses) = (self.list_inputs(), self.list_use_arguments());
        let texts = inputs.iter().chain(&uses).copied().chain(self.draft());
        (texts.map(str::len).sum::<usize>() <= MAX_STORED_BYTES).then(|| StoredScript {
            inputs: inputs.into_iter().map(String::from).collect(),
            uses: uses.into_iter().map(String::from).collect(),
            draft: self.draft.clone(),
        })
    }

    /// Returns the code and comments since the last `:reset`, without failed or undone inputs.
    pub fn list_inputs(&self) -> Vec<&str> {
        self.get_visible_entries().iter().filter_map(|entry| entry.text.as_deref()).collect()
    }

    /// Returns the `:use` arguments for the rules that the inputs ran with, ordered by last use.
    pub fn list_use_arguments(&self) -> Vec<&str> {
        let uses = self.get_visible_entries().iter().flat_map(|entry| &entry.uses);
        let latest_first: IndexSet<_> = uses.rev().map(String::as_str).collect();
        latest_first.into_iter().rev().collect()
    }

    /// Whether any input is more than a comment.
    pub fn has_code(&self) -> bool {
        self.list_inputs().iter().any(|input| InputKind::from_text(input) != InputKind::Comment)
    }

    /// Returns the text that followed all inputs and did not run: a command's argument, a rules
    /// file, or a first program that failed.
    pub fn draft(&self) -> Option<&str> {
        self.draft.as_deref()
    }

    /// Updates the script after `session` has logged `input`. `is_program` is false if code was
    /// read as a practice answer or evaluated in a paused execution.
    pub fn update_after_input(
        &mut self,
        input: &str,
        outcome: &InputResult,
        is_program: bool,
        session: &mut Session,
    ) {
        let (kind, commit_count) = (InputKind::from_text(input), session.commit_count());
        let is_new = |source: &&Rc<Source>| {
            self.last_source.as_ref().is_none_or(|last| !Rc::ptr_eq(last, source))
        };
        let finished = session.get_finished_source().filter(is_new).cloned();
        // A late `else` reruns with its `if`, and replaces that entry.
        if finished.is_some() && kind == InputKind::Else {
            while self
                .pop_entry()
                .is_some_and(|text| InputKind::from_text(&text) == InputKind::Comment)
            {}
        }
        while self.entries.last().is_some_and(|last| last.commit_count > commit_count) {
            self.pop_entry();
        }
        let command_id = inputs::parse_command(input).map(|(command, _)| command.id);
        if let Some(source) = finished {
            if !is_variable_query(&source.text) {
                let text = Some(session.format_default_assignments() + &source.text);
                self.push_entry(ScriptEntry {
                    commit_count,
                    text,
                    uses: list_needed_uses(&source.text, session),
                });
                self.draft = None;
            }
            self.last_source = Some(source);
        } else if command_id == Some(CommandId::Reset) && outcome.is_ok() {
            self.push_entry(ScriptEntry { commit_count, text: None, uses: Vec::new() });
            self.draft = None;
        } else if kind == InputKind::Comment {
            self.push_entry(ScriptEntry {
                commit_count,
                text: Some(input.into()),
                uses: Vec::new(),
            });
        } else if let Some(code) = extract_code(input).filter(|code| !is_variable_query(code))
            && (command_id.is_some() || is_program && (outcome.is_ok() || !self.has_code()))
            && self.draft() != Some(code)
        {
            self.draft = Some(code.into());
            self.is_published = false;
        }
    }

    fn get_visible_entries(&self) -> &[ScriptEntry] {
        self.entries.rsplit(|entry| entry.text.is_none()).next().unwrap_or_default()
    }

    fn push_entry(&mut self, entry: ScriptEntry) {
        if self.byte_count + entry.count_bytes() > MAX_INPUT_BYTES {
            let text = Some(TRUNCATED.into());
            self.entries = vec![ScriptEntry { commit_count: 0, text, uses: Vec::new() }];
            self.byte_count = TRUNCATED.len();
        }
        self.byte_count += entry.count_bytes();
        self.entries.push(entry);
        self.is_published = false;
    }

    fn pop_entry(&mut self) -> Option<String> {
        self.is_published = false;
        self.entries.pop().inspect(|entry| self.byte_count -= entry.count_bytes())?.text
    }
}

impl ScriptEntry {
    fn count_bytes(&self) -> usize {
        self.text.iter().chain(&self.uses).map(String::len).sum()
    }
}
