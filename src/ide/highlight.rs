//! Syntax highlighting for an input that is being typed.

use super::{ArgumentSyntax, CommandSyntax};
use crate::render::Style;
use crate::render::source::highlight::{find_matching_bracket, visit_input_spans};
use crate::syntax::LexerState;
use crate::syntax::input::{InputDialect, LineMode, is_file_name, split_command_name};

/// A longer text is not highlighted, since highlighting runs on every key press.
pub const MAX_HIGHLIGHT_BYTES: usize = 16 * 1024;

/// Calls `visit` for consecutive styled parts that cover `text`. `lexer_state` is the state at the
/// start of `text`. The bracket that matches the one at `cursor` gets its own style.
pub fn highlight_input(
    text: &str,
    cursor: Option<usize>,
    lexer_state: LexerState,
    dialect: &InputDialect,
    commands: CommandSyntax,
    visit: &mut dyn FnMut(Style, &str),
) {
    if text.len() > MAX_HIGHLIGHT_BYTES {
        return visit(Style::Plain, text);
    }
    let (mut code, mut dialect) = (text, dialect.clone());
    if let Some((name, argument)) = split_command_name(text) {
        let is_known = !(commands.find_names)(name).is_empty();
        let name_style = if is_known { Style::Heading } else { Style::Error };
        visit(name_style, &text[..text.len() - argument.len()]);
        match (commands.find_argument)(name).filter(|_| !is_file_name(argument)) {
            // A claim has tokens that code lacks, as an answer does.
            Some(ArgumentSyntax::Claim) => dialect.lines = LineMode::Answers,
            Some(
                ArgumentSyntax::Code | ArgumentSyntax::WordThenCode(_) | ArgumentSyntax::Variables,
            ) => {}
            _ => return visit(Style::Plain, argument),
        }
        code = argument;
    }
    let code_cursor = cursor.and_then(|cursor| cursor.checked_sub(text.len() - code.len()));
    let matching_span =
        code_cursor.and_then(|cursor| find_matching_bracket(code, lexer_state, cursor));
    visit_input_spans(code, lexer_state, &dialect, |style, span| {
        let style = if Some(span) == matching_span { Style::MatchingBracket } else { style };
        visit(style, span.get_text(code));
    });
}
