//! A syntax error with its fixes.

use crate::diagnostic::Diagnostic;
pub use crate::diagnostic::{Fix, TextEdit};
use crate::syntax::form::FormTable;
use crate::syntax::{Span, SyntaxError, SyntaxErrorKind};

/// A syntax error, with a fix if the intent is unambiguous.
#[derive(Clone, Debug)]
pub struct RecoveredError {
    pub error: SyntaxError,
    /// For an ambiguity, the fix for its more likely interpretation.
    pub fix: Option<Fix>,
    /// For an ambiguity, the fix for its other interpretation.
    pub alternative: Option<Fix>,
}

impl RecoveredError {
    /// Attaches `fix` to the first hint of the error's diagnostic, and `alternative` to the second.
    pub fn into_diagnostic(self, text: &str, forms: &FormTable) -> Diagnostic {
        let mut diagnostic = self.error.to_diagnostic(text, forms);
        for (hint, fix) in diagnostic.notes.iter_mut().zip([self.fix, self.alternative]) {
            hint.fix = fix;
        }
        diagnostic
    }

    /// Returns the first fix that a report shows.
    #[cfg(test)]
    pub fn get_first_fix(&self) -> Option<&Fix> {
        self.fix.as_ref().or(self.alternative.as_ref())
    }

    pub(super) fn new(kind: SyntaxErrorKind, span: Span, fix: Option<Fix>) -> Self {
        Self { error: SyntaxError { kind, span }, fix, alternative: None }
    }

    /// Creates an error at `span` whose fix replaces that span by `text`.
    pub(super) fn with_replacement(
        kind: SyntaxErrorKind,
        span: Span,
        text: impl Into<String>,
    ) -> Self {
        Self::new(kind, span, Some(Fix::new([TextEdit::replace_span(span, text)])))
    }
}

impl From<SyntaxError> for RecoveredError {
    fn from(error: SyntaxError) -> Self {
        Self { error, fix: None, alternative: None }
    }
}
