//! The `FileSystem` implementation for the real file system.

use std::fs;

use super::file_reader::{has_format, read_file};
use super::user_file::{UserFileKind, write_user_file};
use crate::platform::paths::expand_path;
use crate::session::{FileError, FileFormat, FileSystem};

pub struct DiskFiles;

impl FileSystem for DiskFiles {
    fn read_file(&self, path: &str) -> Result<String, FileError> {
        read_file(&expand_path(path))
    }

    fn write_file(
        &self,
        path: &str,
        format: FileFormat,
        contents: &str,
    ) -> Result<Option<String>, FileError> {
        let path = expand_path(path);
        match fs::metadata(&path) {
            Ok(metadata) if metadata.is_dir() => return Err(FileError::IsDirectory),
            Ok(metadata) if !metadata.is_file() || !has_format(&path, format)? => {
                return Err(FileError::ForeignFormat(format));
            }
            _ => {}
        }
        let backup = write_user_file(&path, contents.as_bytes(), UserFileKind::Session)?;
        Ok(backup.map(|backup| backup.to_string_lossy().into()))
    }

    fn list_directory(&self, directory: &str) -> Vec<String> {
        let entries = fs::read_dir(expand_path(if directory.is_empty() { "." } else { directory }));
        let names = entries.into_iter().flatten().flatten().filter_map(|entry| {
            let suffix = if entry.path().is_dir() { std::path::MAIN_SEPARATOR_STR } else { "" };
            Some(entry.file_name().into_string().ok()? + suffix)
        });
        names.collect()
    }
}
