//! Single steps that record their effect.

use super::{Address, Bytecode, Execution, Name, Op, RuntimeError, Value};

/// The values that one step popped, pushed and overwrote.
#[derive(Clone, Debug)]
pub struct StepEffect {
    pub address: Address,
    /// Top first.
    pub popped: Vec<Value>,
    pub pushed: Option<Value>,
    /// The previous value of the variable, if the step was a `Store`.
    pub overwritten: Option<Value>,
}

impl StepEffect {
    /// Returns the variable and its new value, if the step was a `Store` in `code`.
    pub fn get_stored_variable<'a>(&'a self, code: &'a Bytecode) -> Option<(&'a Name, &'a Value)> {
        let Op::Store(slot) = code.get_op(self.address) else { return None };
        Some((code.get_name(slot), self.popped.first()?))
    }
}

impl Execution {
    /// Executes one instruction and returns its effect.
    pub fn step(&mut self) -> Result<StepEffect, RuntimeError> {
        let (address, op) = (self.address, self.code.get_op(self.address));
        let popped: Vec<_> = self.stack().take(op.arity()).cloned().collect();
        let overwritten = match op {
            Op::Store(slot) => self.variables[slot.index()].value.clone(),
            _ => None,
        };
        let base_depth = self.stack_depth() - popped.len();
        self.execute_op()?;
        let pushed = self.stack().next().filter(|_| self.stack_depth() > base_depth).cloned();
        Ok(StepEffect { address, popped, pushed, overwritten })
    }
}
