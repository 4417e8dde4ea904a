//! The functions that WebAssembly imports and exports. `web/src/core.ts` is their other side.

#![expect(unsafe_code, reason = "the compiler cannot check imported and exported symbols")]

use std::cell::RefCell;

use super::app::PageApp;
use super::messages::PageEvent;
use crate::base::cancellation::CancellationToken;

#[link(wasm_import_module = "page")]
unsafe extern "C" {
    /// The JavaScript side copies the bytes before it returns.
    safe fn emit(bytes: *const u8, length: usize);
    safe fn is_pause_due() -> bool;
    /// Yields to the event loop, and returns whether Stop was pressed.
    safe fn pause() -> bool;
}

thread_local! {
    /// A request on one line, and then the bytes of any file.
    static REQUEST_BUFFER: RefCell<Vec<u8>> = RefCell::default();
    static APP: RefCell<PageApp> =
        RefCell::new(PageApp::new(send_event, CancellationToken::polled(|| is_pause_due() && pause())));
}

fn send_event(event: PageEvent) {
    let bytes = serde_json::to_vec(&event).unwrap_or_default();
    emit(bytes.as_ptr(), bytes.len());
}

/// Allocates the buffer into which JavaScript writes a request of `length` bytes.
#[unsafe(no_mangle)]
extern "C" fn allocate_request(length: usize) -> *mut u8 {
    REQUEST_BUFFER.set(vec![0; length]);
    REQUEST_BUFFER.with_borrow_mut(|buffer| buffer.as_mut_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn handle_request() {
    let buffer = REQUEST_BUFFER.take();
    let mut parts = buffer.splitn(2, |&byte| byte == b'\n');
    if let Some(Ok(request)) = parts.next().map(serde_json::from_slice) {
        APP.with_borrow_mut(|app| app.handle_request(request, parts.next().unwrap_or_default()));
    }
}
