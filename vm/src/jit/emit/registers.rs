//! Reading and writing registers, and counting references.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{InstBuilder, InstructionData, MemFlagsData, Opcode, Type, Value};
use cranelift_frontend::{FunctionBuilder, Variable};

use super::Emitter;
use super::knowledge::Effect;
use super::layout::{REFERENCES, TAIL, slot_offset};
use super::stops::Often;
use crate::bytecode::{Class, Reg};
use crate::jit::fact::{Fact, TagSet};
use crate::jit::runtime;
use crate::jit::unit::Role;
use crate::value::Tag;

/// A register's variables. One of class `Value` uses them all, so that a float can stay out of the
/// machine's integer registers for as long as it is known to be one.
#[derive(Clone, Copy)]
pub(super) struct Home {
    head: Variable,
    tail: Variable,
    float: Variable,
}

impl Home {
    pub(super) fn new(builder: &mut FunctionBuilder<'_>) -> Self {
        Self { head: builder.declare_var(I64), tail: builder.declare_var(I64), float: builder.declare_var(F64) }
    }
}

/// A value's two words.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Words {
    pub(super) head: Value,
    pub(super) tail: Value,
    pub(super) tags: TagSet,
}

/// What a value that is about to be written has by way of a reference.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ownership {
    Borrowed,
    Owned,
    /// Rust has written it to the register's slot, and released what was there.
    InFrame,
}

