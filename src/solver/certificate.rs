//! Certificates of unsatisfiability, and their checker. Every `Unsat` result of the linear solver
//! depends only on this file, `linear.rs` and `formula.rs`.

use dashu_int::UBig;
use rustc_hash::FxHashSet;

use super::formula::{Clause, Formula, FormulaArena};
use super::linear::LinearSum;

/// A sequence of derived clauses that ends with the empty clause. Their indices continue those of
/// the formula's own clauses.
#[derive(Clone, Debug, Default)]
pub struct Certificate(pub(super) Vec<(Clause, Justification)>);

#[derive(Clone, Debug)]
pub enum Justification {
    /// The negations of the clause's inequalities have no integer solution.
    Arithmetic(Refutation),
    /// Reverse unit propagation: with the clause assumed false, each of the clauses at these
    /// indices forces one more literal, and the last one is false.
    UnitPropagation(Vec<usize>),
}

/// A proof that a list of facts has no integer solution. Each derived fact gets the next index.
#[derive(Clone, Debug)]
pub struct Refutation {
    /// Each derives one fact: a linear combination of earlier facts, as `(multiplier, fact index)`.
    pub combinations: Vec<Vec<(UBig, usize)>>,
    pub end: RefutationEnd,
}

#[derive(Clone, Debug)]
pub enum RefutationEnd {
    /// The fact at this index is a negative constant.
    Contradiction(usize),
    /// A case split on the sum of `fact`: `equal[n]` refutes that it is `n`, and `larger` that it
    /// is at least `equal.len()`.
    Cases { fact: usize, equal: Vec<Refutation>, larger: Box<Refutation> },
}

impl Certificate {
    /// Returns whether this certificate proves that `root` is unsatisfiable.
    pub fn refutes(&self, formulas: &FormulaArena, root: Formula) -> bool {
        let mut known_clauses = formulas.to_clauses(root);
        for (clause, justification) in &self.0 {
            let follows = match justification {
                Justification::Arithmetic(refutation) => {
                    let facts = clause.iter().map(|&literal| formulas.get_inequality(!literal));
                    facts
                        .collect::<Option<_>>()
                        .and_then(|facts| refutation.check_against_facts(facts))
                }
                Justification::UnitPropagation(order) => {
                    check_unit_propagation(clause, order, &known_clauses)
                }
            };
            if follows.is_none() {
                return false;
            }
            known_clauses.push(clause.clone());
        }
        known_clauses.last().is_some_and(Vec::is_empty)
    }
}

fn check_unit_propagation(
    clause: &Clause,
    order: &[usize],
    known_clauses: &[Clause],
) -> Option<()> {
    let mut falsified: FxHashSet<_> = clause.iter().copied().collect();
    for &clause_index in order {
        let mut unassigned =
            known_clauses.get(clause_index)?.iter().filter(|literal| !falsified.contains(literal));
        match (unassigned.next(), unassigned.next()) {
            (None, _) => return Some(()),
            (Some(&forced), None) => falsified.insert(!forced),
            _ => return None,
        };
    }
    None
}

impl Refutation {
    fn check_against_facts(&self, mut facts: Vec<LinearSum>) -> Option<()> {
        for sum in &self.combinations {
            let parts = sum
                .iter()
                .map(|(multiplier, fact)| Some((multiplier.clone().into(), facts.get(*fact)?)));
            facts.push(
                LinearSum::from_combination(parts.collect::<Option<Vec<_>>>()?).into_tightened(),
            );
        }
        match &self.end {
            RefutationEnd::Contradiction(fact) => facts.get(*fact)?.is_false().then_some(()),
            RefutationEnd::Cases { fact, equal, larger } => {
                let sum = facts.get(*fact)?;
                let above = |value: usize| sum.subtract_sum(&LinearSum::from_constant(value));
                for (value, case) in equal.iter().enumerate() {
                    case.check_against_facts(
                        [&facts[..], &[above(value), above(value).to_negated()]].concat(),
                    )?;
                }
                larger.check_against_facts([&facts[..], &[above(equal.len())]].concat())
            }
        }
    }
}
