//! Misconceptions about the machine, as mutations of an instruction tree.

use dashu_int::IBig;

use super::catalog::BranchScope;
use super::catalog::Misconception::{self, *};
use crate::syntax::SimpleInstruction::{And, Fals, Le, Neg, Noop, Sub};
use crate::syntax::form::Instruction::{self, Branch, Fetch, Loop, Push, Simple, Store};
use crate::vm::Op;

/// The prefix of temporary variables. No test case has a name that starts with it.
pub const TEMPORARY_PREFIX: &str = "#";

/// Whether `mutate_code` implements `misconception`.
pub fn affects_bytecode(misconception: Misconception) -> bool {
    matches!(
        misconception,
        SwappedSub
            | SwappedLe
            | StrictLe
            | AndIsOr
            | SwappedBranches(_)
            | LoopRunsOnce
            | BranchDropsRest(_)
            | FixedWidthIntegers(_)
            | FixedWidthLiterals(_)
            | LoopDropsRest
            | OperandsNotPopped
            | FetchAsStore
            | StoreAsFetch
            | NoopOmitted
            | ExtraIteration
            | MissingIteration
            | StaleValue
    )
}

/// Parses `number` and truncates it to a two's complement integer of `bits` bits.
pub fn wrap_integer(number: &str, bits: usize) -> Option<IBig> {
    let half = IBig::ONE << (bits - 1);
    Some(((number.parse::<IBig>().ok()? + &half) & ((&half << 1) - 1_u8)) - half)
}

/// Returns code that behaves on the real machine as `code` does under all of `misconceptions`.
pub fn mutate_code(misconceptions: &[Misconception], code: Vec<Instruction>) -> Vec<Instruction> {
    let has = |candidate| misconceptions.contains(&candidate);
    let swap = || permute_stack(&["top", "under"], &["top", "under"]);
    let is_swapped = has(SwappedBranches(BranchScope::Branches))
        || has(SwappedBranches(BranchScope::BranchesAndLoops));
    let all_drop_rest = has(BranchDropsRest(BranchScope::BranchesAndLoops));
    let drops_rest = |instruction: &Instruction| match instruction {
        Branch(..) => all_drop_rest || has(BranchDropsRest(BranchScope::Branches)),
        Loop(..) => all_drop_rest || has(LoopDropsRest),
        _ => false,
    };
    let bits = misconceptions.iter().find_map(|candidate| match candidate {
        FixedWidthIntegers(bits) | FixedWidthLiterals(bits) => Some(*bits),
        _ => None,
    });
    let mut mutated = Vec::new();
    for instruction in if has(StaleValue) { delay_stores(code) } else { code } {
        let is_last = drops_rest(&instruction);
        mutated.extend(match instruction {
            Push(number)
                if let Some(truncated) =
                    bits.and_then(|width| wrap_integer(&number.to_string(), width)) =>
            {
                vec![Push(truncated)]
            }
            Simple(simple) if has(OperandsNotPopped) && Op::from(simple).arity() > 0 => {
                let operands = &["top", "under"][..Op::from(simple).arity()];
                let duplicated: Vec<_> = operands.repeat(2).into_iter().rev().collect();
                [permute_stack(operands, &duplicated), vec![Simple(simple)]].concat()
            }
            Store(name) if has(OperandsNotPopped) => vec![Store(name.clone()), Fetch(name)],
            Store(name) if has(StoreAsFetch) => vec![Fetch(name)],
            Fetch(name) if has(FetchAsStore) => vec![Store(name)],
            Simple(Noop) if has(NoopOmitted) => Vec::new(),
            Loop(test, body) if has(ExtraIteration) => {
                [vec![Loop(test, body.clone())], body].concat()
            }
            Loop(test, body) if has(MissingIteration) => {
                vec![Loop(build_lookahead_test(test, &body), body)]
            }
            Simple(Sub) if has(SwappedSub) => [swap(), vec![Simple(Sub)]].concat(),
            // `t < u` is `not (u <= t)`.
            Simple(Le) => {
                let swapped = if has(SwappedLe) != has(StrictLe) { swap() } else { Vec::new() };
                swapped
                    .into_iter()
                    .chain([Simple(Le)])
                    .chain(has(StrictLe).then_some(Simple(Neg)))
                    .collect()
            }
            Simple(And) if has(AndIsOr) => {
                [vec![Simple(Neg)], swap(), vec![Simple(Neg), Simple(And), Simple(Neg)]].concat()
            }
            Branch(first, second) if is_swapped => {
                vec![Branch(
                    mutate_code(misconceptions, second),
                    mutate_code(misconceptions, first),
                )]
            }
            Branch(first, second) => {
                vec![Branch(
                    mutate_code(misconceptions, first),
                    mutate_code(misconceptions, second),
                )]
            }
            Loop(test, body) => {
                // The next iteration is part of the dropped code.
                let runs_once = has(LoopRunsOnce)
                    || (all_drop_rest || has(LoopDropsRest)) && body.iter().any(drops_rest);
                let (mut test, body) =
                    (mutate_code(misconceptions, test), mutate_code(misconceptions, body));
                test.extend(
                    has(SwappedBranches(BranchScope::BranchesAndLoops)).then_some(Simple(Neg)),
                );
                if runs_once {
                    [test, vec![Branch(body, Vec::new())]].concat()
                } else {
                    vec![Loop(test, body)]
                }
            }
            other => vec![other],
        });
        if is_last {
            break;
        }
    }
    mutated
}

