//! Every command that reads text reports the same diagnostic and fix for the same statement.

use serde_json::Value;

use crate::common::{Sandbox, run_pfl, run_repl};

/// A statement with one diagnostic.
struct DiagnosticCase {
    statement: &'static str,
    code: &'static str,
    /// The statement after the diagnostic's first fix.
    fixed_statement: &'static str,
}

/// Sets the variables of the cases, so that a statement with only a warning runs.
const SETUP: &str = "y := 0; z := 0;";

/// Returns the name and the output of each command, with `statement` in the text that it reads.
fn run_every_command(statement: &str) -> Vec<(String, String)> {
    let program = format!("{SETUP} {statement}");
    let outline = format!("{{ true }} {program} {{ true }}");
    let left_claim = format!("{program} === skip");
    let right_claim = format!("skip === {program}");
    let mut outputs = Vec::new();
    for (command, text) in [
        ("check", &program),
        ("run", &program),
        ("compile", &program),
        ("trace", &program),
        ("derive", &program),
        ("sequence", &program),
        ("outcomes", &program),
        ("prove", &outline),
        ("equiv", &left_claim),
        ("equiv", &right_claim),
    ] {
        outputs.push((format!("pfl {command} -e '{text}'"), run_pfl(&[command, "-e", text])));
    }
    for (command, text) in [
        ("", &program),
        (":ast", &program),
        (":bytecode", &program),
        (":trace", &program),
        (":debug", &program),
        (":derive", &program),
        (":sequence", &program),
        (":outcomes", &program),
        (":practice result", &program),
        (":prove", &outline),
        (":equiv", &left_claim),
    ] {
        let input = format!("{command} {text}\n");
        outputs.push((input.clone(), run_repl(input)));
    }
    let sandbox = Sandbox::new();
    sandbox.write_file("new.rules", format!("statement new\n\ncode new = {program}\n"));
    outputs.push(("pfl check new.rules".into(), sandbox.run_pfl(&["check", "new.rules"])));
    outputs.into_iter().map(|(name, output)| (name, output.stdout + &output.stderr)).collect()
}

/// Takes the diagnostic from `pfl check --format json`, and asserts that every command shows its
/// message, its hints and its fix.
fn assert_same_diagnostic(case: DiagnosticCase) {
    let program = format!("{SETUP} {}", case.statement);
    let json = run_pfl(&["check", "--format", "json", "-e", &program]).stdout;
    let diagnostic: Value = serde_json::from_str(&json).expect(&json);
    assert_eq!(diagnostic["code"], case.code);
    assert_eq!(diagnostic["mended"], format!("{SETUP} {}", case.fixed_statement));

    let get_field = |name: &str| diagnostic[name].as_str().unwrap();
    let message = format!("{}: {}", get_field("severity"), get_field("message"));
    let expected_parts: Vec<_> = message.split("; ").chain([get_field("mended")]).collect();
    let mut failures = Vec::new();
    for (command, output) in run_every_command(case.statement) {
        let unwrapped = output.split_whitespace().collect::<Vec<_>>().join(" ");
        if let Some(missing) = expected_parts.iter().find(|part| !unwrapped.contains(**part)) {
            failures.push(format!("{command}\ndoes not show {missing:?}:\n{output}"));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn reports_same_syntax_error_in_every_command() {
    assert_same_diagnostic(DiagnosticCase {
        statement: "y = 1",
        code: "equals-for-assign",
        fixed_statement: "y := 1",
    });
}

#[test]
fn reports_same_lexical_error_in_every_command() {
    assert_same_diagnostic(DiagnosticCase {
        statement: "y += 2",
        code: "compound-assignment",
        fixed_statement: "y := y + 2",
    });
}

#[test]
fn reports_same_ambiguity_in_every_command() {
    assert_same_diagnostic(DiagnosticCase {
        statement: "y := --5",
        code: "ambiguous-decrement-or-minus",
        fixed_statement: "y := - -5",
    });
}

#[test]
fn reports_same_warning_in_every_command() {
    assert_same_diagnostic(DiagnosticCase {
        statement: "y := 1 + --z",
        code: "double-minus",
        fixed_statement: "z := z - 1; y := 1 + z",
    });
}
