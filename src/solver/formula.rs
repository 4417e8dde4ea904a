//! Formulas: linear inequalities under `and` and `not`, hash-consed in an arena.

use std::collections::BTreeSet;
use std::ops::{Index, Not};

use dashu_int::IBig;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::budget::MemoryCounter;
use super::linear::{LinearSum, Model};

/// A node of a `FormulaArena`, or its negation. The lowest bit is the negation flag. In a clause, a
/// formula serves as a literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Formula(u32);

#[derive(PartialEq, Eq, Hash)]
pub enum FormulaNode {
    AtLeastZero(LinearSum),
    And(Vec<Formula>),
}

/// The interned nodes. A node's index is greater than those of its operands.
pub struct FormulaArena {
    nodes: IndexSet<FormulaNode, FxBuildHasher>,
    memory: MemoryCounter,
}

/// A disjunction of literals.
pub type Clause = Vec<Formula>;

impl Formula {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// Returns the formula without its negation, if it has one.
    pub fn to_positive(self) -> Self {
        Self(self.0 & !1)
    }

    /// Returns `self` if `truth` is true, and otherwise its negation.
    pub fn with_polarity(self, truth: bool) -> Self {
        if truth { self } else { !self }
    }
}

impl Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl Default for FormulaArena {
    fn default() -> Self {
        Self::new(MemoryCounter::default())
    }
}

impl FormulaArena {
    /// Each new node is counted in `memory`.
    pub fn new(memory: MemoryCounter) -> Self {
        Self { nodes: IndexSet::from_iter([FormulaNode::And(Vec::new())]), memory }
    }

    /// Builds `sum >= 0`. An inequality and its complement share one node.
    pub fn build_nonnegative(&mut self, sum: LinearSum) -> Formula {
        match sum.into_tightened() {
            sum if sum.terms().is_empty() => Formula::TRUE.with_polarity(!sum.is_false()),
            sum if sum.has_negative_leading_coefficient() => {
                !self.intern_node(FormulaNode::AtLeastZero(sum.to_complement()))
            }
            sum => self.intern_node(FormulaNode::AtLeastZero(sum)),
        }
    }

    pub fn build_equals_zero(&mut self, sum: LinearSum) -> Formula {
        let bounds = [sum.to_negated(), sum].map(|bound| self.build_nonnegative(bound));
        self.build_and(bounds)
    }

    pub fn build_at_most(&mut self, low: &LinearSum, high: &LinearSum) -> Formula {
        self.build_nonnegative(high.subtract_sum(low))
    }

    pub fn build_equal(&mut self, left: &LinearSum, right: &LinearSum) -> Formula {
        self.build_equals_zero(left.subtract_sum(right))
    }

    pub fn build_and(&mut self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        let mut parts: Vec<_> = parts.into_iter().filter(|&part| part != Formula::TRUE).collect();
        parts.sort_unstable();
        parts.dedup();
        match parts[..] {
            [only] => only,
            [Formula::FALSE, ..] => Formula::FALSE,
            _ if parts.windows(2).any(|pair| pair[0] == !pair[1]) => Formula::FALSE,
            _ => self.intern_node(FormulaNode::And(parts)),
        }
    }

    pub fn build_or(&mut self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        !self.build_and(parts.into_iter().map(Not::not))
    }

    pub fn build_if_then_else(
        &mut self,
        test: Formula,
        then: Formula,
        otherwise: Formula,
    ) -> Formula {
        if then == otherwise {
            return then;
        }
        let cases = [self.build_and([test, then]), self.build_and([!test, otherwise])];
        self.build_or(cases)
    }

    /// Returns the sum that `literal` claims to be nonnegative, or `None` if it is not one
    /// inequality.
    pub fn get_inequality(&self, literal: Formula) -> Option<LinearSum> {
        let FormulaNode::AtLeastZero(sum) = &self[literal] else { return None };
        Some(if literal.is_negated() { sum.to_complement() } else { sum.clone() })
    }

    /// Returns the nodes of `root` in topological order, operands first.
    pub fn collect_nodes(&self, root: Formula) -> Vec<Formula> {
        let mut nodes = self.collect_unseen(root, &mut FxHashSet::default());
        nodes.sort_unstable();
        nodes
    }

    /// Returns the nodes of `root` that are not in `seen`, in no particular order, and adds them to
    /// `seen`.
    pub fn collect_unseen(&self, root: Formula, seen: &mut FxHashSet<Formula>) -> Vec<Formula> {
        let (mut nodes, mut pending) = (Vec::new(), vec![root]);
        while let Some(next) = pending.pop() {
            if seen.insert(next.to_positive()) {
                nodes.push(next.to_positive());
                if let FormulaNode::And(parts) = &self[next] {
                    pending.extend(parts);
                }
            }
        }
        nodes
    }

