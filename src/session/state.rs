//! The user's state: variables, stack, active rules and settings. It is undone, stored, resumed
//! and linked as one value.

use std::rc::Rc;

use super::active_rules::ActiveRules;
use super::command_table::{CommandId, find_command, strip_terminator};
use super::settings::Settings;
use super::{Failure, NullFileSystem};
use crate::render::machine::state;
use crate::render::{Report, Severity, quote_text};
use crate::syntax::input::InputKind;
use crate::vm::Machine;

/// A clone shares its data with the original.
#[derive(Clone, Default)]
pub struct UserState {
    pub machine: Rc<Machine>,
    pub environment: Rc<Environment>,
}

/// The part of the user's state that determines how an input is parsed, run and shown.
#[derive(Clone, Default, PartialEq)]
pub struct Environment {
    pub rules: ActiveRules,
    pub settings: Settings,
}

impl UserState {
    pub fn new(machine: Machine, environment: Environment) -> Self {
        Self { machine: Rc::new(machine), environment: Rc::new(environment) }
    }

    /// Builds a state from what was stored of it: `machine`, and the result of
    /// `Environment::to_inputs`. An input that fails is skipped, and its failure is returned.
    pub fn restore(machine: Machine, environment_inputs: &[String]) -> (Self, Vec<Failure>) {
        let mut environment = Environment::default();
        let inputs = environment_inputs.iter();
        let failures = inputs.filter_map(|input| environment.apply_input(input).err()).collect();
        (Self::new(machine, environment), failures)
    }

    /// Builds the notes that describe a resumed state.
    pub fn build_resume_notes(&self) -> Vec<Report<'static>> {
        let Environment { rules, settings } = &*self.environment;
        let file_names: Vec<_> = rules.files().iter().map(|file| quote_text(&file.name)).collect();
        let setting_names = settings.list_differences(&Settings::default());
        let format_setting = |name| format!("{name} {}", settings.format_value(name));
        let setting_texts: Vec<_> = setting_names.map(format_setting).collect();
        let mut notes = vec![format!("resumed {}", state::format_machine_size(&self.machine))];
        if !file_names.is_empty() {
            notes.push(format!("in use again: {}", file_names.join(", ")));
        }
        if !setting_texts.is_empty() {
            notes.push(format!("settings: {}", setting_texts.join(", ")));
        }
        notes.into_iter().map(|note| Report::new(Severity::Note, note)).collect()
    }
}

impl From<Machine> for UserState {
    fn from(machine: Machine) -> Self {
        Self::new(machine, Environment::default())
    }
}

impl Environment {
    /// Returns the inputs that turn the default environment into this one. They read no file.
    pub fn to_inputs(&self) -> Vec<String> {
        self.diff_inputs(&Self::default())
    }

    /// Returns the inputs that turn `previous` into this environment. They read no file.
    pub fn diff_inputs(&self, previous: &Self) -> Vec<String> {
        let arguments = self.settings.diff_arguments(&previous.settings);
        let setting_inputs = arguments.iter().map(|argument| format!(":set {argument}"));
        self.rules.diff_inputs(&previous.rules).into_iter().chain(setting_inputs).collect()
    }

    /// Applies the effect of `input` on the rules and the settings, without running it.
    pub fn apply_input(&mut self, input: &str) -> Result<(), Failure> {
        match InputKind::from_text(input) {
            InputKind::Command { word, argument }
                if find_command(word).is_some_and(|command| command.id == CommandId::Set) =>
            {
                self.settings.apply_argument(strip_terminator(argument))
            }
            _ => self.rules.apply_input(input, &NullFileSystem),
        }
    }
}
