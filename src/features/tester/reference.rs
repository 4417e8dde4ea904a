//! Runs a case on the reference compiler and VM, to get its expected result.

use std::ops::RangeInclusive;
use std::rc::Rc;

use super::result::CaseResult;
use crate::compiler::compile_text;
use crate::render::machine::code;
use crate::render::report::runtime_error;
use crate::render::{Layout, Notation};
use crate::syntax::Mnemonic;
use crate::syntax::ast::AstItem;
use crate::syntax::form::Instruction;
use crate::vm::{Bytecode, Execution, Machine, Op, RuntimeError, Value};

/// A run that produces a larger integer counts as a timeout, since each further step gets slower.
const MAX_INTEGER_BYTES: usize = 256;

#[derive(Clone)]
pub struct ReferenceOutcome {
    pub result: CaseResult,
    /// The message of the error, if `result` is `CaseResult::Error`.
    pub error_message: String,
    /// The smallest range that contains zero and every integer pushed. Big integers saturate to
    /// `i64`.
    pub value_range: RangeInclusive<i64>,
    pub step_count: u64,
    /// Whether the run assigned a variable that was already set.
    pub has_reassignment: bool,
    pub error_site: Option<ErrorSite>,
}

/// The instruction at which a run-time error occurred, and its context.
#[derive(Clone, Copy)]
pub struct ErrorSite {
    pub instruction: Mnemonic,
    pub cause: ErrorSiteCause,
    /// Whether the stack held more values than the instruction takes.
    pub has_extra_operands: bool,
    /// Whether the result was to be stored in a variable that a later instruction overwrites.
    pub is_overwritten: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ErrorSiteCause {
    UnsetVariable,
    MissingOperand,
    TypeMismatch,
}

impl ErrorSite {
    fn from_execution(execution: &Execution, error: RuntimeError) -> Option<Self> {
        let (code, address) = (execution.code(), execution.address());
        let operands = code.get_op(address).arity();
        let cause = match error {
            RuntimeError::UnsetVariable => ErrorSiteCause::UnsetVariable,
            _ if execution.stack_depth() < operands => ErrorSiteCause::MissingOperand,
            _ => ErrorSiteCause::TypeMismatch,
        };
        let is_overwritten = match code.ops().get(address.next().index()..) {
            Some([store @ Op::Store(_), rest @ ..]) => rest.contains(store),
            _ => false,
        };
        let (instruction, has_extra_operands) =
            (code.decode_instruction(address)?.mnemonic(), execution.stack_depth() > operands);
        Some(Self { instruction, cause, has_extra_operands, is_overwritten })
    }
}

impl ReferenceOutcome {
    /// Returns whether any intermediate value was outside the range of `i32`.
    pub fn exceeds_32_bits(&self) -> bool {
        [self.value_range.start(), self.value_range.end()]
            .into_iter()
            .any(|&end| i32::try_from(end).is_err())
    }
}

/// Runs `code` from an empty machine. `None` stands for a program that does not compile.
pub fn run_reference(code: Option<&[Instruction]>, max_steps: u64) -> ReferenceOutcome {
    let mut outcome = ReferenceOutcome {
        result: CaseResult::Error,
        error_message: String::new(),
        value_range: 0..=0,
        step_count: 0,
        has_reassignment: false,
        error_site: None,
    };
    let Some(code) = code else {
        return ReferenceOutcome {
            error_message: "the text alone shows a mistake".into(),
            ..outcome
        };
    };
    let mut execution =
        Execution::new(Rc::new(Bytecode::from_tree(code)), Machine::default().into());
    while execution.code().get_op(execution.address()) != Op::End {
        outcome.step_count += 1;
        if let Op::Store(slot) = execution.code().get_op(execution.address()) {
            outcome.has_reassignment |=
                execution.get_variable(execution.code().get_name(slot)).is_some();
        }
        match execution.step().map(|effect| effect.pushed) {
            Err(error) => {
                let layout = Layout::new(Layout::STANDARD_WIDTH, Notation::Course);
                let error_message = runtime_error::format_runtime_error(&execution, error, layout);
                return ReferenceOutcome {
                    error_message,
                    error_site: ErrorSite::from_execution(&execution, error),
                    ..outcome
                };
            }
            Ok(pushed)
                if outcome.step_count > max_steps
                    || pushed
                        .as_ref()
                        .is_some_and(|value| value.heap_bytes() > MAX_INTEGER_BYTES) =>
            {
                return ReferenceOutcome { result: CaseResult::Timeout, ..outcome };
            }
            Ok(pushed) => {
                let word = match pushed {
                    Some(Value::Word(word)) => word,
                    Some(big @ Value::Big(_)) if big.is_negative() => i64::MIN,
                    Some(Value::Big(_)) => i64::MAX,
                    _ => 0,
                };
                outcome.value_range =
                    word.min(*outcome.value_range.start())..=word.max(*outcome.value_range.end());
            }
        }
    }
    let machine = execution.to_machine();
    let stack = machine.stack().iter().rev().map(Value::to_string).collect();
    let state = machine.variables().map(|(name, value)| format!("{name}={value}")).collect();
    ReferenceOutcome { result: CaseResult::Pair { stack, state }, ..outcome }
}

/// Formats `code` as `pfl compile` prints it.
pub fn format_code(code: &[Instruction]) -> String {
    let mut text = String::new();
    code::write_exact_code(&mut text, Bytecode::from_tree(code).as_slice());
    text
}

/// Parses the output of a tested compiler. Returns `None` unless it is exactly one instruction list.
pub fn parse_instruction_list(text: &str) -> Option<Vec<Instruction>> {
    let (ast, bytecode) = compile_text(text).ok()?;
    let is_list =
        matches!(ast.items[..], [AstItem::InstructionList(_)]) && ast.final_expression.is_none();
    is_list.then(|| bytecode.as_slice().into_tree())
}
