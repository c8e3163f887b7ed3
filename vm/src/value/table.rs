//! Tables: an array part, and a keyed part that keeps insertion order.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::fmt;

use super::buffer::{Buffer, Editor};
use super::hint::Hint;
use super::keyed::{Keyed, Pair};
use super::marks::Marks;
use super::{Tag, Typed, Value};
use crate::limits::MAX_VALUE_DEPTH;
use crate::{Fault, Kind, Meter};

pub(crate) type Parts = Buffer<Value, Rest>;

/// All of a table but its array part.
#[derive(Clone)]
#[repr(C)]
pub(crate) struct Rest {
    /// First, for native code.
    keyed: Option<Keyed>,
    /// At least how deep tables nest in this one, itself included. Bounding it is what lets
    /// dropping, comparing and printing recurse.
    depth: Cell<usize>,
}

pub(crate) const DEPTH_OFFSET: i32 = std::mem::offset_of!(Rest, depth) as i32;

/// A copy-on-write table.
#[derive(Clone)]
#[repr(C)]
pub struct Table {
    head: u64,
    parts: Parts,
}

// SAFETY: a tag, then the buffer that this tag names.
unsafe impl Typed for Table {
    const KIND: Kind = Kind::Table;
}

/// Where an entry is.
#[derive(Clone, Copy)]
pub(crate) enum Spot {
    Array(usize),
    Keyed(usize),
}

impl Table {
    pub fn new() -> Self {
        Self::with_capacity(0, 0)
    }

    /// A table with only an array part.
    pub fn build(meter: &mut Meter, entries: impl ExactSizeIterator<Item = Value>) -> Result<Self, Fault> {
        let table = Self::flat(meter, entries)?;
        table.array().iter().try_for_each(|entry| table.admit(entry, 0))?;
        Ok(table)
    }

    /// As [`Self::build`], for entries of which none is a table.
    #[inline]
    pub(crate) fn flat(meter: &mut Meter, entries: impl ExactSizeIterator<Item = Value>) -> Result<Self, Fault> {
        meter.allocate(entries.len().saturating_mul(size_of::<Value>()))?;
        let mut table = Self::with_capacity(entries.len(), 0);
        table.parts.edit_freely(0).extend(entries);
        Ok(table)
    }

    #[inline]
    pub fn array(&self) -> &[Value] {
        &self.parts
    }

    /// The keyed part, in insertion order.
    pub fn pairs(&self) -> impl Iterator<Item = (&Value, &Value)> {
        let slots = self.keyed().map_or(&[][..], Keyed::slots);
        slots.iter().filter(|pair| !pair.key.is_null()).map(|pair| (&pair.key, &pair.value))
    }

    /// `keysOf`.
    #[doc(hidden)]
    pub fn keys(&self, meter: &mut Meter) -> Result<Value, Fault> {
        self.column(meter, |pair| &pair.key)
    }

    /// `valuesOf`.
    #[doc(hidden)]
    pub fn values(&self, meter: &mut Meter) -> Result<Value, Fault> {
        self.column(meter, |pair| &pair.value)
    }

    fn column(&self, meter: &mut Meter, pick: impl Fn(&Pair) -> &Value + Copy) -> Result<Value, Fault> {
        let slots = self.keyed().map_or(&[][..], Keyed::slots);
        if slots.len() == self.pair_count() {
            return Value::collection_of(meter, slots.iter().map(pick));
        }
        let mut present = slots.iter().filter(|pair| !pair.key.is_null()).map(pick);
        Value::collection_of(
            meter,
            (0..self.pair_count()).map(move |_| present.next().unwrap_or(const { &Value::NULL })),
        )
    }

    pub fn pair_count(&self) -> usize {
        self.keyed().map_or(0, Keyed::len)
    }

    pub fn is_empty(&self) -> bool {
        self.array().is_empty() && self.pair_count() == 0
    }

    /// `table[key]`: the array part while `key` is inside it, else the keyed part.
    #[inline]
    pub fn get(&self, key: &Value) -> Option<&Value> {
        match self.find(key)? {
            Spot::Array(position) => self.array().get(position),
            Spot::Keyed(position) => Some(&self.keyed()?.slots()[position].value),
        }
    }

