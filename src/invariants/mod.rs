//! Invariants that hold for every input. The property tests and the fuzz targets share them.

mod jit;
mod loop_generator;

pub use jit::check_jit;
#[cfg(test)]
pub(crate) use jit::compare_with_interpreter;
#[cfg(test)]
pub(crate) use loop_generator::LoopGenerator;

use std::rc::Rc;

use crate::base::cancellation::CancellationToken;
use crate::compiler::{compile_ast, compile_with_forms};
use crate::features::consistency::render::difference;
use crate::features::consistency::runner::{CheckCoverage, ConsistencyCheck};
use crate::features::derivation::render::rule_table;
use crate::features::equivalence::{self, EquivalenceVerdict};
use crate::features::hoare::{load_outline, verify_outline};
use crate::frontend::storage::{history, journal};
use crate::platform::decode::read_text;
use crate::render::machine::{code, listing};
use crate::render::source::{ast_dump, highlight, token_dump};
use crate::render::{Layout, Notation, OutputFormat, Report};
use crate::semantics::{Language, RulesFile, load_library_file};
use crate::session::command_table::classify_argument;
use crate::session::transcript::Transcript;
use crate::session::{CaptureHost, NullFileSystem, Session};
use crate::syntax::analysis::{ProgramText, analyze};
use crate::syntax::form::FormTable;
use crate::syntax::input::InputSplitter;
use crate::syntax::{LexerState, Origin, Scope, Source};
use crate::vm::{ExecutionEngine, Machine};

/// The library files whose statements a claim may use.
const CLAIM_LIBRARY: [&str; 3] = ["repeat", "or", "assert"];

/// Asserts that `text` either gets a diagnostic, or compiles to code that round-trips through its
/// printed form.
pub fn check_program(text: &str) {
    let (source, layout) = (Source::from_prompt(text), Layout::new(0, Notation::Book));
    let mut output = String::new();
    token_dump::write_token_table(&mut output, text, &source.forms, layout);
    let analysis = analyze(text, ProgramText(Origin::File), Scope::EMPTY);
    let compiled = analysis
        .get_result()
        .and_then(|program| Ok((program, compile_ast(text, program, FormTable::NONE)?)));
    let (program, compiled) = match compiled {
        Ok(both) => both,
        Err(error) => {
            let diagnostic = analysis.diagnose(error);
            let mut fixes = diagnostic.notes.iter().filter_map(|note| note.fix.as_ref());
            assert!(fixes.all(|fix| fix.apply_to(text) != text), "a fix changes nothing: {text}");
            return Report::from_diagnostic(diagnostic, &source)
                .write_text(&mut output, layout.width);
        }
    };
    for warning in analysis.iter_diagnostics() {
        Report::from_diagnostic(warning, &source).write_text(&mut output, layout.width);
    }
    ast_dump::write_ast(&mut output, text, program, layout);
    listing::write_bytecode_stage(&mut output, &source, &compiled, layout);
    for print in [code::write_exact_code, code::write_exact_book_code] {
        let (mut printed, mut reprinted) = (String::new(), String::new());
        print(&mut printed, compiled.as_slice());
        print(
            &mut reprinted,
            compile_with_forms(&printed, FormTable::NONE)
                .expect("printed code must compile")
                .1
                .as_slice(),
        );
        assert_eq!(printed, reprinted);
    }
}

/// Asserts that highlighting preserves every character, and that completion works at every cursor
/// position.
pub fn check_line_editing(text: &str) {
    let mut highlighted = String::new();
    highlight::visit_styled_spans(text, LexerState::default(), FormTable::NONE, |_, span| {
        highlighted.push_str(span.get_text(text))
    });
    assert_eq!(highlighted, text);
    let session = Session::default();
    for cursor in (0..=text.len()).filter(|&offset| text.is_char_boundary(offset)) {
        highlight::find_matching_bracket(text, LexerState::default(), cursor);
        let completions =
            session.complete_input(&text[..cursor], LexerState::default(), &NullFileSystem);
        assert!(text[..cursor].ends_with(completions.prefix));
    }
}

/// Asserts that the splitter preserves the words and their order, for typed and for piped lines.
pub fn check_splitter(text: &str) {
    for is_typed in [false, true] {
        let mut splitter = InputSplitter::new(classify_argument);
        for line in text.split('\n') {
            splitter.push_line(line);
            if is_typed {
                splitter.flush_on_pause();
            }
        }
        splitter.finish_input();
        let inputs: Vec<_> = std::iter::from_fn(|| splitter.take_input()).collect();
        let words = inputs.iter().flat_map(|input| input.split_whitespace());
        assert!(words.eq(text.split_whitespace()), "{inputs:?}");
    }
}

/// Asserts that no reader of stored files panics on `bytes`, and that a transcript round-trips.
pub fn check_stored_file(bytes: &[u8]) {
    if let Ok(recovered) = journal::read_journal(bytes) {
        assert!(recovered.machine.is_some() || !recovered.is_intact);
        let mut machine = recovered.machine.unwrap_or_default();
        machine.apply_delta(machine.build_clear_delta());
        assert_eq!(machine, Machine::default());
    }
    if let Ok(entries) = history::parse_entries(&String::from_utf8_lossy(bytes)) {
        assert!(entries.iter().all(|entry| !entry.is_empty()));
    }
    if let Ok(text) = read_text(bytes)
        && let Ok(transcript) = Transcript::parse(&text)
        && let Ok(reprinted) = Transcript::parse(&transcript.to_string())
    {
        assert_eq!(reprinted.to_string(), transcript.to_string());
    }
}

