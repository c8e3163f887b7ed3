//! The fields of collections that are not made.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::knowledge::Effect;
use super::layout::{LEN, VECTOR_ITEMS, slot_offset};
use super::registers::{Ownership, Words};
use super::{Emitter, LOOSE};
use crate::bytecode::Reg;
use crate::jit::analysis::Facts;
use crate::jit::analysis::unmade::{Shortcut, entries, passes};
use crate::jit::fact::{Literals, TagSet};
use crate::jit::runtime::{self, Lesson};
use crate::value::Tag;

impl Emitter<'_, '_, '_> {
    pub(super) fn take_shortcut(&mut self, shortcut: Shortcut) {
        match shortcut {
            Shortcut::Catch => self.instruction(),
            Shortcut::Read { dst, field } => self.copy(dst, field),
            Shortcut::Spread { dst, steps } => {
                self.charge(steps as i64);
                for (field, entry) in self.analysis.unmade.fields(dst).zip(entries(self.unit, self.node())) {
                    let words = self.words(entry.reg);
                    self.define(field, words);
                }
                self.load_words(dst, crate::Value::NULL.words());
            }
        }
    }

    /// Sends the fields along with whatever unmade collections the node passes on.
    pub(super) fn pass_fields(&mut self) {
        let unmade = self.analysis.unmade;
        for (from, to) in passes(self.unit, self.node()) {
            if self.facts[from].unmade != Literals::NONE {
                for (from, to) in unmade.fields(from).zip(unmade.fields(to)) {
                    let words = self.words(from);
                    self.define(to, words);
                }
            }
        }
    }

    /// Returns from the unit with the ints that a register stands for.
    pub(super) fn give_back_loose(&mut self, src: Reg) {
        let mut results = vec![self.b.use_var(self.fuel), self.number(LOOSE)];
        let fields = self.analysis.unmade.fields(src).take(self.b.func.signature.returns.len() - results.len());
        results.extend(fields.map(|field| self.int(field)));
        self.b.ins().return_(&results);
    }

    /// Puts a callee's ints in the fields of `dst`, whether they have come loose or in a vector.
    pub(super) fn catch(&mut self, dst: Reg, results: &[Value]) {
        let (result, ints) = (Words { head: results[0], tail: results[1], tags: TagSet::ANY }, &results[1..]);
        let (is_made, made) = (self.is(result.head, IntCC::NotEqual, LOOSE), self.cold_block());
        self.define_ints(dst, ints);
        self.when(is_made, made, |this| {
            let (is_vector, other) = (this.has_tag(result, TagSet::VEC_INT), this.cold_block());
            this.require(is_vector, other);
            let len = this.read(result.tail, LEN);
            let fits = this.is(len, IntCC::Equal, ints.len() as i64);
            this.require(fits, other);
            this.aside(other, |this| {
                this.set(dst, result, Ownership::Owned);
                this.exit_after(dst, |_, position| Lesson::Shape(position));
            });
            let offsets = (VECTOR_ITEMS..).step_by(size_of::<i64>()).take(ints.len());
            let entries: Vec<_> = offsets.map(|offset| this.read(result.tail, offset)).collect();
            this.define_ints(dst, &entries);
            this.release(Words { tags: TagSet::VEC_INT, ..result });
        });
        self.load_words(dst, crate::Value::NULL.words());
    }

    /// A callee's result as a value, though it may have come as loose ints.
    pub(super) fn gathered(&mut self, results: &[Value]) -> Words {
        let (is_loose, loose, (done, [head, tail])) =
            (self.is(results[0], IntCC::Equal, LOOSE), self.b.create_block(), self.meeting());
        self.divert(is_loose, loose, |this| {
            let vector = this.short_ints(&results[1..]);
            this.goto(done, &[vector.head, vector.tail]);
        });
        self.goto(done, &results[..2]);
        self.open(done);
        Words { head, tail, tags: TagSet::ANY }
    }

    fn define_ints(&mut self, holder: Reg, ints: &[Value]) {
        for (field, int) in self.analysis.unmade.fields(holder).zip(ints) {
            let words = self.plain(Tag::Int, *int);
            self.define(field, words);
        }
    }

    /// Makes the collection that a register stands for, and puts it in the register's slot.
    pub(super) fn make(&mut self, reg: Reg, facts: &Facts) {
        let shape = self.analysis.unmade.shape(facts[reg].unmade).expect("one that is needed has one shape");
        let area = self.argument_area();
        for (position, field) in self.analysis.unmade.fields(reg).take(shape.len()).enumerate() {
            let words = self.words_by(field, facts[field]);
            self.write_words(area, slot_offset(position), words);
        }
        let shape = self.shared.keep(shape);
        let arguments = [self.slot_address(self.unit.slot(reg)), self.number(shape), area];
        self.call_rust(Effect::None, runtime::make as *const (), &arguments);
    }
}
