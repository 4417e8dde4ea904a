//! Each documented limit of an equivalence, at the limit and just above it.

use dashu_int::IBig;

use super::{abbreviate_verdicts, decide_text, load_language, parse_test_claim};
use crate::features::equivalence::encoder::FormulaEncoder;
use crate::features::equivalence::{EquivalenceVerdict, ProofObstacle, symbolic_execution};
use crate::semantics::SemanticsKind;
use crate::semantics::unfold::RuleUnfolder;
use crate::solver::{Budget, BudgetError, Formula, LinearSum};

fn get_obstacle(text: &str) -> Option<ProofObstacle> {
    match decide_text(text, &load_language("")).swap_remove(0) {
        EquivalenceVerdict::Unknown(inconclusive) => inconclusive.obstacle,
        EquivalenceVerdict::Equivalent(_) => None,
        EquivalenceVerdict::Different(_) => panic!("{text}"),
    }
}

#[test]
fn limits_expression_depth() {
    // Each bracket adds two operators, and only one level for the parser.
    let build_claim =
        |innermost| format!("{}{innermost}{} === 0", "0 + 0 * (".repeat(150), ")".repeat(150));
    assert_eq!(get_obstacle(&build_claim("1")), None);
    assert_eq!(get_obstacle(&build_claim("1 + 1")), Some(ProofObstacle::ExpressionDepth));
}

#[test]
fn depth_limit_ignores_flat_chains() {
    let sum = format!("x{} === x", " + y - y".repeat(500));
    let conjunction = format!("b{} === b", " and b".repeat(1_000));
    let product = format!("x{0} * y === y * x{0}", " * x".repeat(400));
    for text in [sum, product, conjunction] {
        assert_eq!(abbreviate_verdicts(&decide_text(&text, &load_language(""))), "ee");
    }
}

#[test]
fn limits_branch_depth() {
    let build_claim =
        |depth| format!("{}(x := 1; x := 2) === x := 2", "if True then ".repeat(depth));
    assert_eq!(get_obstacle(&build_claim(150)), None);
    assert_eq!(get_obstacle(&build_claim(151)), Some(ProofObstacle::BranchDepth));
}

#[test]
fn tracks_memory_of_live_sums() {
    let mut budget = Budget::new(u64::MAX);
    // The constant has 1 MiB, and the limit is 128 MiB.
    let mut track_constant =
        || budget.track_sum(LinearSum::from_constant(IBig::ONE << (8 << 20))).ok();
    let live_sums: Vec<_> = std::iter::from_fn(&mut track_constant).take(200).collect();
    assert_eq!(live_sums.len(), 127);
    drop(live_sums);
    assert!(track_constant().is_some());
}

#[test]
fn limits_symbolic_state_memory() {
    // Each copy of `x` has 1,000 terms. Together they take 160 MB, and a fifth of the steps.
    let summands: Vec<_> = (0..1_000).map(|index| format!("v{index}")).collect();
    let copies: String = (0..4_000).map(|index| format!("w{index}:=x;")).collect();
    let text = format!("x := {}; {copies} S === skip", summands.join("+"));
    let mut claim = parse_test_claim(&text, &load_language(""));
    let mut encoder = FormulaEncoder::new(claim.roles.clone(), Budget::new(u64::MAX));
    let rules = RuleUnfolder::new(&claim.language, SemanticsKind::Natural);
    let result =
        symbolic_execution::compare_symbolically(&mut claim, &mut encoder, &rules, Formula::TRUE);
    assert_eq!(result.err(), Some(BudgetError::Exhausted));
    assert!(encoder.solver.budget.has_exceeded_memory);
}
