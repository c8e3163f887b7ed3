//! Equality and ordering of single values.

use super::Operator;
use super::kernel::Outcome;
use crate::{Meter, Str, Value};

/// Orders two numbers. For `==` and `!=` it tests equality; the table negates the latter.
#[inline(always)]
pub(super) fn by_value<T: PartialOrd, const OP: usize>(_: &mut Meter, left: &T, right: &T) -> Outcome<bool> {
    Ok(compare(const { Operator::ALL[OP] }, left, right))
}

/// As [`by_value`], for an operator that is known only when running.
#[inline(always)]
pub(super) fn compare<T: PartialOrd>(operator: Operator, left: &T, right: &T) -> bool {
    match operator {
        Operator::Lt => left < right,
        Operator::Le => left <= right,
        Operator::Gt => left > right,
        Operator::Ge => left >= right,
        _ => left == right,
    }
}

#[inline(always)]
pub(super) fn length_against<const OP: usize>(meter: &mut Meter, text: &Str, length: &i64) -> Outcome<bool> {
    by_value::<_, OP>(meter, &(text.char_count() as i64), length)
}

#[inline(always)]
pub(super) fn lengths<const OP: usize>(meter: &mut Meter, left: &Str, right: &Str) -> Outcome<bool> {
    by_value::<_, OP>(meter, &left.char_count(), &right.char_count())
}

pub(super) fn spelt(_: &mut Meter, number: &i64, text: &Str) -> Outcome<bool> {
    Ok(Str::from(*number) == *text)
}

#[inline]
pub(super) fn caseless(meter: &mut Meter, left: &Str, right: &Str) -> Outcome<bool> {
    meter.scan(left.len().min(right.len()))?;
    Ok(left.eq_ignore_case(right))
}

#[inline]
pub(super) fn same_text(meter: &mut Meter, left: &Str, right: &Str) -> Outcome<bool> {
    meter.scan(left.len().min(right.len()))?;
    Ok(left == right)
}

#[inline]
pub(super) fn same(meter: &mut Meter, left: &Value, right: &Value) -> Outcome<bool> {
    left.same(meter, right)
}

pub(super) fn equal_contents(meter: &mut Meter, left: &Value, right: &Value) -> Outcome<bool> {
    left.equals(meter, right)
}

#[inline]
pub(super) fn both_null(_: &mut Meter, left: &Value, right: &Value) -> Outcome<bool> {
    Ok(left.is_null() && right.is_null())
}
