//! Warns about `x == 5` or `x <- 5` as the last statement, where an assignment was likely meant.

use crate::base::wording::quote_text;
use crate::diagnostic::{Diagnostic, Fix};
use crate::syntax::ast::Ast;
use crate::syntax::form::FormTable;
use crate::syntax::recovery::{self, TokenTable};

pub fn check_final_comparison(text: &str, program: &Ast, forms: &FormTable) -> Option<Diagnostic> {
    let expression = program[program.final_expression?].span;
    if text.len() > recovery::MAX_FIXABLE_BYTES {
        return None;
    }
    let tokens = TokenTable::new(text);
    let (span, edit) =
        recovery::get_assignment_edit(&tokens, tokens.find_index(expression.start()))?;
    let fix = Fix::new([edit]);
    if !recovery::is_valid_after_fix(text, &fix, forms) {
        return None;
    }
    let message = format!("{} compares, and does not assign", quote_text(span.get_text(text)));
    let warning = Diagnostic::warning("comparison-as-statement", message)
        .with_span(span)
        .with_hint("to assign, write `:=`");
    Some(warning.with_fix(Some(fix)))
}

#[cfg(test)]
mod tests {
    use crate::syntax::lint::test_support::{assert_no_warning, assert_warning};

    #[test]
    fn warns_about_comparison_in_place_of_assignment() {
        assert_warning("x := 1;\nx <- 5", "comparison-as-statement", Some("x := 1;\nx := 5"));
        assert_warning("y := 1;\ny == 2;", "comparison-as-statement", Some("y := 1;\ny := 2;"));
        assert_no_warning("x < -5");
    }
}
