//! New collections from old. A table's keyed part is kept unless a function says otherwise.

use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::fast::FixedState;
use smallvec::SmallVec;
use torus_vm::{Bytes, Context, Entries, Fault, IntVec, Meter, StrVec, Table, Value, View};

use super::callback::Callback;
use super::collections::{entries, pairs, scratch};
use super::types::*;

declare! {
    "Making collections"

    /// The ints from `start` up to, but without, `end`. With one argument, from 0 up to it.
    range(required start: INT, optional end: INT, optional step: INT) -> VEC_INT = range;
    /// The sequence, that many times over.
    repeat(required sequence: SEQUENCE, required times: INT) -> {|args| same_sequence(unspread(args))} = repeat;
    /// The characters, bytes or entries, last first.
    reverse(required sequence: SEQUENCE) -> {same_sequence} = reverse;
    /// The entries, without any that is `===` to an earlier one.
    unique(required collection: COLLECTION) -> {same_collection} = unique;
    /// What the function gives for each entry, and for each value of the keyed part.
    map(required collection: COLLECTION, required function: FUNCTION) -> COLLECTION = map;
    /// The entries, and the values of the keyed part, for which the test holds.
    filter(required collection: COLLECTION, required test: FUNCTION) -> {|args| same_collection(unspread(args))} = filter;
    /// Calls `function(total, entry)` for each entry. The total begins as `start`, then is the latest result.
    reduce(required collection: COLLECTION, required function: FUNCTION, required start: MIXED) -> MIXED = reduce;
}

fn range(context: &mut Context, start: i64, end: Option<i64>, step: Option<i64>) -> Result<IntVec, Fault> {
    let (start, end) = end.map_or((0, start), |end| (start, end));
    let step = step.unwrap_or(1);
    if step == 0 {
        fail!("the step of a range cannot be zero");
    }
    let count = if (end > start) == (step > 0) { end.abs_diff(start).div_ceil(step.unsigned_abs()) } else { 0 };
    // The product may wrap, but the sum lies between `start` and `end`.
    let ints = (0..count as usize).map(|position| start.wrapping_add(step.wrapping_mul(position as i64)));
    IntVec::build(context.meter(), ints)
}

fn repeat(context: &mut Context, sequence: &Value, times: i64) -> Result<Value, Fault> {
    let Ok(times) = usize::try_from(times) else { fail!("cannot repeat a negative number of times: {times}") };
    if let Some(text) = sequence.as_str() {
        return Ok(text.repeated(context.meter(), times)?.into());
    }
    let length = sequence.length().unwrap_or_default();
    if length == 1 {
        return rearranged(context.meter(), sequence, std::iter::repeat_n(0, times));
    }
    let mut round = (0..length).cycle();
    rearranged(context.meter(), sequence, (0..length.saturating_mul(times)).map(|_| round.next().unwrap_or_default()))
}

fn reverse(context: &mut Context, sequence: &Value) -> Result<Value, Fault> {
    if let Some(text) = sequence.as_str() {
        context.meter().allocate(text.len())?;
        if text.is_ascii() {
            return Ok(String::from_utf8(text.bytes().rev().collect()).unwrap_or_default().into());
        }
        return Ok(text.chars().rev().collect::<String>().into());
    }
    rearranged(context.meter(), sequence, (0..sequence.length().unwrap_or_default()).rev())
}

fn unique(context: &mut Context, collection: &Value) -> Result<Value, Fault> {
    let meter = context.meter();
    let mut kept = scratch(meter, entries(collection).len())?;
    meter.allocate(entries(collection).len() * size_of::<Value>())?;
    let mut seen: HashMap<u64, SmallVec<[Value; 1]>> = HashMap::default();
    'entries: for (position, entry) in entries(collection).iter().enumerate() {
        let alike = seen.entry(digest(meter, &entry)?).or_default();
        for earlier in &*alike {
            meter.charge(1)?;
            if earlier.same(meter, &entry)? {
                continue 'entries;
            }
        }
        alike.push(entry);
        kept.push(position);
    }
    rearranged(meter, collection, kept.into_iter())
}

