//! A paste stops at its first error, and the part that has not run returns to the editor.

use crate::render::format_count;

/// The text that returns to the editor. It is split into inputs again when it is submitted.
#[derive(Debug, PartialEq, Eq)]
pub struct FailedPaste {
    /// The failed input and the lines after it.
    pub text: String,
    /// `text` with the fix applied, if the error has one.
    pub fixed_text: Option<String>,
}

impl FailedPaste {
    /// `suffix` is the text after `failed_input`, from its line break on. Returns `None` if that is
    /// blank, since then the input fails as a typed one does.
    pub fn new(failed_input: &str, fixed_input: Option<&str>, suffix: &str) -> Option<Self> {
        (!suffix.trim().is_empty()).then(|| Self {
            text: format!("{failed_input}{suffix}"),
            fixed_text: fixed_input.map(|fixed_input| format!("{fixed_input}{suffix}")),
        })
    }

    pub fn format_note(&self) -> String {
        let lines =
            format_count(self.text.lines().filter(|line| !line.trim().is_empty()).count(), "line");
        format!("stopped at this error; {lines} did not run, and returned to the editor")
    }
}
