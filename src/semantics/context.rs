//! The terms, states, rules and tree nodes that all derivations of one program from one state
//! share.

use std::rc::Rc;

use super::evaluate::{ExpressionEvaluator, to_boolean};
use super::lower::{LoweringMode, TermLowerer};
use super::pattern::{DerivedForm, TermBuilder};
use super::term::{ExpressionId, InternTable, StatementConstructor, StatementId, Term, TermArena};
use super::{Language, Rule, SemanticsKind, StateId, StateStore};
use crate::base::cancellation::CancellationToken;
use crate::base::limits::MAX_STATEMENT_NODES;
use crate::syntax::ast::{Ast, StatementKind};
use crate::syntax::form::StatementSyntax;
use crate::syntax::{Span, SyntaxError, parse_with_forms};
use crate::vm::{Name, Value};

pub struct DerivationContext {
    pub terms: TermArena,
    pub states: StateStore,
    pub program: StatementId,
    pub start: StateId,
    pub rules: Rc<[Rc<Rule>]>,
    /// The nodes of all derivation trees, each tree in preorder. A tree is as deep as its loop has
    /// iterations, so it is stored flat.
    pub nodes: Vec<DerivationNode>,
    pub(super) tests: Vec<SideConditionTest>,
    pub derived_forms: Vec<Rc<DerivedForm>>,
    /// Whether the program uses only the core rules.
    pub is_core: bool,
    /// For each semantics, a statement of the program that has no rules in it.
    undefined_forms: [Option<StatementSyntax>; 2],
}

/// An index into `DerivationContext::rules`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RuleId(pub(super) u32);

/// A judgement: ⟨statement, before⟩ → after, or ⟨statement, before⟩ ⇒ ⟨remaining, after⟩.
pub struct DerivationNode {
    /// `None` for a `=>*` premise, which has no subtree.
    pub rule: Option<RuleId>,
    pub statement: StatementId,
    pub before: StateId,
    pub remaining: Option<StatementId>,
    pub after: StateId,
    /// The index of the first node after this node's subtree.
    pub(super) subtree_end: u32,
    /// The index of this node's first test in `DerivationContext::tests`.
    pub(super) first_test: u32,
}

/// An instantiated side condition: `expression` has the value `truth` in `state`.
#[derive(Clone, Copy)]
pub struct SideConditionTest {
    pub expression: ExpressionId,
    pub state: StateId,
    pub truth: bool,
}

/// The reason that an input has no derivation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum UnderivableProgram {
    Syntax(SyntaxError),
    InstructionList,
    ClosingExpression(Span),
    Empty,
    /// The program is too large after the expansion of its derived forms.
    TooLarge {
        node_count: usize,
        max_nodes: usize,
    },
}

impl DerivationContext {
    /// Parses and lowers `text`. `start` receives the variables that the program or its rules name,
    /// and returns the start state.
    pub fn new(
        text: &str,
        language: &Language,
        start: impl FnOnce(&mut dyn Iterator<Item = &Name>) -> Vec<(Name, Value)>,
    ) -> Result<Self, UnderivableProgram> {
        let ast = parse_with_forms(text, language.forms()).map_err(UnderivableProgram::Syntax)?;
        let (terms, program) = Self::lower_program(text, &ast, language)?;
        let mut has_forms = false;
        ast.visit_statements(|statement| {
            has_forms |= matches!(statement.kind, StatementKind::Form(_))
        });
        Ok(Self::from_arena(terms, program, has_forms, language, start))
    }

    /// Like `new`, for the statement `root` of `source`. Only `root` is copied.
    pub fn from_term(
        source: &TermArena,
        root: StatementId,
        language: &Language,
        start: impl FnOnce(&mut dyn Iterator<Item = &Name>) -> Vec<(Name, Value)>,
    ) -> Result<Self, UnderivableProgram> {
        let mut terms = TermArena::default();
        let copy =
            language.copy_term(&mut terms, source, Term::Statement(root), &Default::default());
        let program = copy.and_then(Term::as_statement).ok_or(UnderivableProgram::Empty)?;
        check_expanded_size(&terms, program, source.count_nodes(Term::Statement(root)))?;
        let has_forms = source
            .list_constructors(root)
            .iter()
            .any(|constructor| constructor.as_form().is_some());
        Ok(Self::from_arena(terms, program, has_forms, language, start))
    }

    /// Lowers `ast`, which was parsed from `text`, to a statement in a new arena. Expands the
    /// derived forms of `language`, and keeps all other statements from rules files.
    pub fn lower_program(
        text: &str,
        ast: &Ast,
        language: &Language,
    ) -> Result<(TermArena, StatementId), UnderivableProgram> {
        if ast.iter_statements().count() < ast.items.len() {
            return Err(UnderivableProgram::InstructionList);
        }
        if let Some(value) = ast.final_expression {
            return Err(UnderivableProgram::ClosingExpression(ast[value].span));
        }
        let mut terms = TermArena::default();
        let builder =
            TermBuilder { terms: &mut terms, derived_forms: &language.collect_derived_forms() };
        let mut lowerer = TermLowerer::new(builder, text, LoweringMode::Program, ast)
            .map_err(UnderivableProgram::Syntax)?;
        let program =
            lowerer.lower_sequence(ast.iter_statements()).ok_or(UnderivableProgram::Empty)?;
        check_expanded_size(&terms, program, text.len())?;
        Ok((terms, program))
    }

