use num_bigint::BigInt;
use proptest::prelude::*;

use super::*;
use crate::base::cancellation::CancellationToken;
use crate::render::machine::code;
use crate::testing::{
    create_seeded_config, format_machine_state, run_to_completion, start_execution,
    start_execution_on,
};

const FACTORIAL: &str = "x := 3; y := 1; while not (x = 1) do (y := y * x; x := x - 1)";

fn format_configuration(execution: &Execution) -> (u64, String, String) {
    let mut remaining = String::new();
    code::write_exact_code(&mut remaining, execution.code().slice_from(execution.address()));
    (execution.step_count(), remaining, format_machine_state(&execution.to_machine()))
}

#[test]
fn runs_book_factorial_in_37_steps() {
    let base = Machine::with_variables([("x".into(), Value::Word(3))]);
    let mut execution = start_execution_on(base, FACTORIAL.strip_prefix("x := 3;").unwrap());
    execution.run_to_end(ExecutionEngine::Fastest, None, &CancellationToken::default()).unwrap();
    assert_eq!(format_configuration(&execution), (37, "[]".into(), "(\"\",\"x=1,y=6\")".into()));
}

#[test]
fn unfolds_loop_by_definition() {
    let mut execution = start_execution("[Fals, Tru, Loop [] [Branch [] [], Tru], Neg]");
    let mut seen = Vec::new();
    while execution.step().is_ok() {
        seen.push(format_configuration(&execution).1);
    }
    let whole = "Loop [] [Branch [] [],Tru]";
    let unfolded = format!("[Branch [Branch [] [],Tru,{whole}] [Noop],Neg]");
    assert_eq!(seen[2], unfolded);
    assert_eq!(seen[3], format!("[Branch [] [],Tru,{whole},Neg]"));
    assert_eq!(seen[5], format!("[{whole},Neg]"));
    assert_eq!(seen[6], unfolded);
}

#[test]
fn error_preserves_configuration() {
    let big = "99999999999999999999999999999999999999999999";
    for last in
        ["Add", "Mult, Store \"x\"", "Le", "Equ", "And", "Neg", "Branch [] []", "Fetch \"y\""]
    {
        let mut execution = start_execution(&format!("x := 1; [Tru, Push {big}, {last}]"));
        assert!(matches!(
            execution.run_to_end(ExecutionEngine::Fastest, None, &CancellationToken::default()),
            Err(HaltReason::Error(_))
        ));
        assert_eq!(
            (execution.step_count(), format_machine_state(&execution.to_machine())),
            (4, format!("(\"{big},True\",\"x=1\")"))
        );
    }
}

#[test]
fn inverse_delta_omits_unchanged_values() {
    let mut machine = run_to_completion("a := 1; b := 2; [Push 1, Push 2, Push 3]").to_machine();
    let before = machine.clone();
    let mut execution = start_execution_on(before.clone(), "a := 1; c := 3; [Add]");
    execution.run_to_end(ExecutionEngine::Fastest, None, &CancellationToken::default()).unwrap();
    let inverse = machine.apply_delta(execution.into_delta());
    assert_eq!(format_machine_state(&machine), "(\"5,1\",\"a=1,b=2,c=3\")");
    let pushed = vec![Value::Word(2), Value::Word(3)];
    assert_eq!(inverse, StateDelta { variables: vec![("c".into(), None)], kept_depth: 1, pushed });
    machine.apply_delta(inverse);
    assert_eq!(machine, before);
}

#[test]
fn arithmetic_preserves_shared_bigint() {
    let text = "a := 0x100000000000000000000000000000000000; a := a + 1; b := a; [Fetch \"a\"] a := a * 2;";
    let execution = run_to_completion(&format!("{text} [Store \"c\"] a - b - c == 0 and b == c"));
    assert_eq!(execution.stack().next(), Some(&Value::Bool(true)));
}

#[test]
fn rewind_restores_configuration() {
    let text = "i := 0; s := 1; [Loop [Tru] [Push 1, Fetch \"i\", Add, Store \"i\", Fetch \"i\",
        Push 200, Fetch \"i\", Le, Branch [Push 3, Fetch \"s\", Mult, Store \"s\"] []]]";
    let mut timeline = Timeline::new(start_execution(text));
    for target in [2_500_000, 2_499_999, 32_769, 32_768, 1_000_000, 1, 0, 70_000] {
        timeline.seek_to_step(target, &CancellationToken::default()).unwrap();
        let mut direct = start_execution(text);
        assert_eq!(
            direct.run_to_end(
                ExecutionEngine::Fastest,
                Some(target),
                &CancellationToken::default()
            ),
            Err(HaltReason::StepLimitReached)
        );
        assert_eq!(format_configuration(timeline.execution()), format_configuration(&direct));
        assert_eq!(timeline.last_effect().is_some(), target > 0);
    }
}

/// The loop stores `late` only in its second half, so a rewind unsets it.
const LATE_STORE_PROGRAM: &str =
    "i := 0; while i < 9000 do (if i > 4000 then late := i; i := i + 1); done := 1; x := unset";

