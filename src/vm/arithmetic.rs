//! The semantics of the binary instructions. `t` is the top of the stack, and `u` is the value
//! below it.

use std::borrow::Cow;

use dashu_int::{IBig, Word};

use super::{RuntimeError, Value};
use crate::base::limits::MAX_INTEGER_BITS;

#[inline(always)]
pub fn add_values(t: &Value, u: &Value) -> Result<Value, RuntimeError> {
    apply_to_words(t, u, i64::checked_add)
        .map_or_else(|| apply_to_bigints(t, u, |t, u| Ok(t + u)), Ok)
}

#[inline(always)]
pub fn subtract_values(t: &Value, u: &Value) -> Result<Value, RuntimeError> {
    apply_to_words(t, u, i64::checked_sub)
        .map_or_else(|| apply_to_bigints(t, u, |t, u| Ok(t - u)), Ok)
}

#[inline(always)]
pub fn multiply_values(t: &Value, u: &Value) -> Result<Value, RuntimeError> {
    // A product that must exceed the limit is not computed, since that takes seconds.
    let multiply_bigints = |t: &IBig, u: &IBig| {
        (count_bits(t) + count_bits(u) <= MAX_INTEGER_BITS + 1)
            .then(|| t * u)
            .ok_or(RuntimeError::IntegerTooLarge)
    };
    apply_to_words(t, u, i64::checked_mul)
        .map_or_else(|| apply_to_bigints(t, u, multiply_bigints), Ok)
}

#[inline(always)]
pub fn compare_less_or_equal(t: &Value, u: &Value) -> Result<Value, RuntimeError> {
    Ok(Value::Bool(match (t, u) {
        (Value::Word(t), Value::Word(u)) => t <= u,
        _ => to_bigint(t)? <= to_bigint(u)?,
    }))
}

#[inline(always)]
pub fn compare_equal(t: &Value, u: &Value) -> Result<Value, RuntimeError> {
    if t.is_integer() == u.is_integer() {
        Ok(Value::Bool(t == u))
    } else {
        Err(RuntimeError::InvalidOperands)
    }
}

#[inline(always)]
pub fn conjoin_values(t: &Value, u: &Value) -> Result<Value, RuntimeError> {
    let (Value::Bool(t), Value::Bool(u)) = (t, u) else {
        return Err(RuntimeError::InvalidOperands);
    };
    Ok(Value::Bool(*t && *u))
}

/// The fast path. Returns `None` unless both operands and the result fit an `i64`.
#[inline(always)]
fn apply_to_words(t: &Value, u: &Value, operation: fn(i64, i64) -> Option<i64>) -> Option<Value> {
    let (Value::Word(t), Value::Word(u)) = (t, u) else { return None };
    operation(*t, *u).map(Value::Word)
}

#[inline]
fn apply_to_bigints(
    t: &Value,
    u: &Value,
    operation: fn(&IBig, &IBig) -> Result<IBig, RuntimeError>,
) -> Result<Value, RuntimeError> {
    let result = operation(&*to_bigint(t)?, &*to_bigint(u)?)?;
    if count_bits(&result) > MAX_INTEGER_BITS {
        Err(RuntimeError::IntegerTooLarge)
    } else {
        Ok(result.into())
    }
}

#[inline]
fn to_bigint(value: &Value) -> Result<Cow<'_, IBig>, RuntimeError> {
    match value {
        Value::Big(big) => Ok(Cow::Borrowed(big)),
        Value::Word(word) => Ok(Cow::Owned(IBig::from(*word))),
        Value::Bool(_) => Err(RuntimeError::InvalidOperands),
    }
}

/// Returns the bit length of the magnitude of `number`.
#[inline]
fn count_bits(number: &IBig) -> usize {
    let words = number.as_sign_words().1;
    words.len() * Word::BITS as usize - words.last().map_or(0, |top| top.leading_zeros() as usize)
}
