//! The session's mode, which determines the prompt and how a line is interpreted.

use super::active_practice::ActivePractice;
use super::lesson::ActiveLesson;
use super::prompts::{PRACTICE_PROMPT, PROMPT, STEPPER_PROMPT};
use super::stepper::DebugSession;
use crate::features::debugger::DebuggerMotion;

#[derive(Default)]
pub enum SessionMode {
    #[default]
    Normal,
    Stepping(Box<DebugSession>),
    /// Holds an inner mode, since the stepper can be opened during a practice.
    Practising(Box<ActivePractice>, Box<SessionMode>),
}

/// All that a front end needs to know to read the next input.
pub struct PromptState {
    pub text: &'static str,
    pub empty_line: EmptyLineAction,
    /// The next input of the lesson.
    pub lesson_input: Option<String>,
}

#[derive(Clone, Copy)]
pub enum EmptyLineAction {
    Ignore,
    RepeatMove(DebuggerMotion),
    ResumeLesson,
    RepeatQuestion,
}

impl SessionMode {
    pub fn build_prompt(&self, lesson: Option<&ActiveLesson>) -> PromptState {
        let (text, empty_line) = match self.stepper() {
            Some(stepper) => (STEPPER_PROMPT, EmptyLineAction::RepeatMove(stepper.last_motion)),
            None if self.practice().is_some() => (PRACTICE_PROMPT, EmptyLineAction::RepeatQuestion),
            None if lesson.is_some_and(|state| state.is_paused) => {
                (PROMPT, EmptyLineAction::ResumeLesson)
            }
            None => (PROMPT, EmptyLineAction::Ignore),
        };
        // Otherwise a lesson input would be read as an answer to the user's practice.
        let is_lesson_blocked = self.practice().is_some_and(|state| !state.is_scripted);
        PromptState {
            text,
            empty_line,
            lesson_input: lesson.filter(|_| !is_lesson_blocked).and_then(ActiveLesson::peek_input),
        }
    }

    /// Returns the mode inside the practice, or `self` if there is no practice.
    pub fn inner(&self) -> &Self {
        if let Self::Practising(_, inner) = self { inner } else { self }
    }

    pub fn inner_mut(&mut self) -> &mut Self {
        if let Self::Practising(_, inner) = self { inner } else { self }
    }

    pub fn practice(&self) -> Option<&ActivePractice> {
        if let Self::Practising(practice, _) = self { Some(practice) } else { None }
    }

    pub fn practice_mut(&mut self) -> Option<&mut ActivePractice> {
        if let Self::Practising(practice, _) = self { Some(practice) } else { None }
    }

    /// Returns the practice if the next line is an answer to it, that is, if the stepper is closed.
    pub fn get_answerable_practice(&self) -> Option<&ActivePractice> {
        self.practice().filter(|_| self.stepper().is_none())
    }

    /// Starts a practice. That ends any other practice, and closes the stepper.
    pub fn start_practice(&mut self, practice: ActivePractice) {
        *self = Self::Practising(Box::new(practice), Box::default());
    }

    /// Ends the practice.
    pub fn take_practice(&mut self) -> Option<Box<ActivePractice>> {
        self.practice()?;
        let Self::Practising(practice, inner) = std::mem::take(self) else {
            return None;
        };
        *self = *inner;
        Some(practice)
    }

    pub fn stepper(&self) -> Option<&DebugSession> {
        if let Self::Stepping(stepper) = self.inner() { Some(stepper) } else { None }
    }

    pub fn stepper_mut(&mut self) -> Option<&mut DebugSession> {
        if let Self::Stepping(stepper) = self.inner_mut() { Some(stepper) } else { None }
    }

    /// Closes the stepper.
    pub fn take_stepper(&mut self) -> Option<Box<DebugSession>> {
        self.stepper()?;
        let Self::Stepping(stepper) = std::mem::take(self.inner_mut()) else { return None };
        Some(stepper)
    }
}
