//! The active lesson, and the position in it.

use super::active_practice::QuestionCounter;
use super::active_rules::ActiveRules;
use super::transcript::{Transcript, TranscriptEntry};
use super::{FileFormat, FileSystem};
use crate::syntax::input::LineMode;

pub struct ActiveLesson {
    transcript: Transcript,
    /// The index of the first pending entry.
    next_index: usize,
    /// The number of suspended workspaces while the lesson's workspace is current.
    pub workspace_depth: usize,
    pub is_paused: bool,
    /// In a replay, whether the replayed transcript contains the lesson's inputs. The lesson's
    /// first input decides.
    pub is_driven_by_transcript: Option<bool>,
    /// A separate counter, so that generated questions match the lesson's recorded answers.
    pub next_question: QuestionCounter,
}

impl ActiveLesson {
    pub fn new(mut transcript: Transcript, workspace_depth: usize) -> Self {
        transcript.entries.retain(|entry| entry.input != FileFormat::Transcript.format_header());
        Self {
            transcript,
            next_index: 0,
            workspace_depth,
            is_paused: false,
            is_driven_by_transcript: None,
            next_question: QuestionCounter::FIRST,
        }
    }

    pub fn is_finished(&self) -> bool {
        self.current_entry().is_none()
    }

    /// Returns the next input, unless the lesson is paused or has narration to show first.
    pub fn peek_input(&self) -> Option<String> {
        let entry = self.current_entry().filter(|_| !self.is_paused)?;
        entry.extract_narration().is_none().then(|| entry.input.clone())
    }

    /// Consumes and returns the next entry if it has only comments.
    pub fn take_comment(&mut self) -> Option<TranscriptEntry> {
        let entry =
            self.current_entry().filter(|entry| entry.extract_narration().is_some())?.clone();
        self.next_index += 1;
        Some(entry)
    }

    /// Advances by one entry, and unpauses the lesson.
    pub fn skip_entry(&mut self) {
        self.next_index = self.transcript.entries.len().min(self.next_index + 1);
        self.is_paused = false;
    }

    /// Applies `Transcript::resplit_from` to the pending entries.
    pub fn resplit_remaining(
        &mut self,
        files: &dyn FileSystem,
        rules: &ActiveRules,
        line_mode: LineMode,
    ) {
        self.transcript.resplit_from(self.next_index, files, rules, line_mode);
    }

    fn current_entry(&self) -> Option<&TranscriptEntry> {
        self.transcript.entries.get(self.next_index)
    }
}
