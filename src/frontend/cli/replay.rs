//! `pfl replay`.

use std::path::{Path, PathBuf};

use super::{App, CliResult, CliStatus, build_usage_error, format_path, read_path};
use crate::base::diff::format_unified_hunks;
use crate::base::limits::MAX_INPUT_BYTES;
use crate::frontend::repl::Console;
use crate::frontend::storage::{
    DiskFiles, DryRunFiles, UserFileKind, history, update_transcript_text, write_user_file,
};
use crate::render::{Report, Sink, Style, expand_tabs};
use crate::semantics::{Language, RulesFile};
use crate::session::transcript::{Transcript, has_prompt};
use crate::session::{Failure, FileFormat, FileSystem, Host, OutputAbort, OutputStream};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ReplayMode {
    Play,
    Check,
    Update,
}

impl ReplayMode {
    pub fn from_flags(check: bool, update: bool) -> Self {
        match (check, update) {
            (true, _) => Self::Check,
            (_, true) => Self::Update,
            _ => Self::Play,
        }
    }
}

/// A `Host` that matches a transcript: one output stream, with the standard width.
struct ReplayHost<'a>(&'a mut Console);

impl Host for ReplayHost<'_> {
    fn get_sink(&mut self, _: OutputStream) -> &mut dyn Sink {
        self.0.result_sink()
    }

    fn files(&self) -> &dyn FileSystem {
        self.0.files()
    }

    fn check_output(&self) -> Result<(), OutputAbort> {
        self.0.check_output()
    }

    fn on_run_start(&mut self) {
        self.0.on_run_start();
    }
}

/// A file to replay.
struct ReplayFile<'a> {
    path: &'a Path,
    text: String,
    transcript: Transcript,
}

impl<'a> ReplayFile<'a> {
    fn load(path: &'a Path, mode: ReplayMode, language: &Language) -> Result<Self, Failure> {
        let (name, text) = (format_path(path), read_path(path)?);
        if mode == ReplayMode::Update {
            check_updatable(path, &text)?;
        }
        let to_failure = |error| Failure::from_file_error(&name, error);
        let transcript = if FileFormat::History.check_header(&text).map_err(to_failure)? {
            let entries = history::parse_entries(&text).map_err(to_failure)?;
            Transcript::from_history(entries).with_language(language)
        } else {
            Transcript::parse_with_language(&text, &DiskFiles, language).map_err(to_failure)?
        };
        Ok(Self { path, text, transcript })
    }

    /// Writes the output of `replayed` to the file, and returns the path of the backup, if any.
    fn write_updated(&self, replayed: &Transcript) -> Result<Option<PathBuf>, Failure> {
        let name = format_path(self.path);
        let text = update_transcript_text(&self.text, &self.transcript, replayed);
        if text.len() > MAX_INPUT_BYTES {
            return Err(Failure::OutputTooLong(format!("{name}, with its new output,")));
        }
        if read_path(self.path)? != self.text {
            let message = format!("{name} changed during the replay, so it was left alone");
            return Err(Failure::usage_error(message, "run the command again"));
        }
        write_user_file(self.path, text.as_bytes(), UserFileKind::Session)
            .map_err(|error| Failure::from_file_error(&name, error))
    }
}

/// Fails unless `--update` may rewrite the file `path`, whose contents are `text`.
fn check_updatable(path: &Path, text: &str) -> Result<(), Failure> {
    let name = format_path(path);
    let is_headerless_rules =
        RulesFile::is_rules_file(&name, text) && !text.lines().any(has_prompt);
    for format in [FileFormat::History, FileFormat::Machine, FileFormat::Journal, FileFormat::Rules]
    {
        let has_header =
            format.check_header(text).map_err(|error| Failure::from_file_error(&name, error))?;
        if has_header || format == FileFormat::Rules && is_headerless_rules {
            let message =
                format!("{name}: `--update` cannot rewrite a {} file", format.header_name());
            return Err(Failure::usage_error(message, "it takes transcripts and lists of inputs"));
        }
    }
    if path == "-" {
        return Err(build_usage_error("`--update` cannot rewrite standard input"));
    }
    if let Some(line) = find_markdown_line(path, text) {
        let message = format!("{name}:{line}: this is Markdown, so it was left alone");
        return Err(Failure::usage_error(message, "keep the transcript in a file of its own"));
    }
    Ok(())
}

/// Returns the one-based number of the line that identifies the file as Markdown, if it is
/// Markdown.
fn find_markdown_line(path: &Path, text: &str) -> Option<usize> {
    let has_extension =
        |extension| path.extension().is_some_and(|actual| actual.eq_ignore_ascii_case(extension));
    let fence = text.lines().position(|line| line.starts_with("```") || line.starts_with("~~~"));
    match fence {
        Some(index) => Some(index + 1),
        None => ["md", "markdown"].into_iter().any(has_extension).then_some(1),
    }
}

impl App {
    /// Loads all files before replaying any, so that an invalid path fails immediately.
    pub(super) fn run_replay(&mut self, paths: &[PathBuf], mode: ReplayMode) -> CliResult {
        let replay_files: Vec<_> = paths
            .iter()
            .map(|path| ReplayFile::load(path, mode, &self.language))
            .collect::<Result<_, _>>()?;
        self.install_interrupt_handler();
        let mut status = CliStatus::Success;
        for replay_file in replay_files {
            if mode == ReplayMode::Play {
                self.console.begin_dry_run();
                replay_file.transcript.play_on_host(
                    &mut ReplayHost(&mut self.console),
                    self.engine,
                    &self.cancellation,
                )?;
                self.console.end_dry_run("a replay");
                continue;
            }
            let files = DryRunFiles::new(DiskFiles);
            let replayed =
                replay_file.transcript.rerun_inputs(&files, self.engine, &self.cancellation)?;
            let (old, new) = (replay_file.transcript.to_string(), replayed.to_string());
            let name = format_path(replay_file.path);
            if old == new {
                self.console.result_sink().write_line(Style::Plain, &format!("{name}: up to date"));
            } else if mode == ReplayMode::Update {
                let backup = replay_file.write_updated(&replayed)?;
                self.print_diff(&name, &old, &new);
                let message = match backup {
                    Some(backup) => {
                        format!("{name}: updated; the old file is {}", format_path(&backup))
                    }
                    None => format!("{name}: updated"),
                };
                self.console.result_sink().write_line(Style::Plain, &message);
            } else {
                self.print_diff(&name, &old, &new);
                let report = Report::error(format!("{name}: the output differs"));
                self.console.emit_diagnostic(
                    report.with_hint("if the new output is right, `--update` rewrites the file"),
                );
                status = CliStatus::ProgramError;
            }
        }
        Ok(status)
    }

    fn print_diff(&mut self, name: &str, old: &str, new: &str) {
        let header = [format!("--- {name}"), "+++ the output now".to_owned()];
        for line in header.iter().chain(&format_unified_hunks(old, new)) {
            let style = match line.chars().next() {
                Some('-') => Style::Error,
                Some('+') => Style::Literal,
                _ => Style::Plain,
            };
            self.console.result_sink().write_line(style, &expand_tabs(line));
        }
    }
}
