//! The errors that an instruction can raise.

/// Why an instruction cannot execute. The configuration is left unchanged, so the execution still
/// has the failing instruction and its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RuntimeError {
    /// The stack holds too few values, or values of the wrong type.
    InvalidOperands,
    UnsetVariable,
    StackOverflow,
    IntegerTooLarge,
    HeapLimitExceeded,
}

impl RuntimeError {
    pub fn is_limit(self) -> bool {
        !matches!(self, Self::InvalidOperands | Self::UnsetVariable)
    }
}
