//! Variables, stack, rules and settings as one value: undo, lessons and records.

use proptest::prelude::*;
use proptest::sample::select;

use super::*;
use crate::testing::create_seeded_config;

const TWICE: &str = "statement twice S\ncode twice S = S; S";
const THRICE: &str = "statement thrice S\ncode thrice S = S; S; S";

impl TestSession {
    /// Returns the output of the commands that show the user's state.
    fn describe_state(&mut self) -> String {
        let listing = self.submit_input(":use");
        let rules = listing.split("In use:").nth(1).unwrap_or_default();
        self.submit_input(":machine") + &self.submit_input(":set") + rules
    }

    /// Accepts each input that the lesson offers, and returns their output.
    fn play_lesson(&mut self) -> String {
        let mut output = String::new();
        while let Some(input) =
            self.session.prepare_prompt(&mut CaptureHost::new(&NullFileSystem)).lesson_input
        {
            output += &self.submit_input(&input);
        }
        output
    }
}

fn generate_state_input() -> impl Strategy<Value = &'static str> {
    select(&[
        "x := 1",
        "x := x + 1; [Tru]",
        "y := z",
        "twice x := x * 2",
        ":reset",
        ":use repeat for",
        ":use for-once",
        ":use none",
        TWICE,
        ":set default 4",
        ":set notation book",
        ":set keys vi",
    ])
}

proptest! {
    #![proptest_config(create_seeded_config(20))]

    #[test]
    fn undo_restores_full_user_state(inputs in prop::collection::vec(generate_state_input(), 1..10)) {
        let mut repl = TestSession::default();
        let mut states = vec![repl.describe_state()];
        for input in inputs {
            repl.submit_input(input);
            states.push(repl.describe_state());
        }
        states.dedup();
        for expected in states.iter().rev().skip(1) {
            repl.submit_input(":undo");
            prop_assert_eq!(&repl.describe_state(), expected);
        }
        prop_assert_eq!(repl.submit_input(":undo"), "There is nothing to undo.\n");
    }

    #[test]
    fn isolates_lesson_from_user_state(
        own_inputs in prop::collection::vec(generate_state_input(), 0..5),
        lesson_inputs in prop::collection::vec(generate_state_input(), 0..5),
    ) {
        let mut repl = TestSession::from_inputs(&own_inputs);
        let expected = repl.describe_state();
        for lesson in [":lesson 1", ":lesson 2"] {
            repl.submit_input(lesson);
            prop_assert_eq!(repl.submit_input(":machine"), "(\"\",\"\")\n");
            prop_assert_eq!(repl.submit_input(":undo"), "There is nothing to undo.\n");
            lesson_inputs.iter().for_each(|input| drop(repl.submit_input(input)));
        }
        repl.submit_input(":lesson stop");
        prop_assert_eq!(repl.describe_state(), expected);
        prop_assert_eq!(repl.submit_input(":undo"), TestSession::from_inputs(&own_inputs).submit_input(":undo"));
        repl.record_and_verify();
    }
}

#[test]
fn undo_reports_restored_environment() {
    let mut repl = TestSession::from_inputs(&[":use for", ":use for-once", ":set default 3"]);
    assert_eq!(repl.submit_input(":undo"), "Took back `:set default 3`.\ndefault: none\n");
    assert_eq!(
        repl.submit_input(":undo"),
        "Took back `:use for-once`.\n`for-once` is no longer in use.\n`for` is in use again, as it was.\n"
    );
}

#[test]
fn typed_rules_replace_same_statement_only() {
    let mut repl = TestSession::from_inputs(&[TWICE, THRICE, "x := 1"]);
    assert_eq!(repl.submit_input("twice thrice x := x * 2"), "x = 64\n");
    repl.submit_input("statement twice S\ncode twice S = S");
    assert_eq!(repl.submit_input("twice thrice x := x + 1"), "x = 67\n");
}

#[test]
fn lesson_suspends_debugger_and_practice() {
    let mut repl = TestSession::from_inputs(&[":debug x := 1; y := 2", ":step 2", ":lesson 1"]);
    repl.play_lesson();
    assert_eq!(repl.get_paused_step(), Some(2));
    let mut repl = TestSession::from_inputs(&[":practice result x := 1", ":lesson 1"]);
    assert!(repl.submit_input(":lesson stop").contains("In which state does it end?"));
    repl.submit_input(":lesson 1");
    repl.play_lesson();
    assert!(repl.submit_input("x = 1").starts_with("Right"));
}

#[test]
fn lesson_waits_for_final_practice() {
    let mut repl = TestSession::from_inputs(&["own := 1"]);
    let lesson = "pfl> x := 4\npfl> :practice result x := x + 1\n";
    repl.session.start_lesson(Transcript::parse(lesson).unwrap());
    repl.play_lesson();
    assert!(repl.submit_input("x = 5").starts_with("Right"));
    repl.play_lesson();
    assert_eq!(repl.format_machine(), "(\"\",\"own=1\")");
}

#[test]
fn record_plays_as_lesson() {
    let state =
        TestSession::from_inputs(&["x := 4", TWICE, ":set default 2"]).session.state().clone();
    let session = Session::new(state, ExecutionEngine::Fastest, CancellationToken::default());
    let mut original = TestSession { session, ..TestSession::default() };
    original.files.write_file("f", FileFormat::Machine, "w := 7;").unwrap();
    let mut expected = String::new();
    for input in [":undo", ":debug", "twice x := x + d", ":load f", "// use repeat", ":trace"] {
        expected += &original.submit_input(input);
    }
    original.session.cancellation.cancel();
    original.submit_input("while True do x := 0");
    for input in [":debug", ":abort", "repeat x := 1 until True"] {
        expected += &original.submit_input(input);
    }
    original.submit_input(":lesson 1");
    expected += &original.submit_input("x := 99");
    original.submit_input(":lesson stop");
    expected += &original.submit_input(":machine");
    let mut student = TestSession::default();
    student.session.start_lesson(Transcript::parse(&original.record_and_verify()).unwrap());
    let output = student.play_lesson();
    assert!(output.ends_with(&expected), "{output}\n{expected}");
    student.submit_input(":machine");
    student.record_and_verify();
}
