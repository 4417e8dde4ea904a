//! Warns about `--` that was meant to start a comment, and `//` that was not.

use super::MAX_WARNINGS;
use crate::diagnostic::{Diagnostic, Fix, TextEdit};
use crate::syntax::error::DIVISION_HINT;
use crate::syntax::recovery::{self, BoundNames, comments};
use crate::syntax::{Scope, Span, SyntaxErrorKind};

/// `check_comments` for a whole program.
pub fn check_program_comments(text: &str, scope: Scope) -> Vec<Diagnostic> {
    check_comments(text, scope, |fix| recovery::is_valid_after_fix(text, fix, scope.forms))
}

/// `check_comments` for a proof outline. `program_text` is `text` with its assertions blanked out.
pub fn check_outline_comments(text: &str, program_text: &str, scope: Scope) -> Vec<Diagnostic> {
    let mut warnings = check_program_comments(program_text, scope);
    // After an assertion, `//` has no operand before it to divide.
    warnings.retain(|warning| {
        is_dash_comment(warning) || !text[..warning.get_start_offset()].trim_end().ends_with('}')
    });
    warnings
}

/// Finds `x := 5 --five` and `n // 10 % 10`. `is_valid` selects between the two fixes of a `--`.
pub fn check_comments(
    text: &str,
    scope: Scope,
    is_valid: impl Fn(&Fix) -> bool,
) -> Vec<Diagnostic> {
    if !text.contains("--") && !text.contains("//") {
        return Vec::new();
    }
    let (code_tokens, errors) =
        comments::strip_foreign_comments(text, &BoundNames::new(text, scope));
    let divisions = code_tokens.iter().map(|token| token.span).filter(|span| {
        span.get_text(text) == "//" && comments::has_foreign_arithmetic(text, span.end())
    });
    let mut warnings: Vec<_> = divisions.take(MAX_WARNINGS).map(describe_floor_division).collect();
    let dash_comments =
        errors.into_iter().filter(|recovered| recovered.error.kind == SyntaxErrorKind::DashComment);
    for recovered in dash_comments.take(MAX_WARNINGS) {
        let dashes = recovered.error.span;
        // The words may have been the operand before a `;` on the next line.
        let code_end = text[..dashes.start()].trim_end().len();
        let with_semicolon =
            Fix::new([TextEdit::insert_text(code_end, ";"), TextEdit::replace_span(dashes, "//")]);
        let fix = recovered.fix.map(|fix| if is_valid(&fix) { fix } else { with_semicolon });
        warnings.push(describe_dash_comment(dashes).with_fix(fix));
    }
    warnings
}

pub fn is_dash_comment(warning: &Diagnostic) -> bool {
    warning.code == "comment-read-as-minus"
}

fn describe_dash_comment(span: Span) -> Diagnostic {
    let message = "`--` is two minus signs, and does not start a comment";
    Diagnostic::warning("comment-read-as-minus", message)
        .with_span(span)
        .with_hint("a comment starts with `//`")
}

fn describe_floor_division(span: Span) -> Diagnostic {
    let message = "`//` began a comment here, and PFL has no division";
    Diagnostic::warning("division-read-as-comment", message)
        .with_span(span)
        .with_hint(DIVISION_HINT)
}

#[cfg(test)]
mod tests {
    use crate::syntax::lint::test_support::{assert_no_warning, assert_warning};

    #[test]
    fn warns_about_dashes_before_word() {
        assert_warning("x := 1 --step", "comment-read-as-minus", Some("x := 1 //step"));
        assert_no_warning("x := a--1 - -b;");
    }

    #[test]
    fn warns_about_slashes_before_foreign_arithmetic() {
        assert_warning("d := n // 10 % 10", "division-read-as-comment", None);
        assert_no_warning("d := n // the last digit");
    }
}
