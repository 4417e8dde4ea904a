//! Derives one program by the natural rules, the structural rules and the machine, and compares the
//! results.

use rustc_hash::{FxHashMap, FxHashSet};

use super::engine::{Goal, RuleEngine, SearchBudget, StuckCause};
use super::evaluate::EvalError;
use super::outcomes::{OutcomeSet, SearchInterrupted, SearchLimits, SequenceRow};
use super::{DerivationContext, SemanticsKind, TransitionArrow};
use crate::base::cancellation::CancellationToken;
use crate::base::limits::{DEFAULT_OUTCOME_CONFIGURATIONS, MAX_SHOWN_OUTCOMES};
use crate::vm::{Execution, HaltReason, Name, RuntimeError, TraceOutcome, Value};

/// The number of configurations that a search may visit for each step of a displayed derivation.
const CONFIGURATIONS_PER_STEP: usize = 20;

/// The number of machine steps allowed for each engine task that the rules needed.
const STEPS_PER_TASK: u64 = 8;

pub struct Derivation {
    pub context: DerivationContext,
    /// `None` if the program has no meaning in that semantics.
    pub natural: Option<OutcomeSet>,
    pub structural: Option<OutcomeSet>,
    pub basis: DerivationBasis,
}

/// The rules by which a derivation was made.
pub enum DerivationBasis {
    /// The core rules, which are deterministic. Holds how the one sequence ends, which also
    /// determines whether a tree exists.
    Core(TraceOutcome),
    /// The rules of a file. Holds the outcomes of the bytecode, if the program has any.
    File(Option<OutcomeSet>),
}

/// One of the definitions that can give a program a meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MeaningSource {
    Rules(SemanticsKind),
    Code,
}

impl MeaningSource {
    pub const ALL: [Self; 3] =
        [Self::Rules(SemanticsKind::Natural), Self::Rules(SemanticsKind::Structural), Self::Code];
}

/// Whether the meanings of a program have the same end states.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MeaningAgreement {
    Same,
    Different,
    /// A limit was reached before a difference was found.
    Unknown,
}

/// The variables that the states of a derivation hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VariableScope {
    All,
    /// Those that the program mentions. No rule reads or changes another.
    Mentioned,
}

impl VariableScope {
    /// Collects the start state from `execution`. `named` are the variables that the rules can
    /// access.
    pub fn collect_state(
        self,
        execution: &Execution,
        named: &mut dyn Iterator<Item = &Name>,
    ) -> Vec<(Name, Value)> {
        let named = named.filter_map(|name| Some((name, execution.get_variable(name)?)));
        let others = execution.iter_unmentioned_variables().take_while(|_| self == Self::All);
        named.chain(others).map(|(name, value)| (name.clone(), value.clone())).collect()
    }
}

impl Derivation {
    /// `execution` is the program's bytecode at its start, if it has any. It is left where the
    /// derivation ends: at the failing instruction, if the derivation is stuck.
    pub fn new(
        context: DerivationContext,
        execution: Option<&mut Execution>,
        max_steps: u64,
        cancellation: &CancellationToken,
    ) -> Result<Self, SearchInterrupted> {
        let execution = match execution {
            Some(execution) if context.is_core => {
                return Self::derive_core(context, execution, max_steps, cancellation);
            }
            execution => execution,
        };
        let steps = usize::try_from(max_steps).unwrap_or(usize::MAX);
        let configurations =
            (steps.saturating_mul(CONFIGURATIONS_PER_STEP).min(DEFAULT_OUTCOME_CONFIGURATIONS))
                .max(steps.saturating_add(1));
        let limits = SearchLimits {
            max_configurations: configurations,
            max_steps,
            max_derivations: MAX_SHOWN_OUTCOMES,
        };
        let mut derivation = Self::search_by_rules(context, limits, cancellation)?;
        let work = derivation.iter_meanings().map(|(_, outcomes)| outcomes.work).max().unwrap_or(0);
        let machine_steps = (work + 1_000).saturating_mul(STEPS_PER_TASK);
        let code = execution.map(|execution| {
            OutcomeSet::execute_bytecode(
                &mut derivation.context,
                execution,
                machine_steps,
                cancellation,
            )
        });
        Ok(Self { basis: DerivationBasis::File(code.transpose()?), ..derivation })
    }

