//! A test case: a program or an instruction list, with its topic and its expected result.

use crate::features::tester::reference::{self, ReferenceOutcome};
use crate::features::tester::result::CaseResult;
use crate::misconception::ast::{EditableProgram, TokenSpacing, compile_source};
use crate::syntax::form::Instruction;

/// Every case terminates within this many steps of the reference VM.
const MAX_STEPS: u64 = 1_500;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TestStage {
    /// From a program to its final stack and state.
    Source,
    /// From an instruction list to its final stack and state.
    Machine,
    /// From a program to its code.
    Compiler,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LanguageLevel {
    Course,
    Full,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TestTopic {
    Instructions,
    Assignments,
    StackOrder,
    StateOrder,
    OperandOrder,
    Grouping,
    Precedence,
    Parentheses,
    Spacing,
    Names,
    Numbers,
    Branches,
    Loops,
    NestedLoops,
    Errors,
    Literals,
    Comments,
    Statements,
    Booleans,
    Arithmetic,
    Comparisons,
    Logic,
    OperatorChains,
    ErrorText,
    Constructors,
    MissingFunction,
}

#[derive(Clone)]
pub struct TestCase {
    pub topic: TestTopic,
    pub text: String,
    /// `None` if `text` is not a plain program or instruction list. Such a case cannot be shrunk.
    pub tree: Option<EditableProgram>,
    /// The code that the reference compiler produces, or `None` if it rejects `text`.
    pub code: Option<Vec<Instruction>>,
    pub spacing: TokenSpacing,
    pub expected: ReferenceOutcome,
}

impl TestTopic {
    /// Returns the name that reports use. It is part of the JSON format.
    pub fn name(self) -> &'static str {
        match self {
            Self::Instructions => "instructions",
            Self::Assignments => "assignments",
            Self::StackOrder => "order of the stack",
            Self::StateOrder => "order of the state",
            Self::OperandOrder => "operand order",
            Self::Grouping => "grouping",
            Self::Precedence => "precedence",
            Self::Parentheses => "parentheses",
            Self::Spacing => "spacing",
            Self::Names => "names",
            Self::Numbers => "numbers",
            Self::Branches => "branches",
            Self::Loops => "loops",
            Self::NestedLoops => "nested loops",
            Self::Errors => "run-time errors",
            Self::Literals => "literals",
            Self::Comments => "comments",
            Self::Statements => "other statements",
            Self::Booleans => "booleans as values",
            Self::Arithmetic => "arithmetic",
            Self::Comparisons => "comparisons",
            Self::Logic => "logic",
            Self::OperatorChains => "operators in a row",
            Self::ErrorText => "text of an error",
            Self::Constructors => "constructors",
            Self::MissingFunction => "missing function",
        }
    }
}

impl TestCase {
    /// Creates the case that sends exactly `text`. Returns `None` if it exceeds `MAX_STEPS`.
    pub fn from_text(topic: TestTopic, text: String, spacing: TokenSpacing) -> Option<Self> {
        let code = compile_source(&text);
        let expected = compute_expected_outcome(code.as_deref())?;
        Some(Self { topic, tree: EditableProgram::parse(&text), text, code, spacing, expected })
    }

    /// Creates the case that sends `tree`, printed with `spacing`. Returns `None` if it exceeds
    /// `MAX_STEPS`.
    pub fn from_tree(
        topic: TestTopic,
        tree: EditableProgram,
        spacing: TokenSpacing,
    ) -> Option<Self> {
        let code = tree.to_instructions();
        let expected = compute_expected_outcome(code.as_deref())?;
        Some(Self {
            topic,
            text: tree.to_source(spacing),
            tree: Some(tree),
            code,
            spacing,
            expected,
        })
    }
}

fn compute_expected_outcome(code: Option<&[Instruction]>) -> Option<ReferenceOutcome> {
    let outcome = reference::run_reference(code, MAX_STEPS);
    (outcome.result != CaseResult::Timeout).then_some(outcome)
}
