//! Symbolic execution by rules. It executes each rule's plan, as the engine does.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::path::{
    PathCondition, PathEnd, SymbolicPath, SymbolicStore, fold_constants, substitute_store,
};
use crate::semantics::pattern::{MetavariableBinding, PatternArena, TermBuilder};
use crate::semantics::rule::{
    JudgementPattern, PlanStep, SideCondition, StatePattern, StateUpdate,
};
use crate::semantics::term::{ExpressionId, ExpressionTerm, StatementId, Term, VariableId};
use crate::semantics::{Rule, SemanticsKind, TransitionArrow};
use crate::syntax::BinaryOperator;

/// The total number of rules, premises and side conditions that all paths may try.
const MAX_ACTIONS: usize = 5_000;

/// Small steps allowed for each level of a natural derivation.
const STEPS_PER_LEVEL: usize = 4;

#[derive(Clone)]
struct SymbolicConfiguration {
    /// `None` in an end state.
    statement: Option<StatementId>,
    store: SymbolicStore,
    condition: PathCondition,
}

/// A rule application in progress.
#[derive(Clone)]
struct SymbolicBindings {
    terms: Vec<MetavariableBinding>,
    states: BTreeMap<VariableId, SymbolicStore>,
    condition: PathCondition,
}

pub struct RuleExecutor<'a> {
    builder: TermBuilder<'a>,
    rules: &'a [Rc<Rule>],
    max_depth: usize,
    fuel: usize,
    unfinished_paths: Vec<SymbolicPath>,
}

impl<'a> RuleExecutor<'a> {
    pub fn new(builder: TermBuilder<'a>, rules: &'a [Rc<Rule>], max_depth: usize) -> Self {
        Self { builder, rules, max_depth, fuel: MAX_ACTIONS, unfinished_paths: Vec::new() }
    }

    /// `None` if the derivations up to `max_depth` take too much work.
    pub fn explore_program(
        mut self,
        program: StatementId,
        start: &SymbolicStore,
        semantics: SemanticsKind,
    ) -> Option<Vec<SymbolicPath>> {
        let arrow = if semantics == SemanticsKind::Natural {
            TransitionArrow::Natural
        } else {
            TransitionArrow::Steps
        };
        let (store, condition) = (start.clone(), PathCondition::default());
        let start = SymbolicConfiguration { statement: Some(program), store, condition };
        let ends = self.derive_goal(arrow, start, 0)?.into_iter();
        let ends = ends
            .map(|end| SymbolicPath { condition: end.condition, end: PathEnd::Final(end.store) });
        Some(ends.chain(self.unfinished_paths).collect())
    }

    fn record_path(&mut self, condition: PathCondition, end: PathEnd) {
        self.unfinished_paths.push(SymbolicPath { condition, end });
    }

    /// Returns the right sides of the judgements that start at `from`.
    fn derive_goal(
        &mut self,
        arrow: TransitionArrow,
        from: SymbolicConfiguration,
        depth: usize,
    ) -> Option<Vec<SymbolicConfiguration>> {
        if arrow == TransitionArrow::Steps {
            return self.run_steps(from, depth);
        }
        let (statement, mut results) = (from.statement?, Vec::new());
        if depth > self.max_depth {
            self.record_path(from.condition, PathEnd::Truncated);
            return Some(results);
        }
        let constructor = self.builder.terms.get_constructor(statement)?;
        for rule in self
            .rules
            .iter()
            .filter(|rule| rule.constructor == constructor && rule.conclusion.arrow == arrow)
        {
            self.fuel = self.fuel.checked_sub(1)?;
            let mut bindings = SymbolicBindings {
                terms: vec![MetavariableBinding::Unbound; rule.patterns.count_slots()],
                states: BTreeMap::from([(rule.conclusion.before.base, from.store.clone())]),
                condition: from.condition.clone(),
            };
            if self.match_statement(
                &rule.patterns,
                rule.conclusion.statement,
                statement,
                &mut bindings,
            ) {
                results.extend(self.apply_rule(rule, bindings, depth)?);
            }
        }
        Some(results)
    }

    fn run_steps(
        &mut self,
        from: SymbolicConfiguration,
        depth: usize,
    ) -> Option<Vec<SymbolicConfiguration>> {
        let (mut running, mut ends) = (vec![from], Vec::new());
        for _ in 0..self.max_depth * STEPS_PER_LEVEL {
            for configuration in std::mem::take(&mut running) {
                running.extend(self.derive_goal(TransitionArrow::Step, configuration, depth)?);
            }
            ends.extend(running.extract_if(.., |pending| pending.statement.is_none()));
        }
        running
            .into_iter()
            .for_each(|pending| self.record_path(pending.condition, PathEnd::Truncated));
        Some(ends)
    }

    fn apply_rule(
        &mut self,
        rule: &Rule,
        start: SymbolicBindings,
        depth: usize,
    ) -> Option<Vec<SymbolicConfiguration>> {
        let (patterns, mut applications) = (&rule.patterns, vec![start]);
        for &action in &rule.plan {
            self.fuel = self.fuel.checked_sub(applications.len())?;
            for bindings in std::mem::take(&mut applications) {
                match action {
                    PlanStep::Check(index) => {
                        applications.extend(self.assume_condition(
                            patterns,
                            &rule.conditions[index],
                            bindings,
                        ));
                    }
                    PlanStep::Derive(index) => {
                        let premise = &rule.premises[index];
                        let statement = Some(premise.statement);
                        let from = self.build_configuration(
                            patterns,
                            statement,
                            &premise.before,
                            &bindings,
                        )?;
                        for result in self.derive_goal(premise.arrow, from, depth + 1)? {
                            applications.extend(self.accept_premise(
                                patterns,
                                premise,
                                result,
                                bindings.clone(),
                            ));
                        }
                    }
                }
            }
        }
        self.fuel = self.fuel.checked_sub(applications.len())?;
        let JudgementPattern { remaining, after, .. } = &rule.conclusion;
        applications
            .iter()
            .map(|application| self.build_configuration(patterns, *remaining, after, application))
            .collect()
    }

