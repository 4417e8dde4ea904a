//! Applies fixes one at a time, as a user of `pfl check` would.

use crate::compiler::compile_with_forms;
use crate::render::machine::code;
use crate::syntax::form::FormTable;
use crate::syntax::lint;
use crate::syntax::recovery::{Fix, Scope, diagnose_all_errors, diagnose_first_error};

/// Returns the optional fix of the first error or warning, or `None` if there is neither.
pub fn find_first_diagnostic_fix(text: &str) -> Option<Option<Fix>> {
    Some(match compile_with_forms(text, FormTable::NONE) {
        Ok((program, _)) => lint::lint_without_running(text, &program, Scope::EMPTY)
            .first()?
            .get_first_fix()
            .cloned(),
        Err(error) => diagnose_first_error(text, error, Scope::EMPTY).get_first_fix().cloned(),
    })
}

pub fn is_ambiguous(text: &str) -> bool {
    compile_with_forms(text, FormTable::NONE).is_err_and(|error| error.kind.is_ambiguity())
}

/// Applies the first available fix of any diagnostic other than an ambiguity, as an editor may.
pub fn apply_any_fix(text: &str) -> Option<String> {
    let fix = match compile_with_forms(text, FormTable::NONE) {
        Ok((program, _)) => lint::lint_without_running(text, &program, Scope::EMPTY)
            .iter()
            .find_map(|diagnostic| diagnostic.get_first_fix().cloned()),
        Err(error) => {
            diagnose_all_errors(text, error, Scope::EMPTY).into_iter().find_map(|diagnostic| {
                diagnostic.fix.filter(|_| !diagnostic.error.kind.is_ambiguity())
            })
        }
    };
    Some(fix?.apply_to(text))
}

/// Applies the fix of the first diagnostic, if it has one.
pub fn apply_first_fix(text: &str) -> Option<String> {
    Some(find_first_diagnostic_fix(text)??.apply_to(text))
}

pub fn compile_to_listing(text: &str) -> Option<String> {
    let mut list = String::new();
    code::write_exact_code(&mut list, compile_with_forms(text, FormTable::NONE).ok()?.1.as_slice());
    Some(list)
}
