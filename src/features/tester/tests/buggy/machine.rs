//! The VM of the test implementation.

use num_bigint::BigInt;

use super::bugs::{BuggyImplementation, InjectedBug, truncate_to_i64};
use crate::misconception::BranchScope;
use crate::misconception::Misconception::*;

#[derive(Clone)]
pub enum BuggyInstruction {
    Push(BigInt),
    Variable(String, String),
    Simple(String),
    Branch(Vec<BuggyInstruction>, Vec<BuggyInstruction>),
    Loop(Vec<BuggyInstruction>, Vec<BuggyInstruction>),
}

#[derive(Clone, PartialEq)]
enum BuggyValue {
    Integer(BigInt),
    Boolean(bool),
    /// A lazy error that has not been raised yet.
    Unforced,
}

pub struct BuggyMachine<'a> {
    implementation: &'a BuggyImplementation,
    stack: Vec<BuggyValue>,
    state: Vec<(String, BuggyValue)>,
    pub fuel: usize,
}

impl<'a> BuggyMachine<'a> {
    pub fn new(implementation: &'a BuggyImplementation) -> Self {
        Self { implementation, stack: Vec::new(), state: Vec::new(), fuel: 5_000 }
    }

    pub fn run_code(&mut self, code: &[BuggyInstruction]) -> Option<()> {
        let has = |misconception| self.implementation.has_misconception(misconception);
        for instruction in code {
            self.fuel = self.fuel.checked_sub(1)?;
            match instruction {
                BuggyInstruction::Push(number) => self.push_integer(number.clone())?,
                BuggyInstruction::Simple(name) => self.run_simple_instruction(name)?,
                BuggyInstruction::Variable(kind, name) => {
                    match (&**kind, self.state.iter().position(|(bound, _)| bound == name)) {
                        ("Fetch", None)
                            if self.implementation.0.contains(&InjectedBug::LazyFetch) =>
                        {
                            self.stack.push(BuggyValue::Unforced)
                        }
                        ("Fetch", index) => self.stack.push(self.state[index?].1.clone()),
                        (_, Some(index))
                            if !self
                                .implementation
                                .0
                                .contains(&InjectedBug::StoreNeverReplaces) =>
                        {
                            self.state[index].1 = self.stack.pop()?
                        }
                        _ => self.state.insert(0, (name.clone(), self.stack.pop()?)),
                    }
                }
                BuggyInstruction::Branch(first, second) => {
                    let chosen = if self.pop_boolean()?
                        != (has(SwappedBranches(BranchScope::Branches))
                            || has(SwappedBranches(BranchScope::BranchesAndLoops)))
                        || self.implementation.0.contains(&InjectedBug::AlwaysThen)
                    {
                        first
                    } else {
                        second
                    };
                    self.run_code(chosen)?;
                }
                BuggyInstruction::Loop(test, body) => {
                    for iteration in 1.. {
                        self.fuel = if iteration == 3
                            && self
                                .implementation
                                .0
                                .contains(&InjectedBug::LoopHangsAtThirdIteration)
                        {
                            0
                        } else {
                            self.fuel
                        };
                        self.fuel = self.fuel.checked_sub(1)?;
                        if self.run_code(test).and_then(|()| self.pop_boolean())?
                            == has(SwappedBranches(BranchScope::BranchesAndLoops))
                            || (self.run_code(body)?, has(LoopRunsOnce)).1
                        {
                            break;
                        }
                    }
                }
            }
            if matches!(instruction, BuggyInstruction::Branch(..))
                && has(BranchDropsRest(BranchScope::Branches))
                || matches!(instruction, BuggyInstruction::Branch(..) | BuggyInstruction::Loop(..))
                    && has(BranchDropsRest(BranchScope::BranchesAndLoops))
                || matches!(instruction, BuggyInstruction::Loop(..)) && has(LoopDropsRest)
            {
                break;
            }
        }
        Some(())
    }

    fn pop_boolean(&mut self) -> Option<bool> {
        if let BuggyValue::Boolean(truth) = self.stack.pop()? { Some(truth) } else { None }
    }

    fn push_integer(&mut self, number: BigInt) -> Option<()> {
        self.fuel = if number.bits() > 4_000 { 0 } else { self.fuel };
        self.stack.push(BuggyValue::Integer(match () {
            () if self.implementation.has_misconception(FixedWidthIntegers(64)) => {
                truncate_to_i64(&number).into()
            }
            () if self.implementation.has_misconception(FixedWidthIntegers(32)) => {
                (truncate_to_i64(&number) as i32).into()
            }
            () => number,
        }));
        Some(())
    }

