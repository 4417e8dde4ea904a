//! Lessons, the debugger and practices in a terminal.

use super::pty::*;
use crate::common::Sandbox;

#[test]
fn lesson_prefills_inputs_and_accepts_other_inputs() {
    let sandbox = Sandbox::new();
    sandbox.write_file(
        "l",
        "pfl> // One.\npfl> x := 1;\nx = 1\npfl> // Two.\npfl> (y := x;\n...> z := y)\n",
    );
    sandbox.write_file("data/history", "x := 1; not_a_hint := 2;\n");
    let mut terminal = TestTerminal::spawn_repl(&sandbox, &["lesson", "l"]);
    terminal.wait_until(|screen| screen.ends_with("┃ One.\npfl> x := 1;"));
    terminal.expect_suffix(&format!("{CTRL_U}own := 7;\r"), "own = 7\npfl> x := 1;");
    terminal.expect_suffix(CTRL_C, "ends it.\npfl>");
    terminal.submit_line("own + 1", "\n8");
    terminal.expect_suffix(":lesson resume\r", "resume\npfl> x := 1;");
    terminal.expect_suffix("\r", "x = 1\n\n┃ Two.\npfl> (y := x;\n...> z := y)");
    let expected_suffix = "z = 1\nThat is the end of the lesson. `:lesson` lists the others.\n\
                  You are back on your own machine, which is empty.";
    terminal.submit_line("", expected_suffix);
}

#[test]
fn typing_replaces_unedited_lesson_input() {
    let sandbox = Sandbox::new();
    sandbox.write_file("l", "pfl> x := 1\n");
    let mut terminal = TestTerminal::spawn_repl(&sandbox, &["lesson", "l"]);
    terminal.wait_until(|screen| screen.ends_with("pfl> x := 1"));
    terminal.expect_suffix(":stack\r", "pfl> :stack\nThe stack is empty.\npfl> x := 1");
    terminal.paste_text("a := 2;\nb := 3;");
    terminal.expect_suffix("\r", "pfl> a := 2;\n...> b := 3;\na = 2\nb = 3\npfl> x := 1");
    terminal.expect_suffix(" + 5\r", "x = 6\npfl> x := 1");
    terminal.expect_suffix(&format!("{END}0\r"), "x = 10\npfl> x := 1");
}

#[test]
fn tab_inserts_fix_during_lesson() {
    let sandbox = Sandbox::new();
    sandbox.write_file("l", "pfl> x = 1\npfl> x := 2\n");
    let mut terminal = TestTerminal::spawn_repl(&sandbox, &["lesson", "l"]);
    terminal.wait_until(|screen| screen.ends_with("pfl> x = 1"));
    terminal.expect_suffix("\r", "pfl> x := 2");
    assert!(!terminal.get_screen().contains("Tab brings"));
    for (keys, value) in [(String::new(), 5), (CTRL_U.into(), 6)] {
        terminal.expect_suffix(&format!("y = {value}\r"), "fixed\npfl> x := 2");
        terminal.expect_suffix(&format!("{keys}\t"), &format!("fixed\npfl> y := {value}"));
        terminal.expect_suffix("\r", &format!("\ny = {value}\npfl> x := 2"));
    }
}

#[test]
fn records_debugger_pause_on_ctrl_c() {
    let sandbox = Sandbox::new();
    let mut terminal = TestTerminal::spawn_repl(&sandbox, &[]);
    terminal.resize_window(60);
    terminal.expect_suffix(":debug i := 0; while True do i := i + 1;\r", "pfl debug>");
    terminal.expect_suffix(":continue\r", "Ctrl-C stops it");
    terminal.expect_suffix(CTRL_C, "paused here.\npfl debug>");
    terminal.expect_suffix("i > 100\r", "True\npfl debug>");
    terminal.expect_suffix(":record t\r", "inputs to t.\npfl debug>");
    sandbox.run_pfl(&["replay", "--check", "t"]).assert_success();
}

