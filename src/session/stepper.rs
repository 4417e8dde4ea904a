//! The session's state while the debugger is open.

use std::rc::Rc;

use super::CompiledProgram;
use super::last_input::InputStatus;
use crate::features::debugger::{Debugger, DebuggerMotion};
use crate::vm::{Execution, MachineSnapshot};

pub struct DebugSession {
    pub program: CompiledProgram,
    /// If the debugger replays the last input, the outcome of that input.
    pub replayed_outcome: Option<InputStatus>,
    /// The motion that an empty line repeats.
    pub last_motion: DebuggerMotion,
    pub debugger: Debugger,
}

impl DebugSession {
    pub fn new(
        program: CompiledProgram,
        machine: MachineSnapshot,
        replayed_outcome: Option<InputStatus>,
    ) -> Self {
        let debugger = Debugger::new(Rc::clone(&program.source), program.start_execution(machine));
        Self { program, replayed_outcome, last_motion: DebuggerMotion::Forward(1), debugger }
    }

    pub fn execution(&self) -> &Execution {
        self.debugger.execution()
    }

    /// Returns the program's text, if it was just typed and ends in an `if` that an `else` could
    /// extend.
    pub fn get_open_if_source(&self) -> Option<&str> {
        let is_open = self.replayed_outcome.is_none()
            && self.program.source.file.is_none()
            && self.program.ends_in_open_if;
        is_open.then_some(&self.program.source.text)
    }
}
