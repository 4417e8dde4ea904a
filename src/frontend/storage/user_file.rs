//! Writes a user's file atomically, and backs up its previous contents if they may have been edited
//! by hand.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::file_reader::{map_not_found, read_header};
use crate::platform::atomic_write::{FileAccess, create_temporary, sync_file};
use crate::platform::decode::CHUNK_BYTES;
use crate::platform::paths::{get_canonical_path, resolve_symlinks};
use crate::platform::private_files::build_private_open_options;
use crate::session::{FileError, FileFormat};

/// The extensions of files that users edit by hand.
const EDITABLE_EXTENSIONS: [&str; 6] = ["pfl", "rules", "transcript", "toml", "hs", "lhs"];

/// The hash of what this process last wrote to each file, by canonical path.
static WRITTEN_HASHES: Mutex<BTreeMap<PathBuf, u64>> = Mutex::new(BTreeMap::new());

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum UserFileKind {
    /// A saved machine or a transcript. A new file is private, and an old one is editable under
    /// any name.
    Session,
    /// The result of a subcommand. A new file gets the default permissions, and an old one is
    /// editable if its extension or its header says so.
    Output,
}

/// Replaces the contents of `path`, or leaves the file unchanged on an error. Returns the path of
/// the backup, if one was made; the caller must report it.
///
/// An editable file is backed up first, unless it already holds `contents` or still holds what this
/// process last wrote to it. If `path` is a symbolic link, its target is replaced.
pub fn write_user_file(
    path: &Path,
    mut contents: impl Read,
    kind: UserFileKind,
) -> Result<Option<PathBuf>, FileError> {
    let target = resolve_symlinks(path)?;
    let metadata = fs::metadata(&target).ok();
    if metadata.as_ref().is_some_and(|existing| existing.permissions().readonly()) {
        return Err(io::Error::new(ErrorKind::PermissionDenied, "this file is read-only").into());
    }
    let is_private = kind == UserFileKind::Session || metadata.is_some();
    let access = if is_private { FileAccess::OwnerOnly } else { FileAccess::Default };
    let temporary =
        create_temporary(&target, access, &mut |out| io::copy(&mut contents, out).map(drop))
            .map_err(|error| map_not_found(error, FileError::DirectoryNotFound))?;
    let new_hash = hash_file(temporary.path())?;

    let mut written_hashes = WRITTEN_HASHES.lock().unwrap_or_else(PoisonError::into_inner);
    let mut backup = None;
    if metadata.is_some() && (kind == UserFileKind::Session || is_editable(path, &target)?) {
        let old_hash = hash_file(&target).map_err(FileError::Backup)?;
        let written_hash = written_hashes.get(&get_canonical_path(&target));
        if old_hash != new_hash && written_hash != Some(&old_hash) {
            backup = Some(create_backup(path).map_err(FileError::Backup)?);
        }
    }
    if let Err(failure) = temporary.persist(&target) {
        // The file is unchanged, so the backup is not needed.
        let _ = backup.map(fs::remove_file);
        return Err(failure.error.into());
    }
    written_hashes.insert(get_canonical_path(&target), new_hash);
    Ok(backup)
}

/// Whether `target`, to which `path` resolves, is a file that users edit by hand.
fn is_editable(path: &Path, target: &Path) -> Result<bool, FileError> {
    let mut extensions = [path, target].into_iter().filter_map(Path::extension);
    let has_editable_extension = extensions.any(|extension| {
        EDITABLE_EXTENSIONS.iter().any(|editable| extension.eq_ignore_ascii_case(editable))
    });
    Ok(has_editable_extension || FileFormat::has_any_header(&read_header(target)?))
}

/// Copies `path` to the first of `PATH.bak`, `PATH.2.bak`, … that does not exist. An earlier
/// backup may hold the only copy of a line.
fn create_backup(path: &Path) -> io::Result<PathBuf> {
    let mut number = 1;
    loop {
        let extension = if number == 1 { "bak".into() } else { format!("{number}.bak") };
        let backup = path.with_added_extension(extension);
        match build_private_open_options().create_new(true).open(&backup) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => number += 1,
            opened => {
                let mut copy = opened?;
                let copied =
                    File::open(path).and_then(|mut existing| io::copy(&mut existing, &mut copy));
                return match copied.and_then(|_| sync_file(&copy)) {
                    Ok(()) => Ok(backup),
                    Err(error) => fs::remove_file(backup).and(Err(error)),
                };
            }
        }
    }
}

fn hash_file(path: &Path) -> io::Result<u64> {
    let (file, mut hasher, mut chunk) = (File::open(path)?, DefaultHasher::new(), Vec::new());
    while (&file).take(CHUNK_BYTES as u64).read_to_end(&mut chunk)? > 0 {
        hasher.write(&chunk);
        chunk.clear();
    }
    Ok(hasher.finish())
}
