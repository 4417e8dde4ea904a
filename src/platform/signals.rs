//! Turns signals into cancellation.

use crate::base::cancellation::CancellationToken;

/// Makes Ctrl-C set `cancellation`. If the handler cannot be installed, Ctrl-C still terminates
/// the process.
pub fn cancel_on_interrupt(cancellation: CancellationToken) {
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGINT, cancellation.flag().clone());
    #[cfg(windows)]
    let _ = ctrlc::set_handler(move || cancellation.cancel());
}
