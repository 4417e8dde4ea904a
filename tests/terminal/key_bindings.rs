//! Key bindings, escape sequences, history navigation and the external editor.

use super::pty::*;
use crate::common::{PFL_BINARY, Sandbox};

fn spawn_with_editor(sandbox: &Sandbox, script: &str, term: &str) -> TestTerminal {
    sandbox.write_file("my editor", script);
    TestTerminal::spawn_command(
        sandbox,
        &[PFL_BINARY],
        &[("EDITOR", "sh 'my editor'"), ("TERM", term)],
    )
    .wait_for_prompt()
}

#[test]
fn edit_runs_and_records_saved_text() {
    for term in ["xterm", "dumb"] {
        let sandbox = Sandbox::new();
        let mut terminal = spawn_with_editor(
            &sandbox,
            "echo value?; read value; echo \"x := x + $value;\" >> \"$1\"",
            term,
        );
        terminal.submit_line("x := 1;", "x = 1");
        terminal.expect_suffix(":edit\r", "value?");
        terminal.submit_line("10", "pfl> x := 1;\n...> x := x + 10;\nx = 11");
        terminal.expect_suffix(":edit new.pfl\r", "value?");
        terminal.submit_line("100", "x = 111");
        terminal.submit_line(":r", "x = 211");
        terminal.submit_line(":record t", "Recorded 4 inputs to t.");
        sandbox.run_pfl(&["replay", "--check", "t"]).assert_success();
    }
}

#[test]
fn ignores_unsaved_or_aborted_edit() {
    let sandbox = Sandbox::new();
    let mut terminal = spawn_with_editor(&sandbox, "", "xterm");
    terminal.submit_line("[Push 1]", ": 1");
    terminal.submit_line(":edit", "nothing was saved, so nothing was run");
    sandbox.write_file("old.pfl", "[Push 3]");
    for command in [":edit old.pfl", ":edit new.pfl"] {
        terminal.submit_line(command, "nothing was saved, so nothing was run");
    }
    sandbox.write_file("my editor", "echo '[Push 2]' > \"$1\"; exit 1");
    terminal.submit_line(":edit", "text back");
    terminal.submit_line(":machine", "(\"1\",\"\")");
    terminal.expect_suffix(&UP.repeat(2), "pfl> [Push 2]");
}

#[test]
fn history_skips_debugger_quit_and_lesson_inputs() {
    let sandbox = Sandbox::new();
    sandbox.write_file("l", "pfl> scripted := 1;\n");
    let mut terminal = TestTerminal::spawn_repl(&sandbox, &[]);
    terminal.expect_suffix(":lesson l\r", "pfl> scripted := 1;");
    terminal.submit_line("", "which is empty.");
    terminal.expect_suffix(":debug a := 1; b := 2;\r", "pfl debug>");
    terminal.submit_line(":s\r\r:next 5", "b = 2");
    terminal.expect_suffix(UP, "pfl> :debug a := 1; b := 2;");
    terminal.expect_suffix(UP, "pfl> :lesson l");
    terminal.send_keys(&format!("{CTRL_U}:quit\r"));
    assert_eq!(terminal.wait_for_exit(), 0);
    let mut next_session = TestTerminal::spawn_repl(&sandbox, &[]);
    next_session.expect_suffix(UP, "pfl> :debug a := 1; b := 2;");
    next_session.expect_suffix(UP, "pfl> :lesson l");
}

#[test]
fn clear_preserves_variables() {
    let sandbox = Sandbox::new();
    let mut terminal = TestTerminal::spawn_repl(&sandbox, &[]);
    terminal.submit_line("x := 1;\rclear", "`:clear`");
    terminal.send_keys(":clear\r");
    terminal.wait_until(|screen| screen == "pfl>");
    terminal.submit_line("x", "\n1");
}

#[test]
fn selects_vi_mode_from_inputrc_or_set() {
    let sandbox = Sandbox::new();
    sandbox
        .write_file(".inputrc", "set editing-mode vi\n$if Bash\nset editing-mode emacs\n$endif\n");
    let mut terminal = TestTerminal::spawn_repl(&sandbox, &[]);
    terminal.expect_cursor_line("(a := 1;\r", "...>   |");
    terminal.expect_cursor_line("xb := 2)\x1b", "...>   xb := 2|)");
    terminal.expect_cursor_line("0wx", "...>   |b := 2)");
    terminal.expect_cursor_line("k", "pfl> (a| := 1;");
    terminal.submit_line("", "a = 1\nb = 2");
    terminal.submit_line(":set keys emacs", "keys: emacs");
    terminal.expect_cursor_line("ab cd\x1bb", "pfl> ab |cd");
}