/// A hash that is equal for values that are `===`.
fn digest(meter: &mut Meter, value: &Value) -> Result<u64, Fault> {
    let hasher = FixedState::default();
    meter.charge(1)?;
    Ok(match value.view() {
        View::Int(int) => hasher.hash_one(int),
        View::Object(handle) => hasher.hash_one(handle),
        // Adding zero makes one value of the two zeros.
        View::Float(float) if !float.is_nan() => hasher.hash_one((float + 0.0).to_bits()),
        View::Str(text) => meter.scan(text.len()).map(|()| hasher.hash_one(text))?,
        View::Bytes(bytes) => meter.scan(bytes.len()).map(|()| hasher.hash_one(&bytes[..]))?,
        _ => {
            let mut total = 0u64;
            for entry in entries(value).iter() {
                total = hasher.hash_one((total, digest(meter, &entry)?));
            }
            // A sum, as the order of keys does not matter.
            for (key, value) in pairs(value) {
                total = total.wrapping_add(hasher.hash_one((digest(meter, key)?, digest(meter, value)?)));
            }
            total
        }
    })
}

fn map(context: &mut Context, collection: &Value, mut function: Callback) -> Result<Value, Fault> {
    let mut results = scratch(context.meter(), entries(collection).len())?;
    for entry in entries(collection).iter() {
        results.push(function.call(context, &mut [entry])?);
    }
    if pairs(collection).next().is_none() {
        return Value::collection(context.meter(), &results);
    }
    let mut table = Table::build(context.meter(), results.into_iter())?;
    for (key, value) in pairs(collection) {
        let result = function.call(context, &mut [value.clone()])?;
        table.set_keyed(context.meter(), key.clone(), result)?;
    }
    Ok(table.into())
}

fn filter(context: &mut Context, collection: &Value, mut test: Callback) -> Result<Value, Fault> {
    let mut holds = |context: &mut Context, value: &Value| {
        test.call(context, &mut [value.clone()]).map(|verdict| context.is_true(&verdict))
    };
    let mut kept = scratch(context.meter(), entries(collection).len())?;
    for (position, entry) in entries(collection).iter().enumerate() {
        if holds(context, &entry)? {
            kept.push(position);
        }
    }
    let Some(table) = collection.as_table() else {
        return rearranged(context.meter(), collection, kept.into_iter());
    };
    let mut filtered = Table::build(context.meter(), kept.into_iter().map(|position| table.array()[position].clone()))?;
    for (key, value) in table.pairs() {
        if holds(context, value)? {
            filtered.set_keyed(context.meter(), key.clone(), value.clone())?;
        }
    }
    Ok(filtered.into())
}

fn reduce(context: &mut Context, collection: Entries, mut function: Callback, start: &Value) -> Result<Value, Fault> {
    collection.iter().try_fold(start.clone(), |total, entry| function.call(context, &mut [total, entry]))
}

/// The positions of `count` entries, in order.
pub(super) fn positions(meter: &mut Meter, count: usize) -> Result<Vec<usize>, Fault> {
    let mut positions = scratch(meter, count)?;
    positions.extend(0..count);
    Ok(positions)
}

/// A collection or a byte array of the same type, with the entries that are at `order`.
pub(super) fn rearranged(
    meter: &mut Meter,
    sequence: &Value,
    order: impl ExactSizeIterator<Item = usize>,
) -> Result<Value, Fault> {
    if let Some(bytes) = sequence.as_bytes() {
        return Ok(Bytes::build(meter, order.map(|position| bytes[position]))?.into());
    }
    Ok(match entries(sequence) {
        Entries::Ints(ints) => IntVec::build(meter, order.map(|position| ints[position]))?.into(),
        Entries::Strs(strings) => StrVec::build(meter, order.map(|position| strings[position].clone()))?.into(),
        Entries::Values(values) => {
            let mut table = Table::build(meter, order.map(|position| values[position].clone()))?;
            for (key, value) in pairs(sequence) {
                meter.charge(1)?;
                table.set_keyed(meter, key.clone(), value.clone())?;
            }
            table.into()
        }
    })
}
