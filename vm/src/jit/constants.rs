//! What the worker may know of a program's constants.
//!
//! Their buffers belong to the machine's thread, so they are described once, there. The description stays true:
//! the image keeps a reference to each, and a buffer that is shared is never changed.

use std::ops::Index;

use foldhash::HashMap;

use super::fact::{Fact, TagSet};
use crate::Value;
use crate::bytecode::ConstantId;

/// A longer collection is not looked through.
const MOST_ENTRIES: usize = 256;

pub(super) struct Constants {
    all: Vec<Constant>,
    /// Of the vectors, and of the tables' array parts, by the addresses of their buffers.
    lengths: HashMap<u64, usize>,
}

pub(super) struct Constant {
    pub(super) words: [u64; 2],
    /// What `lengthOf` gives.
    pub(super) length: Option<usize>,
    /// What holds of all the entries of a vector, or of all the values in a table.
    pub(super) entries: Option<Fact>,
}

impl Constants {
    pub(super) fn describe(constants: &[Value]) -> Self {
        let lengths = constants.iter().filter_map(|constant| Some((constant.bits(), constant.array_length()?)));
        Self { all: constants.iter().map(Constant::describe).collect(), lengths: lengths.collect() }
    }

    pub(super) fn length_of_buffer(&self, address: u64) -> Option<usize> {
        self.lengths.get(&address).copied()
    }
}

impl Index<ConstantId> for Constants {
    type Output = Constant;

    fn index(&self, id: ConstantId) -> &Constant {
        &self.all[id.index()]
    }
}

impl Constant {
    fn describe(constant: &Value) -> Self {
        Self { words: constant.words(), length: constant.length(), entries: fact_of_entries(constant) }
    }

    pub(super) fn tags(&self) -> TagSet {
        TagSet::of_head(self.words[0])
    }
}

fn fact_of_entries(collection: &Value) -> Option<Fact> {
    let (listed, table) = (collection.entries()?, collection.as_table());
    if listed.len() + table.map_or(0, |table| table.pair_count()) > MOST_ENTRIES {
        return None;
    }
    let keyed = table.into_iter().flat_map(|table| table.pairs()).map(|(_, value)| Fact::of_value(value));
    listed.iter().map(|entry| Fact::of_value(&entry)).chain(keyed).reduce(Fact::join)
}
