//! Computes every end state of a program, by the rules of one semantics or by its bytecode.

use std::cmp::Ordering;

use rustc_hash::FxBuildHasher;

use super::engine::{
    AnswerId, Goal, RuleEngine, SearchAbort, SearchBudget, SearchSizeLimit, StuckConfiguration,
    TransitionGraph,
};
use super::evaluate::to_integer;
use super::term::StatementId;
use super::{DerivationContext, SemanticsKind, StateId, StateStore, TransitionArrow};
use crate::base::cancellation::CancellationToken;
use crate::vm::{Execution, Trace, TraceOutcome, Value};

/// The maximum number of derivation tree nodes for each small step of the same execution.
const NODES_PER_STEP: u64 = 2;

/// The average tree size allowed for a displayed step. The tree of a small step is seldom deeper
/// than the program's nesting.
const NODES_PER_DISPLAYED_STEP: u64 = 64;

#[derive(Clone, Copy)]
pub struct SearchLimits {
    pub max_configurations: usize,
    /// The maximum number of steps in one derivation.
    pub max_steps: u64,
    /// The number of end states for which a derivation is kept.
    pub max_derivations: usize,
}

/// The result of a search for the end states of one program from one state.
#[derive(Default)]
pub struct OutcomeSet {
    /// Sorted by the values of their variables.
    pub end_states: Vec<StateId>,
    /// False if a limit was reached.
    pub is_complete: bool,
    pub size_limit: Option<SearchSizeLimit>,
    /// A configuration in which some sequence is stuck, or the reason that no tree exists.
    pub stuck: Option<StuckConfiguration>,
    /// Whether some sequence repeats a configuration.
    pub has_cycle: bool,
    /// The root in `DerivationContext::nodes` of a tree for each of the first `end_states`.
    pub trees: Vec<usize>,
    /// A sequence for each of the first `end_states`. If there is no end state, one sequence that
    /// shows why.
    pub sequences: Vec<Vec<SequenceRow>>,
    /// The work that the search took, in engine tasks.
    pub work: u64,
}

/// A configuration of a derivation sequence.
#[derive(Clone, Copy)]
pub struct SequenceRow {
    /// `None` in the end state.
    pub statement: Option<StatementId>,
    pub state: StateId,
    /// The root of the derivation tree of the step that led to this configuration.
    pub proof_root: Option<usize>,
    /// The machine's step count when it reaches this configuration.
    pub machine_step: Option<u64>,
}

/// The search was cancelled.
#[derive(Debug)]
pub struct SearchInterrupted;

impl OutcomeSet {
    pub fn search_by_rules(
        context: &mut DerivationContext,
        semantics: SemanticsKind,
        limits: SearchLimits,
        cancellation: &CancellationToken,
    ) -> Result<Self, SearchInterrupted> {
        let budget = SearchBudget::from_context(limits.max_configurations, context);
        let engine = &mut RuleEngine::new(context, budget, cancellation);
        let result = match semantics {
            SemanticsKind::Natural => search_natural(engine, limits),
            SemanticsKind::Structural => search_structural(engine, limits),
        };
        Ok(Self { work: engine.count_work(), size_limit: engine.size_limit, ..result? })
    }

    /// Runs `execution`, which is the program's bytecode at its start, and leaves it where it
    /// stopped. Bytecode that changes the stack has no end state.
    pub fn execute_bytecode(
        context: &mut DerivationContext,
        execution: &mut Execution,
        max_steps: u64,
        cancellation: &CancellationToken,
    ) -> Result<Self, SearchInterrupted> {
        let mut trace = Trace::new(execution.clone(), max_steps, cancellation.clone());
        let ending = std::iter::repeat_with(|| trace.advance()).find_map(Result::err);
        *execution = trace.execution().clone();
        let mut outcomes = Self { is_complete: true, ..Self::default() };
        match ending {
            Some(TraceOutcome::Finished) if !execution.has_changed_stack() => {
                let DerivationContext { terms, states, start, .. } = context;
                let end = terms.variables().try_fold(*start, |state, variable| {
                    states.update_variable(
                        state,
                        variable,
                        execution.get_variable(&terms[variable]).cloned(),
                    )
                });
                outcomes.is_complete = end.is_ok();
                outcomes.end_states.extend(end);
            }
            Some(TraceOutcome::Finished) => {}
            Some(TraceOutcome::Error(runtime_error)) => {
                outcomes.is_complete = !runtime_error.is_limit()
            }
            Some(TraceOutcome::Repeats(_)) => outcomes.has_cycle = true,
            Some(TraceOutcome::StepLimitReached) => outcomes.is_complete = false,
            Some(TraceOutcome::Interrupted) | None => return Err(SearchInterrupted),
        }
        Ok(outcomes)
    }
}

