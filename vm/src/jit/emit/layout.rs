//! Where things are in memory, and reading and writing them there.

use std::mem::offset_of;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};

use super::Emitter;
use super::registers::Words;
use crate::jit::fact::TagSet;
use crate::machine::Machine;
pub(super) use crate::value::buffer::{
    CAPACITY_OFFSET as CAPACITY, EXTRA_OFFSET as EXTRA, LEN_OFFSET as LEN, REFERENCES_OFFSET as REFERENCES,
};
use crate::value::{keyed, string, table};

pub(super) const INT_BYTES: i64 = size_of::<i64>() as i64;
pub(super) const VALUE_BYTES: i64 = size_of::<crate::Value>() as i64;
pub(super) const PAIR_BYTES: i64 = size_of::<keyed::Pair>() as i64;
pub(super) const TAIL: i32 = 8;

/// Where the items start in each kind of buffer.
pub(super) const VECTOR_ITEMS: i32 = EXTRA;
pub(super) const TEXT_ITEMS: i32 = string::Long::ITEMS_OFFSET as i32;
pub(super) const TABLE_ITEMS: i32 = table::Parts::ITEMS_OFFSET as i32;
pub(super) const PAIR_ITEMS: i32 = keyed::Pairs::ITEMS_OFFSET as i32;

/// A table's bound on its depth.
pub(super) const DEPTH: i32 = EXTRA + table::DEPTH_OFFSET;

/// A long string's hash, or zero.
pub(super) const TEXT_HASH: i32 = EXTRA + string::HASH_OFFSET;

/// Fields of the machine.
pub(super) const FUEL: usize = offset_of!(Machine, meter.fuel);
pub(super) const FAULT: usize = offset_of!(Machine, fault);
pub(super) const RESULT: usize = offset_of!(Machine, result);
pub(super) const POSITION: usize = offset_of!(Machine, entry_position);
pub(super) const RARE_CALL: usize = offset_of!(Machine, rare_call);
pub(super) const AMBIENT: usize = offset_of!(Machine, ambient);
pub(super) const RANDOM: usize = offset_of!(Machine, random);

pub(super) const TRUSTED: MemFlagsData = MemFlagsData::trusted();
pub(super) const UNALIGNED: MemFlagsData = MemFlagsData::new().with_notrap();

impl Emitter<'_, '_, '_> {
    pub(super) fn read(&mut self, address: Value, offset: i32) -> Value {
        self.b.ins().load(I64, TRUSTED, address, offset)
    }

    pub(super) fn write(&mut self, address: Value, offset: i32, word: Value) {
        let word = self.uncast(word);
        self.b.ins().store(TRUSTED, word, address, offset);
    }

    pub(super) fn read_words(&mut self, address: Value, offset: i32) -> Words {
        Words { head: self.read(address, offset), tail: self.read(address, offset + TAIL), tags: TagSet::ANY }
    }

    pub(super) fn write_words(&mut self, address: Value, offset: i32, words: Words) {
        self.write(address, offset, words.head);
        self.write(address, offset + TAIL, words.tail);
    }

    pub(super) fn machine(&mut self) -> Value {
        self.number(self.shared.linkage.machine)
    }

    pub(super) fn read_machine(&mut self, field: usize) -> Value {
        let machine = self.machine();
        self.read(machine, field as i32)
    }

    pub(super) fn write_machine(&mut self, field: usize, word: Value) {
        let machine = self.machine();
        self.write(machine, field as i32, word);
    }

    /// How many items a buffer has.
    pub(super) fn item_count(&mut self, buffer: Value) -> Value {
        match self.immediate(buffer).and_then(|address| self.analysis.constants.length_of_buffer(address as u64)) {
            Some(count) => self.number(count),
            None => self.read(buffer, LEN),
        }
    }

    /// The address of an item, less the offset at which its buffer's items start. Sizes are powers of two.
    pub(super) fn item(&mut self, buffer: Value, position: Value, item_bytes: i64) -> Value {
        if let Some(position) = self.immediate(position) {
            return self.b.ins().iadd_imm_s(buffer, position.wrapping_mul(item_bytes));
        }
        // An address can scale by eight at most, and doubling needs no copy first.
        let (position, scale) = match item_bytes {
            VALUE_BYTES => (self.b.ins().iadd(position, position), VALUE_BYTES / 2),
            _ => (position, item_bytes),
        };
        let offset = self.b.ins().ishl_imm_s(position, i64::from(scale.ilog2()));
        self.b.ins().iadd(buffer, offset)
    }

    /// The address of a slot, counted from the unit's frame.
    pub(super) fn slot_address(&mut self, slot: usize) -> Value {
        self.b.ins().iadd_imm_s(self.frame, slot as i64 * VALUE_BYTES)
    }
}

pub(super) fn slot_offset(slot: usize) -> i32 {
    slot as i32 * VALUE_BYTES as i32
}
