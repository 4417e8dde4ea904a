//! PFL, a small imperative teaching language, on a stack machine whose state survives between
//! inputs.
//!
//! A [`Session`] takes what a person would type at the `pfl` prompt, meta-commands included.
//!
//! ```
//! use pfl::{ErrorKind, Session};
//!
//! let mut session = Session::new();
//! assert_eq!(session.feed("x := 6; y := x * 7;")?, "x = 6\ny = 42\n");
//! assert_eq!(session.variable("y").and_then(|y| y.as_i64()), Some(42));
//!
//! // An input is all or nothing.
//! let error = session.feed("x := 0; y := z;").unwrap_err();
//! assert_eq!(error.kind(), ErrorKind::RunTime);
//! assert_eq!(session.feed(":machine")?, "(\"\",\"x=6,y=42\")\n");
//! # Ok::<(), pfl::Error>(())
//! ```

// The page leaves out the command line, and so uses only part of the rest.
#![cfg_attr(target_family = "wasm", allow(dead_code, unused_imports))]

// `docs/architecture.md` describes these modules, and the order in which they may import one another.
mod base;
mod compiler;
mod diagnostic;
mod embed;
mod features;
mod frontend;
mod ide;
mod misconception;
mod platform;
mod render;
mod semantics;
mod session;
mod solver;
mod symbolic;
mod syntax;
mod vm;

#[cfg(any(test, feature = "fuzzing"))]
#[doc(hidden)]
pub mod invariants;

#[cfg(test)]
mod testing;

pub use embed::{Error, ErrorKind, Session, Value};

/// Runs the `pfl` command with this process's arguments and standard streams.
#[cfg(not(target_family = "wasm"))]
pub fn run_command_line() -> std::process::ExitCode {
    if !cfg!(windows) {
        return frontend::cli::main();
    }
    let builder = std::thread::Builder::new().stack_size(base::limits::THREAD_STACK_BYTES);
    let thread = builder.spawn(frontend::cli::main).expect("the process can start one thread");
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
