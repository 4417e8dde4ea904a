//! `:reset` and `:undo`.

use super::rules::print_deactivated;
use crate::base::limits::{MAX_UNDO_BYTES, MAX_UNDO_INPUTS, MIB};
use crate::render::machine::state;
use crate::render::{format_number, quote_text};
use crate::session::undo_log::{UndoError, UndoneInput};
use crate::session::{
    CONTINUE, Environment, InputResult, OutputStream, Session, SessionOutput, evaluate,
};

pub fn reset_machine(session: &mut Session, output: &mut SessionOutput) -> InputResult {
    if session.machine().is_empty() {
        output.print_paragraph("The machine is already empty.");
    } else {
        session.workspace.undo_log.commit_delta(
            session.machine().build_clear_delta(),
            quote_text(":reset"),
            output.host,
        );
        output.print_paragraph("The state and the stack are empty now; `:undo` brings them back.");
    }
    CONTINUE
}

pub fn undo_last_change(session: &mut Session, output: &mut SessionOutput) -> InputResult {
    match session.workspace.undo_log.undo(output.host) {
        Ok(savepoint) => {
            if let Some(UndoneInput { delta, environment, label }) = &savepoint.undone {
                output.print_paragraph(&format!("Took back {label}."));
                output.write_with_layout(OutputStream::Results, |out, layout| {
                    state::echo_undo(out, session.machine(), delta, layout)
                });
                print_environment_diff(output, environment, session.environment());
            }
            return evaluate::rollback_if_cancelled(session, output, savepoint);
        }
        Err(UndoError::NothingChanged) => output.print_paragraph("There is nothing to undo."),
        Err(UndoError::Evicted) => output.print_paragraph(&format!(
            "There is nothing more to undo: the limit is {} inputs or {} MiB.",
            format_number(MAX_UNDO_INPUTS),
            MAX_UNDO_BYTES / MIB
        )),
    }
    CONTINUE
}

/// Shows how `current` differs from `previous`.
fn print_environment_diff(
    output: &mut SessionOutput,
    previous: &Environment,
    current: &Environment,
) {
    let restored = current.rules.list_files_not_in(&previous.rules);
    for file in previous.rules.list_files_not_in(&current.rules) {
        if restored.iter().all(|restored_file| restored_file.name != file.name) {
            print_deactivated(output, &file);
        }
    }
    for file in restored {
        output.print_paragraph(&format!("{} is in use again, as it was.", quote_text(&file.name)));
    }
    for name in current.settings.list_differences(&previous.settings) {
        output.print_paragraph(&current.settings.format_line(name));
    }
}
