//! Applies the recovery parser, which reads whole programs, to one region of a longer text.

use std::mem::discriminant;

use super::pipeline::{Analyzer, TextKind};
use crate::diagnostic::Fix;
use crate::syntax::layout::isolate_span;
use crate::syntax::recovery::{self, RecoveredError};
use crate::syntax::{Scope, Span, SyntaxError};

/// How far the recovery parser's view of a region may differ from the parser's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RecoveryMode {
    /// It may report a more specific error, as it does for a program.
    ReplaceError,
    /// It only supplies a fix. For text with metavariables, which it takes for variables.
    KeepError,
}

/// Returns the error to report, with its fixes, for an `error` in `region` of `text`.
pub fn recover_region(
    kind: impl TextKind,
    text: &str,
    region: Span,
    error: SyntaxError,
    scope: Scope,
    mode: RecoveryMode,
) -> RecoveredError {
    if text.len() > recovery::MAX_FIXABLE_BYTES {
        return error.into();
    }
    if error.kind.is_ambiguity() {
        let is_valid = |fixed: &str| kind.parse(fixed, scope.forms).is_ok();
        return recovery::diagnose_ambiguity(text, error, scope, is_valid);
    }
    let removes_error = |fix: &Fix| {
        let next_error = find_error(kind, &fix.apply_to(text), scope);
        next_error.is_none_or(|next| next.span.start() > fix.map_offset(error.span.end()))
    };
    for mut recovered in recovery::diagnose_all_errors(&isolate_span(text, region), error, scope) {
        let is_same_kind = discriminant(&recovered.error.kind) == discriminant(&error.kind);
        if mode == RecoveryMode::KeepError && !is_same_kind {
            continue;
        }
        let is_same_span = recovered.error.span == error.span;
        // A later error's fix cannot remove this one, and each test costs a parse.
        if recovered.error.span.start() > error.span.end() {
            break;
        }
        recovered.fix.take_if(|fix| !removes_error(fix));
        if is_same_span || recovered.fix.is_some() {
            if mode == RecoveryMode::KeepError {
                recovered.error = error;
            }
            return recovered;
        }
    }
    error.into()
}

/// Returns the first error of `text` other than an ambiguity.
pub fn find_error(kind: impl TextKind, text: &str, scope: Scope) -> Option<SyntaxError> {
    Analyzer::new(text, scope).without_ambiguity_check().analyze(kind).into_result().err()
}
