//! `a[i]`, `a[i..j]` and `for ... in`.

use std::ops::Range;

use super::{as_index, is_table_key, not_indexable, position};
use crate::bytecode::Slicing;
use crate::value::Typed;
use crate::value::keyed::Keyed;
use crate::{Fault, Meter, Str, Table, Value, Vector, View};

#[inline]
pub(crate) fn index(base: &Value, key: &Value) -> Result<Value, Fault> {
    match base.view() {
        View::Table(table) => match table.get(key) {
            Some(entry) => Ok(entry.clone()),
            None => Table::check_key(key).map(|()| Value::NULL),
        },
        // Both become tables when such a key is stored, so until then it is merely missing.
        View::Null => Table::check_key(key).map(|()| Value::NULL),
        View::VecInt(_) | View::VecStr(_) if is_table_key(key) => Ok(Value::NULL),
        _ => counted(base, key, false),
    }
}

pub(crate) fn index_from_end(base: &Value, key: &Value) -> Result<Value, Fault> {
    counted(base, key, true)
}

#[inline]
fn counted(base: &Value, key: &Value, from_end: bool) -> Result<Value, Fault> {
    let len = base.length().ok_or_else(|| not_indexable(base))?;
    Ok(entry_at(base, position(key, from_end, len)?).unwrap_or_default())
}

#[inline]
fn entry_at(base: &Value, position: usize) -> Option<Value> {
    match base.view() {
        View::Str(text) => text.char_at(position).map(|character| i64::from(u32::from(character)).into()),
        View::Bytes(bytes) => bytes.get(position).map(|byte| i64::from(*byte).into()),
        View::VecInt(vector) => vector.get(position).map(|entry| (*entry).into()),
        View::VecStr(vector) => vector.get(position).map(|entry| entry.as_value().clone()),
        View::Table(table) => table.array().get(position).cloned(),
        _ => None,
    }
}

pub(crate) fn argument(arguments: &Value, key: &Value) -> Result<Value, Fault> {
    let index = as_index(key)?;
    let position = index.try_into().map_err(|_| fault!("the index {index} of an argument is negative"))?;
    Ok(entry_at(arguments, position).unwrap_or_default())
}

#[inline(always)]
pub(crate) fn slice(
    meter: &mut Meter,
    base: &Value,
    [first, last]: [&Value; 2],
    ends: Slicing,
) -> Result<Value, Fault> {
    let len = base.length().ok_or_else(|| not_indexable(base))? as i64;
    let place = |key, from_end| as_index(key).map(|index| if from_end { len.saturating_sub(index) } else { index });
    let start = place(first, ends.first_from_end)?.clamp(0, len);
    let end = place(last, ends.last_from_end)?.saturating_add(1).clamp(start, len);
    let range = Range { start: start as usize, end: end as usize };
    Ok(match base.view() {
        View::Str(text) => Str::build(meter, text.slice(range))?.into(),
        View::Bytes(bytes) => Vector::copy_of(meter, &bytes[range])?.into(),
        View::VecInt(vector) => Vector::copy_of(meter, &vector[range])?.into(),
        View::VecStr(vector) => Vector::copy_of(meter, &vector[range])?.into(),
        View::Table(table) => Table::build(meter, table.array()[range].iter().cloned())?.into(),
        _ => return Err(not_indexable(base)),
    })
}

/// The first entry at or after `position`, and the position after it. A table's pairs follow its
/// array part.
#[inline]
pub(crate) fn next_entry(collection: &Value, position: usize) -> Result<Option<(Value, usize)>, Fault> {
    if let Some(entry) = entry_at(collection, position) {
        return Ok(Some((entry, position + 1)));
    }
    match collection.view() {
        View::Table(table) => {
            let pairs = table.keyed().map_or(&[][..], Keyed::slots).get(position - table.array().len()..);
            let found = pairs.unwrap_or_default().iter().enumerate().find(|(_, pair)| !pair.key.is_null());
            Ok(found.map(|(skipped, pair)| (pair.value.clone(), position + skipped + 1)))
        }
        _ if collection.is_null() || collection.length().is_some() => Ok(None),
        _ => Err(fault!("`for ... in` cannot walk a value of type {}", collection.kind())),
    }
}

/// The index or key of the entry before `position`.
pub(crate) fn entry_key(collection: &Value, position: usize) -> Value {
    let position = position.wrapping_sub(1);
    let pair = collection.as_table().and_then(|table| {
        let position = position.checked_sub(table.array().len())?;
        table.keyed()?.slots().get(position)
    });
    pair.map_or((position as i64).into(), |pair| pair.key.clone())
}
