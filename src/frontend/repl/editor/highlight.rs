//! Renders rustyline's buffer with syntax highlighting and margins, at exactly the width that
//! rustyline computed.

use super::buffer::{MARGIN, decode_placeholder};
use crate::ide::highlight_input;
use crate::render::{Palette, Style, is_hidden_character};
use crate::session::commands::COMMAND_SYNTAX;
use crate::session::transcript::CONTINUATION_PROMPT;
use crate::syntax::LexerState;
use crate::syntax::input::InputDialect;

struct BufferHighlighter {
    palette: Palette,
    output: String,
}

/// Returns `buffer` with ANSI styles. The bracket that matches the one at `cursor` is highlighted.
pub fn highlight_buffer(
    buffer: &str,
    cursor: Option<usize>,
    lexer_state: LexerState,
    dialect: &InputDialect,
    palette: Palette,
) -> String {
    let mut highlighter = BufferHighlighter { palette, output: String::new() };
    match palette {
        Palette::Monochrome => highlighter.write_span(Style::Plain, buffer),
        Palette::Colour => highlight_input(
            buffer,
            cursor,
            lexer_state,
            dialect,
            COMMAND_SYNTAX,
            &mut |style, text| highlighter.write_span(style, text),
        ),
    }
    highlighter.output
}

impl BufferHighlighter {
    fn write_span(&mut self, style: Style, text: &str) {
        for line in text.split_inclusive('\n') {
            let code = line.trim_start_matches(MARGIN);
            let margin = line[..line.len() - code.len()].chars().count();
            let prompt = format!(
                "{:margin$}",
                &CONTINUATION_PROMPT[..margin.min(CONTINUATION_PROMPT.len())]
            );
            let displayed: String = code.chars().filter_map(to_display_char).collect();
            self.output.extend([
                self.palette.apply_style(Style::Prompt, &prompt),
                self.palette.apply_style(style, &displayed),
            ]);
        }
    }
}

fn to_display_char(c: char) -> Option<char> {
    match c {
        '\n' | '\t' => Some(c),
        MARGIN => Some(' '),
        _ if decode_placeholder(c).is_some() => Some('▯'),
        _ => Some(c).filter(|&c| !is_hidden_character(c)),
    }
}
