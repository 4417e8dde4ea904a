//! Executes replay directives, in replays and in lessons.

use std::rc::Rc;

use super::directive::ReplayDirective;
use super::{CONTINUE, CaptureHost, Host, InputResult, Session, UserState};

impl Session {
    /// Executes `directive`, which was parsed from `input`.
    pub(super) fn apply_directive(
        &mut self,
        directive: ReplayDirective,
        input: &str,
        host: &mut dyn Host,
    ) -> InputResult {
        match directive {
            ReplayDirective::LoadFile { path, text } => {
                return self.run_file_as(input, &path, text, host);
            }
            ReplayDirective::RestoreMachine(program) => {
                return self
                    .run_and_log(input, host, |session, _| session.restore_machine(&program));
            }
            ReplayDirective::CommandWithFile { .. } => return self.submit_input(input, host),
            // The input is cancelled immediately, but still becomes the last input and may leave an
            // `if` open.
            ReplayDirective::Interrupted(interrupted_input) => {
                let saved_token = std::mem::take(&mut self.cancellation);
                self.cancellation.cancel();
                let silent_host = &mut CaptureHost::with_capacity(host.files(), 0);
                drop(match ReplayDirective::parse(&interrupted_input) {
                    Some(ReplayDirective::LoadFile { path, text }) => {
                        self.run_file(&path, text, silent_host)
                    }
                    _ => self.run_and_log(&interrupted_input, silent_host, |session, output| {
                        session.dispatch_input(output, &interrupted_input)
                    }),
                });
                self.cancellation = saved_token;
            }
            ReplayDirective::Omitted(_) => {
                return self.run_and_log(input, host, |session, _| {
                    session.open_if = None;
                    CONTINUE
                });
            }
            ReplayDirective::LessonStart => self.push_workspace(),
            ReplayDirective::LessonEnd => self.pop_workspace(),
        }
        CONTINUE
    }

    /// Restarts from the machine that `program` builds, with the current rules and settings.
    fn restore_machine(&mut self, program: &str) -> InputResult {
        let machine = Self::build_machine(program, self.engine, &self.cancellation)?;
        self.replace_workspace(UserState {
            machine: Rc::new(machine),
            environment: Rc::clone(&self.state().environment),
        });
        CONTINUE
    }
}
