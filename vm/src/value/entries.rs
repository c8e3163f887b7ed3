//! Vectors and tables seen alike, as lists of values.

use super::{IntVec, StrVec, Table, Typed, Value, View};
use crate::{Fault, Meter};

/// The entries of a vector, or of a table's array part.
#[derive(Clone, Copy, Debug)]
pub enum Entries<'a> {
    Ints(&'a [i64]),
    Strs(&'a [super::Str]),
    Values(&'a [Value]),
}

impl<'a> Entries<'a> {
    #[inline]
    pub fn len(self) -> usize {
        match self {
            Self::Ints(entries) => entries.len(),
            Self::Strs(entries) => entries.len(),
            Self::Values(entries) => entries.len(),
        }
    }

    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn get(self, position: usize) -> Option<Value> {
        match self {
            Self::Ints(entries) => entries.get(position).map(|entry| Value::from(*entry)),
            Self::Strs(entries) => entries.get(position).map(|entry| entry.as_value().clone()),
            Self::Values(entries) => entries.get(position).cloned(),
        }
    }

    pub fn iter(self) -> impl ExactSizeIterator<Item = Value> + DoubleEndedIterator + Clone + use<'a> {
        (0..self.len()).map(move |position| self.get(position).unwrap_or_default())
    }
}

impl Value {
    /// `{...}`: a `vector<int>` if all entries are integers, a `vector<string>` if all are strings,
    /// else a table.
    #[inline]
    pub fn collection(meter: &mut Meter, entries: &[Value]) -> Result<Self, Fault> {
        Self::collection_of(meter, entries.iter())
    }

    /// As [`Self::collection`].
    #[inline(always)]
    pub(super) fn collection_of<'a>(
        meter: &mut Meter,
        entries: impl ExactSizeIterator<Item = &'a Value> + Clone,
    ) -> Result<Self, Fault> {
        Ok(if entries.clone().all(|entry| entry.as_int().is_some()) {
            IntVec::build(meter, entries.map(|entry| entry.as_int().unwrap_or_default()))?.into()
        } else if entries.clone().all(|entry| entry.as_str().is_some()) {
            StrVec::build(meter, entries.map(|entry| entry.as_str().cloned().unwrap_or_default()))?.into()
        } else if entries.clone().all(|entry| entry.as_table().is_none()) {
            Table::flat(meter, entries.cloned())?.into()
        } else {
            Table::build(meter, entries.cloned())?.into()
        })
    }

    #[inline]
    pub fn entries(&self) -> Option<Entries<'_>> {
        match self.view() {
            View::VecInt(vector) => Some(Entries::Ints(vector)),
            View::VecStr(vector) => Some(Entries::Strs(vector)),
            View::Table(table) => Some(Entries::Values(table.array())),
            _ => None,
        }
    }

    /// A vector as a table; null as an empty one.
    pub(crate) fn to_table(&self, meter: &mut Meter) -> Result<Table, Fault> {
        match (self.as_table(), self.entries()) {
            (Some(table), _) => Ok(table.clone()),
            (None, entries) => Table::build(meter, entries.unwrap_or(Entries::Values(&[])).iter()),
        }
    }
}