    /// `None` if `result` does not match the right side of `premise`.
    fn accept_premise(
        &mut self,
        patterns: &PatternArena,
        premise: &JudgementPattern,
        result: SymbolicConfiguration,
        mut bindings: SymbolicBindings,
    ) -> Option<SymbolicBindings> {
        let is_match = match (premise.remaining, result.statement) {
            (Some(pattern), Some(rest)) => {
                self.match_statement(patterns, pattern, rest, &mut bindings)
            }
            (pattern, rest) => pattern.is_none() && rest.is_none(),
        };
        if !is_match {
            return None;
        }
        bindings.condition = result.condition;
        bindings.states.entry(premise.after.base).or_insert_with(|| result.store.clone());
        for (variable, expected) in self.build_store(patterns, &premise.after, &bindings)? {
            let actual = *result.store.get(&variable)?;
            if actual != expected {
                let terms = &mut *self.builder.terms;
                let test = fold_constants(
                    terms,
                    ExpressionTerm::Binary(BinaryOperator::Equal, actual, expected),
                );
                bindings.condition = bindings.condition.assume_test(terms, test, true)?;
            }
        }
        Some(bindings)
    }

    /// `None` if `condition` is false on this path.
    fn assume_condition(
        &mut self,
        patterns: &PatternArena,
        condition: &SideCondition,
        mut bindings: SymbolicBindings,
    ) -> Option<SymbolicBindings> {
        let (test, truth) = match *condition {
            SideCondition::Test { test, ref state, truth } => {
                (self.evaluate_pattern(patterns, test, Some(state), &bindings)?, truth)
            }
            SideCondition::Value { number, expression, ref state } => {
                let value = self.evaluate_pattern(patterns, expression, Some(state), &bindings)?;
                if let ExpressionTerm::Variable(name) = patterns.terms[number]
                    && bindings.terms[name.index()] == MetavariableBinding::Unbound
                {
                    bindings.terms[name.index()] =
                        MetavariableBinding::Term(Term::Expression(value));
                    return Some(bindings);
                }
                let expected = self.evaluate_pattern(patterns, number, None, &bindings)?;
                let test = ExpressionTerm::Binary(BinaryOperator::Equal, value, expected);
                (fold_constants(self.builder.terms, test), true)
            }
        };
        if let Some(opposite) = bindings.condition.assume_test(self.builder.terms, test, !truth) {
            self.record_path(opposite, PathEnd::Blocked);
        }
        bindings.condition = bindings.condition.assume_test(self.builder.terms, test, truth)?;
        Some(bindings)
    }

    fn match_statement(
        &self,
        patterns: &PatternArena,
        pattern: StatementId,
        statement: StatementId,
        bindings: &mut SymbolicBindings,
    ) -> bool {
        let [pattern, statement] = [pattern, statement].map(Term::Statement);
        patterns.match_term(pattern, self.builder.terms, statement, &mut bindings.terms)
    }

    fn build_configuration(
        &mut self,
        patterns: &PatternArena,
        statement: Option<StatementId>,
        state: &StatePattern,
        bindings: &SymbolicBindings,
    ) -> Option<SymbolicConfiguration> {
        let statement = match statement {
            Some(pattern) => {
                Some(self.builder.instantiate_statement(patterns, pattern, &bindings.terms)?)
            }
            None => None,
        };
        let store = self.build_store(patterns, state, bindings)?;
        Some(SymbolicConfiguration { statement, store, condition: bindings.condition.clone() })
    }

    fn build_store(
        &mut self,
        patterns: &PatternArena,
        state: &StatePattern,
        bindings: &SymbolicBindings,
    ) -> Option<SymbolicStore> {
        let mut store = bindings.states.get(&state.base)?.clone();
        for (target, update) in &state.updates {
            self.fuel = self.fuel.checked_sub(1)?;
            let value = match update {
                StateUpdate::Value(value, source_state) => {
                    self.evaluate_pattern(patterns, *value, source_state.as_ref(), bindings)?
                }
                StateUpdate::Lookup(source_state, name) => {
                    let variable =
                        self.builder.instantiate_variable(patterns, *name, &bindings.terms)?;
                    *bindings.states.get(source_state)?.get(&variable)?
                }
            };
            store.insert(
                self.builder.instantiate_variable(patterns, *target, &bindings.terms)?,
                value,
            );
        }
        Some(store)
    }

    fn evaluate_pattern(
        &mut self,
        patterns: &PatternArena,
        pattern: ExpressionId,
        source_state: Option<&StatePattern>,
        bindings: &SymbolicBindings,
    ) -> Option<ExpressionId> {
        let store = source_state.map_or(Some(SymbolicStore::new()), |source_state| {
            self.build_store(patterns, source_state, bindings)
        })?;
        let expression = self.builder.instantiate_expression(patterns, pattern, &bindings.terms)?;
        substitute_store(self.builder.terms, expression, &store)
    }
}
