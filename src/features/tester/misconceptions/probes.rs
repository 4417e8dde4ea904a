//! Probes: for each misconception, the cases that distinguish it from others with the same symptom.
//!
//! Some probes trigger the misconception, and the rest must still pass.

use super::candidates::get_misconception_topic;
use crate::features::tester::cases::{TestCase, TestStage};
use crate::misconception::Misconception::{self, *};
use crate::misconception::ast::TokenSpacing;

/// Programs and instruction lists, one on each line. A program line without `;` is a condition.
type ProbeTable = (&'static str, &'static str);

const ARITHMETIC: ProbeTable = (
    "x := 9 - 3 - 2;
    x := 20 - 5 - 3 - 2;
    x := 9 - 3 + 2;
    x := 20 - 5 + 3 - 2;
    x := 9 + 3 - 2;
    x := 2 + 3 * 4;
    x := 2 * 3 + 4;
    x := 9 * 3 - 2;
    x := 20 - 3 * 2;",
    "",
);

const PARENTHESES: ProbeTable = (
    "x := (2 + 3) * 4;
    x := 2 * (3 + 4);
    x := 9 - (3 + 2);
    x := (9 - 3) + 2;
    x := (2 * 3) + 4;
    x := 2 + 3 * 4;
    x := 2 * 3 + 4;",
    "",
);

const LOGIC: ProbeTable = (
    "False and True = False
    False and False = False
    True and False = False
    True and True = False
    False = True and False
    False = False and False
    True = True and False
    False = False and True",
    "",
);

const NEGATION: ProbeTable = (
    "not True
    not False
    not True and False
    not False and False
    not True and True
    not False and True
    True and not False",
    "",
);

const SUBTRACTION: ProbeTable = (
    "x := 7 - 3;
    x := 2 - 9;
    x := 4 - 4;",
    "[Push 3,Push 7,Sub]
    [Push 9,Push 2,Sub]
    [Push 4,Push 4,Sub]
    [Push (-2),Push 5,Sub]",
);

const COMPARISON: ProbeTable = (
    "2 <= 5
    5 <= 2
    3 <= 3
    10 <= 10
    9 <= 10
    2 == 5
    3 == 3",
    "[Push 5,Push 2,Le]
    [Push 2,Push 5,Le]
    [Push 3,Push 3,Le]
    [Push 10,Push 10,Le]
    [Push 10,Push 9,Le]",
);

const CONJUNCTION: ProbeTable = (
    "True and True
    True and False
    False and True
    False and False",
    "[Tru,Tru,And]
    [Tru,Fals,And]
    [Fals,Tru,And]
    [Fals,Fals,And]",
);

const CONTROL: ProbeTable = (
    "True
    False
    if True then x := 1; else x := 2; y := 3;
    if False then x := 1; else x := 2; y := 3;
    if True then x := 1; else x := 2; y := 3; z := 4;
    if True then x := 1; else (x := 2;); y := 3;
    while False do x := 1; y := 2;
    while False do x := 1; y := 2; z := 3;
    while False do (x := 1;); y := 2;
    x := 1; while x <= 4 do x := x + 1;
    x := 1; while x <= 2 do x := x + 1; y := x;",
    "[Tru,Branch [Push 1] [Push 2]]
    [Fals,Branch [Push 1] [Push 2]]
    [Tru,Branch [Push 1] [Push 2],Push 3]
    [Fals,Branch [Push 1] [Push 2],Push 3]
    [Tru,Fals,Loop [] [],Push 3]
    [Fals,Tru,Tru,Tru,Loop [] []]
    [Fals,Tru,Tru,Loop [] [],Push 3]",
);

const WIDTHS: ProbeTable = (
    "x := 2147483647;
    x := 2147483653;
    x := 2147483647 + 7;
    x := 9223372036854775813;
    x := 9223372036854775807 + 7;
    x := 4611686018427387905 * 4;
    x := 170141183460469231731687303715884105733;
    x := 170141183460469231731687303715884105727 + 7;",
    "[Push 2147483647]
    [Push 2147483653]
    [Push 7,Push 2147483647,Add]
    [Push 9223372036854775813]
    [Push 7,Push 9223372036854775807,Add]
    [Push 4,Push 4611686018427387905,Mult]
    [Push 170141183460469231731687303715884105733]
    [Push 7,Push 170141183460469231731687303715884105727,Add]",
);

const VALUE_FORMAT: ProbeTable = (
    "x := 0;
    x := 1;
    x := 2;
    x := 10;
    x := 3 - 3;",
    "[Push 0]
    [Push 1]
    [Push 2]
    [Push 10]
    [Push 3,Push 3,Sub]
    [Tru]
    [Fals]",
);

const ORDER: ProbeTable = (
    "y := 2; x := 3;
    x := 3; y := 2;
    b := 3; c := 4; a := 2;
    a := 3; c := 4; b := 2;
    x := 3; x1 := 2;
    y2 := 3; y := 2;
    ab := 2; a := 3;",
    r#"[Push 2,Store "y",Push 3,Store "x"]
    [Push 3,Store "x",Push 2,Store "y"]
    [Push 3,Store "b",Push 4,Store "c",Push 2,Store "a"]
    [Push 3,Store "a",Push 4,Store "c",Push 2,Store "b"]
    [Push 3,Store "x",Push 2,Store "x1"]
    [Push 3,Store "y2",Push 2,Store "y"]
    [Push 2,Store "ab",Push 3,Store "a"]"#,
);

const STACK: ProbeTable = (
    "",
    "[Push 2,Push 3]
    [Push 3,Push 2]
    [Push 3,Push 4,Push 2]
    [Push 2,Push 3,Push 4,Add]",
);

pub fn build_probe_cases(
    misconception: Misconception,
    stage: TestStage,
) -> impl Iterator<Item = TestCase> {
    let (programs, lists) = match misconception {
        RightAssociative
        | RightAssociativeMinus
        | PlusBeforeMinus
        | SumsBeforeProducts
        | LeftToRight
        | RightToLeft => ARITHMETIC,
        IgnoresParentheses => PARENTHESES,
        AndBeforeEquals | LogicLeftToRight | LogicRightToLeft => LOGIC,
        LowPrecedenceNot => NEGATION,
        SwappedSub => SUBTRACTION,
        SwappedLe | StrictLe => COMPARISON,
        AndIsOr => CONJUNCTION,
        GreedyBody(..) | SwappedBranches(_) | LoopRunsOnce | BranchDropsRest(_) | LoopDropsRest => {
            CONTROL
        }
        FixedWidthIntegers(_) | FixedWidthLiterals(_) => WIDTHS,
        ZeroIsFalse | BitsAreBooleans | BooleansAreBits => VALUE_FORMAT,
        SortedAsText | UnsortedState => ORDER,
        ReversedStack => STACK,
        // The other misconceptions occur only in exercises on paper.
        _ => ("", ""),
    };
    let lines = if stage == TestStage::Machine { lists } else { programs }.lines().map(str::trim);
    lines.filter_map(move |line| {
        let text = if line.ends_with([';', ']']) {
            line.into()
        } else {
            format!("if {line} then x := 1; else x := 2;")
        };
        TestCase::from_text(get_misconception_topic(misconception), text, TokenSpacing::Normal)
    })
}
