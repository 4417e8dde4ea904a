//! Infers the positions of missing or misplaced brackets from indentation.
//!
//! Throughout, `head` is the index of the last token before a body: `then`, `else`, `do` or an
//! opening bracket.

use super::{TextEdit, TokenTable};
use crate::syntax::TokenKind::{Close, End, Open, Semicolon};
use crate::syntax::{Bracket, Keyword, Span};

/// The maximum number of tokens after a header to search for an unopened closing bracket.
const MAX_BODY_TOKENS: usize = 1000;

/// Returns the index of the first token after the body that follows `head`. Lines indented by at
/// least `min_indent` belong to the body.
pub fn find_body_end(tokens: &TokenTable, head: usize, min_indent: usize) -> usize {
    tokens
        .iter_same_depth(head + 1)
        .find(|&index| is_body_end(tokens, head, min_indent, index))
        .unwrap_or(tokens.token_count())
}

fn is_body_end(tokens: &TokenTable, head: usize, min_indent: usize, index: usize) -> bool {
    matches!(tokens.get_kind(index), Close(_) | End)
        || index > head + 1 && tokens.starts_line(index) && tokens.get_indent(index) < min_indent
}

/// Returns the minimum indentation of a line that belongs to the body after `head`.
pub fn get_body_indent(tokens: &TokenTable, head: usize) -> usize {
    let first_line_indent =
        if tokens.starts_line(head + 1) { tokens.get_indent(head + 1) } else { 0 };
    first_line_indent.max(get_header_indent(tokens, head) + 1)
}

/// Whether token `index` starts a line that is indented more than the header of `head`.
pub fn is_indented_under_header(tokens: &TokenTable, head: usize, index: usize) -> bool {
    index < tokens.token_count()
        && tokens.starts_line(index)
        && tokens.get_indent(index) > get_header_indent(tokens, head)
}

/// Returns the edits that bracket the tokens between the keyword `head` and `end`. If those start
/// with a block, its closing bracket is moved instead.
pub fn enclose_body(tokens: &TokenTable, head: usize, end: usize) -> [TextEdit; 2] {
    if let Open(bracket) = tokens.get_kind(head + 1)
        && let Some(closer) =
            tokens.iter_same_depth(head + 2).last().filter(|&closer| closer + 1 < end)
        && tokens.get_previous_kind(closer) == Semicolon
    {
        let after = closer + 1 + usize::from(tokens.get_kind(closer + 1) == Semicolon);
        if after < end {
            return [
                tokens.remove_range(closer, after),
                insert_closer(tokens, head + 1, end, bracket),
            ];
        }
    }
    [insert_opener(tokens, head, Bracket::Round), insert_closer(tokens, head, end, Bracket::Round)]
}

/// Returns the edit that inserts an opening `bracket` after `head`.
pub fn insert_opener(tokens: &TokenTable, head: usize, bracket: Bracket) -> TextEdit {
    if tokens.starts_line(head + 1) {
        TextEdit::insert_text(tokens.get_span(head).end(), format!(" {}", bracket.opener()))
    } else {
        TextEdit::insert_text(tokens.get_span(head + 1).start(), bracket.opener())
    }
}

/// Returns the edit that closes the body after `head` before token `end`, in the layout of its
/// opening bracket.
pub fn insert_closer(tokens: &TokenTable, head: usize, end: usize, bracket: Bracket) -> TextEdit {
    let (closer, after_last) = (bracket.closer(), tokens.get_previous_end(end));
    if !tokens.starts_line(head + 1) || !tokens.starts_line(end) {
        // `;;` is `;);` with the bracket missing.
        let is_second_semicolon = |&index: &usize| {
            tokens.get_depth_delta(head) > 0
                && tokens.get_kind(index) == Semicolon
                && tokens.get_previous_kind(index) == Semicolon
        };
        let second = tokens
            .iter_same_depth(head + 1)
            .take_while(|&index| index < end)
            .find(is_second_semicolon);
        return TextEdit::insert_text(
            second.map_or(after_last, |index| tokens.get_previous_end(index)),
            closer,
        );
    }
    let margin = tokens.get_margin(find_header_keyword(tokens, head));
    let start = tokens.get_span(end).start();
    let line = Span::new(start - tokens.get_margin(end).len().min(start), start);
    if line.get_text(tokens.text) == tokens.get_margin(end)
        && (tokens.is_keyword(end, Keyword::Else) || tokens.get_kind(end) == Semicolon)
    {
        let gap = if tokens.get_kind(end) == Semicolon { "" } else { " " };
        return TextEdit::replace_span(line, format!("{margin}{closer}{gap}"));
    }
    TextEdit::insert_text(tokens.find_previous_line_end(end), format!("\n{margin}{closer}"))
}

/// Returns the index of the first keyword of the statement whose body follows `head`.
fn find_header_keyword(tokens: &TokenTable, head: usize) -> usize {
    let follows_keyword = tokens.get_depth_delta(head) > 0 && !tokens.starts_line(head);
    tokens.find_header_keyword(head - usize::from(follows_keyword))
}

fn get_header_indent(tokens: &TokenTable, head: usize) -> usize {
    tokens.get_indent(find_header_keyword(tokens, head))
}

/// Whether the line that starts at token `index` is indented as if outside the bracket at `opener`.
pub fn is_outside_block(tokens: &TokenTable, opener: usize, index: usize) -> bool {
    let is_flat = tokens.starts_line(opener + 1)
        && tokens.get_indent(opener + 1) <= get_header_indent(tokens, opener);
    match tokens.get_kind(index) {
        _ if is_flat || index == opener + 1 => false,
        End => true,
        Close(_) => tokens.get_indent(index) < get_header_indent(tokens, opener),
        _ => tokens.get_indent(index) < get_body_indent(tokens, opener),
    }
}

/// For a body after `head` that has no opening bracket, returns the index and kind of a closing
/// bracket that is aligned with the header or on its line.
pub fn find_unopened_closer(tokens: &TokenTable, head: usize) -> Option<(usize, Bracket)> {
    let min_indent = get_body_indent(tokens, head);
    let mut body = std::iter::successors(Some(head + 1), |&index| Some(tokens.skip_group(index)));
    let end = body
        .by_ref()
        .take(MAX_BODY_TOKENS)
        .find(|&index| is_body_end(tokens, head, min_indent, index))?;
    let Close(bracket) = tokens.get_kind(end) else { return None };
    let closes_this_body = if tokens.starts_line(end) {
        tokens.starts_line(head + 1) && tokens.get_indent(end) == get_header_indent(tokens, head)
    } else {
        tokens.get_line_start(end) <= head && tokens.get_previous_kind(end) == Semicolon
    };
    closes_this_body.then_some((end, bracket))
}