#[test]
fn fast_forward_matches_single_steps() {
    let (mut reference, mut seen) = (start_execution(LATE_STORE_PROGRAM), Vec::new());
    while let Ok(effect) = reference.step() {
        seen.push((effect.address, reference.step_count()));
    }
    let (mut timeline, cancellation) =
        (Timeline::new(start_execution(LATE_STORE_PROGRAM)), CancellationToken::default());
    let check = |timeline: &Timeline, steps: u64| {
        let mut direct = start_execution(LATE_STORE_PROGRAM);
        (0..steps).for_each(|_| drop(direct.step()));
        assert_eq!(format_configuration(timeline.execution()), format_configuration(&direct));
        assert_eq!(
            timeline.last_effect().map(|entry| (entry.address, steps)),
            Some(seen[steps as usize - 1])
        );
        assert_eq!(timeline.variable_count(), direct.iter_mentioned_variables().count());
    };
    for name in ["late", "done"] {
        let code = reference.code();
        let is_store = |address| matches!(code.get_op(address), Op::Store(slot) if **code.get_name(slot) == *name);
        let check_stop =
            |timeline: &Timeline| is_store(timeline.last_effect()?.address).then_some(());
        assert_eq!(timeline.run_until(is_store, check_stop, &cancellation), Ok(Some(())));
        check(&timeline, seen.iter().find(|entry| is_store(entry.0)).unwrap().1);
    }
    assert!(timeline.run_until(|_| false, |_| None::<()>, &cancellation).is_err());
    check(&timeline, reference.step_count());
    for target in [reference.step_count() - 1, 30_000, 100_000] {
        timeline.seek_to_step(target, &cancellation).unwrap();
        check(&timeline, target);
    }
}

#[test]
fn interprets_only_loops_with_breakpoint() {
    let text = "i := 0; while i < 2000 do i := i + 1; j := 0; while j < 2000 do j := j + 1";
    let (mut execution, cancellation) = (start_execution(text), CancellationToken::default());
    let last_add = execution
        .code()
        .iter_addresses()
        .filter(|&address| execution.code().get_op(address) == Op::Add)
        .last();
    let breakpoints =
        execution.code().iter_addresses().map(|address| Some(address) == last_add).collect();
    let mut tier_manager = TierManager::with_breakpoints(execution.code(), breakpoints);
    execution.run_slice(&mut tier_manager, u64::MAX, u64::MAX, &cancellation).unwrap();
    assert_eq!(
        (Some(execution.address()), execution.get_variable("j")),
        (last_add, Some(&Value::Word(0)))
    );
    assert!(tier_manager.get_tier_fractions(execution.step_count()).evaluated > 0.9);
}

fn run_trace(text: &str, max_steps: u64) -> (u64, TraceOutcome) {
    let mut trace = Trace::new(start_execution(text), max_steps, CancellationToken::default());
    loop {
        if let Err(outcome) = trace.advance() {
            return (trace.execution().step_count(), outcome);
        }
    }
}

#[test]
fn detects_first_cycle_at_step_limit() {
    for period in 1..40 {
        let text = format!("i := 0; while True do if i == {period} then i := 0; else i := i + 1;");
        let mut execution = start_execution(&text);
        let mut seen = Vec::new();
        let first = loop {
            let (_, code, values) = format_configuration(&execution);
            let now = (code, values);
            match seen.iter().position(|earlier| *earlier == now) {
                Some(first) => break first as u64,
                None => seen.push(now),
            }
            execution.step().unwrap();
        };
        let repeat_step = execution.step_count();
        assert_eq!(run_trace(&text, repeat_step), (repeat_step, TraceOutcome::Repeats(first)));
        assert_eq!(
            run_trace(&text, repeat_step - 1),
            (repeat_step - 1, TraceOutcome::StepLimitReached)
        );
    }
}

#[test]
fn cycle_search_respects_memory_limit() {
    // `x` and each sum take 128 KiB, so 1,024 of them reach the limit.
    let get_outcome = |sum_count: usize| {
        let sums: String = (1..=sum_count).map(|n| format!("v{n} := x + {n};")).collect();
        let squarings = "x := x * x;".repeat(20);
        run_trace(&format!("x := 2; {squarings} {sums} while True do skip"), 9_000).1
    };
    assert!(matches!(get_outcome(1_020), TraceOutcome::Repeats(_)));
    assert_eq!(get_outcome(1_025), TraceOutcome::StepLimitReached);
}

#[test]
fn reports_no_cycle_for_growing_stack() {
    assert_eq!(run_trace("[Loop [Tru] [Push 1]]", 500), (500, TraceOutcome::StepLimitReached));
    assert_eq!(run_trace(FACTORIAL, 39), (39, TraceOutcome::Finished));
}

/// Generates integers near each bit length at which the arithmetic changes its algorithm.
fn generate_boundary_integer() -> impl Strategy<Value = BigInt> {
    let bits = prop::sample::select(&[
        0_u32, 31, 32, 62, 63, 64, 126, 127, 128, 129, 600, 4_096, 5_120, 6_001,
    ]);
    let rest =
        prop_oneof![(-2_i64..=2).prop_map(BigInt::from), any::<i64>().prop_map(BigInt::from)];
    (bits, rest, any::<bool>(), 1..4_u8).prop_map(|(bits, rest, is_negative, divisor)| {
        let number = (BigInt::from(1) << bits) / divisor + rest;
        if is_negative { -number } else { number }
    })
}

proptest! {
    #![proptest_config(create_seeded_config(1_000))]

    /// `+ 0` produces an unshared operand.
    #[test]
    fn arithmetic_matches_num_bigint(a in generate_boundary_integer(), b in generate_boundary_integer()) {
        for (operator, result) in [("+", &a + &b), ("-", &a - &b), ("*", &a * &b)] {
            let execution = run_to_completion(&format!(
                "a := {a}; b := {b}; p := a {operator} b; q := (a + 0) {operator} b;
                 r := a {operator} (b + 0); s := a + 0; s := s {operator} b; le := a <= b;
                 same := p == {result} and q == p and r == p and s == p and a == {a} and b == {b};"
            ));
            prop_assert_eq!(execution.get_variable("p").unwrap().to_string(), result.to_string());
            prop_assert_eq!(execution.get_variable("same"), Some(&Value::Bool(true)));
            prop_assert_eq!(execution.get_variable("le"), Some(&Value::Bool(a <= b)));
        }
    }
}
