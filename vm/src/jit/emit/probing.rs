//! Searching the keyed part of a table, as [`keyed::Keyed::find`] does.

use std::cell::Cell;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::Emitter;
use super::knowledge::Effect;
use super::layout::{EXTRA, LEN, PAIR_BYTES, PAIR_ITEMS, TRUSTED, VALUE_BYTES};
use super::registers::Words;
use super::tables::Search;
use crate::jit::fact::TagSet;
use crate::jit::runtime;
use crate::value::hint::Whereabouts;
use crate::value::marks::{HIGH_BITS, Marks, ONES};
use crate::value::{keyed, string};

impl Emitter<'_, '_, '_> {
    /// Ends the block by looking in the keyed part, and giving `found` the address of the value.
    pub(super) fn among(&mut self, pairs: Value, search: Search, found: Block) {
        let (words, constant) = (self.words(search.key), self.facts[search.key].constant);
        // A long constant is first looked for where it last was.
        let step = match search.hint {
            _ if constant.is_some() && words.tags == TagSet::LONG_STR => 0,
            Whereabouts::InOrder => 1,
            _ => return self.probe(pairs, search, found),
        };
        let next = self.shared.keep(Cell::new(0usize));
        let (next, elsewhere, (located, [address])) = (self.number(next), self.cold_block(), self.meeting());
        let (guess, (guessed, [value])) = (self.read(next, 0), self.meeting());
        let pair = self.inside(pairs, guess, PAIR_BYTES, elsewhere);
        self.take_if_same(pair, words, guessed);
        self.goto(elsewhere, &[]);
        let remember = |this: &mut Self, position, value| {
            let position = this.b.ins().iadd_imm_s(position, step);
            this.write(next, 0, position);
            this.goto(found, &[value]);
        };
        self.fill(guessed, |this| remember(this, guess, value));
        self.fill(elsewhere, |this| this.probe(pairs, search, located));
        self.fill(located, |this| {
            let offset = this.b.ins().isub(address, pairs);
            let offset = this.b.ins().iadd_imm_s(offset, -i64::from(PAIR_ITEMS));
            let position = this.b.ins().ushr_imm_s(offset, i64::from(PAIR_BYTES.ilog2()));
            remember(this, position, address);
        });
    }

    /// As [`Self::among`], with no guess.
    fn probe(&mut self, pairs: Value, Search { key, missing, .. }: Search, found: Block) {
        let (words, constant) = (self.words(key), self.facts[key].constant);
        let (long, unindexed) = (self.b.create_block(), self.b.create_block());
        let is_plain = self.has_tag(words, TagSet::ANY.without(TagSet::LONG_STR));
        self.require(is_plain, long);
        let index = self.read(pairs, EXTRA + keyed::INDEX_OFFSET);
        self.require(index, unindexed);
        self.by_index(pairs, index, words, missing, found);
        self.fill(unindexed, |this| {
            // An int is first looked for where consecutive keys would put it.
            if words.tags == TagSet::INT {
                let (first, elsewhere) = (this.read(pairs, EXTRA), this.b.create_block());
                let position = this.b.ins().isub(words.tail, first);
                let pair = this.inside(pairs, position, PAIR_BYTES, elsewhere);
                this.take_if_same(pair, words, found);
                this.goto(elsewhere, &[]);
                this.open(elsewhere);
            }
            let mark = match constant {
                Some(constant) => this.number(Marks::repeated(this.analysis.constants[constant].words) as i64),
                None => this.repeated_mark(words),
            };
            this.by_marks(pairs, mark, words, missing, found);
        });
        self.fill(long, |this| {
            let value = this.call_rust(Effect::None, runtime::find_key as *const (), &[pairs, words.head, words.tail]);
            this.require(value, missing);
            this.goto(found, &[value]);
        });
    }

    fn by_index(&mut self, pairs: Value, index: Value, key: Words, missing: Block, found: Block) {
        let (mut mixed, spread) = (self.read(index, EXTRA), self.number(keyed::SPREAD as i64));
        for word in [key.head, key.tail] {
            let factor = self.b.ins().bxor(mixed, word);
            let (high, low) = (self.b.ins().umulhi(factor, spread), self.b.ins().imul(factor, spread));
            mixed = self.b.ins().bxor(high, low);
        }
        let buckets = self.read(index, LEN);
        let mask = self.b.ins().iadd_imm_s(buckets, -1);
        self.count_from(mixed, |this, hash| {
            let bucket = this.b.ins().band(hash, mask);
            let bucket = this.item(index, bucket, size_of::<u32>() as i64);
            let position = this.b.ins().uload32(TRUSTED, bucket, keyed::Index::ITEMS_OFFSET as i32);
            // A vacant bucket holds a position past any pair.
            let pair = this.inside(pairs, position, PAIR_BYTES, missing);
            this.take_if_same(pair, key, found);
        });
    }

    /// As [`Marks::repeated`].
    fn repeated_mark(&mut self, key: Words) -> Value {
        let sum = self.b.ins().iadd(key.head, key.tail);
        let spread = self.b.ins().imul_imm_s(sum, keyed::SPREAD as i64);
        let byte = self.b.ins().ushr_imm_s(spread, 56);
        let mark = self.b.ins().bor_imm_s(byte, 0x80);
        self.b.ins().imul_imm_s(mark, ONES as i64)
    }

    /// Tries each of [`Marks::candidates`].
    fn by_marks(&mut self, pairs: Value, mark: Value, key: Words, missing: Block, found: Block) {
        let marks = self.read(pairs, EXTRA + keyed::MARKS_OFFSET);
        let differences = self.b.ins().bxor(marks, mark);
        let borrowed = self.b.ins().iadd_imm_s(differences, (ONES as i64).wrapping_neg());
        let unset = self.b.ins().bnot(differences);
        let zeros = self.b.ins().band(borrowed, unset);
        let zeros = self.b.ins().band_imm_s(zeros, HIGH_BITS as i64);
        self.repeat_from(zeros, |this, zeros| {
            this.require(zeros, missing);
            // The lowest bit is the last of the candidate's eight.
            let bit = this.b.ins().ctz(zeros);
            let pair = this.item(pairs, bit, PAIR_BYTES / 8);
            let pair = this.b.ins().iadd_imm_s(pair, -7 * PAIR_BYTES / 8);
            this.take_if_same(pair, key, found);
            let below = this.b.ins().iadd_imm_s(zeros, -1);
            this.b.ins().band(zeros, below)
        });
    }

    fn take_if_same(&mut self, pair: Value, key: Words, found: Block) {
        let (candidate, other) = (self.read_words(pair, PAIR_ITEMS), self.b.create_block());
        let telling = match self.immediate(key.head) {
            Some(head) if key.tags == TagSet::SHORT_STR => string::telling_words([head as u64, 0]),
            _ => 2,
        };
        for (found, wanted) in [(candidate.head, key.head), (candidate.tail, key.tail)].into_iter().take(telling) {
            let is_same = self.b.ins().icmp(IntCC::Equal, found, wanted);
            self.require(is_same, other);
        }
        let value = self.b.ins().iadd_imm_s(pair, i64::from(PAIR_ITEMS) + VALUE_BYTES);
        self.goto(found, &[value]);
        self.open(other);
    }
}
