//! Renders the result of a consistency check.

pub mod difference;
pub mod summary;
