//! The loops as kernels: with the meter, a new vector for the results, and errors.

use super::{Beside, Lanes, checked_sum};
use crate::operator::kernel::{Outcome, each, pairs, wrong_operands};
use crate::operator::numbers::ints;
use crate::{IntVec, Meter, Operator, Value};

/// [`ints`] for each entry.
#[inline(always)]
pub(in crate::operator) fn each_int<const OP: usize>(meter: &mut Meter, left: &IntVec, right: &i64) -> Outcome<IntVec> {
    meter.allocate(size_of_val(&left[..]))?;
    filled::<OP>(left, Beside::One(*right)).map_or_else(|| find_fault(|meter| each(ints::<OP>)(meter, left, right)), Ok)
}

/// [`ints`] entry by entry.
#[inline(always)]
pub(in crate::operator) fn int_pairs<const OP: usize>(
    meter: &mut Meter,
    left: &IntVec,
    right: &IntVec,
) -> Outcome<IntVec> {
    meter.allocate(size_of_val(&left[..]))?;
    filled::<OP>(left, Beside::Each(right))
        .map_or_else(|| find_fault(|meter| pairs(ints::<OP>)(meter, left, right)), Ok)
}

#[inline(always)]
pub(in crate::operator) fn every_int<const OP: usize>(meter: &mut Meter, left: &IntVec, right: &i64) -> Outcome<bool> {
    meter.scan(size_of_val(&left[..]))?;
    Ok(Lanes::detect().every::<OP>(left, *right))
}

/// `left * factor / divisor`, or with `%`.
pub(crate) fn scale(meter: &mut Meter, operator: Operator, [left, factor, divisor]: [&Value; 3]) -> Outcome<Value> {
    let beside = factor.as_int().map(Beside::One).or(factor.as_int_vec().map(|ints| Beside::Each(ints)));
    let (Some(ints), Some(beside), Some(by), Operator::Div | Operator::Rem) =
        (left.as_int_vec(), beside, divisor.as_int(), operator)
    else {
        return Err(wrong_operands());
    };
    meter.allocate(size_of_val(&ints[..]))?;
    let work = if operator == Operator::Div {
        Lanes::scale::<{ Operator::Div as usize }>
    } else {
        Lanes::scale::<{ Operator::Rem as usize }>
    };
    // SAFETY: it writes every result if it succeeds.
    match unsafe { IntVec::filled(ints.len(), |results| work(Lanes::detect(), ints, beside, by, results)) } {
        Some(scaled) => Ok(scaled.into()),
        None => find_fault(|meter| {
            Operator::Mul.apply(meter, left, factor).and_then(|all| operator.apply(meter, &all, divisor))
        }),
    }
}

/// `sum(left * right)`.
pub(crate) fn sum_products(meter: &mut Meter, left: &Value, right: &Value) -> Outcome<i64> {
    let (left, right) = left.as_int_vec().zip(right.as_int_vec()).ok_or_else(wrong_operands)?;
    meter.scan(size_of_val(&left[..]))?;
    let one_by_one = |meter: &mut Meter| {
        let products = int_pairs::<{ Operator::Mul as usize }>(meter, left, right)?;
        checked_sum(&products).ok_or_else(|| fault!("integer overflow in `sum`"))
    };
    Lanes::detect().sum_products(left, right).map_or_else(|| one_by_one(meter), Ok)
}

#[inline(always)]
fn filled<const OP: usize>(left: &[i64], right: Beside) -> Option<IntVec> {
    // SAFETY: it writes every result if it succeeds.
    unsafe { IntVec::filled(left.len(), |results| Lanes::detect().fill::<OP>(left, right, results)) }
}

/// Does again what has failed, and has been charged for already, to say why.
#[cold]
fn find_fault<T>(work: impl FnOnce(&mut Meter) -> T) -> T {
    work(&mut Meter::unlimited())
}
