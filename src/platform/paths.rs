//! Expands and resolves paths, and locates the data directory.

use std::path::{Path, PathBuf};
use std::{fs, io};

/// The same limit as Linux has.
const MAX_SYMLINKS: usize = 40;

/// Returns the directory for the history and the journals: `PFL_HOME`, or the platform's data
/// directory.
pub fn get_data_directory() -> Option<PathBuf> {
    match std::env::var_os("PFL_HOME").filter(|directory| !directory.is_empty()) {
        Some(directory) => Some(directory.into()),
        None => Some(directories::ProjectDirs::from("", "", "pfl")?.data_local_dir().into()),
    }
}

/// Expands `input_path` as a shell would. `~` is the home directory. A backslash before a space
/// or a bracket, as inserted by dragging a file onto a terminal, is removed unless the literal
/// path exists.
pub fn expand_path(input_path: &str) -> PathBuf {
    let is_literal = std::path::is_separator('\\')
        || !input_path.contains('\\')
        || Path::new(input_path).exists();
    let input_path = if is_literal { input_path.into() } else { unescape_path(input_path) };
    match (Path::new(&input_path).strip_prefix("~"), directories::BaseDirs::new()) {
        (Ok(relative_path), Some(base_directories)) => {
            base_directories.home_dir().join(relative_path)
        }
        _ => input_path.into(),
    }
}

fn unescape_path(input_path: &str) -> String {
    let mut characters = input_path.chars().peekable();
    std::iter::from_fn(|| match characters.next()? {
        '\\' => characters.next_if(|next| !next.is_alphanumeric()).or(Some('\\')),
        other => Some(other),
    })
    .collect()
}

/// Falls back to `path`, since some network drives cannot canonicalize. At worst this causes an
/// extra backup.
pub fn get_canonical_path(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.into())
}

/// Follows the symbolic links at `path`. The final target need not exist.
pub fn resolve_symlinks(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_SYMLINKS {
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        path = path.parent().unwrap_or(&path).join(target);
    }
    Err(io::Error::other("its symbolic links form a cycle"))
}
