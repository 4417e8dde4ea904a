//! Replaces a file atomically: writes a temporary file, syncs it, and renames it to the target.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;

use tempfile::NamedTempFile;

/// Writes the contents of a file.
pub type WriteContentsFn<'a> = &'a mut dyn FnMut(&mut dyn Write) -> io::Result<()>;

/// The permissions of a new file on Unix.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FileAccess {
    OwnerOnly,
    /// As the umask allows.
    Default,
}

/// Replaces `path` atomically with the output of `write`. A new file is accessible only to its
/// owner.
pub fn write_atomically(path: &Path, write: WriteContentsFn) -> io::Result<File> {
    Ok(create_temporary(path, FileAccess::OwnerOnly, write)?.persist(path)?)
}

/// Returns a synced temporary file with the output of `write`, ready to be renamed to `path`. It
/// gets the permissions of `path` if that exists, and otherwise those of `access`.
pub fn create_temporary(
    path: &Path,
    access: FileAccess,
    write: WriteContentsFn,
) -> io::Result<NamedTempFile> {
    #[cfg_attr(not(unix), expect(unused_mut, reason = "only Unix has permission bits"))]
    let mut builder = tempfile::Builder::new();
    if access == FileAccess::Default {
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    }
    let directory = path.parent().filter(|directory| !directory.as_os_str().is_empty());
    // The error from `tempfile` names the temporary file, which would confuse the user.
    let temporary = builder
        .tempfile_in(directory.unwrap_or(Path::new(".")))
        .map_err(|error| io::Error::from(error.kind()))?;
    let mut writer = BufWriter::new(temporary.as_file());
    write(&mut writer)?;
    sync_file(writer.into_inner().map_err(io::IntoInnerError::into_error)?)?;
    if let Ok(metadata) = fs::metadata(path) {
        // A network share may reject this, and then sets the permissions itself.
        let _ = temporary.as_file().set_permissions(metadata.permissions());
    }
    Ok(temporary)
}

/// Flushes `file` to the disk, if its file system supports that.
pub fn sync_file(file: &File) -> io::Result<()> {
    file.sync_all().or_else(|error| if is_data_loss(&error) { Err(error) } else { Ok(()) })
}

/// Whether a sync `error` means that data was not written. Other errors mean only that the file
/// system does not support syncing, as with some network shares.
fn is_data_loss(error: &io::Error) -> bool {
    const EIO: i32 = 5;
    let kinds = [ErrorKind::StorageFull, ErrorKind::QuotaExceeded, ErrorKind::FileTooLarge];
    kinds.contains(&error.kind()) || cfg!(unix) && error.raw_os_error() == Some(EIO)
}