#[test]
fn stacks_debugger_panes_on_narrow_screen() {
    for columns in [40, 60] {
        let sandbox = Sandbox::new();
        let mut terminal = TestTerminal::spawn_repl(&sandbox, &[]);
        terminal.resize_window(columns);
        terminal.expect_suffix(
            ":debug total := 84; while total > 0 do total := total - 1;\r",
            "pfl debug>",
        );
        terminal.send_keys(":step 12\r");
        terminal.wait_until(|screen| screen.contains("step 12") && screen.ends_with("pfl debug>"));
        let screen = terminal.get_screen();
        let panes = screen.rsplit("code (").next().unwrap().split("to run").next().unwrap();
        assert!(
            panes.contains("Store \"total\"") && panes.contains("total = 83  ← was 84"),
            "{screen}"
        );
        assert!(
            !panes.contains('…')
                && panes.lines().all(|line| line.chars().count() <= columns.into())
        );
    }
}

#[test]
fn wraps_bytecode_on_screen_not_in_transcript() {
    let sandbox = Sandbox::new();
    let mut terminal = TestTerminal::spawn_repl(&sandbox, &[]);
    let first = r#"[Push 1,Store "first",Push 2,Store "second",Push 3,Store "third",Push 4,"#;
    let list = format!("{first}\nStore \"fourth\"]");
    terminal.submit_line(":bytecode first := 1; second := 2; third := 3; fourth := 4;", &list);
    terminal.paste_text(&list);
    terminal.submit_line("", "first = 1\nfourth = 4\nsecond = 2\nthird = 3");
    terminal.submit_line(":record t", "to t.");
    assert!(sandbox.read_file("t").contains(&list.replace('\n', "")));
    sandbox.run_pfl(&["replay", "--check", "t"]).assert_success();
}

#[test]
fn practice_completes_answers_and_suspends_lesson() {
    let sandbox = Sandbox::new();
    sandbox.write_file("l", "pfl> x := 1\n");
    let mut terminal = TestTerminal::spawn_repl(&sandbox, &["lesson", "l"]);
    terminal.wait_until(|screen| screen.ends_with("pfl> x := 1"));
    terminal.expect_suffix(":practice tree while False do skip\r", "?\npfl practice>");
    terminal.expect_suffix("wh\t", "pfl practice> while-\nwhile-ff  while-tt");
    terminal.expect_suffix("f\t", "pfl practice> while-ff");
    terminal.expect_suffix("\r", "end?\npfl practice>");
    terminal.expect_suffix("\t", "pfl practice> []");
    terminal.expect_suffix("\r", "another question.\npfl> x := 1");
    terminal.expect_suffix(":practice sequence y := 1; skip\r", "configuration?\npfl practice>");
    terminal.expect_suffix("\t", "pfl practice> <y := 1; skip, []>");
    terminal.expect_suffix(&format!("{CTRL_U}<skip, [y->2\r"), "...>");
    terminal.expect_suffix("]>\r", "`y` is wrong.\npfl practice>");
    terminal.expect_suffix(":practice result a := 1; b := 2\r", "end?\npfl practice>");
    terminal.expect_suffix("a = 1\r", "has a value.\npfl practice>");
    terminal.paste_text("a = 1\nb = 2");
    terminal.expect_suffix("\r", "another question.\npfl> x := 1");
}

#[test]
fn replays_history_after_unfinished_practice() {
    let sandbox = Sandbox::new();
    let mut first = TestTerminal::spawn_command(
        &sandbox,
        &[crate::common::PFL_BINARY, "practice", "machine"],
        &[],
    );
    first.wait_until(|screen| screen.ends_with("pfl practice>"));
    first.send_keys(CTRL_D);
    assert_eq!(first.wait_for_exit(), 0);
    sandbox.write_file("h", sandbox.read_file("data/history") + "x := 6 * 7\n");
    assert!(sandbox.run_pfl(&["replay", "h"]).assert_success().ends_with("x = 42\n"));
}
