//! A read-only view of a machine with a delta applied, which does not copy the machine.

use std::rc::Rc;

use super::machine::sum_heap_bytes;
use super::{Machine, Name, StateDelta, Value};

#[derive(Clone)]
pub struct MachineSnapshot {
    machine: Rc<Machine>,
    delta: Rc<StateDelta>,
}

impl MachineSnapshot {
    pub fn from_machine(machine: Rc<Machine>) -> Self {
        let delta = StateDelta {
            variables: Vec::new(),
            kept_depth: machine.stack().len(),
            pushed: Vec::new(),
        };
        Self { machine, delta: Rc::new(delta) }
    }

    /// The variables of `delta` must be sorted by name.
    pub fn from_delta(machine: Rc<Machine>, delta: Rc<StateDelta>) -> Self {
        Self { machine, delta }
    }

    pub(super) fn get_variable(&self, name: &str) -> Option<&Value> {
        match self.delta.variables.binary_search_by(|(changed, _)| (**changed).cmp(name)) {
            Ok(index) => self.delta.variables[index].1.as_ref(),
            Err(_) => self.machine.get_variable(name),
        }
    }

    /// Iterates over the set variables, sorted by name.
    pub(super) fn iter_variables(&self) -> impl Iterator<Item = (&Name, &Value)> {
        let old = self.machine.variables().map(|(name, value)| (name, Some(value)));
        let new = self.delta.variables.iter().map(|(name, value)| (name, value.as_ref()));
        super::machine::merge_by_name(old, new).filter_map(|(name, value)| Some((name, value?)))
    }

    pub(super) fn variable_count(&self) -> usize {
        let changed = self.delta.variables.iter();
        let set = changed.clone().filter(|(_, value)| value.is_some()).count();
        let replaced =
            changed.filter(|(name, _)| self.machine.get_variable(name).is_some()).count();
        self.machine.variables().len() + set - replaced
    }

    pub(super) fn stack_depth(&self) -> usize {
        self.delta.kept_depth + self.delta.pushed.len()
    }

    /// Iterates over the lowest `depth` values of the stack, top first.
    pub(super) fn iter_stack_bottom(&self, depth: usize) -> impl Iterator<Item = &Value> {
        let kept = &self.machine.stack()[..depth.min(self.delta.kept_depth)];
        kept.iter().chain(&self.delta.pushed[..depth - kept.len()]).rev()
    }

    /// Returns an upper bound on the heap bytes of all values.
    pub(super) fn heap_bytes(&self) -> u64 {
        self.machine.heap_bytes() + sum_heap_bytes(self.delta.iter_values())
    }

    pub fn to_machine(&self) -> Machine {
        let mut machine = Machine::clone(&self.machine);
        machine.apply_delta(StateDelta::clone(&self.delta));
        machine
    }
}

impl From<Machine> for MachineSnapshot {
    fn from(machine: Machine) -> Self {
        Self::from_machine(Rc::new(machine))
    }
}
