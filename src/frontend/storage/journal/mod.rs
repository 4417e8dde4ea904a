//! Stores the user's state for `--resume` in a *journal*: a file with a snapshot of the state,
//! followed by one delta per input. Each session that changes its state writes its own journal.

mod records;

use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

#[cfg(any(test, target_family = "wasm"))]
pub use records::RecoveredJournal;
pub use records::{JournalWriter, read_journal};

use super::file_reader::{has_format, read_file};
use crate::base::limits::MIB;
use crate::platform::atomic_write::write_atomically;
use crate::platform::private_files::create_private_directory;
use crate::session::transcript::Transcript;
use crate::session::{FileError, FileFormat, UserState};
use crate::vm::{Machine, StateDelta};

pub const DAMAGED_MESSAGE: &str =
    "a stored machine is torn or damaged; only what is whole was resumed";

const EXTENSION: &str = "journal";

/// The transcript that holds the active rules for a journal of format 1.
const FORMAT_1_RULES_FILE: &str = "in-use";

/// The number of journals to keep. Older ones are deleted.
const MAX_JOURNALS: usize = 10;

/// A journal is compacted when it exceeds twice the size of its snapshot by this many bytes.
const COMPACTION_MARGIN_BYTES: u64 = MIB as u64;

pub struct Journal {
    path: PathBuf,
    open_journal: Option<OpenJournal>,
}

struct OpenJournal {
    file: File,
    writer: JournalWriter,
    compaction_threshold: u64,
}

/// The state that `--resume` loaded.
#[derive(Default)]
pub struct ResumedState {
    pub machine: Option<Machine>,
    /// The inputs that rebuild the rules and settings.
    pub environment_inputs: Vec<String>,
    /// The ID of the session that wrote the journal, or 0 if its name has none.
    pub session_id: u32,
    /// The paths of copies of the corrupt journals, newest first.
    pub damaged_paths: Vec<PathBuf>,
}

/// A stored file that could not be read.
#[derive(Debug)]
pub struct ResumeError {
    pub path: PathBuf,
    pub error: FileError,
}

impl Journal {
    /// Creates no file until the first `store_state`.
    pub fn new(data_directory: &Path, session_id: u32) -> Self {
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
        let name = format!("{now}-{session_id:08x}.{EXTENSION}");
        Self { path: get_journal_directory(data_directory).join(name), open_journal: None }
    }

    /// Stores `state`. Its machine differs from the last one stored only in what `inverse_deltas`
    /// change.
    pub fn store_state(
        &mut self,
        state: &UserState,
        inverse_deltas: &[&StateDelta],
    ) -> io::Result<()> {
        // After a failed write the file may end in a partial record, so it is rewritten.
        let Some(mut open_journal) = self.open_journal.take() else {
            return self.write_snapshot(state);
        };
        // Newer sessions may have deleted the file while this session was idle.
        if !self.path.exists()
            || open_journal.file.stream_position()? > open_journal.compaction_threshold
        {
            drop(open_journal);
            return self.write_snapshot(state);
        }
        let mut out = BufWriter::new(&open_journal.file);
        open_journal.writer.write_delta(&mut out, state, inverse_deltas)?;
        out.flush()?;
        drop(out);
        update_modified_time(&open_journal.file);
        self.open_journal = Some(open_journal);
        Ok(())
    }

    /// Replaces the journal with a snapshot of `state`, and deletes old journals.
    fn write_snapshot(&mut self, state: &UserState) -> io::Result<()> {
        let directory = self.path.parent().unwrap_or(&self.path);
        create_private_directory(directory)?;
        let mut writer = JournalWriter::default();
        let mut file = write_atomically(&self.path, &mut |out| writer.write_snapshot(out, state))?;
        update_modified_time(&file);
        let compaction_threshold = 2 * file.stream_position()? + COMPACTION_MARGIN_BYTES;
        self.open_journal = Some(OpenJournal { file, writer, compaction_threshold });
        for old_path in list_journals_newest_first(directory).into_iter().skip(MAX_JOURNALS) {
            if has_format(&old_path, FileFormat::Journal).unwrap_or(false) {
                // Another session may be deleting it concurrently.
                let _ = fs::remove_file(old_path);
            }
        }
        Ok(())
    }
}

/// Loads the most recently modified journal. A journal with no intact record is skipped.
pub fn load_latest_state(data_directory: &Path) -> Result<ResumedState, ResumeError> {
    let mut resumed = ResumedState::default();
    for path in list_journals_newest_first(&get_journal_directory(data_directory)) {
        let opened = File::open(&path).map_err(FileError::Io);
        let recovered = opened.and_then(|file| read_journal(BufReader::new(file)));
        let recovered = recovered.map_err(|error| ResumeError { path: path.clone(), error })?;
        resumed.session_id = parse_session_id(&path).unwrap_or_default();
        if !recovered.is_intact {
            // Only `.journal` files are pruned, so this copy is permanent.
            let copy = path.with_extension("damaged");
            resumed.damaged_paths.push(if fs::copy(&path, &copy).is_ok() { copy } else { path });
        }
        resumed.machine = recovered.machine;
        if let Some(inputs) = recovered.environment_inputs {
            return Ok(ResumedState { environment_inputs: inputs, ..resumed });
        }
        if resumed.machine.is_some() {
            break;
        }
    }
    let path = data_directory.join(FORMAT_1_RULES_FILE);
    let inputs = match read_file(&path) {
        Err(FileError::NotFound) => Ok(Vec::new()),
        text => text.and_then(|text| migrate_rules(&text)),
    };
    Ok(ResumedState {
        environment_inputs: inputs.map_err(|error| ResumeError { path, error })?,
        ..resumed
    })
}

/// Returns the environment inputs for a journal of format 1, given the `transcript` of its rules.
pub fn migrate_rules(transcript: &str) -> Result<Vec<String>, FileError> {
    Ok(Transcript::parse(transcript)?.entries.into_iter().map(|entry| entry.input).collect())
}

fn parse_session_id(path: &Path) -> Option<u32> {
    let (_, digits) = path.file_stem()?.to_str()?.split_once('-')?;
    u32::from_str_radix(digits, 16).ok()
}

/// Sets a precise modification time, since the file system's own is too coarse to order two
/// sessions. On failure, the file system's time is used.
fn update_modified_time(file: &File) {
    let _ = file.set_modified(SystemTime::now());
}

fn get_journal_directory(data_directory: &Path) -> PathBuf {
    data_directory.join("machines")
}

fn list_journals_newest_first(directory: &Path) -> Vec<PathBuf> {
    let mut journals: Vec<_> = (fs::read_dir(directory).into_iter().flatten().flatten())
        .map(|entry| (entry.metadata().and_then(|metadata| metadata.modified()).ok(), entry.path()))
        .filter(|(_, path)| path.extension().is_some_and(|extension| extension == EXTENSION))
        .collect();
    journals.sort_unstable();
    journals.into_iter().rev().map(|(_, path)| path).collect()
}
