//! Builds the IR of `Fetch` and `Store`. An untagged variable keeps its current type, or, if it is
//! unset, the type of its first use.

use super::{IrBuilder, MAX_AVAILABLE, PartialStatement, StackOperand};
use crate::vm::Value;
use crate::vm::bytecode::Slot;
use crate::vm::jit::ir::{IrOperation, Register, RegisterRole, ValueType, VariableTyping};

#[derive(Clone, Copy)]
pub struct IrVariable {
    register: Register,
    typing: VariableTyping,
    flag: Option<Register>,
    /// The type of the latest store. A fetch of a tagged variable guards on this type.
    value_type: ValueType,
}

impl IrBuilder<'_> {
    pub(super) fn build_fetch(
        &mut self,
        slot: Slot,
        partial: &mut PartialStatement,
    ) -> Option<StackOperand> {
        let IrVariable { register, typing, flag, value_type } =
            self.intern_variable(slot, ValueType::Integer)?;
        let is_unset = self.execution.variables[slot.index()].value.is_none();
        if let VariableTyping::Tagged { is_integer, is_boolean } = typing {
            let tag = if value_type == ValueType::Integer { is_integer } else { is_boolean };
            partial.operations.push(IrOperation::Guard(tag));
        } else if let Some(flag) = flag.filter(|flag| is_unset && !self.facts.flags.contains(flag))
        {
            partial.operations.push(IrOperation::Guard(flag));
            self.record_set_flag(flag);
        }
        if value_type == ValueType::Integer {
            Some(StackOperand::Integer(register))
        } else {
            self.build_boolean_operand(register)
        }
    }

    /// Pops a value into each of `slots`. All values are computed before any is stored.
    pub(super) fn build_stores(
        &mut self,
        slots: &[Slot],
        partial: &mut PartialStatement,
    ) -> Option<()> {
        let mut stores = Vec::new();
        for &slot in slots {
            let (value_type, mut source) = match partial.stack.pop()? {
                StackOperand::Integer(register) => (ValueType::Integer, register),
                StackOperand::Boolean(condition, _) => {
                    (ValueType::Boolean, self.materialize_condition(condition, partial)?)
                }
            };
            if slots.len() > 1 {
                let saved = self.allocate_register(RegisterRole::Temporary)?;
                partial
                    .operations
                    .push(IrOperation::Copy(saved, std::mem::replace(&mut source, saved)));
            }
            let variable = IrVariable { value_type, ..self.intern_variable(slot, value_type)? };
            if matches!(variable.typing, VariableTyping::Fixed(fixed_type) if fixed_type != value_type)
            {
                self.retyped.push(slot);
                return None;
            }
            self.variables.insert(slot, variable);
            stores.push((variable, source));
        }
        stores
            .into_iter()
            .try_for_each(|(variable, source)| self.assign_variable(variable, source, partial))
    }

    fn assign_variable(
        &mut self,
        variable: IrVariable,
        source: Register,
        partial: &mut PartialStatement,
    ) -> Option<()> {
        let IrVariable { register, typing, flag, value_type } = variable;
        let available = &mut self.facts.available;
        available.retain(|&(expression, result)| {
            ![expression.left, expression.right, result].contains(&register)
        });
        match partial.operations.last_mut() {
            // Retargets the last operation to the variable, which saves a copy.
            Some(IrOperation::Arithmetic(result, ..) | IrOperation::SetBoolean(result, _))
                if *result == source =>
            {
                *result = register;
                available
                    .iter_mut()
                    .filter(|(_, holder)| *holder == source)
                    .for_each(|(_, holder)| *holder = register);
            }
            _ => partial.operations.push(IrOperation::Copy(register, source)),
        }
        if let VariableTyping::Tagged { is_integer, is_boolean } = typing {
            self.set_flag(is_integer, value_type == ValueType::Integer, partial)?;
            self.set_flag(is_boolean, value_type == ValueType::Boolean, partial)?;
        }
        if let Some(flag) = flag.filter(|flag| !self.facts.flags.contains(flag)) {
            self.set_flag(flag, true, partial)?;
            self.record_set_flag(flag);
        }
        Some(())
    }

    fn set_flag(
        &mut self,
        register: Register,
        is_set: bool,
        partial: &mut PartialStatement,
    ) -> Option<()> {
        partial
            .operations
            .push(IrOperation::Copy(register, self.intern_constant(Value::Word(is_set.into()))?));
        Some(())
    }

    fn record_set_flag(&mut self, flag: Register) {
        self.facts.flags.insert(0, flag);
        self.facts.flags.truncate(MAX_AVAILABLE);
    }

    /// Returns the registers of `slot`, and allocates them on first use. An unset variable gets
    /// `default_type`.
    fn intern_variable(&mut self, slot: Slot, default_type: ValueType) -> Option<IrVariable> {
        if let Some(&variable) = self.variables.get(&slot) {
            return Some(variable);
        }
        let current = &self.execution.variables[slot.index()];
        let value_type = current.value.as_ref().map_or(default_type, ValueType::from_value);
        let flag = if current.is_stored {
            None
        } else {
            Some(self.allocate_register(RegisterRole::Flag(slot))?)
        };
        let typing = match self.tagged.contains(&slot) {
            true => VariableTyping::Tagged {
                is_integer: self.allocate_register(RegisterRole::Tag(slot, ValueType::Integer))?,
                is_boolean: self.allocate_register(RegisterRole::Tag(slot, ValueType::Boolean))?,
            },
            false => VariableTyping::Fixed(value_type),
        };
        let register = self.allocate_register(RegisterRole::Variable { slot, typing, flag })?;
        Some(*self.variables.entry(slot).or_insert(IrVariable {
            register,
            typing,
            flag,
            value_type,
        }))
    }
}
