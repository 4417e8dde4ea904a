//! Handwritten cases. Each tests one feature, so that one bug cannot mask another.

use super::case::{LanguageLevel, TestCase, TestStage, TestTopic};
use crate::misconception::ast::{EditableProgram, TokenSpacing};

/// For each topic, its cases, one on each line.
type CaseTable = &'static [(TestTopic, &'static str)];

#[rustfmt::skip]
const SOURCE: CaseTable = &[
    (TestTopic::Assignments, "x := 1;
        x := 42;
        x := 1; y := x;
        x := 1; x := 2;
        x := 1; y := x; x := 2;
        x := 3; x := x + x;"),
    (TestTopic::StateOrder, "y := 1; x := 2;
        x := 2; y := 1;
        b := 1; c := 2; a := 3;
        a := 1; b := 2; a := 3;
        ab := 1; b := 2; a := 3;
        x := 1; x1 := 2;"),
    (TestTopic::Arithmetic, "x := 2 + 3;
        x := 2 * 3;
        x := 5 - 3;
        x := 5; y := x - 3;"),
    (TestTopic::Numbers, "x := 0;
        x := 1 - 1;
        x := 1 - 3;
        x := 0 * 5;
        x := 1234567;
        x := 0 - 2; y := x * x;
        x := 0 - 2; y := 1 - x;
        x := 0 - 2; if x <= 0 then y := 1; else y := 2;
        x := 2147483648;
        x := 65536 * 65536;
        x := 9007199254740993;
        x := 9223372036854775807 + 1;
        x := 4294967296 * 4294967296;
        x := 18446744073709551616;
        x := 0 - 9223372036854775807 - 2;
        if 1 <= 9223372036854775808 then x := 1; else x := 2;
        if 1 == 18446744073709551617 then x := 1; else x := 2;
        x := 0 - 340282366920938463463374607431768211457;"),
    (TestTopic::Grouping, "x := 9 - 3 - 2 - 1;
        x := 20 - 5 + 3 - 2;"),
    (TestTopic::Precedence, "x := 2 + 3 * 4 + 5;
        x := 2 * 3 - 4 * 5;
        if not True and 2 <= 5 = 3 == 4 then x := 1; else x := 2;"),
    (TestTopic::Parentheses, "x := (2);
        x := ((2));
        x := (2 + 3);
        x := (2 + 3) * 4;
        x := 2 * (3 + 4);
        x := 9 - (3 - 2);
        x := (9 - 3) - 2;
        x := (1 + 2) * (3 + 4);
        x := 2 * (3 + (4 - 1) * 5);
        x := ((1 + 2) * 3) + 4;
        if (True) then x := 1; else x := 2;
        if (1 <= 2) then x := 1; else x := 2;
        if ((1 == 2)) then x := 1; else x := 2;
        if (1 + 2) <= 3 then x := 1; else x := 2;
        if 3 == (1 + 2) then x := 1; else x := 2;
        if ((1 + 2) * 3 == 9) then x := 1; else x := 2;
        if not (True and False) then x := 1; else x := 2;
        if (1 <= 2) and (3 <= 2) then x := 1; else x := 2;
        if (False and False) = False then x := 1; else x := 2;"),
    (TestTopic::Names, "total := 1;
        x1 := 1;
        x2y := 1;
        myVar := 1;
        sum := 1; x := sum;
        n10 := 1; x := n10;
        count := 1; if count == 1 then x := 1; else x := 2;"),
    (TestTopic::Branches, "if True then x := 1; else x := 2;
        if False then x := 1; else x := 2;
        if not True then x := 1; else x := 2;
        if not not True then x := 1; else x := 2;
        if True then x := 1; else x := 2; y := 3;
        if False then x := 1; else x := 2; y := 3;
        if True then x := 1; else x := 2; y := 3; z := 4;
        if True then (x := 1; y := 2;) else z := 3;
        if False then (x := 1; y := 2;) else z := 3;
        if True then x := 1; else (y := 2; z := 3;);
        if False then x := 1; else (y := 2; z := 3;);
        if True then (x := 1;) else (x := 2;); y := 3;
        if True then x := 1; else x := 2; if False then y := 1; else y := 2;
        if False then x := 1; else if False then x := 2; else x := 3; y := 4;
        if True then (if False then x := 1; else x := 2;) else x := 3;
        if False then (if True then x := 1; else x := 2;) else x := 3;
        if True then (x := (1 + 2) * 3;) else x := 2;
        if True then (if False then (x := 1;) else x := 2;) else x := 3;
        if True then if False then x := 1; else x := 2; else x := 3;"),
    (TestTopic::Loops, "while False do x := 1;
        while (False) do (x := 1;);
        while False do x := 1; y := 2;
        while False do (x := 1;); y := 2;
        while False do x := 1; y := 2; z := 3;
        x := 1; while x == 1 do x := 2;
        x := 1; while (not (x == 4)) do (x := x + 1;);
        x := 1; while x <= 3 do x := x + 1;
        x := 1; y := 1; while x <= 3 do x := x + 1; y := y + 1;
        x := 1; y := 1; while (x <= 3) do (y := y * 2; x := x + 1;); z := y;
        x := 1; y := 1; while x <= 4 do (if x == 2 then y := y + 10; else y := y + 1; x := x + 1;);
        x := 1; while x <= 2 do if x == 1 then x := 2; else x := 3; y := x;
        x := 1; if True then while x <= 2 do x := x + 1; else x := 7; y := x;
        x := 1; if False then x := 7; else while x <= 2 do x := x + 1; y := x;
        x := 1; if True then (while x <= 2 do x := x + 1;) else x := 7; y := x;"),
    (TestTopic::NestedLoops, "while False do (while False do (x := 1;);); y := 2;
        x := 1; while x <= 2 do while x <= 3 do x := x + 1;
        x := 1; z := 1; while x <= 2 do (y := 1; while y <= 3 do (z := z + 1; y := y + 1;); x := x + 1;);"),
    (TestTopic::Errors, "x := y;
        x := x + 1;
        x := y; x := 1;"),
];

#[rustfmt::skip]
const FULL_SOURCE: CaseTable = &[
    (TestTopic::Literals, "x := 007;
        x := 0b1111;
        x := 0o17;
        x := 0xFf;
        x := 0XA + 0B1 + 0O7;
        x := -5;
        x := - -5;
        x := 2; y := -x * 3 - -x;
        x := -(2 + 3);"),
    (TestTopic::Names, "Total := 1; a := 2; _b := 3;
        x2 := 1; x10 := 2; x := 3;
        whileNot := 1; factorial := 2; order := 3; skipped := 4;
        ação := 1;
        done := 1;
        iffy := 1;
        note := 1; x := note;
        android := 1;
        whiled := 1;
        elsewhere := 1; thence := 2;
        undo := 1; hand := 2; knot := 3; motif := 4;
        notes := 1; if notes == 1 then x := 1; else x := 2;"),
    (TestTopic::Comments, "x := 1; // y := 2;
        x := /* 2 + */ 1;
        /* /* */ x := 1;"),
    (TestTopic::Statements, "skip;
        x := 1
        ; x := 1;;
        (x := 1; y := 2)
        ();
        if False then x := 1;
        if False then x := 1 else x := 2
        if False then if True then x := 1; else x := 2;
        x := 1; until x == 3 do x := x + 1;
        x := 1; until x == 3 x := x + 1;
        x := 1; x + 1
        x := 1; [Fetch \"x\"]"),
    (TestTopic::Booleans, "p := True;
        p := true and false;
        p := 1 = 1; q := True == False;
        p := 1; p := p <= 2; if p then x := 1; else x := 2;"),
    (TestTopic::Errors, "x := 1 + True;
        if False then x := not 3;
        p := True; x := p + 1;
        x := 1; if x then skip;
        p := False and q;
        p := True or q;
        x := 0b2;
        p := 1 < 2 < 3;"),
];

#[rustfmt::skip]
const MACHINE: CaseTable = &[
    (TestTopic::Instructions, r#"[Push 1]
        []
        [Tru]
        [Fals]
        [Noop]
        [Push 1,Noop]
        [Push 2,Push 3,Add]
        [Push 2,Push 3,Mult]
        [Tru,Neg]
        [Fals,Neg]
        [Tru,Tru,And]
        [Tru,Fals,And]
        [Fals,Tru,And]
        [Fals,Fals,And]
        [Push 2,Push 2,Equ]
        [Push 2,Push 3,Equ]
        [Tru,Tru,Equ]
        [Tru,Fals,Equ]
        [Fals,Fals,Equ]
        [Push 2,Store "x"]
        [Tru,Store "x"]
        [Push 2,Store "x",Fetch "x"]
        [Fals,Store "x",Fetch "x"]
        [Push 2,Store "x",Push 3,Store "x"]
        [Push 2,Store "x",Tru,Store "x"]"#),
    (TestTopic::StackOrder, r#"[Push 1,Push 2]
        [Push 2,Tru,Push 1]
        [Push 1,Push 2,Push 3,Add]
        [Push 1,Push 2,Store "x"]
        [Push 1,Tru,Neg]
        [Push 1,Tru,Tru,And]
        [Push 1,Push 2,Push 2,Equ]"#),
    (TestTopic::StateOrder, r#"[Push 1,Store "y",Push 2,Store "x"]
        [Push 2,Store "x",Push 1,Store "y"]
        [Push 1,Store "b",Push 2,Store "c",Push 3,Store "a"]
        [Push 1,Store "a",Push 2,Store "b",Push 3,Store "a"]
        [Push 1,Store "ab",Push 2,Store "b",Push 3,Store "a"]
        [Push 1,Store "x",Push 2,Store "x1"]"#),
    (TestTopic::OperandOrder, "[Push 3,Push 5,Sub]
        [Push 5,Push 3,Sub]
        [Push 2,Push 3,Le]
        [Push 3,Push 2,Le]
        [Push 2,Push 2,Le]"),
    (TestTopic::Numbers, r#"[Push 0]
        [Push 0,Store "x"]
        [Push (-20)]
        [Push (-2),Push (-3),Mult]
        [Push (-20),Push (-21),Le]
        [Push 9,Push 10,Le]
        [Push 2147483648]
        [Push 65536,Push 65536,Mult]
        [Push 9007199254740993]
        [Push 1,Push 9223372036854775807,Add]
        [Push 4294967296,Push 4294967296,Mult]
        [Push 2,Push (-9223372036854775807),Sub]
        [Push 9223372036854775808,Push 1,Le]
        [Push 9007199254740992,Push 9007199254740993,Le]
        [Push 18446744073709551617,Push 1,Equ]
        [Push 9007199254740992,Push 9007199254740993,Equ]
        [Push (-340282366920938463463374607431768211457)]"#),
    (TestTopic::Branches, "[Tru,Branch [Push 1] [Push 2]]
        [Fals,Branch [Push 1] [Push 2]]
        [Tru,Branch [] []]
        [Tru,Branch [Push 1] [Push 2],Push 3]
        [Fals,Branch [Push 1] [Push 2],Push 3]
        [Push 3,Tru,Branch [Push 1,Add] [Noop]]
        [Tru,Branch [Fals,Branch [Push 1] [Push 2],Push 3] [Push 4],Push 5]"),
    (TestTopic::Loops, r#"[Loop [Fals] [Push 1]]
        [Loop [Fals] [Push 1],Push 2]
        [Fals,Tru,Loop [] []]
        [Fals,Tru,Tru,Tru,Loop [Noop] [Noop],Push 2]
        [Push 1,Store "x",Loop [Push 3,Fetch "x",Le] [Fetch "x",Push 1,Fetch "x",Add,Store "x"]]"#),
    (TestTopic::NestedLoops, "[Fals,Fals,Tru,Tru,Loop [] [Loop [] []],Push 1]"),
    (TestTopic::Errors, r#"[Fetch "x"]
        [Push 1,Store "x",Fetch "y"]
        [Store "x"]
        [Add]
        [Push 1,Add]
        [Push 1,Tru,Add]
        [Tru,Push 1,Sub]
        [Push 1,Sub]
        [Tru,Tru,Mult]
        [Push 1,Mult]
        [Tru,Tru,Le]
        [Push 1,Tru,Le]
        [Push 1,Le]
        [Push 1,Tru,Equ]
        [Tru,Push 1,Equ]
        [Tru,Equ]
        [Push 1,Push 2,And]
        [Push 1,Fals,And]
        [Tru,And]
        [Neg]
        [Push 1,Neg]
        [Branch [Noop] [Noop]]
        [Push 1,Branch [Noop] [Noop]]
        [Loop [Noop] [Noop]]
        [Loop [Push 0] [Noop]]
        [Push 1,Push 2,Tru,Add]
        [Push 1,Tru,Push 2,Add]
        [Push 1,Push 2,Tru,Sub]
        [Push 1,Tru,Push 2,Sub]
        [Push 1,Push 2,Tru,Mult]
        [Push 1,Tru,Push 2,Mult]
        [Push 1,Push 2,Tru,Le]
        [Push 1,Tru,Push 2,Le]
        [Push 1,Push 2,Tru,Equ]
        [Tru,Tru,Push 1,And]
        [Tru,Push 1,Tru,And]
        [Tru,Push 1,Neg]
        [Tru,Push 1,Branch [Noop] [Noop]]
        [Fetch "y",Store "x",Push 1,Store "x"]
        [Push 1,Tru,Add,Store "x",Push 1,Store "x"]
        [Push 1,Tru,Sub,Store "x",Push 1,Store "x"]
        [Push 1,Tru,Le,Store "x",Push 1,Store "x"]
        [Push 1,Neg,Store "x",Push 1,Store "x"]"#),
];

#[rustfmt::skip]
const FULL_MACHINE: CaseTable = &[
    (TestTopic::Names, r#"[Push 1,Store "a",Push 2,Store "Z",Push 3,Store "a1"]
        [Push 1,Store "two words",Push 2,Store "while",Push 3,Store "ação"]"#),
    (TestTopic::Literals, "[Push 0xF,Push 0o17,Push 007]"),
];

const SPACED: [&str; 4] = [
    "x := 1; y := (x + 2) * 3 - 1;",
    "if 1 <= 2 then x := 1; else x := 2;",
    "if (1 == 2 = False) then (x := 1;) else (x := 2;);",
    "x := 1; while (not (x == 2) and (True)) do (x := x + 1;);",
];

pub fn build_handwritten_cases(stage: TestStage, level: LanguageLevel) -> Vec<TestCase> {
    let is_machine = stage == TestStage::Machine;
    let (course, full) = if is_machine { (MACHINE, FULL_MACHINE) } else { (SOURCE, FULL_SOURCE) };
    let mut cases = Vec::new();
    for &(topic, lines) in course.iter().chain(full.iter().filter(|_| level == LanguageLevel::Full))
    {
        for line in lines.lines() {
            cases.extend(TestCase::from_text(topic, line.trim().into(), TokenSpacing::Normal));
        }
        if !is_machine && topic == TestTopic::Arithmetic {
            for (topic, text) in generate_operator_cases(level) {
                cases.extend(TestCase::from_text(topic, text, TokenSpacing::Normal));
            }
        }
    }
    if !is_machine {
        cases.extend(build_spacing_cases(level));
    }
    cases
}

fn build_spacing_cases(level: LanguageLevel) -> Vec<TestCase> {
    let mut cases = Vec::new();
    for tree in SPACED.into_iter().filter_map(EditableProgram::parse) {
        for spacing in [TokenSpacing::Tight, TokenSpacing::Wide] {
            cases.extend(TestCase::from_tree(TestTopic::Spacing, tree.clone(), spacing));
        }
    }
    let build_case =
        |text: &str| TestCase::from_text(TestTopic::Spacing, text.into(), TokenSpacing::Wide);
    cases.extend(build_case(" x := 1; "));
    if level == LanguageLevel::Full {
        cases.extend(build_case("x\t:=\n1; // y := 2;\nz := 3;\n"));
    }
    cases
}

/// Generates a case for each operator, and for each pair of operators that can be adjacent.
fn generate_operator_cases(level: LanguageLevel) -> Vec<(TestTopic, String)> {
    let (comparisons, connectives): (&[_], &[_]) = match level {
        LanguageLevel::Course => (&["<=", "=="], &["and", "="]),
        LanguageLevel::Full => (&["<=", "==", "<", ">", ">=", "!="], &["and", "=", "or"]),
    };
    let topic_for_pair =
        |first, second| if first == second { TestTopic::Grouping } else { TestTopic::Precedence };
    let (mut cases, mut tests) = (Vec::new(), Vec::new());
    for first in ["+", "-", "*"] {
        for second in ["+", "-", "*"] {
            let topic = if first != "*" && second != "*" {
                TestTopic::Grouping
            } else {
                topic_for_pair(first, second)
            };
            cases.push((topic, format!("x := 9 {first} 3 {second} 2;")));
        }
        for comparison in comparisons {
            tests.push((TestTopic::Precedence, format!("3 {first} 2 {comparison} 5")));
            tests.push((TestTopic::Precedence, format!("1 {comparison} 3 {first} 2")));
        }
    }
    for comparison in comparisons {
        tests.extend(
            ["2", "3", "10"].map(|left| (TestTopic::Comparisons, format!("{left} {comparison} 3"))),
        );
        tests.push((TestTopic::Precedence, format!("not 2 {comparison} 3")));
        for connective in connectives {
            // In most of these, either operand alone gives a different result from the whole
            // condition.
            let sides =
                [("3 ? 3", "3 ? 2"), ("3 ? 2", "3 ? 3"), ("3 ? 3", "False"), ("False", "3 ? 3")];
            tests.extend(sides.map(|(left, right)| {
                (
                    TestTopic::Precedence,
                    format!("{left} {connective} {right}").replace('?', comparison),
                )
            }));
        }
    }
    for first in connectives {
        for (p, q) in [("True", "True"), ("True", "False"), ("False", "True"), ("False", "False")] {
            tests.push((TestTopic::Logic, format!("{p} {first} {q}")));
        }
        tests.extend(
            ["not True {} False", "not False {} False", "not True {} True", "True {} not False"]
                .map(|template| (TestTopic::Precedence, template.replace("{}", first))),
        );
        for second in connectives {
            for (p, q, r) in [
                ("False", "True", "False"),
                ("True", "False", "False"),
                ("False", "False", "True"),
                ("True", "True", "False"),
            ] {
                tests
                    .push((topic_for_pair(first, second), format!("{p} {first} {q} {second} {r}")));
            }
        }
    }
    cases.extend(
        tests
            .into_iter()
            .map(|(topic, test)| (topic, format!("if {test} then x := 1; else x := 2;"))),
    );
    cases
}
