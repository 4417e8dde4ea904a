//! A running program. It is a copy-on-write layer over the machine on which it started, its *base*.

use std::rc::Rc;

use super::bytecode::Slot;
use super::{
    Address, Bytecode, Machine, MachineSnapshot, Name, Op, RuntimeError, StateDelta, Value,
};
use crate::base::limits::{MAX_LIVE_INTEGER_BYTES, MAX_STACK_VALUES};

/// A configuration: the remaining code, the stack and the state. The cost of starting, cloning or
/// finishing one depends on what its code accesses, not on the size of the base.
#[derive(Clone)]
pub struct Execution {
    pub(super) code: Rc<Bytecode>,
    base: MachineSnapshot,
    /// The address of the next op, which is never a `Jump`.
    pub(super) address: Address,
    pub(super) step_count: u64,
    /// Copies of the variables that the code mentions, indexed by `Slot`.
    pub(super) variables: Vec<VariableSlot>,
    /// The local top of the stack. Below it are the lowest `inherited_depth` values of the base's
    /// stack.
    pub(super) stack: Vec<Value>,
    pub(super) inherited_depth: usize,
    /// The bytes of big integers that may be allocated before the live ones are counted again.
    pub(super) heap_allowance: usize,
}

#[derive(Clone)]
pub(super) struct VariableSlot {
    pub value: Option<Value>,
    pub is_stored: bool,
}

impl Execution {
    pub fn new(code: Rc<Bytecode>, base: MachineSnapshot) -> Self {
        let inherit = |name: &Name| VariableSlot {
            value: base.get_variable(name).cloned(),
            is_stored: false,
        };
        Self {
            address: Address::default(),
            step_count: 0,
            variables: code.names().iter().map(inherit).collect(),
            stack: Vec::new(),
            inherited_depth: base.stack_depth(),
            heap_allowance: (MAX_LIVE_INTEGER_BYTES as u64).saturating_sub(base.heap_bytes())
                as usize,
            code,
            base,
        }
    }

    /// Stores `value` in each unset variable that the code mentions.
    pub fn initialize_unset_variables(&mut self, value: &Value) {
        for variable in self.variables.iter_mut().filter(|variable| variable.value.is_none()) {
            *variable = VariableSlot { value: Some(value.clone()), is_stored: true };
        }
    }

    /// If the variable `name` equals `value`, makes the two share one allocation.
    pub fn share_digits(&mut self, name: &str, value: &Value) {
        if let Some(slot) = self.code.find_slot(name)
            && let Some(current) = &mut self.variables[slot.index()].value
            && current == value
        {
            current.clone_from(value);
        }
    }

    #[inline]
    pub fn code(&self) -> &Bytecode {
        &self.code
    }

    /// The address of the next instruction.
    #[inline]
    pub fn address(&self) -> Address {
        self.address
    }

    #[inline]
    pub fn step_count(&self) -> u64 {
        self.step_count
    }

    #[inline]
    pub fn is_finished(&self) -> bool {
        self.code.get_op(self.address) == Op::End
    }

    #[inline]
    pub fn stack_depth(&self) -> usize {
        self.inherited_depth + self.stack.len()
    }

    /// Iterates over the stack, top first.
    pub fn stack(&self) -> impl Iterator<Item = &Value> {
        self.stack.iter().rev().chain(self.base.iter_stack_bottom(self.inherited_depth))
    }

    pub fn get_variable(&self, name: &str) -> Option<&Value> {
        match self.code.find_slot(name) {
            Some(slot) => self.variables[slot.index()].value.as_ref(),
            None => self.base.get_variable(name),
        }
    }

    /// Iterates over the set variables that the code mentions, in order of first mention.
    pub fn iter_mentioned_variables(&self) -> impl Iterator<Item = (&Name, &Value)> {
        let named = self.code.names().iter().zip(&self.variables);
        named.filter_map(|(name, variable)| Some((name, variable.value.as_ref()?)))
    }

    /// Iterates over the variables of the base that the code does not mention, sorted by name.
    pub fn iter_unmentioned_variables(&self) -> impl Iterator<Item = (&Name, &Value)> {
        self.base.iter_variables().filter(|(name, _)| self.code.find_slot(name).is_none())
    }

    /// Returns the variables that were stored, sorted by name.
    pub(super) fn collect_stored_variables(&self) -> Vec<(Name, Value)> {
        let named = self.code.names().iter().zip(&self.variables);
        let mut stored: Vec<_> = named
            .filter(|(_, variable)| variable.is_stored)
            .filter_map(|(name, variable)| Some((name.clone(), variable.value.clone()?)))
            .collect();
        stored.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        stored
    }

    /// Returns the number of set variables, those of the base included.
    pub fn variable_count(&self) -> usize {
        let new = self
            .iter_mentioned_variables()
            .filter(|(name, _)| self.base.get_variable(name).is_none());
        self.base.variable_count() + new.count()
    }

    pub fn has_changed_state(&self) -> bool {
        self.iter_mentioned_variables()
            .any(|(name, value)| self.base.get_variable(name) != Some(value))
    }

    pub fn has_changed_stack(&self) -> bool {
        let depth = self.base.stack_depth();
        !self
            .stack
            .iter()
            .rev()
            .eq(self.base.iter_stack_bottom(depth).take(depth - self.inherited_depth))
    }

