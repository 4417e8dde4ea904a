mod buggy;
mod formats;

use std::time::Duration;

use super::finding::{FindingCause, TestFinding};
use super::misconceptions::{build_probe_cases, list_candidates, matches_prediction};
use super::*;
use crate::misconception::Misconception::*;
use crate::misconception::{AffectedBodies, BodyReach, BranchScope};
use crate::syntax::{Lexer, TokenKind, spelling};
use buggy::BuggyImplementation;
use buggy::InjectedBug::{self, *};

const BOTH_STAGES: [TestStage; 2] = [TestStage::Machine, TestStage::Source];

fn run_with_bugs(
    stages: &[TestStage],
    bugs: &[InjectedBug],
    level: LanguageLevel,
    seed: u64,
    cases: usize,
) -> TestSummary {
    let options =
        TesterOptions { level, seed, random_cases: cases, timeout: Duration::from_secs(2) };
    let Ok(summary) = test_implementation(
        &mut BuggyImplementation(bugs.into()),
        stages,
        &options,
        &mut |_, _| {},
    ) else {
        panic!("it did not start")
    };
    assert_eq!(summary.is_pass(), summary.findings.is_empty());
    summary
}

/// Formats each finding as its topic, its program and its cause, if known.
fn format_findings(stages: &[TestStage], bugs: &[InjectedBug]) -> Vec<String> {
    let line = |finding: &TestFinding| {
        let cause = match &finding.cause {
            FindingCause::Misconception(misconception, _) => format!(" ({misconception:?})"),
            FindingCause::Unknown => String::new(),
            other => format!(" ({other:?})"),
        };
        format!("{}: {}{cause}", finding.select_topic().name(), finding.minimal.case.text)
    };
    run_with_bugs(stages, bugs, LanguageLevel::Course, 1, 40).findings.iter().map(line).collect()
}

#[test]
fn course_solution_passes_for_each_seed() {
    for seed in 0..4 {
        assert!(
            run_with_bugs(&BOTH_STAGES, &[KeywordStartsNoName], LanguageLevel::Course, seed, 400)
                .is_pass()
        );
    }
    let full =
        run_with_bugs(&[TestStage::Source], &[KeywordStartsNoName], LanguageLevel::Full, 1, 0);
    assert!(full.findings.iter().any(|finding| finding.minimal.case.text == "done := 1;"));
}

#[test]
fn course_level_names_contain_no_keyword() {
    for stage in BOTH_STAGES {
        let probe_cases = list_candidates(stage)
            .into_iter()
            .flat_map(|candidate| build_probe_cases(candidate, stage));
        for case in cases::generate_cases(stage, LanguageLevel::Course, 1, 100)
            .into_iter()
            .chain(probe_cases)
        {
            let kind =
                if stage == TestStage::Machine { TokenKind::Quoted } else { TokenKind::Name };
            for name in Lexer::new(&case.text).filter(|token| token.kind == kind) {
                let name = name.span.get_text(&case.text);
                assert!(!spelling::list_keywords().any(|keyword| name.contains(keyword)), "{name}");
            }
        }
    }
}

#[test]
fn probes_distinguish_each_misconception() {
    for candidate in list_candidates(TestStage::Source) {
        let is_in_machine = list_candidates(TestStage::Machine).contains(&candidate);
        // A program leaves the stack empty, and at the course level stores no boolean.
        let is_in_source = !matches!(candidate, ReversedStack | BooleansAreBits);
        for (stage, _) in BOTH_STAGES
            .into_iter()
            .zip([is_in_machine, is_in_source])
            .filter(|(_, applies)| *applies)
        {
            let answers: Vec<_> = build_probe_cases(candidate, stage)
                .map(|case| (misconceptions::predict_result(&[candidate], &case), case))
                .collect();
            for rival in
                list_candidates(stage).into_iter().filter(|rival| !rival.allows_multiple_answers())
            {
                let fits =
                    answers.iter().all(|(found, case)| matches_prediction(&[rival], case, found));
                assert!(
                    !fits || rival == candidate || candidate.allows_multiple_answers(),
                    "{candidate:?} and {rival:?}"
                );
            }
        }
    }
}

#[test]
fn identifies_and_shrinks_each_misconception() {
    let mut shrunk = String::new();
    for misconception in list_candidates(TestStage::Source) {
        let stages = match misconception {
            // These are variants of another misconception.
            GreedyBody(AffectedBodies::Both, _)
            | GreedyBody(_, BodyReach::Next | BodyReach::RestAfterBrackets)
            | FixedWidthIntegers(128)
            | FixedWidthLiterals(32) => continue,
            _ if list_candidates(TestStage::Machine).contains(&misconception) => &BOTH_STAGES[..],
            _ => &[TestStage::Source],
        };
        let found = format_findings(stages, &[Known(misconception)]);
        assert!(
            found.len() == 1 && found[0].ends_with(&format!("({misconception:?})")),
            "{found:?}"
        );
        shrunk += &format!("{}\n", found[0]);
    }
    insta::with_settings!({ prepend_module_to_snapshot => false }, { insta::assert_snapshot!("shrunk", shrunk) });
}

#[track_caller]
fn assert_single_findings(bugs: &[(InjectedBug, &str)]) {
    for &(bug, finding) in bugs {
        assert_eq!(format_findings(&BOTH_STAGES, &[bug]), [finding], "{bug:?}");
    }
}

