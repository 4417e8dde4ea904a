//! Searches for a refutation of a nonlinear formula, one implicant at a time.
//!
//! For each implicant, it eliminates variables by equations and instantiates laws for the remaining
//! calls, up to a fixed point. It then multiplies facts, and as a last resort splits into cases.

use super::axioms::ArithmeticLaw;
use super::checker::{NonlinearLemma, NonlinearProof, conjoin_lemmas};
use super::implicant::{EliminationTarget, Implicant, collect_nonlinear_unknowns};
use super::polynomials::{NonlinearSolver, PolynomialAtom};
use super::{case_splits, instantiation, products};
use crate::solver::{BudgetError, Formula, LinearSolution};

/// The maximum nesting of proof steps, which bounds the recursion.
const MAX_DEPTH: usize = 40;

/// From this many `If` atoms, `derive_conditional_bounds` is worth its cost.
const MIN_CONDITIONALS_FOR_BOUNDS: usize = 5;

/// After this many implicants of one formula, `refute_by_equations` is worth its cost.
const MIN_CASES_FOR_GENERALIZATION: usize = 4;

#[derive(Clone, Copy)]
pub struct ProverLimits {
    /// The maximum nesting of case splits.
    pub max_splits: usize,
    pub is_thorough: bool,
    /// The maximum degree of a term that is substituted for a factor.
    pub max_degree: usize,
}

impl ProverLimits {
    pub const MINIMAL: Self = Self { max_splits: 0, is_thorough: false, max_degree: usize::MAX };
}

struct NonlinearProver<'a> {
    solver: &'a mut NonlinearSolver,
    limits: ProverLimits,
    /// The laws that were added on the path to the current implicant.
    applied: Vec<ArithmeticLaw>,
    depth: usize,
}

type ProofSearchResult = Result<Option<NonlinearProof>, BudgetError>;

pub fn find_refutation(
    solver: &mut NonlinearSolver,
    root: Formula,
    limits: ProverLimits,
) -> ProofSearchResult {
    let (laws, formula) = collect_definitions(solver, root)?;
    NonlinearProver { solver, limits, applied: Vec::new(), depth: 0 }
        .refute_by_consequence(root, laws, formula)
}

/// Returns the laws that define the atoms of `root`, and the conjunction of `root` with them.
pub fn collect_definitions(
    solver: &mut NonlinearSolver,
    root: Formula,
) -> Result<(Vec<ArithmeticLaw>, Formula), BudgetError> {
    let has_definition = |unknown: &_| {
        matches!(solver[*unknown], PolynomialAtom::If(..) | PolynomialAtom::Quotient(..))
    };
    let unknowns = solver.collect_dependencies(root);
    let laws: Vec<_> =
        unknowns.iter().copied().filter(has_definition).map(ArithmeticLaw::Definition).collect();
    solver.budget.charge_steps(unknowns.len() + solver.formulas.estimate_pass_steps(root))?;
    let mut parts = vec![root];
    for law in &laws {
        solver.budget.charge_steps(1)?;
        parts.push(law.to_implication(solver)?.conclusion);
    }
    Ok((laws, solver.formulas.build_and(parts)))
}

/// Returns the bounds that hold for each `If` atom in both branches, such as `0 <= k <= 1`. Without
/// them, a sequence of conditionals would be enumerated in every combination.
pub fn derive_conditional_bounds(
    solver: &mut NonlinearSolver,
    root: Formula,
) -> Result<Vec<NonlinearLemma>, BudgetError> {
    let mut conditionals = solver.collect_dependencies(root);
    conditionals.retain(|&unknown| matches!(solver[unknown], PolynomialAtom::If(..)));
    let mut lemmas = Vec::new();
    for &conditional in
        conditionals.iter().filter(|_| conditionals.len() >= MIN_CONDITIONALS_FOR_BOUNDS)
    {
        let definition = ArithmeticLaw::Definition(conditional).to_implication(solver)?.conclusion;
        let mut bounds = solver.formulas.collect_nodes(definition);
        bounds.retain(|&node| {
            solver
                .formulas
                .get_inequality(node)
                .is_some_and(|sum| sum.get_coefficient(conditional).is_some())
        });
        for bound in bounds.into_iter().flat_map(|node| [node, !node]) {
            let negated_bound = solver.formulas.build_and([definition, bound]);
            if let LinearSolution::Unsat(certificate) = solver.solve_linearized(negated_bound)? {
                lemmas.push(NonlinearLemma::Refuted(
                    negated_bound,
                    NonlinearProof { lemmas: Vec::new(), certificate },
                ));
            }
        }
    }
    Ok(lemmas)
}