    /// Searches only for the end states by the rules, and keeps no tree or sequence.
    pub fn search_end_states(
        context: DerivationContext,
        configurations: u64,
        cancellation: &CancellationToken,
    ) -> Result<Self, SearchInterrupted> {
        let configurations = usize::try_from(configurations).unwrap_or(usize::MAX);
        Self::search_by_rules(
            context,
            SearchLimits {
                max_configurations: configurations,
                max_steps: u64::MAX,
                max_derivations: 0,
            },
            cancellation,
        )
    }

    fn search_by_rules(
        mut context: DerivationContext,
        limits: SearchLimits,
        cancellation: &CancellationToken,
    ) -> Result<Self, SearchInterrupted> {
        let [natural, structural] = SemanticsKind::ALL.map(|semantics| {
            let has_meaning = context.get_undefined_form(semantics).is_none();
            has_meaning
                .then(|| OutcomeSet::search_by_rules(&mut context, semantics, limits, cancellation))
                .transpose()
        });
        Ok(Self {
            natural: natural?,
            structural: structural?,
            context,
            basis: DerivationBasis::File(None),
        })
    }

    fn derive_core(
        mut context: DerivationContext,
        execution: &mut Execution,
        max_steps: u64,
        cancellation: &CancellationToken,
    ) -> Result<Self, SearchInterrupted> {
        let (statement, state) = (context.program, context.start);
        let engine = &mut RuleEngine::new(&mut context, SearchBudget::UNLIMITED, cancellation);
        let (rows, ending) = derive_core_sequence(engine, execution, max_steps, cancellation);
        let (mut natural, mut structural) = (OutcomeSet::default(), OutcomeSet::default());
        match ending {
            TraceOutcome::Interrupted => return Err(SearchInterrupted),
            // The sequence terminated, so the search for a tree terminates too.
            TraceOutcome::Finished => {
                engine.clear();
                let root =
                    engine.request_goal(Goal { arrow: TransitionArrow::Natural, statement, state });
                engine.run_to_completion().map_err(|_| SearchInterrupted)?;
                let answer = engine.iter_answers(root).next();
                natural.end_states.extend(answer.map(|answer| engine.get_answer(answer).after));
                natural.trees.extend(answer.map(|answer| engine.build_tree(answer)));
                structural.end_states.extend(rows.last().map(|row| row.state));
            }
            _ => {}
        }
        structural.sequences.push(rows);
        let (natural, structural) = (Some(natural), Some(structural));
        Ok(Self { context, natural, structural, basis: DerivationBasis::Core(ending) })
    }

    pub fn get_outcomes(&self, semantics: SemanticsKind) -> Option<&OutcomeSet> {
        if semantics == SemanticsKind::Natural {
            self.natural.as_ref()
        } else {
            self.structural.as_ref()
        }
    }

    /// Iterates over the meanings that the program has. For the core rules, this omits the
    /// bytecode.
    pub fn iter_meanings(&self) -> impl Iterator<Item = (MeaningSource, &OutcomeSet)> {
        MeaningSource::ALL.into_iter().filter_map(|meaning| match (meaning, &self.basis) {
            (MeaningSource::Rules(semantics), _) => Some((meaning, self.get_outcomes(semantics)?)),
            (MeaningSource::Code, DerivationBasis::File(code)) => Some((meaning, code.as_ref()?)),
            (MeaningSource::Code, DerivationBasis::Core(_)) => None,
        })
    }

    /// Returns the first derivation sequence, whose steps `:why` explains.
    pub fn get_rows(&self) -> &[SequenceRow] {
        self.structural
            .as_ref()
            .and_then(|outcomes| outcomes.sequences.first())
            .map_or(&[], Vec::as_slice)
    }

