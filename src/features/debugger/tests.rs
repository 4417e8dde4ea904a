use std::rc::Rc;

use super::{Breakpoint, Breakpoints, Debugger, DebuggerMotion};
use crate::base::cancellation::CancellationToken;
use crate::render::{Layout, Notation};
use crate::syntax::Source;
use crate::testing::start_execution;
use crate::vm::{HaltReason, RuntimeError, Value};

const COUNTING_LOOP: &str = "i := 0;\nwhile i < 500 do\n  i := i + 1;\n\ndone := True";

fn open_debugger(text: &str) -> Debugger {
    Debugger::new(Rc::new(Source::from_prompt(text)), start_execution(text))
}

fn apply_motion(debugger: &mut Debugger, motion: DebuggerMotion) -> Result<(), HaltReason> {
    debugger.apply_motion(motion, &Breakpoints::default(), &CancellationToken::default()).map(drop)
}

/// Continues to `breakpoint`, and returns the message about the hit.
fn continue_to(debugger: &mut Debugger, breakpoint: Breakpoint) -> Option<String> {
    let mut breakpoints = Breakpoints::default();
    breakpoints.add_breakpoint(breakpoint);
    let cancellation = CancellationToken::default();
    debugger.apply_motion(DebuggerMotion::Continue, &breakpoints, &cancellation).unwrap()
}

fn get_counter(debugger: &Debugger) -> Option<&Value> {
    debugger.execution().get_variable("i")
}

#[test]
fn back_undoes_store() {
    let mut debugger = open_debugger(COUNTING_LOOP);
    apply_motion(&mut debugger, DebuggerMotion::Next(1)).unwrap();
    assert_eq!(get_counter(&debugger), Some(&Value::Word(0)));
    apply_motion(&mut debugger, DebuggerMotion::Back(1)).unwrap();
    assert_eq!((debugger.execution().step_count(), get_counter(&debugger)), (1, None));
}

#[test]
fn finish_stops_after_enclosing_loop() {
    let mut debugger = open_debugger(COUNTING_LOOP);
    apply_motion(&mut debugger, DebuggerMotion::Next(2)).unwrap();
    apply_motion(&mut debugger, DebuggerMotion::Finish).unwrap();
    assert_eq!(get_counter(&debugger), Some(&Value::Word(500)));
    assert_eq!(debugger.execution().get_variable("done"), None);
}

#[test]
fn line_breakpoint_resolves_to_next_statement() {
    let mut debugger = open_debugger(COUNTING_LOOP);
    assert_eq!(debugger.find_statement_line(4), Some(5));
    assert!(continue_to(&mut debugger, Breakpoint::Line(4)).is_some());
    assert_eq!(get_counter(&debugger), Some(&Value::Word(500)));
    assert_eq!(debugger.execution().get_variable("done"), None);
}

#[test]
fn conditional_breakpoint_stops_only_on_transition_to_true() {
    let create_breakpoint = || Breakpoint::Condition {
        text: "i > 99".into(),
        code: Rc::new(crate::compiler::compile_text("i > 99").unwrap().1),
    };
    let mut debugger = open_debugger(COUNTING_LOOP);
    assert!(continue_to(&mut debugger, create_breakpoint()).is_some());
    assert_eq!(get_counter(&debugger), Some(&Value::Word(100)));
    assert_eq!(continue_to(&mut debugger, create_breakpoint()), None);
    assert!(debugger.execution().is_finished());
}

#[test]
fn watchpoint_ignores_store_of_equal_value() {
    let mut debugger = open_debugger("i := 1; i := 1; i := 2; skip");
    for expected in [1, 2] {
        let message = continue_to(&mut debugger, Breakpoint::Watch("i".into()));
        assert_eq!(message.as_deref(), Some("Reached stop 1: when `i` changes."));
        assert_eq!(get_counter(&debugger), Some(&Value::Word(expected)));
    }
}

#[test]
fn renders_runtime_error_only_at_failing_step() {
    let render_error = |debugger: &Debugger| {
        let mut output = String::new();
        debugger.render_error(&mut output, Layout::new(Layout::STANDARD_WIDTH, Notation::Course));
        output
    };
    let mut debugger = open_debugger("i := 1; i := unset");
    let outcome = apply_motion(&mut debugger, DebuggerMotion::Continue);
    assert_eq!(outcome, Err(HaltReason::Error(RuntimeError::UnsetVariable)));
    assert!(render_error(&debugger).starts_with("Run-time error: "));
    apply_motion(&mut debugger, DebuggerMotion::Back(1)).unwrap();
    assert_eq!(render_error(&debugger), "");
}
