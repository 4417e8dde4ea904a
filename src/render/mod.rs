//! Output that the features share: styled text and its sinks, source snippets, reports, machine
//! state, and documents in text, Markdown, LaTeX and HTML. Each feature has its own renderers too.

mod caller;
pub mod document;
pub mod help;
pub mod html;
mod layout;
pub mod machine;
pub mod panes;
pub mod report;
pub mod source;
pub mod text;

pub use caller::CommandOrigin;
pub use layout::{Layout, Notation, OutputFormat};
pub use report::{Report, Severity};
pub use text::{
    BoundedBuffer, Palette, Sink, Style, StyledText, escape_hidden, expand_tabs, format_count,
    format_number, format_set_option, is_hidden_character, join_alternatives, measure_width,
    quote_shell_argument, quote_text, write_narration, write_paragraph, write_wrapped,
};
