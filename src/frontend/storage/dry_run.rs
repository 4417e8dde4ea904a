//! A `FileSystem` overlay that reads from the disk and writes to memory.

use std::cell::RefCell;
use std::collections::HashMap;

use crate::session::{FileError, FileFormat, FileSystem};

/// Keeps written files in memory, so that a replay cannot overwrite a newer file, and an untrusted
/// transcript cannot write anywhere.
pub struct DryRunFiles<F> {
    inner: F,
    written: RefCell<HashMap<String, String>>,
}

impl<F> DryRunFiles<F> {
    pub fn new(inner: F) -> Self {
        Self { inner, written: RefCell::default() }
    }

    pub fn has_written(&self) -> bool {
        !self.written.borrow().is_empty()
    }
}

impl<F: FileSystem> FileSystem for DryRunFiles<F> {
    fn read_file(&self, path: &str) -> Result<String, FileError> {
        self.written.borrow().get(path).cloned().map_or_else(|| self.inner.read_file(path), Ok)
    }

    fn write_file(
        &self,
        path: &str,
        _: FileFormat,
        contents: &str,
    ) -> Result<Option<String>, FileError> {
        self.written.borrow_mut().insert(path.into(), contents.into());
        Ok(None)
    }
}