#[test]
fn finds_and_shrinks_machine_bugs() {
    assert_single_findings(&[
        (TimesIsPlus, "arithmetic: [Push 1,Push 1,Mult]"),
        (NegativeInBrackets, "numbers: [Push (-1)]"),
        (LeThroughInt, "numbers: [Push 9223372036854775808,Push 1,Le]"),
        (StoreNeverReplaces, r#"instructions: [Push 1,Store "x",Tru,Store "x"]"#),
        (LoopHangsAtThirdIteration, "loops: [Fals,Tru,Tru,Loop [] []]"),
    ]);
}

#[test]
fn finds_and_shrinks_error_handling_bugs() {
    assert_single_findings(&[
        (MixedEquality, "run-time errors: [Push 1,Tru,Equ]"),
        (ReachesPastBooleans, "run-time errors: [Push 1,Push 1,Tru,Le]"),
        (LazyFetch, r#"run-time errors: [Fetch "y",Store "x",Push 1,Store "x"] (LazyError)"#),
        (NoErrorText, "text of an error: [Add]"),
        (DiesAtErrors, "run-time errors: [Add]"),
    ]);
    assert_eq!(
        format_findings(&[TestStage::Source], &[LazyFetch]),
        ["run-time errors: x := y; x := 1; (LazyError)"]
    );
}

#[test]
fn finds_and_shrinks_parser_bugs() {
    assert_single_findings(&[
        (NoBracketStartsComparison, "parentheses: if (1) == 1 then x := 1; else x := 1;"),
        (BlockRunsOnlyItsFirst, "branches: if True then (x := 1; x := 2;) else x := 1;"),
        (NeedsSpaces, "spacing: x:=1;"),
        (NoDigitsInNames, "names: x1 := 1;"),
        (NoChains, "operators in a row: x := 1 + 1 + 1;"),
        (StopsAfterComparison, "operators in a row: if 1 == 1 and True then x := 1; else x := 1;"),
        (
            IgnoresAfterComparison,
            "operators in a row: if 1 == 1 and False then x := 1; else x := 2;",
        ),
        (NoArithmeticInComparisons, "operators in a row: if 1 == 1 + 1 then x := 1; else x := 1;"),
    ]);
}

#[test]
fn reports_compile_failure_once_and_continues() {
    let summary = run_with_bugs(&[TestStage::Machine], &[NoTru], LanguageLevel::Course, 1, 40);
    assert!(summary.topic_counts.iter().all(|tally| tally.failed == 0) && !summary.is_pass());
    assert_eq!(
        format_findings(&BOTH_STAGES, &[NoTru, TimesIsPlus]),
        ["constructors: [Tru]", "arithmetic: [Push 1,Push 1,Mult]"]
    );
}

/// Asserts that `bugs` together give the same findings as each gives alone.
#[track_caller]
fn assert_independent_findings(stages: &[TestStage], bugs: &[InjectedBug]) {
    let summarize = |line: &String| {
        let (title, rest) = line.split_once(": ").unwrap();
        (title.to_owned(), rest.rsplit([';', ']']).next().unwrap().to_owned())
    };
    let alone: Vec<_> = bugs.iter().flat_map(|&bug| format_findings(stages, &[bug])).collect();
    let together = format_findings(stages, bugs);
    let [expected, found] = [&alone, &together].map(|lines| {
        let mut summaries: Vec<_> = lines.iter().map(summarize).collect();
        summaries.sort();
        summaries
    });
    assert!(alone.len() == bugs.len() && found == expected, "{alone:#?} {together:#?}");
}

#[test]
fn misconceptions_do_not_mask_other_bugs() {
    let swallows = GreedyBody(AffectedBodies::Else, BodyReach::Rest);
    let known =
        [SwappedSub, RightAssociative, StrictLe, FixedWidthIntegers(64), UnsortedState, swallows]
            .map(Known);
    let others = [NoBracketStartsComparison, NeedsSpaces, NoDigitsInNames];
    assert_independent_findings(&[TestStage::Source], &[&known[..], &others].concat());
    assert_independent_findings(
        &BOTH_STAGES,
        &[Known(SwappedBranches(BranchScope::Branches)), Known(StrictLe)],
    );
}

#[test]
fn common_bugs_do_not_mask_each_other() {
    let machine = [LazyFetch, NoErrorText, Known(SortedAsText), LeThroughInt, ReachesPastBooleans];
    let parser = [NoDigitsInNames, StopsAfterComparison, NoChains, Known(FixedWidthLiterals(64))];
    assert_independent_findings(&BOTH_STAGES, &[&machine[..], &parser].concat());
}

#[test]
fn unknown_bug_does_not_mask_misconception() {
    for stages in [&BOTH_STAGES[..], &[TestStage::Source]] {
        assert_independent_findings(stages, &[SubIsDistance, Known(RightAssociative)]);
    }
}

#[test]
fn rejects_coincidental_misconception_match() {
    for bug in [AlwaysThen, AndIsEqual, LeIsEqual, LeIsUnequal, SubIsDistance] {
        for stages in [&BOTH_STAGES[..], &[TestStage::Source]] {
            let found = format_findings(stages, &[bug]);
            assert!(found.len() == 1 && !found[0].ends_with(')'), "{bug:?}: {found:?}");
        }
    }
}
