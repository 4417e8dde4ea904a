//! Runs code as a transaction: an input commits entirely or not at all.

use std::rc::Rc;

use super::last_input::{InputStatus, LastInput, OpenIf};
use super::undo_log::Savepoint;
use super::{CONTINUE, CompiledProgram, Failure, InputResult, Session, SessionOutput};
use crate::render::machine::state;
use crate::render::quote_text;
use crate::syntax::Source;
use crate::syntax::input::ends_in_open_if;
use crate::vm::{Execution, HaltReason, Machine, Name, Value};

/// Compiles and runs `source` from the state in which the current input began.
pub fn run_source(
    session: &mut Session,
    output: &mut SessionOutput,
    source: Rc<Source>,
) -> InputResult {
    let (source, _) = session.resolve_source(source);
    let is_typed = source.file.is_none();
    let previous_body = session
        .workspace
        .last_input
        .take()
        .and_then(|last| last.trailing_body)
        .filter(|_| is_typed);
    let program = session
        .with_scope(|scope| {
            CompiledProgram::with_previous_body(
                previous_body,
                Rc::clone(&source),
                source.get_origin(),
                scope,
            )
        })
        .inspect_err(|_| {
            session.open_if = (is_typed && ends_in_open_if(&source.text, &source.forms))
                .then_some(OpenIf::Rejected);
            session.workspace.last_input = Some(LastInput {
                trailing_body: previous_body,
                ..LastInput::new(source, Some(InputStatus::Unfinished))
            });
        })?
        .with_default(session.settings().default.clone());
    output.report_warnings(&program);
    let mut execution = program.start_execution(session.workspace.undo_log.snapshot_input_start());
    output.host.on_run_start();
    let Err(halt) = execution.run_to_end(session.engine, None, &session.cancellation) else {
        return commit_execution(session, output, &program, execution);
    };
    let status = if halt == HaltReason::Interrupted {
        InputStatus::Unfinished
    } else {
        InputStatus::Faulted
    };
    record_last_input(session, &program, status);
    let mut notes = Vec::new();
    // Intermediate stack values of compiled code do not count as a change.
    if execution.has_changed_state()
        || program.has_instruction_list && execution.has_changed_stack()
    {
        notes.push("this input was rolled back, so the machine is as it was".into());
    }
    if matches!(halt, HaltReason::Error(runtime_error) if !runtime_error.is_limit())
        && execution.step_count() > 1
    {
        notes.push("`:debug` opens the stepper at this step".into());
    }
    Err(Failure::from_halt_with_notes(&program.source, execution, halt, notes)
        .with_warning_fix(program.find_first_fix()))
}

/// Commits a finished `execution` that started where the current input began, and shows its
/// effects.
pub fn commit_execution(
    session: &mut Session,
    output: &mut SessionOutput,
    program: &CompiledProgram,
    execution: Execution,
) -> InputResult {
    let mut delta = execution.into_delta();
    let clone_assignment =
        |(name, value): &(Name, Option<Value>)| Some((name.clone(), value.clone()?));
    let stored: Vec<_> = delta.variables.iter().filter_map(clone_assignment).collect();
    let value = program.result_span.and_then(|span| Some((delta.pushed.pop()?, span)));
    let label = match &program.source.file {
        Some(file) => quote_text(&format!(":load {file}")),
        None => quote_text(&program.source.text),
    };
    let savepoint = session.workspace.undo_log.amend_last_input(delta, label, output.host);
    output.write_results(|out| {
        state::echo_variables(out, &stored);
        if savepoint.alters_stack {
            state::echo_stack(out, session.machine());
        }
        if let Some((value, span)) = value {
            state::echo_value(out, &value, span.get_text(&program.source.text));
        }
    });
    let outcome = rollback_if_cancelled(session, output, savepoint);
    record_last_input(
        session,
        program,
        if outcome.is_ok() { InputStatus::Committed } else { InputStatus::Unfinished },
    );
    outcome
}

/// Rolls back to `savepoint` if Ctrl-C arrived before the result was fully written.
pub fn rollback_if_cancelled(
    session: &mut Session,
    output: &mut SessionOutput,
    savepoint: Savepoint,
) -> InputResult {
    if !session.cancellation.is_cancelled() {
        return CONTINUE;
    }
    session.workspace.undo_log.rollback_to(savepoint, output.host);
    Err(Failure::RolledBack)
}

/// Runs `program` on `machine`, without changing the session.
pub fn run_isolated(
    session: &Session,
    output: &mut SessionOutput,
    program: &CompiledProgram,
    machine: Machine,
) -> Result<Execution, Failure> {
    let mut execution = program.start_execution(machine);
    output.host.on_run_start();
    match execution.run_to_end(session.engine, None, &session.cancellation) {
        Ok(()) => Ok(execution),
        Err(halt) => Err(Failure::from_halt(&program.source, execution, halt)),
    }
}

fn record_last_input(session: &mut Session, program: &CompiledProgram, status: InputStatus) {
    let source = Rc::clone(&program.source);
    // Evaluating a bare expression keeps the derivation that `:why` explains.
    session.workspace.derivation.take_if(|_| !program.is_bare_expression);
    let is_open = program.ends_in_open_if && source.file.is_none();
    session.open_if = is_open.then(|| OpenIf::Code(Rc::clone(&source)));
    session.workspace.last_input = Some(LastInput {
        source,
        status: Some(status),
        trailing_body: program.trailing_body,
        default: program.default.clone(),
    });
}
