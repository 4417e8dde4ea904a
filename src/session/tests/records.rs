//! Tests of `:record`.

use super::*;

#[test]
fn record_embeds_loaded_files() {
    let mut repl = TestSession::default();
    for text in ["x := 1;\n\ny := x;\n", "x := oops;\n"] {
        repl.files.write_file("f.pfl", FileFormat::Machine, text).unwrap();
        repl.submit_input(":load f.pfl");
    }
    for input in
        [":undo", ":history", ":save s", "[Push 1, Store \"pfl> a\"]", ":debug x := 1; y := 2", ""]
    {
        repl.submit_input(input);
    }
    let text = repl.record_and_verify();
    assert!(
        text.contains("...> y := x;\nx = 1\ny = 1\n") && text.contains("pfl> :step 1\n"),
        "{text}"
    );
}

#[test]
fn record_restores_resumed_machine() {
    let machine = TestSession::from_inputs(&["x := 4; [Tru]"]).session.machine().clone();
    let session = Session::new(machine, ExecutionEngine::Fastest, CancellationToken::default());
    let mut repl = TestSession { session, ..TestSession::default() };
    assert_eq!(repl.submit_input(":undo"), "There is nothing to undo.\n");
    repl.submit_input(":machine");
    assert!(repl.record_and_verify().ends_with("pfl> :machine\n(\"True\",\"x=4\")\n"));
}

#[test]
fn record_of_interrupted_run_terminates() {
    let mut repl = TestSession::default();
    repl.session.cancellation.cancel();
    assert!(repl.submit_input("while True do skip;").starts_with("Interrupted"));
    repl.submit_input(":debug");
    repl.submit_input(":step 3");
    repl.session.cancellation.cancel();
    assert!(repl.submit_input(":continue").contains("paused"));
    let text = repl.record_and_verify();
    assert!(
        text.contains("...> // while True do skip;\npfl> :debug\n")
            && text.contains("pfl> :goto 3\n"),
        "{text}"
    );
}
