//! Checks that the active rules give the statements of While their standard meaning.
//!
//! Each statement is compared with metavariables for its parts. Structural induction then extends
//! the result to every program.

use super::automaton::GuardedAutomaton;
use super::bisimulation::{BisimulationGoal, BisimulationResult, check_bisimilarity};
use super::encoder::FormulaEncoder;
use super::roles::NameRoles;
use super::scheme::build_scheme;
use crate::base::cancellation::CancellationToken;
use crate::base::limits::MAX_PROOF_WORK;
use crate::semantics::unfold::RuleUnfolder;
use crate::semantics::{
    Language, SearchInterrupted, SemanticsKind, StatementConstructor, Term, TermArena,
};
use crate::solver::{Budget, Formula};
use crate::syntax::ast::Ast;

/// A core statement that is not proved to have its standard meaning.
pub struct RedefinedStatement {
    pub constructor: StatementConstructor,
    pub semantics: SemanticsKind,
}

/// Returns the first redefined statement that `program`, which was parsed from `text`, uses. The
/// rules of one statement may lead to another, so it need not be one whose own rules are replaced.
pub fn find_redefined_statement(
    text: &str,
    program: &Ast,
    language: &Language,
    cancellation: &CancellationToken,
) -> Result<Option<RedefinedStatement>, SearchInterrupted> {
    let core = StatementConstructor::CORE_CONSTRUCTORS;
    for semantics in SemanticsKind::ALL {
        if !core.iter().any(|constructor| language.overrides_core_rules(constructor, semantics)) {
            continue;
        }
        let used = list_constructors(text, program, language);
        for constructor in core.clone() {
            let is_used = used.as_ref().is_none_or(|used| used.contains(&constructor));
            if is_used
                && prove_same_meaning(&constructor, language, semantics, cancellation).is_none()
            {
                if cancellation.is_cancelled() {
                    return Err(SearchInterrupted);
                }
                return Ok(Some(RedefinedStatement { constructor, semantics }));
            }
        }
    }
    Ok(None)
}

/// Returns `None` if `program` cannot be lowered to a statement.
fn list_constructors(
    text: &str,
    program: &Ast,
    language: &Language,
) -> Option<Vec<StatementConstructor>> {
    let mut terms = TermArena::default();
    let root = language.lower_scheme(&mut terms, text, program).ok()??.as_statement()?;
    Some(terms.list_constructors(root))
}

/// Returns `None` unless `constructor` is proved to mean the same in `language` as in While.
fn prove_same_meaning(
    constructor: &StatementConstructor,
    language: &Language,
    semantics: SemanticsKind,
    cancellation: &CancellationToken,
) -> Option<()> {
    let mut terms = TermArena::default();
    let scheme = build_scheme(&mut terms, constructor, "")?;
    let roles = NameRoles::infer_from_terms(&terms, [Term::Statement(scheme); 2], None).ok()?;
    let rules =
        [language, &Language::default()].map(|language| RuleUnfolder::new(language, semantics));
    // A rule that tests an integer variable as a boolean never applies, which the automaton cannot
    // detect.
    if rules[0].find_mistyped_constructor(terms.list_constructors(scheme)).is_some() {
        return None;
    }
    let budget = Budget::new(MAX_PROOF_WORK / 20).with_cancellation(cancellation);
    let mut encoder = FormulaEncoder::new(roles, budget);
    let automaton = &mut GuardedAutomaton::new(&mut terms, &mut encoder, &rules);
    let starts = [0, 1].map(|rules_index| automaton.add_start_state(scheme, rules_index));
    // In the structural semantics, equal final states are not enough: an execution may also get
    // stuck or diverge.
    let goal = match semantics {
        SemanticsKind::Natural => BisimulationGoal::Termination,
        SemanticsKind::Structural => BisimulationGoal::Actions,
    };
    match check_bisimilarity(automaton, starts, Formula::TRUE, goal).ok()? {
        BisimulationResult::Bisimilar(_) => Some(()),
        BisimulationResult::Different(_) => None,
    }
}
