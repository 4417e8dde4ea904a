//! Types and functions that every other module may use.

pub mod cancellation;
pub mod diff;
pub mod limits;
mod span;
pub mod text;
pub mod wording;

pub use span::Span;
