//! Steps through every configuration of an execution, and stops at the first repeated one.

use super::{Execution, HaltReason, RuntimeError, StepEffect, Value};
use crate::base::cancellation::CancellationToken;
use crate::base::limits::MAX_LIVE_INTEGER_BYTES;

/// Cycle detection keeps two more copies of the integers, so it is abandoned above this size.
const MAX_CYCLE_SEARCH_BYTES: usize = MAX_LIVE_INTEGER_BYTES / 4;

/// Why a trace ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TraceOutcome {
    Finished,
    Error(RuntimeError),
    /// The last configuration equals that of this earlier step, so the program does not terminate.
    Repeats(u64),
    StepLimitReached,
    Interrupted,
}

impl From<HaltReason> for TraceOutcome {
    fn from(halt: HaltReason) -> Self {
        match halt {
            HaltReason::Error(error) => Self::Error(error),
            HaltReason::Interrupted => Self::Interrupted,
            HaltReason::StepLimitReached => Self::StepLimitReached,
        }
    }
}

#[derive(Clone)]
pub struct Trace {
    execution: Execution,
    last_effect: Option<StepEffect>,
    max_steps: u64,
    cancellation: CancellationToken,
    cycle_detector: CycleDetector,
}

/// Runs ahead of the trace with Brent's algorithm, which stores only two configurations.
#[derive(Clone)]
struct CycleDetector {
    start: Execution,
    hare: Execution,
    tortoise: Execution,
    search: CycleSearch,
}

#[derive(Clone, Copy)]
enum CycleSearch {
    Pending,
    /// The execution terminates, or its integers exceed `MAX_CYCLE_SEARCH_BYTES`.
    NoCycle,
    Cycle {
        first: u64,
        repeat: u64,
    },
}

impl Trace {
    pub fn new(execution: Execution, max_steps: u64, cancellation: CancellationToken) -> Self {
        let cycle_detector = CycleDetector {
            start: execution.clone(),
            hare: execution.clone(),
            tortoise: execution.clone(),
            search: CycleSearch::Pending,
        };
        Self { execution, last_effect: None, max_steps, cancellation, cycle_detector }
    }

    /// The current configuration.
    pub fn execution(&self) -> &Execution {
        &self.execution
    }

    pub fn max_steps(&self) -> u64 {
        self.max_steps
    }

    /// The effect of the step that led to the current configuration.
    pub fn last_effect(&self) -> Option<&StepEffect> {
        self.last_effect.as_ref()
    }

    /// Moves to the next configuration.
    pub fn advance(&mut self) -> Result<(), TraceOutcome> {
        let steps = self.execution.step_count();
        if self.execution.is_finished() {
            return Err(TraceOutcome::Finished);
        }
        match self.cycle_detector.search_through_step(steps, &self.cancellation) {
            CycleSearch::Cycle { first, repeat } if repeat == steps => {
                return Err(TraceOutcome::Repeats(first));
            }
            _ if self.cancellation.is_cancelled() => return Err(TraceOutcome::Interrupted),
            _ if steps >= self.max_steps => return Err(TraceOutcome::StepLimitReached),
            _ => {}
        }
        self.last_effect = Some(self.execution.step().map_err(TraceOutcome::Error)?);
        Ok(())
    }
}

impl CycleDetector {
    /// Searches far enough to detect any repetition up to `step`. Brent's algorithm finds a
    /// repetition within three times its step number.
    fn search_through_step(&mut self, step: u64, cancellation: &CancellationToken) -> CycleSearch {
        while matches!(self.search, CycleSearch::Pending)
            && self.hare.step_count() <= step.saturating_mul(3)
            && !cancellation.is_cancelled()
        {
            if !try_step(&mut self.hare) || self.exceeds_search_limit() {
                self.search = CycleSearch::NoCycle;
                // Releases their integers, which would otherwise stay allocated beside those of the
                // traced execution.
                (self.hare, self.tortoise) = (self.start.clone(), self.start.clone());
            } else if self.hare.has_same_configuration(&self.tortoise) {
                self.search =
                    self.find_cycle_start(self.hare.step_count() - self.tortoise.step_count());
            } else if self.hare.step_count().is_power_of_two() {
                self.tortoise = self.hare.clone();
            }
        }
        self.search
    }

    /// Whether `hare` is due to be copied to `tortoise`, and holds more than
    /// `MAX_CYCLE_SEARCH_BYTES`.
    fn exceeds_search_limit(&self) -> bool {
        let values =
            self.hare.iter_mentioned_variables().map(|(_, value)| value).chain(&self.hare.stack);
        self.hare.step_count().is_power_of_two()
            && Value::count_distinct_bytes(values) > MAX_CYCLE_SEARCH_BYTES
    }

    /// Two executions that are `period` steps apart first coincide at the start of the cycle.
    fn find_cycle_start(&self, period: u64) -> CycleSearch {
        let (mut first, mut repeat) = (self.start.clone(), self.start.clone());
        while repeat.step_count() < period && try_step(&mut repeat) {}
        while !first.has_same_configuration(&repeat)
            && try_step(&mut first)
            && try_step(&mut repeat)
        {}
        CycleSearch::Cycle { first: first.step_count(), repeat: repeat.step_count() }
    }
}

fn try_step(execution: &mut Execution) -> bool {
    !execution.is_finished() && execution.execute_op().is_ok()
}
