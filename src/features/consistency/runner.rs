//! Tests on many small programs whether the natural rules, structural rules and code of a rules
//! file agree.

use std::collections::HashSet;
use std::rc::Rc;

pub use super::coverage::{CheckCoverage, ComparisonSide, StatementCoverage};
pub use super::difference::{
    ConsistencyCase, MAX_DISPLAYED_STEPS, MAX_DIVERGING_STEPS, ObservedBehaviour,
    SemanticDifference,
};
use super::program::SampleProgram;
use super::samples::{STATE_COUNT, SampleChoices, SampleGenerator, SampleInputs};
use crate::base::cancellation::CancellationToken;
use crate::features::equivalence::SampleState;
use crate::semantics::compile_term;
use crate::semantics::outcomes::SearchInterrupted;
use crate::semantics::{Language, MeaningSource, RulesFile, Term};
use crate::symbolic::SymbolicRuns;
use crate::vm::Value;

/// The configuration limit for a first run. A sample that terminates needs far fewer.
const MAX_CONFIGURATIONS: usize = 120;

/// The limit for the retry of a case in which only one side reached `MAX_CONFIGURATIONS`.
pub const MAX_RETRY_CONFIGURATIONS: usize = 10_000;

/// The average work that one case may take, and that its retry may take.
const WORK_PER_CASE: u64 = 3_000;
const RETRY_WORK_PER_CASE: u64 = 1_000;

/// The solver supplies states for one program in this many cases.
const CASES_PER_SOLVED_PROGRAM: usize = 200;

/// From a larger start value, a correct run may exceed the limit.
const MAX_SMALL_VALUE: u64 = 10;

/// Returns start states that follow the paths of the runs, or on which the runs may differ.
pub type StateSolver<'a> = &'a dyn Fn(&SymbolicRuns) -> Result<Vec<SampleState>, SearchInterrupted>;

pub struct ConsistencyCheck {
    /// The number of pairs of program and state that had two meanings to compare.
    pub tested_count: usize,
    pub difference: Option<SemanticDifference>,
}

/// The test cases of one statement.
struct ConsistencySuite<'a> {
    file: &'a RulesFile,
    statement: &'a StatementCoverage,
    samples: SampleGenerator<'a>,
    cases: Vec<SampleChoices>,
}

struct ConsistencyRunner<'a> {
    cancellation: &'a CancellationToken,
    tested_cases: HashSet<(String, SampleState)>,
    /// The first difference that is not certain.
    uncertain_difference: Option<SemanticDifference>,
    /// The work that the current suite may still spend on first runs.
    remaining_work: u64,
    remaining_retry_work: u64,
}

impl ConsistencyCheck {
    /// Tests about `case_count` pairs of program and state, smallest first, and then states from
    /// `solver`.
    pub fn new(
        coverage: &CheckCoverage,
        case_count: usize,
        solver: StateSolver,
        cancellation: &CancellationToken,
    ) -> Result<Self, SearchInterrupted> {
        let cases_per_suite = case_count.div_ceil(coverage.iter_compared().count().max(1));
        let inputs = SampleInputs::from_coverage(coverage);
        let build_suite = |statement| {
            let samples = SampleGenerator::new(statement, coverage, &inputs);
            ConsistencySuite {
                file: &coverage.file,
                statement,
                cases: samples.generate_cases(cases_per_suite),
                samples,
            }
        };
        let suites: Vec<_> = coverage.iter_compared().map(build_suite).collect();
        let mut runner = ConsistencyRunner {
            cancellation,
            tested_cases: HashSet::new(),
            uncertain_difference: None,
            remaining_work: 0,
            remaining_retry_work: 0,
        };
        for uses_solver in [false, true] {
            runner.remaining_retry_work = case_count as u64 * RETRY_WORK_PER_CASE;
            for suite in &suites {
                runner.remaining_work = cases_per_suite as u64 * WORK_PER_CASE;
                let difference = if uses_solver {
                    let sample_count = cases_per_suite.div_ceil(CASES_PER_SOLVED_PROGRAM);
                    runner.test_solved_states(suite, sample_count, solver)?
                } else if let Some(difference) = runner.test_samples(suite)? {
                    Some(difference)
                } else {
                    runner.remaining_work = cases_per_suite as u64 * WORK_PER_CASE;
                    runner.test_aliasing_programs(suite, cases_per_suite.div_ceil(STATE_COUNT))?
                };
                if difference.is_some() {
                    return Ok(Self { tested_count: runner.tested_cases.len(), difference });
                }
            }
        }
        Ok(Self {
            tested_count: runner.tested_cases.len(),
            difference: runner.uncertain_difference,
        })
    }
}

impl ConsistencySuite<'_> {
    /// `None` if `program` has too many variables.
    fn execute_symbolically(&self, program: &SampleProgram) -> Option<SymbolicRuns> {
        let mut runs = SymbolicRuns::new(&self.samples.build_state(0, &program.text))?;
        for ComparisonSide { file, meaning, .. } in &self.statement.sides {
            let Some(terms) = program.terms.rebind_forms(&file.forms) else { continue };
            let root = Term::Statement(program.root);
            match *meaning {
                MeaningSource::Rules(semantics) => runs.add_term_run(
                    &terms,
                    root,
                    &Language::from_file(Rc::clone(file)),
                    semantics,
                ),
                MeaningSource::Code if let Ok(code) = compile_term(&terms, root, &file.forms) => {
                    runs.add_code(&code)
                }
                MeaningSource::Code => {}
            }
        }
        Some(runs)
    }
}

