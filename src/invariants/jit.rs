//! Differential testing of the JIT against the interpreter.

use std::rc::Rc;

use super::loop_generator::LoopGenerator;
use crate::base::cancellation::CancellationToken;
use crate::compiler::compile_text;
use crate::vm::{
    Bytecode, Execution, ExecutionEngine, HaltReason, Machine, TierFractions, TierManager, Value,
};

/// Asserts that both engines agree with the interpreter on the loop that `choices` generates.
pub fn check_jit(choices: &[u8]) {
    let mut generator = LoopGenerator::new(choices);
    let (max_steps, iterations) = (generator.choose_step_limit(), generator.choose_index(4) as u32);
    let text = if generator.choose_index(3) == 0 {
        generator.generate_instruction_list()
    } else {
        generator.generate_source()
    };
    for engine in [ExecutionEngine::Portable, ExecutionEngine::Fastest] {
        let fractions = compare_with_interpreter(&text, max_steps, |code| {
            TierManager::new_eager(code, engine, iterations)
        });
        assert!(fractions.evaluated <= 1.0 && fractions.native <= 1.0, "{fractions:?}: {text}");
        assert!(
            engine == ExecutionEngine::Fastest || fractions.native == 0.0,
            "{fractions:?}: {text}"
        );
    }
}

/// Runs `text` with and without the JIT, on a machine in which `given` is set, and asserts equal
/// results.
pub fn compare_with_interpreter(
    text: &str,
    max_steps: u64,
    tier_manager: impl Fn(&Bytecode) -> TierManager,
) -> TierFractions {
    let (_, code) = compile_text(text).unwrap_or_else(|error| panic!("{text}: {error:?}"));
    let machine = Machine::with_variables([("given".into(), Value::Word(0))]);
    let mut reference = Execution::new(Rc::new(code), machine.into());
    let (mut accelerated, mut tier_manager) = (reference.clone(), tier_manager(reference.code()));

    let mut expected = Ok(());
    while expected.is_ok() && !reference.is_finished() {
        let may_step = reference.step_count() < max_steps;
        expected = if may_step {
            reference.step().map(drop).map_err(HaltReason::Error)
        } else {
            Err(HaltReason::StepLimitReached)
        };
    }
    let outcome =
        accelerated.run_with_tiers(&mut tier_manager, max_steps, &CancellationToken::default());

    // The delta records which variables were stored, and the echo prints those.
    let summary = |outcome, execution: Execution| {
        (outcome, execution.step_count(), execution.address(), execution.into_delta())
    };
    let steps = reference.step_count();
    assert_eq!(
        summary(outcome, accelerated),
        summary(expected, reference),
        "in {max_steps} steps: {text}"
    );
    tier_manager.get_tier_fractions(steps)
}
