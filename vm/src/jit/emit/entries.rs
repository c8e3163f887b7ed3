//! Finding and reading entries.

use std::cell::Cell;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::Emitter;
use super::layout::{EXTRA, LEN, PAIR_ITEMS, POSITION, REFERENCES, TABLE_ITEMS, TRUSTED, VALUE_BYTES, VECTOR_ITEMS};
use super::registers::{Ownership, Words};
use crate::bytecode::{List, Reg};
use crate::jit::fact::TagSet;
use crate::jit::runtime;
use crate::limits::BYTES_PER_STEP;
use crate::value::{Tag, keyed};

/// What a table takes as a key.
pub(super) const NAMED_KEY: TagSet = TagSet::of(&[Tag::ShortStr, Tag::LongStr, Tag::Object]);

impl Emitter<'_, '_, '_> {
    pub(super) fn collect(&mut self, dst: Reg, entries: List) {
        if self.step.gives != TagSet::VEC_INT || entries.len as usize * size_of::<i64>() >= BYTES_PER_STEP {
            return self.always_general();
        }
        let len = self.number(entries.len);
        let vector = self.call_rust(runtime::short_ints as *const (), &[len]);
        for (offset, entry) in (VECTOR_ITEMS..).step_by(size_of::<i64>()).zip(self.unit.operands(self.node(), entries))
        {
            let int = self.int(entry.reg);
            self.write(vector, offset, int);
        }
        let words = self.plain(Tag::VecInt, vector);
        self.set(dst, words, Ownership::Owned);
    }

    pub(super) fn index_ints(&mut self, dst: Reg, base: Reg, index: Reg) {
        let (vector, position) = (self.words(base).tail, self.int(index));
        let length = self.read(vector, LEN);
        let is_inside = self.b.ins().icmp(IntCC::UnsignedLessThan, position, length);
        self.or_fail_generally(is_inside);
        let address = self.item(vector, position, 8);
        let entry = self.read(address, VECTOR_ITEMS);
        self.set_int(dst, entry);
    }

    pub(super) fn index(&mut self, dst: Reg, base: Reg, key: Reg) {
        let (holder, key_words) = (self.words(base), self.words(key));
        if (holder.tags, key_words.tags) == (TagSet::VEC_INT, TagSet::INT) {
            return self.index_ints(dst, base, key);
        }
        let (slow, (done, [head, tail])) = (self.cold_block(), self.meeting());
        let is_int = key_words.tags == TagSet::INT;
        if holder.tags.overlaps(TagSet::TABLE) && (is_int || key_words.tags.within(NAMED_KEY)) {
            self.case([(base, TagSet::TABLE)], |this| {
                let is_expected = this.step.bet.is_none_or(|bet| bet.overlaps(TagSet::NULL));
                let missing = if is_expected { this.b.create_block() } else { this.cold_block() };
                let address = this.locate(holder.tail, key, missing, None);
                let entry = this.read_words(address, 0);
                this.goto(done, &[entry.head, entry.tail]);
                this.b.switch_to_block(missing);
                let null = this.number(0);
                this.goto(done, &[null, null]);
            });
        }
        if is_int {
            self.for_arrays(base, holder.tags.without(TagSet::TABLE), key_words.tail, slow, |this, entry| {
                this.goto(done, &[entry.head, entry.tail])
            });
        }
        self.goto(slow, &[]);
        self.b.switch_to_block(slow);
        let entry = self.ask(runtime::index as *const (), &[holder.head, holder.tail, key_words.head, key_words.tail]);
        self.goto(done, &[entry.head, entry.tail]);
        self.b.switch_to_block(done);
        self.deliver(dst, Words { head, tail, tags: TagSet::ANY }, Ownership::Borrowed);
    }

    pub(super) fn next_entry(&mut self, dst: Reg, collection: Reg, position: Reg, cost: u16) {
        let (holder, at) = (self.words(collection), self.int(position));
        let (slow, end, (found, [head, tail, after])) = (self.b.create_block(), self.b.create_block(), self.meeting());
        let next = self.b.ins().iadd_imm_s(at, 1);
        // A vector has nothing after its entries.
        let is_vector = holder.tags.within(TagSet::ARRAY.without(TagSet::TABLE));
        self.for_arrays(collection, holder.tags, at, if is_vector { end } else { slow }, |this, entry| {
            this.goto(found, &[entry.head, entry.tail, next])
        });
        self.goto(slow, &[]);
        self.b.switch_to_block(slow);
        let entry = self.ask(runtime::next_entry as *const (), &[holder.head, holder.tail, at]);
        let next = self.read_machine(POSITION);
        self.require(next, end);
        self.goto(found, &[entry.head, entry.tail, next]);

        self.b.switch_to_block(found);
        let mut entry = Words { head, tail, tags: self.step.gives };
        if let Some(bet) = self.step.bet {
            let (holds, lost) = (self.has_tag(entry, bet), self.cold_block());
            let is_lost = self.is(holds, IntCC::Equal, 0);
            self.divert(is_lost, lost, Self::exit_before);
            entry.tags = bet;
        }
        let after = self.plain(Tag::Int, after);
        self.define(position, after);
        self.set(dst, entry, Ownership::Borrowed);
        self.loop_back(cost);
        self.b.switch_to_block(end);
    }

    /// Emits a case for each kind of sequence among `tags`, which reads the entry at `position`
    /// or goes to `outside`. `finish` must end its block.
    fn for_arrays(
        &mut self,
        base: Reg,
        tags: TagSet,
        position: Value,
        outside: Block,
        finish: impl Fn(&mut Self, Words),
    ) {
        // Where nothing is known, only the likeliest are worth their code.
        let likely = if tags.iter().count() > 4 {
            TagSet::VEC_INT | TagSet::VEC_STR | TagSet::TABLE
        } else {
            TagSet::ARRAY | TagSet::STR
        };
        for tag in (tags & likely).iter() {
            self.case([(base, TagSet::of(&[tag]))], |this| {
                let holder = this.words(base);
                let entry = this.entry_at(tag, holder, position, outside);
                finish(this, entry);
            });
        }
    }

    fn entry_at(&mut self, tag: Tag, holder: Words, position: Value, outside: Block) -> Words {
        let int = match tag {
            Tag::ShortStr => self.short_character(holder, position, outside),
            Tag::LongStr => self.long_character(holder.tail, position, outside),
            Tag::Bytes => {
                let address = self.inside(holder.tail, position, 1, outside);
                self.b.ins().uload8(I64, TRUSTED, address, VECTOR_ITEMS)
            }
            Tag::VecInt => {
                let address = self.inside(holder.tail, position, 8, outside);
                self.read(address, VECTOR_ITEMS)
            }
            _ => {
                let address = self.inside(holder.tail, position, VALUE_BYTES, outside);
                return self.read_words(address, if tag == Tag::Table { TABLE_ITEMS } else { VECTOR_ITEMS });
            }
        };
        self.plain(Tag::Int, int)
    }

    /// As [`Self::item`], with a check of the bounds.
    pub(super) fn inside(&mut self, buffer: Value, position: Value, item_bytes: i64, outside: Block) -> Value {
        let length = self.read(buffer, LEN);
        self.require_below(position, length, outside);
        self.item(buffer, position, item_bytes)
    }

    pub(super) fn require_below(&mut self, position: Value, length: Value, otherwise: Block) {
        let is_inside = self.b.ins().icmp(IntCC::UnsignedLessThan, position, length);
        self.require(is_inside, otherwise);
    }

    pub(super) fn require_unshared(&mut self, buffer: Value, otherwise: Block) {
        let references = self.read(buffer, REFERENCES);
        let is_unshared = self.is(references, IntCC::Equal, 1);
        self.require(is_unshared, otherwise);
    }

    /// The address of a table's entry, for a key that is known to be an int or else a [`NAMED_KEY`].
    /// For writing, `shared` is where to go if the keyed part is not the table's own.
    pub(super) fn locate(&mut self, table: Value, key: Reg, missing: Block, shared: Option<Block>) -> Value {
        let (words, (done, [address])) = (self.words(key), self.meeting());
        let is_int = words.tags == TagSet::INT;
        if is_int {
            let keyed = self.b.create_block();
            let item = self.inside(table, words.tail, VALUE_BYTES, keyed);
            let item = self.b.ins().iadd_imm_s(item, i64::from(TABLE_ITEMS));
            self.goto(done, &[item]);
            self.b.switch_to_block(keyed);
        }
        let pairs = self.read(table, EXTRA);
        self.require(pairs, missing);
        shared.into_iter().for_each(|shared| self.require_unshared(pairs, shared));
        let last_found = self.shared.keep(Cell::new(0usize));
        let (last_found, search) = (self.number(last_found), self.b.create_block());
        // An int is first looked for where consecutive keys would put it; a constant, where it last was.
        if is_int || self.facts[key].constant.is_some() {
            let guess = if is_int {
                let first = self.read(pairs, EXTRA);
                self.b.ins().isub(words.tail, first)
            } else {
                self.b.set_cold_block(search);
                self.read(last_found, 0)
            };
            let pair = self.inside(pairs, guess, 2 * VALUE_BYTES, search);
            let found = self.read_words(pair, PAIR_ITEMS);
            let is_there = self.same_words(found, words);
            self.require(is_there, search);
            let value = self.b.ins().iadd_imm_s(pair, i64::from(PAIR_ITEMS) + VALUE_BYTES);
            self.goto(done, &[value]);
        } else {
            self.goto(search, &[]);
        }
        self.b.switch_to_block(search);
        if self.facts[key].constant.is_none() && !words.tags.overlaps(TagSet::LONG_STR) {
            self.probe(pairs, words, missing, done);
        }
        let value = self.call_rust(runtime::find_key as *const (), &[pairs, words.head, words.tail, last_found]);
        self.require(value, missing);
        self.goto(done, &[value]);
        self.b.switch_to_block(done);
        address
    }

    /// Looks a key up in the hash index, as [`keyed::Keyed::find`] does, and goes on if there is no index.
    /// The key must be one that its words alone identify.
    fn probe(&mut self, pairs: Value, key: Words, missing: Block, found: Block) {
        let (index, unindexed, (next, [hash])) =
            (self.read(pairs, EXTRA + keyed::INDEX_OFFSET), self.b.create_block(), self.meeting());
        self.require(index, unindexed);
        let (mut mixed, spread) = (self.read(index, EXTRA), self.number(keyed::SPREAD as i64));
        for word in [key.head, key.tail] {
            let factor = self.b.ins().bxor(mixed, word);
            let (high, low) = (self.b.ins().umulhi(factor, spread), self.b.ins().imul(factor, spread));
            mixed = self.b.ins().bxor(high, low);
        }
        let buckets = self.read(index, LEN);
        let mask = self.b.ins().iadd_imm_s(buckets, -1);
        self.goto(next, &[mixed]);
        self.b.switch_to_block(next);
        let bucket = self.b.ins().band(hash, mask);
        let bucket = self.item(index, bucket, size_of::<u32>() as i64);
        let position = self.b.ins().uload32(TRUSTED, bucket, keyed::Index::ITEMS_OFFSET as i32);
        // A vacant bucket holds a position past any pair.
        let pair = self.inside(pairs, position, 2 * VALUE_BYTES, missing);
        let candidate = self.read_words(pair, PAIR_ITEMS);
        let (is_there, hit) = (self.same_words(candidate, key), self.b.create_block());
        self.divert(is_there, hit, |this| {
            let value = this.b.ins().iadd_imm_s(pair, i64::from(PAIR_ITEMS) + VALUE_BYTES);
            this.goto(found, &[value]);
        });
        let hash = self.b.ins().iadd_imm_s(hash, 1);
        self.goto(next, &[hash]);
        self.b.switch_to_block(unindexed);
    }
}
