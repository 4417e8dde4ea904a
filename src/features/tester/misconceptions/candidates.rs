//! The misconceptions that an implementation is tested for, and the topic of each.

use crate::features::tester::cases::{TestStage, TestTopic};
use crate::misconception::Misconception::{self, *};
use crate::misconception::{AffectedBodies, BodyReach, BranchScope};

pub fn list_candidates(stage: TestStage) -> Vec<Misconception> {
    let mut candidates = vec![
        SwappedSub,
        SwappedLe,
        StrictLe,
        AndIsOr,
        SwappedBranches(BranchScope::Branches),
        SwappedBranches(BranchScope::BranchesAndLoops),
        LoopRunsOnce,
        BranchDropsRest(BranchScope::Branches),
        BranchDropsRest(BranchScope::BranchesAndLoops),
        LoopDropsRest,
        FixedWidthIntegers(64),
        FixedWidthIntegers(32),
        FixedWidthIntegers(128),
        FixedWidthLiterals(64),
        FixedWidthLiterals(32),
        ZeroIsFalse,
        BitsAreBooleans,
        BooleansAreBits,
        ReversedStack,
        SortedAsText,
        UnsortedState,
    ];
    if stage != TestStage::Machine {
        candidates.extend([
            RightAssociative,
            RightAssociativeMinus,
            PlusBeforeMinus,
            LeftToRight,
            RightToLeft,
            SumsBeforeProducts,
            AndBeforeEquals,
            LogicLeftToRight,
            LogicRightToLeft,
            LowPrecedenceNot,
            IgnoresParentheses,
        ]);
        for bodies in [AffectedBodies::Else, AffectedBodies::Loop, AffectedBodies::Both] {
            candidates.extend(
                [BodyReach::Next, BodyReach::Rest, BodyReach::RestAfterBrackets]
                    .map(|reach| GreedyBody(bodies, reach)),
            );
        }
    }
    candidates
}

pub fn get_misconception_topic(misconception: Misconception) -> TestTopic {
    match misconception {
        RightAssociative | RightAssociativeMinus | PlusBeforeMinus => TestTopic::Grouping,
        SumsBeforeProducts | LeftToRight | RightToLeft | AndBeforeEquals | LogicLeftToRight
        | LogicRightToLeft | LowPrecedenceNot => TestTopic::Precedence,
        IgnoresParentheses => TestTopic::Parentheses,
        SwappedSub | SwappedLe => TestTopic::OperandOrder,
        StrictLe => TestTopic::Comparisons,
        AndIsOr => TestTopic::Logic,
        GreedyBody(AffectedBodies::Loop, _) | LoopRunsOnce | LoopDropsRest => TestTopic::Loops,
        GreedyBody(..) | SwappedBranches(_) | BranchDropsRest(_) => TestTopic::Branches,
        FixedWidthIntegers(_) | FixedWidthLiterals(_) | ZeroIsFalse | BitsAreBooleans => {
            TestTopic::Numbers
        }
        BooleansAreBits => TestTopic::Booleans,
        ReversedStack => TestTopic::StackOrder,
        SortedAsText | UnsortedState => TestTopic::StateOrder,
        // The other misconceptions occur only in exercises on paper, and are never candidates.
        _ => TestTopic::Loops,
    }
}
