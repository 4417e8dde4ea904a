//! A paused execution, and the motions through it.

use std::fmt;
use std::rc::Rc;

use super::breakpoints::{BreakpointEntry, Breakpoints};
use super::render::{self, DebuggerView, DebuggerViewCache};
use crate::base::cancellation::CancellationToken;
use crate::render::{Layout, Sink, write_paragraph};
use crate::syntax::Source;
use crate::vm::{Execution, HaltReason, RuntimeError, SourceMapEntry, SourceMapKind, Timeline};

pub struct Debugger {
    source: Rc<Source>,
    timeline: Timeline,
    view_cache: DebuggerViewCache,
    /// Sorted by source position. A form can contain the code of one statement several times.
    statements: Vec<SourceMapEntry>,
    /// `None` until a motion reaches a step that fails.
    failed_step: Option<FailedStep>,
}

#[derive(Clone, Copy)]
struct FailedStep {
    /// The step count just before the failing instruction.
    step_count: u64,
    error: RuntimeError,
}

#[derive(Clone, Copy)]
pub enum DebuggerMotion {
    Forward(u64),
    Back(u64),
    Next(u64),
    Finish,
    Goto(u64),
    Continue,
}

/// Formats the motion as its meta-command.
impl fmt::Display for DebuggerMotion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Forward(steps) => write!(f, ":step {steps}"),
            Self::Back(steps) => write!(f, ":back {steps}"),
            Self::Next(1) => write!(f, ":next"),
            Self::Next(count) => write!(f, ":next {count}"),
            Self::Finish => write!(f, ":finish"),
            Self::Goto(step) => write!(f, ":goto {step}"),
            Self::Continue => write!(f, ":continue"),
        }
    }
}

impl Debugger {
    /// `execution` must be at step 0 of the code of `source`.
    pub fn new(source: Rc<Source>, execution: Execution) -> Self {
        let mut statements = execution.code().source_map().to_vec();
        statements.retain(|entry| entry.kind.starts_statement());
        statements.sort_by_cached_key(get_sort_key);
        Self {
            statements,
            view_cache: DebuggerViewCache::from_execution(&execution),
            timeline: Timeline::new(execution),
            source,
            failed_step: None,
        }
    }

    pub fn execution(&self) -> &Execution {
        self.timeline.execution()
    }

    pub fn timeline(&self) -> &Timeline {
        &self.timeline
    }

    /// Returns the first line, from `line` on, on which a statement starts.
    pub fn find_statement_line(&self, line: usize) -> Option<usize> {
        let entry = self.find_statement_copies(line)?.first()?;
        Some(self.source.get_line_number(entry.span.start()))
    }

    /// Returns an entry for each copy of the code of the first statement that starts on or after
    /// `line`.
    fn find_statement_copies(&self, line: usize) -> Option<&[SourceMapEntry]> {
        let offset = self.source.get_line_start(line)?;
        let index = self.statements.partition_point(|entry| entry.span.start() < offset);
        self.statements[index..].chunk_by(|a, b| get_sort_key(a) == get_sort_key(b)).next()
    }

    /// Performs `motion`, and returns a message about where it stopped, if there is one.
    pub fn apply_motion(
        &mut self,
        motion: DebuggerMotion,
        breakpoints: &Breakpoints,
        cancellation: &CancellationToken,
    ) -> Result<Option<String>, HaltReason> {
        let current_step = self.execution().step_count();
        let mut seek_to_step = |step| self.timeline.seek_to_step(step, cancellation).map(|()| None);
        let outcome = match motion {
            DebuggerMotion::Forward(steps) => seek_to_step(current_step.saturating_add(steps)),
            DebuggerMotion::Back(_) if current_step == 0 => Ok(Some("This is the start.".into())),
            DebuggerMotion::Back(steps) => seek_to_step(current_step.saturating_sub(steps)),
            DebuggerMotion::Goto(step) => seek_to_step(step),
            DebuggerMotion::Continue if breakpoints.is_empty() => seek_to_step(u64::MAX),
            DebuggerMotion::Continue => self.run_to_breakpoint(breakpoints, cancellation),
            DebuggerMotion::Next(count) => self.step_statements(count, cancellation).map(|()| None),
            DebuggerMotion::Finish => self.finish_loop(cancellation).map(|()| None),
        };
        if let Err(HaltReason::Error(error)) = outcome {
            self.failed_step =
                Some(FailedStep { step_count: self.execution().step_count(), error });
        }
        outcome
    }

