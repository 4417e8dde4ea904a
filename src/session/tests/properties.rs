//! Property tests over random input sequences.

use proptest::prelude::*;
use proptest::sample::select;

use super::*;
use crate::testing::{create_seeded_config, generate_token_sequence};

fn generate_mutating_input() -> impl Strategy<Value = String> {
    let value = select(&[
        "0",
        "-3",
        "True",
        "a",
        "b + 1",
        "a * 99999999999999999999",
        "-9223372036854775808",
    ]);
    let name = "[^\"“”\n\r\0\u{fffd}]{0,6}|while|1x|pfl> ";
    let instruction =
        select(&["Push -1", "Tru", "Add", "Neg", "Store \"a\"", "Fetch \"a\"", "Fetch \"b\""]);
    let part = prop_oneof![
        3 => (select(&["a", "b", "ç"]), value).prop_map(|(name, value)| format!("{name} := {value};")),
        2 => prop::collection::vec(instruction, 1..4).prop_map(|parts| format!("[{}]", parts.join(","))),
        1 => name.prop_map(|name| format!("[Fals, Store \"{name}\"]")),
    ];
    prop_oneof![9 => prop::collection::vec(part, 1..4).prop_map(|parts| parts.concat()), 1 => Just(":reset".into())]
}

/// Generates text that a transcript normalizes, or that looks like a replay directive.
fn generate_unnormalized_input() -> impl Strategy<Value = String> {
    let start = select(&[
        "",
        "",
        ":tokens ",
        ":ast ",
        ":bytecode ",
        ":state ",
        ":help ",
        "if False then skip;",
        "else skip;",
        "// left out here: ",
        "// :load f\n",
        "// stopped with Ctrl-C:\n// ",
        "// the machine that was resumed\n",
        ":ast // the file f\n",
    ]);
    let end = select(&["", "", "  ", "\"a  ", "e\u{301} y", "\u{a0}\n\n", "\"a\u{a0}b\" \t\n)"]);
    let has_no_loop = |text: &String| {
        !["while", "until", "Loop", "LOOP"].iter().any(|keyword| text.contains(keyword))
    };
    let middle = prop_oneof![
        Just(String::new()),
        generate_token_sequence().prop_filter("a loop", has_no_loop)
    ];
    (start, middle, end).prop_map(|(start, middle, end)| format!("{start}{middle}{end}"))
}

proptest! {
    #![proptest_config(create_seeded_config(300))]

    #[test]
    fn record_replays_identically(
        inputs in prop::collection::vec((generate_unnormalized_input(), select(&["", "", ":load f", ":tokens f.pfl"])), 1..6),
    ) {
        let mut repl = TestSession::default();
        for (text, command) in &inputs {
            for name in ["f", "f.pfl"] {
                repl.files.write_file(name, FileFormat::Machine, text).unwrap();
            }
            repl.submit_input(if command.is_empty() { text } else { command });
        }
        repl.record_and_verify();
    }

    #[test]
    fn undo_inverts_committed_inputs(inputs in prop::collection::vec(generate_mutating_input(), 1..20)) {
        let mut repl = TestSession::default();
        let mut earlier = Vec::new();
        for input in &inputs {
            let before = repl.session.machine().clone();
            repl.submit_input(input);
            if *repl.session.machine() != before {
                prop_assert!(!repl.has_failed);
                earlier.push(before);
            }
        }
        while let Some(expected) = earlier.pop() {
            repl.submit_input(":undo");
            prop_assert_eq!(repl.session.machine(), &expected);
        }
        prop_assert_eq!(repl.submit_input(":undo"), "There is nothing to undo.\n");
    }

    #[test]
    fn traces_last_input_from_start_state(
        earlier in prop::collection::vec(generate_mutating_input(), 0..8),
        last in generate_mutating_input().prop_filter("code", |input| input != ":reset"),
        later in prop::collection::vec(select(&[":undo", ":undo", ":reset"]), 0..8),
    ) {
        let mut repl = TestSession::default();
        earlier.iter().for_each(|input| drop(repl.submit_input(input)));
        let [machine, trace] = [":machine", &format!(":trace {last}")].map(|input| repl.submit_input(input));
        repl.submit_input(&last);
        later.iter().for_each(|input| drop(repl.submit_input(input)));
        prop_assert_eq!(repl.submit_input(":trace"), trace);
        repl.submit_input(":debug");
        repl.submit_input(":goto 0");
        prop_assert_eq!(repl.submit_input(":machine"), machine);
    }

    #[test]
    fn save_and_load_round_trip(inputs in prop::collection::vec(generate_mutating_input(), 1..20)) {
        let mut repl = TestSession::default();
        inputs.iter().for_each(|input| drop(repl.submit_input(input)));
        repl.submit_input(":save m");
        repl.record_and_verify();
        let saved = crate::platform::decode::read_text(repl.files.read_file("m").unwrap().as_bytes()).unwrap();
        let mut other = TestSession::default();
        other.files.write_file("m", FileFormat::Machine, &saved).unwrap();
        other.submit_input(":load m");
        prop_assert_eq!(other.session.machine(), repl.session.machine());
    }
}