    /// `table[key]`, with no call: it gives nothing for a long string, or for what is no key.
    #[inline(always)]
    pub(crate) fn get_quickly(&self, key: &Value, hint: &Hint) -> Option<&Value> {
        const MISSING: &Value = &Value::NULL;
        if let Some(position) = self.find_in_array(key) {
            return self.array().get(position);
        }
        let found = || self.keyed().and_then(|keyed| keyed.slots().get(keyed.find_hinted(key, hint)?));
        is_plain_key(key).then(|| found().map_or(MISSING, |pair| &pair.value))
    }

    /// An entry that is there and can be changed where it stands. It must not be made null or a table.
    #[inline(always)]
    pub(crate) fn unshared_entry(&mut self, key: &Value, hint: &Hint) -> Option<&mut Value> {
        let position = self.find_in_array(key);
        let (array, rest) = self.parts.unshared()?.parts();
        match position {
            Some(position) => array.get_mut(position),
            None => {
                let keyed = rest.keyed.as_mut().filter(|_| is_plain_key(key))?;
                keyed.unshared_value(keyed.find_hinted(key, hint)?)
            }
        }
    }

    /// Whether changing the entry under a key would first copy some of the table.
    pub(crate) fn is_shared_at(&self, key: &Value) -> bool {
        self.parts.is_shared() || self.find_in_array(key).is_none() && self.keyed().is_some_and(Keyed::is_shared)
    }

    /// The entry must not be a table.
    #[inline(always)]
    pub(crate) fn push_if_room(&mut self, entry: &Value) -> bool {
        self.parts.push_if_room(|| entry.clone())
    }

    /// Looks only in the keyed part.
    pub fn get_keyed(&self, key: &Value) -> Option<&Value> {
        Some(&self.keyed()?.slots()[self.find_keyed(key)?].value)
    }

    /// `table[key] = value`. Null removes a key.
    #[inline]
    pub fn set(&mut self, meter: &mut Meter, key: Value, value: Value) -> Result<(), Fault> {
        match self.find_in_array(&key) {
            Some(position) => {
                self.admit(&value, 0)?;
                *self.entry_mut(meter, Spot::Array(position))? = value;
                Ok(())
            }
            None => self.set_keyed(meter, key, value),
        }
    }

    /// As [`Self::set`], but always in the keyed part.
    #[inline]
    pub fn set_keyed(&mut self, meter: &mut Meter, key: Value, value: Value) -> Result<(), Fault> {
        Self::check_key(&key)?;
        self.admit(&value, 0)?;
        match (self.find_keyed(&key), value.is_null()) {
            (None, true) => Ok(()),
            (None, false) => self.keyed_mut(meter)?.append(meter, key, value),
            (Some(position), true) => self.keyed_mut(meter)?.remove(meter, position),
            (Some(position), false) => {
                *self.entry_mut(meter, Spot::Keyed(position))? = value;
                Ok(())
            }
        }
    }

    /// As [`Self::set`], for a key that is known to be missing, and a value that is not null.
    #[inline(always)]
    pub(crate) fn add(&mut self, meter: &mut Meter, key: Value, value: Value) -> Result<(), Fault> {
        self.admit(&value, 0)?;
        self.keyed_mut(meter)?.append(meter, key, value)
    }

    /// Appends to the array part.
    #[inline]
    pub fn push(&mut self, meter: &mut Meter, value: Value) -> Result<(), Fault> {
        self.admit(&value, 0)?;
        self.edit(meter, 1)?.push(value);
        Ok(())
    }

    /// Makes room, so that adding this much cannot pass a limit.
    pub(crate) fn reserve(&mut self, meter: &mut Meter, entries: usize, pairs: usize) -> Result<(), Fault> {
        self.edit(meter, entries)?;
        if pairs > 0 { self.keyed_mut(meter)?.reserve(meter, pairs) } else { Ok(()) }
    }

    /// A table whose values will be tables of at most this depth.
    ///
    /// # Safety
    /// As [`Keyed::unfilled`].
    #[inline]
    pub(crate) unsafe fn unfilled(pairs: usize, marks: Marks, inner_depth: usize) -> Self {
        // SAFETY: the caller's contract.
        let keyed = (pairs > 0).then(|| unsafe { Keyed::unfilled(pairs, marks) });
        Self { head: Tag::Table as u64, parts: Parts::new(0, Rest { keyed, depth: Cell::new(inner_depth + 1) }) }
    }