    /// `has_forms` is whether `program` had a statement from a rules file before its expansion.
    fn from_arena(
        mut terms: TermArena,
        program: StatementId,
        has_forms: bool,
        language: &Language,
        start: impl FnOnce(&mut dyn Iterator<Item = &Name>) -> Vec<(Name, Value)>,
    ) -> Self {
        let derived_forms = language.collect_derived_forms();
        let (rules, mut is_core, mut undefined_forms) =
            (language.collect_rules(), !has_forms, [None, None]);
        if !language.is_core() {
            for semantics in SemanticsKind::ALL {
                let reachable = list_reachable_constructors(
                    &rules,
                    &derived_forms,
                    semantics,
                    terms.list_constructors(program),
                );
                is_core &= reachable
                    .iter()
                    .all(|constructor| !language.overrides_core_rules(constructor, semantics));
                let mut forms = reachable.iter().filter_map(StatementConstructor::as_form);
                undefined_forms[semantics as usize] =
                    forms.find(|form| !language.has_meaning(form, semantics)).cloned();
            }
        }
        for name in language.iter_variables().filter(|_| !is_core) {
            terms.intern_variable(name.clone());
        }
        let start = start(&mut terms.iter_names());
        let start =
            start.into_iter().map(|(name, value)| (terms.intern_variable(name), value)).collect();
        let (states, start) = StateStore::new(&terms, start);
        let (nodes, tests) = Default::default();
        Self {
            terms,
            states,
            program,
            start,
            rules,
            nodes,
            tests,
            derived_forms,
            is_core,
            undefined_forms,
        }
    }

    /// Returns a statement of the program that has no rules in `semantics`. If there is one, the
    /// program has no meaning in that semantics.
    pub fn get_undefined_form(&self, semantics: SemanticsKind) -> Option<&StatementSyntax> {
        self.undefined_forms[semantics as usize].as_ref()
    }

    pub fn get_rule(&self, id: RuleId) -> &Rule {
        &self.rules[id.0 as usize]
    }

    /// Returns `None` if the evaluation of `test` fails or gives an integer.
    pub fn evaluate_condition(&self, test: ExpressionId, state: StateId) -> Option<bool> {
        let (mut evaluator, cancellation) =
            (ExpressionEvaluator::default(), CancellationToken::default());
        let value =
            evaluator.evaluate_expression(&self.terms, test, &self.states, state, &cancellation);
        to_boolean(&value.ok()?).ok()
    }

    pub fn iter_rule_ids(&self) -> impl Iterator<Item = RuleId> + use<> {
        (0..self.rules.len() as u32).map(RuleId)
    }

    /// Returns the index range in `nodes` of the tree at `root`.
    pub fn get_subtree(&self, root: usize) -> std::ops::Range<usize> {
        root..self.nodes[root].subtree_end as usize
    }

    pub fn iter_premises(&self, node: usize) -> impl Iterator<Item = usize> {
        let filter_child =
            move |premise: usize| self.get_subtree(node).contains(&premise).then_some(premise);
        std::iter::successors(filter_child(node + 1), move |&premise| {
            filter_child(self.get_subtree(premise).end)
        })
    }

    /// Returns the boolean side conditions under which the rule of `node` was applied.
    pub fn get_tests(&self, node: usize) -> &[SideConditionTest] {
        let end =
            self.nodes.get(node + 1).map_or(self.tests.len(), |next| next.first_test as usize);
        &self.tests[self.nodes[node].first_test as usize..end]
    }

    /// Whether a rule for `statement` leads to another statement with the same constructor. Infix
    /// statements such as `S1; S2` do not count.
    pub fn is_loop(&self, statement: StatementId) -> bool {
        let constructor = match self.terms.get_constructor(statement) {
            Some(StatementConstructor::While) => return true,
            Some(StatementConstructor::Form(form)) if !form.is_infix() => {
                StatementConstructor::Form(form)
            }
            _ => return false,
        };
        let is_recursive = |rule: &Rc<Rule>| {
            rule.iter_successors()
                .any(|next| rule.patterns.terms.list_constructors(next).contains(&constructor))
        };
        self.rules.iter().filter(|rule| rule.constructor == constructor).any(is_recursive)
    }
}

/// Fails if the expansion of derived forms has made `program` far larger than `original_size`.
fn check_expanded_size(
    terms: &TermArena,
    program: StatementId,
    original_size: usize,
) -> Result<(), UnderivableProgram> {
    let node_count = terms.count_nodes(Term::Statement(program));
    let max_nodes = MAX_STATEMENT_NODES.max(2 * original_size);
    if node_count > max_nodes {
        return Err(UnderivableProgram::TooLarge { node_count, max_nodes });
    }
    Ok(())
}

/// Lists `constructors` and all constructors that are reachable through their rules and derived
/// forms.
pub(super) fn list_reachable_constructors(
    rules: &[Rc<Rule>],
    derived_forms: &[Rc<DerivedForm>],
    semantics: SemanticsKind,
    constructors: Vec<StatementConstructor>,
) -> Vec<StatementConstructor> {
    let (mut constructors, mut index) = (InternTable::from_iter(constructors), 0);
    while let Some(constructor) = constructors.get_index(index).cloned() {
        for rule in rules
            .iter()
            .filter(|rule| rule.constructor == constructor && rule.semantics() == semantics)
        {
            constructors.extend(
                rule.iter_successors().flat_map(|next| rule.patterns.terms.list_constructors(next)),
            );
        }
        for derived_form in derived_forms
            .iter()
            .filter(|derived_form| Some(&derived_form.form) == constructor.as_form())
        {
            constructors
                .extend(derived_form.patterns.terms.list_constructors(derived_form.expansion));
        }
        index += 1;
    }
    constructors.into_iter().collect()
}
