//! Predicts the result of a program, or of its code, under each misconception.

use std::rc::Rc;

use super::program::{StateBindings, clone_bindings};
use crate::base::limits::MAX_PRACTICE_INSTRUCTIONS;
use crate::misconception::Misconception::{self, *};
use crate::misconception::ast::EditableProgram;
use crate::misconception::{AffectedBodies, BodyReach, BranchScope, bytecode};
use crate::semantics::{
    DerivationContext, Language, StatementId, StatementTerm, Term, TermArena, compile_term,
};
use crate::syntax::form::{FormTable, Instruction};
use crate::vm::{Bytecode, Execution, Machine, Value};

/// Misconceptions are not tried beyond these limits, which keeps feedback fast. The first two
/// also bound the depth of the syntax tree.
const MAX_SOURCE_BYTES: usize = 2_000;
const MAX_TERM_NODES: usize = 1_000;
const MAX_STEPS: u64 = 20_000;
const MAX_INTEGER_BYTES: usize = 1_000;

pub const GRAMMAR_MISCONCEPTIONS: [Misconception; 18] = [
    RightAssociativeMinus,
    RightAssociative,
    PlusBeforeMinus,
    LeftToRight,
    SumsBeforeProducts,
    RightToLeft,
    IgnoresParentheses,
    LowPrecedenceNot,
    AndBeforeEquals,
    GreedyBody(AffectedBodies::Loop, BodyReach::Next),
    GreedyBody(AffectedBodies::Else, BodyReach::Next),
    GreedyBody(AffectedBodies::Loop, BodyReach::RestAfterBrackets),
    GreedyBody(AffectedBodies::Else, BodyReach::RestAfterBrackets),
    GreedyBody(AffectedBodies::Then, BodyReach::Next),
    GreedyBody(AffectedBodies::Then, BodyReach::RestAfterBrackets),
    BodyEndsAtSemicolon,
    ElseBindsToOuterIf,
    UntilAsWhile,
];

/// Misconceptions about execution. They are tried before `GRAMMAR_MISCONCEPTIONS`.
const EXECUTION_MISCONCEPTIONS: [Misconception; 5] = [
    ElseBindsToOuterIf,
    ExtraIteration,
    MissingIteration,
    SwappedBranches(BranchScope::Branches),
    StaleValue,
];

pub const OPERATOR_MISCONCEPTIONS: [Misconception; 4] = [SwappedSub, SwappedLe, StrictLe, AndIsOr];

/// The stack, top first, and the state after a run.
pub struct MachineResult {
    pub stack: Vec<Value>,
    pub state: StateBindings,
}

/// Returns the mutable tree of a user's `text`, or `None` if it is too long or has anything but
/// core statements.
pub fn parse_editable_program(text: &str) -> Option<EditableProgram> {
    if text.len() > MAX_SOURCE_BYTES {
        return None;
    }
    EditableProgram::parse(text).filter(|tree| matches!(tree, EditableProgram::Source(_)))
}

/// Returns the mutable tree of `statement`, or `None` if it is too large or has a statement from a
/// rules file.
pub fn build_editable_program(
    terms: &TermArena,
    statement: StatementId,
) -> Option<EditableProgram> {
    if terms.count_nodes(Term::Statement(statement)) > MAX_TERM_NODES {
        return None;
    }
    EditableProgram::from_term(terms, statement)
}

/// Returns the code of `execution`, or `None` if it has more than `MAX_PRACTICE_INSTRUCTIONS`
/// instructions.
pub fn extract_code(execution: &Execution) -> Option<Vec<Instruction>> {
    (execution.code().count_instructions() <= MAX_PRACTICE_INSTRUCTIONS)
        .then(|| execution.code().as_slice().into_tree())
}

/// Returns the final state from `start` under each misconception that changes the program. `code`
/// is the compiled program. Without its `tree`, only the code is mutated.
pub fn predict_final_states(
    tree: Option<&EditableProgram>,
    code: &[Instruction],
    start: &StateBindings,
) -> Vec<(Misconception, StateBindings)> {
    let mut predictions = Vec::new();
    let mut predict = |misconception, mutated| {
        predictions
            .extend(run_code(mutated, &[], start).map(|result| (misconception, result.state)));
    };
    let misconceptions = EXECUTION_MISCONCEPTIONS
        .into_iter()
        .chain(GRAMMAR_MISCONCEPTIONS)
        .chain(OPERATOR_MISCONCEPTIONS)
        .chain([LoopRunsOnce]);
    for misconception in misconceptions {
        let mutated = if bytecode::affects_bytecode(misconception) {
            Some(bytecode::mutate_code(&[misconception], code.to_vec()))
                .filter(|mutated| mutated != code)
        } else {
            tree.and_then(|tree| tree.mutate_grammar(misconception)?.to_instructions())
        };
        if let Some(mutated) = mutated {
            predict(misconception, mutated);
        }
    }
    for mutated in mutate_each_stale_read(code) {
        predict(StaleValue, mutated);
    }
    for misconception in [ExtraIteration, MissingIteration] {
        for mutated in mutate_each_loop(misconception, code) {
            predict(misconception, mutated);
        }
    }
    predictions
}

