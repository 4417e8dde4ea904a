//! Warns about a variable that holds an integer where a boolean is needed.

use crate::base::wording::quote_text;
use crate::diagnostic::{Diagnostic, Fix};
use crate::syntax::ast::{Ast, ExprKind};
use crate::syntax::error::LOOSE_EQUAL_HINT;
use crate::syntax::recovery::{RecoveredError, TokenTable};
use crate::syntax::{BinaryOperator, Keyword, Span, SyntaxErrorKind};

/// Converts a type error that the recovery parser inferred for a variable, as in `while n do`.
pub fn check_operand_type(recovered: &RecoveredError, text: &str) -> Option<Diagnostic> {
    let span = recovered.error.span;
    let warning = match recovered.error.kind {
        SyntaxErrorKind::NotBeforeLooseEqual => describe_negated_integer(text, span),
        SyntaxErrorKind::TypeMismatch { .. } if recovered.fix.is_some() => {
            let quoted = quote_text(span.get_text(text));
            let message = format!("{quoted} holds an integer, where a boolean is needed");
            Diagnostic::warning("integer-as-boolean", message)
                .with_span(span)
                .with_hint("to get a boolean from an integer, compare it")
        }
        _ => return None,
    };
    Some(warning.with_fix(recovered.fix.clone()))
}

/// Returns a warning if `negation`, which failed at run time, is the `not x` of `not x = y`.
pub fn check_not_before_equals(
    tokens: &TokenTable,
    program: &Ast,
    negation: Span,
) -> Option<Diagnostic> {
    let not_index = tokens.find_index(negation.start());
    if !tokens.is_keyword(not_index, Keyword::Not) {
        return None;
    }
    let right = program.expressions().find_map(|kind| match kind {
        ExprKind::Binary(BinaryOperator::LooseEqual, left, right)
            if program[left].span == negation =>
        {
            Some(right)
        }
        _ => None,
    })?;
    let fix = Fix::new(
        tokens.parenthesize_range(not_index + 1, tokens.find_index(program[right].span.end())),
    );
    Some(describe_negated_integer(tokens.text, negation).with_fix(Some(fix)))
}

fn describe_negated_integer(text: &str, span: Span) -> Diagnostic {
    let message =
        format!("{} negates a variable that holds an integer", quote_text(span.get_text(text)));
    Diagnostic::warning("negated-integer", message).with_span(span).with_hint(LOOSE_EQUAL_HINT)
}

#[cfg(test)]
mod tests {
    use crate::syntax::lint::test_support::{assert_no_warning, assert_warning};

    #[test]
    fn warns_about_integer_as_condition() {
        let expected = "n := 3; while n != 0 do n := n - 1;";
        assert_warning("n := 3; while n do n := n - 1;", "integer-as-boolean", Some(expected));
    }

    #[test]
    fn warns_about_negated_integer() {
        let expected = "x := 1; y := 1; q := not (x = y);";
        assert_warning("x := 1; y := 1; q := not x = y;", "negated-integer", Some(expected));
        assert_no_warning("q := not p = r;");
    }
}
