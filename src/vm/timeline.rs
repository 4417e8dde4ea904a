//! An execution that can seek to any step. Executions are deterministic, so a rewind restores a
//! checkpoint and replays from it.

use std::collections::BTreeSet;

use super::checkpoint::Checkpoint;
use super::jit::TierManager;
use super::{Address, Execution, HaltReason, Name, RuntimeError, StepEffect, Value};
use crate::base::cancellation::CancellationToken;
use crate::base::limits::MIB;

/// The minimum distance between checkpoints on word-sized values: in interpreted steps, and in
/// steps of a hot loop, which take about the same time.
const SPACING_STEPS: u64 = 1 << 15;
const HOT_SPACING_STEPS: u64 = 1 << 21;

/// The same distance, in allocated bytes of big integers.
const SPACING_BYTES: usize = MIB;
const MAX_CHECKPOINTS: usize = 48;
const MAX_CHECKPOINT_BYTES: usize = 24 * MIB;

/// This many are kept whatever their size, or one step back would replay the whole execution.
const MIN_CHECKPOINTS: usize = 3;

pub struct Timeline {
    execution: Execution,
    /// The effect of the latest step. `None` at step 0, and after `fast_forward`.
    last_effect: Option<StepEffect>,
    start: Checkpoint,
    /// Sorted by step count. None is after the current step.
    checkpoints: Vec<Checkpoint>,
    /// The set variables that the code mentions. `None` from a `fast_forward` until the seek ends.
    defined_names: Option<BTreeSet<Name>>,
}

impl Timeline {
    pub fn new(mut execution: Execution) -> Self {
        let (start, defined_names) = (
            Checkpoint::from_execution(&mut execution, None),
            Some(collect_defined_names(&execution)),
        );
        Self { start, execution, last_effect: None, checkpoints: Vec::new(), defined_names }
    }

    pub fn execution(&self) -> &Execution {
        &self.execution
    }

    pub fn last_effect(&self) -> Option<&StepEffect> {
        self.last_effect.as_ref()
    }

    /// Iterates over the set variables that the code mentions, sorted by name.
    pub fn iter_variables(&self) -> impl Iterator<Item = (&Name, &Value)> {
        self.defined_names
            .iter()
            .flatten()
            .filter_map(|name| Some((name, self.execution.get_variable(name)?)))
    }

    /// Returns the number of items in `iter_variables`.
    pub fn variable_count(&self) -> usize {
        self.defined_names.as_ref().map_or(0, BTreeSet::len)
    }

    /// Moves to step `target`, or to the end if that comes first. On a runtime error, it stops just
    /// before the failing step.
    pub fn seek_to_step(
        &mut self,
        target: u64,
        cancellation: &CancellationToken,
    ) -> Result<(), HaltReason> {
        let outcome = self.move_to_step(target, cancellation);
        self.defined_names.get_or_insert_with(|| collect_defined_names(&self.execution));
        outcome
    }

    /// Runs until `check_stop` returns `Some` or the code ends. `check_stop` is called only just
    /// before and just after an instruction for which `has_breakpoint` holds, so other loops run at
    /// full speed.
    pub fn run_until<T>(
        &mut self,
        has_breakpoint: impl Fn(Address) -> bool,
        mut check_stop: impl FnMut(&Self) -> Option<T>,
        cancellation: &CancellationToken,
    ) -> Result<Option<T>, HaltReason> {
        let breakpoints = self.execution.code().iter_addresses().map(has_breakpoint).collect();
        let (mut tier_manager, mut outcome) =
            (TierManager::with_breakpoints(self.execution.code(), breakpoints), Ok(None));
        while matches!(outcome, Ok(None)) && !self.execution.is_finished() {
            let step_result = match tier_manager.has_breakpoint(self.execution.address()) {
                _ if cancellation.is_cancelled() => Err(HaltReason::Interrupted),
                true => self.step().map_err(HaltReason::Error),
                false => self
                    .fast_forward(&mut tier_manager, u64::MAX, cancellation)
                    .map_err(HaltReason::Error),
            };
            outcome = step_result.map(|()| check_stop(self));
        }
        self.recover_last_effect()?;
        self.defined_names.get_or_insert_with(|| collect_defined_names(&self.execution));
        outcome
    }

    fn move_to_step(
        &mut self,
        target: u64,
        cancellation: &CancellationToken,
    ) -> Result<(), HaltReason> {
        if target < self.execution.step_count() {
            self.rewind_before(target);
        }
        // Each seek gets a new tier manager. One from before a rewind could assume that an unset
        // variable is set.
        let mut tier_manager = None;
        while self.execution.step_count() < target && !self.execution.is_finished() {
            if cancellation.is_cancelled() && self.last_effect.is_some() {
                return Err(HaltReason::Interrupted);
            }
            // Over a short distance, single steps cost less than rebuilding `defined_names`.
            let max_single_steps = if self.defined_names.is_some() {
                self.execution.variables.len().max(1)
            } else {
                1
            };
            let step_result = if target - self.execution.step_count() <= max_single_steps as u64
                || cancellation.is_cancelled()
            {
                self.step()
            } else {
                let new = || TierManager::with_breakpoints(self.execution.code(), Vec::new());
                let tier_manager = tier_manager.get_or_insert_with(new);
                self.fast_forward(tier_manager, target - 1, cancellation)
            };
            if let Err(error) = step_result {
                return self.recover_last_effect().and(Err(HaltReason::Error(error)));
            }
        }
        Ok(())
    }

