//! The output options that all renderers take: format, width and notation.

pub use crate::syntax::Notation;

/// The output format of a trace, derivation or proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutputFormat {
    Text,
    Json,
    Markdown,
    Latex,
    Html,
    /// HTML to embed in a page, laid out at the width of the text output.
    HtmlFragment,
}

/// The width and notation to render with.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    /// In columns.
    pub width: usize,
    pub notation: Notation,
}

impl Layout {
    /// The width of transcripts, and of output that does not go to a terminal.
    pub const STANDARD_WIDTH: usize = 80;

    /// Renderers assume at least this width. A narrower terminal wraps their lines.
    const MIN_WIDTH: usize = 40;

    pub fn new(width: usize, notation: Notation) -> Self {
        Self { width: width.max(Self::MIN_WIDTH), notation }
    }
}
