//! The result of an input.

use super::Failure;

/// What the front end should do after an input.
#[derive(Debug)]
pub enum NextAction {
    Continue,
    /// A corrected version of the input, which Tab should offer.
    SuggestInput(String),
    Quit,
    FrontEndTask(FrontEndTask),
}

/// An action that needs a screen or an editor, which only the front end has.
#[derive(Debug)]
pub enum FrontEndTask {
    Clear,
    Edit(EditTarget),
}

#[derive(Debug)]
pub enum EditTarget {
    /// The path as typed.
    File(String),
    Text(String),
}

pub type InputResult = Result<NextAction, Failure>;

pub const CONTINUE: InputResult = Ok(NextAction::Continue);
