//! Changing a value where it stands, however deep in its collection.
//!
//! An update that fails leaves its place as it was, since a tag outlives the failure.

use std::mem;

use super::{is_table_key, not_indexable, out_of_range, position};
use crate::bytecode::Action;
use crate::limits::MAX_VALUE_DEPTH;
use crate::value::vector::Item;
use crate::{Bytes, Fault, IntVec, Kind, Meter, Str, StrVec, Table, Value, Vector, View};

/// One step from a collection to an entry.
pub(crate) struct Key {
    pub(crate) value: Value,
    pub(crate) from_end: bool,
}

/// `place[key] = source`.
#[inline]
pub(crate) fn store(meter: &mut Meter, place: &mut Value, key: Value, source: Value) -> Result<(), Fault> {
    match place.cast_mut::<Table>() {
        Some(table) => table.set(meter, key, source),
        None => update(meter, place, &[Key { value: key, from_end: false }], Action::Assign, source),
    }
}

/// Makes the copy, if any, with which changing the entry under `key` would begin.
pub(crate) fn unshare(meter: &mut Meter, place: &mut Value, key: &Value) -> Result<(), Fault> {
    if let Some(vector) = place.cast_mut::<IntVec>() {
        if position(key, false, vector.len()).is_ok() {
            vector.as_mut_slice(meter)?;
        }
    } else if let Some(table) = place.cast_mut::<Table>()
        && let Some(spot) = table.find(key)
    {
        table.entry_mut(meter, spot)?;
    }
    Ok(())
}

/// Follows `path` from `place`, and does `action` there.
pub(crate) fn update(
    meter: &mut Meter,
    place: &mut Value,
    path: &[Key],
    action: Action,
    source: Value,
) -> Result<(), Fault> {
    if path.len() > MAX_VALUE_DEPTH {
        return Err(fault!("tables nest more than {MAX_VALUE_DEPTH} deep"));
    }
    let (key, rest) = match (path, action) {
        ([], Action::Apply(operator)) => return operator.assign(meter, place, &source),
        ([], Action::Push) => return insert(meter, place, None, source),
        ([], Action::Empty) => return empty(place),
        ([], _) => {
            *place = source;
            return Ok(());
        }
        ([key], Action::Insert) => return insert(meter, place, Some(key), source),
        ([key], Action::Remove) => return remove(meter, place, key),
        ([key, rest @ ..], _) => (key, rest),
    };
    if let Some(table) = place.cast_mut::<Table>() {
        return update_table(meter, table, key, rest, action, source);
    }
    if place.is_null() || place.entries().is_some() && is_table_key(&key.value) {
        let mut table = place.to_table(meter)?;
        let pairs_before = table.pair_count();
        update_table(meter, &mut table, key, rest, action, source)?;
        // Clearing a key that is not there changes nothing.
        if table.pair_count() > pairs_before {
            *place = table.into();
        }
        return Ok(());
    }
    if let (Some([]), Some(index)) = (place.as_int_vec().map(|vector| &vector[..]), key.value.as_int())
        && action == Action::Assign
    {
        let error = out_of_range(index, key.from_end, 0);
        return Err(fault!(
            "{}; `{{}}` is a vector, which grows by `+=`, and an empty table is `([])`",
            error.message()
        ));
    }
    let position = position(&key.value, key.from_end, place.length().ok_or_else(|| not_indexable(place))?)?;
    // Native code too makes this copy before it knows whether the change will succeed.
    unshare(meter, place, &Value::from(position as i64))?;
    // A string is taken out rather than copied, so that appending to it stays cheap.
    let mut entry = match place.cast_mut::<StrVec>() {
        Some(vector) => mem::take(&mut vector.as_mut_slice(meter)?[position]).into(),
        None => super::index(place, &Value::from(position as i64))?,
    };
    let outcome = update(meter, &mut entry, rest, action, source);
    if outcome.is_ok() || place.kind() == Kind::VecStr {
        put(meter, place, position, entry)?;
    }
    outcome
}

fn update_table(
    meter: &mut Meter,
    table: &mut Table,
    key: &Key,
    rest: &[Key],
    action: Action,
    source: Value,
) -> Result<(), Fault> {
    let counted;
    let key = if key.from_end {
        counted = Value::from(position(&key.value, true, table.array().len())? as i64);
        &counted
    } else {
        &key.value
    };
    if rest.is_empty() && action == Action::Assign {
        return table.set(meter, key.clone(), source);
    }
    if let Some(spot) = table.find(key) {
        table.admit(&source, rest.len() + usize::from(!matches!(action, Action::Assign | Action::Insert)))?;
        let entry = table.entry_mut(meter, spot)?;
        return update(meter, entry, rest, action, source);
    }
    let mut entry = Value::NULL;
    update(meter, &mut entry, rest, action, source)?;
    table.set(meter, key.clone(), entry)
}

