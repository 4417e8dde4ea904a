//! Iterates over the configurations of a trace, and describes its outcome.

use std::collections::BTreeMap;

use crate::render::document::names;
use crate::render::report::runtime_error;
use crate::render::{Layout, OutputFormat, Sink, format_count, format_number};
use crate::vm::{Execution, Name, Trace, TraceOutcome, Value};

/// The number of rows that are sampled to choose the column widths.
const SAMPLE_ROWS: usize = 1_000;

/// A trace with a sorted copy of its state, so that the cost of a row is proportional to its
/// output.
#[derive(Clone)]
pub struct TraceRows {
    pub trace: Trace,
    pub state: BTreeMap<Name, Value>,
    /// Whether `state` omits the variables that the program does not mention.
    pub is_partial: bool,
}

impl TraceRows {
    pub fn new(trace: Trace, format: OutputFormat) -> Self {
        let execution = trace.execution();
        let is_partial = !matches!(format, OutputFormat::Json | OutputFormat::Html)
            && names::has_many_unreferenced_variables(execution);
        let shown = execution
            .iter_mentioned_variables()
            .chain(execution.iter_unmentioned_variables().take_while(|_| !is_partial));
        let state = shown.map(|(name, value)| (name.clone(), value.clone())).collect();
        Self { trace, state, is_partial }
    }

    pub fn execution(&self) -> &Execution {
        self.trace.execution()
    }

    pub fn advance(&mut self) -> Result<(), TraceOutcome> {
        self.trace.advance()?;
        if let Some((name, value)) = self.get_stored_variable() {
            self.state.insert(name.clone(), value.clone());
        }
        Ok(())
    }

    /// Returns the variable and value that the last step stored.
    pub fn get_stored_variable(&self) -> Option<(&Name, &Value)> {
        self.trace.last_effect()?.get_stored_variable(self.execution().code())
    }

    pub fn get_step_column_width(&self) -> usize {
        self.trace.max_steps().to_string().len().clamp("step".len(), 9)
    }

    /// Calls `visit` on up to `SAMPLE_ROWS` rows, until it returns `false`. `self` does not
    /// advance.
    pub fn visit_sample(&self, mut visit: impl FnMut(&TraceRows) -> bool) {
        let mut sample = self.clone();
        (0..SAMPLE_ROWS).find(|_| !visit(&sample) || sample.advance().is_err());
    }

    pub fn write_each_row(
        &mut self,
        out: &mut dyn Sink,
        mut write_row: impl FnMut(&mut dyn Sink, &TraceRows),
    ) -> TraceOutcome {
        loop {
            write_row(out, self);
            if out.is_full() {
                return TraceOutcome::Interrupted;
            }
            if let Err(outcome) = self.advance() {
                return outcome;
            }
        }
    }
}

pub fn describe_outcome(execution: &Execution, outcome: TraceOutcome, layout: Layout) -> String {
    let steps = format_count(execution.step_count(), "step");
    match outcome {
        TraceOutcome::Finished => format!("The program ends after {steps}."),
        TraceOutcome::Error(error) => {
            format!(
                "Run-time error: {}.",
                runtime_error::format_runtime_error(execution, error, layout)
            )
        }
        TraceOutcome::Repeats(first) => format!(
            "The program provably never ends: step {} repeats step {} exactly.",
            format_number(execution.step_count()),
            format_number(first)
        ),
        TraceOutcome::StepLimitReached => {
            format!("The trace stopped at the limit of {steps}; the program may still end.")
        }
        TraceOutcome::Interrupted => format!("The trace was interrupted after {steps}."),
    }
}
