//! Maps styles to ANSI colours.

use std::borrow::Cow;

use nu_ansi_term::{Color, Style as AnsiStyle};

use super::Style;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Palette {
    Colour,
    Monochrome,
}

impl Palette {
    pub fn apply_style(self, style: Style, text: &str) -> Cow<'_, str> {
        if self == Self::Monochrome
            || matches!(style, Style::Plain | Style::Prose)
            || text.is_empty()
        {
            return text.into();
        }
        to_ansi_style(style).paint(text).to_string().into()
    }
}

/// Uses only the terminal's own palette, so that light and dark themes both work. Yellow is
/// unreadable on white.
fn to_ansi_style(style: Style) -> AnsiStyle {
    match style {
        Style::Plain | Style::Prose => AnsiStyle::new(),
        Style::Keyword => Color::Magenta.bold(),
        Style::Literal => Color::Green.normal(),
        Style::Name => Color::Cyan.normal(),
        Style::Instruction | Style::Heading => AnsiStyle::new().bold(),
        Style::Comment => AnsiStyle::new().italic(),
        Style::Faint => AnsiStyle::new().dimmed(),
        Style::Prompt => Color::Green.bold(),
        Style::Error => Color::Red.bold(),
        Style::Warning | Style::Highlighted => Color::Magenta.bold(),
        Style::Hint => Color::Cyan.bold(),
        Style::MatchingBracket => AnsiStyle::new().bold().reverse(),
    }
}