/// Replaces the entry at a position that is in range. A vector that it does not fit becomes a table.
fn put(meter: &mut Meter, place: &mut Value, position: usize, entry: Value) -> Result<(), Fault> {
    if let (Some(vector), Some(number)) = (place.cast_mut::<IntVec>(), entry.as_int()) {
        vector.as_mut_slice(meter)?[position] = number;
    } else if let (Some(vector), Some(text)) = (place.cast_mut::<StrVec>(), entry.as_str()) {
        vector.as_mut_slice(meter)?[position] = text.clone();
    } else if let Some(bytes) = place.cast_mut::<Bytes>() {
        bytes.as_mut_slice(meter)?[position] = as_byte(&entry)?;
    } else if let Some(text) = place.cast_mut::<Str>() {
        let character = entry.as_int().and_then(|code| char::from_u32(code.try_into().ok()?));
        let character = character.ok_or_else(|| fault!("{} is not the code of a character", entry.excerpt()))?;
        text.set_char(meter, position, character)?;
    } else {
        let mut table = place.to_table(meter)?;
        table.set(meter, (position as i64).into(), entry)?;
        *place = table.into();
    }
    Ok(())
}

/// Inserts before `key`, or at the end.
fn insert(meter: &mut Meter, place: &mut Value, key: Option<&Key>, entry: Value) -> Result<(), Fault> {
    let len = if place.is_null() { 0 } else { array_length(place)? };
    let position = match key {
        Some(key) => match usize::try_from(super::as_index(&key.value)?) {
            Ok(position) if position <= len => position,
            _ => return Err(out_of_range(super::as_index(&key.value)?, false, len)),
        },
        None => len,
    };
    meter.scan((len - position) * size_of::<Value>())?;
    if let (Some(vector), Some(number)) = (place.cast_mut::<IntVec>(), entry.as_int()) {
        vector.edit(meter, 1)?.insert(position, number);
    } else if let (Some(vector), Some(text)) = (place.cast_mut::<StrVec>(), entry.as_str()) {
        vector.edit(meter, 1)?.insert(position, text.clone());
    } else if let Some(bytes) = place.cast_mut::<Bytes>() {
        let byte = as_byte(&entry)?;
        bytes.edit(meter, 1)?.insert(position, byte);
    } else if let Some(table) = place.cast_mut::<Table>() {
        table.admit(&entry, 0)?;
        table.edit(meter, 1)?.insert(position, entry);
    } else if len == 0 {
        *place = Value::collection(meter, &[entry])?;
    } else {
        let mut table = place.to_table(meter)?.into();
        insert(meter, &mut table, key, entry)?;
        *place = table;
    }
    Ok(())
}

fn remove(meter: &mut Meter, place: &mut Value, key: &Key) -> Result<(), Fault> {
    fn from<T: Item>(meter: &mut Meter, vector: Option<&mut Vector<T>>, position: usize) -> Result<(), Fault> {
        vector.map_or(Ok(()), |vector| vector.edit(meter, 0).map(|mut editor| drop(editor.remove(position))))
    }
    let len = if place.is_null() { 0 } else { array_length(place)? };
    let position = position(&key.value, key.from_end, len)?;
    meter.scan((len - position) * size_of::<Value>())?;
    if let Some(table) = place.cast_mut::<Table>() {
        table.edit(meter, 0)?.remove(position);
    }
    from::<i64>(meter, place.cast_mut(), position)?;
    from::<Str>(meter, place.cast_mut(), position)?;
    from::<u8>(meter, place.cast_mut(), position)
}

fn empty(place: &mut Value) -> Result<(), Fault> {
    *place = match place.view() {
        View::Null => Value::NULL,
        View::VecInt(_) => IntVec::default().into(),
        View::VecStr(_) => StrVec::default().into(),
        View::Bytes(_) => Bytes::default().into(),
        _ => array_length(place).map(|_| Table::new())?.into(),
    };
    Ok(())
}

fn array_length(place: &Value) -> Result<usize, Fault> {
    let length = place.length().filter(|_| place.kind() != Kind::Str);
    length.ok_or_else(|| fault!("the ARRAY_ functions need a vector or a table, not {}", place.kind()))
}

fn as_byte(entry: &Value) -> Result<u8, Fault> {
    let byte = entry.as_int().and_then(|number| number.try_into().ok());
    byte.ok_or_else(|| fault!("a byte is from 0 to 255, so it cannot be {}", entry.excerpt()))
}
