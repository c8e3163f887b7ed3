//! Questions about vectors, tables and the other sequences.

use super::types::*;

declare! {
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
}
