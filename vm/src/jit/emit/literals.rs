//! Making vectors and tables from their entries.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Emitter;
use super::knowledge::Effect;
use super::layout::{DEPTH, EXTRA, PAIR_BYTES, PAIR_ITEMS, VALUE_BYTES, VECTOR_ITEMS};
use super::registers::{Ownership, Words};
use super::stops::Often;
use crate::bytecode::{Class, List, Mode, Reg};
use crate::jit::fact::TagSet;
use crate::jit::runtime;
use crate::limits::BYTES_PER_STEP;
use crate::value::Tag;
use crate::value::marks::Marks;
use crate::{MAX_VALUE_DEPTH, Str};

impl Emitter<'_, '_, '_> {
    pub(super) fn collect(&mut self, dst: Reg, entries: List) {
        if entries.len as usize * size_of::<i64>() >= BYTES_PER_STEP || !self.unit.moves_cleanly(entries) {
            return self.always_general();
        } else if self.step.gives == TagSet::VEC_STR && entries.len as usize * size_of::<Str>() < BYTES_PER_STEP {
            return self.short_strings(dst, entries);
        } else if self.step.gives != TagSet::VEC_INT {
            return self.collect_values(dst, entries);
        }
        let ints: Vec<_> = self.unit.operands(entries).map(|entry| self.int(entry.reg)).collect();
        let words = self.short_ints(&ints);
        self.set(dst, words, Ownership::Owned);
    }

    /// A new vector that is too short to be charged for.
    pub(super) fn short_ints(&mut self, ints: &[Value]) -> Words {
        let len = self.number(ints.len());
        let vector = self.call_rust(Effect::None, runtime::short_vector::<i64> as *const (), &[len]);
        (VECTOR_ITEMS..).step_by(size_of::<i64>()).zip(ints).for_each(|(offset, int)| self.write(vector, offset, *int));
        self.plain(Tag::VecInt, vector)
    }

    fn short_strings(&mut self, dst: Reg, entries: List) {
        let len = self.number(entries.len);
        let vector = self.call_rust(Effect::None, runtime::short_vector::<Str> as *const (), &[len]);
        for (offset, entry) in (VECTOR_ITEMS..).step_by(VALUE_BYTES as usize).zip(self.unit.operands(entries)) {
            let words = self.argument(entry, Class::Value);
            self.write_words(vector, offset, words);
        }
        let words = self.plain(Tag::VecStr, vector);
        self.set(dst, words, Ownership::Owned);
    }

    fn collect_values(&mut self, dst: Reg, entries: List) {
        let arguments = self.stacked(self.unit.operands(entries).map(|entry| entry.reg));
        let collection = self.ask_metered(Effect::Shares, runtime::collect as *const (), &arguments);
        for entry in self.unit.operands(entries).filter(|entry| entry.mode == Mode::Move) {
            let words = self.take(entry.reg);
            self.release(words);
        }
        self.deliver(dst, collection, Ownership::Owned);
    }

    pub(super) fn new_table(&mut self, dst: Reg, pairs: u16, list: List) {
        let operands: Vec<_> = self.unit.operands(list).collect();
        let Some(marks) = self.record_marks(list).filter(|_| operands.len() == 2 * usize::from(pairs)) else {
            return self.always_general();
        };
        self.usually(Often::Rarely, |this, slow| {
            let mut depth = this.number(0);
            for value in operands.iter().skip(1).step_by(2) {
                // Null makes no pair.
                let words = this.words(value.reg);
                let is_there = this.has_tag(words, TagSet::ANY.without(TagSet::NULL));
                this.require(is_there, slow);
                let (is_table, flat, (done, [deepest])) =
                    (this.has_tag(words, TagSet::TABLE), this.b.create_block(), this.meeting());
                this.require(is_table, flat);
                let inner = this.read(words.tail, DEPTH);
                let has_room = this.is(inner, IntCC::UnsignedLessThan, MAX_VALUE_DEPTH as i64);
                this.require(has_room, slow);
                let deeper = this.b.ins().umax(depth, inner);
                this.goto(done, &[deeper]);
                this.fill(flat, |this| this.goto(done, &[depth]));
                this.open(done);
                depth = deepest;
            }
            let arguments = [this.number(pairs), this.number(marks.0 as i64), depth];
            let table = this.ask_metered(Effect::None, runtime::record as *const (), &arguments).tail;
            let keyed = (pairs > 0).then(|| this.read(table, EXTRA));
            const { assert!(PAIR_BYTES == 2 * VALUE_BYTES) };
            for (offset, operand) in (PAIR_ITEMS..).step_by(VALUE_BYTES as usize).zip(&operands) {
                let words = this.argument(*operand, Class::Value);
                keyed.into_iter().for_each(|keyed| this.write_words(keyed, offset, words));
            }
            let words = this.plain(Tag::Table, table);
            this.set(dst, words, Ownership::Owned);
        });
    }

    /// The marks of keys and values, if they make a few pairs with names that are known to differ.
    fn record_marks(&self, list: List) -> Option<Marks> {
        let names = self.analysis.names(&self.facts, self.unit.operands(list).step_by(2))?;
        let is_record = names.len() <= Marks::MOST && self.unit.moves_cleanly(list);
        is_record.then(|| (0..).zip(names).fold(Marks::NONE, |marks, (position, name)| marks.with(position, name)))
    }
}
