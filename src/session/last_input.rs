//! What a session keeps of the last input, to rerun it or to append an `else` to it.

use std::rc::Rc;

use crate::syntax::Source;
use crate::syntax::layout::BodyIndent;
use crate::vm::Value;

pub struct LastInput {
    pub source: Rc<Source>,
    /// `None` if it was the argument of a command, and so did not run.
    pub status: Option<InputStatus>,
    pub trailing_body: Option<BodyIndent>,
    /// The value that unset variables had when it ran.
    pub default: Option<Value>,
}

impl LastInput {
    pub fn new(source: Rc<Source>, status: Option<InputStatus>) -> Self {
        Self { source, status, trailing_body: None, default: None }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum InputStatus {
    /// It had a compile error, or was interrupted.
    Unfinished,
    Faulted,
    Committed,
}

/// The `if` to which an `else` at the start of the next input is appended.
#[derive(Clone)]
pub enum OpenIf {
    /// The last input. Both run as one input, from the state in which the first began.
    Code(Rc<Source>),
    /// A command with a code argument. It is repeated with the `else` appended.
    Command(String),
    /// Code that was rejected.
    Rejected,
}
