//! The interpreter, with one match arm for each row of the machine's transition table. `t` is the
//! top of the stack, and `u` is the value below it.
//!
//! Single steps and cold code run on it, and it is the reference that `jit` is tested against.

use super::arithmetic::{
    add_values, compare_equal, compare_less_or_equal, conjoin_values, multiply_values,
    subtract_values,
};
use super::{Execution, Op, RuntimeError, Value};

impl Execution {
    /// Executes the next op. On an error, the configuration is unchanged.
    #[inline(always)]
    pub(super) fn execute_op(&mut self) -> Result<(), RuntimeError> {
        let mut next = self.address.next();
        match self.code.get_op(self.address) {
            // Push the value.
            Op::Push(n) => self.push(Value::Word(n))?,
            Op::PushBig(n) => self.push(self.code.get_constant(n).clone())?,
            Op::Tru => self.push(Value::Bool(true))?,
            Op::Fals => self.push(Value::Bool(false))?,

            // Replace t and u by t + u, t - u, t * u, t <= u, t = u, or t and u.
            Op::Add => self.apply_binary(add_values)?,
            Op::Sub => self.apply_binary(subtract_values)?,
            Op::Mult => self.apply_binary(multiply_values)?,
            Op::Le => self.apply_binary(compare_less_or_equal)?,
            Op::Equ => self.apply_binary(compare_equal)?,
            Op::And => self.apply_binary(conjoin_values)?,

            // Negate t.
            Op::Neg => {
                let t = self.pop_boolean()?;
                self.push(Value::Bool(!t))?;
            }

            // Push the value of x, or pop t into x.
            Op::Fetch(x) => self.push(self.fetch_variable(x)?)?,
            Op::Store(x) => {
                let t = self.pop()?;
                self.store_variable(x, t);
            }

            Op::Noop | Op::Leave => {}

            // Pop t. Continue with c1, which comes next, if t is true, and otherwise with c2.
            Op::Branch { otherwise: c2, .. } | Op::Test { leave: c2 } => {
                if !self.pop_boolean()? {
                    next = c2;
                }
            }

            // Unfold to c1 ++ [Branch (c2 ++ [Loop c1 c2]) [Noop]]. The bytecode already has this
            // layout: that `Branch` is `Test`, that `Loop` is `Repeat`, and that `Noop` is `Leave`.
            Op::Loop { .. } => {}
            Op::Repeat { head, .. } => next = head.next(),

            // These are not steps: `jump_to` skips every `Jump`, and `End` terminates the
            // execution.
            Op::Jump(_) | Op::End => return Ok(()),
        }
        self.step_count += 1;
        self.jump_to(next);
        Ok(())
    }
}
