//! Connects `features::derivation` to the session's compiled programs and failures.

use std::rc::Rc;

use crate::features::derivation::{DerivationError, DerivationInput};
use crate::semantics::Language;
use crate::session::{CompiledProgram, Failure};
use crate::vm::Execution;

impl CompiledProgram {
    /// `execution` is this program's bytecode at its start.
    pub fn to_derivation_input<'a>(
        &self,
        language: &'a Language,
        execution: Execution,
    ) -> DerivationInput<'a> {
        DerivationInput {
            source: Rc::clone(&self.source),
            language,
            execution,
            has_code: self.has_code,
        }
    }
}

impl From<DerivationError> for Failure {
    fn from(error: DerivationError) -> Self {
        match error {
            DerivationError::Diagnosed(source, diagnostic) => {
                Self::from_diagnostic(&source, *diagnostic)
            }
            DerivationError::Halted { source, execution, reason, notes } => {
                Self::from_halt_with_notes(&source, *execution, reason, notes)
            }
            DerivationError::Interrupted => Self::from_interrupted_search(),
        }
    }
}
