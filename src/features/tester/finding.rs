//! A finding: one bug, with its minimal failing case, its trigger and its cause.

use super::case_features::{
    BracketFeature, CaseFeature, FeatureSet, OutputFeature, SyntaxFeature, ValueFeature,
};
use super::cases::{TestCase, TestStage, TestTopic};
use super::result::{CaseResponse, CaseResult, FailureSymptom};
use crate::misconception::Misconception;
use crate::syntax::{Mnemonic, SimpleInstruction};

/// A case and the implementation's response to it.
#[derive(Clone)]
pub struct CaseObservation {
    pub case: TestCase,
    pub response: CaseResponse,
    pub features: FeatureSet,
}

pub struct TestFinding {
    pub stage: TestStage,
    pub minimal: CaseObservation,
    pub trigger: FailureTrigger,
    pub cause: FindingCause,
}

#[derive(Debug, PartialEq)]
pub enum FindingCause {
    /// The first misconception predicts the observed result exactly, when combined with those in
    /// the `Vec`, which have their own findings.
    Misconception(Misconception, Vec<Misconception>),
    /// The error is raised only when the failing value is used.
    LazyError,
    /// Every case produced the same result.
    ConstantResult,
    Unknown,
}

/// The features and the symptom that the failures of one bug share.
#[derive(Clone)]
pub struct FailureTrigger {
    pub features: FeatureSet,
    pub symptom: FailureSymptom,
}

impl CaseObservation {
    pub fn new(case: TestCase, response: CaseResponse) -> Self {
        Self { features: FeatureSet::from_case(&case), case, response }
    }

    /// Returns `None` if the case passed.
    pub fn classify_failure(&self) -> Option<FailureSymptom> {
        self.response.result.classify_failure(&self.case.expected.result)
    }
}

impl FailureTrigger {
    /// Returns `None` if the case passed.
    pub fn from_observation(minimal: &CaseObservation) -> Option<Self> {
        let symptom = minimal.classify_failure()?;
        let features = match symptom {
            // These symptoms are reported once, whatever the features of the case.
            FailureSymptom::OtherError | FailureSymptom::NotCompiled => FeatureSet::default(),
            _ => minimal.features.remove_basic_features(),
        };
        Some(Self { features, symptom })
    }

    pub fn covers_failure(&self, stage: TestStage, failure: &CaseObservation) -> bool {
        failure.classify_failure().is_some_and(|symptom| self.is_compatible_symptom(stage, symptom))
            && self.features.is_subset(&failure.features)
    }

    /// Returns the most specific trigger that covers both, or `None` if they share no significant
    /// feature.
    pub fn merge_with(&self, other: &Self, stage: TestStage) -> Option<Self> {
        let features = self.features.filter_features(|feature| other.features.contains(feature));
        let is_lost = |predicate: fn(&FeatureSet) -> bool| {
            predicate(&self.features) && predicate(&other.features) && !predicate(&features)
        };
        if is_lost(FeatureSet::is_nontrivial) || is_lost(FeatureSet::has_syntax_feature) {
            return None;
        }
        [(self, other), (other, self)].into_iter().find_map(|(first, second)| {
            let merged = Self { features: features.clone(), symptom: first.symptom };
            merged.is_compatible_symptom(stage, second.symptom).then_some(merged)
        })
    }

    /// Returns whether both triggers have the same syntax features, and differ only in operators
    /// and values.
    pub fn has_same_syntax(&self, other: &Self) -> bool {
        let [own, others] = [self, other].map(|trigger| {
            trigger.features.filter_features(|feature| {
                matches!(
                    feature,
                    CaseFeature::Syntax(_)
                        | CaseFeature::If
                        | CaseFeature::Loop(_)
                        | CaseFeature::ErrorFeature(_)
                )
            })
        });
        own.has_syntax_feature() && own.is_subset(&others) && others.is_subset(&own)
    }

    fn is_compatible_symptom(&self, stage: TestStage, symptom: FailureSymptom) -> bool {
        use FailureSymptom::{NotCompiled, OtherError, WrongResult};
        match (self.symptom, symptom) {
            (own, other) if own == other => true,
            (OtherError | NotCompiled, _) | (_, OtherError | NotCompiled) => false,
            // A parser bug can cause any symptom.
            _ if self.features.has_syntax_feature() => true,
            (WrongResult, _) => {
                self.features.is_nontrivial() && can_result_from_wrong_value(stage, symptom)
            }
            _ => false,
        }
    }
}

