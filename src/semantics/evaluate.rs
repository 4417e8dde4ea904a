//! Evaluates expressions in a state: the book's semantic functions `A` and `B`.

use dashu_int::{IBig, ops::BitTest, ops::UnsignedAbs};

use super::term::{ExpressionId, ExpressionTerm, TermArena, VariableId};
use super::{StateId, StateStore};
use crate::base::cancellation::CancellationToken;
use crate::base::limits::MAX_INTEGER_BITS;
use crate::syntax::BinaryOperator;
use crate::syntax::ast::PrefixOperator;
use crate::vm::{RuntimeError, Value};

/// The reason that an expression has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EvalError {
    Unset(VariableId),
    Runtime(RuntimeError),
    Interrupted,
    /// `ExpressionEvaluator::max_work` was exceeded.
    OutOfWork,
}

/// Evaluates without recursion, since a long sum is a very deep tree.
#[derive(Default)]
pub struct ExpressionEvaluator {
    tasks: Vec<EvalTask>,
    values: Vec<Value>,
    /// The work so far: 1 for each operand and operator, and for each word of a big result. A word
    /// of a long product counts several times.
    pub work: u64,
    pub max_work: Option<u64>,
}

enum EvalTask {
    Evaluate(ExpressionId),
    ApplyPrefix(PrefixOperator),
    ApplyBinary(BinaryOperator),
}

impl From<RuntimeError> for EvalError {
    fn from(error: RuntimeError) -> Self {
        Self::Runtime(error)
    }
}

impl ExpressionEvaluator {
    pub fn evaluate_expression(
        &mut self,
        terms: &TermArena,
        root: ExpressionId,
        states: &StateStore,
        state: StateId,
        cancellation: &CancellationToken,
    ) -> Result<Value, EvalError> {
        let Self { tasks, values, work, max_work } = self;
        values.clear();
        tasks.splice(.., [EvalTask::Evaluate(root)]);
        while let Some(task) = tasks.pop() {
            if cancellation.is_cancelled() {
                return Err(EvalError::Interrupted);
            }
            if max_work.is_some_and(|max_work| *work > max_work) {
                return Err(EvalError::OutOfWork);
            }
            let is_product = matches!(task, EvalTask::ApplyBinary(BinaryOperator::Times));
            let mut pop_operand = || values.pop().ok_or(RuntimeError::InvalidOperands);
            let value = match task {
                EvalTask::Evaluate(id) => match terms[id] {
                    ExpressionTerm::Constant(ref value) => value.clone(),
                    ExpressionTerm::Variable(x) => {
                        states.get_value(state, x).cloned().ok_or(EvalError::Unset(x))?
                    }
                    ExpressionTerm::Prefix(prefix, a) => {
                        tasks.extend([EvalTask::ApplyPrefix(prefix), EvalTask::Evaluate(a)]);
                        continue;
                    }
                    ExpressionTerm::Binary(operator, a, b) => {
                        tasks.extend([
                            EvalTask::ApplyBinary(operator),
                            EvalTask::Evaluate(b),
                            EvalTask::Evaluate(a),
                        ]);
                        continue;
                    }
                },
                EvalTask::ApplyPrefix(prefix) => apply_prefix(prefix, &pop_operand()?)?,
                EvalTask::ApplyBinary(operator) => {
                    let b = pop_operand()?;
                    apply_binary(operator, &pop_operand()?, &b)?
                }
            };
            let word_count = value.heap_bytes() as u64 / 8;
            let cost_per_word =
                if is_product { 1 + u64::from((word_count / 32 + 1).ilog2()) } else { 1 };
            *work += 1 + word_count * cost_per_word;
            values.push(value);
        }
        Ok(values.pop().ok_or(RuntimeError::InvalidOperands)?)
    }
}

pub fn apply_prefix(prefix: PrefixOperator, a: &Value) -> Result<Value, RuntimeError> {
    Ok(match prefix {
        PrefixOperator::Not => Value::Bool(!to_boolean(a)?),
        PrefixOperator::Minus => (-to_integer(a)?).into(),
    })
}

pub fn apply_binary(operator: BinaryOperator, a: &Value, b: &Value) -> Result<Value, RuntimeError> {
    Ok(match operator {
        BinaryOperator::Plus => check_integer_size(to_integer(a)? + to_integer(b)?)?,
        BinaryOperator::Minus => check_integer_size(to_integer(a)? - to_integer(b)?)?,
        BinaryOperator::Times => multiply_checked(to_integer(a)?, to_integer(b)?)?,
        BinaryOperator::Equal | BinaryOperator::LooseEqual => Value::Bool(check_equality(a, b)?),
        BinaryOperator::NotEqual => Value::Bool(!check_equality(a, b)?),
        BinaryOperator::LessOrEqual => Value::Bool(to_integer(a)? <= to_integer(b)?),
        BinaryOperator::Less => Value::Bool(to_integer(a)? < to_integer(b)?),
        BinaryOperator::GreaterOrEqual => Value::Bool(to_integer(a)? >= to_integer(b)?),
        BinaryOperator::Greater => Value::Bool(to_integer(a)? > to_integer(b)?),
        BinaryOperator::And => Value::Bool(to_boolean(a)? & to_boolean(b)?),
        BinaryOperator::Or => Value::Bool(to_boolean(a)? | to_boolean(b)?),
    })
}

pub fn to_integer(value: &Value) -> Result<IBig, RuntimeError> {
    match value {
        Value::Word(word) => Ok(IBig::from(*word)),
        Value::Big(big) => Ok(IBig::clone(big)),
        Value::Bool(_) => Err(RuntimeError::InvalidOperands),
    }
}

pub fn to_boolean(value: &Value) -> Result<bool, RuntimeError> {
    if let Value::Bool(truth) = value { Ok(*truth) } else { Err(RuntimeError::InvalidOperands) }
}

fn check_equality(a: &Value, b: &Value) -> Result<bool, RuntimeError> {
    (a.is_integer() == b.is_integer()).then(|| a == b).ok_or(RuntimeError::InvalidOperands)
}

/// Fails without multiplying if the product must exceed the size limit, since computing it takes
/// seconds.
fn multiply_checked(a: IBig, b: IBig) -> Result<Value, RuntimeError> {
    if count_bits(&a) + count_bits(&b) > MAX_INTEGER_BITS + 1 {
        return Err(RuntimeError::IntegerTooLarge);
    }
    check_integer_size(a * b)
}

fn check_integer_size(number: IBig) -> Result<Value, RuntimeError> {
    if count_bits(&number) > MAX_INTEGER_BITS {
        Err(RuntimeError::IntegerTooLarge)
    } else {
        Ok(number.into())
    }
}

fn count_bits(number: &IBig) -> usize {
    number.unsigned_abs().bit_len()
}
