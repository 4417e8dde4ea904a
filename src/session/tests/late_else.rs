//! Tests of an `else` that is submitted as a separate input.

use super::*;

#[test]
fn late_else_replaces_if_commit() {
    let mut repl = TestSession::from_inputs(&["n := 1;", "n := n + 1; if n == 2 then n := 10;"]);
    assert_eq!(repl.submit_input("else n := 0;"), "n = 10\n");
    repl.submit_input(":undo");
    assert_eq!(repl.format_machine(), "(\"\",\"n=1\")");
}

#[test]
fn rejects_ambiguous_late_else() {
    let mut repl = TestSession::from_inputs(&["if True then\n  if False then n := 1;"]);
    assert!(repl.submit_input("else n := 2;").starts_with("error: this `else` is ambiguous"));
    assert_eq!(repl.submit_input("  else n := 2;"), "n = 2\n");
}

#[test]
fn failed_else_preserves_if_result() {
    for invalid_else in ["else n := unset;", "else n = 1"] {
        let mut repl =
            TestSession::from_inputs(&["n := 1;", "n := 2; if False then skip;", invalid_else]);
        assert!(repl.has_failed);
        assert_eq!(repl.format_machine(), "(\"\",\"n=2\")");
        repl.submit_input(":undo");
        assert_eq!(repl.format_machine(), "(\"\",\"n=1\")");
    }
}

#[test]
fn allows_retry_only_after_failed_else() {
    let first = "n := n + 1; if n == 0 then m := 0;";
    let mut repl = TestSession::from_inputs(&["n := 1;", first, "else m = 1", "else m := unset;"]);
    assert_eq!(repl.submit_input("else m := n;"), "m = 2\nn = 2\n");
    assert!(repl.submit_input("else m := 9;").contains("has no `if`"));
    repl.submit_input(":undo");
    assert_eq!(repl.format_machine(), "(\"\",\"n=1\")");
}

#[test]
fn allows_retry_after_failed_else_if() {
    let inputs = ["x := 2;", "if x == 1 then y := 1;", "else if x == 2 then y := oops;"];
    assert_eq!(
        TestSession::from_inputs(&inputs).submit_input("else if x == 2 then y := 2;"),
        "y = 2\n"
    );
}

#[test]
fn else_does_not_rerun_debugged_if() {
    let stepped = ["x := 0;", ":debug x := x + 1; if False then skip;"];
    for step_count in [0, 3, 7] {
        let mut repl = TestSession::from_inputs(&[&stepped[..], &vec![""; step_count]].concat());
        repl.submit_input("else y := x;");
        repl.submit_input(":continue");
        assert_eq!(repl.format_machine(), "(\"\",\"x=1,y=1\")", "{step_count}");
        repl.submit_input(":undo");
        assert_eq!(repl.format_machine(), "(\"\",\"x=0\")");
    }
}

#[test]
fn skips_else_of_rejected_if() {
    let mut repl = TestSession::from_inputs(&["if False then y = 1;"]);
    for late in ["else if True then y := 2;", "else y := 3;"] {
        assert!(repl.submit_input(late).starts_with("note: this `else` was not run"));
    }
    assert_eq!(repl.format_machine(), "(\"\",\"\")");
}

#[test]
fn appends_else_to_command_argument() {
    let mut repl = TestSession::from_inputs(&[":bytecode if True then x := 1;"]);
    assert!(repl.submit_input("else x := 2;").ends_with("[Push 2,Store \"x\"]]\n"));
    assert_eq!(repl.format_machine(), "(\"\",\"\")");
}

#[test]
fn record_preserves_else_separation() {
    let inputs = ["x := 1; if False then skip;", ":save m.pfl", "else x := 2;"];
    let mut repl = TestSession::from_inputs(&inputs);
    let error = repl.output[repl.output.find("error:").unwrap()..].to_owned();
    assert!(repl.record_and_verify().ends_with(&format!("pfl> else x := 2;\n{error}")));
}
