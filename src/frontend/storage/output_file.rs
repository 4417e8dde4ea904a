//! The output file of `-o`. Results go to a temporary file first, so the target is written
//! completely or not at all.

use std::fs::{self, File};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use same_file::Handle;

use super::{UserFileKind, write_user_file};
use crate::session::FileError;

pub struct OutputFile {
    path: PathBuf,
    temporary_file: File,
}

impl OutputFile {
    /// Fails if the parent directory of `path` is missing, so that this is reported before a long
    /// run.
    pub fn new(path: &Path) -> Result<Self, FileError> {
        let directory = path.parent().filter(|directory| !directory.as_os_str().is_empty());
        match directory {
            _ if path.is_dir() => Err(FileError::IsDirectory),
            Some(directory) if !directory.is_dir() => Err(FileError::DirectoryNotFound),
            _ => Ok(Self { path: path.into(), temporary_file: tempfile::tempfile()? }),
        }
    }

    /// Whether `source` (standard input for `-`) is the output file, under any name.
    pub fn is_same_file(&self, source: &Path) -> bool {
        let open = |path: &Path| path.is_file().then(|| Handle::from_path(path).ok()).flatten();
        let source = if source == "-" { Handle::stdin().ok() } else { open(source) };
        source.is_some() && source == open(&self.path)
    }

    pub fn clone_writer(&self) -> io::Result<File> {
        self.temporary_file.try_clone()
    }

    pub fn is_empty(&self) -> bool {
        self.temporary_file.metadata().is_ok_and(|metadata| metadata.len() == 0)
    }

    /// Writes the collected results to the target. Returns the path of the backup, if one was made.
    pub fn persist(mut self) -> Result<Option<PathBuf>, FileError> {
        self.temporary_file.rewind()?;
        // A device or a pipe cannot be replaced by a rename.
        if fs::metadata(&self.path).is_ok_and(|metadata| !metadata.is_file()) {
            io::copy(&mut self.temporary_file, &mut File::options().write(true).open(&self.path)?)?;
            return Ok(None);
        }
        write_user_file(&self.path, self.temporary_file, UserFileKind::Output)
    }
}