impl NonlinearProver<'_> {
    fn refute_formula(&mut self, root: Formula) -> ProofSearchResult {
        let mut lemmas = if self.depth == 1 {
            derive_conditional_bounds(self.solver, root)?
        } else {
            Vec::new()
        };
        loop {
            let all = conjoin_lemmas(self.solver, root, &lemmas)?;
            let mut implicant = match self.solver.solve_linearized(all)? {
                LinearSolution::Unsat(certificate) => {
                    return Ok(Some(NonlinearProof { lemmas, certificate }));
                }
                LinearSolution::Sat(model) => Implicant::from_model(self.solver, root, model),
            };
            if lemmas.len() >= MIN_CASES_FOR_GENERALIZATION
                && let Some(lemma) = self.refute_by_equations(&implicant)?
            {
                lemmas.push(lemma);
                continue;
            }
            let Some(proof) = self.refute_implicant(&mut implicant)? else { return Ok(None) };
            lemmas.push(NonlinearLemma::Refuted(implicant.formula, proof));
        }
    }

    /// Refutes `implicant` without its linear inequalities, which also refutes many similar
    /// implicants.
    fn refute_by_equations(
        &mut self,
        implicant: &Implicant,
    ) -> Result<Option<NonlinearLemma>, BudgetError> {
        implicant.charge_pairwise_steps(self.solver)?;
        let Some(mut generalized) = implicant.without_linear_bounds(self.solver) else {
            return Ok(None);
        };
        let limits = std::mem::replace(&mut self.limits, ProverLimits::MINIMAL);
        let result = self.refute_implicant(&mut generalized);
        self.limits = limits;
        Ok(result?.map(|proof| NonlinearLemma::Refuted(generalized.formula, proof)))
    }

    fn refute_implicant(&mut self, implicant: &mut Implicant) -> ProofSearchResult {
        if collect_nonlinear_unknowns(self.solver, &implicant.facts).is_empty() {
            return Ok(None);
        }
        implicant.charge_pairwise_steps(self.solver)?;
        let (laws, rest) = implicant.eliminate_unknowns(
            self.solver,
            EliminationTarget::Variables,
            self.limits.max_degree,
        )?;
        if !laws.is_empty() {
            return self.refute_by_consequence(implicant.formula, laws, rest);
        }
        let (mut laws, mut parts, mut unproved_premises) =
            (Vec::new(), vec![implicant.formula], Vec::new());
        for law in instantiation::instantiate_laws(self.solver, &implicant.facts)? {
            let implication = law.to_implication(self.solver)?;
            if self.applied.contains(&law) || laws.contains(&law) {
                continue;
            }
            if !implicant.implies_formula(self.solver, implication.premise)? {
                unproved_premises.push(implication.premise);
            } else if !implicant.implies_formula(self.solver, implication.conclusion)? {
                parts.push(implication.conclusion);
                laws.push(law);
            }
        }
        if !laws.is_empty() {
            let strengthened = self.solver.formulas.build_and(parts);
            return self.refute_by_consequence(implicant.formula, laws, strengthened);
        }
        let (laws, rest) = implicant.eliminate_unknowns(
            self.solver,
            EliminationTarget::Calls,
            self.limits.max_degree,
        )?;
        if !laws.is_empty() {
            return self.refute_by_consequence(implicant.formula, laws, rest);
        }
        if let Some(laws) =
            products::find_contradictory_products(self.solver, implicant, self.limits.is_thorough)?
        {
            return self.refute_by_consequence(implicant.formula, laws, Formula::FALSE);
        }
        if self.limits.max_splits == 0 {
            return Ok(None);
        }
        for (laws, disjunction) in case_splits::list_case_splits(
            self.solver,
            implicant,
            &unproved_premises,
            &self.applied,
        )? {
            let split = self.solver.formulas.build_and([implicant.formula, disjunction]);
            self.limits.max_splits -= 1;
            let result = self.refute_by_consequence(implicant.formula, laws, split);
            self.limits.max_splits += 1;
            if let Some(proof) = result? {
                return Ok(Some(proof));
            }
        }
        Ok(None)
    }

    /// Refutes `premise` by refuting `consequence`, which follows from `premise` and `laws`.
    fn refute_by_consequence(
        &mut self,
        premise: Formula,
        laws: Vec<ArithmeticLaw>,
        consequence: Formula,
    ) -> ProofSearchResult {
        if self.depth == MAX_DEPTH {
            return Ok(None);
        }
        let applied_count = self.applied.len();
        self.applied.extend(laws.iter().cloned());
        self.depth += 1;
        let result = self.refute_formula(consequence);
        self.depth -= 1;
        self.applied.truncate(applied_count);
        let Some(proof) = result? else { return Ok(None) };
        let lemmas: Vec<_> = laws
            .into_iter()
            .map(NonlinearLemma::Law)
            .chain([NonlinearLemma::Refuted(consequence, proof)])
            .collect();
        let all = conjoin_lemmas(self.solver, premise, &lemmas)?;
        Ok(match self.solver.solve_linearized(all)? {
            LinearSolution::Unsat(certificate) => Some(NonlinearProof { lemmas, certificate }),
            LinearSolution::Sat(_) => None,
        })
    }
}
