//! The usual cases of reading and changing an entry. None makes a call, and each gives nothing, and
//! changes nothing, for any other case.

use std::mem::ManuallyDrop;

use crate::bytecode::Action;
use crate::value::Tag;
use crate::value::hint::Hint;
use crate::{IntVec, StrVec, Table, Value};

#[inline(always)]
pub(crate) fn index_quickly(base: &Value, key: &Value, hint: &Hint) -> Option<Value> {
    if let Some(table) = base.as_table() {
        return table.get_quickly(key, hint).cloned();
    }
    let position = key.as_int()? as usize;
    if let Some(vector) = base.as_int_vec() {
        vector.get(position).copied().map(Value::from)
    } else if let Some(vector) = base.as_str_vec() {
        vector.get(position).cloned().map(Value::from)
    } else {
        let text = base.as_str().filter(|text| text.is_ascii())?;
        text.as_bytes().get(position).map(|byte| i64::from(*byte).into())
    }
}

/// Changes an entry that is already there, or pushes where there is room, in collections that are not
/// shared. A key that counts from the end is given as nothing.
#[inline(always)]
pub(crate) fn update_quickly<'k>(
    mut place: &mut Value,
    mut keys: impl ExactSizeIterator<Item = Option<&'k Value>>,
    hints: &[Hint; 2],
    action: Action,
    source: &Value,
) -> Option<()> {
    while let Some(key) = keys.next() {
        if place.tag() == Tag::VecInt && keys.len() == 0 {
            hints[0].note_vector();
            let entry = place.cast_mut::<IntVec>()?.unshared()?.get_mut(key?.as_int()? as usize)?;
            *entry = match action {
                Action::Assign => source.as_int()?,
                Action::Apply(operator) => operator.on_ints(&ManuallyDrop::new((*entry).into()), source)?,
                _ => return None,
            };
            return Some(());
        }
        place = place.cast_mut::<Table>()?.unshared_entry(key?, &hints[keys.len() % hints.len()])?;
    }
    // Null removes a key, and a table has a depth to account for.
    let is_ordinary = !matches!(source.tag(), Tag::Null | Tag::Table);
    match action {
        Action::Assign if is_ordinary && !place.is_owning() => place.overwrite(source.clone()),
        Action::Apply(operator) => match operator.on_ints(place, source) {
            Some(int) => place.overwrite(int.into()),
            None => place.overwrite(operator.on_floats(place, source)?.into()),
        },
        Action::Push if is_ordinary => push(place, source)?,
        _ => return None,
    }
    Some(())
}

/// What keeps an instruction from its usual case.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Snag {
    /// The entry is there, but a collection on the way to it is shared.
    Sharing,
    /// The way is clear, but the entry is missing, or it is no simple change.
    Entry,
    Other,
}

/// What keeps [`update_quickly`] from storing under these keys. `None` means [`Snag::Other`].
pub(crate) fn snag<'k>(
    mut place: &Value,
    mut keys: impl ExactSizeIterator<Item = Option<&'k Value>>,
    hints: &[Hint; 2],
) -> Option<Snag> {
    let mut is_shared = false;
    while let Some(key) = keys.next() {
        let (key, hint) = (key?, &hints[keys.len() % hints.len()]);
        if let Some(vector) = place.as_int_vec().filter(|_| keys.len() == 0 && key.as_int().is_some()) {
            hint.note_vector();
            return (is_shared || vector.is_shared()).then_some(Snag::Sharing);
        }
        let table = place.as_table()?;
        is_shared |= table.is_shared_at(key);
        place = table.get_quickly(key, hint).or_else(|| table.get(key)).unwrap_or(const { &Value::NULL });
    }
    if is_shared { (!place.is_null()).then_some(Snag::Sharing) } else { Some(Snag::Entry) }
}

#[inline(always)]
pub(crate) fn push(place: &mut Value, entry: &Value) -> Option<()> {
    let is_pushed = match place.tag() {
        Tag::VecInt => place.cast_mut::<IntVec>()?.push_if_room(&entry.as_int()?),
        Tag::VecStr => place.cast_mut::<StrVec>()?.push_if_room(entry.as_str()?),
        _ => entry.tag() != Tag::Table && place.cast_mut::<Table>()?.push_if_room(entry),
    };
    is_pushed.then_some(())
}