/// Asserts that a claim gets a diagnostic or a verdict, and that no statement differs from itself.
pub fn check_claim(text: &str) {
    let mut session = Session::default();
    let mut submit = |input: &str| {
        let mut screen = CaptureHost::new(&NullFileSystem);
        drop(session.submit_input(input, &mut screen));
        assert!(!screen.text.is_empty());
    };
    submit(&format!(":use {}", CLAIM_LIBRARY.join(" ")));
    submit(&format!(":equiv {text}"));
    let language =
        Language::default().with_files(CLAIM_LIBRARY.into_iter().filter_map(load_library_file));
    let claim = format!("{text}\n=== {text}");
    if !text.contains("given")
        && let Ok(decided) =
            equivalence::check_claim(&claim, &language, Scope::EMPTY, &CancellationToken::default())
    {
        let is_different = |(_, verdict): &(_, EquivalenceVerdict)| {
            matches!(verdict, EquivalenceVerdict::Different(_))
        };
        assert!(!decided.verdicts.iter().any(is_different), "{text}");
    }
}

/// Asserts that an outline gets a diagnostic or a report, that highlighting preserves it, and that
/// a proved one has a proof tree.
pub fn check_outline(text: &str) {
    let mut highlighted = String::new();
    highlight::visit_styled_spans(text, LexerState::default(), FormTable::NONE, |_, span| {
        highlighted.push_str(span.get_text(text))
    });
    assert_eq!(highlighted, text);
    let (mut session, mut screen) = (Session::default(), CaptureHost::new(&NullFileSystem));
    drop(session.submit_input(&format!(":prove {text}"), &mut screen));
    assert!(!screen.text.is_empty());
    let (source, interrupt) = (Rc::new(Source::from_prompt(text)), CancellationToken::default());
    let report_result = load_outline(&source, &Language::default(), Scope::EMPTY, &interrupt)
        .and_then(|parsed| verify_outline(parsed, None, ExecutionEngine::default(), &interrupt));
    if report_result.is_ok_and(|report| report.is_proved()) {
        assert!(session.submit_input(":why", &mut screen).is_ok());
    }
}

/// Asserts that a rules file either gets diagnostics, or can be rendered and applied.
pub fn check_rules_file(text: &str) {
    let (mut source, mut output) = (Source::from_prompt(text), String::new());
    let layout = Layout::new(0, Notation::Book);
    match RulesFile::parse("any", text).map(Rc::new) {
        Ok(file) => {
            for format in [OutputFormat::Text, OutputFormat::Latex] {
                rule_table::write_rules_file(&mut output, &file, format, layout);
            }
            let check = ConsistencyCheck::new(
                &CheckCoverage::new(&file, None),
                3,
                &|_| Ok(Vec::new()),
                &CancellationToken::default(),
            )
            .expect("the token is never cancelled");
            check.difference.inspect(|found| {
                difference::write_difference_derivations(&mut output, found, layout)
            });
        }
        Err(refusal) => {
            assert!(!refusal.errors.is_empty());
            source.forms = refusal.forms;
            for error in &refusal.errors {
                assert!(error.get_first_fix().is_none_or(|fix| fix.apply_to(text) != text));
                Report::from_diagnostic(error.clone(), &source)
                    .write_text(&mut output, layout.width);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use proptest::sample::Index;

    use super::*;
    use crate::semantics::LIBRARY;
    use crate::testing::{create_seeded_config, generate_token_sequence};

    proptest! {
        #![proptest_config(create_seeded_config(1_500))]

        #[test]
        fn invariants_hold_for_random_text(text in prop_oneof![4 => generate_token_sequence(), 1 => any::<String>()]) {
            check_program(&text);
            check_line_editing(&text);
            check_splitter(&text);
            check_rules_file(&text);
            check_stored_file(text.as_bytes());
        }

        #[test]
        fn invariants_hold_for_mutated_rules_file(
            (_, text) in prop::sample::select(&LIBRARY[1..]),
            edits in prop::collection::vec(any::<[Index; 2]>(), 1..3),
            added in prop::option::weighted(0.2, generate_token_sequence()),
        ) {
            let mut chunks: Vec<_> = text.split_inclusive(|c: char| !c.is_alphanumeric() && c != '-').collect();
            for [to, from] in edits {
                let (to, from) = (to.index(chunks.len()), from.index(2 * chunks.len()));
                chunks[to] = added.as_deref().or(chunks.get(from).copied()).unwrap_or_default();
            }
            check_rules_file(&chunks.concat());
        }

        #[test]
        fn invariants_hold_for_random_bytes(bytes in prop::collection::vec(any::<u8>(), 0..64)) {
            check_stored_file(&bytes);
        }
    }

    #[test]
    fn generates_valid_loop_from_bytes() {
        (0..=u8::MAX).step_by(51).for_each(|byte| check_jit(&vec![byte; byte.into()]));
    }
}
