//! The entries of strings, vectors and tables: reading, walking and changing them.

mod quick;
mod read;
mod update;

pub(crate) use quick::{Snag, index_quickly, push, snag, update_quickly};
pub(crate) use read::{argument, entry_key, index, index_from_end, next_entry, slice};
pub(crate) use update::{Key, store, unshare, update};

use crate::{Fault, Value};

#[inline]
fn as_index(key: &Value) -> Result<i64, Fault> {
    key.as_int().ok_or_else(|| fault!("an index must be an int, not {}", key.kind()))
}

/// Where an index points among `len` entries.
#[inline]
fn position(key: &Value, from_end: bool, len: usize) -> Result<usize, Fault> {
    let index = as_index(key)?;
    let position = if from_end { (len as i64).wrapping_sub(index) } else { index } as usize;
    if position < len { Ok(position) } else { Err(out_of_range(index, from_end, len)) }
}

#[cold]
pub(crate) fn out_of_range(index: i64, from_end: bool, len: usize) -> Fault {
    fault!("the index {}{index} is out of range: the length is {len}", if from_end { "<" } else { "" })
}

#[cold]
fn not_indexable(base: &Value) -> Fault {
    fault!("a value of type {} has no entries to index", base.kind())
}

/// Whether a key is one that only a table can have.
#[inline]
pub(crate) fn is_table_key(key: &Value) -> bool {
    key.as_str().is_some() || key.as_object().is_some()
}
