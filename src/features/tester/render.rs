//! Renders the summary of a test run as text or as JSON.

use std::time::Duration;

use serde::Serialize;

use super::cases::TestStage;
use super::driver::ERROR_TEXT;
use super::finding::{CaseObservation, FindingCause, TestFinding};
use super::reference;
use super::result::{CaseResponse, CaseResult};
use super::summary::{EquivalentCode, TestSummary, TopicCounts};
use crate::base::limits::{MAX_TEST_OUTPUT_BYTES, MIB};
use crate::render::machine::json::JsonLinesWriter;
use crate::render::source::highlight;
use crate::render::{
    Sink, Style, StyledText, expand_tabs, format_count, quote_shell_argument, write_wrapped,
};
use crate::syntax::form::FormTable;

/// The width of the labels of a finding's lines, with the indentation before them.
const LABEL_COLUMNS: usize = 13;

/// The maximum width of a quoted line of the implementation's output.
const MAX_QUOTED_COLUMNS: usize = 300;

/// The maximum line count of a quoted message of the implementation.
const MAX_QUOTED_LINES: usize = 20;

/// One line of `--format json`.
#[derive(Serialize)]
struct FailureRecord<'a> {
    topic: &'a str,
    program: &'a str,
    expected: String,
    found: String,
}

pub fn write_json_report(out: &mut dyn Sink, test_summary: &TestSummary) {
    let lines = JsonLinesWriter::new(out);
    for finding in &test_summary.findings {
        let CaseObservation { case, response, .. } = &finding.minimal;
        let failure = FailureRecord {
            topic: finding.select_topic().name(),
            program: &case.text,
            expected: case.expected.result.to_string(),
            found: truncate_line(&response.result.to_string(), 10 * MAX_QUOTED_COLUMNS),
        };
        lines.write_object(&failure);
    }
}

pub fn write_text_report(
    out: &mut dyn Sink,
    test_summary: &TestSummary,
    timeout: Duration,
    width: usize,
) {
    for stage_counts in
        test_summary.topic_counts.chunk_by(|counts, next| counts.stage == next.stage)
    {
        out.write_line(
            Style::Heading,
            match stage_counts[0].stage {
                TestStage::Source => "Running programs",
                TestStage::Machine => "Running machine code",
                TestStage::Compiler => "Compiling programs",
            },
        );
        stage_counts.iter().for_each(|counts| write_topic_counts(out, counts));
        out.end_line();
    }
    for (number, failure) in (1..).zip(&test_summary.findings) {
        out.write_line(Style::Heading, &format!("{number}. {}", failure.select_topic().name()));
        write_finding(out, failure, timeout, width);
        out.end_line();
    }
    write_equivalent_code(out, &test_summary.equivalent_code, width);
    write_totals(out, test_summary, width);
}

/// Writes a note that shows the shortest of `examples`, if there is any.
fn write_equivalent_code(out: &mut dyn Sink, examples: &[EquivalentCode], width: usize) {
    let Some(example) = examples.iter().min_by_key(|example| example.case.text.len()) else {
        return;
    };
    let programs = format_count(examples.len(), "program");
    let note = format!(
        "note: for {programs} your code differs from the course's, but gives the same results. For example:"
    );
    write_wrapped(out, &note, 0, 2, width);
    let reference_code =
        example.case.code.as_deref().map(reference::format_code).unwrap_or_default();
    for (name, value) in [
        ("program", &example.case.text),
        ("course's", &reference_code),
        ("yours", &example.code_text),
    ] {
        write_label(out, name);
        out.write_line(Style::Plain, &truncate_line(value, MAX_QUOTED_COLUMNS));
    }
    out.end_line();
}

fn write_totals(out: &mut dyn Sink, test_summary: &TestSummary, width: usize) {
    let sum =
        |part: fn(&TopicCounts) -> usize| test_summary.topic_counts.iter().map(part).sum::<usize>();
    let (failed, skipped, run) = (
        sum(|counts| counts.failed),
        sum(|counts| counts.skipped),
        sum(|counts| counts.passed + counts.failed),
    );
    let mut summary = match test_summary.findings.len() {
        0 if failed == 0 => format!("All {} agree.", format_count(run, "case")),
        0 => format!(
            "{failed} of {} were too slow, but passed when tried again.",
            format_count(run, "case")
        ),
        found if failed == 0 => {
            format!(
                "{} ran and agree, with {}.",
                format_count(run, "case"),
                format_count(found, "finding")
            )
        }
        found => format!(
            "{failed} of {} failed, which comes to {}.",
            format_count(run, "case"),
            format_count(found, "finding")
        ),
    };
    if let cases @ 1.. = sum(|counts| counts.not_compiled) {
        summary += &format!(" {} could not be compiled.", format_count(cases, "other case"));
    }
    if skipped > 0 {
        summary +=
            &format!(" {skipped} more were not run, since they would likely get no answer either.");
    }
    write_wrapped(out, &summary, 0, 0, width);
}

fn write_topic_counts(out: &mut dyn Sink, counts: &TopicCounts) {
    let (style, word) = match counts {
        TopicCounts { failed: 1.., .. } => (Style::Error, "FAILED"),
        TopicCounts { passed: 0, .. } => (Style::Warning, "-"),
        _ => (Style::Literal, "ok"),
    };
    out.write_styled(style, &format!("  {word:8}"));
    out.write_plain(&format!(
        "{:20}{:>3} of {:<3} right",
        counts.topic.name(),
        counts.passed,
        counts.passed + counts.failed
    ));
    if let cases @ 1.. = counts.skipped + counts.not_compiled {
        out.write_plain(&format!(", {cases} not run"));
    }
    let mut numbers = counts.findings.clone();
    numbers.sort_unstable();
    for (index, finding_index) in numbers.into_iter().enumerate() {
        out.write_plain(&format!(
            "{}{}",
            if index == 0 { "; see " } else { ", " },
            finding_index + 1
        ));
    }
    out.end_line();
}

