//! Warns about a statement that is indented as part of a body whose bracket is already closed.

use std::cell::LazyCell;

use super::MAX_WARNINGS;
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::Ast;
use crate::syntax::layout::{IndentedStatement, find_misleading_indentation};
use crate::syntax::recovery::{self, TokenTable};

pub fn check_indentation(text: &str, program: &Ast) -> Vec<Diagnostic> {
    const MESSAGE: &str =
        "this is indented like part of the body above, but a bracket has ended that body";
    let mut statements = find_misleading_indentation(text, program).after_brackets;
    statements.sort_by_cached_key(|statement| statement.span.start());
    let tokens = LazyCell::new(|| TokenTable::new(text));
    let build_warning = |IndentedStatement { span, extent }| {
        let fix = (text.len() <= recovery::MAX_FIXABLE_BYTES)
            .then(|| recovery::extend_body(&tokens, extent, span));
        Diagnostic::warning("indented-after-body", MESSAGE)
            .with_span(span)
            .with_hint("to make it part of the body, put brackets around all of the body")
            .with_fix(fix)
    };
    statements.into_iter().take(MAX_WARNINGS).map(build_warning).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::parse_core_program;

    fn find_flagged_statements(text: &str) -> Vec<&str> {
        let warnings = check_indentation(text, &parse_core_program(text).unwrap());
        warnings.iter().map(|warning| warning.span.unwrap().get_text(text)).collect()
    }

    #[test]
    fn warns_about_statement_indented_as_bracketed_body() {
        let misleading = "while p do\n  (a := 1;\n  b := 2;)\n  c := 3;\n  skip";
        assert_eq!(find_flagged_statements(misleading), ["c := 3;"]);
        let dedented = "while p do (\n  a := 1;\n  b := 2;\n);\nc := 3;";
        assert_eq!(find_flagged_statements(dedented), [""; 0]);
    }
}
