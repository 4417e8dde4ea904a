//! Generates the test cases of a stage: the handwritten ones, followed by random ones.

mod case;
mod handwritten;
mod random;

use std::collections::HashSet;

pub use case::{LanguageLevel, TestCase, TestStage, TestTopic};

pub fn generate_cases(
    stage: TestStage,
    level: LanguageLevel,
    seed: u64,
    random_cases: usize,
) -> Vec<TestCase> {
    let mut seen = HashSet::new();
    let mut cases = handwritten::build_handwritten_cases(stage, level);
    cases.retain(|case| seen.insert(case.text.clone()));
    let random = random::generate_random_cases(stage, level, seed);
    cases.extend(random.filter(|case| seen.insert(case.text.clone())).take(random_cases));
    cases
}