/// Returns the final state of `statement` from `state` under each misconception. `previous_state`
/// is the state before the last change. A statement from a rules file gives no predictions.
pub fn predict_statement_results(
    terms: &TermArena,
    statement: StatementId,
    state: &StateBindings,
    previous_state: Option<&StateBindings>,
) -> Vec<(Misconception, StateBindings)> {
    if terms.list_constructors(statement).iter().any(|constructor| constructor.as_form().is_some())
    {
        return Vec::new();
    }
    let Ok(bytecode) = compile_term(terms, Term::Statement(statement), FormTable::NONE) else {
        return Vec::new();
    };
    let code = bytecode.as_slice().into_tree();
    let mut predictions = Vec::new();
    if let Some(previous_state) = previous_state
        && let StatementTerm::Assign(variable, _) = terms[statement]
        && let Some(mut stale_result) = run_code(code.clone(), &[], previous_state)
    {
        let mut predicted = state.clone();
        predicted.extend(stale_result.state.remove_entry(&terms[variable]));
        predictions.push((StaleValue, predicted));
    }
    let tree = build_editable_program(terms, statement);
    predictions.extend(predict_final_states(tree.as_ref(), &code, state));
    predictions
}

/// Prepares the derivation from `state` of `tree` as it is parsed under `misconception`. Returns
/// `None` if the misconception does not change the program.
pub fn build_mutated_context(
    tree: &EditableProgram,
    misconception: Misconception,
    state: &StateBindings,
    language: &Language,
) -> Option<DerivationContext> {
    let (terms, root) = tree.mutate_grammar(misconception)?.to_term(language)?;
    DerivationContext::from_term(&terms, root, language, |_| Vec::from_iter(state.clone())).ok()
}

/// Returns one copy of `code` for each of its first `MAX_LOOPS` loops, with `misconception` applied
/// to that loop alone.
fn mutate_each_loop(misconception: Misconception, code: &[Instruction]) -> Vec<Vec<Instruction>> {
    use Instruction::{Branch, Loop};
    const MAX_LOOPS: usize = 6;
    let mutate_instruction = |instruction: &Instruction| -> Vec<Vec<Instruction>> {
        let mutate_block = |list: &[Instruction]| mutate_each_loop(misconception, list).into_iter();
        match instruction {
            Loop(test, body) => {
                let inner = mutate_block(body).map(|body| vec![Loop(test.clone(), body)]);
                [bytecode::mutate_code(&[misconception], vec![instruction.clone()])]
                    .into_iter()
                    .chain(inner)
                    .collect()
            }
            Branch(a, b) => {
                let first = mutate_block(a).map(|a| vec![Branch(a, b.clone())]);
                first.chain(mutate_block(b).map(|b| vec![Branch(a.clone(), b)])).collect()
            }
            _ => Vec::new(),
        }
    };
    let replacements = code.iter().enumerate().flat_map(|(index, instruction)| {
        mutate_instruction(instruction).into_iter().map(move |replacement| (index, replacement))
    });
    replacements
        .take(MAX_LOOPS)
        .map(|(index, replacement)| [&code[..index], &replacement, &code[index + 1..]].concat())
        .collect()
}

/// Returns copies of `code` in each of which exactly one statement reads a stale value.
fn mutate_each_stale_read(code: &[Instruction]) -> impl Iterator<Item = Vec<Instruction>> {
    const MAX_STATEMENTS: usize = 12;
    let ends_statement = |instruction: &Instruction| {
        matches!(
            instruction,
            Instruction::Store(_) | Instruction::Branch(..) | Instruction::Loop(..)
        )
    };
    let statement_ends = (1..=code.len()).filter(|&end| ends_statement(&code[end - 1]));
    let bounds: Vec<_> = [0].into_iter().chain(statement_ends).take(MAX_STATEMENTS).collect();
    (2..bounds.len()).map(move |last| {
        let (start, end) = (bounds[last - 2], bounds[last]);
        [
            &code[..start],
            &bytecode::mutate_code(&[StaleValue], code[start..end].to_vec()),
            &code[end..],
        ]
        .concat()
    })
}

/// Runs `code` from `stack` and `state`, and returns the final stack and state. Stacks are top
/// first. Returns `None` on a run-time error or at a limit.
pub fn run_code(
    code: Vec<Instruction>,
    stack: &[Value],
    state: &StateBindings,
) -> Option<MachineResult> {
    let is_small = |value: &Value| value.heap_bytes() <= MAX_INTEGER_BYTES;
    let push = |value: &Value| is_small(value).then(|| value.to_push_instruction());
    let pushes: Vec<_> = stack.iter().rev().map(push).collect::<Option<_>>()?;
    let code = Bytecode::from_tree(&[pushes, code].concat());
    let mut execution =
        Execution::new(Rc::new(code), Machine::with_variables(state.clone()).into());
    while !execution.is_finished() {
        let pushed = execution.step().ok()?.pushed;
        if execution.step_count() > MAX_STEPS || !pushed.iter().all(is_small) {
            return None;
        }
    }
    let mut final_state = clone_bindings(
        execution.iter_mentioned_variables().chain(execution.iter_unmentioned_variables()),
    );
    final_state.retain(|name, _| {
        state.contains_key(name) || !name.starts_with(bytecode::TEMPORARY_PREFIX)
    });
    Some(MachineResult { stack: execution.stack().cloned().collect(), state: final_state })
}
