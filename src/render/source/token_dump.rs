//! Renders the token table of `:tokens`.

use super::highlight;
use crate::base::limits::MAX_STAGE_ROWS;
use crate::render::text::write_row_limit_notice;
use crate::render::{Layout, Sink, Style, StyledText};
use crate::syntax::assertion::AnnotatedText;
use crate::syntax::form::FormTable;
use crate::syntax::{LexErrorKind, Lexer, LexerState, Token, TokenKind};

const POSITION_COLUMNS: usize = 10;
const KIND_COLUMNS: usize = 13;

pub fn write_token_table(out: &mut dyn Sink, text: &str, forms: &FormTable, layout: Layout) {
    let heading = format!("{:POSITION_COLUMNS$}{:KIND_COLUMNS$}text", "line:col", "kind");
    out.write_line(Style::Heading, &heading);
    let mut lexer_state = LexerState::default();
    let (mut offset, mut line, mut column) = (0, 1, 1);
    // The statement parser treats an assertion as one token.
    let assertions = AnnotatedText::from_outline(text, forms)
        .map(|outline| outline.assertions)
        .unwrap_or_default();
    let find_enclosing_assertion = |token: &Token| {
        let next =
            assertions.get(assertions.partition_point(|span| span.end() <= token.span.start()));
        next.copied().filter(|span| span.start() <= token.span.start())
    };
    let is_shown = |token: &Token| {
        token.kind != TokenKind::Comment
            && find_enclosing_assertion(token).is_none_or(|span| span.start() == token.span.start())
    };
    for (row, token) in Lexer::new(text).filter(is_shown).enumerate() {
        if row == MAX_STAGE_ROWS {
            return write_row_limit_notice(out);
        }
        for c in text[offset..token.span.start()].chars() {
            (line, column) = if c == '\n' { (line + 1, 1) } else { (line, column + 1) };
        }
        offset = token.span.start();
        lexer_state.advance(token.kind);
        let assertion = find_enclosing_assertion(&token);
        let word = assertion.unwrap_or(token.span).get_text(text);
        let style = highlight::classify_token(token, text, lexer_state, forms);
        let kind = match token.kind {
            _ if assertion.is_some() => "assertion",
            _ if style == Style::Instruction => "instruction",
            TokenKind::Name if style == Style::Keyword => "keyword",
            TokenKind::Name => "name",
            TokenKind::Integer => "integer",
            TokenKind::Quoted => "string",
            kind if kind.is_boolean() => "boolean",
            TokenKind::Keyword(_) => "keyword",
            TokenKind::Operator(_) => "operator",
            TokenKind::Assign => "assignment",
            TokenKind::Semicolon | TokenKind::Comma | TokenKind::Invalid(LexErrorKind::Colon) => {
                "separator"
            }
            TokenKind::Open(_) | TokenKind::Close(_) => "bracket",
            TokenKind::Invalid(_) | TokenKind::Comment | TokenKind::End => "invalid",
        };
        let position = format!("{line}:{column} ");
        out.append_text(&StyledText::from_writer(layout.width, |out| {
            out.write_plain(&format!("{position:POSITION_COLUMNS$}{kind:KIND_COLUMNS$}"));
            out.write_styled(style, word);
        }));
        out.end_line();
    }
}
