//! The public face of the library. Everything here is promised to later versions.

use std::fmt;

use crate::session::command_table::classify_argument;
use crate::session::transcript::echo_input;
use crate::session::{self, CaptureHost, FailureKind, NullFileSystem, OutputAbort};
use crate::syntax::input::InputSplitter;
use crate::{syntax, vm};

/// One long-lived machine. It reads and writes no files.
pub struct Session {
    session: session::Session,
    splitter: InputSplitter,
}

/// An integer of any size, or a boolean. It displays as PFL writes it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Value(vm::Value);

/// An input that failed, and so changed nothing. It displays as the prompt's report.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{report}")]
pub struct Error {
    kind: ErrorKind,
    report: String,
}

/// Why an input failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The text alone shows the mistake, in its words, grammar or types.
    Syntax,
    /// The machine could not take a step.
    RunTime,
    /// One of the limits on size was passed.
    Limit,
    /// A meta-command could not be carried out.
    Command,
}

impl Default for Session {
    fn default() -> Self {
        Self {
            session: session::Session::default(),
            splitter: InputSplitter::new(classify_argument),
        }
    }
}

impl Session {
    /// A session with an empty stack and state.
    pub fn new() -> Self {
        Self::default()
    }

    /// Runs the inputs in `text` as the prompt would, and returns what it would show, in plain
    /// text for 80 columns. The wording and layout of that may change between versions.
    ///
    /// It does not return while a program runs, and a program may never end.
    ///
    /// # Errors
    ///
    /// Stops at the first input that fails. The inputs before it stay in effect.
    pub fn feed(&mut self, text: &str) -> Result<String, Error> {
        let mut lines = text.lines().flat_map(|line| line.split('\r'));
        let mut output = String::new();
        while let Some(input) = self.splitter.take_input_from(&mut lines, self.session.dialect()) {
            let mut capture = CaptureHost::new(&NullFileSystem);
            let outcome = self.session.submit_input(&input, &mut capture);
            let kind = match outcome.map_err(|failure| failure.kind()) {
                Ok(_) => None,
                Err(FailureKind::Stopped(OutputAbort::BufferFull)) => {
                    capture.text += "\n… the rest of this output is over the limit on its size\n";
                    None
                }
                Err(FailureKind::Syntax) => Some(ErrorKind::Syntax),
                Err(FailureKind::Runtime | FailureKind::Stopped(_)) => Some(ErrorKind::RunTime),
                Err(FailureKind::Limit) => Some(ErrorKind::Limit),
                Err(FailureKind::Usage) => Some(ErrorKind::Command),
            };
            if let Some(kind) = kind {
                self.splitter.discard_pending();
                return Err(Error { kind, report: capture.text.trim_end().into() });
            }
            // With nobody to press Enter, a lesson plays straight through, mistakes and all.
            while let Some(lesson_input) = self.session.prepare_prompt(&mut capture).lesson_input {
                echo_input(&mut capture, &lesson_input, &self.session.dialect());
                drop(self.session.submit_input(&lesson_input, &mut capture));
            }
            output += &capture.text;
        }
        Ok(output)
    }

    /// The value of a variable, if it is set.
    pub fn variable(&self, name: &str) -> Option<Value> {
        self.session.machine().get_variable(&syntax::normalize_name(name)).cloned().map(Value)
    }

    /// Every variable, sorted by code point.
    pub fn variables(&self) -> impl Iterator<Item = (&str, Value)> {
        self.session.machine().variables().map(|(name, value)| (&**name, Value(value.clone())))
    }

    /// The stack, from the top.
    pub fn stack(&self) -> impl Iterator<Item = Value> {
        self.session.machine().stack().iter().rev().cloned().map(Value)
    }
}

impl Value {
    /// The boolean, if this is one.
    pub fn as_bool(&self) -> Option<bool> {
        if let vm::Value::Bool(boolean) = self.0 { Some(boolean) } else { None }
    }

    /// The integer, if this is one that fits.
    pub fn as_i64(&self) -> Option<i64> {
        if let vm::Value::Word(word) = self.0 { Some(word) } else { None }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Error {
    /// Why the input failed.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}
