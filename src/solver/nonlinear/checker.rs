//! Proofs of unsatisfiability for nonlinear formulas, and their checker. Besides the linear
//! checker, an `Unsat` result depends only on this file, `axioms.rs`, `polynomials.rs` and
//! `function.rs`.

use super::axioms::ArithmeticLaw;
use super::polynomials::NonlinearSolver;
use crate::solver::{BudgetError, Certificate, Formula};

/// `certificate` refutes the linearized conjunction of a formula with `lemmas`.
#[derive(Clone, Debug)]
pub struct NonlinearProof {
    pub(super) lemmas: Vec<NonlinearLemma>,
    pub(super) certificate: Certificate,
}

#[derive(Clone, Debug)]
pub enum NonlinearLemma {
    Law(ArithmeticLaw),
    /// The negation of this formula, with its proof.
    Refuted(Formula, NonlinearProof),
}

impl NonlinearProof {
    pub fn check_refutation(
        &self,
        solver: &mut NonlinearSolver,
        root: Formula,
    ) -> Result<bool, BudgetError> {
        for lemma in &self.lemmas {
            if let NonlinearLemma::Refuted(formula, proof) = lemma
                && !proof.check_refutation(solver, *formula)?
            {
                return Ok(false);
            }
        }
        let conjunction = conjoin_lemmas(solver, root, &self.lemmas)?;
        Ok(self.certificate.refutes(&solver.formulas, conjunction))
    }
}

pub fn conjoin_lemmas(
    solver: &mut NonlinearSolver,
    root: Formula,
    lemmas: &[NonlinearLemma],
) -> Result<Formula, BudgetError> {
    let mut conjuncts = vec![root];
    for lemma in lemmas {
        conjuncts.push(match lemma {
            NonlinearLemma::Law(law) => {
                let implication = law.to_implication(solver)?;
                solver.formulas.build_or([!implication.premise, implication.conclusion])
            }
            NonlinearLemma::Refuted(formula, _) => !*formula,
        });
    }
    Ok(solver.formulas.build_and(conjuncts))
}
