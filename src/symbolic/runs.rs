//! The paths of several runs from one symbolic start state.

use super::bytecode::explore_code;
use super::path::{PathEnd, SymbolicPath, SymbolicStore};
use super::rules::RuleExecutor;
use crate::semantics::pattern::TermBuilder;
use crate::semantics::term::{ExpressionTerm, Term, TermArena, VariableId};
use crate::semantics::{Language, SemanticsKind};
use crate::syntax::BinaryOperator;
use crate::vm::{Bytecode, Name, Value};

/// The bounds on derivation depth and loop iterations, for iterative deepening.
const DEPTH_BOUNDS: [usize; 5] = [2, 4, 8, 16, 32];
const MAX_PATHS: usize = 128;

/// Each symbolic state is a copy of all variables.
const MAX_VARIABLES: usize = 64;

/// The start value of one variable.
pub struct SymbolicInput {
    pub name: Name,
    /// An integer that no program can assign. A boolean is true if this is positive.
    pub symbol: VariableId,
    pub is_boolean: bool,
}

#[derive(Default)]
pub struct SymbolicRuns {
    pub terms: TermArena,
    pub inputs: Vec<SymbolicInput>,
    /// The paths of each run that was added.
    pub runs: Vec<Vec<SymbolicPath>>,
    start: SymbolicStore,
}

impl SymbolicRuns {
    /// `state` gives the names and the types of the variables. `None` if it has too many.
    pub fn new(state: &[(Name, Value)]) -> Option<Self> {
        if state.len() > MAX_VARIABLES {
            return None;
        }
        let mut runs = Self::default();
        for (name, value) in state {
            let (terms, is_boolean) = (&mut runs.terms, !value.is_integer());
            let symbol = terms.intern_variable(format!("#{name}").into());
            let mut start_value = terms.intern_expression(ExpressionTerm::Variable(symbol));
            if is_boolean {
                let zero = terms.intern_expression(ExpressionTerm::Constant(Value::Word(0)));
                start_value = terms.intern_expression(ExpressionTerm::Binary(
                    BinaryOperator::Greater,
                    start_value,
                    zero,
                ));
            }
            runs.start.insert(terms.intern_variable(name.clone()), start_value);
            runs.inputs.push(SymbolicInput { name: name.clone(), symbol, is_boolean });
        }
        Some(runs)
    }

    /// Adds the run of the statement `root` of `source` by the rules of `language`.
    pub fn add_term_run(
        &mut self,
        source: &TermArena,
        root: Term,
        language: &Language,
        semantics: SemanticsKind,
    ) {
        let copy = language.copy_term(&mut self.terms, source, root, &Default::default());
        let Some(root) = copy.and_then(Term::as_statement) else { return };
        let (rules, derived_forms) = (language.collect_rules(), &language.collect_derived_forms());
        self.add_deepest_run(|terms, start, max_depth| {
            RuleExecutor::new(TermBuilder { terms, derived_forms }, &rules, max_depth)
                .explore_program(root, start, semantics)
        });
    }

    pub fn add_code(&mut self, code: &Bytecode) {
        self.add_deepest_run(|terms, start, max_depth| {
            explore_code(terms, code.as_slice(), start, max_depth)
        });
    }

    /// Keeps the paths of the largest depth bound that `explore` can afford.
    fn add_deepest_run(
        &mut self,
        explore: impl Fn(&mut TermArena, &SymbolicStore, usize) -> Option<Vec<SymbolicPath>>,
    ) {
        let mut deepest: Option<Vec<SymbolicPath>> = None;
        for max_depth in DEPTH_BOUNDS {
            let Some(mut paths) = explore(&mut self.terms, &self.start, max_depth) else { break };
            let is_last = paths.len() > MAX_PATHS
                || paths.iter().all(|path| !matches!(path.end, PathEnd::Truncated));
            paths.truncate(MAX_PATHS);
            deepest = Some(paths);
            if is_last {
                break;
            }
        }
        self.runs.extend(deepest);
    }
}