    /// Returns the difference from the base. It lists every stored variable, even one whose value
    /// is unchanged.
    pub fn into_delta(self) -> StateDelta {
        let variables =
            self.collect_stored_variables().into_iter().map(|(name, value)| (name, Some(value)));
        StateDelta {
            variables: variables.collect(),
            kept_depth: self.inherited_depth,
            pushed: self.stack,
        }
    }

    /// Copies the stack and the state into a new machine.
    pub fn to_machine(&self) -> Machine {
        let mut machine = self.base.to_machine();
        machine.apply_delta(self.clone().into_delta());
        machine
    }

    /// Returns a machine with an empty stack, and only those variables of `names` that are set.
    pub fn capture_variables(&self, names: &[Name]) -> Machine {
        let get_binding = |name: &Name| Some((name.clone(), self.get_variable(name)?.clone()));
        Machine::with_variables(names.iter().filter_map(get_binding))
    }

    /// Compares configurations. Both executions must have the same code and base.
    pub(super) fn has_same_configuration(&self, other: &Execution) -> bool {
        let local_depth = self.stack.len().max(other.stack.len());
        self.code.canonicalize_address(self.address)
            == other.code.canonicalize_address(other.address)
            && self.stack_depth() == other.stack_depth()
            && self.variables.iter().zip(&other.variables).all(|(a, b)| a.value == b.value)
            && self.stack().take(local_depth).eq(other.stack().take(local_depth))
    }

    /// Returns the maximum length of the local `stack`.
    #[inline]
    pub(super) fn get_stack_capacity(&self) -> usize {
        MAX_STACK_VALUES.saturating_sub(self.inherited_depth)
    }

    #[inline(always)]
    pub(super) fn jump_to(&mut self, address: Address) {
        self.address = address;
        while let Op::Jump(target) = self.code.get_op(self.address) {
            self.address = target;
        }
    }

    #[inline(always)]
    pub(super) fn fetch_variable(&self, slot: Slot) -> Result<Value, RuntimeError> {
        self.variables[slot.index()].value.clone().ok_or(RuntimeError::UnsetVariable)
    }

    #[inline(always)]
    pub(super) fn store_variable(&mut self, slot: Slot, value: Value) {
        self.variables[slot.index()] = VariableSlot { value: Some(value), is_stored: true };
    }

    #[inline(always)]
    pub(super) fn push(&mut self, value: Value) -> Result<(), RuntimeError> {
        if self.stack.len() >= self.get_stack_capacity() {
            return Err(RuntimeError::StackOverflow);
        }
        self.stack.push(value);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn pop(&mut self) -> Result<Value, RuntimeError> {
        self.peek_top::<1>()?;
        self.stack.pop().ok_or(RuntimeError::InvalidOperands)
    }

    #[inline(always)]
    pub(super) fn pop_boolean(&mut self) -> Result<bool, RuntimeError> {
        let &[Value::Bool(boolean)] = self.peek_top()? else {
            return Err(RuntimeError::InvalidOperands);
        };
        self.stack.pop();
        Ok(boolean)
    }

    /// Replaces the top two values by `operation(top, second)`.
    #[inline(always)]
    pub(super) fn apply_binary(
        &mut self,
        operation: impl Fn(&Value, &Value) -> Result<Value, RuntimeError>,
    ) -> Result<(), RuntimeError> {
        let [second, top] = self.peek_top()?;
        let result = operation(top, second)?;
        if result.heap_bytes() > self.heap_allowance {
            self.renew_heap_allowance(result.heap_bytes())?;
        }
        self.heap_allowance -= result.heap_bytes();
        self.stack.truncate(self.stack.len() - 2);
        self.stack.push(result);
        Ok(())
    }

    /// Returns the top `N` values, bottom first, and copies them from the base if necessary.
    #[inline(always)]
    fn peek_top<const N: usize>(&mut self) -> Result<&[Value; N], RuntimeError> {
        while self.stack.len() < N {
            self.inherit_stack_value()?;
        }
        self.stack.last_chunk().ok_or(RuntimeError::InvalidOperands)
    }

    /// Copies the next value of the base's stack to the bottom of the local stack.
    #[cold]
    fn inherit_stack_value(&mut self) -> Result<(), RuntimeError> {
        let value = self
            .base
            .iter_stack_bottom(self.inherited_depth)
            .next()
            .ok_or(RuntimeError::InvalidOperands)?;
        self.stack.insert(0, value.clone());
        self.inherited_depth -= 1;
        Ok(())
    }

    /// Counts the live big integers and resets `heap_allowance`. Fails if `required_bytes` more
    /// would exceed the limit.
    #[cold]
    fn renew_heap_allowance(&mut self, required_bytes: usize) -> Result<(), RuntimeError> {
        let state = self
            .iter_mentioned_variables()
            .chain(self.iter_unmentioned_variables())
            .map(|(_, value)| value);
        let live_bytes = Value::count_distinct_bytes(state.chain(self.stack()));
        let free_bytes = MAX_LIVE_INTEGER_BYTES
            .checked_sub(live_bytes + required_bytes)
            .ok_or(RuntimeError::HeapLimitExceeded)?;
        // Counting visits every value. Slack in proportion to `value_count` amortizes that near the
        // limit.
        let value_count = self.stack_depth() + self.variables.len() + self.base.variable_count();
        self.heap_allowance = required_bytes + free_bytes.max(value_count * size_of::<Value>());
        Ok(())
    }
}
