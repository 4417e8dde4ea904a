//! Launches the external editor named by `VISUAL` or `EDITOR`.

use std::env;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::time::{Duration, SystemTime};

use crate::frontend::storage::read_file;
use crate::platform::command::{self, split_command_line};

/// The editors to try, in order, if neither `VISUAL` nor `EDITOR` is set.
const DEFAULT_EDITORS: &[&str] = if cfg!(windows) { &["notepad"] } else { &["nano", "vi"] };

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EditOutcome {
    Saved,
    NotSaved,
    /// The editor exited with a failure status, as vim does for `:cq`.
    Aborted,
}

pub struct EditedText {
    pub outcome: EditOutcome,
    /// The file's final contents, without leading blank lines or trailing whitespace.
    pub saved_text: String,
}

/// Opens `path` in the editor, waits for it to exit, and reports whether the file was saved.
pub fn edit_file(path: &Path) -> io::Result<EditOutcome> {
    // A save is detected by modification time and contents. The time alone may be too coarse, and
    // the contents alone miss a save without changes.
    let take_snapshot =
        || (fs::metadata(path).and_then(|file| file.modified()).ok(), read_regular_file(path));
    let before = take_snapshot();
    if !launch_editor(path)? {
        return Ok(EditOutcome::Aborted);
    }
    Ok(if take_snapshot() == before { EditOutcome::NotSaved } else { EditOutcome::Saved })
}

/// Returns `None` for a pipe or a device, whose read could block indefinitely.
fn read_regular_file(path: &Path) -> Option<String> {
    path.is_file().then(|| read_file(path).ok()).flatten()
}

/// Runs the editor on `path`, and returns whether it exited successfully.
fn launch_editor(path: &Path) -> io::Result<bool> {
    let configured = ["VISUAL", "EDITOR"]
        .into_iter()
        .filter_map(|name| env::var(name).ok())
        .find(|command| !command.trim().is_empty());
    let commands = configured.as_deref().map_or(DEFAULT_EDITORS.to_vec(), |command| vec![command]);
    // An editor would parse `-x.pfl` or `+x.pfl` as an option.
    let path = std::path::absolute(path)?;
    let mut last_error = ErrorKind::NotFound.into();
    for command in commands {
        let words = split_command_line(command).map_err(io::Error::other)?;
        let Some((program, options)) = words.split_first() else { continue };
        match command::build_command(program).args(options).arg(&path).status() {
            Ok(status) => return Ok(status.success()),
            Err(error) => {
                last_error = io::Error::new(error.kind(), format!("`{program}`: {}", error.kind()))
            }
        }
    }
    Err(last_error)
}

/// Opens `text` in the editor, as a temporary file.
pub fn edit_text(text: &str) -> io::Result<EditedText> {
    let directory = tempfile::Builder::new().prefix("pfl-").tempdir()?;
    let path = directory.path().join("input.pfl");
    let mut file = File::create(&path)?;
    writeln!(file, "{text}")?;
    // Backdating the file makes even an immediate save without changes detectable.
    file.set_modified(SystemTime::now() - Duration::from_secs(60))?;
    drop(file);
    let outcome = edit_file(&path)?;
    let saved_text =
        if path.exists() { read_file(&path).map_err(io::Error::other)? } else { String::new() };
    Ok(EditedText { outcome, saved_text: saved_text.trim_start_matches('\n').trim_end().into() })
}
