//! What the operators do to vectors and tables as wholes.

use foldhash::HashMap;

use super::kernel::Outcome;
use super::text::{self, Text, count};
use crate::value::Typed;
use crate::value::vector::Item;
use crate::{IntVec, Meter, Str, StrVec, Table, Value, Vector};

#[inline]
pub(super) fn append<T: Item>(meter: &mut Meter, vector: &mut Vector<T>, entry: &T) -> Outcome<()> {
    vector.push(meter, entry.clone())
}

pub(super) fn append_text(meter: &mut Meter, vector: &mut StrVec, entry: &Value) -> Outcome<()> {
    let entry = entry.to_text(meter)?;
    vector.push(meter, entry)
}

pub(super) fn extend<T: Item>(meter: &mut Meter, vector: &mut Vector<T>, more: &Vector<T>) -> Outcome<()> {
    meter.scan(size_of_val(&more[..]))?;
    vector.extend_from_slice(meter, more)
}

pub(super) fn extend_as_text(meter: &mut Meter, vector: &mut StrVec, more: &IntVec) -> Outcome<()> {
    meter.charge(more.len() / 4)?;
    vector.edit(meter, more.len())?.extend(more.iter().map(Text::text));
    Ok(())
}

pub(super) fn prepend_int(meter: &mut Meter, entry: &i64, vector: &IntVec) -> Outcome<IntVec> {
    let mut joined = IntVec::with_capacity(meter, vector.len() + 1)?;
    joined.push(meter, *entry)?;
    joined.extend_from_slice(meter, vector)?;
    Ok(joined)
}

pub(super) fn prepend_text<T: Item + Text>(meter: &mut Meter, entry: &Value, vector: &Vector<T>) -> Outcome<StrVec> {
    let entry = entry.to_text(meter)?;
    join_as_text(meter, &[entry], vector)
}

pub(super) fn append_to_ints(meter: &mut Meter, vector: &IntVec, entry: &Str) -> Outcome<StrVec> {
    join_as_text(meter, vector, std::slice::from_ref(entry))
}

pub(super) fn join_to_ints(meter: &mut Meter, left: &IntVec, right: &StrVec) -> Outcome<StrVec> {
    join_as_text(meter, left, right)
}

fn join_as_text(meter: &mut Meter, left: &[impl Text], right: &[impl Text]) -> Outcome<StrVec> {
    let mut joined = StrVec::with_capacity(meter, left.len() + right.len())?;
    let mut editor = joined.edit(meter, 0)?;
    editor.extend(left.iter().map(Text::text));
    editor.extend(right.iter().map(Text::text));
    Ok(joined)
}

pub(super) fn drop_first<T: Item>(meter: &mut Meter, dropped: &i64, vector: &Vector<T>) -> Outcome<Vector<T>> {
    Vector::copy_of(meter, &vector[count(*dropped)?.min(vector.len())..])
}

pub(super) fn drop_last<T: Item>(meter: &mut Meter, vector: &mut Vector<T>, dropped: &i64) -> Outcome<()> {
    let dropped = count(*dropped)?;
    let kept = vector.len().saturating_sub(dropped);
    // One entry is always popped, so that a stack keeps its room.
    if kept < dropped && dropped > 1 {
        *vector = Vector::build(meter, vector[..kept].iter().cloned())?;
    } else {
        let mut editor = vector.edit(meter, 0)?;
        (0..dropped).for_each(|_| drop(editor.pop()));
    }
    Ok(())
}

pub(super) fn drop_string(meter: &mut Meter, vector: &StrVec, unwanted: &Str) -> Outcome<StrVec> {
    meter.scan(vector.iter().map(|entry| entry.len().min(unwanted.len())).sum())?;
    filter(meter, vector, |entry| entry != unwanted)
}

