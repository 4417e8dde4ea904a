//! `:set`.

use crate::render::quote_text;
use crate::session::settings::SETTING_NAMES;
use crate::session::{CONTINUE, InputResult, Session, SessionOutput};

pub fn run_set_command(
    session: &mut Session,
    output: &mut SessionOutput,
    argument: &str,
) -> InputResult {
    let mut environment = session.environment().clone();
    environment.settings.apply_argument(argument)?;
    session.workspace.undo_log.commit_environment(
        environment,
        quote_text(&format!(":set {argument}")),
        output.host,
    );
    let selected_name = argument.split_whitespace().next();
    for name in SETTING_NAMES {
        if selected_name.is_none_or(|selected| selected == name) {
            output.print_paragraph(&session.settings().format_line(name));
        }
    }
    CONTINUE
}
