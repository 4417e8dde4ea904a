//! Suspending, resuming and replacing the workspace of a session.

use super::directive::ReplayDirective;
use super::lesson::ActiveLesson;
use super::settings::Settings;
use super::transcript::Transcript;
use super::undo_log::Persistence;
use super::workspace::Workspace;
use super::{Environment, Session, UserState};
use crate::vm::Machine;

impl Session {
    /// Starts a lesson, and ends any active one.
    pub fn start_lesson(&mut self, transcript: Transcript) {
        self.end_lesson();
        self.push_workspace();
        self.lesson = Some(ActiveLesson::new(transcript, self.suspended_workspaces.len()));
    }

    /// Returns to the workspace in which the lesson was started, if one is playing.
    pub(super) fn end_lesson(&mut self) {
        let Some(lesson) = self.lesson.take() else { return };
        while self.suspended_workspaces.len() >= lesson.workspace_depth {
            self.pop_workspace();
        }
    }

    /// Restarts from `state`, with an empty undo log and no last input. A practice stays open,
    /// since it has its own copy of the state.
    pub fn restart_from(&mut self, state: UserState) {
        self.log.start_segment(&state, &self.workspace.undo_log.state().environment);
        self.replace_workspace(state);
    }

    /// As `restart_from`, without an entry in the record.
    pub(super) fn replace_workspace(&mut self, state: UserState) {
        self.workspace.mode.take_stepper();
        let mode = std::mem::take(&mut self.workspace.mode);
        let persistence = self.workspace.undo_log.persistence();
        self.switch_workspace(Workspace { mode, ..Workspace::new(state, persistence) });
    }

    /// Suspends the current workspace. The new one has an empty machine, no rules, no default and
    /// a copy of the other settings. Its changes are not stored.
    pub(super) fn push_workspace(&mut self) {
        let settings = Settings { default: None, ..self.settings().clone() };
        let environment = Environment { settings, ..Environment::default() };
        let state = UserState::new(Machine::default(), environment);
        let previous = self.switch_workspace(Workspace::new(state, Persistence::Temporary));
        self.suspended_workspaces.push(previous);
        self.log.add_directive(&ReplayDirective::LessonStart);
    }

    /// Drops the current workspace, and resumes the one before it. The workspace of the lesson that
    /// is playing stays until `end_lesson`.
    pub(super) fn pop_workspace(&mut self) {
        let min_depth = self.lesson.as_ref().map_or(0, |lesson| lesson.workspace_depth);
        if self.suspended_workspaces.len() > min_depth
            && let Some(workspace) = self.suspended_workspaces.pop()
        {
            self.switch_workspace(workspace);
            self.log.add_directive(&ReplayDirective::LessonEnd);
        }
    }

    /// Returns the user's state, also during a lesson, if an input has changed it.
    pub(super) fn get_changed_state(&self) -> Option<&UserState> {
        let undo_log = &self.suspended_workspaces.first().unwrap_or(&self.workspace).undo_log;
        undo_log.has_changed().then(|| undo_log.state())
    }

    /// Makes `workspace` the current one, and returns the previous one.
    fn switch_workspace(&mut self, workspace: Workspace) -> Workspace {
        self.open_if = None;
        std::mem::replace(&mut self.workspace, workspace)
    }
}
