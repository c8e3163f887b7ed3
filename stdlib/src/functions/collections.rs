//! Questions about vectors, tables and the other sequences.

use torus_vm::{Context, Entries, Fault, IntVec, Meter, Table, Value};

use super::types::*;

declare! {
    "Looking into collections"

    /// The number of characters, bytes or entries. Of a table, only the array part counts.
    lengthOf(required sequence: SEQUENCE) -> INT = length_of;
    /// The number of entries in the array part and the keyed part together.
    totalItemsIn(required collection: COLLECTION) -> INT = total_items_in;
    /// The last index: one less than `lengthOf`.
    endOf(required sequence: SEQUENCE) -> INT = end_of;
    /// The keys of the keyed part, in the order that they were added.
    keysOf(required table: COLLECTION) -> COLLECTION = keys_of;
    /// The values of the keyed part, in the order of their keys.
    valuesOf(required table: COLLECTION) -> COLLECTION = values_of;
    /// Whether the key is in the keyed part, or is an index inside the array part.
    hasKey(required collection: COLLECTION, required key: KEY) -> BOOL = has_key;
}

fn length_of(_: &mut Context, sequence: &Value) -> Result<i64, Fault> {
    Ok(sequence.length().unwrap_or_default() as i64)
}

fn total_items_in(context: &mut Context, collection: &Value) -> Result<i64, Fault> {
    Ok(length_of(context, collection)? + collection.as_table().map_or(0, Table::pair_count) as i64)
}

fn end_of(context: &mut Context, sequence: &Value) -> Result<i64, Fault> {
    Ok(length_of(context, sequence)? - 1)
}

fn keys_of(context: &mut Context, table: &Value) -> Result<Value, Fault> {
    table.as_table().map_or_else(|| Ok(IntVec::default().into()), |table| table.keys(context.meter()))
}

fn values_of(context: &mut Context, table: &Value) -> Result<Value, Fault> {
    table.as_table().map_or_else(|| Ok(IntVec::default().into()), |table| table.values(context.meter()))
}

fn has_key(_: &mut Context, collection: &Value, key: &Value) -> Result<bool, Fault> {
    Ok(match collection.as_table() {
        Some(table) => table.get(key).is_some(),
        None => key.as_int().is_some_and(|index| (0..entries(collection).len() as i64).contains(&index)),
    })
}

/// The entries of a vector or of a table's array part. Any other value has none.
pub(super) fn entries(collection: &Value) -> Entries<'_> {
    collection.entries().unwrap_or(Entries::Values(&[]))
}

/// The keyed part of a table. Any other value has none.
pub(super) fn pairs(collection: &Value) -> impl Iterator<Item = (&Value, &Value)> {
    collection.as_table().into_iter().flat_map(Table::pairs)
}

/// Working room for `capacity` items, if the limits allow that many.
pub(super) fn scratch<T>(meter: &mut Meter, capacity: usize) -> Result<Vec<T>, Fault> {
    meter.allocate(capacity.saturating_mul(size_of::<T>()))?;
    Ok(Vec::with_capacity(capacity))
}
