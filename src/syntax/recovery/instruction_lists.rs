//! Errors in instruction lists, in either notation, found by running the main parser on the list
//! alone.

use super::{Fix, RecoveredError, TextEdit, TokenTable, indentation};
use crate::syntax::TokenKind::{Close, Comma, End, Integer, Name, Open, Quoted, Semicolon};
use crate::syntax::parser::try_parse_program;
use crate::syntax::{
    Bracket, Keyword, LexErrorKind, Mnemonic, Span, SyntaxError, SyntaxErrorKind, spelling,
};

/// The maximum number of errors for one list. Each costs another parse of the list.
const MAX_ERRORS: usize = 20;

/// Returns the errors in the instruction list that spans the token range `first..end`.
pub fn collect_errors(outer_tokens: &TokenTable, first: usize, end: usize) -> Vec<RecoveredError> {
    let start = outer_tokens.get_span(first).start();
    let to_outer_span = |span: Span| Span::new(span.start() + start, span.end() + start);
    let (mut text, mut diagnostics) = (blank_out_comments(outer_tokens, first, end), Vec::new());
    while diagnostics.len() < MAX_ERRORS
        && let Err(failure) = try_parse_program(&text)
    {
        let tokens = TokenTable::new(&text);
        let error_index = tokens.find_index(failure.offset);
        let advances_parser = |fix: &Fix| {
            try_parse_program(&fix.apply_to(&text))
                .err()
                .is_none_or(|next_failure| next_failure.offset > fix.map_offset(failure.offset))
        };
        let fix =
            suggest_fix(&tokens, failure.error, error_index).filter(advances_parser).map(|fix| {
                Fix::new(
                    fix.edits()
                        .iter()
                        .map(|edit| TextEdit::replace_span(to_outer_span(edit.span), &edit.text)),
                )
            });
        let (kind, span) = match (failure.error.kind, tokens.get_kind(error_index), &fix) {
            (SyntaxErrorKind::Unclosed(opener), Close(_), Some(_)) => {
                (SyntaxErrorKind::MismatchedBracket { opener }, tokens.get_span(error_index))
            }
            (kind, ..) => (kind, failure.error.span),
        };
        diagnostics.push(RecoveredError::new(kind, to_outer_span(span), fix));
        let Some(invalid_instruction) = find_enclosing_instruction(&tokens, error_index) else {
            break;
        };
        text.replace_range(
            invalid_instruction.to_range(),
            &" ".repeat(invalid_instruction.to_range().len()),
        );
    }
    diagnostics
}

/// Returns the text of the token range `first..end` with comments replaced by spaces, so that
/// offsets are preserved.
fn blank_out_comments(tokens: &TokenTable, first: usize, end: usize) -> String {
    let mut text = tokens.get_text(first).to_owned();
    for index in first + 1..end {
        let gap = Span::new(tokens.get_previous_end(index), tokens.get_span(index).start())
            .get_text(tokens.text);
        text.extend(gap.bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
        text.push_str(tokens.get_text(index));
    }
    text
}

/// Returns the span of the instruction that contains token `index`, including its comma. Returns
/// `None` for the last instruction of a list.
fn find_enclosing_instruction(tokens: &TokenTable, index: usize) -> Option<Span> {
    let first = tokens
        .iter_same_depth_back(index)
        .take_while(|&candidate| tokens.get_kind(candidate) != Comma)
        .last();
    let first = first.unwrap_or(index);
    let comma =
        tokens.iter_same_depth(index).find(|&candidate| tokens.get_kind(candidate) == Comma)?;
    matches!(tokens.get_previous_kind(first), Comma | Open(Bracket::Square))
        .then(|| tokens.get_range_span(first, comma + 1))
}

/// Proposes a fix for `error`, at which the parser stopped on token `error_index`. The caller
/// validates it.
fn suggest_fix(tokens: &TokenTable, error: SyntaxError, error_index: usize) -> Option<Fix> {
    let build_fix = |edits: Vec<TextEdit>| Some(Fix::new(edits));
    let replace =
        |text: &str| build_fix(vec![TextEdit::replace_span(tokens.get_span(error_index), text)]);
    let (word, instruction_span) = (
        tokens.get_text(error_index),
        tokens.get_range_span(error_index.saturating_sub(1), error_index + 1),
    );
    match (error.kind, tokens.get_kind(error_index)) {
        (SyntaxErrorKind::MissingComma, Semicolon) => replace(","),
        (SyntaxErrorKind::MissingComma, _) => {
            build_fix(vec![TextEdit::insert_text(tokens.get_previous_end(error_index), ",")])
        }
        (SyntaxErrorKind::UnknownInstruction, _) => {
            replace(spelling::find_closest_mnemonic(word)?.name())
        }
        (SyntaxErrorKind::UnknownBookInstruction, Comma) => replace(":"),
        (SyntaxErrorKind::UnknownBookInstruction, _) => {
            replace(spelling::find_closest_mnemonic(word)?.book_name())
        }
        (SyntaxErrorKind::MissingArgument(Mnemonic::Push), kind) => {
            let replacement = match kind {
                Name => format!("Fetch \"{word}\""),
                _ if tokens.is_keyword(error_index, Keyword::True) => "Tru".into(),
                _ if tokens.is_keyword(error_index, Keyword::False) => "Fals".into(),
                _ => return None,
            };
            build_fix(vec![TextEdit::replace_span(instruction_span, replacement)])
        }
        (SyntaxErrorKind::MissingArgument(_), Name) => replace(&format!("\"{word}\"")),
        // The lexer took the closing quote for a prime at the end of the name.
        (SyntaxErrorKind::Lexical(LexErrorKind::SingleQuote), _) => {
            let name = tokens.get_text(error_index + 1).strip_suffix('\'')?;
            build_fix(vec![TextEdit::replace_span(
                tokens.get_range_span(error_index, error_index + 2),
                format!("\"{name}\""),
            )])
        }
        (SyntaxErrorKind::MissingBookArgument(_), Integer | Name | Quoted) => {
            let mnemonic = tokens.get_text(error_index.checked_sub(1)?);
            build_fix(vec![TextEdit::replace_span(instruction_span, format!("{mnemonic}-{word}"))])
        }
        (SyntaxErrorKind::Unclosed(bracket), End) => build_fix(vec![indentation::insert_closer(
            tokens,
            tokens.find_index(error.span.start()),
            error_index,
            bracket,
        )]),
        (SyntaxErrorKind::Unclosed(bracket), Close(_)) => replace(bracket.closer()),
        _ => None,
    }
}
