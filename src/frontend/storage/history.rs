//! The history file: a header, then one entry per line, with newlines and backslashes escaped.
//!
//! Sessions only append, and trimming requires the lock, so concurrent sessions lose no entries. A
//! session that cannot acquire the lock appends anyway, and cancels any trim in progress. Lines are
//! independent, so corruption affects only the entry that contains it.

use std::cell::Cell;
use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use same_file::Handle;

use crate::base::limits::MAX_HISTORY_ENTRIES;
use crate::platform::atomic_write::{FileAccess, create_temporary};
use crate::platform::private_files::{build_private_open_options, create_private_directory};
use crate::session::{FileError, FileFormat, SessionMarker};

/// The file is trimmed only when it exceeds the limit by this many entries, so most startups do not
/// rewrite it.
const TRIM_THRESHOLD_ENTRIES: usize = MAX_HISTORY_ENTRIES / 10;

/// How long to wait for the lock. A session that holds it longer is assumed to be suspended.
const LOCK_TIMEOUT: Duration = Duration::from_millis(150);

pub struct HistoryFile {
    data_directory: PathBuf,
    marker: SessionMarker,
    /// The file's length after this session's last entry. A different length means that another
    /// session has written since.
    length_after_last_write: Cell<Option<u64>>,
    /// Whether the last attempt to lock timed out. If so, the next attempt does not wait.
    has_lock_timed_out: Cell<bool>,
}

impl HistoryFile {
    pub fn new(data_directory: &Path, marker: SessionMarker) -> Self {
        Self {
            data_directory: data_directory.into(),
            marker,
            length_after_last_write: Cell::new(None),
            has_lock_timed_out: Cell::new(false),
        }
    }

    /// Returns the most recent entries, oldest first, and trims the file if it has too many.
    pub fn load_entries(&self) -> Result<Vec<String>, FileError> {
        let bytes = match fs::read(self.get_path()) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
            read => read?,
        };
        let mut loaded = parse_entries(&String::from_utf8_lossy(&bytes))?;
        let excess_count = loaded.len().saturating_sub(MAX_HISTORY_ENTRIES);
        loaded.drain(..excess_count);
        if excess_count > TRIM_THRESHOLD_ENTRIES {
            // On failure the file is unchanged, and the next append reports the warning.
            let _ = self.trim_file(&loaded, bytes.len());
        }
        Ok(loaded)
    }

    /// Replaces the file's entries with `retained`, unless its length differs from
    /// `expected_length`.
    fn trim_file(&self, retained: &[String], expected_length: usize) -> io::Result<()> {
        // Syncing can take longer than `LOCK_TIMEOUT`, so it is done before locking.
        let trimmed = create_temporary(&self.get_path(), FileAccess::OwnerOnly, &mut |out| {
            writeln!(out, "{}", FileFormat::History.format_header())?;
            retained.iter().try_for_each(|entry| writeln!(out, "{}", escape_entry(entry)))
        })?;
        let Some(_lock) = self.acquire_lock()? else { return Ok(()) };
        trimmed.persist(self.get_trimmed_path())?;
        if fs::metadata(self.get_path())?.len() == expected_length as u64 {
            fs::rename(self.get_trimmed_path(), self.get_path())
        } else {
            fs::remove_file(self.get_trimmed_path())
        }
    }

    pub fn append_entry(&self, entry: &str) -> io::Result<()> {
        if let Some(_lock) = self.acquire_lock()? {
            return self.write_entry(entry).map(drop);
        }
        let file = self.write_entry(entry)?;
        // The lock holder may have checked the file's length before this write, so cancel its trim.
        let _ = fs::remove_file(self.get_trimmed_path());
        if Handle::from_file(file)? != Handle::from_path(self.get_path())? {
            self.write_entry(entry)?;
        }
        Ok(())
    }

    fn write_entry(&self, entry: &str) -> io::Result<File> {
        // Reopened for each entry, since another session may have replaced the file.
        let mut file = build_private_open_options().open(self.get_path())?;
        let prefix = match read_last_byte(&mut file)? {
            None => FileFormat::History.format_header() + "\n",
            Some(b'\n') => String::new(),
            Some(_) => "\n".into(),
        };
        let length = file.metadata()?.len();
        let is_last_writer = self.length_after_last_write.take() == Some(length);
        let marker = if is_last_writer { String::new() } else { format!("{}\n", self.marker) };
        let text = format!("{prefix}{marker}{}\n", escape_entry(entry));
        file.write_all(text.as_bytes())?;
        self.length_after_last_write.set(Some(length + text.len() as u64));
        Ok(file)
    }

    /// Returns the path that a trimmed copy has just before it is renamed to the history file.
    fn get_trimmed_path(&self) -> PathBuf {
        self.data_directory.join("history.trimmed")
    }

    fn get_path(&self) -> PathBuf {
        self.data_directory.join("history")
    }

    /// Returns `None` on a timeout, or if locking is unsupported, as on some network file systems.
    fn acquire_lock(&self) -> io::Result<Option<File>> {
        create_private_directory(&self.data_directory)?;
        let (file, start) = (
            build_private_open_options().open(self.data_directory.join("history.lock"))?,
            Instant::now(),
        );
        let mut lock_result = file.try_lock();
        while matches!(lock_result, Err(TryLockError::WouldBlock))
            && !self.has_lock_timed_out.get()
            && start.elapsed() < LOCK_TIMEOUT
        {
            std::thread::sleep(Duration::from_millis(1));
            lock_result = file.try_lock();
        }
        self.has_lock_timed_out.set(lock_result.is_err());
        Ok(lock_result.is_ok().then_some(file))
    }
}

/// Parses the `text` of a history file. Fails if its format version is too new.
pub fn parse_entries(text: &str) -> Result<Vec<String>, FileError> {
    let header_lines = usize::from(FileFormat::History.check_header(text)?);
    Ok(text
        .lines()
        .skip(header_lines)
        .filter(|line| !line.is_empty())
        .map(unescape_entry)
        .collect())
}

fn read_last_byte(file: &mut File) -> io::Result<Option<u8>> {
    if file.metadata()?.len() == 0 {
        return Ok(None);
    }
    let mut last = [0];
    file.seek(SeekFrom::End(-1))?;
    file.read_exact(&mut last)?;
    Ok(Some(last[0]))
}

fn escape_entry(entry: &str) -> String {
    entry.replace('\\', "\\\\").replace('\n', "\\n")
}

fn unescape_entry(line: &str) -> String {
    let parts: Vec<_> = line.split("\\\\").map(|part| part.replace("\\n", "\n")).collect();
    parts.join("\\")
}
