//! A *replay directive* replaces, in a transcript or the history, an action that a replay cannot
//! repeat, such as reading a file. Each is marked by a comment, so it is a harmless input
//! elsewhere.

use std::fmt;

use crate::render::{escape_hidden, quote_text};

const RESUMED: &str = "// the machine that was resumed";
const SESSION_START: &str = "// the session starts here, with an empty machine";
const LESSON_START: &str = "// a lesson starts here, on a machine of its own";
const LESSON_END: &str = "// the lesson ends here";
const LOADED: &str = "// :load ";
const FILE: &str = "// the file ";
const INTERRUPTED: &str = "// stopped with Ctrl-C:";
const OMITTED: &str = "// left out here: ";

pub enum ReplayDirective {
    /// A program that builds the session's initial machine. It clears the undo log.
    RestoreMachine(String),
    LoadFile {
        path: String,
        text: String,
    },
    /// A command with its file argument embedded. It runs as an ordinary input; see
    /// `parse_quoted_file`.
    CommandWithFile {
        command: String,
        path: String,
        text: String,
    },
    Interrupted(String),
    /// An unrecorded command, whose only effect on the session was to separate an `else` from its
    /// `if`.
    Omitted(String),
    LessonStart,
    LessonEnd,
}

impl ReplayDirective {
    pub fn parse(input: &str) -> Option<Self> {
        let (first, rest) = input.split_once('\n').unzip();
        match (first.unwrap_or(input), rest) {
            (RESUMED, Some(program)) => Some(Self::RestoreMachine(program.into())),
            (SESSION_START, None) => Some(Self::RestoreMachine(String::new())),
            (LESSON_START, None) => Some(Self::LessonStart),
            (LESSON_END, None) => Some(Self::LessonEnd),
            (INTERRUPTED, Some(lines)) => {
                let strip_comment =
                    |line| str::strip_prefix(line, "// ").or((line == "//").then_some(""));
                let lines: Option<Vec<_>> = lines.split('\n').map(strip_comment).collect();
                Some(Self::Interrupted(lines?.join("\n")))
            }
            (first, Some(text)) => {
                Some(Self::LoadFile { path: first.strip_prefix(LOADED)?.into(), text: text.into() })
            }
            (line, None) => Some(Self::Omitted(line.strip_prefix(OMITTED)?.into())),
        }
    }
}

impl fmt::Display for ReplayDirective {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::LessonStart => f.write_str(LESSON_START),
            Self::LessonEnd => f.write_str(LESSON_END),
            Self::RestoreMachine(program) if program.is_empty() => f.write_str(SESSION_START),
            Self::RestoreMachine(program) => write!(f, "{RESUMED}\n{}", program.trim_end()),
            Self::LoadFile { path, text } => {
                write!(f, "{LOADED}{}\n{}", escape_hidden(path), text.trim_end())
            }
            Self::CommandWithFile { command, path, text } => {
                write!(f, ":{command} {}", format_quoted_file(path, text))
            }
            Self::Interrupted(input) => {
                write!(f, "{INTERRUPTED}\n// {}", input.replace('\n', "\n// "))
            }
            Self::Omitted(command) => write!(f, "{OMITTED}{}", quote_text(command)),
        }
    }
}

/// Formats a command argument that embeds the file `path` with its `text`.
pub fn format_quoted_file(path: &str, text: &str) -> String {
    format!("{FILE}{}\n{}", escape_hidden(path), text.trim_end())
}

/// Returns the name and the text of the file embedded in `argument`.
pub fn parse_quoted_file(argument: &str) -> Option<(&str, &str)> {
    let quoted = argument.strip_prefix(FILE)?;
    Some(quoted.split_once('\n').unwrap_or((quoted, "")))
}
