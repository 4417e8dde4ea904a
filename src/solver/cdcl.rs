//! Conflict-driven clause learning over the inequalities of a formula, with `simplex` and `omega`
//! as the theory solvers.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::budget::{Budget, BudgetError};
use super::certificate::{Certificate, Justification, Refutation, RefutationEnd};
use super::formula::{Clause, Formula, FormulaArena, FormulaNode};
use super::linear::{LinearSum, Model};
use super::omega::{OmegaResult, run_omega_test};
use super::simplex::Simplex;

pub enum LinearSolution {
    /// A model of the formula. A missing unknown is 0.
    Sat(Model),
    Unsat(Certificate),
}

struct CdclSolver<'a> {
    formulas: &'a FormulaArena,
    clauses: Vec<Clause>,
    /// For each literal, the indices of the clauses that contain it.
    occurrences: FxHashMap<Formula, Vec<usize>>,
    /// The literals that are assigned true, in order of assignment.
    trail: Vec<TrailEntry>,
    trail_indices: FxHashMap<Formula, usize>,
    /// The length of the prefix of `trail` that has been propagated.
    propagated_count: usize,
    /// The inequalities on the trail.
    facts: Vec<(Formula, LinearSum)>,
    simplex: Simplex<Formula>,
    /// The length of the prefix of `facts` that is known to hold at the point of `simplex`.
    satisfied_count: usize,
    certificate: Certificate,
    /// The cost of copying and evaluating long sums, which is charged at the end of each iteration.
    pending_steps: usize,
}

#[derive(Clone, Copy)]
struct TrailEntry {
    literal: Formula,
    /// The clause that implied the literal. `None` for a decision.
    antecedent: Option<usize>,
    /// The decision level.
    level: usize,
}

pub fn run_cdcl(
    formulas: &FormulaArena,
    root: Formula,
    budget: &mut Budget,
) -> Result<LinearSolution, BudgetError> {
    let mut solver = CdclSolver {
        formulas,
        clauses: Vec::new(),
        occurrences: FxHashMap::default(),
        trail: Vec::new(),
        trail_indices: FxHashMap::default(),
        propagated_count: 0,
        facts: Vec::new(),
        simplex: Simplex::default(),
        satisfied_count: 0,
        certificate: Certificate::default(),
        pending_steps: 0,
    };
    for clause in formulas.to_clauses(root) {
        solver.add_clause(clause);
    }
    budget.charge_steps(10 * solver.clauses.len())?;
    let mut conflict = (0..solver.clauses.len()).find(|&clause| solver.propagate_clause(clause));
    loop {
        if conflict.is_none() {
            conflict = solver.propagate_units(budget)?;
        }
        if conflict.is_none() {
            conflict = solver.check_rational_feasibility(budget)?;
        }
        match (conflict.take(), solver.select_decision()) {
            (Some(clause), _) if solver.learn_clause(clause) => {}
            (Some(_), _) => return Ok(LinearSolution::Unsat(solver.certificate)),
            (None, Some(literal)) => solver.assign_literal(literal, None),
            (None, None) => match solver.check_integer_feasibility(budget)? {
                Ok(model) => return Ok(LinearSolution::Sat(model)),
                Err(clause) => conflict = Some(clause),
            },
        }
        budget.charge_steps(solver.trail.len() + std::mem::take(&mut solver.pending_steps))?;
    }
}

