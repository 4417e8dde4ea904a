//! A normal form for comparing terms. It ignores operator spellings and redundant parentheses,
//! so `(S1; S2); S3` and `S1; (S2; S3)`, which take the same steps, are equal.

use crate::base::limits::MAX_STATEMENT_NODES;
use crate::semantics::{ExpressionTerm, StatementConstructor, StatementTerm, Term, TermArena};
use crate::syntax::BinaryOperator;
use crate::syntax::ast::PrefixOperator;
use crate::vm::{Name, Value};

/// The nodes in pre-order. The representation is flat, since the tree of a long sum is too deep for
/// recursion.
#[derive(Clone, Debug, PartialEq)]
pub struct NormalizedTerm(Vec<NormalizedNode>);

#[derive(Clone, Debug, PartialEq)]
enum NormalizedNode {
    Statement(Option<StatementConstructor>),
    EndOfSequence,
    Variable(Name),
    Constant(Value),
    Prefix(PrefixOperator),
    Binary(BinaryOperator),
}

#[derive(Clone, Copy)]
enum NormalizationTask {
    Visit(Term),
    /// Visits one or more statements of a sequence that is already open.
    Continue(Term),
    EndSequence,
}

impl NormalizedTerm {
    pub fn new(terms: &TermArena, root: Term) -> Self {
        Self::expand_abbreviations(terms, root, &|_| None)
            .expect("only an expanded abbreviation can exceed the node limit")
    }

    /// Normalizes `root`, and replaces each metavariable or variable use for which `find_definition`
    /// returns a term of the same sort. Returns `None` if that adds over `MAX_STATEMENT_NODES` nodes.
    pub fn expand_abbreviations<'a>(
        terms: &TermArena,
        root: Term,
        find_definition: &dyn Fn(&str) -> Option<&'a Self>,
    ) -> Option<Self> {
        use NormalizationTask::{Continue, EndSequence, Visit};
        let (mut nodes, mut tasks, mut expanded_count) = (Vec::new(), vec![Visit(root)], 0);
        let is_sequence = |term: Term| {
            term.as_statement().and_then(|id| terms.get_constructor(id))
                == Some(StatementConstructor::Comp)
        };
        while let Some(task) = tasks.pop() {
            match task {
                EndSequence => nodes.push(NormalizedNode::EndOfSequence),
                Continue(term) if is_sequence(term) => {
                    tasks.extend(terms.iter_children(term).rev().map(Continue));
                }
                Visit(term) if is_sequence(term) => {
                    nodes.extend(normalize_node(terms, term));
                    tasks.extend([EndSequence, Continue(term)]);
                }
                Visit(term) | Continue(term)
                    if let Some(definition) =
                        get_bare_name(terms, term).and_then(find_definition)
                        && definition.is_statement() == term.as_statement().is_some() =>
                {
                    let is_in_sequence = matches!(task, Continue(_));
                    let expansion =
                        if is_in_sequence { definition.flatten_sequence() } else { &definition.0 };
                    expanded_count += expansion.len();
                    if expanded_count > MAX_STATEMENT_NODES {
                        return None;
                    }
                    nodes.extend_from_slice(expansion);
                }
                Visit(term) | Continue(term) => {
                    let node = normalize_node(terms, term);
                    if !matches!(node, Some(NormalizedNode::Constant(_))) {
                        tasks.extend(terms.iter_children(term).rev().map(Visit));
                    }
                    nodes.extend(node);
                }
            }
        }
        Some(Self(nodes))
    }

    pub fn is_statement(&self) -> bool {
        matches!(self.0.first(), Some(NormalizedNode::Statement(_)))
    }

    /// Returns whether this is the sequence `prefix` followed by at least one more statement.
    pub fn has_proper_prefix(&self, prefix: &Self) -> bool {
        self.flatten_sequence().len() > prefix.flatten_sequence().len()
            && self.flatten_sequence().starts_with(prefix.flatten_sequence())
    }

    /// Returns the nodes of a sequence's statements, or all nodes if this is not a sequence.
    fn flatten_sequence(&self) -> &[NormalizedNode] {
        match &self.0[..] {
            [
                NormalizedNode::Statement(Some(StatementConstructor::Comp)),
                members @ ..,
                NormalizedNode::EndOfSequence,
            ] => members,
            only => only,
        }
    }
}

/// Returns the name that `term` consists of, if it is a metavariable or a variable use.
fn get_bare_name(terms: &TermArena, term: Term) -> Option<&str> {
    match term {
        Term::Statement(id) if let StatementTerm::Metavariable(name) = terms[id] => {
            Some(&terms[name])
        }
        Term::Expression(id) if let ExpressionTerm::Variable(name) = terms[id] => {
            Some(&terms[name])
        }
        _ => None,
    }
}

fn normalize_node(terms: &TermArena, term: Term) -> Option<NormalizedNode> {
    Some(match term {
        Term::Statement(id) => NormalizedNode::Statement(terms.get_constructor(id)),
        Term::Variable(variable) => NormalizedNode::Variable(terms[variable].clone()),
        Term::Expression(id) => match terms[id] {
            ExpressionTerm::Variable(_) => return None,
            ExpressionTerm::Constant(ref value) => NormalizedNode::Constant(value.clone()),
            ExpressionTerm::Prefix(PrefixOperator::Minus, operand)
                if let ExpressionTerm::Constant(Value::Word(number @ 0..)) = terms[operand] =>
            {
                NormalizedNode::Constant(Value::Word(-number))
            }
            ExpressionTerm::Prefix(prefix, _) => NormalizedNode::Prefix(prefix),
            ExpressionTerm::Binary(BinaryOperator::LooseEqual, ..) => {
                NormalizedNode::Binary(BinaryOperator::Equal)
            }
            ExpressionTerm::Binary(operator, ..) => NormalizedNode::Binary(operator),
        },
    })
}
