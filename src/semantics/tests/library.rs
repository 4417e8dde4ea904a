//! Tests each library file against the oracle, and its statements against the printer and parser.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::oracle::{self, NAMES};
use super::{format_parenthesized, format_statement};
use crate::base::cancellation::CancellationToken;
use crate::compiler::compile_with_forms;
use crate::semantics::*;
use crate::syntax::input::{InputDialect, InputSplitter};
use crate::syntax::{Notation, recovery};
use crate::vm::{Execution, Machine, Value};

const FILE_COMBINATIONS: [&[&str]; 2] = [
    &["repeat", "do-while", "for", "or", "par", "assert", "abort"],
    &["for-c", "block", "or", "assert-before", "repeat"],
];

fn load_language(files: &[&str]) -> Language {
    Language::default().with_files(files.iter().map(|name| load_library_file(name).unwrap()))
}

/// Returns, for each meaning, the number of comparisons on a program that has an end state.
fn compare_with_oracle(files: &[&str], program_count: usize) -> [usize; 3] {
    let (language, mut random, mut compared) =
        (load_language(files), fastrand::Rng::with_seed(7), [0; 3]);
    for iteration in 0..program_count {
        let (program, start) = (
            oracle::generate_program(&mut random, files, 1 + iteration % 3),
            [random.i64(-1..3), random.i64(0..3)],
        );
        let Some(expected) =
            oracle::compute_end_states(&program, [Some(start[0]), Some(start[1]), None])
        else {
            continue;
        };
        let (program, state) =
            (program.to_string(), [0, 1].map(|x| (NAMES[x].into(), Value::Word(start[x]))));
        let mut context = DerivationContext::new(&program, &language, |_| state.to_vec()).unwrap();
        context.is_core = false;
        let code = compile_with_forms(&program, language.forms()).ok();
        let mut execution = code
            .map(|(_, code)| Execution::new(Rc::new(code), Machine::with_variables(state).into()));
        let derivation =
            Derivation::new(context, execution.as_mut(), 1_000, &CancellationToken::default())
                .unwrap();
        for (meaning, outcomes) in derivation.iter_meanings() {
            let read_state = |&end| {
                let value = |name| {
                    derivation
                        .context
                        .states
                        .iter_bindings(end)
                        .find(|binding| &**binding.0 == name)
                };
                NAMES.map(|name| value(name).map(|(_, value)| value.to_string().parse().unwrap()))
            };
            let actual: BTreeSet<_> = outcomes.end_states.iter().map(read_state).collect();
            assert_eq!(
                (&actual, outcomes.is_complete),
                (&expected, true),
                "{meaning:?} of {program} from {start:?}"
            );
            compared[MeaningSource::ALL.iter().position(|other| *other == meaning).unwrap()] +=
                usize::from(!actual.is_empty());
        }
    }
    compared
}

#[test]
fn library_files_match_oracle() {
    for (name, _) in LIBRARY {
        let [natural, structural, code] = compare_with_oracle(&[name], 150).map(|count| count > 50);
        assert_eq!(natural, name != "par", "{name}");
        assert_eq!(structural, name != "block", "{name}");
        assert_eq!(
            code,
            ["while", "repeat", "do-while", "for", "for-c", "while-axioms"].contains(&name),
            "{name}"
        );
    }
}

#[test]
fn combined_library_files_match_oracle() {
    for files in FILE_COMBINATIONS {
        assert!(compare_with_oracle(files, 400).iter().all(|&count| count > 50));
    }
}

#[test]
fn defines_loops_without_while() {
    for name in ["repeat", "do-while", "for", "for-once", "for-c"] {
        for rule in &load_library_file(name).unwrap().rules {
            let mut kinds =
                rule.iter_successors().flat_map(|next| rule.patterns.terms.list_constructors(next));
            assert!(kinds.all(|kind| kind.get_keyword() != "while"), "{name}: {}", rule.name);
        }
    }
}

#[test]
fn printed_program_round_trips() {
    let mut random = fastrand::Rng::with_seed(8);
    for files in FILE_COMBINATIONS {
        let language = load_language(files);
        let parse = |program: &str| {
            DerivationContext::new(program, &language, |_| Vec::new())
                .unwrap_or_else(|error| panic!("{program}: {error:?}"))
        };
        for iteration in 0..400 {
            let first =
                parse(&oracle::generate_program(&mut random, files, 1 + iteration % 4).to_string());
            let printed = format_statement(&first.terms, first.program, Notation::Course);
            let [before, after] = [first, parse(&printed)].map(|context| {
                format_parenthesized(&context.terms, Term::Statement(context.program))
            });
            assert_eq!(before, after, "{printed}");

            let scope = recovery::Scope { is_set: &|_| true, forms: language.forms() };
            let errors = recovery::collect_syntax_errors(&printed, scope);
            assert!(errors.is_empty(), "{printed}: {errors:?}");

            let (mut splitter, mut lines) = (
                InputSplitter::new(|_, _| crate::syntax::input::CommandArgumentKind::Words),
                [&*printed, "y := 7"].into_iter(),
            );
            assert_eq!(
                splitter
                    .take_input_from(
                        &mut lines,
                        InputDialect { forms: language.forms().clone(), ..InputDialect::default() }
                    )
                    .as_ref(),
                Some(&printed)
            );
        }
    }
}
