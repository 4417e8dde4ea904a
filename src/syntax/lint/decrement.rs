//! Warns about `--x` and `x--`, which decrement `x` in C.

use super::MAX_WARNINGS;
use crate::diagnostic::Diagnostic;
use crate::syntax::{LexErrorKind, Scope, SyntaxErrorKind, recovery};

/// A fix of these warnings may expose other errors, so it need not give a valid program.
pub fn check_double_minus(text: &str, scope: Scope) -> Vec<Diagnostic> {
    if !text.contains("--") || text.len() > recovery::MAX_FIXABLE_BYTES {
        return Vec::new();
    }
    let decrements = recovery::collect_syntax_errors(text, scope).into_iter().filter(|recovered| {
        recovered.error.kind == SyntaxErrorKind::Lexical(LexErrorKind::CompoundAssignment)
    });
    let warnings = decrements.take(MAX_WARNINGS).map(|recovered| {
        Diagnostic::warning("double-minus", "`--` is two minus signs, and changes no variable")
            .with_span(recovered.error.span)
            .with_hint("to count down, write `x := x - 1;`")
            .with_fix(recovered.fix)
    });
    warnings.collect()
}

#[cfg(test)]
mod tests {
    use crate::syntax::lint::test_support::{assert_no_warning, assert_warning};

    #[test]
    fn warns_about_prefix_decrement() {
        let expected = "x := 3; x := x - 1; y := 1 + x;";
        assert_warning("x := 3; y := 1 + --x;", "double-minus", Some(expected));
        assert_no_warning("x := 3; y := 1 + - -x;");
    }
}
