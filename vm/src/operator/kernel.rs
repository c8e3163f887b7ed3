//! The shapes of a kernel, and how one is lifted from scalars to vectors.
//!
//! A kernel takes the meter and its two operands in their own Rust types. The functions here give
//! it the uniform shape that the table stores.

use crate::value::vector::Item;
use crate::{Bytes, Fault, IntVec, Meter, Str, StrVec, Table, Value, Vector};

pub(super) type Outcome<T> = Result<T, Fault>;

/// What a kernel can take as an operand.
pub(super) trait Operand {
    fn of(value: &Value) -> Option<&Self>;
}

/// An operand that can be changed where it stands.
pub(super) trait Growable: Operand {
    fn of_mut(value: &mut Value) -> Option<&mut Self>;
}

macro_rules! operands {
    ($($ty:ty: $of:expr $(, $of_mut:expr)?;)*) => {$(
        impl Operand for $ty {
            #[inline(always)]
            fn of(value: &Value) -> Option<&Self> {
                $of(value)
            }
        }
        $(impl Growable for $ty {
            #[inline(always)]
            fn of_mut(value: &mut Value) -> Option<&mut Self> {
                $of_mut(value)
            }
        })?
    )*};
}

operands! {
    Value: Some;
    i64: Value::int_ref;
    f64: Value::float_ref;
    Str: Value::cast, Value::cast_mut;
    IntVec: Value::cast, Value::cast_mut;
    StrVec: Value::cast, Value::cast_mut;
    Bytes: Value::cast, Value::cast_mut;
    Table: Value::cast, Value::cast_mut;
}

/// Only bytecode that the compiler did not write gets this far.
#[cold]
pub(crate) fn wrong_operands() -> Fault {
    fault!("an instruction was given operands of the wrong type")
}

/// Runs a kernel that makes a new value.
#[inline(always)]
pub(super) fn give<L: Operand, R: Operand, T: Into<Value>>(
    kernel: impl Fn(&mut Meter, &L, &R) -> Outcome<T>,
    meter: &mut Meter,
    left: &Value,
    right: &Value,
) -> Outcome<Value> {
    let (left, right) = L::of(left).zip(R::of(right)).ok_or_else(wrong_operands)?;
    kernel(meter, left, right).map(T::into)
}

/// Runs a kernel that extends its left operand. It must leave that unchanged if it fails.
#[inline(always)]
pub(super) fn grow<L: Growable, R: Operand>(
    kernel: impl Fn(&mut Meter, &mut L, &R) -> Outcome<()>,
    meter: &mut Meter,
    left: &mut Value,
    right: &Value,
) -> Outcome<()> {
    let (left, right) = L::of_mut(left).zip(R::of(right)).ok_or_else(wrong_operands)?;
    kernel(meter, left, right)
}

/// The kernel with its operands the other way round.
#[inline(always)]
pub(super) fn swapped<L, R, T>(kernel: impl Fn(&mut Meter, &R, &L) -> T) -> impl Fn(&mut Meter, &L, &R) -> T {
    move |meter, left, right| kernel(meter, right, left)
}

/// The kernel applied to every entry on the left.
#[inline(always)]
pub(super) fn each<T: Item, R>(
    kernel: impl Fn(&mut Meter, &T, &R) -> Outcome<T>,
) -> impl Fn(&mut Meter, &Vector<T>, &R) -> Outcome<Vector<T>> {
    move |meter, left, right| collect(meter, left.iter(), |meter, entry| kernel(meter, entry, right))
}

/// The kernel applied entry by entry.
#[inline(always)]
pub(super) fn pairs<T: Item, R: Item>(
    kernel: impl Fn(&mut Meter, &T, &R) -> Outcome<T>,
) -> impl Fn(&mut Meter, &Vector<T>, &Vector<R>) -> Outcome<Vector<T>> {
    move |meter, left, right| {
        if left.len() != right.len() {
            return Err(fault!("the vectors differ in length: {} and {}", left.len(), right.len()));
        }
        collect(meter, left.iter().zip(right.iter()), |meter, (left, right)| kernel(meter, left, right))
    }
}

/// Whether there are entries on the left, and the test holds for all of them.
#[inline(always)]
pub(super) fn every<T: Item, R>(
    test: impl Fn(&mut Meter, &T, &R) -> Outcome<bool>,
) -> impl Fn(&mut Meter, &Vector<T>, &R) -> Outcome<bool> {
    move |meter, left, right| {
        meter.scan(size_of_val(&left[..]))?;
        Ok(!left.is_empty() && all(left.iter(), |entry| test(meter, entry, right))?)
    }
}

/// Whether the lengths match and the test holds for every pair; `if_empty` for two empty vectors.
#[inline(always)]
pub(super) fn every_pair<T: Item, R: Item>(
    if_empty: bool,
    test: impl Fn(&mut Meter, &T, &R) -> Outcome<bool>,
) -> impl Fn(&mut Meter, &Vector<T>, &Vector<R>) -> Outcome<bool> {
    move |meter, left, right| {
        if left.len() != right.len() || left.is_empty() {
            return Ok(if_empty && left.len() == right.len());
        }
        meter.scan(size_of_val(&left[..]))?;
        all(left.iter().zip(right.iter()), |(left, right)| test(meter, left, right))
    }
}

#[inline(always)]
fn all<I>(items: impl Iterator<Item = I>, mut test: impl FnMut(I) -> Outcome<bool>) -> Outcome<bool> {
    for item in items {
        if !test(item)? {
            return Ok(false);
        }
    }
    Ok(true)
}

#[inline(always)]
fn collect<I, T: Item>(
    meter: &mut Meter,
    items: impl ExactSizeIterator<Item = I>,
    mut kernel: impl FnMut(&mut Meter, I) -> Outcome<T>,
) -> Outcome<Vector<T>> {
    let mut vector = Vector::with_capacity(meter, items.len())?;
    vector.edit(meter, 0)?.try_extend(items.map(|item| kernel(meter, item)))?;
    Ok(vector)
}
