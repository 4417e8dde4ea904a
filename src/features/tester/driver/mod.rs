//! Drivers that run test cases on an external implementation, which may hang, crash or print
//! without limit.

mod command;
mod constructors;
mod ghci;
mod load_failure;
mod protocol;

pub use command::CommandDriver;
pub use ghci::GhciDriver;
pub use protocol::{ERROR_TEXT, Implementation, RawResponse, TesterError};
