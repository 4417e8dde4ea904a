//! The model-written cases in `data`: results, bytecode, step counts and errors.

use std::panic::catch_unwind;

use serde_json::Value;

use crate::common::Sandbox;

#[test]
fn passes_language_cases() {
    check_cases(include_str!("data/language.jsonl"));
}

#[test]
fn passes_book_cases() {
    check_cases(include_str!("data/book.jsonl"));
}

/// Checks every line of `jsonl`, and then fails with the numbers of all lines that do not hold.
fn check_cases(jsonl: &str) {
    assert_ne!(jsonl.lines().count(), 0);
    let failed_cases =
        (1..).zip(jsonl.lines()).filter(|(_, line)| catch_unwind(|| check_case(line)).is_err());
    let failed_line_numbers: Vec<usize> = failed_cases.map(|(number, _)| number).collect();
    assert!(failed_line_numbers.is_empty(), "the cases on lines {failed_line_numbers:?} failed");
}

fn check_case(line: &str) {
    let sandbox = Sandbox::new();
    let case: Value = serde_json::from_str(line).unwrap();
    let program = case["program"].as_str().unwrap();
    let output = sandbox.run_with_stdin(&["run", "--format", "course", "-"], program);
    if let Some(pattern) = case["error"].as_str() {
        let pattern = regex::Regex::new(&format!("(?is){pattern}")).unwrap();
        assert_eq!((output.exit_code, &*output.stdout), (1, ""), "{program}");
        assert!(
            pattern.is_match(&output.stderr.replace(program, "")),
            "{program}\n{}",
            output.stderr
        );
        return;
    }
    assert!(
        output.exit_code == 0 && output.stdout.trim_end() == case["pair"],
        "{program}\n{output:?}"
    );
    let course_code = sandbox.run_with_stdin(&["compile", "-"], program).stdout;
    assert_eq!(course_code.trim_end(), case["code"], "{program}");
    let book_code = sandbox.run_with_stdin(&["compile", "--notation", "book", "-"], program).stdout;
    assert_eq!(
        sandbox.run_with_stdin(&["compile", "-"], book_code).assert_success(),
        course_code,
        "{program}"
    );
    if let Some(steps) = case["steps"].as_u64() {
        let get_exit_code = |max_steps: u64| {
            sandbox
                .run_with_stdin(&["run", "--max-steps", &max_steps.to_string(), "-"], program)
                .exit_code
        };
        assert_eq!([get_exit_code(steps), get_exit_code(steps - 1)], [0, 1], "{program}");
    }
}
