//! Groups failures into one finding for each bug.
//!
//! The smallest unexplained failure is shrunk and becomes a finding. A finding with a known
//! misconception explains exactly the results that the misconception predicts. Any other finding
//! explains the failures that have its trigger. Two findings are merged if their triggers have the
//! same syntax, or if the cases with only their common features also fail.

use super::case_features::{CaseFeature, ErrorFeature};
use super::cases::TestStage;
use super::driver::TesterError;
use super::finding::{
    CaseObservation, FailureTrigger, FindingCause, TestFinding, can_result_from_wrong_value,
};
use super::result::CaseResult;
use super::root_cause::{self, predicts_observation};
use super::runner::TestRunner;
use super::shrink::measure_complexity;
use crate::misconception::Misconception;

/// The number of cases that decide whether two findings are one bug. The smallest cases are used,
/// since they are least likely to trigger a third bug.
const SAMPLE_SIZE: usize = 9;

/// The triage state of one stage.
struct FailureTriage<'a> {
    stage: TestStage,
    /// Findings of earlier stages come first, and their indices do not change.
    findings: &'a mut Vec<TestFinding>,
    /// The misconceptions confirmed at this stage only, since a compiler may compensate for a bug
    /// in its VM.
    confirmed: Vec<Misconception>,
    /// Ordered from smallest.
    observations: &'a [CaseObservation],
    /// The observations of the previous stage, ordered from smallest.
    previous_observations: &'a [CaseObservation],
}

/// Appends new findings to `findings`. Returns, for each observation, the index of the finding that
/// explains it. Both `observations` and `previous_observations` must be ordered from smallest.
pub fn triage_failures(
    runner: &mut TestRunner,
    observations: &[CaseObservation],
    previous_observations: &[CaseObservation],
    findings: &mut Vec<TestFinding>,
) -> Result<Vec<Option<usize>>, TesterError> {
    let mut triage = FailureTriage {
        stage: runner.stage,
        findings,
        confirmed: Vec::new(),
        observations,
        previous_observations,
    };
    let is_plain = |observation: &&CaseObservation| {
        observation.classify_failure().is_some() && !observation.features.is_nontrivial()
    };
    if let Some(first) = observations.iter().find(is_plain)
        && observations
            .iter()
            .all(|observation| observation.response.result == first.response.result)
    {
        let index = triage.add_constant_finding(runner, first)?;
        return Ok(observations
            .iter()
            .map(|observation| observation.classify_failure().and(index))
            .collect());
    }

    let mut shrunk: Vec<Option<CaseObservation>> = vec![None; observations.len()];
    let mut index = 0;
    while let Some(failure) = observations.get(index) {
        let confirmed_count = triage.confirmed.len();
        // Shrinking can end at a different bug from the failure's own, so it repeats until the
        // failure is explained.
        while failure.classify_failure().is_some()
            && triage.find_finding(failure).is_none()
            && shrunk[index]
                .as_ref()
                .is_none_or(|observation| triage.find_finding(observation).is_some())
            && let Some(minimal) = triage.shrink_and_record(runner, failure)?
            && shrunk[index]
                .as_ref()
                .is_none_or(|observation| observation.case.text != minimal.case.text)
        {
            shrunk[index] = Some(minimal);
        }
        // When a misconception replaces a trigger, earlier failures can become unexplained, so the
        // scan restarts.
        index = if triage.confirmed.len() > confirmed_count { 0 } else { index + 1 };
    }
    let finding_for = |(observation, minimal): (_, &Option<_>)| {
        triage
            .find_finding(observation)
            .or_else(|| triage.find_finding_for_minimal(minimal.as_ref()?))
    };
    Ok(observations.iter().zip(&shrunk).map(finding_for).collect())
}

