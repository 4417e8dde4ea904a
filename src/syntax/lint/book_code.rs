//! Warns about text that parses as the book's machine code, but was likely not meant as that.

use super::MAX_WARNINGS;
use crate::base::wording::quote_text;
use crate::diagnostic::{Diagnostic, Fix, TextEdit};
use crate::syntax::ast::{Ast, AstInstruction, AstInstructionKind, AstItem};
use crate::syntax::recovery::TokenTable;
use crate::syntax::{Span, TokenKind, parse_core_program, spelling};

/// Finds `[Push-1 Add]`, which has no comma and is therefore book code that pushes 1.
pub fn check_hyphenated_pushes(text: &str, program: &Ast) -> Vec<Diagnostic> {
    let mut spans = Vec::new();
    if text.trim_start().starts_with('[') && !text.contains(':') {
        for item in &program.items {
            if let AstItem::InstructionList(list) = item {
                collect_hyphenated_pushes(text, list, &mut spans);
            }
        }
    }
    let build_warning = |span: Span| {
        let quoted = quote_text(span.get_text(text));
        let message =
            format!("without commas this is the book's code, so {quoted} pushes a positive number");
        Diagnostic::warning("push-hyphen", message).with_span(span).with_hint(
            "an instruction list has commas, as in `[Push (-1), Push 2]`; the book writes `PUSH-1`",
        )
    };
    spans.into_iter().take(MAX_WARNINGS).map(build_warning).collect()
}

fn collect_hyphenated_pushes(text: &str, list: &[AstInstruction], spans: &mut Vec<Span>) {
    for AstInstruction { kind, span } in list {
        match kind {
            AstInstructionKind::Push(_) if span.get_text(text).starts_with("Push-") => {
                spans.push(*span)
            }
            AstInstructionKind::Branch(first, second) | AstInstructionKind::Loop(first, second) => {
                collect_hyphenated_pushes(text, first, spans);
                collect_hyphenated_pushes(text, second, spans);
            }
            _ => {}
        }
    }
}

/// Finds `True AND False`: book code that is an expression once its words have the right case.
pub fn check_and_as_instruction(tokens: &TokenTable, program: &Ast) -> Option<Diagnostic> {
    let [AstItem::InstructionList(_)] = program.items[..] else { return None };
    let correct_case = |index| {
        let keyword = spelling::find_keyword_ignoring_case(tokens.get_text(index))?;
        Some(TextEdit::replace_span(tokens.get_span(index), keyword))
    };
    let names =
        (0..tokens.token_count()).filter(|&index| tokens.get_kind(index) == TokenKind::Name);
    let fix = Fix::new(names.filter_map(correct_case));
    if !parse_core_program(&fix.apply_to(tokens.text)).is_ok_and(|fixed| fixed.items.is_empty()) {
        return None;
    }
    let span = tokens.get_span(1);
    let quoted = quote_text(span.get_text(tokens.text));
    let message = format!("{quoted} is read as an instruction of the book's code");
    let warning = Diagnostic::warning("and-as-instruction", message)
        .with_span(span)
        .with_hint("letter case matters: the operator is `and`");
    Some(warning.with_fix(Some(fix)))
}

#[cfg(test)]
mod tests {
    use crate::syntax::lint::test_support::{assert_no_warning, assert_warning};

    #[test]
    fn warns_about_hyphenated_push_without_commas() {
        assert_warning("[Push-1 PUSH-2]", "push-hyphen", None);
        assert_no_warning("[PUSH-1 PUSH-2]");
    }

    #[test]
    fn warns_about_uppercase_and() {
        assert_warning("True AND False", "and-as-instruction", Some("True and False"));
    }
}
