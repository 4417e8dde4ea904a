//! The handlers of **Link** and **Save > Program**.

use super::PageApp;
use crate::frontend::wasm::messages::{EditorDraft, PageEvent, ShownProgram};
use crate::frontend::wasm::program_export::ExportedProgram;
use crate::frontend::wasm::start_state::{MachineDependence, StartState};

impl PageApp {
    /// Sends the state that a link to `subject` must carry.
    pub(super) fn send_link_state(&mut self, subject: ShownProgram) {
        let ShownProgram { text, reading, question, setup } = subject;
        let mut setup = setup.unwrap_or_else(|| StartState::capture(&self.session, &text));
        let dependence = match question {
            Some(_) => MachineDependence::Independent,
            None => MachineDependence::from_text(&text, reading, &self.session),
        };
        // A link replaces the receiver's machine only if its result needs that.
        let needs_machine = match dependence {
            MachineDependence::Independent => false,
            MachineDependence::Reads => setup.has_default() || setup.machine.as_deref() != Some(""),
            MachineDependence::Exact => true,
        };
        let is_complete = !needs_machine || setup.machine.is_some();
        setup.machine.take_if(|_| !needs_machine);
        self.send_event(PageEvent::Shared { setup, is_complete });
    }

    /// Sends the files of the program: the script, and then the text of the editor or the script's
    /// draft. Rules and proof outlines are saved alone.
    pub(super) fn save_program(&mut self, editor_draft: Option<EditorDraft>) {
        let (script, session) = (&self.workspace.script, &self.session);
        let inputs = script.list_inputs();
        let mut program = match (&editor_draft, script.draft()) {
            (Some(EditorDraft { text, reading }), _) => {
                ExportedProgram::from_text(text, *reading, session)
            }
            (None, draft) => {
                let draft = draft.filter(|text| !inputs.contains(text)).unwrap_or_default();
                let program = ExportedProgram::from_code(draft, session);
                if draft.is_empty() || !script.has_code() || program.is_standalone() {
                    program
                } else {
                    // As code, the draft would make the file's result differ from the page's state.
                    let comment = format!("// Shown, but not run:\n{draft}").replace('\n', "\n// ");
                    ExportedProgram::from_code(&comment, session)
                }
            }
        };
        if !program.is_standalone() {
            program = program.prepend_inputs(&inputs, &script.list_use_arguments());
        }
        let files = program.to_files();
        self.send_event(PageEvent::Files { files });
    }
}
