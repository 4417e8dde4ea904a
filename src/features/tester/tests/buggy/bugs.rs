//! The bugs that can be injected into the test implementation.

use num_bigint::BigInt;

use crate::misconception::Misconception;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum InjectedBug {
    Known(Misconception),
    TimesIsPlus,
    MixedEquality,
    NoBracketStartsComparison,
    KeywordStartsNoName,
    NeedsSpaces,
    NegativeInBrackets,
    LoopHangsAtThirdIteration,
    AlwaysThen,
    AndIsEqual,
    LeIsEqual,
    SubIsDistance,
    LeIsUnequal,
    LeThroughInt,
    LazyFetch,
    NoErrorText,
    DiesAtErrors,
    NoDigitsInNames,
    ReachesPastBooleans,
    StopsAfterComparison,
    /// Like `StopsAfterComparison`, but silently skips the rest of the condition.
    IgnoresAfterComparison,
    NoChains,
    BlockRunsOnlyItsFirst,
    NoArithmeticInComparisons,
    StoreNeverReplaces,
    NoTru,
}

pub struct BuggyImplementation(pub Vec<InjectedBug>);

/// Returns the low 64 bits of `number`.
pub fn truncate_to_i64(number: &BigInt) -> i64 {
    u64::try_from(number & BigInt::from(u64::MAX)).unwrap() as i64
}

impl BuggyImplementation {
    pub fn has_misconception(&self, misconception: Misconception) -> bool {
        self.0.contains(&InjectedBug::Known(misconception))
    }
}
