//! HTML escaping, and the CSS class of each style.

use super::{Style, escape_hidden};

/// Returns the class that the style sheets define for `style`.
pub fn get_css_class(style: Style) -> &'static str {
    match style {
        Style::Plain => "plain",
        Style::Prose => "prose",
        Style::Keyword => "keyword",
        Style::Literal => "literal",
        Style::Name => "name",
        Style::Instruction | Style::Heading => "strong",
        Style::Comment => "comment",
        Style::Faint => "faint",
        Style::Prompt => "prompt",
        Style::Error => "error",
        Style::Warning | Style::Highlighted => "notable",
        Style::Hint => "hint",
        Style::MatchingBracket => "partner",
    }
}

/// Escapes `text` for an element or a double-quoted attribute, and makes hidden characters visible.
pub fn escape_html(text: &str) -> String {
    escape_hidden(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}
