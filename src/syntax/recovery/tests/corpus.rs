//! Applies the fixes to a corpus. Each case has a beginner's `text`, and the PFL that was `meant`
//! or `null`.

use serde::Deserialize;

use super::helpers::{
    apply_any_fix, apply_first_fix, compile_to_listing, find_first_diagnostic_fix, is_ambiguous,
};
use crate::base::cancellation::CancellationToken;
use crate::testing::{format_machine_state, start_execution};
use crate::vm::ExecutionEngine;

const MAX_FIX_ROUNDS: usize = 40;
const MAX_STEPS: u64 = 100_000;
const HABITS: &str = include_str!("../../../../tests/data/habits.jsonl");
const MISTAKES: &str = include_str!("../../../../tests/data/mistakes.jsonl");

#[derive(Deserialize)]
struct CorpusCase {
    text: String,
    meant: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum FixOutcome {
    SameCode,
    /// Different bytecode, which gives the same stack and state.
    SameResult,
    /// The case has an intended program, and a diagnostic without a fix remains.
    Unfixed,
    /// The case has no intended program, and a diagnostic without a fix remains.
    Explained,
    /// The fixes give another program with no warning, or do not terminate.
    Wrong,
}

fn run_program(text: &str) -> Option<String> {
    let mut run = start_execution(text);
    run.run_to_end(ExecutionEngine::Portable, Some(MAX_STEPS), &CancellationToken::default())
        .ok()?;
    Some(format_machine_state(&run.to_machine()))
}

/// Returns the outcome, the original text and the fixed text of each case.
fn classify_cases(
    lines: &str,
    apply_fix: fn(&str) -> Option<String>,
) -> Vec<(FixOutcome, String, String)> {
    let outcome = |line| {
        let CorpusCase { text, meant } = serde_json::from_str(line).unwrap();
        let steps = std::iter::successors(Some(text.clone()), |text| {
            // For an ambiguity, a user applies no fix if neither matches the intent.
            let next = apply_fix(text)?;
            (meant.is_some() || !is_ambiguous(text) || is_ambiguous(&next)).then_some(next)
        });
        let last = steps.take(MAX_FIX_ROUNDS).last().unwrap();
        let outcome = match (find_first_diagnostic_fix(&last), meant) {
            (_, None) if is_ambiguous(&last) => FixOutcome::Explained,
            (_, Some(_)) if is_ambiguous(&last) => FixOutcome::Unfixed,
            (Some(None), Some(_)) => FixOutcome::Unfixed,
            (Some(None), None) => FixOutcome::Explained,
            (None, Some(meant)) if compile_to_listing(&meant) == compile_to_listing(&last) => {
                FixOutcome::SameCode
            }
            (None, Some(meant))
                if run_program(&meant)
                    .is_some_and(|expected| Some(expected) == run_program(&last)) =>
            {
                FixOutcome::SameResult
            }
            _ => FixOutcome::Wrong,
        };
        (outcome, text, last)
    };
    lines.lines().map(outcome).collect()
}

/// Returns the cases whose outcome is neither `SameCode` nor `Explained`.
fn collect_failures(lines: &str) -> Vec<(FixOutcome, String)> {
    let mut results = classify_cases(lines, apply_first_fix);
    results
        .retain(|(outcome, ..)| !matches!(outcome, FixOutcome::SameCode | FixOutcome::Explained));
    for (outcome, text, last) in &results {
        println!("--- {outcome:?}:\n{text}--- became:\n{last}");
    }
    results.into_iter().map(|(outcome, text, _)| (outcome, text)).collect()
}

#[test]
fn fixes_foreign_syntax_corpus() {
    assert_eq!(collect_failures(HABITS).len(), 0);
}

#[test]
fn fixes_beginner_error_corpus() {
    let mut failures = collect_failures(MISTAKES);
    failures.retain(|(outcome, _)| *outcome != FixOutcome::SameResult);
    // Removing a `print` would drop the output that the user expects.
    assert_eq!(failures, [(FixOutcome::Unfixed, "x := 1;\nprint(x);\ny := 2;\n".into())]);
}

#[test]
fn later_fixes_preserve_semantics() {
    let mut results = classify_cases(&[HABITS, MISTAKES].concat(), apply_any_fix);
    results.retain(|(outcome, ..)| *outcome == FixOutcome::Wrong);
    assert_eq!(results, []);
}

/// `PFL_MISTAKES=FILE cargo test --lib measure_fix_accuracy -- --ignored --nocapture`
#[test]
#[ignore = "requires a corpus file in PFL_MISTAKES"]
fn measure_fix_accuracy() {
    let lines = std::fs::read_to_string(std::env::var("PFL_MISTAKES").unwrap()).unwrap();
    let is_harmless =
        collect_failures(&lines).iter().all(|(outcome, _)| *outcome != FixOutcome::Wrong);
    let results = classify_cases(&lines, apply_first_fix);
    use FixOutcome::{Explained, SameCode, SameResult, Unfixed, Wrong};
    for kind in [SameCode, SameResult, Unfixed, Explained, Wrong] {
        println!("{kind:?}: {}", results.iter().filter(|(outcome, ..)| *outcome == kind).count());
    }
    assert!(is_harmless);
}
