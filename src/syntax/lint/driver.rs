//! Runs the lints that apply to a text, and sorts, limits and validates their warnings.

use super::{
    MAX_WARNINGS, book_code, comment, comparison, decrement, indentation, operand_type,
    unbound_word,
};
use crate::diagnostic::{Diagnostic, Fix};
use crate::syntax::assertion::AnnotatedText;
use crate::syntax::ast::Ast;
use crate::syntax::form::FormTable;
use crate::syntax::layout::isolate_span;
use crate::syntax::recovery::{self, TokenTable};
use crate::syntax::source::Origin;
use crate::syntax::{Scope, Source, Span, parse_grammar};

/// Returns the warnings that are shown before `program`, the tree of `text`, runs.
pub fn lint_program(text: &str, program: &Ast, origin: Origin, scope: Scope) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    if let Some(outline) = AnnotatedText::from_outline(text, scope.forms) {
        warnings.extend(comment::check_outline_comments(text, &outline.program_text, scope));
    } else {
        warnings.extend(comment::check_program_comments(text, scope));
        warnings.extend(book_code::check_hyphenated_pushes(text, program));
        if origin == Origin::File {
            warnings.extend(comparison::check_final_comparison(text, program, scope.forms));
        }
    }
    warnings.extend(indentation::check_indentation(text, program));
    warnings = validate_program_fixes(warnings, text, scope.forms);
    warnings.extend(decrement::check_double_minus(text, scope));
    sort_and_truncate(warnings)
}

/// Returns the warnings of `lint_program` for a file, and those that predict a run-time error.
pub fn lint_without_running(text: &str, program: &Ast, scope: Scope) -> Vec<Diagnostic> {
    let mut warnings = lint_program(text, program, Origin::File, scope);
    warnings.extend(predict_runtime_errors(text, program, scope));
    warnings.sort_by_cached_key(Diagnostic::get_start_offset);
    // Words that were meant as a comment need no warnings of their own.
    warnings.dedup_by(|later, earlier| {
        comment::is_dash_comment(earlier)
            && !text[earlier.get_start_offset()..later.get_start_offset()].contains('\n')
    });
    sort_and_truncate(warnings)
}

/// Returns the warnings for the claim `text`, whose two `sides` have the `trees`. A fix is kept if
/// the fixed text passes `is_valid`.
pub fn lint_claim(
    text: &str,
    sides: [Span; 2],
    trees: &[Ast],
    scope: Scope,
    is_valid: impl Fn(&str) -> bool,
) -> Vec<Diagnostic> {
    let is_valid_fix = |fix: &Fix| is_valid(&fix.apply_to(text));
    let mut warnings = comment::check_comments(text, scope, is_valid_fix);
    warnings.extend(trees.iter().flat_map(|tree| indentation::check_indentation(text, tree)));
    for side in sides {
        // The recovery parser reads one program, so it gets each side alone at its own offset.
        warnings.extend(decrement::check_double_minus(&isolate_span(text, side), scope));
    }
    warnings = sort_and_truncate(warnings);
    warnings.iter_mut().for_each(|warning| warning.retain_fixes(is_valid_fix));
    warnings
}

/// Returns the warnings for the statement or expression `tree` at `span` of a longer `text`. A fix
/// is kept if the fixed text passes `is_valid`.
pub fn lint_fragment(
    text: &str,
    span: Span,
    tree: &Ast,
    scope: Scope,
    is_valid: impl Fn(&str) -> bool,
) -> Vec<Diagnostic> {
    let is_valid_fix = |fix: &Fix| is_valid(&fix.apply_to(text));
    let mut warnings = indentation::check_indentation(text, tree);
    if span.get_text(text).contains("--") || span.get_text(text).contains("//") {
        let fragment = isolate_span(text, span);
        warnings.extend(comment::check_comments(&fragment, scope, is_valid_fix));
        warnings.extend(decrement::check_double_minus(&fragment, scope));
    }
    warnings = sort_and_truncate(warnings);
    warnings.iter_mut().for_each(|warning| warning.retain_fixes(is_valid_fix));
    warnings
}

/// Returns the warning that explains a run-time error at `span` of `source`, if there is one.
pub fn explain_runtime_error(source: &Source, span: Span) -> Option<Diagnostic> {
    let (text, forms) = (source.text.as_str(), &source.forms);
    if text.len() > recovery::MAX_FIXABLE_BYTES {
        return None;
    }
    let program = parse_grammar(text, forms).ok()?;
    let (tokens, scope) = (TokenTable::new(text), Scope::from_forms(forms));
    let error_index = tokens.find_index(span.start());
    let get_token_index = |warning: &Diagnostic| tokens.find_index(warning.get_start_offset());

    let predicted = predict_runtime_errors(text, &program, scope).into_iter().find(|warning| {
        if unbound_word::is_cast_warning(warning) {
            get_token_index(warning) + 1 == error_index
        } else {
            warning.span == Some(span)
        }
    });
    let find_dash_comment = || {
        let comments = comment::check_program_comments(text, scope);
        validate_program_fixes(comments, text, forms).into_iter().find(|warning| {
            comment::is_dash_comment(warning)
                && warning.span.is_some_and(|dashes| tokens.find_index(dashes.end()) == error_index)
        })
    };
    let find_comparison = || {
        comparison::check_final_comparison(text, &program, forms).filter(|warning| {
            warning.span.is_some_and(|operator| operator.get_text(text) != "==")
                && get_token_index(warning) == error_index + 1
        })
    };
    let find_negation = || {
        let warning = operand_type::check_not_before_equals(&tokens, &program, span)?;
        validate_program_fixes(vec![warning], text, forms).pop()
    };
    predicted.or_else(find_dash_comment).or_else(find_comparison).or_else(find_negation)
}

/// Returns warnings about what is a run-time error unless variables were set beforehand. When the
/// program runs, such a warning is shown only if that error happens.
fn predict_runtime_errors(text: &str, program: &Ast, scope: Scope) -> Vec<Diagnostic> {
    if text.len() > recovery::MAX_FIXABLE_BYTES {
        return Vec::new();
    }
    let tokens = TokenTable::new(text);
    let warnings =
        recovery::collect_syntax_errors(text, scope).into_iter().filter_map(|recovered| {
            unbound_word::check_unbound_word(&recovered, &tokens, program)
                .or_else(|| operand_type::check_operand_type(&recovered, text))
        });
    let and_instruction = book_code::check_and_as_instruction(&tokens, program);
    warnings.take(MAX_WARNINGS).chain(and_instruction).collect()
}

/// Returns the first `MAX_WARNINGS` of `warnings` in source order.
fn sort_and_truncate(mut warnings: Vec<Diagnostic>) -> Vec<Diagnostic> {
    warnings.sort_by_cached_key(Diagnostic::get_start_offset);
    warnings.truncate(MAX_WARNINGS);
    warnings
}

/// Applies `sort_and_truncate`, and removes each fix after which `text` is not a valid program.
fn validate_program_fixes(
    warnings: Vec<Diagnostic>,
    text: &str,
    forms: &FormTable,
) -> Vec<Diagnostic> {
    let mut warnings = sort_and_truncate(warnings);
    for warning in &mut warnings {
        warning.retain_fixes(|fix| recovery::is_valid_after_fix(text, fix, forms));
    }
    warnings
}
