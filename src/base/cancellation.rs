//! Cooperative cancellation, as by Ctrl-C.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A shared flag that any thread can set to cancel the running computation.
#[derive(Clone, Debug, Default)]
pub struct CancellationToken {
    flag: Arc<AtomicBool>,
    /// Called at every check, on platforms where no other thread can set the flag. A result of
    /// `true` cancels.
    poll: Option<fn() -> bool>,
}

impl CancellationToken {
    #[cfg(target_family = "wasm")]
    pub fn polled(poll: fn() -> bool) -> Self {
        Self { flag: Arc::default(), poll: Some(poll) }
    }

    pub fn cancel(&self) {
        self.flag.store(true, Ordering::Relaxed);
    }

    #[inline]
    pub fn is_cancelled(&self) -> bool {
        if self.poll.is_some_and(|poll| poll()) {
            self.cancel();
        }
        self.flag.load(Ordering::Relaxed)
    }

    /// The raw flag, which a signal handler sets and native code reads.
    #[cfg(any(unix, feature = "jit"))]
    #[inline]
    pub fn flag(&self) -> &Arc<AtomicBool> {
        &self.flag
    }

    /// Clears the flag and returns its previous value.
    pub fn take_cancellation(&self) -> bool {
        self.flag.swap(false, Ordering::Relaxed)
    }
}
