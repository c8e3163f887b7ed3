//! Operators and intrinsics that go through a whole vector.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder};

use super::Emitter;
use super::knowledge::Effect;
use super::layout::{CAPACITY, INT_BYTES, LEN, RESULT, VALUE_BYTES};
use super::lists::ListKind;
use super::registers::{Ownership, Words};
use super::stops::Often;
use crate::Operator;
use crate::bytecode::{Intrinsic, Opcode, Reg, Slicing};
use crate::jit::fact::TagSet;
use crate::jit::runtime;
use crate::jit::runtime::vectors::{self, Filler, Loop, are_usable, scaler, summarise};
use crate::limits::BYTES_PER_STEP;
use crate::machine::intrinsics::summary_bytes;
use crate::value::Tag;

/// The collections that are searched in line, each with what it is searched for, and the bytes that an entry costs.
const SEARCHES: [(ListKind, TagSet, i64); 3] = [
    (ListKind::INTS, TagSet::INT, INT_BYTES),
    (ListKind::STRINGS, TagSet::SHORT_STR, VALUE_BYTES),
    (ListKind::VALUES, TagSet::of(&[Tag::ShortStr, Tag::Object]), BYTES_PER_STEP as i64),
];

impl Emitter<'_, '_, '_> {
    pub(super) fn through_ints(&mut self, opcode: Opcode, work: Loop, dst: Reg, [left, right]: [Reg; 2]) {
        let sides = if opcode == Opcode::MulIntVecInt { [right, left] } else { [left, right] };
        match work {
            Loop::Comparison(function) => {
                let [vector, other] = sides.map(|reg| self.words(reg).tail);
                let length = self.read(vector, LEN);
                self.charge_scan(length, INT_BYTES);
                let holds = self.call_rust(Effect::None, function as *const (), &[vector, other]);
                let truth = self.b.ins().bxor_imm_s(holds, i64::from(opcode.row().operator == Operator::Ne));
                let words = self.plain(Tag::Bool, truth);
                self.set(dst, words, Ownership::Owned);
            }
            Loop::Arithmetic(filler) => {
                let (slow, done) = (self.cold_block(), self.b.create_block());
                self.fill_ints(filler, dst, sides, None, slow);
                self.goto(done, &[]);
                self.fill(slow, |this| {
                    let made = this.by_kernel(opcode, left, right);
                    this.set(dst, Words { tags: TagSet::VEC_INT, ..made }, Ownership::Owned);
                    this.goto(done, &[]);
                });
                self.open(done);
            }
        }
    }

    pub(super) fn scale(&mut self, operator: Operator, dst: Reg, [left, factor, divisor]: [Reg; 3]) {
        let tags = Some(self.facts[factor].tags).filter(|tags| [TagSet::INT, TagSet::VEC_INT].contains(tags));
        match tags.and_then(|tags| scaler(operator, tags == TagSet::VEC_INT)) {
            Some(filler) => self
                .usually(Often::Rarely, |this, slow| this.fill_ints(filler, dst, [left, factor], Some(divisor), slow)),
            None => self.always_general(),
        }
    }

    /// Puts the filler's results in `dst`: in the very vector that this holds, if that will do. Where the filler
    /// fails it may have spoilt that vector, but the register is about to be written or released anyway.
    fn fill_ints(&mut self, filler: Filler, dst: Reg, operands: [Reg; 2], divisor: Option<Reg>, slow: Block) {
        let ([left, right], old) = (operands.map(|reg| self.words(reg).tail), self.words(dst));
        let divisor = divisor.map_or(right, |divisor| self.int(divisor));
        let (length, afresh, done) = (self.read(left, LEN), self.b.create_block(), self.b.create_block());
        if old.tags.overlaps(TagSet::VEC_INT) && !operands.contains(&dst) {
            let is_vector = self.has_tag(old, TagSet::VEC_INT);
            self.require(is_vector, afresh);
            self.require_unshared(old.tail, afresh);
            // With more room than a new one has, its next growth would take fewer steps than the interpreter's.
            let room = self.read(old.tail, CAPACITY);
            let fits = self.b.ins().icmp(IntCC::Equal, room, length);
            self.require(fits, afresh);
            let is_filled = self.call_rust(Effect::None, filler as *const (), &[left, right, divisor, old.tail]);
            self.require(is_filled, slow);
            self.define(dst, old);
            self.goto(done, &[]);
        } else {
            self.goto(afresh, &[]);
        }
        self.fill(afresh, |this| {
            let filler = this.number((filler as *const ()).expose_provenance());
            let arguments = [left, right, divisor, filler, this.machine()];
            let made = this.call_rust(Effect::None, vectors::afresh as *const (), &arguments);
            this.require(made, slow);
            let words = this.plain(Tag::VecInt, made);
            this.set(dst, words, Ownership::Owned);
            this.goto(done, &[]);
        });
        self.open(done);
        self.charge_scan(length, INT_BYTES);
    }

    pub(super) fn sum_products(&mut self, dst: Reg, operands: [Reg; 2]) {
        if !are_usable() {
            return self.always_general();
        }
        self.usually(Often::Rarely, |this, slow| {
            this.reduce_ints(vectors::sum_products as *const (), dst, operands, INT_BYTES, slow)
        });
    }

    /// As [`crate::machine::intrinsics::survey`]. False if the operands can have no usual case.
    pub(super) fn survey(&mut self, intrinsic: Intrinsic, dst: Reg, [left, right]: [Reg; 2]) -> bool {
        let summary = match intrinsic {
            Intrinsic::Sum => summarise::<{ Intrinsic::Sum as usize }> as *const (),
            Intrinsic::Least => summarise::<{ Intrinsic::Least as usize }> as *const (),
            Intrinsic::Greatest => summarise::<{ Intrinsic::Greatest as usize }> as *const (),
            _ => return self.search_entries(intrinsic, dst, [left, right]),
        };
        let applies = are_usable() && self.facts[left].tags.overlaps(TagSet::VEC_INT);
        if applies {
            self.usually(Often::Usually, |this, slow| {
                let vector = this.words(left);
                let is_vector = this.has_tag(vector, TagSet::VEC_INT);
                this.require(is_vector, slow);
                this.reduce_ints(summary, dst, [left; 2], summary_bytes(intrinsic) as i64, slow);
            });
        }
        applies
    }

    /// Puts in `dst` the one int that a function like [`summarise`] makes of vectors. An entry costs so many bytes.
    fn reduce_ints(&mut self, function: *const (), dst: Reg, vectors: [Reg; 2], cost: i64, slow: Block) {
        let ([left, right], result) =
            (vectors.map(|reg| self.words(reg).tail), self.number(self.shared.linkage.machine + RESULT));
        let is_found = self.call_rust(Effect::None, function, &[result, left, right]);
        self.require(is_found, slow);
        let (int, length) = (self.read_machine(RESULT), self.read(left, LEN));
        self.charge_scan(length, cost);
        self.set_int(dst, int);
    }

    fn search_entries(&mut self, intrinsic: Intrinsic, dst: Reg, [list, sought]: [Reg; 2]) -> bool {
        let [lists, soughts] = [list, sought].map(|reg| self.facts[reg].tags);
        let searches =
            SEARCHES.into_iter().filter(|(kind, takes, _)| lists.overlaps(kind.tags) && soughts.overlaps(*takes));
        let applies = searches.clone().count() > 0;
        if applies {
            self.usually(Often::Usually, |this, slow| {
                let (done, [position]) = this.meeting();
                for (kind, takes, cost) in searches {
                    this.case([(list, kind.tags), (sought, takes)], |this| {
                        this.find_entry(kind, [list, sought], cost, done)
                    });
                }
                this.case([(list, TagSet::VEC_INT)], |this| {
                    let (list, nowhere) = (this.words(list), this.number(-1));
                    let length = this.read(list.tail, LEN);
                    let is_empty = this.is(length, IntCC::Equal, 0);
                    this.require(is_empty, slow);
                    this.goto(done, &[nowhere]);
                });
                this.goto(slow, &[]);
                this.open(done);
                if intrinsic == Intrinsic::IndexOf {
                    return this.set_int(dst, position);
                }
                let is_found = this.is(position, IntCC::SignedGreaterThanOrEqual, 0);
                let is_found = this.b.ins().uextend(I64, is_found);
                let words = this.plain(Tag::Bool, is_found);
                this.set(dst, words, Ownership::Owned);
            });
        }
        applies
    }

    /// Ends the block by giving `done` the position of the first entry with the sought words, or -1.
    fn find_entry(&mut self, kind: ListKind, operands: [Reg; 2], cost: i64, done: Block) {
        let ([list, sought], (stopped, [passed, position])) = (operands.map(|reg| self.words(reg)), self.meeting());
        let (length, first) = (self.read(list.tail, LEN), self.number(0));
        self.count_from(first, |this, at| {
            let (is_past, past) =
                (this.b.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, at, length), this.b.create_block());
            this.divert(is_past, past, |this| {
                let nowhere = this.number(-1);
                this.goto(stopped, &[at, nowhere]);
            });
            let (entry, same) = (this.listed(kind, list.tail, at), this.b.create_block());
            let is_same = match entry.tags {
                TagSet::INT => this.b.ins().icmp(IntCC::Equal, entry.tail, sought.tail),
                _ => this.same_words(entry, sought),
            };
            this.divert(is_same, same, |this| this.goto(stopped, &[at, at]));
        });
        self.open(stopped);
        self.charge_scan(passed, cost);
        self.goto(done, &[position]);
    }

    pub(super) fn slice(&mut self, dst: Reg, base: Reg, bounds: [Reg; 2], ends: Slicing) {
        if bounds.iter().any(|bound| self.facts[*bound].tags != TagSet::INT) {
            return self.always_general();
        }
        if bounds[0] == bounds[1]
            && !ends.first_from_end
            && !ends.last_from_end
            && self.facts[base].tags.within(TagSet::STR)
        {
            return self.slice_of_one(dst, base, bounds[0]);
        }
        let (base, [first, last], ends) =
            (self.words(base), bounds.map(|bound| self.int(bound)), self.shared.keep(ends));
        let arguments = [base.head, base.tail, first, last, self.number(ends)];
        let part = self.ask_metered(Effect::Shares, runtime::slice as *const (), &arguments);
        self.deliver(dst, part, Ownership::Owned);
    }
}
