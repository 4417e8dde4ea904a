//! A solver for integer arithmetic. It knows nothing of PFL.
//!
//! `cdcl` searches for a truth assignment to the inequalities, with conflict-driven clause
//! learning. `simplex` decides whether the assigned inequalities have a rational solution, and
//! `omega` whether they have an integer one. None of them is trusted: `solve_linear` returns a
//! model only after evaluating it, and a refutation only after `certificate` has checked it.
//!
//! `nonlinear` builds on this for products, quotients, powers, factorials and `gcd`.

mod budget;
mod cdcl;
mod certificate;
mod cost;
mod formula;
mod linear;
pub mod nonlinear;
mod omega;
mod simplex;

pub use budget::{Budget, BudgetError, TrackedSum};
pub use cdcl::LinearSolution;
pub use certificate::Certificate;
pub use cost::{count_bits, count_words, estimate_product_steps};
pub use formula::{Formula, FormulaArena, FormulaNode};
pub use linear::{LinearSum, Model, UnknownId};

/// Decides the satisfiability of `root` over the integers, and checks the result. A result that
/// fails the check is reported as `BudgetError::Exhausted`.
pub fn solve_linear(
    formulas: &FormulaArena,
    root: Formula,
    budget: &mut Budget,
) -> Result<LinearSolution, BudgetError> {
    let solution = cdcl::run_cdcl(formulas, root, budget)?;
    let is_verified = match &solution {
        LinearSolution::Sat(model) => formulas.is_satisfied(root, model),
        LinearSolution::Unsat(certificate) => certificate.refutes(formulas, root),
    };
    debug_assert!(is_verified, "the checker rejected the result for {root:?}");
    if is_verified { Ok(solution) } else { Err(BudgetError::Exhausted) }
}

#[cfg(test)]
mod tests;