impl Emitter<'_, '_, '_> {
    pub(super) fn words(&mut self, reg: Reg) -> Words {
        self.words_by(reg, self.facts[reg])
    }

    /// What a fact settles is a constant, so that no variable need carry it round a loop.
    pub(super) fn words_by(&mut self, reg: Reg, fact: Fact) -> Words {
        if let Some(constant) = fact.constant {
            return self.constant(self.analysis.constants[constant].words);
        }
        let home = self.homes[reg.index()];
        let tail = match fact.bits.only() {
            Some(bits) => self.number(bits),
            None => {
                let tail = self.variable(if fact.tags == TagSet::FLOAT { home.float } else { home.tail });
                self.as_bits(tail)
            }
        };
        let head = match fact.tags.only().filter(|tag| *tag != Tag::ShortStr) {
            Some(tag) => self.number(tag as u8),
            None => self.variable(home.head),
        };
        Words { head, tail, tags: fact.tags }
    }

    pub(super) fn int(&mut self, reg: Reg) -> Value {
        self.words(reg).tail
    }

    pub(super) fn float(&mut self, reg: Reg) -> Value {
        match self.facts[reg].bits.only() {
            Some(bits) => self.b.ins().f64const(f64::from_bits(bits as u64)),
            None => {
                let tail = self.words(reg).tail;
                self.as_float(tail)
            }
        }
    }

    fn variable(&mut self, variable: Variable) -> Value {
        let value = self.b.use_var(variable);
        self.b.func.dfg.resolve_aliases(value)
    }

    pub(super) fn as_float(&mut self, word: Value) -> Value {
        self.cast(word, F64)
    }

    pub(super) fn as_bits(&mut self, word: Value) -> Value {
        self.cast(word, I64)
    }

    /// Cranelift would keep a cast there and back, as two moves between kinds of register.
    fn cast(&mut self, word: Value, ty: Type) -> Value {
        let word = if self.b.func.dfg.value_type(word) == ty { word } else { self.uncast(word) };
        if self.b.func.dfg.value_type(word) == ty { word } else { self.b.ins().bitcast(ty, MemFlagsData::new(), word) }
    }

    /// The same bits, as they were before any cast.
    pub(super) fn uncast(&self, word: Value) -> Value {
        match self.source(word) {
            Some(InstructionData::LoadNoOffset { opcode: Opcode::Bitcast, arg, .. }) => arg,
            _ => word,
        }
    }

    pub(super) fn constant(&mut self, [head, tail]: [u64; 2]) -> Words {
        Words { head: self.number(head as i64), tail: self.number(tail as i64), tags: TagSet::of_head(head) }
    }

    /// A number, a bool or a handle. The tail may be a float.
    pub(super) fn plain(&mut self, tag: Tag, tail: Value) -> Words {
        Words { head: self.number(tag as u8), tail, tags: TagSet::of(&[tag]) }
    }

    pub(super) fn load_words(&mut self, dst: Reg, words: [u64; 2]) {
        let words = self.constant(words);
        self.set(dst, words, Ownership::Borrowed);
    }

    pub(super) fn set_int(&mut self, dst: Reg, int: Value) {
        let words = self.plain(Tag::Int, int);
        self.set(dst, words, Ownership::Owned);
    }

    pub(super) fn set_float(&mut self, dst: Reg, float: Value) {
        let words = self.plain(Tag::Float, float);
        self.set(dst, words, Ownership::Owned);
    }

    pub(super) fn copy(&mut self, dst: Reg, src: Reg) {
        let words = self.words(src);
        self.deliver(dst, words, Ownership::Borrowed);
    }

    /// Leaves null, and gives the value with its reference.
    pub(super) fn take(&mut self, reg: Reg) -> Words {
        let (words, null) = (self.words(reg), self.constant([0, 0]));
        if words.tags.overlaps(TagSet::OWNING) {
            self.write_slot(self.unit.slot(reg), null);
        }
        self.define(reg, null);
        self.facts[reg] = Fact::NULL;
        words
    }

    /// Writes the node's result, and settles the bet on it if there is one.
    pub(super) fn deliver(&mut self, dst: Reg, words: Words, ownership: Ownership) {
        let tags = Some(words.tags & self.step.gives).filter(|tags| *tags != TagSet::NONE);
        let mut words = Words { tags: tags.unwrap_or(self.step.gives), ..words };
        if let Some(bet) = self.step.bet {
            let (holds, lost) = (self.has_tag(words, bet), self.cold_block());
            let is_lost = self.is(holds, IntCC::Equal, 0);
            self.divert(is_lost, lost, |this| {
                this.set(dst, words, ownership);
                this.exit_after(dst, runtime::Lesson::Result);
            });
            self.known.narrow(words.head, bet);
            words.tags = bet;
        }
        self.set(dst, words, ownership);
    }

    pub(super) fn set(&mut self, dst: Reg, words: Words, ownership: Ownership) {
        let register = self.unit.registers[dst.index()];
        if let Role::Borrower(original, _) = register.role {
            self.load_words(original, crate::Value::NULL.words());
        } else if register.class == Class::Value && ownership != Ownership::InFrame {
            let old = self.words(dst);
            if ownership == Ownership::Borrowed {
                self.retain(words);
            }
            if (old.tags | words.tags).overlaps(TagSet::OWNING) {
                self.write_slot(register.slot, words);
            }
            // Where one entry follows another, as in a walk, the old one is still in its collection.
            let follows = ownership == Ownership::Borrowed && words.tags.overlaps(TagSet::OWNING);
            self.release_freeing(if follows { Often::Rarely } else { Often::Usually }, old);
        }
        self.define(dst, words);
    }

    /// Sets the variables alone.
    pub(super) fn define(&mut self, reg: Reg, words: Words) {
        let (home, class) = (self.homes[reg.index()], self.unit.class(reg));
        if class == Class::Float || class == Class::Value && words.tags.overlaps(TagSet::FLOAT) {
            let float = self.as_float(words.tail);
            self.b.def_var(home.float, float);
        }
        if class != Class::Float {
            let tail = self.as_bits(words.tail);
            self.b.def_var(home.tail, tail);
        }
        if class == Class::Value {
            self.b.def_var(home.head, words.head);
        }
    }

    pub(super) fn write_slot(&mut self, slot: usize, words: Words) {
        self.write_words(self.frame, slot_offset(slot), words);
    }

    /// Makes a register's slot say what its variables do, for Rust to read.
    pub(super) fn spill(&mut self, reg: Reg, fact: Fact) {
        if !fact.tags.within(TagSet::OWNING) {
            let words = self.words_by(reg, fact);
            self.write_slot(self.unit.slot(reg), words);
        }
    }

    /// Gives a register that is borrowing a reference of its own, for Rust to find in its slot.
    pub(super) fn own(&mut self, reg: Reg, fact: Fact) {
        let words = self.words_by(reg, fact);
        self.retain(words);
        self.write_slot(self.unit.slot(reg), words);
    }

    /// Undoes [`Self::own`]. Rust may have taken the value meanwhile.
    pub(super) fn borrow_again(&mut self, reg: Reg) {
        let (tags, null) = (self.facts[reg].tags | TagSet::NULL, self.constant([0, 0]));
        if tags.overlaps(TagSet::OWNING) {
            let left = self.read_words(self.frame, slot_offset(self.unit.slot(reg)));
            self.write_slot(self.unit.slot(reg), null);
            self.release_freeing(Often::Rarely, Words { tags, ..left });
        }
    }

    /// Takes a register's value from its slot, where Rust has put it.
    pub(super) fn reload(&mut self, reg: Reg) -> Words {
        let offset = slot_offset(self.unit.slot(reg));
        let words = Words {
            head: self.read(self.frame, offset),
            tail: self.read(self.frame, offset + TAIL),
            tags: TagSet::ANY,
        };
        self.define(reg, words);
        words
    }

    /// The variables as they stand, whatever the facts before the node say.
    pub(super) fn current(&mut self, reg: Reg) -> Words {
        self.words_by(reg, Fact::ANY.kept_in(self.unit.class(reg)))
    }

    pub(super) fn has_tag(&mut self, words: Words, wanted: TagSet) -> Value {
        let (wanted, others) = (wanted & words.tags, words.tags.without(wanted));
        if let Some(head) = self.immediate(words.head) {
            return self.truth_of(TagSet::of_head(head as u64).overlaps(wanted));
        }
        let tag = self.b.ins().ireduce(I8, words.head);
        match (wanted.only(), others.only()) {
            _ if wanted == TagSet::NONE || others == TagSet::NONE => self.truth_of(others == TagSet::NONE),
            _ if wanted == TagSet::NULL | TagSet::INT => {
                let rest = self.b.ins().band_imm_s(tag, !(Tag::Int as i64));
                self.is(rest, IntCC::Equal, 0)
            }
            (Some(only), _) => self.is(tag, IntCC::Equal, only as i64),
            (_, Some(only)) => self.is(tag, IntCC::NotEqual, only as i64),
            _ if wanted.within(TagSet::OWNING) && !others.overlaps(TagSet::OWNING) => {
                self.is(tag, IntCC::UnsignedGreaterThanOrEqual, Tag::OWNING.into())
            }
            _ => {
                let set = self.number(wanted.0);
                let shifted = self.b.ins().ushr(set, words.head);
                let bit = self.b.ins().band_imm_s(shifted, 1);
                self.is(bit, IntCC::NotEqual, 0)
            }
        }
    }

    pub(super) fn retain(&mut self, words: Words) {
        if words.tags.overlaps(TagSet::ARRAY) {
            self.suffer(Effect::Shares);
        }
        self.if_owning(words, |this| {
            let count = this.read(words.tail, REFERENCES);
            let count = this.b.ins().iadd_imm_s(count, 1);
            this.write(words.tail, REFERENCES, count);
        });
    }

    pub(super) fn release(&mut self, words: Words) {
        self.release_freeing(Often::Usually, words);
    }

    /// Releases what is at an address, where that is unlikely to own anything.
    pub(super) fn release_rarely(&mut self, address: Value, held: Words) {
        let (owns, block) = (self.has_tag(held, TagSet::OWNING), self.cold_block());
        self.when(owns, block, |this| {
            let tail = this.read(address, TAIL);
            this.release_freeing(Often::Rarely, Words { tail, tags: held.tags & TagSet::OWNING, ..held });
        });
    }

    fn release_freeing(&mut self, often: Often, words: Words) {
        self.if_owning(words, |this| {
            let (count, last, done) = (this.read(words.tail, REFERENCES), this.cold_block(), this.b.create_block());
            let is_last = this.is(count, IntCC::Equal, 1);
            this.divert(is_last, last, |this| {
                let (both, dropper) =
                    ([words.head, words.tail], (words.tags & TagSet::OWNING).only().map(crate::Value::dropper));
                match (often, dropper) {
                    (Often::Usually, Some(dropper)) => {
                        _ = this.call_rust(Effect::None, dropper as *const (), &[words.tail])
                    }
                    (Often::Usually, None) => _ = this.call_rust(Effect::None, crate::Value::free as *const (), &both),
                    (Often::Rarely, _) => this.call_rarely(Effect::None, runtime::free as *const (), &both),
                }
                this.goto(done, &[]);
            });
            let count = this.b.ins().iadd_imm_s(count, -1);
            this.write(words.tail, REFERENCES, count);
            this.goto(done, &[]);
            this.open(done);
        });
    }

    fn if_owning(&mut self, words: Words, inside: impl FnOnce(&mut Self)) {
        if words.tags.within(TagSet::OWNING) {
            inside(self);
        } else if words.tags.overlaps(TagSet::OWNING) {
            let (owns, block) = (self.has_tag(words, TagSet::OWNING), self.b.create_block());
            self.when(owns, block, inside);
        }
    }
}
