//! A reference interpreter for the library's statements, with the meanings that the manual
//! describes. It shares no code with the parser or the engine.

use std::collections::BTreeSet;
use std::fmt;
use std::rc::Rc;

use fastrand::Rng;

pub const NAMES: [&str; 3] = ["x", "y", "z"];

/// A program that exceeds this magnitude is treated as diverging.
const MAX_MAGNITUDE: i64 = 12;

pub type OracleState = [Option<i64>; 3];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct OracleSum(Option<usize>, i64);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct OracleComparison(OracleSum, OracleSum);

type OracleNode = Rc<OracleStatement>;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum OracleStatement {
    Assign(usize, OracleSum),
    Skip,
    Sequence(OracleNode, OracleNode),
    If(OracleComparison, OracleNode, OracleNode),
    While(OracleComparison, OracleNode),
    Repeat(OracleNode, OracleComparison),
    DoWhile(OracleNode, OracleComparison),
    For(usize, OracleSum, OracleSum, OracleNode),
    ForOnce(usize, OracleSum, OracleSum, OracleNode),
    ForC(OracleNode, OracleComparison, OracleNode, OracleNode),
    Abort,
    Assert(OracleComparison),
    AssertBefore(OracleComparison, OracleNode),
    Or(OracleNode, OracleNode),
    Par(OracleNode, OracleNode),
    Protect(OracleNode),
    Block(usize, OracleSum, OracleNode),
}

use OracleStatement::*;

impl fmt::Display for OracleSum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self(None, n) => write!(f, "{n}"),
            Self(Some(x), 0) => f.write_str(NAMES[x]),
            Self(Some(x), n) => write!(f, "{} + {n}", NAMES[x]),
        }
    }
}

impl fmt::Display for OracleComparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} < {}", self.0, self.1)
    }
}

impl fmt::Display for OracleStatement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Assign(x, a) => write!(f, "{} := {a}", NAMES[*x]),
            Skip => write!(f, "skip"),
            Sequence(s, t) => write!(f, "({s}); ({t})"),
            If(b, s, t) => write!(f, "if {b} then ({s}) else ({t})"),
            While(b, s) => write!(f, "while {b} do ({s})"),
            Repeat(s, b) => write!(f, "repeat ({s}) until {b}"),
            DoWhile(s, b) => write!(f, "do ({s}) while {b}"),
            For(x, a, z, s) | ForOnce(x, a, z, s) => {
                write!(f, "for {} := {a} to {z} do ({s})", NAMES[*x])
            }
            ForC(first, b, step, s) => write!(f, "for (({first}); {b}; ({step})) do ({s})"),
            Abort => write!(f, "abort"),
            Assert(b) => write!(f, "assert {b}"),
            AssertBefore(b, s) => write!(f, "assert {b} before ({s})"),
            Or(s, t) => write!(f, "({s}) or ({t})"),
            Par(s, t) => write!(f, "({s}) par ({t})"),
            Protect(s) => write!(f, "protect ({s}) end"),
            Block(x, a, s) => write!(f, "begin var {} := {a}; ({s}) end", NAMES[*x]),
        }
    }
}

/// Generates a program with the statements of the library `files`. `z` starts unset.
pub fn generate_program(random: &mut Rng, files: &[&str], depth: usize) -> OracleNode {
    let mut variable = || [0, 0, 0, 0, 1, 1, 1, 1, 1, 2][random.usize(..10)];
    let names = [(); 5].map(|()| variable());
    let [a, z, p, q] = [0, 1, 2, 3]
        .map(|index| OracleSum(random.bool().then_some(names[index]), random.i64(-1..3)));
    let (x, b, choice) = (names[4], OracleComparison(p, q), random.usize(..10));
    let (file, is_first) = (files[random.usize(..files.len())], random.u8(..3) > 0);
    let mut s = || generate_program(random, files, depth - 1);
    Rc::new(match (choice, file) {
        (0, _) if depth == 0 => Skip,
        _ if depth == 0 => Assign(x, a),
        (0, _) => Assign(x, a),
        (1 | 2, _) => Sequence(s(), s()),
        (3, _) => If(b, s(), s()),
        (4, _) | (_, "while" | "while-axioms") => While(b, s()),
        (_, "repeat") => Repeat(s(), b),
        (_, "do-while") => DoWhile(s(), b),
        (_, "for") => For(x, a, z, s()),
        (_, "for-once") => ForOnce(x, a, z, s()),
        (_, "for-c") => ForC(s(), b, s(), s()),
        (_, "abort") => If(b, Abort.into(), s()),
        (_, "assert") => Sequence(Assert(b).into(), s()),
        (_, "assert-before") => AssertBefore(b, s()),
        (_, "or") => Or(s(), s()),
        (_, "par") if is_first => Par(s(), s()),
        (_, "par") => Protect(s()),
        (_, "block") => Block(x, a, s()),
        _ => panic!("{file} has no meaning here"),
    })
}

