//! Infers the types at which a rule or a derived form uses its variables and metavariables.

use super::pattern::{DerivedForm, PatternArena};
use super::rule::{Rule, SideCondition, StatePattern, StateUpdate};
use super::term::{ExpressionId, ExpressionTerm, StatementTerm, Term, VariableId};
use crate::syntax::ast::PrefixOperator;
use crate::syntax::form::MetavariableSort;
use crate::syntax::{StaticType, get_operator_signature};
use crate::vm::Name;

/// Type-checks patterns under the assumption that every variable holds an integer.
pub struct PatternTypeCheck<'a> {
    patterns: &'a PatternArena,
    /// The variables and metavariables whose use contradicts the assumption.
    mismatches: Vec<VariableId>,
}

impl<'a> PatternTypeCheck<'a> {
    pub fn from_rule(rule: &'a Rule) -> Self {
        let mut check = Self { patterns: &rule.patterns, mismatches: Vec::new() };
        for judgement in rule.premises.iter().chain([&rule.conclusion]) {
            for statement in judgement.remaining.into_iter().chain([judgement.statement]) {
                check.visit_term(Term::Statement(statement));
            }
            check.visit_state(&judgement.before);
            check.visit_state(&judgement.after);
        }
        for condition in &rule.conditions {
            let (expression, state, expected) = match condition {
                SideCondition::Test { test, state, .. } => (*test, state, StaticType::Boolean),
                SideCondition::Value { expression, state, .. } => {
                    (*expression, state, StaticType::Integer)
                }
            };
            check.expect_type(expression, expected);
            check.visit_term(Term::Expression(expression));
            check.visit_state(state);
        }
        check
    }

    pub fn from_derived_form(derived_form: &'a DerivedForm) -> Self {
        let mut check = Self { patterns: &derived_form.patterns, mismatches: Vec::new() };
        check.visit_term(Term::Statement(derived_form.expansion));
        check
    }

    /// Whether, in a state of integers, each expression has a value and each stored value is an integer.
    pub fn is_integer_typed(&self) -> bool {
        self.mismatches.is_empty()
    }

    /// Lists the names of the variables that are used as booleans. A metavariable `x` gives `None`.
    pub fn list_boolean_variables(&self) -> Vec<Option<Name>> {
        let get_name = |&variable: &VariableId| match self.patterns.get_sort(variable) {
            None => Some(Some(self.patterns.terms[variable].clone())),
            Some(MetavariableSort::Variable) => Some(None),
            Some(_) => None,
        };
        self.mismatches.iter().filter_map(get_name).collect()
    }

    fn visit_state(&mut self, state: &StatePattern) {
        for (target, update) in &state.updates {
            if let StateUpdate::Value(value, source_state) = update {
                self.check_assignment(*target, *value);
                self.visit_term(Term::Expression(*value));
                source_state.iter().for_each(|source_state| self.visit_state(source_state));
            }
        }
    }

    fn visit_term(&mut self, root: Term) {
        let terms = &self.patterns.terms;
        for term in terms.list_subterms([root], |_| true) {
            match term {
                Term::Statement(id) if let StatementTerm::Assign(target, value) = terms[id] => {
                    self.check_assignment(target, value);
                }
                Term::Statement(id) => {
                    let sorts =
                        terms.get_constructor(id).into_iter().flat_map(|kind| kind.list_sorts());
                    for (part, sort) in terms.iter_children(term).zip(sorts) {
                        let expected = if sort == MetavariableSort::Condition {
                            StaticType::Boolean
                        } else {
                            StaticType::Integer
                        };
                        part.as_expression()
                            .into_iter()
                            .for_each(|operand| self.expect_type(operand, expected));
                    }
                }
                Term::Expression(id) => match terms[id] {
                    ExpressionTerm::Prefix(_, a) => self.expect_type(a, self.get_type(id)),
                    ExpressionTerm::Binary(operator, a, b) => {
                        let has_boolean = [a, b]
                            .iter()
                            .any(|&operand| self.get_type(operand) == StaticType::Boolean);
                        let inferred =
                            if has_boolean { StaticType::Boolean } else { StaticType::Integer };
                        let expected =
                            get_operator_signature(operator).operand_type.unwrap_or(inferred);
                        [a, b].into_iter().for_each(|operand| self.expect_type(operand, expected));
                    }
                    _ => {}
                },
                Term::Variable(_) => {}
            }
        }
    }

    fn check_assignment(&mut self, target: VariableId, value: ExpressionId) {
        if self.get_type(value) == StaticType::Boolean {
            self.mismatches.push(target);
        }
    }

    /// Only a name can have the wrong type: the parser has type-checked all other expressions.
    fn expect_type(&mut self, id: ExpressionId, expected: StaticType) {
        if let ExpressionTerm::Variable(name) = self.patterns.terms[id]
            && self.get_type(id) != expected
        {
            self.mismatches.push(name);
        }
    }

    fn get_type(&self, id: ExpressionId) -> StaticType {
        match self.patterns.terms[id] {
            ExpressionTerm::Variable(name)
                if self.patterns.get_sort(name) == Some(MetavariableSort::Condition) =>
            {
                StaticType::Boolean
            }
            ExpressionTerm::Constant(ref value) if value.is_integer() => StaticType::Integer,
            ExpressionTerm::Variable(_) | ExpressionTerm::Prefix(PrefixOperator::Minus, _) => {
                StaticType::Integer
            }
            ExpressionTerm::Constant(_) | ExpressionTerm::Prefix(PrefixOperator::Not, _) => {
                StaticType::Boolean
            }
            ExpressionTerm::Binary(operator, ..) => get_operator_signature(operator).result_type,
        }
    }
}
