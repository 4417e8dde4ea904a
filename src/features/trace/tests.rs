use std::collections::HashMap;

use super::write_trace;
use crate::base::cancellation::CancellationToken;
use crate::base::limits::DEFAULT_CLI_TRACE_STEPS;
use crate::compiler::compile_text;
use crate::render::{Layout, Notation, OutputFormat};
use crate::syntax::Source;
use crate::testing::start_execution;
use crate::vm::{Trace, TraceOutcome};

/// Renders the trace of `program`, and asserts that the program terminates.
fn render_trace(program: &str, format: OutputFormat, notation: Notation) -> String {
    let trace =
        Trace::new(start_execution(program), DEFAULT_CLI_TRACE_STEPS, CancellationToken::default());
    let layout = Layout::new(Layout::STANDARD_WIDTH, notation);
    let mut output = String::new();
    let (_, outcome) =
        write_trace(&mut output, &Source::from_prompt(program), trace, format, layout);
    assert_eq!(outcome, TraceOutcome::Finished, "{program}");
    output
}

#[test]
fn text_rows_fit_width() {
    let program = "a_rather_long_name := 0x1000000000000000000000000000000; i := 0;
        while i < 9 do (i := i + 1; another_long_name := a_rather_long_name * a_rather_long_name)";
    for notation in [Notation::Course, Notation::Book] {
        let text = render_trace(program, OutputFormat::Text, notation);
        assert!(text.lines().all(|line| line.chars().count() <= 80), "{text}");
    }
}

/// Takes 1,100 steps, more than the sample that determines the column widths.
const WARMUP_LOOP: &str = "i := 110; while 1 <= i do i := i - 1;";

/// Returns programs whose stack, state or remaining code grows with `size`.
fn generate_growing_programs(size: usize) -> [String; 4] {
    let stores: String = (0..size).map(|n| format!("v{n} := {n};")).collect();
    let up = format!(
        "n := 1000 + {size}; [Loop [Fetch \"n\",Push 1001,Le] [Fetch \"n\",Push 1,Fetch \"n\",Sub,Store \"n\"]]"
    );
    let down = format!("[{}Store \"sum\"]", "Add,".repeat(size - 1));
    let nest = "while p do (".repeat(size) + "p := False" + &"; q := 1)".repeat(size);
    [
        format!("{up} {down}"),
        format!("{WARMUP_LOOP} [{}Noop] {down}", "Push 1000,".repeat(size)),
        format!("{WARMUP_LOOP} {stores}"),
        format!("p := True; {nest}"),
    ]
}

#[test]
fn output_grows_linearly_with_steps() {
    for (format, notation) in [
        (OutputFormat::Markdown, Notation::Course),
        (OutputFormat::Latex, Notation::Book),
        (OutputFormat::Text, Notation::Book),
        (OutputFormat::Html, Notation::Course),
    ] {
        let sizes = |size| {
            generate_growing_programs(size).map(|program| {
                // Padding is excluded, since the column widths differ between programs.
                render_trace(&program, format, notation).split(' ').map(str::len).sum::<usize>()
            })
        };
        let [small, middle, large] = [40, 80, 120].map(sizes);
        for index in 0..small.len() {
            // With quadratic growth, the second increment would be up to 5/3 of the first.
            let increments =
                [middle[index].abs_diff(small[index]), large[index].abs_diff(middle[index])];
            assert!(
                increments[1] * 4 < increments[0] * 5,
                "{format:?}, program {index}: {increments:?}"
            );
        }
    }
}

/// Returns the cells of each row of a Markdown trace.
fn parse_markdown_cells(page: &str) -> Vec<Vec<&str>> {
    let rows = page.lines().skip(2).take_while(|line| line.starts_with('|'));
    rows.map(|row| row.split('`').skip(1).step_by(2).collect()).collect()
}

/// Replaces every abbreviation in `text` by its definition, recursively.
fn expand_abbreviations(text: &str, definitions: &HashMap<&str, &str>) -> String {
    let is_separator = |c: char| !c.is_alphanumeric();
    let expand = |chunk: &str| {
        let (word, separator) = chunk.split_at(chunk.trim_end_matches(is_separator).len());
        definitions.get(word).map_or(chunk.into(), |definition| {
            expand_abbreviations(definition, definitions) + separator
        })
    };
    text.split_inclusive(is_separator).map(expand).collect()
}

#[test]
fn abbreviations_expand_to_exact_trace() {
    let value = |text: &str| match text {
        "tt" | "ff" => serde_json::Value::from(text == "tt"),
        number => number.parse::<i64>().unwrap().into(),
    };
    for program in generate_growing_programs(45) {
        let page = render_trace(&program, OutputFormat::Markdown, Notation::Book);
        let exact = render_trace(&program, OutputFormat::Json, Notation::Course);
        let (shown, mut definitions) = (parse_markdown_cells(&page), HashMap::new());
        for (name, definition) in page.split('`').filter_map(|span| span.split_once(" = ")) {
            assert_eq!(definitions.insert(name, definition), None, "{name} is defined twice");
        }
        assert_eq!(shown.len(), exact.lines().count());
        let [mut code, mut exact_code] = [String::new(), String::new()];
        for (cells, line) in shown.iter().zip(exact.lines()) {
            let row: serde_json::Value = serde_json::from_str(line).unwrap();
            let [stack, state] =
                [cells[1], cells[2]].map(|cell| expand_abbreviations(cell, &definitions));
            let stack = stack.split(':').filter(|item| *item != "ε").map(value);
            assert_eq!(row["stack"], stack.collect::<serde_json::Value>(), "{line}");
            let state = state.split(['[', ' ', ',', ']']).filter_map(|item| item.split_once('↦'));
            let state = state.map(|(name, item)| (name, value(item)));
            assert_eq!(row["state"], state.collect::<serde_json::Value>(), "{line}");
            if row["step"].as_u64().unwrap().is_multiple_of(23) {
                code += &format!("[{}]\n", expand_abbreviations(cells[0], &definitions));
                exact_code += row["code"].as_str().unwrap();
            }
        }
        let compile = |text: &str| compile_text(text).unwrap().1.as_slice().into_tree();
        assert_eq!(compile(&code), compile(&exact_code));
    }
}

#[test]
fn short_trace_prints_full_stack() {
    let page = render_trace(
        &format!("[{}Noop]", "Push 1000,".repeat(40)),
        OutputFormat::Markdown,
        Notation::Course,
    );
    assert!(page.contains(&format!("`[{}]`", ["1000"; 40].join(","))), "{page}");
}
