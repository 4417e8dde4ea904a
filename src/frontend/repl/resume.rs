//! Implements `--resume`.

use crate::frontend::storage::journal::{self, ResumedState};
use crate::platform::paths::get_data_directory;
use crate::render::{Report, Severity};
use crate::session::{Failure, Host, UserState};

/// The state from which the prompt starts.
#[derive(Default)]
pub struct InitialState {
    pub state: UserState,
    /// The ID of the session that stored `state`, if it was resumed.
    pub resumed_from: Option<u32>,
}

/// Loads the most recently stored user state, for `--resume`, and reports the result to `host`.
pub fn resume_session(host: &mut dyn Host) -> Result<InitialState, Failure> {
    let resumed = match get_data_directory() {
        Some(directory) => journal::load_latest_state(&directory).map_err(|failure| {
            Failure::from_file_error(&failure.path.to_string_lossy(), failure.error)
        })?,
        None => ResumedState::default(),
    };
    for backup_path in &resumed.damaged_paths {
        host.emit_diagnostic(
            Report::new(Severity::Warning, journal::DAMAGED_MESSAGE)
                .with_note(format!("it is kept as {}", backup_path.display())),
        );
    }
    if resumed.machine.is_none() && resumed.environment_inputs.is_empty() {
        let note = "there is nothing to resume, so the machine is empty";
        host.emit_diagnostic(Report::new(Severity::Note, note));
        return Ok(InitialState::default());
    }
    let machine = resumed.machine.unwrap_or_default();
    let (state, failures) = UserState::restore(machine, &resumed.environment_inputs);
    failures.iter().for_each(|failure| host.report_failure(failure));
    state.build_resume_notes().into_iter().for_each(|note| host.emit_diagnostic(note));
    Ok(InitialState { state, resumed_from: Some(resumed.session_id) })
}