impl FailureTriage<'_> {
    /// Returns the index of the finding that explains `observation`, or `None` if it passed or is
    /// unexplained.
    fn find_finding(&self, observation: &CaseObservation) -> Option<usize> {
        observation.classify_failure()?;
        let Some(misconception) = self.find_misconception(observation) else {
            return (0..self.findings.len())
                .find(|&index| self.is_covered_by_trigger(index, observation));
        };
        self.findings.iter().position(|finding| finding.get_misconception() == Some(misconception))
    }

    /// If the confirmed misconceptions together predict `failure`, returns the first one that the
    /// prediction needs.
    fn find_misconception(&self, failure: &CaseObservation) -> Option<Misconception> {
        let confirmed = &self.confirmed;
        if confirmed.is_empty() || !predicts_observation(confirmed, failure) {
            return None;
        }
        let is_needed = |&first: &usize| !predicts_observation(&confirmed[first + 1..], failure);
        Some(confirmed[(0..confirmed.len() - 1).find(is_needed).unwrap_or(confirmed.len() - 1)])
    }

    /// Returns whether the finding at `index` covers `failure` by its trigger. A finding with a
    /// misconception never does.
    fn is_covered_by_trigger(&self, index: usize, failure: &CaseObservation) -> bool {
        let TestFinding { trigger, cause, .. } = &self.findings[index];
        matches!(cause, FindingCause::Unknown | FindingCause::LazyError)
            && trigger.covers_failure(self.stage, failure)
    }

    /// Like `find_finding`, for a shrunk failure. A misconception only approximates a bug, so a
    /// failure that it does not predict still belongs to it if shrinking cannot remove its trigger.
    fn find_finding_for_minimal(&self, minimal: &CaseObservation) -> Option<usize> {
        let symptom = minimal.classify_failure()?;
        self.find_finding(minimal).or_else(|| {
            self.findings.iter().position(|TestFinding { trigger, cause, .. }| {
                matches!(cause, FindingCause::Misconception(..))
                    && trigger.features.is_nontrivial()
                    && trigger.features.is_subset(&minimal.features)
                    && can_result_from_wrong_value(self.stage, symptom)
            })
        })
    }

    fn add_constant_finding(
        &mut self,
        runner: &mut TestRunner,
        first: &CaseObservation,
    ) -> Result<Option<usize>, TesterError> {
        let is_same = |finding: &TestFinding| {
            finding.cause == FindingCause::ConstantResult
                && finding.minimal.response.result == first.response.result
        };
        if !self.findings.iter().any(is_same) {
            let minimal = CaseObservation::new(
                first.case.clone(),
                runner.run_with_full_timeout(&first.case)?,
            );
            self.add_finding(minimal, FindingCause::ConstantResult);
        }
        Ok(self.findings.iter().position(is_same))
    }

    /// Shrinks `failure` through unexplained failures only, records a finding for the result, and
    /// returns the result. Returns `None` if the shrinking budget is spent and a finding has the
    /// same symptom.
    fn shrink_and_record(
        &mut self,
        runner: &mut TestRunner,
        failure: &CaseObservation,
    ) -> Result<Option<CaseObservation>, TesterError> {
        let symptom = failure.classify_failure();
        if !runner.can_shrink()
            && self.findings.iter().any(|finding| finding.minimal.classify_failure() == symptom)
        {
            return Ok(None);
        }
        let case = runner.shrink_case(failure.case.clone(), |case, response| {
            response.result.classify_failure(&case.expected.result) == symptom
                && self
                    .find_finding(&CaseObservation::new(case.clone(), response.clone()))
                    .is_none()
        })?;
        let minimal = CaseObservation::new(case.clone(), runner.run_with_full_timeout(&case)?);
        if minimal.classify_failure().is_some() && self.find_finding(&minimal).is_none() {
            self.add_finding(minimal.clone(), FindingCause::Unknown);
            while self.explain_next_finding(runner)?
                || self.remove_explained_finding()
                || self.merge_next_pair()
            {}
        }
        Ok(Some(minimal))
    }

    fn add_finding(&mut self, minimal: CaseObservation, cause: FindingCause) {
        let (stage, trigger) = (self.stage, FailureTrigger::from_observation(&minimal));
        self.findings.extend(trigger.map(|trigger| TestFinding { stage, minimal, trigger, cause }));
    }

    /// Returns the indices of this stage's findings that have no misconception.
    fn list_unexplained_findings(&self) -> Vec<usize> {
        let is_open = |finding: &TestFinding| {
            finding.stage == self.stage && finding.get_misconception().is_none()
        };
        (0..self.findings.len()).filter(|&index| is_open(&self.findings[index])).collect()
    }

    /// Looks for the cause of each unexplained finding, and returns true once it confirms a
    /// misconception. Earlier findings are retried, since a newly found bug may have made their
    /// probes fail.
    fn explain_next_finding(&mut self, runner: &mut TestRunner) -> Result<bool, TesterError> {
        for index in self.list_unexplained_findings() {
            let minimal = &self.findings[index].minimal;
            if self.find_misconception(minimal).is_some() {
                continue;
            }
            let is_other_bug =
                |other| other != index && self.merge_triggers(other, index).is_none();
            let has_other_cause = |probe: &CaseObservation| {
                (0..self.findings.len())
                    .any(|other| self.is_covered_by_trigger(other, probe) && is_other_bug(other))
            };
            let cause = root_cause::find_cause(runner, minimal, &self.confirmed, has_other_cause)?;
            let FindingCause::Misconception(misconception, _) = cause else {
                self.findings[index].cause = cause;
                continue;
            };
            self.confirmed.push(misconception);
            if self
                .findings
                .iter()
                .any(|finding| finding.get_misconception() == Some(misconception))
            {
                self.findings.remove(index);
            } else {
                let finding = &mut self.findings[index];
                finding.trigger = FailureTrigger::from_observation(&finding.minimal)
                    .unwrap_or(finding.trigger.clone());
                finding.cause = cause;
            }
            return Ok(true);
        }
        Ok(false)
    }

    /// Removes one finding that a misconception explains. Returns whether there was one.
    fn remove_explained_finding(&mut self) -> bool {
        self.list_unexplained_findings().into_iter().any(|index| {
            let finding = self.findings.remove(index);
            let finding_index = self.find_finding_for_minimal(&finding.minimal);
            let belongs = finding_index.is_some_and(|finding_index| {
                self.findings[finding_index].get_misconception().is_some()
            });
            if !belongs {
                self.findings.insert(index, finding);
            }
            belongs
        })
    }

    /// Merges one pair of findings that are the same bug. Returns whether there was one.
    fn merge_next_pair(&mut self) -> bool {
        let pairs = self
            .list_unexplained_findings()
            .into_iter()
            .flat_map(|from| (0..from).map(move |to| (to, from)));
        let mut mergeable =
            pairs.filter_map(|(to, from)| Some((to, from, self.merge_triggers(to, from)?)));
        let Some((to, from, trigger)) = mergeable.next() else { return false };
        let (removed, kept) = (self.findings.remove(from), &mut self.findings[to]);
        let [new, old] =
            [&removed, &*kept].map(|finding| measure_complexity(&finding.minimal.case.text).0);
        if kept.stage == removed.stage && new < old {
            *kept = removed;
        }
        kept.trigger = trigger;
        true
    }

    /// Returns the common trigger of the findings at `first` and `second`, if they are the same
    /// bug.
    fn merge_triggers(&self, first: usize, second: usize) -> Option<FailureTrigger> {
        let [first_finding, second_finding] = [first, second].map(|index| &self.findings[index]);
        if !matches!(first_finding.cause, FindingCause::Unknown | FindingCause::LazyError) {
            return None;
        }
        let merged = first_finding.trigger.merge_with(&second_finding.trigger, self.stage)?;
        if first_finding.trigger.has_same_syntax(&second_finding.trigger) {
            return Some(merged);
        }
        let is_apart = |observation: &CaseObservation| {
            [first_finding, second_finding]
                .iter()
                .all(|finding| !finding.trigger.features.is_subset(&observation.features))
        };
        let holds_in = |cases: &[CaseObservation]| {
            self.has_failing_majority(
                &merged,
                cases.iter().filter(|observation| is_apart(observation)),
            )
        };
        (holds_in(self.observations)
            && (first_finding.stage == self.stage || holds_in(self.previous_observations)))
        .then_some(merged)
    }

    /// Returns whether `trigger` explains the failure of at least half of the first `SAMPLE_SIZE`
    /// `cases` that have its features. Not all need fail, since a wrong condition often gives the
    /// expected result by coincidence.
    fn has_failing_majority<'a>(
        &self,
        trigger: &FailureTrigger,
        cases: impl Iterator<Item = &'a CaseObservation>,
    ) -> bool {
        let expects_error =
            trigger.features.contains(&CaseFeature::ErrorFeature(ErrorFeature::Any));
        let has_other_bug = |observation: &CaseObservation| {
            self.find_finding(observation).is_some_and(|index| {
                let TestFinding { trigger: other_trigger, cause, .. } = &self.findings[index];
                matches!(cause, FindingCause::Misconception(..))
                    || !trigger.features.is_subset(&other_trigger.features)
            })
        };
        let sample = cases.filter(|observation| {
            trigger.features.is_subset(&observation.features)
                && (observation.case.expected.result == CaseResult::Error) == expects_error
                // Another bug invalidates a case, except that an error of the wrong kind still
                // counts as raised.
                && (expects_error || !has_other_bug(observation))
        });
        let sample: Vec<_> = sample.take(SAMPLE_SIZE).collect();
        let failing = sample.iter().filter(|observation| {
            trigger.covers_failure(self.stage, observation) && !has_other_bug(observation)
        });
        2 * failing.count() >= sample.len()
    }
}