    /// Writes the debugger view or, after the last step, only the description of that step.
    pub fn render_view(&self, out: &mut dyn Sink, layout: Layout) {
        let Self { timeline, view_cache, .. } = self;
        if !self.execution().is_finished() {
            let (source, error) = (&*self.source, self.get_current_error());
            DebuggerView { source, cache: view_cache, timeline, error, layout }.write_view(out);
        } else if timeline.last_effect().is_some() {
            write_paragraph(
                out,
                &render::describe_last_step(timeline, layout.notation),
                layout.width,
            );
        }
    }

    /// Writes the runtime error of the next step, if a motion has reached it.
    pub fn render_error(&self, out: &mut dyn Sink, layout: Layout) {
        self.get_current_error()
            .inspect(|&error| render::write_runtime_error(out, self.execution(), error, layout));
    }

    fn get_current_error(&self) -> Option<RuntimeError> {
        let FailedStep { step_count, error } = self.failed_step?;
        (step_count == self.execution().step_count()).then_some(error)
    }

    /// Returns a message that names the breakpoint, or `None` if the code ends first.
    fn run_to_breakpoint(
        &mut self,
        breakpoints: &Breakpoints,
        cancellation: &CancellationToken,
    ) -> Result<Option<String>, HaltReason> {
        let find_addresses = |line| {
            let copies = self.find_statement_copies(line).unwrap_or_default();
            copies.iter().map(|entry| entry.start).collect()
        };
        let mut active = breakpoints.activate_all(self.execution(), find_addresses, cancellation);
        let has_breakpoint = active.mark_trigger_addresses(self.execution().code());
        let hit = self.timeline.run_until(
            |address| has_breakpoint[address.index()],
            |timeline| active.find_hit(timeline, cancellation),
            cancellation,
        )?;
        Ok(hit
            .map(|BreakpointEntry { id, breakpoint }| format!("Reached stop {id}: {breakpoint}.")))
    }

    /// Takes single steps until `count` statement starts have been reached, or the code ends.
    fn step_statements(
        &mut self,
        mut count: u64,
        cancellation: &CancellationToken,
    ) -> Result<(), HaltReason> {
        while count > 0 && !self.execution().is_finished() {
            if cancellation.is_cancelled() {
                return Err(HaltReason::Interrupted);
            }
            self.timeline.step().map_err(HaltReason::Error)?;
            count -= u64::from(is_at_statement(self.execution()));
        }
        Ok(())
    }

    /// Runs until the innermost enclosing loop has exited or, outside any loop, to the end.
    fn finish_loop(&mut self, cancellation: &CancellationToken) -> Result<(), HaltReason> {
        let execution = self.execution();
        let Some(exit) = execution.code().find_loop_exit(execution.address()) else {
            return self.timeline.seek_to_step(u64::MAX, cancellation);
        };
        let check_exit =
            |timeline: &Timeline| (timeline.last_effect()?.address == exit).then_some(());
        self.timeline.run_until(|address| address == exit, check_exit, cancellation).map(drop)
    }
}

/// Among the entries of one form, its loop sorts first, since a breakpoint on a loop stops at each
/// iteration.
fn get_sort_key(entry: &SourceMapEntry) -> (usize, bool) {
    (entry.span.start(), entry.kind != SourceMapKind::LoopHeader)
}

fn is_at_statement(execution: &Execution) -> bool {
    execution
        .code()
        .find_source_entry(execution.code().canonicalize_address(execution.address()))
        .is_some_and(|entry| entry.kind.starts_statement())
}
