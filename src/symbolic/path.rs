//! Symbolic states and path conditions, as terms over the values of the start state.

use std::collections::BTreeMap;

use crate::semantics::evaluate::{apply_binary, apply_prefix};
use crate::semantics::term::{ExpressionId, ExpressionTerm, Term, TermArena, VariableId};
use crate::vm::Value;

/// Bounds the recursion of `substitute_store`.
const MAX_EXPRESSION_NODES: usize = 400;

/// The symbolic value of each variable.
pub type SymbolicStore = BTreeMap<VariableId, ExpressionId>;

/// Each test, with the value that it has on the path.
#[derive(Clone, Default)]
pub struct PathCondition(pub Vec<(ExpressionId, bool)>);

pub struct SymbolicPath {
    pub condition: PathCondition,
    pub end: PathEnd,
}

pub enum PathEnd {
    Final(SymbolicStore),
    /// A condition of a rule is false.
    Blocked,
    /// The depth bound was reached.
    Truncated,
}

impl PathCondition {
    /// Adds that `test` has the value `truth`. `None` if that is an evident contradiction.
    pub(super) fn assume_test(
        &self,
        terms: &TermArena,
        test: ExpressionId,
        truth: bool,
    ) -> Option<Self> {
        let known = match terms[test] {
            ExpressionTerm::Constant(Value::Bool(value)) => Some(value),
            _ => self.0.iter().find(|entry| entry.0 == test).map(|entry| entry.1),
        };
        match known {
            Some(value) => (value == truth).then(|| self.clone()),
            None => Some(Self([&self.0[..], &[(test, truth)]].concat())),
        }
    }
}

/// Returns the symbolic value of `id` in `store`, or `None` if the expression is too large.
pub fn substitute_store(
    terms: &mut TermArena,
    id: ExpressionId,
    store: &SymbolicStore,
) -> Option<ExpressionId> {
    if terms.count_nodes(Term::Expression(id)) > MAX_EXPRESSION_NODES {
        return None;
    }
    let expression = match terms[id] {
        ExpressionTerm::Constant(_) => return Some(id),
        ExpressionTerm::Variable(name) => return Some(store.get(&name).copied().unwrap_or(id)),
        ExpressionTerm::Prefix(prefix, a) => {
            ExpressionTerm::Prefix(prefix, substitute_store(terms, a, store)?)
        }
        ExpressionTerm::Binary(operator, a, b) => ExpressionTerm::Binary(
            operator,
            substitute_store(terms, a, store)?,
            substitute_store(terms, b, store)?,
        ),
    };
    Some(fold_constants(terms, expression))
}

/// Interns `expression`, evaluated if its operands are small constants.
pub fn fold_constants(terms: &mut TermArena, expression: ExpressionTerm) -> ExpressionId {
    let get_constant = |id: ExpressionId| match &terms[id] {
        ExpressionTerm::Constant(value @ (Value::Word(_) | Value::Bool(_))) => Some(value),
        _ => None,
    };
    let value = match expression {
        ExpressionTerm::Prefix(prefix, a) => {
            get_constant(a).and_then(|a| apply_prefix(prefix, a).ok())
        }
        ExpressionTerm::Binary(operator, a, b) => get_constant(a)
            .zip(get_constant(b))
            .and_then(|(a, b)| apply_binary(operator, a, b).ok()),
        _ => None,
    };
    terms.intern_expression(value.map_or(expression, ExpressionTerm::Constant))
}
