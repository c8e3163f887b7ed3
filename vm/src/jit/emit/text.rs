//! Strings.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::Emitter;
use super::knowledge::{Effect, Known};
use super::layout::{
    CAPACITY, EXTRA, LEN, POSITION, RESULT, TAIL, TEXT_HASH, TEXT_ITEMS, TRUSTED, UNALIGNED, VALUE_BYTES,
};
use super::registers::Words;
use crate::bytecode::{Opcode, Reg};
use crate::jit::fact::TagSet;
use crate::jit::runtime;
use crate::value::string::{CASE_BITS, NON_ASCII_BITS, SHORT_BYTES, telling_words};

/// Where a short string's text starts in its words.
pub(super) const TEXT_START: i64 = 2;

impl Emitter<'_, '_, '_> {
    /// `==` on two strings.
    pub(super) fn caseless(&mut self, left: Reg, right: Reg) -> Value {
        if let Some((other, constant)) = self.against_word([left, right]) {
            return self.spells(other, constant);
        }
        let (slow, (done, [equal])) = (self.cold_block(), self.meeting());
        let [a, b] = [left, right].map(|reg| self.words(reg));
        [a, b].into_iter().for_each(|words| self.require_short_ascii(words, slow));
        let (heads, tails) = (self.b.ins().bxor(a.head, b.head), self.b.ins().bxor(a.tail, b.tail));
        let differences = self.b.ins().bor(heads, tails);
        let (same, cased) = (self.is(differences, IntCC::Equal, 0), self.b.create_block());
        // Only a difference that is all in the bits of case needs a closer look.
        let (beyond, same) = (self.b.ins().band_imm_s(differences, !CASE_BITS as i64), self.b.ins().uextend(I64, same));
        let is_plain = self.b.ins().bor(beyond, same);
        self.require(is_plain, cased);
        self.goto(done, &[same]);
        self.fill(cased, |this| {
            let [a, b] =
                [a, b].map(|words| Words { head: this.lower(words.head), tail: this.lower(words.tail), ..words });
            let same = this.same_words(a, b);
            let same = this.b.ins().uextend(I64, same);
            this.goto(done, &[same]);
        });
        self.fill(slow, |this| {
            let answer = this.by_kernel(Opcode::EqStrStr, left, right);
            this.goto(done, &[answer.tail]);
        });
        self.open(done);
        self.is(equal, IntCC::NotEqual, 0)
    }

    /// Whether one side is a short ASCII constant, and the other a string or null.
    pub(super) fn is_spelling(&self, operands: [Reg; 2]) -> bool {
        self.against_word(operands).is_some_and(|(other, _)| self.facts[other].tags.within(TagSet::STR | TagSet::NULL))
    }

    fn against_word(&self, [left, right]: [Reg; 2]) -> Option<(Reg, [u64; 2])> {
        let known = |reg: Reg| {
            self.facts[reg].constant.map(|constant| self.analysis.constants[constant].words).filter(is_short_ascii)
        };
        Some(right).zip(known(left)).or(Some(left).zip(known(right)))
    }

    /// Whether a string, or null, equals a short ASCII constant.
    fn spells(&mut self, text: Reg, constant: [u64; 2]) -> Value {
        let plain = self.plain_words(text);
        let differences = [0, 1].map(|word| {
            // Setting the bit that tells the cases apart, only where the constant has letters.
            let bytes = constant[word].to_le_bytes().map(|byte| u8::from(byte.is_ascii_alphabetic()) << 5);
            let cases = u64::from_le_bytes(bytes);
            (self.b.ins().bor_imm_s(plain[word], cases as i64), (constant[word] | cases) as i64)
        });
        if telling_words(constant) == 1 {
            return self.is(differences[0].0, IntCC::Equal, differences[0].1);
        }
        let [head, tail] = differences.map(|(word, wanted)| self.b.ins().bxor_imm_s(word, wanted));
        let both = self.b.ins().bor(head, tail);
        self.is(both, IntCC::Equal, 0)
    }

    /// A string's own words if it is ASCII, and else as [`crate::Str::plain_words`].
    fn plain_words(&mut self, text: Reg) -> [Value; 2] {
        let words = self.words(text);
        let known = self.known.find(|known| match known {
            Known::Plain(own, plain) if own == [words.head, words.tail] => Some(plain),
            _ => None,
        });
        known.unwrap_or_else(|| {
            let (slow, long, (done, plain)) = (self.cold_block(), self.b.create_block(), self.meeting());
            let is_short = self.has_tag(words, TagSet::SHORT_STR | TagSet::NULL);
            self.require(is_short, long);
            self.require_short_ascii(Words { tags: TagSet::SHORT_STR, ..words }, slow);
            self.goto(done, &[words.head, words.tail]);
            // Long ASCII text equals nothing short, and its first word says so.
            self.fill(long, |this| {
                this.require_long_ascii(words.tail, slow);
                this.goto(done, &[words.head, words.tail]);
            });
            self.fill(slow, |this| {
                this.call_rarely(Effect::None, runtime::plain_words as *const (), &[words.head, words.tail]);
                let plain = [POSITION, RESULT].map(|field| this.read_machine(field));
                this.goto(done, &plain);
            });
            self.open(done);
            self.known.learn(Known::Plain([words.head, words.tail], plain));
            plain
        })
    }

    /// The length of a string, a vector, a table or a byte array.
    pub(super) fn length(&mut self, words: Words) -> Value {
        if words.tags.within(TagSet::ARRAY) {
            return self.read(words.tail, LEN);
        }
        let (slow, (done, [length])) = (self.cold_block(), self.meeting());
        for (tags, offset) in [(TagSet::LONG_STR, EXTRA), (TagSet::ARRAY, LEN)] {
            if words.tags.overlaps(tags) {
                let (fits, block) = (self.has_tag(words, tags), self.b.create_block());
                self.divert(fits, block, |this| {
                    let length = this.read(words.tail, offset);
                    this.goto(done, &[length]);
                });
            }
        }
        self.require_short_ascii(Words { tags: TagSet::SHORT_STR, ..words }, slow);
        let short = self.short_length(words);
        self.goto(done, &[short]);
        self.open(slow);
        let counted = self.call_rust(Effect::None, runtime::char_count as *const (), &[words.head, words.tail]);
        self.goto(done, &[counted]);
        self.open(done);
        length
    }

    /// A character of a short string, if that is ASCII and has one there.
    pub(super) fn short_character(&mut self, words: Words, position: Value, slow: Block) -> Value {
        self.require_short_ascii(words, slow);
        let length = self.short_length(words);
        self.require_below(position, length, slow);
        let byte = self.b.ins().iadd_imm_s(position, TEXT_START);
        let (is_in_head, bits) = (self.is(byte, IntCC::UnsignedLessThan, 8), self.b.ins().ishl_imm_s(byte, 3));
        let word = self.b.ins().select(is_in_head, words.head, words.tail);
        let shifted = self.b.ins().ushr(word, bits);
        self.b.ins().band_imm_s(shifted, 0xff)
    }

    /// As [`Self::short_character`], for a long string.
    pub(super) fn long_character(&mut self, buffer: Value, position: Value, slow: Block) -> Value {
        let bytes = self.require_long_ascii(buffer, slow);
        self.require_below(position, bytes, slow);
        let address = self.item(buffer, position, 1);
        self.b.ins().uload8(I64, TRUSTED, address, TEXT_ITEMS)
    }

    /// Appends to a long string that has the room, as [`crate::Str::append`] does.
    pub(super) fn append_text(&mut self, text: Words, more: Words, slow: Block) {
        let is_long = self.has_tag(text, TagSet::LONG_STR);
        self.require(is_long, slow);
        // Not `require_unshared`, whose knowledge does not follow the references to strings.
        self.require_sole(text.tail, slow);
        let (length, capacity) = (self.read(text.tail, LEN), self.read(text.tail, CAPACITY));
        let (spare, end) = (self.b.ins().isub(capacity, length), self.item(text.tail, length, 1));
        let (adds_long, long, (done, added)) =
            (self.has_tag(more, TagSet::LONG_STR), self.b.create_block(), self.meeting());
        self.divert(adds_long, long, |this| {
            let [bytes, characters] = [LEN, EXTRA].map(|offset| this.read(more.tail, offset));
            let has_room = this.b.ins().icmp(IntCC::UnsignedLessThanOrEqual, bytes, spare);
            this.require(has_room, slow);
            let [to, from] = [end, more.tail].map(|base| this.b.ins().iadd_imm_s(base, i64::from(TEXT_ITEMS)));
            this.call_rust(Effect::None, runtime::move_bytes as *const (), &[to, from, bytes]);
            this.goto(done, &[bytes, characters]);
        });
        // Short ASCII is stored as two whole words.
        self.require_short_ascii(Words { tags: more.tags.without(TagSet::LONG_STR), ..more }, slow);
        let has_room = self.is(spare, IntCC::UnsignedGreaterThanOrEqual, VALUE_BYTES);
        self.require(has_room, slow);
        let first = match self.immediate(more.head) {
            Some(head) => self.number(head as u64 >> (TEXT_START * 8)),
            None => self.b.ins().ushr_imm_s(more.head, TEXT_START * 8),
        };
        self.b.ins().store(UNALIGNED, first, end, TEXT_ITEMS);
        self.b.ins().store(UNALIGNED, more.tail, end, TEXT_ITEMS + TAIL - TEXT_START as i32);
        let bytes = self.short_length(more);
        self.goto(done, &[bytes, bytes]);

        self.open(done);
        let ([bytes, characters], counted, no_hash) = (added, self.read(text.tail, EXTRA), self.number(0));
        for (offset, count, added) in [(LEN, length, bytes), (EXTRA, counted, characters)] {
            let count = self.b.ins().iadd(count, added);
            self.write(text.tail, offset, count);
        }
        self.write(text.tail, TEXT_HASH, no_hash);
    }

    /// `+` on two strings, in line while the whole is short.
    pub(super) fn join_texts(&mut self, left: Reg, right: Reg) -> Words {
        let ([a, b], long, (done, [head, tail])) =
            ([left, right].map(|reg| self.words(reg)), self.b.create_block(), self.meeting());
        for side in [a, b] {
            let is_short = self.has_tag(side, TagSet::SHORT_STR);
            self.require(is_short, long);
        }
        let [own, added] = [a, b].map(|side| self.short_length(side));
        let length = self.b.ins().iadd(own, added);
        let fits = self.is(length, IntCC::UnsignedLessThanOrEqual, SHORT_BYTES as i64);
        self.require(fits, long);
        // As `Str::push_short`: zeros follow the text, and the lengths cannot carry, so adding joins the two.
        let (first, bits) = (self.b.ins().band_imm_s(b.head, -1 << (TEXT_START * 8)), self.b.ins().ishl_imm_s(own, 3));
        let text = self.b.ins().iconcat(first, b.tail);
        let moved = self.b.ins().ishl(text, bits);
        let ((low, high), counted) = (self.b.ins().isplit(moved), self.b.ins().band_imm_s(b.head, 0xff00));
        let start = self.b.ins().iadd(a.head, counted);
        let joined = [self.b.ins().iadd(start, low), self.b.ins().iadd(a.tail, high)];
        self.goto(done, &joined);
        self.fill(long, |this| {
            let joined = this.by_kernel(Opcode::AddStrStr, left, right);
            this.goto(done, &[joined.head, joined.tail]);
        });
        self.open(done);
        Words { head, tail, tags: TagSet::STR }
    }

    /// Gives its length.
    fn require_long_ascii(&mut self, buffer: Value, otherwise: Block) -> Value {
        let (bytes, characters) = (self.read(buffer, LEN), self.read(buffer, EXTRA));
        let is_ascii = self.b.ins().icmp(IntCC::Equal, bytes, characters);
        self.require(is_ascii, otherwise);
        bytes
    }

    fn short_length(&mut self, words: Words) -> Value {
        if let Some(head) = self.immediate(words.head) {
            return self.number((head >> 8) as u8);
        }
        let shifted = self.b.ins().ushr_imm_s(words.head, 8);
        self.b.ins().band_imm_s(shifted, 0xff)
    }

    /// Goes on if a string is short, and starts with an ASCII letter.
    pub(super) fn require_word(&mut self, words: Words, otherwise: Block) {
        let is_short = self.has_tag(words, TagSet::SHORT_STR);
        self.require(is_short, otherwise);
        let text = self.b.ins().ushr_imm_s(words.head, TEXT_START * 8);
        let capital = self.b.ins().band_imm_s(text, i64::from(!(CASE_BITS as u8)));
        let place = self.b.ins().iadd_imm_s(capital, -i64::from(b'A'));
        let is_letter = self.is(place, IntCC::UnsignedLessThanOrEqual, i64::from(b'Z' - b'A'));
        self.require(is_letter, otherwise);
    }

    fn require_short_ascii(&mut self, words: Words, otherwise: Block) {
        let is_short = self.has_tag(words, TagSet::SHORT_STR);
        self.require(is_short, otherwise);
        if let [Some(head), Some(tail)] = [words.head, words.tail].map(|word| self.immediate(word)) {
            let is_ascii = self.truth_of(is_short_ascii(&[head as u64, tail as u64]));
            return self.require(is_ascii, otherwise);
        }
        // A short string's tag and length have no high bits, so one mask serves both words.
        let both = self.b.ins().bor(words.head, words.tail);
        let high = self.b.ins().band_imm_s(both, NON_ASCII_BITS[1] as i64);
        let is_ascii = self.is(high, IntCC::Equal, 0);
        self.require(is_ascii, otherwise);
    }

    /// Eight ASCII bytes in lower case.
    fn lower(&mut self, word: Value) -> Value {
        const ONES: i64 = crate::value::marks::ONES as i64;
        let from_a = self.b.ins().iadd_imm_s(word, ONES * i64::from(0x80 - b'A'));
        let past_z = self.b.ins().iadd_imm_s(word, ONES * i64::from(0x7f - b'Z'));
        let between = self.b.ins().bxor(from_a, past_z);
        let capitals = self.b.ins().band_imm_s(between, NON_ASCII_BITS[1] as i64);
        let cases = self.b.ins().ushr_imm_s(capitals, 2);
        self.b.ins().bor(word, cases)
    }
}

fn is_short_ascii(words: &[u64; 2]) -> bool {
    TagSet::of_head(words[0]) == TagSet::SHORT_STR && (words[0] | words[1]) & NON_ASCII_BITS[1] == 0
}