    pub fn count_small_steps(&self) -> usize {
        self.get_rows().len().saturating_sub(1)
    }

    /// Compares the end states of all meanings. `execution` is the machine as `new` left it.
    pub fn check_agreement(&self, execution: &Execution) -> MeaningAgreement {
        let rules = self.natural.iter().chain(&self.structural);
        let DerivationBasis::File(code) = &self.basis else {
            let has_same_value =
                |(name, value): (&Name, &Value)| execution.get_variable(name) == Some(value);
            return match rules.map(|outcomes| &outcomes.end_states[..]).collect::<Vec<_>>()[..] {
                [&[a], &[b]]
                    if a == b
                        && execution.is_finished()
                        && self.context.states.iter_bindings(a).all(has_same_value) =>
                {
                    MeaningAgreement::Same
                }
                _ => MeaningAgreement::Different,
            };
        };
        let outcome_sets: Vec<_> = rules.chain(code).collect();
        let ends: FxHashSet<_> =
            outcome_sets.iter().flat_map(|outcomes| &outcomes.end_states).collect();
        if outcome_sets
            .iter()
            .any(|outcomes| outcomes.is_complete && outcomes.end_states.len() < ends.len())
        {
            MeaningAgreement::Different
        } else if outcome_sets.iter().all(|outcomes| outcomes.is_complete) {
            MeaningAgreement::Same
        } else {
            MeaningAgreement::Unknown
        }
    }
}

/// Derives the one sequence of the core rules, and runs `execution` in lockstep.
fn derive_core_sequence(
    engine: &mut RuleEngine,
    execution: &mut Execution,
    max_steps: u64,
    cancellation: &CancellationToken,
) -> (Vec<SequenceRow>, TraceOutcome) {
    let (mut rows, mut visited) = (Vec::new(), FxHashMap::default());
    let (mut remaining, mut state, mut proof_root) =
        (Some(engine.context.program), engine.context.start, None);
    loop {
        let step = rows.len() as u64;
        rows.push(SequenceRow {
            statement: remaining,
            state,
            proof_root,
            machine_step: Some(execution.step_count()),
        });
        let Some(statement) = remaining else { return (rows, TraceOutcome::Finished) };
        if let Some(first) = visited.insert((statement, state), step) {
            return (rows, TraceOutcome::Repeats(first));
        }
        if step >= max_steps {
            return (rows, TraceOutcome::StepLimitReached);
        }
        engine.clear();
        let goal = engine.request_goal(Goal { arrow: TransitionArrow::Step, statement, state });
        let search_result = engine.run_to_completion().map_err(|_| HaltReason::Interrupted);
        // If one expression has two errors, report the machine's, as a normal run does.
        if let Err(halt) = execute_small_step(execution, cancellation).and(search_result) {
            return (rows, halt.into());
        }
        let Some(answer) = engine.iter_answers(goal).next() else {
            return (
                rows,
                TraceOutcome::Error(match engine.find_stuck_configuration(goal).cause {
                    StuckCause::Evaluation(EvalError::Runtime(runtime_error)) => runtime_error,
                    _ => RuntimeError::UnsetVariable,
                }),
            );
        };
        (remaining, state) = (engine.get_answer(answer).remaining, engine.get_answer(answer).after);
        proof_root = Some(engine.build_tree(answer));
        // Share the digits. Otherwise the machine and the states could each reach the memory limit
        // with the same integers.
        if let Some((_, variable, value @ Value::Big(_))) = engine.context.states.as_update(state) {
            execution.share_digits(&engine.context.terms[variable], value);
        }
    }
}

/// Steps the machine until its stack has its initial depth again, which is one small step.
fn execute_small_step(
    execution: &mut Execution,
    cancellation: &CancellationToken,
) -> Result<(), HaltReason> {
    let depth = execution.stack_depth();
    loop {
        if cancellation.is_cancelled() {
            return Err(HaltReason::Interrupted);
        }
        execution.step().map_err(HaltReason::Error)?;
        if execution.stack_depth() == depth {
            return Ok(());
        }
    }
}
