//! The breakpoints and watchpoints at which `:continue` stops.

use std::fmt;
use std::rc::Rc;

use crate::base::cancellation::CancellationToken;
use crate::render::quote_text;
use crate::vm::{Address, Bytecode, Execution, ExecutionEngine, Op, Timeline, Value};

#[derive(Default)]
pub struct Breakpoints {
    entries: Vec<BreakpointEntry>,
    last_id: u64,
}

pub struct BreakpointEntry {
    /// The number by which the user removes it.
    pub id: u64,
    pub breakpoint: Breakpoint,
}

pub enum Breakpoint {
    Line(usize),
    /// `code` evaluates the condition `text`.
    Condition {
        text: String,
        code: Rc<Bytecode>,
    },
    Watch(String),
}

/// The state of all breakpoints during one `:continue`.
pub(super) struct ActiveBreakpoints<'a> {
    entries: &'a [BreakpointEntry],
    /// Parallel to `entries`.
    states: Vec<ActiveBreakpoint<'a>>,
}

/// A breakpoint resolved against the code, for one `:continue`.
enum ActiveBreakpoint<'a> {
    Addresses(Vec<Address>),
    Condition { condition: &'a Rc<Bytecode>, was_true: bool },
    Watch(&'a str),
}

impl fmt::Display for Breakpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "at line {line}"),
            Self::Condition { text, .. } => {
                write!(f, "when {} becomes true", quote_text(text))
            }
            Self::Watch(name) => write!(f, "when {} changes", quote_text(name)),
        }
    }
}

impl Breakpoints {
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Resolves the breakpoints against `execution`. `find_addresses` maps a line number to sorted
    /// addresses.
    pub(super) fn activate_all<'a>(
        &'a self,
        execution: &Execution,
        find_addresses: impl Fn(usize) -> Vec<Address>,
        cancellation: &CancellationToken,
    ) -> ActiveBreakpoints<'a> {
        let activate = |entry: &'a BreakpointEntry| match &entry.breakpoint {
            Breakpoint::Line(line) => ActiveBreakpoint::Addresses(find_addresses(*line)),
            Breakpoint::Condition { code, .. } => ActiveBreakpoint::Condition {
                condition: code,
                was_true: evaluate_condition(code, execution, cancellation),
            },
            Breakpoint::Watch(name) => ActiveBreakpoint::Watch(name),
        };
        ActiveBreakpoints {
            entries: &self.entries,
            states: self.entries.iter().map(activate).collect(),
        }
    }

    pub fn entries(&self) -> &[BreakpointEntry] {
        &self.entries
    }

    pub fn add_breakpoint(&mut self, breakpoint: Breakpoint) -> &BreakpointEntry {
        self.last_id += 1;
        self.entries.push(BreakpointEntry { id: self.last_id, breakpoint });
        &self.entries[self.entries.len() - 1]
    }

    /// `id_or_name` is a breakpoint's id, or the name of a watched variable.
    pub fn remove_breakpoint(&mut self, id_or_name: &str) -> Option<BreakpointEntry> {
        let is_match = |BreakpointEntry { id, breakpoint }: &BreakpointEntry| {
            id_or_name.parse() == Ok(*id)
                || matches!(breakpoint, Breakpoint::Watch(name) if name == id_or_name)
        };
        Some(self.entries.remove(self.entries.iter().position(is_match)?))
    }
}

impl<'a> ActiveBreakpoints<'a> {
    /// Returns, for each address of `code`, whether its instruction can trigger a breakpoint.
    pub(super) fn mark_trigger_addresses(&self, code: &Bytecode) -> Vec<bool> {
        code.iter_addresses()
            .map(|address| self.states.iter().any(|state| state.applies_to_op(code, address)))
            .collect()
    }

    /// Must be called before and after each instruction that `mark_trigger_addresses` marks.
    pub(super) fn find_hit(
        &mut self,
        timeline: &Timeline,
        cancellation: &CancellationToken,
    ) -> Option<&'a BreakpointEntry> {
        let index =
            self.states.iter_mut().position(|state| state.is_hit(timeline, cancellation))?;
        self.entries.get(index)
    }
}

impl ActiveBreakpoint<'_> {
    fn applies_to_op(&self, code: &Bytecode, address: Address) -> bool {
        match (self, code.get_op(address)) {
            (Self::Addresses(addresses), _) => {
                addresses.binary_search(&code.canonicalize_address(address)).is_ok()
            }
            (Self::Watch(name), Op::Store(slot)) => **code.get_name(slot) == **name,
            (Self::Condition { condition, .. }, Op::Store(slot)) => {
                condition.find_slot(code.get_name(slot)).is_some()
            }
            _ => false,
        }
    }

    fn is_hit(&mut self, timeline: &Timeline, cancellation: &CancellationToken) -> bool {
        let (execution, code) = (timeline.execution(), timeline.execution().code());
        let changed = timeline.last_effect().and_then(|effect| {
            let (name, value) = effect.get_stored_variable(code)?;
            (effect.overwritten.as_ref() != Some(value)).then_some(name)
        });
        match self {
            Self::Addresses(addresses) => {
                addresses.binary_search(&code.canonicalize_address(execution.address())).is_ok()
            }
            Self::Watch(name) => changed.is_some_and(|changed| **changed == **name),
            Self::Condition { condition, was_true } => {
                if changed.is_none_or(|name| condition.find_slot(name).is_none()) {
                    return false;
                }
                let was_true_before = std::mem::replace(
                    was_true,
                    evaluate_condition(condition, execution, cancellation),
                );
                *was_true && !was_true_before
            }
        }
    }
}

/// A condition that fails to evaluate, as with an unset variable, counts as false.
fn evaluate_condition(
    condition: &Rc<Bytecode>,
    paused: &Execution,
    cancellation: &CancellationToken,
) -> bool {
    let machine = paused.capture_variables(condition.names());
    let mut execution = Execution::new(Rc::clone(condition), machine.into());
    execution.run_to_end(ExecutionEngine::Portable, None, cancellation).is_ok()
        && execution.stack().next() == Some(&Value::Bool(true))
}
