//! The prompt strings, on the screen and in transcripts.

pub const PROMPT: &str = "pfl> ";
pub const CONTINUATION_PROMPT: &str = "...> ";
pub const STEPPER_PROMPT: &str = "pfl debug> ";
pub const PRACTICE_PROMPT: &str = "pfl practice> ";

/// The prompts that start an input.
pub const PRIMARY_PROMPTS: [&str; 3] = [PROMPT, STEPPER_PROMPT, PRACTICE_PROMPT];