impl CdclSolver<'_> {
    fn add_clause(&mut self, clause: Clause) -> usize {
        for &literal in &clause {
            self.occurrences.entry(literal).or_default().push(self.clauses.len());
        }
        self.clauses.push(clause);
        self.clauses.len() - 1
    }

    fn add_lemma(&mut self, clause: Clause, justification: Justification) -> usize {
        self.certificate.0.push((clause.clone(), justification));
        self.add_clause(clause)
    }

    fn is_true(&self, literal: Formula) -> bool {
        self.trail_indices.contains_key(&literal)
    }

    fn assign_literal(&mut self, literal: Formula, antecedent: Option<usize>) {
        let level =
            self.trail.last().map_or(0, |last| last.level) + usize::from(antecedent.is_none());
        self.trail_indices.insert(literal, self.trail.len());
        if let Some(fact) = self.formulas.get_inequality(literal) {
            self.pending_steps += fact.count_words() / 8;
            self.facts.push((literal, fact));
        }
        self.trail.push(TrailEntry { literal, antecedent, level });
    }

    /// Returns whether all literals of `clause` are false. If all but one are, it assigns that one.
    fn propagate_clause(&mut self, clause: usize) -> bool {
        let mut open = self.clauses[clause].iter().filter(|&&literal| !self.is_true(!literal));
        match (open.next().copied(), open.next()) {
            (None, _) => return true,
            (Some(only), None) if !self.is_true(only) => self.assign_literal(only, Some(clause)),
            _ => {}
        }
        false
    }

    /// Runs unit propagation to a fixed point. Returns the index of a conflicting clause, if there
    /// is one.
    fn propagate_units(&mut self, budget: &mut Budget) -> Result<Option<usize>, BudgetError> {
        while let Some(entry) = self.trail.get(self.propagated_count) {
            let touched = self.occurrences.get(&!entry.literal).cloned().unwrap_or_default();
            self.propagated_count += 1;
            budget.charge_steps(
                1 + touched.iter().map(|&clause| self.clauses[clause].len()).sum::<usize>() / 4,
            )?;
            if let Some(conflict) =
                touched.into_iter().find(|&clause| self.propagate_clause(clause))
            {
                return Ok(Some(conflict));
            }
        }
        Ok(None)
    }

    /// Returns the index of a new conflicting clause if the inequalities on the trail have no
    /// rational solution.
    fn check_rational_feasibility(
        &mut self,
        budget: &mut Budget,
    ) -> Result<Option<usize>, BudgetError> {
        let new = &self.facts[std::mem::replace(&mut self.satisfied_count, self.facts.len())..];
        if new.iter().all(|fact| self.simplex.satisfies_fact(&fact.1)) {
            return Ok(None);
        }
        budget.charge_steps(self.facts.iter().map(|fact| 1 + fact.1.count_words() / 8).sum())?;
        let Some(conflict) = self.simplex.find_conflict(&self.facts, budget)? else {
            return Ok(None);
        };
        self.satisfied_count = 0;
        let clause = conflict.iter().map(|entry| !self.facts[entry.1].0).collect();
        let end = RefutationEnd::Contradiction(conflict.len());
        let sums = vec![conflict.into_iter().map(|entry| entry.0).zip(0..).collect()];
        Ok(Some(
            self.add_lemma(
                clause,
                Justification::Arithmetic(Refutation { combinations: sums, end }),
            ),
        ))
    }

    /// Returns an integer model of the inequalities on the trail, or else the index of a new
    /// conflicting clause.
    fn check_integer_feasibility(
        &mut self,
        budget: &mut Budget,
    ) -> Result<Result<Model, usize>, BudgetError> {
        if let Some(model) = self.simplex.get_integer_model() {
            return Ok(Ok(model));
        }
        let mut facts = self.facts.clone();
        // Refuting again with only the facts that were needed gives a shorter clause.
        loop {
            match run_omega_test(facts.iter().map(|fact| fact.1.clone()).collect(), budget)? {
                OmegaResult::Model(model) => return Ok(Ok(model)),
                OmegaResult::Refuted(refutation, dependencies)
                    if dependencies.len() == facts.len() =>
                {
                    let clause = facts.iter().map(|fact| !fact.0).collect();
                    return Ok(Err(self.add_lemma(clause, Justification::Arithmetic(refutation))));
                }
                OmegaResult::Refuted(_, dependencies) => {
                    facts = dependencies.into_iter().map(|index| facts[index].clone()).collect()
                }
            }
        }
    }

    /// Returns a literal that falsifies an operand of a conjunction that is assigned false. All
    /// other literals are implied or irrelevant.
    fn select_decision(&self) -> Option<Formula> {
        self.trail.iter().filter(|entry| entry.literal.is_negated()).find_map(|entry| {
            let FormulaNode::And(parts) = &self.formulas[entry.literal] else { return None };
            if parts.iter().any(|&part| self.is_true(!part)) {
                return None;
            }
            let open = parts.iter().filter(|&&part| !self.is_true(part)).map(|&part| !part);
            let is_satisfied = |literal: &Formula| {
                self.formulas
                    .get_inequality(*literal)
                    .is_some_and(|fact| self.simplex.satisfies_fact(&fact))
            };
            open.clone().find(is_satisfied).or_else(|| open.min())
        })
    }

    /// Learns the first-UIP clause of `conflict`, and backjumps to the level at which it is a unit
    /// clause. Returns false if the learned clause is empty.
    fn learn_clause(&mut self, conflict: usize) -> bool {
        let get_trail_indices = |clause: usize| {
            self.clauses[clause]
                .iter()
                .filter_map(|&literal| self.trail_indices.get(&!literal).copied())
        };
        let (mut conflict_indices, mut order) =
            (BTreeSet::from_iter(get_trail_indices(conflict)), vec![conflict]);
        let get_last_level = |conflict_indices: &BTreeSet<usize>| {
            conflict_indices.last().map_or(0, |&index| self.trail[index].level)
        };
        let mut forced = None;
        while let Some(last) = conflict_indices.pop_last().map(|index| self.trail[index]) {
            match last.antecedent.filter(|_| get_last_level(&conflict_indices) == last.level) {
                Some(antecedent) => {
                    conflict_indices.extend(get_trail_indices(antecedent));
                    order.push(antecedent);
                }
                None => {
                    forced = Some(!last.literal);
                    break;
                }
            }
        }
        let level = get_last_level(&conflict_indices);
        let clause = conflict_indices
            .iter()
            .map(|&index| !self.trail[index].literal)
            .chain(forced)
            .collect();
        order.reverse();
        let learned_clause = self.add_lemma(clause, Justification::UnitPropagation(order));
        while let Some(undone) = self.trail.pop_if(|entry| entry.level > level) {
            self.trail_indices.remove(&undone.literal);
            self.facts.pop_if(|fact| fact.0 == undone.literal);
        }
        self.satisfied_count = self.satisfied_count.min(self.facts.len());
        self.propagated_count = self.propagated_count.min(self.trail.len());
        let Some(literal) = forced else { return false };
        self.assign_literal(literal, Some(learned_clause));
        true
    }
}