    #[inline]
    pub(crate) fn with_capacity(entries: usize, pairs: usize) -> Self {
        let keyed = (pairs > 0).then(|| Keyed::with_capacity(pairs));
        Self { head: Tag::Table as u64, parts: Parts::new(entries, Rest { keyed, depth: Cell::new(1) }) }
    }

    #[inline]
    pub(crate) fn check_key(key: &Value) -> Result<(), Fault> {
        match key.tag() {
            Tag::Int | Tag::ShortStr | Tag::LongStr | Tag::Object => Ok(()),
            _ => Err(fault!("a key must be an int, a string or an object, not {}", key.kind())),
        }
    }

    #[inline]
    pub(crate) fn keyed(&self) -> Option<&Keyed> {
        self.parts.extra().keyed.as_ref()
    }

    #[inline]
    pub(crate) fn find(&self, key: &Value) -> Option<Spot> {
        self.find_in_array(key).map(Spot::Array).or_else(|| self.find_keyed(key).map(Spot::Keyed))
    }

    /// Whatever is stored through this must have been passed to [`Self::admit`].
    #[inline]
    pub(crate) fn entry_mut(&mut self, meter: &mut Meter, spot: Spot) -> Result<&mut Value, Fault> {
        match spot {
            Spot::Array(position) => Ok(&mut self.edit(meter, 0)?.items()[position]),
            Spot::Keyed(position) => self.keyed_mut(meter)?.value_mut(meter, position),
        }
    }

    /// The array part. Whatever is added must have been passed to [`Self::admit`].
    #[inline]
    pub(crate) fn edit(&mut self, meter: &mut Meter, additional: usize) -> Result<Editor<'_, Value, Rest>, Fault> {
        self.parts.edit(meter, additional)
    }

    /// Accounts for `value` being stored here, with `between` more tables in between.
    #[inline]
    pub(crate) fn admit(&self, value: &Value, between: usize) -> Result<(), Fault> {
        if between > 0 || value.tag() == Tag::Table {
            let depth = Self::depth_with(value, between)?;
            self.parts.extra().depth.update(|own| own.max(depth));
        }
        Ok(())
    }

    /// How deep a table is for holding `value`, with `between` more tables in between.
    #[inline]
    fn depth_with(value: &Value, between: usize) -> Result<usize, Fault> {
        let limit = MAX_VALUE_DEPTH.saturating_sub(between + 1);
        match value.as_table().map_or(Some(0), |table| table.depth_within(limit)).map(|inner| inner + between + 1) {
            Some(depth @ ..=MAX_VALUE_DEPTH) => Ok(depth),
            _ => Err(fault!("tables nest more than {MAX_VALUE_DEPTH} deep")),
        }
    }

    /// A bound on the depth that is at most `limit`, if the true depth is. The stored bound only
    /// rises as entries come and go, so it is tightened here before anything is refused.
    fn depth_within(&self, limit: usize) -> Option<usize> {
        let stored = &self.parts.extra().depth;
        if stored.get() > limit {
            let inner_limit = limit.checked_sub(1)?;
            let entries = self.array().iter().chain(self.pairs().map(|(_, value)| value));
            let mut deepest = 0;
            for inner in entries.filter_map(Value::as_table) {
                deepest = deepest.max(inner.depth_within(inner_limit)?);
            }
            stored.set(deepest + 1);
        }
        Some(stored.get())
    }

    #[inline]
    fn find_in_array(&self, key: &Value) -> Option<usize> {
        key.as_int().map(|index| index as usize).filter(|index| *index < self.array().len())
    }

    #[inline(always)]
    fn find_keyed(&self, key: &Value) -> Option<usize> {
        self.keyed().filter(|_| !key.is_null())?.find(key)
    }

    #[inline(always)]
    fn keyed_mut(&mut self, meter: &mut Meter) -> Result<&mut Keyed, Fault> {
        Ok(self.edit(meter, 0)?.parts().1.keyed.get_or_insert_with(|| Keyed::with_capacity(4)))
    }
}

/// Whether a value is a key that its words identify.
#[inline(always)]
fn is_plain_key(key: &Value) -> bool {
    matches!(key.tag(), Tag::ShortStr | Tag::Int | Tag::Object)
}

impl Default for Table {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_value().fmt(f)
    }
}
