//! The loop around the interpreter: it enforces the step limit, polls for cancellation, and passes
//! hot loops to the JIT.

use super::jit::{ExecutionEngine, TierManager};
use super::{Address, Execution, Op, RuntimeError, Value};
use crate::base::cancellation::CancellationToken;

/// Interpreted steps between two cancellation checks: about a millisecond.
const SLICE_STEPS: u64 = 1 << 18;

/// Bytes of big-integer results between two cancellation checks. One step on huge operands can take
/// milliseconds, so a step count alone would delay cancellation.
const SLICE_BYTES: usize = 256 * 1024;

/// Why an execution stopped before the end of its code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HaltReason {
    Error(RuntimeError),
    Interrupted,
    StepLimitReached,
}

impl Execution {
    /// Runs to the end of the code, or until the step count reaches `max_steps`.
    pub fn run_to_end(
        &mut self,
        engine: ExecutionEngine,
        max_steps: Option<u64>,
        cancellation: &CancellationToken,
    ) -> Result<(), HaltReason> {
        let mut tier_manager = TierManager::new(&self.code, engine);
        self.run_with_tiers(&mut tier_manager, max_steps.unwrap_or(u64::MAX), cancellation)
    }

    /// Like `run_to_end`, with a `tier_manager` that the caller configures.
    pub fn run_with_tiers(
        &mut self,
        tier_manager: &mut TierManager,
        max_steps: u64,
        cancellation: &CancellationToken,
    ) -> Result<(), HaltReason> {
        while !self.is_finished() {
            if self.step_count >= max_steps {
                return Err(HaltReason::StepLimitReached);
            }
            if cancellation.is_cancelled() {
                return Err(HaltReason::Interrupted);
            }
            let is_hot =
                |_, op| matches!(op, Op::Repeat { id, .. } if tier_manager.count_iteration(id));
            if self
                .interpret_until((max_steps - self.step_count).min(SLICE_STEPS), is_hot)
                .map_err(HaltReason::Error)?
            {
                tier_manager.run_hot_loop(self, max_steps - self.step_count, cancellation);
            }
        }
        Ok(())
    }

    /// Runs until the step count reaches `end_step`, and interprets at most `max_interpreted_steps`
    /// of those steps. Returns early before a breakpoint, at the end of the code, after heavy
    /// big-integer arithmetic, and on cancellation.
    pub fn run_slice(
        &mut self,
        tier_manager: &mut TierManager,
        end_step: u64,
        mut max_interpreted_steps: u64,
        cancellation: &CancellationToken,
    ) -> Result<(), RuntimeError> {
        while !tier_manager.has_breakpoint(self.address)
            && !tier_manager.take_yield_flag()
            && !self.is_finished()
        {
            let (start, mut is_hot) = (self.step_count, false);
            self.interpret_until((end_step - start).min(max_interpreted_steps), |address, op| {
                if tier_manager.has_breakpoint(address) {
                    return true;
                }
                is_hot = matches!(op, Op::Repeat { id, .. } if tier_manager.count_iteration(id));
                is_hot
            })?;
            if !is_hot || cancellation.is_cancelled() {
                break;
            }
            max_interpreted_steps -= self.step_count - start;
            tier_manager.run_hot_loop(self, end_step - self.step_count, cancellation);
        }
        Ok(())
    }

    /// Interprets at most `max_steps` steps; fewer at the end of the code and after heavy
    /// big-integer arithmetic. Returns `true` if it stopped because `should_stop` accepted the next
    /// op.
    fn interpret_until(
        &mut self,
        max_steps: u64,
        mut should_stop: impl FnMut(Address, Op) -> bool,
    ) -> Result<bool, RuntimeError> {
        let mut bigint_bytes = 0;
        for _ in 0..max_steps {
            self.execute_op()?;
            bigint_bytes += self.stack.last().map_or(0, Value::heap_bytes);
            match self.code.get_op(self.address) {
                next if should_stop(self.address, next) => return Ok(true),
                next if next == Op::End || bigint_bytes > SLICE_BYTES => break,
                _ => {}
            }
        }
        Ok(false)
    }
}
