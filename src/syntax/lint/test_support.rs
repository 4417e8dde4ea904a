//! Assertions that the tests of the lints share.

use super::driver::lint_without_running;
use crate::diagnostic::Diagnostic;
use crate::syntax::{Scope, parse_in_scope};

fn lint_text(text: &str) -> Vec<Diagnostic> {
    lint_without_running(text, &parse_in_scope(text, Scope::EMPTY).expect(text), Scope::EMPTY)
}

/// Asserts that `text` gets exactly one warning, with `code`, whose fix gives `expected_text`.
#[track_caller]
pub fn assert_warning(text: &str, code: &str, expected_text: Option<&str>) {
    let warnings = lint_text(text);
    let [warning] = &warnings[..] else { panic!("{text}: expected one warning: {warnings:?}") };
    let fixed_text = warning.get_first_fix().map(|fix| fix.apply_to(text));
    assert_eq!((warning.code, fixed_text.as_deref()), (code, expected_text), "{text}");
}

#[track_caller]
pub fn assert_no_warning(text: &str) {
    assert_eq!(lint_text(text), [], "{text}");
}
