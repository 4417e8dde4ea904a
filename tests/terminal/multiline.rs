//! Editing of multi-line inputs.

use super::pty::*;
use crate::common::{PFL_BINARY, Sandbox};

const BLOCK: &str = "pfl> while n > 0 do (\n...>   if n > 1 then\n...>     f := f * n;\n...>   else skip;\n...>   n := n - 1;\n...> )";

#[test]
fn indents_edits_and_recalls_block() {
    let sandbox = Sandbox::new();
    let mut terminal = TestTerminal::spawn_repl(&sandbox, &[]);
    terminal.submit_line("n := 3; f := 1;", "n = 3");
    terminal.type_block_line("while n > 0 do (", "...>   |");
    terminal.type_block_line("if n > 1 then", "...>     |");
    terminal.type_block_line("f := f * m;", "...>   |");
    terminal.type_block_line("else skip;", "...>   |");
    terminal.expect_cursor_line(&UP.repeat(9), "pfl> wh|ile n > 0 do (");
    terminal.expect_cursor_line(
        &format!("{DOWN}{DOWN}{END}{LEFT}{BACKSPACE}n"),
        "...>     f := f * n|;",
    );
    terminal.expect_cursor_line("\r", "...>   |");
    terminal.type_block_line("n := n - 1;", "...>   |");
    terminal.expect_suffix(")", BLOCK);
    terminal.submit_line("", "f = 6\nn = 0");
    terminal.expect_suffix(UP, BLOCK);
    assert!(
        sandbox.read_file("data/history").ends_with(&(BLOCK[5..].replace("\n...> ", "\\n") + "\n"))
    );
}

#[test]
fn cursor_and_columns_skip_margin() {
    let sandbox = Sandbox::new();
    let mut terminal = TestTerminal::spawn_command(&sandbox, &[PFL_BINARY], &[("NO_COLOR", "1")])
        .wait_for_prompt();
    terminal.expect_cursor_line(
        &format!("a := 1; b := 2;{}{ALT_ENTER}", LEFT.repeat(7)),
        "...> |b := 2;",
    );
    terminal.expect_cursor_line(LEFT, "pfl> a := 1; |");
    terminal.expect_cursor_line(&format!("{RIGHT}{END}{HOME}"), "...> |b := 2;");
    terminal.expect_cursor_line(BACKSPACE, "pfl> a := 1; |b := 2;");
    terminal.expect_cursor_line(ALT_ENTER, "...> |b := 2;");
    terminal.expect_cursor_line(&format!("{END}{CTRL_U}"), "...> |");
    terminal.expect_cursor_line("c := d;", "...> c := d;|");
    terminal.submit_line("", "opens the stepper at this step");
    assert!(
        terminal.get_screen().contains("  2 │ c := d;\n    │      ^\n"),
        "{}",
        terminal.get_screen()
    );
}

#[test]
fn edits_incomplete_paste() {
    let sandbox = Sandbox::new();
    let mut terminal = TestTerminal::spawn_repl(&sandbox, &[]);
    terminal.paste_text("a := 1;\n(b := 2;");
    terminal.expect_suffix("\r", "a = 1\npfl> (b := 2;\n...>");
    terminal.expect_cursor_line(&format!("{UP}{END}{LEFT}0"), "pfl> (b := 20|;");
    terminal.expect_cursor_line("\r", "...>   |");
    terminal.submit_line(")", "b = 20");
}

#[test]
fn keeps_cursor_visible_in_oversized_block() {
    let sandbox = Sandbox::new();
    let mut terminal = TestTerminal::spawn_with_rows(
        12,
        &sandbox,
        &[PFL_BINARY],
        &[("EDITOR", "sed -i.old s/v1\\ :=\\ 1/v1\\ :=\\ 7/")],
    )
    .wait_for_prompt();
    let lines: String = (1..=30).map(|n| format!("v{n} := {n};\n")).collect();
    terminal.paste_text(&format!("(\n{lines})"));
    terminal.wait_until(|screen| screen.ends_with("F2 edits it all"));
    terminal.expect_cursor_line(&format!("{}{HOME}w", UP.repeat(40)), "...> w|v21 := 21;");
    terminal.expect_suffix(CTRL_C, "pfl>");

    terminal.type_block_line("(", "...>   |");
    for n in 1..=15 {
        terminal.expect_suffix(&format!("v{n} := {n};"), &format!("...>   v{n} := {n};"));
        terminal.send_keys("\r");
        terminal.wait_until(|_| terminal.get_cursor_line().starts_with("...>   |"));
    }
    terminal.expect_cursor_line(&format!("{UP})"), "...> )|");
    terminal.expect_suffix(F2, "v9 = 9\npfl>");
    terminal.submit_line("v1 + v15", "\n22");
}

