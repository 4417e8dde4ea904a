//! Decides whether two sides perform the same sequences of actions, under every outcome of the
//! tests.
//!
//! If so, they are equivalent for every interpretation of the actions. The proof is a bisimulation:
//! a set of pairs such that, in each case, the two sides of a pair agree on termination, and each
//! action leads to a pair in the set. This is guarded Kleene algebra with tests (Smolka and others,
//! 2020), with sets of states for nondeterminism.

use std::collections::BTreeSet;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::automaton::{ActionId, AutomatonState, GuardedAutomaton, StateSet, Transitions};
use super::verdict::{
    BisimulationLemma, LemmaTransition, ProofCase, ProofExplanation, SuccessorJustification,
};
use crate::solver::{BudgetError, Certificate, Formula};

/// The limit on the cases that an explanation lists.
const MAX_LISTED_CASES: usize = 60;

pub type StatePair = [StateSet; 2];

/// What the two sides must agree on. Each variant includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum BisimulationGoal {
    Termination,
    /// Getting stuck. A deterministic execution that neither terminates nor gets stuck diverges.
    Stuckness,
    /// Divergence without actions, and each enabled action, since an action may not terminate.
    Actions,
}

pub enum BisimulationResult {
    Bisimilar(BisimulationProof),
    Different(DistinguishingPath),
}

/// A path from the start states to a pair that violates the goal.
pub struct DistinguishingPath {
    pub steps: Vec<PathStep>,
    /// The outcomes of the tests under which the last pair differs.
    pub final_assumptions: Vec<Formula>,
}

/// An action, and the outcomes of the tests that lead to it.
#[derive(Clone)]
pub struct PathStep {
    pub assumptions: Vec<Formula>,
    pub action: ActionId,
}

/// How the search first reached a pair.
struct Predecessor {
    pair_index: usize,
    step: PathStep,
}

/// What a pair can do under one combination of outcomes of the tests.
struct TransitionCase {
    assumptions: Vec<Formula>,
    /// Those of both sides. `None` if `assumptions` are infeasible.
    transitions: Option<[Transitions; 2]>,
}

#[derive(Clone)]
pub struct BisimulationProof {
    pub(super) goal: BisimulationGoal,
    pub(super) given: Formula,
    pub(super) pairs: IndexSet<StatePair, FxBuildHasher>,
    /// A certificate for the formula of each infeasible case.
    pub(super) infeasible_cases: FxHashMap<Formula, Rc<Certificate>>,
}

impl BisimulationGoal {
    fn is_satisfied(self, [left, right]: &[Transitions; 2]) -> bool {
        left.can_terminate == right.can_terminate
            && (self < Self::Stuckness || left.can_get_stuck == right.can_get_stuck)
            && (self < Self::Actions
                || left.can_diverge == right.can_diverge && left.next.keys().eq(right.next.keys()))
    }
}

/// Searches breadth first, so that the path to a difference is a shortest one. A proof is checked
/// before it is returned.
pub fn check_bisimilarity(
    automaton: &mut GuardedAutomaton,
    starts: [AutomatonState; 2],
    given: Formula,
    goal: BisimulationGoal,
) -> Result<BisimulationResult, BudgetError> {
    let pairs = IndexSet::from_iter([starts.map(|state| StateSet::from([state]))]);
    let mut proof =
        BisimulationProof { goal, given, pairs, infeasible_cases: FxHashMap::default() };
    let (mut predecessors, mut pair_index) = (vec![None], 0);
    while let Some(pair) = proof.pairs.get_index(pair_index).cloned() {
        let mut is_infeasible = |automaton: &mut GuardedAutomaton, assumptions: &[Formula]| {
            if given == Formula::TRUE
                && assumptions.iter().all(|&test| automaton.encoder.is_metavariable(test))
            {
                return Ok(false);
            }
            let case = build_case_formula(automaton, given, assumptions);
            let refutation = automaton.encoder.find_refutation(case)?;
            Ok(refutation
                .map(|certificate| proof.infeasible_cases.insert(case, certificate))
                .is_some())
        };
        for TransitionCase { assumptions, transitions } in
            enumerate_cases(automaton, &pair, &mut is_infeasible)?
        {
            let Some(transitions) = transitions else { continue };
            if !goal.is_satisfied(&transitions) {
                let steps = trace_steps(&predecessors, pair_index);
                let path = DistinguishingPath { steps, final_assumptions: assumptions };
                return Ok(BisimulationResult::Different(path));
            }
            for (action, next) in
                compute_successors(&transitions).filter(|(_, [left, right])| left != right)
            {
                let state_count = next[0].len() + next[1].len();
                automaton.encoder.solver.budget.charge_steps(10 * state_count)?;
                if proof.pairs.insert(next) {
                    let step = PathStep { assumptions: assumptions.clone(), action };
                    predecessors.push(Some(Predecessor { pair_index, step }));
                }
            }
        }
        pair_index += 1;
    }
    if proof.is_valid(automaton, starts)? {
        Ok(BisimulationResult::Bisimilar(proof))
    } else {
        Err(BudgetError::Exhausted)
    }
}

/// Returns the steps from the first pair to the one at `pair_index`.
fn trace_steps(predecessors: &[Option<Predecessor>], mut pair_index: usize) -> Vec<PathStep> {
    let mut steps = Vec::new();
    while let Some(predecessor) = &predecessors[pair_index] {
        steps.push(predecessor.step.clone());
        pair_index = predecessor.pair_index;
    }
    steps.reverse();
    steps
}

