//! The features that a test case can have.
//!
//! Some are specific (`*`) and some general (arithmetic), so that the intersection of two cases'
//! features is still informative.

use crate::features::tester::cases::TestTopic;
use crate::features::tester::reference::ErrorSiteCause;
use crate::misconception::ast::{LoopKind, TokenSpacing};
use crate::syntax::{BinaryOperator, Mnemonic, SimpleInstruction};

#[derive(Clone, Debug, PartialEq)]
pub enum CaseFeature {
    /// An instruction other than the one that fails.
    Instruction(Mnemonic),
    Arithmetic,
    Operator(BinaryOperator),
    If,
    Loop(LoopKind),
    /// A variable is assigned twice.
    Reassignment,
    EmptyCode,
    Syntax(SyntaxFeature),
    ErrorFeature(ErrorFeature),
    ValueFeature(ValueFeature),
    /// A kind of value in the result, which may be incidental.
    Output(OutputFeature),
}

/// A feature that only affects a parser.
#[derive(Clone, Debug, PartialEq)]
pub enum SyntaxFeature {
    /// Two consecutive operators with no parenthesis between them, in this order.
    OrderedPair(OperatorClass, OperatorClass),
    /// Like `OrderedPair`, in either order. `not` counts as a connective.
    UnorderedPair(OperatorClass, OperatorClass),
    SameClass,
    SamePrecedence,
    Brackets(BracketFeature),
    /// Statements in parentheses.
    Block,
    /// Several statements in parentheses.
    LongBlock,
    /// A block that is followed by `;`, and not by `else`.
    LastBlock,
    /// A conditional or a loop inside another.
    Nesting,
    /// A statement after a conditional or a loop.
    FollowingStatement,
    Spacing(TokenSpacing),
    NameFeature(NameFeature),
    /// Syntax that only the full language level has.
    FullLevel(TestTopic),
    /// A text that has no tree, or that differs from its formatted tree.
    ExactText(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum OperatorClass {
    Arithmetic,
    Comparison,
    Not,
    Connective,
}

#[derive(Clone, Debug, PartialEq)]
pub enum BracketFeature {
    Any,
    Integer,
    Boolean,
    /// A parenthesised integer at the start of a comparison, where a boolean could also start.
    Comparand,
    BeforeOperator,
    AfterOperator,
    /// Inside other parentheses, of an expression or a block.
    Nested,
    /// Inside a block.
    InBlock,
}

#[derive(Clone, Debug, PartialEq)]
pub enum NameFeature {
    Long,
    /// Contains a character other than a lower-case ASCII letter.
    Mixed,
    WithDigit,
    WithCapital,
    WithKeyword,
}

/// A feature of a case whose expected result is an error.
#[derive(Clone, Debug, PartialEq)]
pub enum ErrorFeature {
    Any,
    At(Mnemonic),
    /// The failing instruction takes two integers.
    AtIntegers,
    Cause(ErrorSiteCause),
    /// The stack has more values below the operands.
    ExtraOperands,
    /// The result of the failing instruction would never be used.
    Overwritten,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ValueFeature {
    Negative,
    SeveralDigits,
    Over32Bits,
    SeveralOnStack,
    SeveralInState,
    SeveralStatements,
}

#[derive(Clone, Debug, PartialEq)]
pub enum OutputFeature {
    Zero,
    Boolean,
    Stack,
}

impl CaseFeature {
    /// Returns whether almost every case has this feature.
    pub fn is_basic(&self) -> bool {
        use Mnemonic::{Push, Store};
        matches!(
            self,
            Self::Instruction(
                Push | Store | Mnemonic::Simple(SimpleInstruction::Tru | SimpleInstruction::Fals)
            ) | Self::Output(_)
        )
    }
}
