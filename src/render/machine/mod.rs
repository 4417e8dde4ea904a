//! Renders the machine's values, state and code.

pub mod code;
mod decimal;
pub mod json;
pub mod listing;
pub mod state;
pub mod step_description;
pub mod value;
