//! The result of a case, and its parser for the output of an implementation.

use std::collections::BTreeMap;
use std::fmt;

use serde_json::value::RawValue;

use crate::syntax::form::Instruction;
use crate::syntax::test_line;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CaseResult {
    /// The final stack and state. The course prints them as a pair of strings, which are split at
    /// commas here.
    Pair {
        stack: Vec<String>,
        state: Vec<String>,
    },
    Error,
    /// An expected error that lacks the text that the course assignment requires.
    OtherError,
    /// The process crashed. Holds the signal or exception.
    Crashed(String),
    NotCompiled,
    /// The Haskell file has no function with this name.
    Missing(&'static str),
    Timeout,
    OutputLimitExceeded,
    /// The last line of output, which is not a result.
    Unparsable(String),
}

#[derive(Clone, Debug)]
pub struct CaseResponse {
    pub result: CaseResult,
    /// The error message, or empty.
    pub message: String,
    pub code: Option<SubmittedCode>,
}

/// The output of a tested compiler.
#[derive(Clone, Debug)]
pub struct SubmittedCode {
    pub text: String,
    pub instructions: Vec<Instruction>,
}

/// How a result differs from the expected one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FailureSymptom {
    WrongResult,
    UnexpectedError,
    MissedError,
    OtherError,
    Crashed,
    NotCompiled,
    NoResponse,
    Unparsable,
}

impl CaseResult {
    /// Parses `line` as the course's pair or as the JSON of `pfl run`.
    pub fn parse_line(line: &str) -> Self {
        let items =
            |half: &str| half.split(',').filter(|_| !half.is_empty()).map(String::from).collect();
        let pair = test_line::parse_result_pair(line)
            .map(|[stack, state]| Self::Pair { stack: items(&stack), state: items(&state) });
        pair.or_else(|| Self::parse_json(line)).unwrap_or_else(|| Self::Unparsable(line.into()))
    }

    /// Integers stay text, since they may exceed every JSON number type.
    fn parse_json(line: &str) -> Option<Self> {
        type RawJsonObject<'a> = BTreeMap<String, &'a RawValue>;
        let format_value = |value: &RawValue| match value.get() {
            "true" => "True".into(),
            "false" => "False".into(),
            number => number.to_owned(),
        };
        let object: RawJsonObject = serde_json::from_str(line).ok()?;
        let stack: Vec<&RawValue> = serde_json::from_str(object.get("stack")?.get()).ok()?;
        let state: RawJsonObject = serde_json::from_str(object.get("state")?.get()).ok()?;
        Some(Self::Pair {
            stack: stack.into_iter().map(format_value).collect(),
            state: state
                .into_iter()
                .map(|(name, value)| format!("{name}={}", format_value(value)))
                .collect(),
        })
    }

    /// Returns how this result differs from `expected`, or `None` if they are equal.
    pub fn classify_failure(&self, expected: &CaseResult) -> Option<FailureSymptom> {
        (self != expected).then_some(match (self, expected) {
            (Self::Timeout | Self::OutputLimitExceeded, _) => FailureSymptom::NoResponse,
            (Self::Unparsable(_), _) => FailureSymptom::Unparsable,
            (Self::OtherError, _) => FailureSymptom::OtherError,
            (Self::Crashed(_), _) => FailureSymptom::Crashed,
            (Self::NotCompiled | Self::Missing(_), _) => FailureSymptom::NotCompiled,
            (Self::Error, _) => FailureSymptom::UnexpectedError,
            (_, Self::Error) => FailureSymptom::MissedError,
            _ => FailureSymptom::WrongResult,
        })
    }
}

impl From<CaseResult> for CaseResponse {
    fn from(result: CaseResult) -> Self {
        Self { result, message: String::new(), code: None }
    }
}

/// The text that `--format json` prints.
impl fmt::Display for CaseResult {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Pair { stack, state } => {
                write!(f, "(\"{}\",\"{}\")", stack.join(","), state.join(","))
            }
            Self::Error => f.write_str("error"),
            Self::OtherError => f.write_str("error with another text"),
            Self::NotCompiled => f.write_str("does not compile"),
            Self::Missing(function) => write!(f, "{function} is missing"),
            Self::Timeout => f.write_str("timeout"),
            Self::OutputLimitExceeded => f.write_str("too much output"),
            Self::Unparsable(line) | Self::Crashed(line) => f.write_str(line),
        }
    }
}