    /// Returns the budget steps of one traversal of `root`.
    pub fn estimate_pass_steps(&self, root: Formula) -> usize {
        let steps = |node| match &self[node] {
            FormulaNode::AtLeastZero(sum) => 1 + sum.count_words() / 4,
            FormulaNode::And(parts) => 1 + parts.len() / 4,
        };
        self.collect_unseen(root, &mut FxHashSet::default()).into_iter().map(steps).sum()
    }

    pub fn is_satisfied(&self, root: Formula, model: &Model) -> bool {
        self.evaluate_nodes(root, model)(root)
    }

    /// Returns inequalities that hold in `model` and together imply `root`. `model` must satisfy
    /// `root`.
    pub fn find_implicant(&self, root: Formula, model: &Model) -> Vec<Formula> {
        let holds = self.evaluate_nodes(root, model);
        let (mut seen, mut pending) = (FxHashSet::default(), vec![root]);
        let mut implicant = Vec::new();
        while let Some(next) = pending.pop() {
            match &self[next] {
                _ if !seen.insert(next) => {}
                FormulaNode::AtLeastZero(_) => implicant.push(next),
                FormulaNode::And(parts) if next.is_negated() => {
                    let true_disjuncts =
                        parts.iter().map(|&part| !part).filter(|&part| holds(part));
                    pending.extend(true_disjuncts.min_by_key(|part| !seen.contains(part)));
                }
                FormulaNode::And(parts) => pending.extend(parts),
            }
        }
        implicant.sort_unstable();
        implicant
    }

    /// Returns the operands of the nested conjunction `root`, or `root` alone if it is not a
    /// conjunction.
    pub fn collect_conjuncts(&self, root: Formula) -> Vec<Formula> {
        let (mut conjuncts, mut pending) = (BTreeSet::new(), vec![root]);
        let mut seen = FxHashSet::default();
        while let Some(next) = pending.pop() {
            match &self[next] {
                _ if !seen.insert(next) => {}
                FormulaNode::And(parts) if !next.is_negated() => pending.extend(parts),
                _ => _ = conjuncts.insert(next),
            }
        }
        conjuncts.into_iter().collect()
    }

    /// Returns the sums of all inequalities in `root`.
    pub fn collect_sums(&self, root: Formula) -> Vec<LinearSum> {
        self.collect_nodes(root).into_iter().filter_map(|node| self.get_inequality(node)).collect()
    }

    /// Evaluates `root` in `model`, and returns a lookup for the truth value of each subformula.
    fn evaluate_nodes(&self, root: Formula, model: &Model) -> impl Fn(Formula) -> bool + use<> {
        let mut truths = FxHashMap::<Formula, bool>::default();
        for node in self.collect_nodes(root) {
            let truth = match &self[node] {
                FormulaNode::AtLeastZero(sum) => sum.evaluate_at(model) >= IBig::ZERO,
                FormulaNode::And(parts) => {
                    parts.iter().all(|part| truths[&part.to_positive()] != part.is_negated())
                }
            };
            truths.insert(node, truth);
        }
        move |part| truths[&part.to_positive()] != part.is_negated()
    }

    /// Returns the Tseitin encoding of `root`: a unit clause for `root`, and clauses that define
    /// each conjunction by its operands.
    pub fn to_clauses(&self, root: Formula) -> Vec<Clause> {
        let mut clauses = vec![vec![root]];
        for node in self.collect_nodes(root) {
            if let FormulaNode::And(parts) = &self[node] {
                clauses.extend(parts.iter().map(|&part| vec![!node, part]));
                clauses.push(parts.iter().map(|&part| !part).chain([node]).collect());
            }
        }
        clauses
    }

    fn intern_node(&mut self, node: FormulaNode) -> Formula {
        let heap_bytes = match &node {
            FormulaNode::AtLeastZero(sum) => sum.estimate_heap_bytes(),
            FormulaNode::And(parts) => 4 * parts.len(),
        };
        let (index, is_new) = self.nodes.insert_full(node);
        if is_new {
            self.memory.add_entry(heap_bytes);
        }
        Formula(2 * index as u32)
    }
}

impl Index<Formula> for FormulaArena {
    type Output = FormulaNode;

    fn index(&self, literal: Formula) -> &FormulaNode {
        &self.nodes[literal.0 as usize / 2]
    }
}
