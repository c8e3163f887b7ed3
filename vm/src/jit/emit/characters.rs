//! Strings of one character, whose usual case is ASCII.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::Emitter;
use super::registers::{Ownership, Words};
use super::stops::Often;
use super::text::TEXT_START;
use crate::bytecode::Reg;
use crate::jit::fact::TagSet;

impl Emitter<'_, '_, '_> {
    /// `getChar`, for a position that is not negative.
    pub(super) fn character(&mut self, dst: Reg, text: Reg, position: Reg) {
        self.usually(Often::Rarely, |this, slow| {
            let (position, beyond, (done, [code])) = (this.int(position), this.cold_block(), this.meeting());
            this.read_code(text, position, done, beyond);
            this.fill(beyond, |this| {
                let (words, is_natural) = (this.words(text), this.is(position, IntCC::SignedGreaterThanOrEqual, 0));
                let length = this.length(words);
                [is_natural, length].into_iter().for_each(|condition| this.require(condition, slow));
                let wrapped = this.b.ins().urem(position, length);
                this.read_code(text, wrapped, done, slow);
            });
            this.open(done);
            this.set_character(dst, code);
        });
    }

    /// `text[i..i]`.
    pub(super) fn slice_of_one(&mut self, dst: Reg, text: Reg, position: Reg) {
        self.usually(Often::Rarely, |this, slow| {
            let (position, (done, [code])) = (this.int(position), this.meeting());
            this.read_code(text, position, done, slow);
            this.open(done);
            this.set_character(dst, code);
        });
    }

    /// `fromChars`, of an int.
    pub(super) fn character_of_code(&mut self, dst: Reg, code: Reg) {
        self.usually(Often::Rarely, |this, slow| {
            let code = this.int(code);
            let is_ascii = this.is(code, IntCC::UnsignedLessThan, 0x80);
            this.require(is_ascii, slow);
            this.set_character(dst, code);
        });
    }

    /// Ends the block by giving `found` the code at a position, if the text is ASCII and has one there.
    fn read_code(&mut self, text: Reg, position: Value, found: Block, otherwise: Block) {
        self.for_arrays(text, self.facts[text].tags, position, otherwise, |this, code| this.goto(found, &[code.tail]));
        self.goto(otherwise, &[]);
    }

    fn set_character(&mut self, dst: Reg, code: Value) {
        let ([head, _], shifted) = (crate::Value::from("\0").words(), self.b.ins().ishl_imm_s(code, TEXT_START * 8));
        let (head, tail) = (self.b.ins().bor_imm_s(shifted, head as i64), self.number(0));
        self.set(dst, Words { head, tail, tags: TagSet::SHORT_STR }, Ownership::Owned);
    }
}
