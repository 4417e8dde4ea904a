//! Runs cases on an implementation, with a response cache and budgets that bound the total time.
//!
//! The budgets count runs and not seconds, so that results are reproducible.

use std::cell::LazyCell;
use std::collections::{HashMap, HashSet};
use std::time::{Duration, Instant};

use super::case_features::FeatureSet;
use super::cases::{TestCase, TestStage};
use super::driver::{Implementation, RawResponse, TesterError};
use super::result::{CaseResponse, CaseResult, SubmittedCode};
use super::{reference, shrink};

/// After this many timeouts, no further case is run. Shrinking has a separate budget of the same
/// size.
const MAX_TIMEOUTS: usize = 20;

/// The limit on timeouts for an implementation that has not responded to any case.
const MAX_INITIAL_TIMEOUTS: usize = 3;

const MAX_SHRINK_RUNS: usize = 1_500;
const MAX_SHRINK_RUNS_PER_CASE: usize = 250;

/// After the first timeout, the timeout drops to this multiple of the median response time.
const TIMEOUT_FACTOR: u32 = 6;
const MIN_TIMEOUT: Duration = Duration::from_millis(250);

/// The step limit for code from the tested compiler. It is far above what the reference code needs.
const MAX_COMPILED_STEPS: u64 = 100_000;

pub struct TestRunner<'a> {
    implementation: &'a mut dyn Implementation,
    pub stage: TestStage,
    timeout: Duration,
    responses: HashMap<String, CaseResponse>,
    /// The cases that timed out under a shortened timeout.
    early_timeouts: HashSet<String>,
    /// The response times, sorted in ascending order.
    durations: Vec<Duration>,
    timeout_count: usize,
    shrink_run_count: usize,
}

impl<'a> TestRunner<'a> {
    pub fn new(
        implementation: &'a mut dyn Implementation,
        stage: TestStage,
        timeout: Duration,
    ) -> Self {
        let (responses, early_timeouts, durations) = Default::default();
        Self {
            implementation,
            stage,
            timeout,
            responses,
            early_timeouts,
            durations,
            timeout_count: 0,
            shrink_run_count: 0,
        }
    }

    /// Runs `cases` in order. A case is skipped, and has no response, if it has all the features of
    /// one that timed out.
    pub fn run_cases(
        &mut self,
        cases: &[TestCase],
        mut progress: impl FnMut(usize),
    ) -> Result<Vec<Option<CaseResponse>>, TesterError> {
        let (mut responses, mut timed_out_features) = (Vec::new(), Vec::<FeatureSet>::new());
        for case in cases {
            progress(responses.len());
            let max_timeouts =
                if self.durations.is_empty() { MAX_INITIAL_TIMEOUTS } else { MAX_TIMEOUTS };
            let features = LazyCell::new(|| FeatureSet::from_case(case));
            let is_similar =
                |earlier: &FeatureSet| earlier.is_nontrivial() && earlier.is_subset(&features);
            if self.timeout_count >= max_timeouts || timed_out_features.iter().any(is_similar) {
                responses.push(None);
                continue;
            }
            let before = self.timeout_count;
            responses.push(Some(self.run_case(case)?));
            timed_out_features.extend(
                (self.timeout_count > before)
                    .then(|| FeatureSet::from_case(case).remove_basic_features()),
            );
        }
        self.timeout_count = self.timeout_count.min(1);
        Ok(responses)
    }

    /// Returns the simplest case that is reachable from `case` through candidates that satisfy
    /// `is_same_failure`.
    pub fn shrink_case(
        &mut self,
        mut case: TestCase,
        is_same_failure: impl Fn(&TestCase, &CaseResponse) -> bool,
    ) -> Result<TestCase, TesterError> {
        let max_run_count = self.shrink_run_count + MAX_SHRINK_RUNS_PER_CASE;
        'smaller: loop {
            for candidate in shrink::generate_simpler_cases(&case) {
                if !self.responses.contains_key(&candidate.text) {
                    if self.shrink_run_count >= max_run_count || !self.can_shrink() {
                        continue;
                    }
                    self.shrink_run_count += 1;
                }
                if is_same_failure(&candidate, &self.run_case(&candidate)?) {
                    case = candidate;
                    continue 'smaller;
                }
            }
            return Ok(case);
        }
    }

    pub fn can_shrink(&self) -> bool {
        self.shrink_run_count < MAX_SHRINK_RUNS
            && self.timeout_count < MAX_TIMEOUTS
            && !self.durations.is_empty()
    }

    /// Returns the response to `case`, running it again if it timed out under a shortened timeout.
    pub fn run_with_full_timeout(&mut self, case: &TestCase) -> Result<CaseResponse, TesterError> {
        match self.run_case(case)? {
            _ if self.early_timeouts.remove(&case.text) => self.run_uncached(case, self.timeout),
            response => Ok(response),
        }
    }

    pub fn run_case(&mut self, case: &TestCase) -> Result<CaseResponse, TesterError> {
        if let Some(response) = self.responses.get(&case.text) {
            return Ok(response.clone());
        }
        let median =
            self.durations.get(self.durations.len() / 2).filter(|_| self.timeout_count > 0);
        self.run_uncached(
            case,
            median.map_or(self.timeout, |&median| {
                (TIMEOUT_FACTOR * median).max(MIN_TIMEOUT).min(self.timeout)
            }),
        )
    }

    fn run_uncached(
        &mut self,
        case: &TestCase,
        timeout: Duration,
    ) -> Result<CaseResponse, TesterError> {
        let start = Instant::now();
        let raw_response = self.implementation.run_case(self.stage, &case.text, timeout)?;
        match raw_response {
            RawResponse::Timeout | RawResponse::OutputLimitExceeded => self.timeout_count += 1,
            _ => {
                let time = start.elapsed();
                self.durations
                    .insert(self.durations.partition_point(|duration| *duration < time), time);
            }
        }
        if matches!(raw_response, RawResponse::Timeout) && timeout < self.timeout {
            self.early_timeouts.insert(case.text.clone());
        }
        let response = match raw_response {
            RawResponse::Line(text)
                if self.stage == TestStage::Compiler
                    && let Some(instructions) = reference::parse_instruction_list(&text) =>
            {
                let outcome = reference::run_reference(Some(&instructions), MAX_COMPILED_STEPS);
                CaseResponse {
                    result: outcome.result,
                    message: outcome.error_message,
                    code: Some(SubmittedCode { text, instructions }),
                }
            }
            RawResponse::Line(line) if self.stage == TestStage::Compiler => {
                CaseResult::Unparsable(line).into()
            }
            RawResponse::Line(line) => CaseResult::parse_line(&line).into(),
            RawResponse::OtherError(message) if case.expected.result == CaseResult::Error => {
                CaseResponse { result: CaseResult::OtherError, message, code: None }
            }
            RawResponse::Error(message) | RawResponse::OtherError(message) => {
                CaseResponse { result: CaseResult::Error, message, code: None }
            }
            RawResponse::NotCompiled(message) => {
                CaseResponse { result: CaseResult::NotCompiled, message, code: None }
            }
            RawResponse::Missing(function) => CaseResult::Missing(function).into(),
            RawResponse::Crashed(cause) => CaseResult::Crashed(cause).into(),
            RawResponse::Timeout => CaseResult::Timeout.into(),
            RawResponse::OutputLimitExceeded => CaseResult::OutputLimitExceeded.into(),
        };
        self.responses.insert(case.text.clone(), response.clone());
        Ok(response)
    }
}