#[test]
fn completes_inside_word_and_truncates_candidates() {
    let sandbox = Sandbox::new();
    let mut terminal =
        TestTerminal::spawn_with_rows(10, &sandbox, &[PFL_BINARY], &[]).wait_for_prompt();
    let assignments: String = (100..250).map(|n| format!("name{n} := 0; ")).collect();
    sandbox.write_file("many.pfl", assignments + "total := 1;");
    terminal.submit_line(":l many.pfl", "");
    terminal.expect_cursor_line(&format!("total + 1{}\t", LEFT.repeat(6)), "pfl> total| + 1");
    terminal.expect_suffix(&format!("{END} + na\t"), " more");
    terminal.expect_suffix(CTRL_C, "pfl> total + 1 + name\npfl>");
}

#[test]
fn truncates_hint_and_clears_it_on_ctrl_c() {
    let sandbox = Sandbox::new();
    sandbox.write_file("data/history", format!("long := {};\n", "7".repeat(2000)));
    let mut terminal = TestTerminal::spawn_repl(&sandbox, &[]);
    terminal.expect_suffix("lo", &format!("\npfl> long := {}…", "7".repeat(65)));
    terminal.expect_suffix(CTRL_C, "\npfl> lo\npfl>");
}

#[cfg(target_os = "linux")]
#[test]
fn rejects_line_truncated_by_dumb_terminal() {
    let sandbox = Sandbox::new();
    let mut terminal =
        TestTerminal::spawn_command(&sandbox, &[PFL_BINARY], &[("TERM", "dumb")]).wait_for_prompt();
    terminal.send_keys(&format!("x := {};\r", "1".repeat(5000)));
    terminal.wait_until(|screen| {
        screen.contains("cuts a line at 4,095 bytes") && screen.ends_with("pfl>")
    });
    terminal.submit_line(":machine", "(\"\",\"\")");
}

#[test]
fn translates_modified_key_sequences() {
    let xterm = |code: u32, modifiers: u8| format!("\x1b[27;{modifiers};{code}~");
    let kitty = |code: u32, modifiers: u8| format!("\x1b[{code};{modifiers}u");
    let (shift, alt, ctrl) = (2, 3, 5);
    for key in [xterm, kitty] {
        let sandbox = Sandbox::new();
        let mut terminal = TestTerminal::spawn_repl(&sandbox, &[]);
        terminal.expect_cursor_line(&format!("total := 1;{}", key(13, shift)), "...> |");
        terminal.expect_cursor_line(&format!("b := 2;{}", key(13, alt)), "...> |");
        terminal.expect_cursor_line(&format!("c := 3x{}", key(127, 1)), "...> c := 3|");
        terminal.expect_suffix("\x1b[57403u\x1bOu\x1b[57414u", "b = 2\nc = 345\ntotal = 1\npfl>");
        terminal.expect_cursor_line(&format!("1 + to{}", key(9, 1)), "pfl> 1 + total|");
        terminal.expect_suffix(&key(99, ctrl), "pfl> 1 + total\npfl>");
        terminal.submit_line(":set keys vi", "keys: vi");
        terminal.expect_cursor_line(&format!("ab{}", key(27, 1)), "pfl> a|b");
        terminal.expect_suffix(&key(99, ctrl), "pfl> ab\npfl>");
        terminal.send_keys(&key(100, ctrl));
        assert_eq!(terminal.wait_for_exit(), 0);
    }
}

#[test]
fn ignores_unknown_escape_sequences() {
    let sandbox = Sandbox::new();
    let mut terminal = TestTerminal::spawn_repl(&sandbox, &[]);
    let unknown = [
        "\x1b[57441;2u",
        "\x1b[?62;4;22c",
        "\x1b[<0;12;34M",
        "\x1b[120;140R",
        "\x1bO2R",
        "\x1b]11;rgb:1e1e/1e1e/2e2e\x07",
        "\x1b]10;rgb:0/0/0\x1b\\",
        "\x1bP>|XTerm(390)\x1b\\",
    ];
    terminal
        .submit_line(&format!("x := 1{}", unknown.join("0")), "pfl> x := 10000000\nx = 10000000");
}
