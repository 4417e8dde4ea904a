//! Tests that each misconception is recognised from a hand-computed wrong answer.

use super::TestStudent;

const START: &str = "x := 7; y := 2;";
const COUNTDOWN: &str = "while 1 <= y do y := y - 1";

/// The arguments of `:practice`, the earlier correct answers, the wrong answer, and a substring of
/// the expected feedback.
const CASES: [(&str, &[&str], &str, &str); 42] = [
    ("result z := x - y", &[], "x=7, y=2, z=-5", "subtraction are swapped"),
    ("result z := x - y - 1", &[], "x=7, y=2, z=6", "group to the right"),
    ("result z := x + y * 3", &[], "x=7, y=2, z=27", "precedence"),
    ("result z := x <= y", &[], "x=7, y=2, z=True", "comparison are swapped"),
    ("result if x == 7 then x := 1 else x := 2", &[], "x=2, y=2", "branches are swapped"),
    ("result LOOP", &[], "x=7, y=-1", "once too often"),
    ("result LOOP", &[], "x=7, y=1", "once too seldom"),
    ("result LOOP; x := x + 1", &[], "x=9, y=0", "swallows the next statement"),
    ("result z := 1; x := x + z; y := x", &[], "x=8, y=7, z=1", "state before the last change"),
    ("result if x < 5 then y := 1; y := y + 10", &[], "x=7, y=2", "after `then` swallows"),
    ("result if x < 5 then if y < 5 then y := 0 else y := 1", &[], "x=7, y=1", "outer `if`"),
    ("result until y == 0 do y := y - 1", &[], "x=7, y=2", "taken for `while`"),
    ("tree (skip; x := 1); y := 1", &["comp"], "skip", "parentheses are ignored"),
    ("tree while x <= 2 do x := x - 1", &["while-ff"], "x=6, y=2", "once too often"),
    (
        "result while y > 0 do (y := y - 1; j := 0; while j < 1 do j := j + 1)",
        &[],
        "x=7, y=0, j=2",
        "once too often",
    ),
    ("result x := y; y := x", &[], "x=2, y=7", "state before the last change"),
    ("bytecode z := x - 1", &[], "Fetch x, Push 1, Sub, Store z", "left operand is compiled first"),
    (
        "bytecode z := x - y - 1",
        &[],
        "PUSH-1:FETCH-y:SUB:FETCH-x:SUB:STORE-z",
        "group to the right",
    ),
    ("bytecode z := x", &[], "Fetch x, Fetch z", "`Store` and `Fetch` are confused"),
    ("bytecode z := x", &[], "Store x, Store z", "`Fetch` and `Store` are confused"),
    ("bytecode if True then x := 1", &[], "Tru, Branch [Push 1, Store x] []", "`Noop` is left out"),
    (
        "bytecode if True then x := 1",
        &[],
        "Tru, Branch [Noop] [Push 1, Store x]",
        "branches are swapped",
    ),
    (
        "bytecode while False do skip; x := 1",
        &[],
        "Loop [Fals] [Noop, Push 1, Store x]",
        "swallows",
    ),
    ("machine z := x - y", &["2"], "2, 7", "bottom first"),
    ("machine z := x - y", &["2", "7, 2"], "-5", "subtraction are swapped"),
    ("machine z := x - y", &["2", "7, 2"], "5, 7, 2", "operands are left on the stack"),
    ("machine z := x <= y", &["2", "7:2"], "tt", "comparison are swapped"),
    ("machine x := 1; z := y", &["1", "x = 1"], "2, 1", "left on the stack"),
    ("machine x := 1", &["1"], "x = 7", "`Store` and `Fetch` are confused"),
    ("machine x := 1; y := x", &["1", "x = 1"], "7", "state before the last change"),
    ("machine if True then skip else x := 1", &["True"], "Push 1", "branches are swapped"),
    (
        "machine while False do skip; x := 1",
        &["Fals", "False"],
        "Push 1",
        "end of a loop is left out",
    ),
    ("sequence LOOP", &[], "y := y - 1; W, s0", "tests its condition at once"),
    (
        "sequence while False do skip",
        &["if False then (skip; while False do skip) else skip, s0"],
        "s0",
        "end of a loop is left out",
    ),
    ("sequence if y == 2 then x := 1 else x := 2", &[], "x := 2, s0", "branches are swapped"),
    (
        "sequence if y == 2 then x := 1 else x := 2",
        &[],
        "[x->1, y->2]",
        "also takes the first step",
    ),
    ("sequence x := 1; y := x", &[], "skip; y := x, s0[x->1]", "leaves `skip` behind"),
    ("sequence x := 1; y := x", &["y := x, s0[x->1]"], "s1[y->7]", "state before the last change"),
    ("tree while False do (skip; skip)", &[], "comp", "ends at its first `;`"),
    ("tree LOOP; skip", &[], "while-tt", "swallows"),
    ("tree skip; x := 1; y := 1", &["comp"], "comp", "`;` groups to the left"),
    ("tree LOOP", &[], "while-ff", "once too seldom"),
];

#[test]
fn reports_misconception_in_feedback_and_score() {
    for (practice, earlier_answers, wrong, expected) in CASES {
        let mut student = TestStudent::from_inputs(&format!(
            "{START}\n:practice {}",
            practice.replace("LOOP", COUNTDOWN)
        ));
        earlier_answers.iter().for_each(|correct| {
            assert!(student.submit_and_flatten(correct).starts_with("Right"), "{correct}")
        });
        let reply = student.submit_and_flatten(wrong);
        let named = reply.strip_prefix("Not yet. That is what you get if ").unwrap_or_default();
        assert!(named.contains(expected), "{practice}: {reply}");
        let mut last = reply;
        while student.is_practising() {
            last = student.submit_and_flatten("??");
        }
        assert!(last.split_once("first try").unwrap().1.contains(expected), "{practice}: {last}");
    }
}

#[test]
fn reports_no_misconception_for_near_match() {
    for (practice, earlier_answers, wrong, _) in CASES {
        let Some(offset) = wrong
            .rfind(['1', '2', '5', '6', '7'])
            .filter(|&offset| !wrong[..offset].ends_with('s'))
        else {
            continue;
        };
        let mut student = TestStudent::from_inputs(&format!(
            "{START}\n:practice {}",
            practice.replace("LOOP", COUNTDOWN)
        ));
        earlier_answers.iter().for_each(|correct| drop(student.submit_and_flatten(correct)));
        let reply =
            student.submit_and_flatten(&format!("{}4{}", &wrong[..=offset], &wrong[offset + 1..]));
        assert!(
            reply.starts_with("Not yet") && !reply.contains("what you get"),
            "{practice}: {reply}"
        );
    }
}
