//! The fields of collections that are not made.

use super::Emitter;
use super::knowledge::Effect;
use super::layout::slot_offset;
use crate::bytecode::Reg;
use crate::jit::analysis::Facts;
use crate::jit::analysis::unmade::{Shortcut, entries, passes};
use crate::jit::fact::Literals;
use crate::jit::runtime;

impl Emitter<'_, '_, '_> {
    pub(super) fn take_shortcut(&mut self, shortcut: Shortcut) {
        match shortcut {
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