    /// Replays the last step if `fast_forward` skipped recording its effect.
    fn recover_last_effect(&mut self) -> Result<(), HaltReason> {
        let reached = self.execution.step_count();
        if self.last_effect.is_some() || reached == 0 {
            return Ok(());
        }
        self.rewind_before(reached);
        self.move_to_step(reached, &CancellationToken::default())
    }

    /// Executes one instruction and records its effect.
    pub fn step(&mut self) -> Result<(), RuntimeError> {
        let latest = self.checkpoints.last().unwrap_or(&self.start);
        if self.execution.step_count() >= latest.step_count() + self.get_checkpoint_spacing()
            || latest.count_allocated_bytes(&self.execution)
                > SPACING_BYTES.max(self.get_checkpoint_spacing() as usize)
        {
            self.add_checkpoint();
        }
        let effect = self.last_effect.insert(self.execution.step()?);
        if let (Some(defined_names), Some((name, _))) =
            (&mut self.defined_names, effect.get_stored_variable(self.execution.code()))
            && effect.overwritten.is_none()
        {
            defined_names.insert(name.clone());
        }
        Ok(())
    }

    /// Runs towards step `end`, at most as far as the next checkpoint is due, without recording
    /// effects.
    fn fast_forward(
        &mut self,
        tier_manager: &mut TierManager,
        end: u64,
        cancellation: &CancellationToken,
    ) -> Result<(), RuntimeError> {
        let slice_end = end.min(
            self.execution.step_count() + HOT_SPACING_STEPS.max(self.get_checkpoint_spacing()),
        );
        (self.last_effect, self.defined_names) = (None, None);
        self.execution.run_slice(
            tier_manager,
            slice_end,
            self.get_checkpoint_spacing(),
            cancellation,
        )?;
        // Unless it stopped early, it has done one checkpoint interval of work.
        let stopped_early = self.execution.step_count() == end
            || self.execution.is_finished()
            || tier_manager.has_breakpoint(self.execution.address());
        if !stopped_early {
            self.add_checkpoint();
        }
        Ok(())
    }

    /// Returns a step count large enough to amortize copying a deep stack.
    fn get_checkpoint_spacing(&self) -> u64 {
        SPACING_STEPS.max((self.execution.variables.len() + self.execution.stack.len()) as u64)
    }

    fn rewind_before(&mut self, step: u64) {
        self.checkpoints.retain(|checkpoint| checkpoint.step_count() < step);
        self.checkpoints.last().unwrap_or(&self.start).restore(&mut self.execution);
        (self.last_effect, self.defined_names) = (None, None);
    }

    fn add_checkpoint(&mut self) {
        self.checkpoints
            .push(Checkpoint::from_execution(&mut self.execution, self.checkpoints.last()));
        while self.checkpoints.len() > MAX_CHECKPOINTS
            || self.checkpoints.len() > MIN_CHECKPOINTS
                && self.checkpoints.iter().map(Checkpoint::estimate_bytes).sum::<usize>()
                    > MAX_CHECKPOINT_BYTES
        {
            self.checkpoints.remove(self.select_checkpoint_to_evict());
        }
    }

    /// Returns the index of the checkpoint whose removal leaves the smallest gap relative to its
    /// age, so that the cost of a rewind is proportional to its distance.
    fn select_checkpoint_to_evict(&self) -> usize {
        let current_step = self.execution.step_count();
        let step =
            |index: usize| self.checkpoints.get(index).map_or(current_step, Checkpoint::step_count);
        let eviction_cost = |index: usize| {
            let gap = step(index + 1) - index.checked_sub(1).map_or(0, step);
            gap as f64 / (current_step - step(index) + 1) as f64
        };
        (0..self.checkpoints.len())
            .min_by(|&a, &b| eviction_cost(a).total_cmp(&eviction_cost(b)))
            .unwrap_or(0)
    }
}

fn collect_defined_names(execution: &Execution) -> BTreeSet<Name> {
    execution.iter_mentioned_variables().map(|(name, _)| name.clone()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::start_execution;

    #[test]
    fn adds_checkpoints_after_bigint_arithmetic() {
        let text = "x := 2; i := 0; while i < 20 do (x := x * x; i := i + 1);
            while i < 100 do (y := x + i; i := i + 1)";
        let mut timeline = Timeline::new(start_execution(text));
        assert_eq!(
            timeline.run_until(|_| true, |_| None::<()>, &CancellationToken::default()),
            Ok(None)
        );
        let latest = timeline.checkpoints.last().map_or(0, Checkpoint::step_count);
        assert!(
            timeline.execution.step_count() - latest < 200,
            "{latest} of {}",
            timeline.execution.step_count()
        );
    }
}
