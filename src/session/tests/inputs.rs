//! Tests of inputs and commands at the normal prompt.

use super::*;
use crate::base::limits::MAX_UNDO_INPUTS;

#[test]
fn echoes_unchanged_assignments() {
    let mut repl = TestSession::from_inputs(&["x := 1; y := 2;"]);
    assert_eq!(repl.submit_input("x := 1; if False then y := 3;"), "x = 1\n");
    assert_eq!(repl.submit_input("[Push 1] x + 1"), "stack (top first): 1\n2\n");
    assert_eq!(repl.submit_input("[Store \"y\", Fetch \"y\"]"), "y = 1\n");
}

#[test]
fn bounds_memory_of_reset_undo_cycles() {
    let mut repl = TestSession::from_inputs(&[
        "n := 999; [Loop [Fetch \"n\",Push 1,Le] [Tru,Push 1,Fetch \"n\",Sub,Store \"n\"]]",
    ]);
    let machine_bytes = size_of_val(repl.session.machine().stack());
    for _ in 0..100 {
        repl.submit_input(":reset");
        assert!(
            (machine_bytes..3 * machine_bytes)
                .contains(&repl.session.workspace.undo_log.count_bytes())
        );
        repl.submit_input(":undo");
    }
    assert!(repl.submit_input(":trace").contains("   0  [Push 999,"));
}

#[test]
fn rejects_indent_after_finished_loop() {
    let mut repl = TestSession::from_inputs(&["i := 0;", "while i < 3 do\n  i := i + 1;"]);
    for input in ["  j := i;", "  k := i;"] {
        assert!(repl.submit_input(input).starts_with("error: the indentation is ambiguous"));
    }
    assert_eq!(repl.submit_input("j := i;"), "j = 3\n");
    assert_eq!(repl.submit_input("  k := i;"), "k = 3\n");
}

#[test]
fn debugging_last_input_does_not_reapply_it() {
    let mut repl = TestSession::from_inputs(&["x := 1;", "x := x + 1;"]);
    assert!(repl.submit_input(":trace").contains("[x=1]"));
    repl.submit_input(":debug");
    assert_eq!(repl.submit_input("x"), "1\n");
    repl.submit_input(":continue");
    assert_eq!((repl.get_paused_step(), repl.format_machine()), (None, "(\"\",\"x=2\")".into()));
    repl.submit_input(":reset");
    assert!(repl.submit_input(":trace").contains("[x=1]"));
}

#[test]
fn command_argument_becomes_last_input() {
    for command in ["tokens", "ast", "bytecode", "trace", "derive", "sequence", "debug"] {
        let inputs = ["x := 1;", &format!(":{command} x := x + 1;"), ":abort"];
        let mut repl = TestSession::from_inputs(&inputs);
        let edit = repl.session.submit_input(":edit", &mut CaptureHost::new(&NullFileSystem));
        let Ok(NextAction::FrontEndTask(FrontEndTask::Edit(EditTarget::Text(text)))) = edit else {
            panic!()
        };
        assert_eq!(text, "x := x + 1;");
        assert!(repl.submit_input(":debug").contains("x := x + 1;"), "{command}");
        repl.submit_input(":continue");
        assert_eq!(repl.format_machine(), "(\"\",\"x=2\")");
    }
}

#[test]
fn commits_default_values_with_input() {
    let mut repl = TestSession::from_inputs(&["x := 5;", ":set default -1"]);
    assert_eq!(
        repl.submit_input("if False then u := v; z := x + y"),
        "u = -1\nv = -1\ny = -1\nz = 4\n"
    );
    repl.submit_input(":set default 7");
    assert!(repl.submit_input(":trace").contains("y=-1"));
    [":undo", ":undo", ":set default 7"].iter().for_each(|input| drop(repl.submit_input(input)));
    for input in
        ["p := q; [Add]", ":trace a := b", ":derive a := b", ":debug a := b", "c", ":abort"]
    {
        repl.submit_input(input);
        assert_eq!(
            (repl.has_failed, repl.format_machine()),
            (input.ends_with(']'), "(\"\",\"x=5\")".into())
        );
    }
    assert!(repl.submit_input("testParser \"a := b;\"").starts_with("Run-time error"));
    repl.submit_input(":set default none");
    assert!(repl.submit_input("a := b").starts_with("Run-time error"));
    repl.submit_input(":set default 0");
    assert!(repl.submit_input(":debug").contains("step 0"));
    repl.submit_input(":continue");
    assert_eq!(repl.format_machine(), "(\"\",\"a=0,b=0,x=5\")");
    repl.record_and_verify();
}

