//! The settings that `:set` changes.

use super::Failure;
use super::command_table::parse_count;
use crate::base::limits::DEFAULT_PROMPT_TRACE_STEPS;
use crate::render::machine::value;
use crate::render::{Notation, format_number, quote_text};
use crate::syntax::ast::ExprKind;
use crate::syntax::parse_core_program;
use crate::vm::Value;

pub const SETTING_NAMES: [&str; 4] = ["notation", "trace-steps", "default", "keys"];

#[derive(Clone, PartialEq)]
pub struct Settings {
    pub notation: Notation,
    pub trace_steps: u64,
    pub default: Option<Value>,
    pub keymap: Keymap,
}

/// The key bindings of the line editor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keymap {
    Emacs,
    Vi,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            notation: Notation::default(),
            trace_steps: DEFAULT_PROMPT_TRACE_STEPS,
            default: None,
            keymap: Keymap::Emacs,
        }
    }
}

impl Settings {
    /// Applies the `argument` of a `:set` command. One without a value changes nothing.
    pub fn apply_argument(&mut self, argument: &str) -> Result<(), Failure> {
        match argument.split_whitespace().collect::<Vec<_>>()[..] {
            [] => {}
            [name] if SETTING_NAMES.contains(&name) => {}
            ["notation", "course"] => self.notation = Notation::Course,
            ["notation", "book"] => self.notation = Notation::Book,
            ["keys", "emacs"] => self.keymap = Keymap::Emacs,
            ["keys", "vi"] => self.keymap = Keymap::Vi,
            ["trace-steps", steps] => self.trace_steps = parse_count(steps)?,
            ["default", "none"] => self.default = None,
            ["default", text] if let Some(integer) = parse_integer(text) => {
                self.default = Some(integer.into());
            }
            _ => {
                let hint = "the settings are `notation` (`course` or `book`), `trace-steps` (a \
                            number), `default` (an integer or `none`) and `keys` (`emacs` or \
                            `vi`), as in `:set notation book`";
                return Err(Failure::usage_error(
                    format!("{} is not a setting", quote_text(argument)),
                    hint,
                ));
            }
        }
        Ok(())
    }

    /// Returns the arguments of the `:set` commands that turn `previous` into these settings.
    pub fn diff_arguments(&self, previous: &Self) -> Vec<String> {
        let format_argument = |name| match (name, &self.default) {
            ("default", Some(integer)) => format!("{name} {integer}"),
            ("trace-steps", _) => format!("{name} {}", self.trace_steps),
            _ => format!("{name} {}", self.format_value(name)),
        };
        self.list_differences(previous).map(format_argument).collect()
    }

    /// Returns the names of the settings whose value differs from that in `other`.
    pub fn list_differences(&self, other: &Self) -> impl Iterator<Item = &'static str> + use<> {
        let is_different = [
            self.notation != other.notation,
            self.trace_steps != other.trace_steps,
            self.default != other.default,
            self.keymap != other.keymap,
        ];
        SETTING_NAMES
            .into_iter()
            .zip(is_different)
            .filter_map(|(name, differs)| differs.then_some(name))
    }

    /// Formats the line that `:set` shows for the setting `name`.
    pub fn format_line(&self, name: &str) -> String {
        format!("{name}: {}", self.format_value(name))
    }

    pub fn format_value(&self, name: &str) -> String {
        match name {
            "notation" if self.notation == Notation::Book => "book".into(),
            "notation" => "course".into(),
            "trace-steps" => format_number(self.trace_steps),
            "default" => self.default.as_ref().map_or("none".into(), value::format_inline_value),
            _ if self.keymap == Keymap::Vi => "vi".into(),
            _ => "emacs".into(),
        }
    }
}

/// Parses `text` as one PFL integer literal.
pub fn parse_integer(text: &str) -> Option<dashu_int::IBig> {
    let program = parse_core_program(text).ok().filter(|program| program.items.is_empty())?;
    let ExprKind::Integer(literal) = program[program.final_expression?].kind else { return None };
    literal.parse_value(text).ok()
}
