//! Finds the cause of a failure. A misconception is reported only if probe cases confirm it.

use super::cases::TestCase;
use super::driver::TesterError;
use super::finding::{CaseObservation, FindingCause};
use super::misconceptions::{build_probe_cases, list_candidates, matches_prediction};
use super::result::CaseResult;
use super::runner::TestRunner;
use super::shrink;
use crate::misconception::Misconception;

/// The number of probes that must trigger a misconception to confirm it.
const MIN_WITNESSES: usize = 2;

/// Returns the cause of `failure`. `confirmed` holds the misconceptions found so far, and
/// `has_other_cause` returns whether a failing probe is explained by another bug.
pub fn find_cause(
    runner: &mut TestRunner,
    failure: &CaseObservation,
    confirmed: &[Misconception],
    has_other_cause: impl Fn(&CaseObservation) -> bool,
) -> Result<FindingCause, TesterError> {
    let mut candidates = list_candidates(runner.stage);
    candidates.retain(|candidate| !confirmed.contains(candidate));
    let mut supported = Vec::new();
    for &candidate in candidates
        .iter()
        .filter(|&&candidate| predicts_observation(&[confirmed, &[candidate]].concat(), failure))
    {
        let mut probe_results = Vec::new();
        for case in build_probe_cases(candidate, runner.stage) {
            probe_results.push(CaseObservation::new(case.clone(), runner.run_case(&case)?));
        }
        let with_candidate = [confirmed, &[candidate]].concat();
        probe_results.retain(|probe| {
            predicts_observation(&with_candidate, probe) || !has_other_cause(probe)
        });
        probe_results.sort_by_cached_key(|probe| predicts_observation(&with_candidate, probe));
        // The probes may also trigger a second misconception that is not yet confirmed.
        let fits = |second: &Option<Misconception>| {
            let rest = [confirmed, second.as_slice()].concat();
            let all = [&rest[..], &[candidate]].concat();
            probe_results.iter().all(|probe| predicts_observation(&all, probe))
                && probe_results.iter().filter(|probe| !predicts_observation(&rest, probe)).count()
                    >= MIN_WITNESSES
        };
        let seconds =
            candidates.iter().filter(|second| **second != candidate).map(|second| Some(*second));
        if let Some(second) = [None].into_iter().chain(seconds).find(fits) {
            // Prefer a candidate that explains the probes alone, and then the more specific one.
            supported.push(((second.is_some(), candidate.allows_multiple_answers()), candidate));
        }
    }
    let best = supported.iter().min_by_key(|(rank, _)| rank).filter(|(rank, candidate)| {
        supported
            .iter()
            .all(|(other, rival)| other != rank || rival.to_text() == candidate.to_text())
    });
    Ok(match best {
        Some(&(_, candidate)) => FindingCause::Misconception(
            candidate,
            find_contributing_misconceptions(candidate, confirmed, failure),
        ),
        None if is_lazy_error(runner, failure)? => FindingCause::LazyError,
        None => FindingCause::Unknown,
    })
}

/// Returns whether `misconceptions` together predict the result of `observation`.
pub fn predicts_observation(
    misconceptions: &[Misconception],
    observation: &CaseObservation,
) -> bool {
    matches_prediction(misconceptions, &observation.case, &observation.response.result)
}

/// Returns the elements of `confirmed` that are needed, besides `misconception`, to predict
/// `failure`.
fn find_contributing_misconceptions(
    misconception: Misconception,
    confirmed: &[Misconception],
    failure: &CaseObservation,
) -> Vec<Misconception> {
    confirmed.iter().fold(confirmed.to_vec(), |needed, omitted| {
        let fewer: Vec<_> =
            needed.iter().copied().filter(|candidate| candidate != omitted).collect();
        if predicts_observation(&[&fewer[..], &[misconception]].concat(), failure) {
            fewer
        } else {
            needed
        }
    })
}

/// Returns whether the error that `failure` misses is raised in simpler cases that use the failing
/// value.
fn is_lazy_error(runner: &mut TestRunner, failure: &CaseObservation) -> Result<bool, TesterError> {
    let is_unused = |case: &TestCase| {
        case.expected.error_site.is_some_and(|error_site| error_site.is_overwritten)
    };
    if !is_unused(&failure.case) || !matches!(failure.response.result, CaseResult::Pair { .. }) {
        return Ok(false);
    }
    let mut witnesses = 0;
    for case in shrink::generate_simpler_cases(&failure.case).filter(|case| !is_unused(case)) {
        if !matches!(runner.run_case(&case)?.result, CaseResult::Error | CaseResult::OtherError) {
            return Ok(false);
        }
        witnesses += 1;
    }
    Ok(witnesses > 0)
}