/// Returns every end state, or `None` if a value or the search exceeds its bound.
pub fn compute_end_states(
    program: &OracleNode,
    start: OracleState,
) -> Option<BTreeSet<OracleState>> {
    let (mut visited, mut end_states) = (BTreeSet::new(), BTreeSet::new());
    let mut pending = vec![(Some(Rc::clone(program)), start)];
    while let Some((rest, state)) = pending.pop() {
        if state.iter().flatten().any(|value| value.abs() > MAX_MAGNITUDE) || visited.len() > 2_000
        {
            return None;
        }
        match rest {
            None => _ = end_states.insert(state),
            Some(rest) if visited.insert((Rc::clone(&rest), state)) => {
                pending.extend(list_transitions(&rest, state)?)
            }
            Some(_) => {}
        }
    }
    Some(end_states)
}

fn evaluate_sum(OracleSum(x, n): OracleSum, state: OracleState) -> Option<i64> {
    Some(x.map_or(Some(0), |x| state[x])? + n)
}

fn evaluate_comparison(
    OracleComparison(a, b): OracleComparison,
    state: OracleState,
) -> Option<bool> {
    Some(evaluate_sum(a, state)? < evaluate_sum(b, state)?)
}

fn update_state(mut state: OracleState, x: usize, value: Option<i64>) -> OracleState {
    state[x] = value;
    state
}

fn build_sequence(first: &OracleNode, second: impl Into<OracleNode>) -> OracleNode {
    Sequence(Rc::clone(first), second.into()).into()
}

/// Lists the remaining statement and the state after each possible step. A stuck statement has
/// none.
fn list_transitions(
    statement: &OracleNode,
    state: OracleState,
) -> Option<Vec<(Option<OracleNode>, OracleState)>> {
    let step_to = |next: OracleNode| vec![(Some(next), state)];
    let branch_on = |b, yes: Option<&OracleNode>, no: Option<&OracleNode>| {
        Vec::from_iter(
            evaluate_comparison(b, state)
                .map(|truth| (if truth { yes } else { no }.cloned(), state)),
        )
    };
    let step_inside =
        |part: &OracleNode, other: &OracleNode, join: &dyn Fn(OracleNode) -> OracleStatement| {
            let rejoin = |(rest, state): (Option<OracleNode>, OracleState)| {
                (Some(rest.map_or(Rc::clone(other), |remaining| join(remaining).into())), state)
            };
            Some(list_transitions(part, state)?.into_iter().map(rejoin).collect::<Vec<_>>())
        };
    Some(match &**statement {
        Assign(x, a) => Vec::from_iter(
            evaluate_sum(*a, state).map(|n| (None, update_state(state, *x, Some(n)))),
        ),
        Skip => vec![(None, state)],
        Sequence(s, t) => step_inside(s, t, &|rest| Sequence(rest, Rc::clone(t)))?,
        If(b, s, t) => branch_on(*b, Some(s), Some(t)),
        While(b, s) => branch_on(*b, Some(&build_sequence(s, Rc::clone(statement))), None),
        Repeat(s, b) => step_to(build_sequence(s, If(*b, Skip.into(), Rc::clone(statement)))),
        DoWhile(s, b) => step_to(build_sequence(s, While(*b, Rc::clone(s)))),
        For(x, a, OracleSum(y, n), s) => {
            let (counter, next) = (OracleSum(Some(*x), 0), Assign(*x, OracleSum(Some(*x), 1)));
            step_to(build_sequence(
                &Assign(*x, *a).into(),
                While(OracleComparison(counter, OracleSum(*y, n + 1)), build_sequence(s, next)),
            ))
        }
        ForOnce(x, a, z, s) => {
            let Some((first, last)) = evaluate_sum(*a, state).zip(evaluate_sum(*z, state)) else {
                return Some(Vec::new());
            };
            let iteration =
                |n| build_sequence(&Assign(*x, OracleSum(None, n)).into(), Rc::clone(s));
            step_to(
                (first..=last)
                    .rev()
                    .fold(Skip.into(), |rest, n| build_sequence(&iteration(n), rest)),
            )
        }
        ForC(first, b, step, s) => {
            step_to(build_sequence(first, While(*b, build_sequence(s, Rc::clone(step)))))
        }
        Abort => Vec::new(),
        Assert(b) => branch_on(*b, None, Some(&Abort.into())),
        AssertBefore(b, s) => branch_on(*b, Some(s), Some(&Abort.into())),
        Or(s, t) => [step_to(Rc::clone(s)), step_to(Rc::clone(t))].concat(),
        Par(s, t) => [
            step_inside(s, t, &|rest| Par(rest, Rc::clone(t)))?,
            step_inside(t, s, &|rest| Par(Rc::clone(s), rest))?,
        ]
        .concat(),
        Protect(s) => compute_end_states(s, state)?.into_iter().map(|end| (None, end)).collect(),
        Block(x, a, s) => {
            let inner =
                compute_end_states(&build_sequence(&Assign(*x, *a).into(), Rc::clone(s)), state)?;
            inner.into_iter().map(|end| (None, update_state(end, *x, state[*x]))).collect()
        }
    })
}