fn format_temporary_name(name: &str) -> String {
    format!("{TEMPORARY_PREFIX}{name}")
}

/// Returns the temporary that holds a copy of the variable `name`. The doubled prefix keeps it
/// distinct from the other temporaries.
fn format_copy_name(name: &str) -> String {
    format!("{TEMPORARY_PREFIX}{TEMPORARY_PREFIX}{name}")
}

/// Returns code that pops values into the temporaries `popped`, top first, and then pushes the
/// temporaries `pushed`.
fn permute_stack(popped: &[&str], pushed: &[&str]) -> Vec<Instruction> {
    let stores = popped.iter().map(|name| Store(format_temporary_name(name)));
    stores.chain(pushed.iter().map(|name| Fetch(format_temporary_name(name)))).collect()
}

/// Defers each `Store` until the next statement has read its operands.
fn delay_stores(code: Vec<Instruction>) -> Vec<Instruction> {
    let (mut mutated, mut pending_store) = (Vec::new(), Vec::new());
    for instruction in code {
        if matches!(instruction, Store(_) | Branch(..) | Loop(..)) {
            mutated.append(&mut pending_store);
        }
        mutated.push(match instruction {
            Store(name) => {
                pending_store = vec![Fetch(format_temporary_name("new")), Store(name)];
                Store(format_temporary_name("new"))
            }
            other => other,
        });
    }
    [mutated, pending_store].concat()
}

/// Returns a loop test that is true only if `test` is true both before and after `body`. It runs
/// `body` on temporaries.
fn build_lookahead_test(test: Vec<Instruction>, body: &[Instruction]) -> Vec<Instruction> {
    fn rename_to_temporaries(
        code: &[Instruction],
        fetched_names: &mut Vec<String>,
    ) -> Vec<Instruction> {
        let rename = |instruction: &Instruction| match instruction {
            Fetch(name) => {
                fetched_names.push(name.clone());
                Fetch(format_copy_name(name))
            }
            Store(name) => Store(format_copy_name(name)),
            Branch(a, b) => Branch(
                rename_to_temporaries(a, fetched_names),
                rename_to_temporaries(b, fetched_names),
            ),
            Loop(a, b) => Loop(
                rename_to_temporaries(a, fetched_names),
                rename_to_temporaries(b, fetched_names),
            ),
            other => other.clone(),
        };
        code.iter().map(rename).collect()
    }
    let (mut lookahead, mut initialized) = (Vec::new(), Vec::new());
    for instruction in body.iter().chain(&test) {
        let mut fetched_names = Vec::new();
        let renamed = rename_to_temporaries(std::slice::from_ref(instruction), &mut fetched_names);
        for name in fetched_names {
            if !initialized.contains(&name) {
                lookahead.extend([Fetch(name.clone()), Store(format_copy_name(&name))]);
                initialized.push(name);
            }
        }
        if let Store(name) = instruction {
            initialized.push(name.clone());
        }
        lookahead.extend(renamed);
    }
    [test, vec![Branch(lookahead, vec![Simple(Fals)])]].concat()
}
