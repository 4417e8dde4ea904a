//! Terminal modes and progress output on signals.

use super::pty::*;
use crate::common::{PFL_BINARY, Sandbox};

#[test]
fn restores_termios_on_termination_signal() {
    let sandbox = Sandbox::new();
    for signal in ["TERM", "HUP"] {
        let mut terminal = TestTerminal::spawn_repl(&sandbox, &[]);
        terminal.send_signal(signal);
        assert_ne!(terminal.wait_for_exit(), 0);
        terminal.wait_until(|_| terminal.get_raw_output().ends_with(b"\x1b[?2004l"));
    }
}

#[test]
fn restores_prompt_after_suspend() {
    let sandbox = Sandbox::new();
    let mut terminal = TestTerminal::spawn_command(
        &sandbox,
        &["sh", "-i"],
        &[("PS1", "shell> "), ("PFL", PFL_BINARY)],
    );
    terminal.wait_until(|screen| screen.ends_with("shell>"));
    terminal.expect_suffix("sh -c 'echo $$ > id; exec \"$PFL\"'\r", "pfl>");
    terminal.expect_suffix("x := 4", "pfl> x := 4");
    let stop = ["-c", "kill -TSTP $0", &sandbox.read_file("id")];
    assert!(std::process::Command::new("sh").args(stop).status().unwrap().success());
    terminal.wait_until(|screen| screen.ends_with("shell>"));
    terminal.expect_suffix("fg\r", "\npfl> x := 4");
    terminal.expect_suffix("\x1a", "shell>");
    terminal.expect_suffix("fg\r", "\npfl> x := 4");
    terminal.submit_line("2", "x = 42");
}

#[test]
fn test_subcommand_shows_progress_until_interrupted() {
    let sandbox = Sandbox::new();
    // The implementation hangs on the first program with a loop.
    let script = r#"text=$(cat); case $text in *while*) sleep 600 ;; esac
        echo "$text" | "$0" run --format course -"#;
    let argv = [PFL_BINARY, "test", "--timeout", "600", "--", "sh", "-c", script, PFL_BINARY];
    let mut terminal = TestTerminal::spawn_command(&sandbox, &argv, &[]);
    let line = regex::Regex::new(r"^Programs: [1-9]\d* of \d+ \(\d+ s\)$").unwrap();
    terminal.wait_until(|screen| line.is_match(screen));
    terminal.send_keys("\x03");
    assert_eq!(terminal.wait_for_exit(), 130);
    terminal.wait_until(str::is_empty);
}