fn write_label(out: &mut dyn Sink, name: &str) {
    out.write_styled(Style::Faint, &format!("   {name:0$}", LABEL_COLUMNS - 3));
}

/// Returns the non-blank lines of `message`. Above `MAX_QUOTED_LINES`, it keeps the first and the
/// last ones, since languages differ in which end of a backtrace has the message.
fn abridge_lines(message: &str) -> Vec<String> {
    let mut lines: Vec<_> =
        message.lines().filter(|line| !line.trim().is_empty()).map(String::from).collect();
    if lines.len() > MAX_QUOTED_LINES {
        let omitted = MAX_QUOTED_LINES / 2..lines.len() - MAX_QUOTED_LINES / 2;
        let marker = format!("… {} …", format_count(omitted.len(), "more line"));
        lines.splice(omitted, [marker]);
    }
    lines
}

fn write_finding(out: &mut dyn Sink, finding: &TestFinding, timeout: Duration, width: usize) {
    let CaseObservation { case, response, .. } = &finding.minimal;
    let write_field = |out: &mut dyn Sink, name, value: &str| {
        for (index, line) in abridge_lines(value).iter().enumerate() {
            write_label(out, if index == 0 { name } else { "" });
            let line = truncate_line(&expand_tabs(line), MAX_QUOTED_COLUMNS);
            write_wrapped(out, &line, LABEL_COLUMNS, LABEL_COLUMNS, width);
        }
    };
    write_label(out, "program");
    highlight::write_source(out, &case.text, FormTable::NONE);
    out.end_line();
    write_field(out, "right", &format_result(&case.expected.result, &case.expected.error_message));
    write_field(out, "yours", &describe_response(response, finding.stage, timeout));
    if let Some(submitted) = &response.code {
        write_field(out, "your code", &submitted.text);
        if let Some(code) = &case.code {
            write_field(out, "course's", &reference::format_code(code));
        }
    }
    if let Some(explanation) = explain_finding(finding) {
        write_field(out, "why", &explanation);
    }
    write_label(out, "steps");
    out.write_line(Style::Plain, &format!("pfl trace -e {}", quote_shell_argument(&case.text)));
}

/// Makes the hidden characters of `line` visible, and cuts it to `max_columns`.
fn truncate_line(line: &str, max_columns: usize) -> String {
    StyledText::from_styled(Style::Plain, line, max_columns).to_plain_string()
}

fn format_result(result: &CaseResult, message: &str) -> String {
    if message.is_empty() { result.to_string() } else { format!("{result}: {message}") }
}

fn describe_response(response: &CaseResponse, stage: TestStage, timeout: Duration) -> String {
    let expected_format = if stage == TestStage::Compiler {
        "an instruction list or book code"
    } else {
        "a pair such as `(\"\",\"x=1\")`"
    };
    match &response.result {
        CaseResult::Timeout if response.code.is_some() => "code that does not end".into(),
        CaseResult::Timeout => {
            format!("no answer within {} s; `--timeout` allows longer", timeout.as_secs_f64())
        }
        CaseResult::OutputLimitExceeded => {
            format!("too much output: it was stopped after {} MiB", MAX_TEST_OUTPUT_BYTES / MIB)
        }
        CaseResult::Unparsable(line) if line.is_empty() => {
            format!("no output; the last line must be {expected_format}")
        }
        CaseResult::Unparsable(line) => {
            format!("a last line that is not {expected_format}: {line}")
        }
        result => format_result(result, &response.message),
    }
}

/// Returns the explanation of `finding`, if its cause or its result suggests one.
fn explain_finding(finding: &TestFinding) -> Option<String> {
    let result = &finding.minimal.response.result;
    Some(match (&finding.cause, result) {
        (FindingCause::Misconception(misconception, others), _) => {
            let misconceptions = [misconception].into_iter().chain(others);
            let (descriptions, rules): (Vec<_>, Vec<_>) = misconceptions
                .map(|misconception| misconception.to_text())
                .map(|text| (text.description, text.rule))
                .unzip();
            format!("That is what you get if {}. {}", descriptions.join(", and "), rules.join(" "))
        }
        (FindingCause::LazyError, _) => {
            "The error comes only if the value is used, and here it is not. It must come at once. \
             Haskell is lazy: check with `case` or a guard before you go on."
                .into()
        }
        (_, CaseResult::OtherError) => {
            format!(
                "The assignment asks for the text `{ERROR_TEXT}` in every error of the machine."
            )
        }
        (_, CaseResult::NotCompiled) => return None,
        (_, CaseResult::Missing(function)) => {
            let other_stage =
                if finding.stage == TestStage::Machine { "source" } else { "machine" };
            format!(
                "The assignment asks for `{function}`, and this file neither defines nor imports \
                 it. To test only the other function, add `--stage {other_stage}`."
            )
        }
        (FindingCause::ConstantResult, CaseResult::Error | CaseResult::Crashed(_)) => {
            "Every case fails so. Try it by hand, with this program as its input.".into()
        }
        (FindingCause::ConstantResult, _) => {
            "Every case goes like this. It must read the case from its standard input, up to the \
             end, and then answer and stop."
                .into()
        }
        (FindingCause::Unknown, _) => return None,
    })
}
