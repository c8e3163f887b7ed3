//! Strings.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::Emitter;
use super::layout::{EXTRA, LEN, TEXT_ITEMS, TRUSTED};
use super::registers::Words;
use crate::bytecode::{Opcode, Reg};
use crate::jit::fact::TagSet;
use crate::jit::runtime;
use crate::value::string::NON_ASCII_BITS;

/// Where a short string's text starts in its words.
const TEXT_START: i64 = 2;

impl Emitter<'_, '_, '_> {
    /// `==` on two strings.
    pub(super) fn caseless(&mut self, left: Reg, right: Reg) -> Value {
        let (slow, (done, [equal])) = (self.cold_block(), self.meeting());
        let known = |reg: Reg| {
            self.facts[reg].constant.map(|constant| self.analysis.constants[constant.index()]).filter(is_short_ascii)
        };
        let (other, constant) = match known(left) {
            Some(constant) => (right, Some(constant)),
            None => (left, known(right)),
        };
        let words = self.words(other);
        self.require_short_ascii(words, slow);
        let same = match constant {
            // Setting the bit that tells the cases apart, only where the constant has letters.
            Some(constant) => {
                let cases = constant.map(|word| {
                    u64::from_le_bytes(word.to_le_bytes().map(|byte| u8::from(byte.is_ascii_alphabetic()) << 5))
                });
                let lower = self.constant([constant[0] | cases[0], constant[1] | cases[1]]);
                let (head, tail) = (
                    self.b.ins().bor_imm_s(words.head, cases[0] as i64),
                    self.b.ins().bor_imm_s(words.tail, cases[1] as i64),
                );
                self.same_words(Words { head, tail, ..words }, lower)
            }
            None => {
                let right = self.words(right);
                self.require_short_ascii(right, slow);
                let [left, right] = [words, right].map(|words| Words {
                    head: self.lower(words.head),
                    tail: self.lower(words.tail),
                    ..words
                });
                self.same_words(left, right)
            }
        };
        let same = self.b.ins().uextend(I64, same);
        self.goto(done, &[same]);
        self.b.switch_to_block(slow);
        let answer = self.by_kernel(Opcode::EqStrStr, left, right);
        self.goto(done, &[answer.tail]);
        self.b.switch_to_block(done);
        self.is(equal, IntCC::NotEqual, 0)
    }

    /// The length of a string, a vector, a table or a byte array.
    pub(super) fn any_length(&mut self, words: Words) -> Value {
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
        self.b.switch_to_block(slow);
        let counted = self.call_rust(runtime::char_count as *const (), &[words.head, words.tail]);
        self.goto(done, &[counted]);
        self.b.switch_to_block(done);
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
        let (bytes, characters) = (self.read(buffer, LEN), self.read(buffer, EXTRA));
        let is_ascii = self.b.ins().icmp(IntCC::Equal, bytes, characters);
        self.require(is_ascii, slow);
        self.require_below(position, bytes, slow);
        let address = self.item(buffer, position, 1);
        self.b.ins().uload8(I64, TRUSTED, address, TEXT_ITEMS)
    }

    fn short_length(&mut self, words: Words) -> Value {
        let shifted = self.b.ins().ushr_imm_s(words.head, 8);
        self.b.ins().band_imm_s(shifted, 0xff)
    }

    fn require_short_ascii(&mut self, words: Words, otherwise: Block) {
        let is_short = self.has_tag(words, TagSet::SHORT_STR);
        self.require(is_short, otherwise);
        // A short string's tag and length have no high bits, so one mask serves both words.
        let both = self.b.ins().bor(words.head, words.tail);
        let high = self.b.ins().band_imm_s(both, NON_ASCII_BITS[1] as i64);
        let is_ascii = self.is(high, IntCC::Equal, 0);
        self.require(is_ascii, otherwise);
    }

    /// Eight ASCII bytes in lower case.
    fn lower(&mut self, word: Value) -> Value {
        const ONES: i64 = (u64::MAX / 0xff) as i64;
        let from_a = self.b.ins().iadd_imm_s(word, ONES * i64::from(0x80 - b'A'));
        let past_z = self.b.ins().iadd_imm_s(word, ONES * i64::from(0x7f - b'Z'));
        let between = self.b.ins().bxor(from_a, past_z);
        let capitals = self.b.ins().band_imm_s(between, NON_ASCII_BITS[1] as i64);
        let cases = self.b.ins().ushr_imm_s(capitals, 2);
        self.b.ins().bor(word, cases)
    }
}

fn is_short_ascii(words: &[u64; 2]) -> bool {
    TagSet(1 << words[0] as u8) == TagSet::SHORT_STR && (words[0] | words[1]) & NON_ASCII_BITS[1] == 0
}
