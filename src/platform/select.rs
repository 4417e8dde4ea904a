//! Waits until a file descriptor is readable or writable. It uses `select`, because `poll` does not
//! work on `/dev/tty` on macOS.

use std::io;
use std::os::fd::{AsRawFd, BorrowedFd};
use std::time::Duration;

use nix::errno::Errno;
use nix::sys::select::{FD_SETSIZE, FdSet, select};
use nix::sys::time::{TimeVal, TimeValLike};

#[derive(Clone, Copy)]
pub enum Interest {
    Read,
    Write,
}

/// Returns the index of the first ready entry of `descriptors`, or `None` if `timeout` expires.
pub fn wait_for_ready(
    descriptors: &[(BorrowedFd, Interest)],
    timeout: Option<Duration>,
) -> io::Result<Option<usize>> {
    if descriptors.iter().any(|(descriptor, _)| descriptor.as_raw_fd() as usize >= FD_SETSIZE) {
        return Err(Errno::EMFILE.into());
    }
    loop {
        let mut sets = [FdSet::new(), FdSet::new()];
        descriptors
            .iter()
            .for_each(|&(descriptor, interest)| sets[interest as usize].insert(descriptor));
        let mut timeout =
            timeout.map(|duration| TimeVal::microseconds(duration.as_micros() as i64));
        let [read_set, write_set] = &mut sets;
        match select(None, read_set, write_set, None, &mut timeout) {
            Err(Errno::EINTR) => {}
            Err(error) => return Err(error.into()),
            Ok(_) => {
                return Ok(descriptors.iter().position(|&(descriptor, interest)| {
                    sets[interest as usize].contains(descriptor)
                }));
            }
        }
    }
}
