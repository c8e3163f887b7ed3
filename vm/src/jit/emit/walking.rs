//! `for ... in`.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::Emitter;
use super::knowledge::Effect;
use super::layout::{LEN, PAIR_BYTES, PAIR_ITEMS, POSITION, VALUE_BYTES};
use super::registers::{Ownership, Words};
use crate::bytecode::Reg;
use crate::jit::fact::TagSet;
use crate::jit::runtime;

impl Emitter<'_, '_, '_> {
    pub(super) fn next_entry(&mut self, dst: Reg, collection: Reg, position: Reg, cost: u16) {
        let (holder, at) = (self.words(collection), self.int(position));
        let (slow, end, (found, [head, tail, after])) = (self.cold_block(), self.b.create_block(), self.meeting());
        let (next, keyed) = (self.b.ins().iadd_imm_s(at, 1), self.b.create_block());
        let give = |this: &mut Self, entry: Words| this.goto(found, &[entry.head, entry.tail, next]);
        self.for_arrays(collection, holder.tags & TagSet::TABLE, at, keyed, give);
        self.for_arrays(collection, holder.tags & TagSet::ARRAY.without(TagSet::TABLE), at, end, give);
        if holder.tags.within(TagSet::STR) {
            self.for_arrays(collection, holder.tags, at, slow, give);
        }
        self.goto(slow, &[]);
        self.fill(keyed, |this| this.next_pair(holder.tail, at, found, end));
        self.fill(slow, |this| {
            let entry = this.ask(Effect::None, runtime::next_entry as *const (), &[holder.head, holder.tail, at]);
            let next = this.read_machine(POSITION);
            this.require(next, end);
            this.goto(found, &[entry.head, entry.tail, next]);
        });

        self.open(found);
        let mut entry = Words { head, tail, tags: self.step.gives };
        if let Some(bet) = self.step.bet {
            let (holds, lost) = (self.has_tag(entry, bet), self.cold_block());
            let is_lost = self.is(holds, IntCC::Equal, 0);
            self.divert(is_lost, lost, Self::exit_before);
            entry.tags = bet;
        }
        let after = self.plain(crate::value::Tag::Int, after);
        self.define(position, after);
        self.set(dst, entry, Ownership::Borrowed);
        self.loop_back(cost);
        self.open(end);
    }

    /// Ends the block by giving `found` the first pair's value from `at` on, and the position after it.
    fn next_pair(&mut self, table: Value, at: Value, found: Block, end: Block) {
        let (pairs, length) = (self.pairs(table, end), self.read(table, LEN));
        self.count_from(at, |this, at| {
            let position = this.b.ins().isub(at, length);
            let pair = this.inside(pairs, position, PAIR_BYTES, end);
            let key = this.read_words(pair, PAIR_ITEMS);
            let (is_there, block) = (this.has_tag(key, TagSet::ANY.without(TagSet::NULL)), this.b.create_block());
            this.divert(is_there, block, |this| {
                let value = this.read_words(pair, PAIR_ITEMS + VALUE_BYTES as i32);
                let next = this.b.ins().iadd_imm_s(at, 1);
                this.goto(found, &[value.head, value.tail, next]);
            });
        });
    }

    pub(super) fn entry_key(&mut self, dst: Reg, collection: Reg, position: Reg) {
        let (holder, after) = (self.words(collection), self.int(position));
        let at = self.b.ins().iadd_imm_s(after, -1);
        if !holder.tags.overlaps(TagSet::TABLE) {
            return self.set_int(dst, at);
        }
        let (counted, (done, [head, tail])) = (self.b.create_block(), self.meeting());
        let is_table = self.has_tag(holder, TagSet::TABLE);
        self.require(is_table, counted);
        let (pairs, length) = (self.pairs(holder.tail, counted), self.read(holder.tail, LEN));
        let position = self.b.ins().isub(at, length);
        let pair = self.inside(pairs, position, PAIR_BYTES, counted);
        let key = self.read_words(pair, PAIR_ITEMS);
        self.goto(done, &[key.head, key.tail]);
        self.open(counted);
        let index = self.plain(crate::value::Tag::Int, at);
        self.goto(done, &[index.head, index.tail]);
        self.open(done);
        self.deliver(dst, Words { head, tail, tags: TagSet::ANY }, Ownership::Borrowed);
    }
}