impl BisimulationProof {
    /// Checks the proof. It trusts `automaton`, and no result of the search.
    pub(super) fn is_valid(
        &self,
        automaton: &mut GuardedAutomaton,
        starts: [AutomatonState; 2],
    ) -> Result<bool, BudgetError> {
        let contains_pair = |pair: &StatePair| pair[0] == pair[1] || self.pairs.contains(pair);
        let formulas = &automaton.encoder.solver.formulas;
        let mut is_valid = contains_pair(&starts.map(|state| StateSet::from([state])))
            && self
                .infeasible_cases
                .iter()
                .all(|(&case, certificate)| certificate.refutes(formulas, case));
        for pair in &self.pairs {
            for transitions in
                self.list_cases(automaton, pair)?.into_iter().filter_map(|case| case.transitions)
            {
                is_valid &= self.goal.is_satisfied(&transitions)
                    && compute_successors(&transitions).all(|(_, next)| contains_pair(&next));
            }
        }
        Ok(is_valid)
    }

    pub fn to_explanation(
        &self,
        automaton: &mut GuardedAutomaton,
    ) -> Result<ProofExplanation, BudgetError> {
        let (mut lemmas, mut listed_count) = (Vec::new(), 0);
        for pair in &self.pairs {
            let cases = self.list_cases(automaton, pair)?;
            listed_count += cases.len();
            if listed_count > MAX_LISTED_CASES {
                break;
            }
            let mut explained_cases = Vec::new();
            for TransitionCase { assumptions, transitions } in cases {
                let conditions = automaton.encoder.format_case(automaton.terms, &assumptions)?;
                explained_cases.push(ProofCase {
                    conditions,
                    outcome: transitions
                        .map(|transitions| self.describe_transitions(automaton, &transitions)),
                });
            }
            let sides = pair
                .each_ref()
                .map(|side| side.iter().map(|&state| automaton.format_state(state)).collect());
            lemmas.push(BisimulationLemma { sides, cases: explained_cases });
        }
        Ok(ProofExplanation::Bisimulation {
            unlisted_count: self.pairs.len() - lemmas.len(),
            lemmas,
        })
    }

    fn describe_transitions(
        &self,
        automaton: &GuardedAutomaton,
        transitions: &[Transitions; 2],
    ) -> Vec<LemmaTransition> {
        let [left, right] = transitions;
        let mut described = Vec::new();
        if left.can_terminate {
            described.push(LemmaTransition::Terminate);
        }
        if left.can_get_stuck && self.goal >= BisimulationGoal::Stuckness {
            described.push(LemmaTransition::Stuck);
        }
        if left.can_diverge && right.can_diverge {
            described.push(LemmaTransition::Diverge);
        }
        for (action, next) in compute_successors(transitions) {
            described.push(LemmaTransition::Run {
                statement: automaton.format_action(action),
                is_taken: next.each_ref().map(|side| !side.is_empty()),
                then: match self.pairs.get_index_of(&next) {
                    Some(index) if next[0] != next[1] => SuccessorJustification::Lemma(index),
                    _ => SuccessorJustification::Identical,
                },
            });
        }
        described
    }

    fn list_cases(
        &self,
        automaton: &mut GuardedAutomaton,
        pair: &StatePair,
    ) -> Result<Vec<TransitionCase>, BudgetError> {
        enumerate_cases(automaton, pair, &mut |automaton, assumptions| {
            Ok(!self.infeasible_cases.is_empty()
                && self.infeasible_cases.contains_key(&build_case_formula(
                    automaton,
                    self.given,
                    assumptions,
                )))
        })
    }
}

type InfeasibilityCheck<'a> =
    &'a mut dyn FnMut(&mut GuardedAutomaton, &[Formula]) -> Result<bool, BudgetError>;

/// Splits on one undecided test after another, so that the cases are exhaustive. Identical sides
/// have no cases.
fn enumerate_cases(
    automaton: &mut GuardedAutomaton,
    [left, right]: &StatePair,
    is_infeasible: InfeasibilityCheck,
) -> Result<Vec<TransitionCase>, BudgetError> {
    let (mut cases, mut pending) = (Vec::new(), Vec::from_iter((left != right).then(Vec::new)));
    while let Some(assumptions) = pending.pop() {
        automaton.encoder.solver.budget.charge_steps(20 + assumptions.len())?;
        if is_infeasible(automaton, &assumptions)? {
            cases.push(TransitionCase { assumptions, transitions: None });
            continue;
        }
        let transitions = match automaton.compute_transitions(left, &assumptions)? {
            Ok(first) => {
                automaton.compute_transitions(right, &assumptions)?.map(|second| [first, second])
            }
            Err(test) => Err(test),
        };
        match transitions {
            Ok(transitions) => {
                cases.push(TransitionCase { assumptions, transitions: Some(transitions) })
            }
            Err(test) => {
                pending.extend([!test, test].map(|outcome| [&assumptions[..], &[outcome]].concat()))
            }
        }
    }
    Ok(cases)
}

pub fn build_case_formula(
    automaton: &mut GuardedAutomaton,
    given: Formula,
    assumptions: &[Formula],
) -> Formula {
    automaton.encoder.solver.formulas.build_and(assumptions.iter().copied().chain([given]))
}

/// Iterates over each action and the pair after it. A side that cannot perform the action has no
/// states.
fn compute_successors(
    transitions: &[Transitions; 2],
) -> impl Iterator<Item = (ActionId, StatePair)> {
    let actions =
        BTreeSet::from_iter(transitions.iter().flat_map(|side| side.next.keys().copied()));
    actions.into_iter().map(|action| {
        (
            action,
            transitions.each_ref().map(|side| side.next.get(&action).cloned().unwrap_or_default()),
        )
    })
}
