//! Queries the solver for start states that cover each symbolic path, or on which two executions
//! have different final states.

use dashu_int::IBig;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::encoder::{FormulaEncoder, Substitution};
use super::roles::NameRoles;
use crate::base::cancellation::CancellationToken;
use crate::features::equivalence::SampleState;
use crate::semantics::{ExpressionId, SearchInterrupted};
use crate::solver::{Budget, BudgetError, Formula, TrackedSum, nonlinear};
use crate::symbolic::{PathEnd, SymbolicInput, SymbolicPath, SymbolicRuns};
use crate::vm::Value;

/// Solver steps for all queries about one program, and for one query.
const MAX_WORK: u64 = 1_000_000;
const MAX_QUERY_WORK: u64 = 100_000;

const MAX_STATES: usize = 40;

enum EncodedValue {
    Integer(TrackedSum),
    Boolean(Formula),
}

struct EncodedPath {
    condition: Formula,
    /// By variable. `None` if the path was truncated.
    end: Option<Vec<EncodedValue>>,
}

struct WitnessSearch<'a> {
    runs: &'a SymbolicRuns,
    encoder: FormulaEncoder,
    /// The answer to each query so far.
    answers: FxHashMap<Formula, Option<SampleState>>,
    path_states: Vec<SampleState>,
    differing_states: Vec<SampleState>,
}

/// Returns candidate states for the caller to run. Those that may show a difference come first.
pub fn find_start_states(
    runs: &SymbolicRuns,
    cancellation: &CancellationToken,
) -> Result<Vec<SampleState>, SearchInterrupted> {
    let encoder = FormulaEncoder::new(
        NameRoles::default(),
        Budget::new(MAX_WORK).with_cancellation(cancellation),
    );
    let (answers, path_states, differing_states) = Default::default();
    let mut search = WitnessSearch { runs, encoder, answers, path_states, differing_states };
    if search.run_queries() == Err(BudgetError::Cancelled) {
        return Err(SearchInterrupted);
    }
    let states =
        IndexSet::<_>::from_iter(search.differing_states.into_iter().chain(search.path_states));
    Ok(states.into_iter().take(MAX_STATES).collect())
}

impl WitnessSearch<'_> {
    fn run_queries(&mut self) -> Result<(), BudgetError> {
        // Half of the work is reserved for the comparisons.
        let reserved = self.encoder.solver.budget.reserve_excess(MAX_WORK / 2);
        let mut feasible_runs: Vec<Vec<EncodedPath>> =
            self.runs.runs.iter().map(|_| Vec::new()).collect();
        // Interleave the runs, shortest paths first, so that the budget cuts off only long paths.
        let mut paths: Vec<_> = (0..)
            .zip(&self.runs.runs)
            .flat_map(|(index, run)| run.iter().map(move |path| (index, path)))
            .collect();
        paths.sort_by_cached_key(|(_, path)| path.condition.0.len());
        for (run_index, path) in paths {
            match self.cover_path(path) {
                Ok(encoded) => feasible_runs[run_index].extend(encoded),
                Err(BudgetError::Exhausted) => {}
                Err(BudgetError::Cancelled) => return Err(BudgetError::Cancelled),
            }
        }
        self.encoder.solver.budget.release_reserved(reserved);
        let Some((first, others)) = feasible_runs.split_first() else { return Ok(()) };
        for other in others {
            self.find_unmatched_ends(first, other)?;
            self.find_unmatched_ends(other, first)?;
        }
        Ok(())
    }

    /// Finds a state that takes `path`. Returns the path if there is one and it is not blocked.
    fn cover_path(&mut self, path: &SymbolicPath) -> Result<Option<EncodedPath>, BudgetError> {
        let mut tests = Vec::new();
        for &(test, truth) in &path.condition.0 {
            tests.push(
                self.encoder
                    .encode_boolean(&self.runs.terms, test, &Substitution::default())?
                    .with_polarity(truth),
            );
        }
        let condition = self.encoder.solver.formulas.build_and(tests);
        let Some(state) = self.solve_query(condition)? else { return Ok(None) };
        self.path_states.push(state);
        let end = match &path.end {
            PathEnd::Blocked => return Ok(None),
            PathEnd::Truncated => None,
            PathEnd::Final(store) => Some(
                store
                    .values()
                    .map(|&expression| self.encode_value(expression))
                    .collect::<Result<_, _>>()?,
            ),
        };
        Ok(Some(EncodedPath { condition, end }))
    }

    fn encode_value(&mut self, id: ExpressionId) -> Result<EncodedValue, BudgetError> {
        let (terms, start) = (&self.runs.terms, &Substitution::default());
        if NameRoles::default().is_condition(terms, id) {
            self.encoder.encode_boolean(terms, id, start).map(EncodedValue::Boolean)
        } else {
            self.encoder.encode_integer(terms, id, start).map(EncodedValue::Integer)
        }
    }

    /// For each of `paths`, searches for a start state from which no path of `others` has the same
    /// final state.
    fn find_unmatched_ends(
        &mut self,
        paths: &[EncodedPath],
        others: &[EncodedPath],
    ) -> Result<(), BudgetError> {
        for path in paths {
            let Some(end) = &path.end else { continue };
            let mut conjuncts = vec![path.condition];
            for other in others {
                self.encoder.solver.budget.charge_steps(4 * end.len() + 1)?;
                let pairs = other.end.iter().flat_map(|other_end| end.iter().zip(other_end));
                let equalities: Vec<_> =
                    pairs.map(|(a, b)| self.encode_equality(a, b)).collect::<Result<_, _>>()?;
                conjuncts.push(
                    !self
                        .encoder
                        .solver
                        .formulas
                        .build_and(equalities.into_iter().chain([other.condition])),
                );
            }
            let query = self.encoder.solver.formulas.build_and(conjuncts);
            let state = self.solve_query(query)?;
            self.differing_states.extend(state);
        }
        Ok(())
    }

    fn encode_equality(
        &mut self,
        left: &EncodedValue,
        right: &EncodedValue,
    ) -> Result<Formula, BudgetError> {
        match (left, right) {
            (EncodedValue::Integer(a), EncodedValue::Integer(b)) => {
                self.encoder.encode_equality(a, b)
            }
            (&EncodedValue::Boolean(a), &EncodedValue::Boolean(b)) => {
                Ok(self.encoder.solver.formulas.build_if_then_else(a, b, !b))
            }
            _ => Ok(Formula::FALSE),
        }
    }

    fn solve_query(&mut self, query: Formula) -> Result<Option<SampleState>, BudgetError> {
        if query == Formula::FALSE {
            return Ok(None);
        }
        if let Some(answer) = self.answers.get(&query) {
            return Ok(answer.clone());
        }
        let state = nonlinear::find_small_model(&mut self.encoder.solver, query, MAX_QUERY_WORK)?
            .map(|model| {
                let read_input = |input: &SymbolicInput| {
                    let number = self
                        .encoder
                        .encode_variable(input.symbol, &Substitution::default())
                        .evaluate_at(&model);
                    let value = if input.is_boolean {
                        Value::Bool(number > IBig::ZERO)
                    } else {
                        number.into()
                    };
                    (input.name.clone(), value)
                };
                self.runs.inputs.iter().map(read_input).collect()
            });
        self.answers.insert(query, state.clone());
        Ok(state)
    }
}
