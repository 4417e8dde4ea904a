//! The debugger, which the user docs call the stepper: it runs a program one instruction at a
//! time, forwards and backwards.

mod breakpoints;
mod controller;
pub mod render;

pub use breakpoints::{Breakpoint, BreakpointEntry, Breakpoints};
pub use controller::{Debugger, DebuggerMotion};

#[cfg(test)]
mod tests;