/// `pairs`, except that `{}` beside a `vector<string>` is one too, and so cuts nothing out.
pub(super) fn shorten_pairs(meter: &mut Meter, vector: &StrVec, dropped: &IntVec) -> Outcome<StrVec> {
    if dropped.is_empty() { Ok(vector.clone()) } else { super::kernel::pairs(text::drop_last)(meter, vector, dropped) }
}

pub(super) fn cut_out_of_each(meter: &mut Meter, vector: &StrVec, unwanted: &StrVec) -> Outcome<StrVec> {
    let mut kept = StrVec::with_capacity(meter, vector.len())?;
    for entry in vector.iter() {
        let rest = text::cut_out(meter, entry, unwanted)?;
        if !rest.is_empty() || entry.is_empty() {
            kept.push(meter, rest)?;
        }
    }
    Ok(kept)
}

pub(super) fn filter<T: Item>(
    meter: &mut Meter,
    vector: &Vector<T>,
    mut keep: impl FnMut(&T) -> bool,
) -> Outcome<Vector<T>> {
    let mut kept = Vector::with_capacity(meter, vector.len())?;
    let mut editor = kept.edit(meter, 0)?;
    vector.iter().filter(|entry| keep(entry)).for_each(|entry| editor.push(entry.clone()));
    Ok(kept)
}

#[inline]
pub(super) fn append_to_table(meter: &mut Meter, table: &mut Table, entry: &Value) -> Outcome<()> {
    table.push(meter, entry.clone())
}

pub(super) fn prepend_to_table(meter: &mut Meter, entry: &Value, table: &Table) -> Outcome<Table> {
    let mut joined = Table::build(meter, [entry.clone()].into_iter())?;
    merge(meter, &mut joined, table)?;
    Ok(joined)
}

pub(super) fn merge(meter: &mut Meter, table: &mut Table, other: &Table) -> Outcome<()> {
    // All that can fail comes first, so that a failure leaves the table whole.
    meter.charge(other.array().len() / 4 + other.pair_count())?;
    table.reserve(meter, other.array().len(), other.pair_count())?;
    let meter = &mut Meter::unlimited();
    other.array().iter().try_for_each(|entry| table.push(meter, entry.clone()))?;
    other.pairs().try_for_each(|(key, value)| table.set_keyed(meter, key.clone(), value.clone()))
}

pub(super) fn drop_from_table(meter: &mut Meter, table: &Table, unwanted: &Table) -> Outcome<Table> {
    meter.charge(table.array().len() + table.pair_count() + unwanted.array().len())?;
    let mut candidates = HashMap::<u64, Vec<&Value>>::default();
    for entry in unwanted.array() {
        candidates.entry(fingerprint(meter, entry)?).or_default().push(entry);
    }
    let mut kept = Table::new();
    'entries: for entry in table.array() {
        for candidate in candidates.get(&fingerprint(meter, entry)?).into_iter().flatten() {
            meter.charge(1)?;
            if entry.equals(meter, candidate)? {
                continue 'entries;
            }
        }
        kept.push(meter, entry.clone())?;
    }
    for (key, value) in table.pairs().filter(|(key, _)| unwanted.get_keyed(key).is_none()) {
        kept.set_keyed(meter, key.clone(), value.clone())?;
    }
    Ok(kept)
}

/// A number that is the same for values that are equal, and seldom for others.
fn fingerprint(meter: &mut Meter, value: &Value) -> Outcome<u64> {
    if let Some(text) = value.as_str() {
        meter.scan(text.len())?;
        return Ok(text.long_hash().unwrap_or_else(|| {
            let [head, tail] = text.as_value().words();
            head ^ tail.rotate_left(17)
        }));
    }
    let number = value.as_float().or(value.as_int().map(|int| int as f64));
    Ok(match number {
        Some(number) if number == 0.0 || number.is_nan() => 0,
        Some(number) => number.to_bits(),
        None => value.length().map_or(value.bits(), |length| length as u64),
    })
}