#[test]
fn renders_zero_width_character_in_one_column() {
    let sandbox = Sandbox::new();
    let mut terminal = TestTerminal::spawn_repl(&sandbox, &[]);
    terminal.paste_text("a\u{200b}b");
    terminal.send_keys("\u{2060}c");
    terminal.wait_until(|screen| screen.ends_with('c') && terminal.get_cell(1).contents() == "c");
    terminal.submit_line("", "fixed");
    assert!(sandbox.read_file("data/history").ends_with("a\u{200b}b\u{2060}c\n"));
}

#[test]
fn submits_edited_or_searched_block_atomically() {
    let sandbox = Sandbox::new();
    let mut terminal = TestTerminal::spawn_repl(&sandbox, &[]);
    terminal.type_block_line("if True then (", "...>   |");
    terminal.type_block_line("a := 1;", "...>   |");
    terminal.type_block_line("b := 2;", "...>   |");
    terminal.expect_cursor_line(")", "...> )|");
    terminal.expect_cursor_line(
        &format!("{CTRL_R}{}{END}{BACKSPACE}", UP.repeat(3)),
        "pfl> if True then |",
    );
    terminal.submit_line("", "back, fixed");
    terminal.expect_suffix(CTRL_R, "`':");
    terminal.paste_text("b := 2");
    terminal.wait_until(|screen| screen.contains("`b := 2': if True"));
    terminal.submit_line("", "back, fixed");
    terminal.submit_line(":machine", "(\"\",\"\")");
}

#[test]
fn search_prevents_offscreen_edits() {
    let sandbox = Sandbox::new();
    let lines: String = (1..=14).map(|n| format!("\\nv{n} := {n}00;")).collect();
    sandbox.write_file("data/history", format!("({lines})\n"));
    let mut terminal =
        TestTerminal::spawn_with_rows(10, &sandbox, &[PFL_BINARY], &[]).wait_for_prompt();
    terminal.send_keys(&format!("{CTRL_R}:= 300\x0b\x0b\r"));
    terminal.wait_until(|screen| screen.ends_with("v9 = 900\npfl>"));
    terminal.submit_line("v3", "\n300");
}

#[test]
fn rustyline_commands_preserve_margins() {
    let sandbox = Sandbox::new();
    let mut terminal = TestTerminal::spawn_repl(&sandbox, &[]);
    terminal.paste_text("(\na := 1; // one\nb := 2;\nc := 3;)");
    terminal.expect_cursor_line(&format!("{UP}{HOME}\x0b\x0b"), "...> |c := 3;)");
    terminal.expect_suffix("\x19", "one\n...> b := 2;\n...> c := 3;)");
    terminal.submit_line("", "c = 3");
    terminal.submit_line(":set keys vi", "keys: vi");
    terminal.expect_cursor_line(&format!("{UP}{UP}\x1b"), "...> c := 3;|)");
    terminal.expect_cursor_line("kdd", "...> |");
    terminal.expect_cursor_line("k$xx", "...> a := 1; // on|");
    terminal.submit_line("", "\na = 1\nc = 3");
}

#[test]
fn completes_indents_and_interrupts_custom_statement() {
    let sandbox = Sandbox::new();
    let mut terminal = TestTerminal::spawn_repl(&sandbox, &["--use", "repeat"]);
    terminal.expect_suffix("x := 0; repe\t", "pfl> x := 0; repeat");
    terminal.expect_cursor_line("\r", "...>   |");
    terminal.type_block_line("x := x + 1;", "...>   |");
    terminal.submit_line("until x > 1", "...> until x > 1\nx = 2");
    terminal.submit_line(":set trace-steps 1000000000", "1,000,000,000");
    terminal.expect_suffix(":outcomes repeat x := x + 1 until False\r", "Ctrl-C stops it");
    terminal.expect_suffix(CTRL_C, "nothing has changed\npfl>");
}