fn search_natural(
    engine: &mut RuleEngine,
    limits: SearchLimits,
) -> Result<OutcomeSet, SearchInterrupted> {
    let (statement, state) = (engine.context.program, engine.context.start);
    let root = engine.request_goal(Goal { arrow: TransitionArrow::Natural, statement, state });
    if engine.run_to_completion() == Err(SearchAbort::Interrupted) {
        return Err(SearchInterrupted);
    }
    let mut answers: Vec<_> =
        engine.iter_answers(root).map(|id| (id, engine.get_answer(id))).collect();
    let (answer_count, max_nodes) =
        (answers.len(), limits.max_steps.saturating_mul(NODES_PER_STEP));
    answers.truncate(engine.count_ends_within_budget(answers.iter().map(|entry| entry.1.after)));
    answers.sort_by(|a, b| compare_states(&engine.context.states, a.1.after, b.1.after));
    // A premise is derived once but displayed at each use, so a tree can be far larger than the
    // search.
    answers.retain(|(_, answer)| {
        limits.max_derivations == 0 || u64::from(answer.node_count) <= max_nodes
    });
    let is_complete = engine.compute_settled_goals()(root) && answers.len() == answer_count;
    Ok(OutcomeSet {
        end_states: answers.iter().map(|(_, answer)| answer.after).collect(),
        is_complete,
        stuck: (is_complete && answer_count == 0).then(|| engine.find_stuck_configuration(root)),
        trees: answers
            .iter()
            .take(limits.max_derivations)
            .map(|&(id, _)| engine.build_tree(id))
            .collect(),
        ..OutcomeSet::default()
    })
}

fn search_structural(
    engine: &mut RuleEngine,
    limits: SearchLimits,
) -> Result<OutcomeSet, SearchInterrupted> {
    let graph = TransitionGraph::from_search(engine, limits.max_steps, limits.max_configurations)
        .ok_or(SearchInterrupted)?;
    let (goals, is_settled) = (&graph.goals, engine.compute_settled_goals());
    // Breadth-first search, so that the path to each configuration is a shortest one.
    let (mut queue, mut predecessors) =
        (Vec::from_iter((!goals.is_empty()).then_some(0)), vec![None; goals.len()]);
    let (mut end_states, mut stuck) = (indexmap::IndexMap::<_, _, FxBuildHasher>::default(), None);
    let (mut head, mut last_step) = (0, None);
    while let Some(&index) = queue.get(head) {
        let goal = goals[index];
        if stuck.is_none() && is_settled(goal) && engine.iter_answers(goal).next().is_none() {
            stuck = Some(index);
        }
        for step in engine.iter_answers(goal) {
            last_step = Some((index, step));
            match graph.get_target(engine, step) {
                Some(next) if next > 0 && predecessors[next].is_none() => {
                    predecessors[next] = Some((index, step));
                    queue.push(next);
                }
                _ if engine.get_answer(step).remaining.is_some() => {}
                _ => _ = end_states.entry(engine.get_answer(step).after).or_insert((index, step)),
            }
        }
        head += 1;
    }
    let found_count = end_states.len();
    end_states.truncate(engine.count_ends_within_budget(end_states.keys().copied()));
    end_states.sort_by(|&a, _, &b, _| compare_states(&engine.context.states, a, b));

    let trace_path = |last: Option<(usize, AnswerId)>| {
        let reverse_path = std::iter::successors(last, |&(index, _)| predecessors[index]);
        let mut steps: Vec<_> = reverse_path.map(|(_, step)| step).collect();
        steps.reverse();
        steps
    };
    let cycle = graph.find_cycle(engine);
    let mut outcomes = OutcomeSet {
        end_states: end_states.keys().copied().collect(),
        is_complete: graph.is_complete
            && end_states.len() == found_count
            && goals.iter().all(|&goal| is_settled(goal)),
        stuck: stuck.map(|index| engine.find_stuck_configuration(goals[index])),
        has_cycle: cycle.is_some(),
        ..OutcomeSet::default()
    };
    let mut paths: Vec<_> = end_states
        .values()
        .take(limits.max_derivations)
        .map(|&last| trace_path(Some(last)))
        .collect();
    if end_states.is_empty() && limits.max_derivations > 0 {
        paths.push(
            stuck
                .map(|index| trace_path(predecessors[index]))
                .or(cycle)
                .unwrap_or_else(|| trace_path(last_step)),
        );
    }
    let mut remaining_nodes = limits.max_steps.max(1_000).saturating_mul(NODES_PER_DISPLAYED_STEP);
    for steps in paths {
        let (statement, state) = (Some(engine.context.program), engine.context.start);
        let mut rows = vec![SequenceRow { statement, state, proof_root: None, machine_step: None }];
        for step in steps {
            let answer = engine.get_answer(step);
            let Some(remaining) = remaining_nodes.checked_sub(answer.node_count.into()) else {
                outcomes.is_complete = false;
                break;
            };
            let (statement, state, proof_root) =
                (answer.remaining, answer.after, Some(engine.build_tree(step)));
            rows.push(SequenceRow { statement, state, proof_root, machine_step: None });
            remaining_nodes = remaining;
        }
        outcomes.sequences.push(rows);
    }
    Ok(outcomes)
}

/// Orders states by the first variable in which they differ: `False`, `True`, then the integers.
fn compare_states(states: &StateStore, a: StateId, b: StateId) -> Ordering {
    let Some((name, variable)) = states.find_first_difference(a, b) else { return Ordering::Equal };
    // If a state does not set that variable, its next binding is compared.
    let build_key = |state| {
        let (name, value) = match states.get_value(state, variable) {
            Some(value) => (name, value),
            None => states.iter_bindings(state).find(|binding| binding.0 > name)?,
        };
        Some((name, to_integer(value).ok(), *value == Value::Bool(true)))
    };
    build_key(a).cmp(&build_key(b))
}
