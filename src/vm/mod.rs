//! The stack machine. `interpreter.rs` defines its instructions, and `jit` speeds up hot loops.
//!
//! A [`Machine`] is the stack and state that outlive an input. An [`Execution`] runs [`Bytecode`]
//! on top of one without modifying it, and yields a [`StateDelta`]. Dropping the execution rolls it
//! back.

mod arithmetic;
mod bytecode;
mod checkpoint;
mod driver;
mod effect;
mod error;
mod execution;
mod interpreter;
mod jit;
mod machine;
mod snapshot;
mod timeline;
mod trace;
mod value;

pub use bytecode::{
    Address, Bytecode, BytecodeBuilder, BytecodeSlice, DecodedInstruction, Op, SourceMapEntry,
    SourceMapKind,
};
pub use driver::HaltReason;
pub use effect::StepEffect;
pub use error::RuntimeError;
pub use execution::Execution;
#[cfg(any(test, feature = "fuzzing"))]
pub use jit::TierFractions;
pub use jit::{ExecutionEngine, TierManager};
pub use machine::{Machine, StateDelta};
pub use snapshot::MachineSnapshot;
pub use timeline::Timeline;
pub use trace::{Trace, TraceOutcome};
pub use value::{Name, Value};

#[cfg(test)]
mod tests;
