//! Implements `:edit` and F2: opens a file or an input in the external editor, and runs the saved
//! text.

use std::ops::ControlFlow;

use super::editor::LineEditor;
use super::external_editor::{self, EditOutcome, EditedText};
use super::{BreakReason, Repl};
use crate::platform::paths::expand_path;
use crate::render::{Report, Severity};
use crate::session::transcript::echo_input;
use crate::session::{EditTarget, Failure, Host};
use crate::syntax::input::split_command_name;

const NOT_SAVED_MESSAGE: &str = "nothing was saved, so nothing was run";
const ABORTED_MESSAGE: &str = "the editor failed, so nothing was run";

impl Repl<'_> {
    pub(super) fn run_edit_command(
        &mut self,
        editor: &mut LineEditor,
        target: EditTarget,
    ) -> ControlFlow<BreakReason> {
        match target {
            EditTarget::Text(text) => {
                if let Some(edited) = self.edit_text(editor, &text) {
                    return self.run_edited_text(editor, edited);
                }
            }
            EditTarget::File(path) => {
                let edit = || external_editor::edit_file(&expand_path(&path));
                match self.run_external_editor(editor, edit) {
                    Some(EditOutcome::Saved) => {
                        return self.echo_and_submit(&format!(":load {path}"));
                    }
                    Some(EditOutcome::NotSaved) => self.report_note(NOT_SAVED_MESSAGE),
                    Some(EditOutcome::Aborted) => self.report_note(ABORTED_MESSAGE),
                    None => {}
                }
            }
        }
        ControlFlow::Continue(())
    }

    /// Implements F2. If the edit yields no new text, `text` is saved to the history.
    pub(super) fn edit_buffer(
        &mut self,
        editor: &mut LineEditor,
        text: &str,
    ) -> ControlFlow<BreakReason> {
        if let Some(edited) = self.edit_text(editor, text) {
            return self.run_edited_text(editor, edited);
        }
        if !text.is_empty() {
            self.save_to_history(editor, text);
            self.report_note("Up brings the text back");
        }
        ControlFlow::Continue(())
    }

    /// Opens `text` in the external editor. Prints the reason and returns `None` if that yields no
    /// new text.
    fn edit_text(&mut self, editor: &mut LineEditor, text: &str) -> Option<EditedText> {
        let edited = self.run_external_editor(editor, || external_editor::edit_text(text))?;
        if edited.saved_text.is_empty() || edited.outcome == EditOutcome::NotSaved {
            self.report_note(NOT_SAVED_MESSAGE);
            return None;
        }
        if edited.outcome == EditOutcome::Aborted && edited.saved_text == text.trim_end() {
            self.report_note(ABORTED_MESSAGE);
            return None;
        }
        Some(edited)
    }

    /// Runs the saved text, or only adds it to the history if the edit was aborted.
    fn run_edited_text(
        &mut self,
        editor: &mut LineEditor,
        edited: EditedText,
    ) -> ControlFlow<BreakReason> {
        let EditedText { outcome, saved_text } = edited;
        if outcome == EditOutcome::Aborted {
            self.save_to_history(editor, &saved_text);
            self.report_note(&format!("{ABORTED_MESSAGE}; Up brings the text back"));
            ControlFlow::Continue(())
        } else if saved_text.lines().any(|line| split_command_name(line).is_some()) {
            echo_input(self.console.result_sink(), &saved_text, self.splitter.dialect());
            self.run_lines(editor, &format!("{saved_text}\n"))
        } else {
            editor.add_history_entry(&saved_text);
            self.echo_and_submit(&saved_text)
        }
    }

    /// Runs `edit` with exclusive use of the terminal. Prints the error and returns `None` if it
    /// fails.
    fn run_external_editor<T>(
        &mut self,
        editor: &mut LineEditor,
        edit: impl FnOnce() -> std::io::Result<T>,
    ) -> Option<T> {
        self.console.flush();
        let outcome = editor.run_in_foreground(edit);
        // Discard a Ctrl-C that was meant for the editor.
        self.cancellation.take_cancellation();
        let to_failure = |error| {
            let hint =
                "set `VISUAL` or `EDITOR` to the command of your editor, such as `code --wait`";
            Failure::usage_error(format!("the editor could not be used ({error})"), hint)
        };
        outcome.map_err(|error| self.console.report_failure(&to_failure(error))).ok()
    }

    fn report_note(&mut self, message: &str) {
        self.console.emit_diagnostic(Report::new(Severity::Note, message));
    }
}