#[test]
fn undo_log_evicts_beyond_limit() {
    let mut repl = TestSession::default();
    (0..MAX_UNDO_INPUTS + 5).for_each(|n| drop(repl.submit_input(&format!("x := {n};"))));
    (0..MAX_UNDO_INPUTS).for_each(|_| drop(repl.submit_input(":undo")));
    assert_eq!(repl.format_machine(), "(\"\",\"x=4\")");
    assert!(repl.submit_input(":undo").contains("limit is 1,000 inputs"));
}

#[test]
fn distinguishes_full_buffer_from_interrupt() {
    let mut session = Session::default();
    let trace = ":trace i := 0; while True do i := i + 1;";
    session.cancellation.cancel();
    let mut cause = |mut capture| session.submit_input(trace, &mut capture).err().map(|e| e.kind());
    assert_eq!(
        cause(CaptureHost::new(&NullFileSystem)),
        Some(FailureKind::Stopped(OutputAbort::Interrupted))
    );
    assert_eq!(
        cause(CaptureHost::with_capacity(&NullFileSystem, 99)),
        Some(FailureKind::Stopped(OutputAbort::BufferFull))
    );
}

/// Cancels on a state change, which is before the result is shown.
struct CancellingHost(CaptureHost<'static>, CancellationToken);

impl Host for CancellingHost {
    fn get_sink(&mut self, _: OutputStream) -> &mut dyn crate::render::Sink {
        &mut self.0
    }

    fn files(&self) -> &dyn FileSystem {
        &NullFileSystem
    }

    fn check_output(&self) -> Result<(), OutputAbort> {
        Ok(())
    }

    fn on_state_change(&mut self, _: &UserState, _: &[&crate::vm::StateDelta]) {
        self.1.cancel();
    }
}

#[test]
fn interrupt_during_output_rolls_back() {
    for (before, input, paused) in [
        ("skip", "x := 9; [Tru]", None),
        ("if False then skip;", "else x := 9;", None),
        ("skip", ":undo", None),
        (":debug x := 9;", ":continue", Some(1)),
    ] {
        let mut repl = TestSession::from_inputs(&["x := 1;", "x := 2;", before]);
        let mut host =
            CancellingHost(CaptureHost::new(&NullFileSystem), repl.session.cancellation.clone());
        assert!(
            repl.session
                .submit_input(input, &mut host)
                .is_err_and(|failure| failure.is_interruption())
        );
        assert_eq!(
            (repl.format_machine(), repl.get_paused_step()),
            ("(\"\",\"x=2\")".into(), paused),
            "{input}"
        );
        repl.submit_input(":abort");
        assert_eq!(repl.submit_input(":undo"), "Took back `x := 2;`.\nx = 1\n");
        repl.record_and_verify();
    }
    let mut repl = TestSession::from_inputs(&["x := 1;", "x := x + 1; if False then skip;"]);
    let mut host =
        CancellingHost(CaptureHost::new(&NullFileSystem), repl.session.cancellation.clone());
    assert!(repl.session.submit_input("else x := 9;", &mut host).is_err());
    assert_eq!(repl.submit_input("else y := x;"), "x = 2\ny = 2\n");
}

#[test]
fn documents_every_help_topic() {
    let mut repl = TestSession::default();
    for topic in commands::list_help_topics() {
        assert!(
            !repl.submit_input(&format!(":help {topic}")).is_empty() && !repl.has_failed,
            "{topic}"
        );
    }
    let overview = repl.submit_input(":help");
    assert!(
        command_table::COMMANDS
            .iter()
            .all(|command| overview.contains(&format!(":{}", command.name)))
    );
    assert!(overview.lines().count() < 23);
}

#[test]
fn completes_outline_names_and_functions() {
    let complete = |before| {
        Session::default().complete_input(before, Default::default(), &NullFileSystem).candidates
    };
    assert_eq!(complete(":prove { count > 0 } skip { cou"), ["count"]);
    assert_eq!(complete(":prove { p > 0 }\nskip\n{ gc"), ["gcd"]);
    assert_eq!(complete("if p then { gc"), ["gc "]);
}
