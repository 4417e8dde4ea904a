//! Each documented limit of a rules file, at the limit and just above it.

use std::rc::Rc;

use dashu_int::IBig;

use super::{list_error_codes, list_errors};
use crate::base::cancellation::CancellationToken;
use crate::compiler::compile_with_forms;
use crate::semantics::rules_file::RulesFileLimit;
use crate::semantics::*;
use crate::syntax::Span;
use crate::syntax::SyntaxErrorKind;

fn join_items(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

fn list_error_messages(text: &str) -> Vec<String> {
    list_errors(text).into_iter().map(|error| error.message).collect()
}

pub(super) fn parse_language(text: &str) -> Language {
    let file =
        RulesFile::parse("mine", text).unwrap_or_else(|failure| panic!("{:?}", failure.errors));
    Language::from_file(Rc::new(file))
}

/// `build_file` returns a file in which the quantity that `limit` bounds has the given value.
#[track_caller]
fn assert_boundary(limit: RulesFileLimit, max_value: usize, build_file: impl Fn(usize) -> String) {
    assert_eq!(list_errors(&build_file(max_value)), []);
    let expected = limit.check_value(max_value + 1, Span::default()).unwrap_err().message;
    assert_eq!(list_error_messages(&build_file(max_value + 1)), [expected]);
}

/// A sum of `y` with `node_count` nodes.
fn build_sum(node_count: usize) -> String {
    let sign = if node_count.is_multiple_of(2) { "-" } else { "" };
    format!("{sign}y{}", " + y".repeat((node_count - 1) / 2))
}

#[test]
fn limits_file_size() {
    assert_boundary(RulesFileLimit::Bytes, 1 << 20, |n| {
        format!("statement go\n//{}", "-".repeat(n - 15))
    });
    assert_boundary(RulesFileLimit::Rules, 200, |n| "[r] <skip, s> -> s\n".repeat(n));
    assert_boundary(RulesFileLimit::Statements, 200, |n| {
        join_items(n, "\n", |index| format!("statement go{index}\ncode go{index} = skip"))
    });
    assert_boundary(RulesFileLimit::FormElements, 32, |n| format!("statement{}", " go".repeat(n)));
}

#[test]
fn limits_rule_size() {
    let build_rule = |premise_count, condition_count| {
        let premises = join_items(premise_count, " ", |i| format!("<S, s{i}> -> s{}", i + 1));
        let conditions = " if B[True]s0 = tt".repeat(condition_count);
        format!("statement go S\n\n{premises}\n--- r\n<go S, s0> -> s{premise_count}{conditions}")
    };
    assert_boundary(RulesFileLimit::Premises, 32, |n| build_rule(n, 0));
    assert_boundary(RulesFileLimit::Premises, 32, |n| build_rule(0, n));
    assert_boundary(RulesFileLimit::Premises, 32, |n| build_rule(20, n - 20));
    assert_boundary(RulesFileLimit::NameCharacters, 32, |n| {
        format!("[{}] <skip, s> -> s", "é".repeat(n))
    });
    assert_boundary(RulesFileLimit::PatternNodes, 200, |n| {
        format!("[r] <skip, s> => <y := {}, s>", build_sum(n - 1))
    });
    assert_boundary(RulesFileLimit::StateUpdates, 32, |n| {
        format!("[r] <skip, s> -> s{}", "[y -> 1]".repeat(n))
    });
    assert_boundary(RulesFileLimit::StateDepth, 8, |n| {
        format!("[r] <skip, s> -> s{}{}", "[y -> A[y]s".repeat(n), "]".repeat(n))
    });
    assert_boundary(RulesFileLimit::Metavariables, 200, |n| {
        let sequence = |first, count| join_items(count, "; ", |i| format!("S{}", first + i));
        let (first, second) = (sequence(0, 100), sequence(100, n - 102));
        format!("<S0, s> => <{second}, s1>\n--- r\n<{first}, s> => s1")
    });
}

#[test]
fn limits_code_size() {
    let build_file = |code: String| format!("statement go S\ncode go S = {code}");
    assert_boundary(RulesFileLimit::CodeInstructions, 10_000, |n| {
        build_file(vec!["NOOP"; n].join(":"))
    });
    assert_boundary(RulesFileLimit::CodeInstructions, 10_000, |n| {
        build_file(vec!["S"; n].join(";"))
    });
    assert_boundary(RulesFileLimit::CodeInstructions, 10_000, |n| {
        let fetches = join_items(n - 3, ":", |index| format!("FETCH-v{index}"));
        build_file(format!("LOOP({fetches}:CB[True], CS[S])"))
    });
    assert_boundary(RulesFileLimit::CodeDepth, 16, |n| {
        build_file("while True do ".repeat(n) + "S")
    });
    assert_boundary(RulesFileLimit::CodeDepth, 16, |n| {
        build_file("LOOP(TRUE, ".repeat(n) + "NOOP" + &")".repeat(n))
    });
    assert_boundary(RulesFileLimit::PatternNodes, 200, |n| {
        build_file(format!("y := {}", build_sum(n)))
    });
}

#[test]
fn limits_code_expansion() {
    let build_file = |count, uses: &str| {
        let define = |i| {
            format!(
                "statement go{} S\ncode go{} S = {}",
                i + 1,
                i + 1,
                uses.replace('#', &format!("go{i}"))
            )
        };
        format!("statement go0 S\ncode go0 S = S\n{}", join_items(count, "\n", define))
    };
    assert_eq!(list_errors(&build_file(6, "# # S")), []);
    let messages = list_error_messages(&build_file(40, "# # S"));
    assert!(
        matches!(&messages[..], [only] if only.contains("written out, this code has at least"))
    );
    assert_eq!(list_errors(&build_file(199, "# S")), []);
    assert_eq!(list_error_codes(&build_file(199, "(# S; skip); skip")), ["nesting-too-deep"]);
}

#[test]
fn limits_total_form_instructions() {
    let language = parse_language(&format!(
        "statement many S\ncode many S = {}\nstatement one\ncode one = skip\nstatement none",
        ["S"; 1_000].join(";")
    ));
    let body = "(if y <= 1 then skip else y := 2; while True do skip; until True do skip; y := 1)";
    // The size check reaches `none`, which has no code, only if all before it is within the limit.
    let get_error_kind = |extra| {
        let program = format!("many many {body}; {extra} none");
        compile_with_forms(&program, language.forms()).err().map(|error| error.kind)
    };
    assert_eq!(get_error_kind(""), Some(SyntaxErrorKind::NoCode));
    assert_eq!(
        get_error_kind("one;"),
        Some(SyntaxErrorKind::TooMuchCode { instruction_count: 16_000_001 })
    );
}

#[test]
fn limits_derived_form_expansion() {
    let language =
        parse_language(&format!("statement many S\ncode many S = {}", ["S"; 100].join(";")));
    // 100 copies of 9 nodes have 999 nodes, and 100 copies of those have 99,999.
    let get_error =
        |program: &str| DerivationContext::new(program, &language, |_| Vec::new()).err();
    assert_eq!(get_error("many many y := y + y + y + -y"), None);
    assert_eq!(
        get_error("skip; many many y := y + y + y + -y"),
        Some(UnderivableProgram::TooLarge { node_count: 100_001, max_nodes: 100_000 })
    );
}

#[test]
fn limits_end_state_memory() {
    // Each of the 128 end states has an integer of `byte_count` bytes, and the budget is 64 MiB.
    let search_ends = |byte_count: usize, semantics| {
        let program = join_items(7, "; ", |index| format!("(y{index} := 0 or y{index} := 1)"));
        let language = parse_language(get_library_text("or").unwrap());
        let state = vec![("x".into(), (IBig::ONE << (8 * byte_count)).into())];
        let mut context =
            DerivationContext::new(&program, &language, |_| state.clone()).ok().unwrap();
        let limits =
            SearchLimits { max_configurations: 2_000, max_steps: u64::MAX, max_derivations: 0 };
        OutcomeSet::search_by_rules(&mut context, semantics, limits, &CancellationToken::default())
            .unwrap()
    };
    for semantics in SemanticsKind::ALL {
        let small = search_ends(1 << 18, semantics);
        assert!(small.is_complete && small.end_states.len() == 128);
        let large = search_ends(1 << 20, semantics);
        assert!(!large.is_complete && (63..=65).contains(&large.end_states.len()));
    }
}