/// Returns whether a wrong intermediate value can cause `symptom`. It can cause most, but not a
/// parse error.
pub fn can_result_from_wrong_value(stage: TestStage, symptom: FailureSymptom) -> bool {
    match symptom {
        FailureSymptom::OtherError | FailureSymptom::NotCompiled => false,
        FailureSymptom::UnexpectedError => stage == TestStage::Machine,
        _ => true,
    }
}

impl TestFinding {
    pub fn get_misconception(&self) -> Option<Misconception> {
        if let FindingCause::Misconception(misconception, _) = self.cause {
            Some(misconception)
        } else {
            None
        }
    }

    /// Returns the topic that titles the finding. Shrinking leaves only the features that the bug
    /// needs, so the rarest of them is used.
    pub fn select_topic(&self) -> TestTopic {
        use TestTopic::*;
        const RAREST_FIRST: [TestTopic; 16] = [
            Errors,
            Comments,
            Literals,
            Statements,
            Booleans,
            Spacing,
            Names,
            Parentheses,
            OperatorChains,
            NestedLoops,
            Loops,
            Comparisons,
            Logic,
            Arithmetic,
            Branches,
            Numbers,
        ];
        let CaseObservation { case, response, features } = &self.minimal;
        let is_present = |topic: &TestTopic| {
            features.iter().any(|feature| get_feature_topic(feature, features) == Some(*topic))
        };
        match (&self.cause, &response.result) {
            (FindingCause::Misconception(misconception, _), _) => {
                super::misconceptions::get_misconception_topic(*misconception)
            }
            (_, CaseResult::NotCompiled) if self.stage == TestStage::Machine => Constructors,
            (_, CaseResult::Missing(_)) => MissingFunction,
            (_, CaseResult::OtherError) => ErrorText,
            (FindingCause::ConstantResult, _) => case.topic,
            _ if case.expected.exceeds_32_bits() => Numbers,
            _ => RAREST_FIRST.into_iter().find(is_present).unwrap_or(match self.stage {
                TestStage::Machine => Instructions,
                _ => Assignments,
            }),
        }
    }
}

/// Returns the topic of `feature`, in a case that has `features`.
fn get_feature_topic(feature: &CaseFeature, features: &FeatureSet) -> Option<TestTopic> {
    let has_loop = features.contains(&CaseFeature::Instruction(Mnemonic::Loop));
    let has_structure =
        [SyntaxFeature::Nesting, SyntaxFeature::FollowingStatement, SyntaxFeature::Block]
            .into_iter()
            .any(|text| features.contains(&CaseFeature::Syntax(text)));
    Some(match feature {
        CaseFeature::ErrorFeature(_) => TestTopic::Errors,
        CaseFeature::Syntax(SyntaxFeature::FullLevel(topic)) => *topic,
        CaseFeature::Syntax(SyntaxFeature::Spacing(_)) => TestTopic::Spacing,
        CaseFeature::Syntax(SyntaxFeature::NameFeature(_)) => TestTopic::Names,
        CaseFeature::Syntax(SyntaxFeature::Brackets(BracketFeature::Any)) => TestTopic::Parentheses,
        CaseFeature::Syntax(SyntaxFeature::OrderedPair(..)) => TestTopic::OperatorChains,
        CaseFeature::Syntax(SyntaxFeature::Nesting)
            if has_loop && !features.contains(&CaseFeature::If) =>
        {
            TestTopic::NestedLoops
        }
        CaseFeature::Instruction(Mnemonic::Loop) => TestTopic::Loops,
        CaseFeature::Instruction(Mnemonic::Branch) => TestTopic::Branches,
        // In such a case, operators only drive the control flow.
        _ if has_structure => return None,
        CaseFeature::Instruction(Mnemonic::Simple(
            SimpleInstruction::Le | SimpleInstruction::Equ,
        )) => TestTopic::Comparisons,
        CaseFeature::Instruction(Mnemonic::Simple(
            SimpleInstruction::And | SimpleInstruction::Neg,
        )) => TestTopic::Logic,
        CaseFeature::Arithmetic => TestTopic::Arithmetic,
        CaseFeature::ValueFeature(ValueFeature::Negative | ValueFeature::SeveralDigits)
        | CaseFeature::Output(OutputFeature::Zero) => TestTopic::Numbers,
        _ => return None,
    })
}