/// The `test_*` methods return only a certain difference, and record an uncertain one.
impl ConsistencyRunner<'_> {
    fn test_samples(
        &mut self,
        suite: &ConsistencySuite,
    ) -> Result<Option<SemanticDifference>, SearchInterrupted> {
        for case in &suite.cases {
            if self.remaining_work == 0 {
                break;
            }
            if let Some(difference) = self.test_sample(suite, case)? {
                return self.shrink_case(suite, case.clone(), difference).map(Some);
            }
        }
        Ok(None)
    }

    /// Tests up to `program_count` programs whose parts use the variables of the files, in each
    /// sample state.
    fn test_aliasing_programs(
        &mut self,
        suite: &ConsistencySuite,
        program_count: usize,
    ) -> Result<Option<SemanticDifference>, SearchInterrupted> {
        for text in suite.samples.iter_aliasing_programs().take(program_count) {
            let Some(program) = SampleProgram::parse(text, suite.file) else { continue };
            for state_index in 0..STATE_COUNT {
                if self.remaining_work == 0 {
                    return Ok(None);
                }
                let state = suite.samples.build_state(state_index, &program.text);
                if let Some(difference) = self.test_program(suite, &program, &state)? {
                    return Ok(Some(difference));
                }
            }
        }
        Ok(None)
    }

    fn shrink_case(
        &mut self,
        suite: &ConsistencySuite,
        mut case: SampleChoices,
        mut difference: SemanticDifference,
    ) -> Result<SemanticDifference, SearchInterrupted> {
        self.remaining_retry_work = 0;
        'smaller: loop {
            for smaller in suite.samples.list_smaller_cases(&case) {
                if self.remaining_work == 0 {
                    break;
                }
                if let Some(smaller_difference) = self.test_sample(suite, &smaller)? {
                    (case, difference) = (smaller, smaller_difference);
                    continue 'smaller;
                }
            }
            return Ok(difference);
        }
    }

    fn test_sample(
        &mut self,
        suite: &ConsistencySuite,
        case: &SampleChoices,
    ) -> Result<Option<SemanticDifference>, SearchInterrupted> {
        let text = suite.samples.build_program(case);
        let state = suite.samples.build_state(case.last().copied().unwrap_or(0), &text);
        let Some(program) = SampleProgram::parse(text, suite.file) else { return Ok(None) };
        self.test_program(suite, &program, &state)
    }

    /// Tests the program whose parts are all independent, and up to `sample_count` samples and as
    /// many aliasing programs.
    fn test_solved_states(
        &mut self,
        suite: &ConsistencySuite,
        sample_count: usize,
        solver: StateSolver,
    ) -> Result<Option<SemanticDifference>, SearchInterrupted> {
        let mut programs = vec![suite.samples.build_generic_program()];
        for case in suite.cases.iter().step_by(suite.cases.len().div_ceil(sample_count).max(1)) {
            let program = suite.samples.build_program(case);
            if !programs.contains(&program) {
                programs.push(program);
            }
        }
        programs.extend(suite.samples.iter_aliasing_programs().take(sample_count));
        for text in programs {
            let Some(program) = &SampleProgram::parse(text, suite.file) else { continue };
            let Some(runs) = suite.execute_symbolically(program) else { continue };
            for state in solver(&runs)? {
                if self.remaining_work == 0 {
                    return Ok(None);
                }
                if let Some(difference) = self.test_program(suite, program, &state)? {
                    return Ok(Some(difference));
                }
            }
        }
        Ok(None)
    }

    fn test_program(
        &mut self,
        suite: &ConsistencySuite,
        program: &SampleProgram,
        state: &SampleState,
    ) -> Result<Option<SemanticDifference>, SearchInterrupted> {
        let StatementCoverage { constructor, sides, .. } = suite.statement;
        let case = ConsistencyCase { constructor, sides, program, state };
        let result = case.compare_sides(MAX_CONFIGURATIONS, self.cancellation)?;
        self.remaining_work = self.remaining_work.saturating_sub(result.work);
        if result.run_count > 1 {
            self.tested_cases.insert((program.text.clone(), state.clone()));
        }
        match result.difference {
            Some(difference) if difference.is_certain => return Ok(Some(difference)),
            Some(_) if self.uncertain_difference.is_none() && self.remaining_retry_work > 0 => {}
            _ => return Ok(None),
        }
        let retry = case.compare_sides(MAX_RETRY_CONFIGURATIONS, self.cancellation)?;
        self.remaining_retry_work = self.remaining_retry_work.saturating_sub(retry.work);
        let mut difference = retry.difference;
        self.uncertain_difference = difference
            .take_if(|difference| !difference.is_certain)
            .filter(|_| has_small_inputs(&case));
        Ok(difference)
    }
}

fn has_small_inputs(case: &ConsistencyCase) -> bool {
    let is_small_value = |value: &Value| match value {
        Value::Word(word) => word.unsigned_abs() <= MAX_SMALL_VALUE,
        other => !other.is_integer(),
    };
    let mut numerals = case
        .program
        .text
        .split(|c: char| !c.is_ascii_digit())
        .filter(|numeral| !numeral.is_empty());
    case.state.iter().all(|(_, value)| is_small_value(value))
        && numerals
            .all(|digits| digits.parse().is_ok_and(|numeral: u64| numeral <= MAX_SMALL_VALUE))
}
