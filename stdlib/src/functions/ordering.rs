//! The comparisons that no operator makes, and sorting.

use std::cmp::Ordering;

use torus_vm::{Context, Entries, Fault, IntVec, Meter, Str, Type, Value, View};

use super::arguments::Number;
use super::callback::Callback;
use super::collections::{entries, scratch};
use super::transforms::{positions, rearranged};
use super::types::*;

declare! {
    "Comparing and sorting"

    /// Strict equality: case counts and nothing converts, except that an int equals the same float.
    equals(required left: MIXED, required right: MIXED) -> BOOL = equals;
    /// -1, 0 or 1: numbers by value, strings in dictionary order with case, collections entry by entry.
    compare(required left: NUMBER.or(SEQUENCE), required right: NUMBER.or(SEQUENCE)) -> INT = compare;
    /// The entries in the order of `compare`, or of `order(a, b)`, which gives true or a negative number if
    /// `a` goes first. Ties keep their order.
    sort(required collection: COLLECTION, optional order: FUNCTION) -> {sort_result} = sort;
    /// The entries in the order of what `key` gives for each. Ties keep their order.
    sortBy(required collection: COLLECTION, required key: FUNCTION) -> {|args| same_collection(unspread(args))} = sort_by;
}

fn equals(context: &mut Context, left: &Value, right: &Value) -> Result<bool, Fault> {
    left.equals(context.meter(), right)
}

fn compare(context: &mut Context, left: &Value, right: &Value) -> Result<i64, Fault> {
    match left.as_str().zip(right.as_str()) {
        Some((left, right)) => text_ordering(context.meter(), left, right),
        None => ordering(context.meter(), left, right),
    }
    .map(|ordering| ordering as i64)
}

#[inline(always)]
fn text_ordering(meter: &mut Meter, left: &Str, right: &Str) -> Result<Ordering, Fault> {
    meter.scan(left.len().min(right.len())).map(|()| left.order(right))
}

fn ordering(meter: &mut Meter, left: &Value, right: &Value) -> Result<Ordering, Fault> {
    match (left.view(), right.view()) {
        (View::Int(left), View::Int(right)) => return Ok(left.cmp(&right)),
        (View::Str(left), View::Str(right)) => return text_ordering(meter, left, right),
        (View::Bytes(left), View::Bytes(right)) => {
            return meter.scan(left.len().min(right.len())).map(|()| left.cmp(right));
        }
        _ => {}
    }
    if let (Some(left), Some(right)) = (Number::of(left), Number::of(right)) {
        return left
            .to_float()
            .partial_cmp(&right.to_float())
            .ok_or_else(|| Fault::new("nan has no place in an order"));
    }
    let (Some(left), Some(right)) = (left.entries(), right.entries()) else {
        fail!("cannot compare {} with {}", left.kind(), right.kind())
    };
    for (left, right) in left.iter().zip(right.iter()) {
        meter.charge(1)?;
        match ordering(meter, &left, &right)? {
            Ordering::Equal => {}
            unequal => return Ok(unequal),
        }
    }
    Ok(left.len().cmp(&right.len()))
}

fn sort(context: &mut Context, collection: &Value, order: Option<Callback>) -> Result<Value, Fault> {
    let entries = entries(collection);
    let entry = |position| entries.get(position).unwrap_or_default();
    match (entries, order) {
        (Entries::Ints(ints), None) => sort_ints(context.meter(), ints).map(Value::from),
        (Entries::Strs(strings), None) => sorted(context, collection, |context, left, right| {
            text_ordering(context.meter(), &strings[left], &strings[right]).map(Ordering::is_lt)
        }),
        // `sort {words, by_length}`
        (Entries::Values([inner, order]), None) if inner.entries().is_some() && order.as_function().is_some() => {
            sort(context, inner, Callback::of(order))
        }
        (Entries::Values(values), None) => sorted_by_keys(context, collection, values),
        (_, Some(mut order)) => sorted(context, collection, |context, left, right| {
            let verdict = order.call(context, &mut [entry(left), entry(right)])?;
            match (verdict.as_bool(), Number::of(&verdict)) {
                (Some(goes_first), _) => Ok(goes_first),
                (_, Some(number)) => Ok(number.to_float() < 0.0),
                _ => fail!("`{}` must give `sort` a bool or a number, not {}", order.name, verdict.kind()),
            }
        }),
    }
}

fn sort_result(args: &[Type]) -> Type {
    if first(args).overlaps(Type::TABLE) { COLLECTION } else { same_collection(args) }
}

fn sort_ints(meter: &mut Meter, ints: &[i64]) -> Result<IntVec, Fault> {
    meter.scan(size_of_val(ints) * ints.len().max(1).ilog2() as usize)?;
    let mut sorted = IntVec::build(meter, ints.iter().copied())?;
    sorted.as_mut_slice(meter)?.sort_unstable();
    Ok(sorted)
}

fn sort_by(context: &mut Context, collection: &Value, mut key: Callback) -> Result<Value, Fault> {
    let mut keys = scratch(context.meter(), entries(collection).len())?;
    for entry in entries(collection).iter() {
        keys.push(key.call(context, &mut [entry])?);
    }
    sorted_by_keys(context, collection, &keys)
}

fn sorted_by_keys(context: &mut Context, collection: &Value, keys: &[Value]) -> Result<Value, Fault> {
    if keys.iter().all(|key| key.as_int().is_some()) {
        context.meter().charge(keys.len() * keys.len().next_power_of_two().ilog2() as usize)?;
        let mut ranked = scratch(context.meter(), keys.len())?;
        ranked.extend(keys.iter().filter_map(Value::as_int).zip(0..));
        ranked.sort_unstable();
        return rearranged(context.meter(), collection, ranked.into_iter().map(|(_, position)| position));
    }
    sorted(
        context,
        collection,
        |context, left, right| Ok(ordering(context.meter(), &keys[left], &keys[right])?.is_lt()),
    )
}

/// A stable merge sort. Rust's own sorts cannot stop at a script error, and may panic if a script's
/// order contradicts itself.
fn sorted(
    context: &mut Context,
    collection: &Value,
    mut goes_first: impl FnMut(&mut Context, usize, usize) -> Result<bool, Fault>,
) -> Result<Value, Fault> {
    let count = entries(collection).len();
    let (mut order, mut merged) = (positions(context.meter(), count)?, scratch(context.meter(), count)?);
    let mut run = 1;
    while run < count {
        for runs in order.chunks(2 * run) {
            context.meter().charge(runs.len())?;
            let (mut left, mut right) = runs.split_at(run.min(runs.len()));
            while let (Some(&earlier), Some(&later)) = (left.first(), right.first()) {
                let side = if goes_first(context, later, earlier)? { &mut right } else { &mut left };
                merged.extend(side.split_off_first());
            }
            merged.extend_from_slice(left);
            merged.extend_from_slice(right);
        }
        std::mem::swap(&mut order, &mut merged);
        merged.clear();
        run *= 2;
    }
    rearranged(context.meter(), collection, order.into_iter())
}
