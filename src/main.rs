//! The `pfl` command.

fn main() -> std::process::ExitCode {
    pfl::run_command_line()
}
