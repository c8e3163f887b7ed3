//! Arithmetic beyond the operators.

use std::cmp::Ordering;

use torus_vm::{Context, Entries, Fault, Type, Value};

use super::arguments::Number;
use super::types::*;

declare! {
    "Numbers"

    /// The nearest int; halves go away from zero.
    round(required number: NUMBER) -> INT = |_, number| rounded(number, f64::round);
    /// The greatest int that is not above the number.
    floor(required number: NUMBER) -> INT = |_, number| rounded(number, f64::floor);
    /// The least int that is not below the number.
    ceiling(required number: NUMBER) -> INT = |_, number| rounded(number, f64::ceil);
    /// -1 below zero, else 1, also for zero.
    sign(required number: NUMBER) -> INT = sign;
    /// The number without its sign.
    abs(required number: NUMBER) -> {common_number} = abs;
    /// The least of the numbers; a float if any of them is.
    min(required number: NUMBER, rest others: NUMBER) -> {common_number} = min;
    /// The greatest of the numbers; a float if any of them is.
    max(required number: NUMBER, rest others: NUMBER) -> {common_number} = max;
    /// The number, moved to the nearer bound if it is outside them; a float if any of the three is.
    clamp(required number: NUMBER, required low: NUMBER, required high: NUMBER) -> {common_number} = clamp;
    /// The total of a vector, or of a table's array part; 0 if it is empty.
    sum(required numbers: COLLECTION) -> {|args| if first(args).overlaps(Type::TABLE) { NUMBER } else { INT }} = sum;
    /// The square root.
    sqrt(required number: NUMBER) -> FLOAT = sqrt;
    /// The constant e raised to the power.
    exp(required power: NUMBER) -> FLOAT = |_, power| Ok(f64::exp(power));
    /// The logarithm, which is the natural one if no base is given.
    logarithm(required number: NUMBER, optional base: NUMBER) -> FLOAT = logarithm;
    /// Half a turn, in radians.
    pi() -> FLOAT = |_| Ok(std::f64::consts::PI);
    /// The sine.
    sin(required radians: NUMBER) -> FLOAT = |_, radians| Ok(f64::sin(radians));
    /// The cosine.
    cos(required radians: NUMBER) -> FLOAT = |_, radians| Ok(f64::cos(radians));
    /// The tangent.
    tan(required radians: NUMBER) -> FLOAT = |_, radians| Ok(f64::tan(radians));
    /// The angle from the x axis to the point, in radians from `-pi()` to `pi()`. `x` is 1 if it is left out.
    atan(required y: NUMBER, optional x: NUMBER) -> FLOAT = atan;
}

/// A float with no fraction, as an int.
#[inline]
pub(super) fn whole(float: f64) -> Result<i64, Fault> {
    const LEAST: f64 = i64::MIN as f64;
    if !(LEAST..-LEAST).contains(&float) {
        fail!("integer overflow: {} does not fit in an int", Value::from(float).excerpt());
    }
    Ok(float as i64)
}

#[inline]
fn rounded(number: Number, round: impl Fn(f64) -> f64) -> Result<i64, Fault> {
    match number {
        Number::Int(int) => Ok(int),
        Number::Float(float) => whole(round(float)),
    }
}

fn sign(_: &mut Context, number: f64) -> Result<i64, Fault> {
    Ok(if number < 0.0 { -1 } else { 1 })
}

fn abs(_: &mut Context, number: Number) -> Result<Number, Fault> {
    match number {
        Number::Int(i64::MIN) => fail!("integer overflow in `abs`"),
        Number::Int(int) => Ok(Number::Int(int.abs())),
        Number::Float(float) => Ok(Number::Float(float.abs())),
    }
}

fn min(_: &mut Context, number: Number, others: Entries) -> Result<Number, Fault> {
    Ok(extreme(number, others, Ordering::Less))
}

fn max(_: &mut Context, number: Number, others: Entries) -> Result<Number, Fault> {
    Ok(extreme(number, others, Ordering::Greater))
}

#[inline(always)]
fn extreme(number: Number, others: Entries, side: Ordering) -> Number {
    let further = |best, other| further(best, other, side);
    match others {
        Entries::Ints(ints) => {
            let best = torus_vm::bounds(ints).map(|(least, most)| if side.is_gt() { most } else { least });
            best.map_or(number, |best| further(number, Number::Int(best)))
        }
        Entries::Values(values) => values.iter().filter_map(Number::of).fold(number, further),
        Entries::Strs(_) => number,
    }
}

/// Whichever lies more to that side. As in IEEE 754, a NaN wins and -0.0 is below 0.0.
#[inline(always)]
fn further(left: Number, right: Number, side: Ordering) -> Number {
    if let (Number::Int(left), Number::Int(right)) = (left, right) {
        return Number::Int(if right.cmp(&left) == side { right } else { left });
    }
    let (left, right) = (left.to_float(), right.to_float());
    Number::Float(if right.is_nan() || !left.is_nan() && right.total_cmp(&left) == side { right } else { left })
}

fn clamp(_: &mut Context, number: Number, low: Number, high: Number) -> Result<Number, Fault> {
    let reversed = match (low, high) {
        (Number::Int(low), Number::Int(high)) => low > high,
        _ => low.to_float() > high.to_float(),
    };
    if reversed {
        fail!("`clamp` has its low bound, {:?}, above its high one, {:?}", Value::from(low), Value::from(high));
    }
    Ok(further(further(number, low, Ordering::Greater), high, Ordering::Less))
}

fn sum(context: &mut Context, numbers: Entries) -> Result<Number, Fault> {
    let overflow = || Fault::new("integer overflow in `sum`");
    context.meter().scan(numbers.len() * size_of::<i64>())?;
    if let Entries::Ints(ints) = numbers {
        return torus_vm::checked_sum(ints).map(Number::Int).ok_or_else(overflow);
    }
    let add = |total, entry: &Value| match (total, Number::of(entry)) {
        (Number::Int(total), Some(Number::Int(int))) => total.checked_add(int).map(Number::Int).ok_or_else(overflow),
        (_, Some(number)) => Ok(Number::Float(total.to_float() + number.to_float())),
        (_, None) => fail!("`sum` adds numbers, not {}", entry.kind()),
    };
    match numbers {
        Entries::Values(values) => values.iter().try_fold(Number::Int(0), add),
        strings => strings.get(0).map_or(Ok(Number::Int(0)), |first| add(Number::Int(0), &first)),
    }
}

fn sqrt(_: &mut Context, number: f64) -> Result<f64, Fault> {
    if number < 0.0 {
        fail!("a negative number has no root");
    }
    Ok(number.sqrt())
}

fn logarithm(_: &mut Context, number: f64, base: Option<f64>) -> Result<f64, Fault> {
    match base {
        _ if number <= 0.0 => fail!("the logarithm of zero or of a negative number"),
        None => Ok(number.ln()),
        // Exact at the powers of the base, which a quotient of logarithms is not.
        Some(2.0) => Ok(number.log2()),
        Some(10.0) => Ok(number.log10()),
        Some(base) if base <= 0.0 || base == 1.0 => fail!("the base of a logarithm must be above zero, and not 1"),
        Some(base) => Ok(number.log(base)),
    }
}

fn atan(_: &mut Context, y: f64, x: Option<f64>) -> Result<f64, Fault> {
    Ok(y.atan2(x.unwrap_or(1.0)))
}