    fn run_simple_instruction(&mut self, name: &str) -> Option<()> {
        use BuggyValue::{Boolean, Integer};
        let (has, bugs) = (
            |misconception| self.implementation.has_misconception(misconception),
            &self.implementation.0,
        );
        if bugs.contains(&InjectedBug::ReachesPastBooleans)
            && ["Add", "Sub", "Mult", "Le"].contains(&name)
        {
            let operands = self.stack.iter().rev().take(2);
            if operands.into_iter().any(|value| matches!(value, Boolean(_))) {
                self.stack.sort_by_key(|value| matches!(value, Integer(_)));
            }
        }
        let truth = match name {
            "Noop" => return Some(()),
            "Tru" | "Fals" => name == "Tru",
            "Neg" => !self.pop_boolean()?,
            _ => match (name, self.stack.pop()?, self.stack.pop()?) {
                (_, BuggyValue::Unforced, _) | (_, _, BuggyValue::Unforced) => return None,
                ("Le", Integer(t), Integer(u)) if bugs.contains(&InjectedBug::LeIsUnequal) => {
                    t != u
                }
                ("Le", Integer(t), Integer(u)) if bugs.contains(&InjectedBug::LeThroughInt) => {
                    truncate_to_i64(&t) <= truncate_to_i64(&u)
                }
                ("Mult", Integer(t), Integer(u)) if !bugs.contains(&InjectedBug::TimesIsPlus) => {
                    return self.push_integer(t * u);
                }
                ("Add" | "Mult", Integer(t), Integer(u)) => return self.push_integer(t + u),
                ("Sub", Integer(t), Integer(u)) if bugs.contains(&InjectedBug::SubIsDistance) => {
                    return self.push_integer((&t - &u).max(u - t));
                }
                ("Le", Integer(t), Integer(u)) if bugs.contains(&InjectedBug::LeIsEqual) => t == u,
                ("And", Boolean(t), Boolean(u)) if bugs.contains(&InjectedBug::AndIsEqual) => {
                    t == u
                }
                ("Sub", Integer(t), Integer(u)) => {
                    return self.push_integer(if has(SwappedSub) { u - t } else { t - u });
                }
                ("Le", Integer(t), Integer(u)) if has(SwappedLe) => u <= t,
                ("Le", Integer(t), Integer(u)) => t < u || t == u && !has(StrictLe),
                ("And", Boolean(t), Boolean(u)) => t && u || (t || u) && has(AndIsOr),
                ("Equ", t, u)
                    if matches!(t, Integer(_)) == matches!(u, Integer(_))
                        || bugs.contains(&InjectedBug::MixedEquality) =>
                {
                    t == u
                }
                _ => return None,
            },
        };
        self.stack.push(Boolean(truth));
        Some(())
    }

    pub fn format_course_pair(&mut self) -> Option<String> {
        if self
            .stack
            .iter()
            .chain(self.state.iter().map(|(_, value)| value))
            .any(|value| *value == BuggyValue::Unforced)
        {
            return None;
        }
        let has = |misconception| self.implementation.has_misconception(misconception);
        let format_value = |value: &BuggyValue| match value {
            BuggyValue::Integer(n) => match &*n.to_string() {
                "0" if has(ZeroIsFalse) || has(BitsAreBooleans) => "False".into(),
                "1" if has(BitsAreBooleans) => "True".into(),
                n if n.starts_with('-')
                    && self.implementation.0.contains(&InjectedBug::NegativeInBrackets) =>
                {
                    format!("({n})")
                }
                n => n.to_owned(),
            },
            BuggyValue::Unforced => unreachable!(),
            BuggyValue::Boolean(truth) if has(BooleansAreBits) => u8::from(*truth).to_string(),
            BuggyValue::Boolean(truth) => if *truth { "True" } else { "False" }.into(),
        };
        if !has(UnsortedState) {
            self.state.sort_by(|a, b| a.0.cmp(&b.0));
        }
        if !has(ReversedStack) {
            self.stack.reverse();
        }
        let stack: Vec<_> = self.stack.iter().map(format_value).collect();
        let mut state: Vec<_> = self
            .state
            .iter()
            .map(|(name, value)| format!("{name}={}", format_value(value)))
            .collect();
        if has(SortedAsText) {
            state.sort();
        }
        Some(format!("{:?}", (stack.join(","), state.join(","))))
    }
}
