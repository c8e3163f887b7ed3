//! Calls and returns.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, StackSlotData, StackSlotKind, Value};

use super::knowledge::Effect;
use super::layout::{VALUE_BYTES, slot_offset};
use super::registers::{Ownership, Words};
use super::{Emitter, FAILURE};
use crate::bytecode::{Class, ConstantId, FunctionId, ImportId, Instr, List, Mode, Operand, Reg};
use crate::jit::Boldness;
use crate::jit::analysis::unmade::MOST_ENTRIES;
use crate::jit::fact::{Fact, Literals, TagSet};
use crate::jit::runtime::{self, Lesson, Reason};
use crate::machine::frame::stride;
use crate::machine::image::call_cost;

/// The most arguments that a native is given from the native stack.
const STACKED_ARGUMENTS: usize = 12;

impl Emitter<'_, '_, '_> {
    pub(super) fn call(&mut self, dst: Reg, id: FunctionId, arguments: List) {
        let (function, base) = (&self.unit.code.functions[id.index()], self.top_slot());
        if self.analysis.boldness == Boldness::Sure {
            let fits = self.has_room(base + stride(function.registers.len()));
            self.fail_unless(fits, Reason::TooDeep, None);
        }
        self.charge(call_cost(function));

        let mut arguments = self.unit.operands(arguments);
        if let Some(callee) = self.node().enters {
            return self.enter(callee, arguments);
        }
        let mut passed = vec![self.slot_address(base), self.b.use_var(self.fuel)];
        for (slot, class) in (base..).zip(&function.registers).take(function.params.into()) {
            let words = match arguments.next() {
                Some(argument) => self.argument(argument, *class),
                None => self.constant(crate::Value::NULL.words()),
            };
            match class {
                Class::Value => self.write_slot(slot, words),
                Class::Float => passed.push(self.as_float(words.tail)),
                Class::Int | Class::Bool => passed.push(words.tail),
            }
        }
        let (signature, address) = self.shared.callee(self.b.func, id);
        let address = self.number(address);
        let code = self.read(address, 0);
        let call = self.b.ins().call_indirect(signature, code, &passed);
        let results = self.b.inst_results(call).to_vec();
        self.suffer(Effect::Anything);
        let (has_failed, failed) = (self.is(results[0], IntCC::Equal, FAILURE), self.cold_block());
        self.divert(has_failed, failed, |this| {
            this.reload_fuel();
            this.fail(Reason::Raised, None);
        });
        self.b.def_var(self.fuel, results[0]);
        let result = match TagSet::of_class(function.result).only() {
            Some(tag) => self.plain(tag, results[1]),
            None if self.step.shortcut.is_some() => return self.catch(dst, &results[1..]),
            None if results.len() > 3 => self.gathered(&results[1..]),
            None => Words { head: results[1], tail: results[2], tags: TagSet::ANY },
        };
        self.deliver(dst, result, Ownership::Owned);
    }

    /// Code that may exit makes sure of the room for all its calls at once, as it starts.
    pub(super) fn begin_calls(&mut self) {
        let needs = self.unit.nodes.iter().filter_map(|node| {
            let Instr::Call { function, .. } = node.instr else { return None };
            let caller = &self.unit.activations[node.activation];
            Some(
                caller.base
                    + stride(caller.registers.len())
                    + stride(self.unit.code.functions[function.index()].registers.len()),
            )
        });
        if let Some(slots) = needs.max().filter(|_| self.analysis.boldness > Boldness::Sure) {
            let (fits, full) = (self.has_room(slots), self.cold_block());
            self.require(fits, full);
            self.aside(full, Self::exit_before);
        }
    }

    fn has_room(&mut self, slots: usize) -> Value {
        let highest = self.shared.linkage.stack_end as i64 - slots as i64 * VALUE_BYTES;
        self.is(self.frame, IntCC::UnsignedLessThanOrEqual, highest)
    }

    /// Starts a callee that is in line.
    fn enter(&mut self, callee: usize, arguments: impl Iterator<Item = Operand>) {
        let mut registers = self.unit.registers_of(callee);
        for (argument, param) in arguments.zip(&mut registers) {
            let (class, slot) = (self.unit.class(param), self.unit.slot(param));
            let is_lent = self.unit.is_borrowing(param);
            let words = if is_lent { self.words(argument.reg) } else { self.argument(argument, class) };
            if class == Class::Value && !is_lent && words.tags.overlaps(TagSet::OWNING) {
                self.write_slot(slot, words);
            }
            self.define(param, words);
        }
        let null = self.constant([0, 0]);
        registers.for_each(|reg| self.define(reg, null));
    }

    /// An argument, with a reference of its own if its parameter will hold one.
    pub(super) fn argument(&mut self, argument: Operand, class: Class) -> Words {
        if argument.mode == Mode::Move {
            return self.take(argument.reg);
        }
        let words = self.words(argument.reg);
        if class == Class::Value {
            self.retain(words);
        }
        words
    }

    pub(super) fn finish_with(&mut self, src: Reg) {
        let owns = |this: &Self, reg| this.unit.class(reg) == Class::Value && !this.unit.is_borrowing(reg);
        let is_loose = self.facts[src].unmade != Literals::NONE;
        let result = if owns(self, src) { self.take(src) } else { self.words(src) };
        if self.unit.is_borrowing(src) {
            self.retain(result);
        }
        for reg in self.unit.registers_of(self.node().activation) {
            if owns(self, reg) {
                let words = self.take(reg);
                self.release(words);
            }
        }
        match self.unit.result_of(self.node()) {
            Some(dst) => {
                self.set(dst, result, Ownership::Owned);
                self.jump_to_target();
            }
            None if is_loose => self.give_back_loose(src),
            None => self.give_back(result),
        }
    }

    pub(super) fn call_native(&mut self, dst: Reg, import: ImportId, arguments: &[Reg]) {
        if arguments.len() > STACKED_ARGUMENTS {
            return self.always_general();
        }
        let [area, count] = self.stacked(arguments.iter().copied());
        let arguments = [self.top(), self.number(self.shared.linkage.natives[import.index()]), area, count];
        let result = self.ask_metered(Effect::Anything, runtime::call_native as *const (), &arguments);
        self.deliver(dst, result, Ownership::Owned);
    }

    pub(super) fn by_template(&mut self, function: *const (), dst: Reg, template: ConstantId, values: List) {
        if values.len as usize > STACKED_ARGUMENTS {
            return self.always_general();
        }
        let [area, count] = self.stacked(self.unit.operands(values).map(|value| value.reg));
        let arguments = [self.number(template.0), area, count];
        let text = self.ask_metered(Effect::None, function, &arguments);
        self.deliver(dst, text, Ownership::Owned);
    }

    /// Lends a few registers' values to Rust, as an address and a count.
    pub(super) fn stacked(&mut self, registers: impl Iterator<Item = Reg>) -> [Value; 2] {
        let (area, mut count) = (self.argument_area(), 0);
        for reg in registers {
            assert!(count < STACKED_ARGUMENTS, "the caller has counted them");
            let words = self.words(reg);
            self.write_words(area, slot_offset(count), words);
            count += 1;
        }
        [area, self.number(count)]
    }

    /// Where values go that Rust takes as a slice.
    pub(super) fn argument_area(&mut self) -> Value {
        const { assert!(MOST_ENTRIES <= STACKED_ARGUMENTS) };
        let bytes = (STACKED_ARGUMENTS as i64 * VALUE_BYTES) as u32;
        let area = *self.arguments.get_or_insert_with(|| {
            self.b.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, bytes, 4))
        });
        self.b.ins().stack_addr(I64, area, 0)
    }

    /// Takes up a function's parameters, and checks those whose tags it bets on.
    pub(super) fn begin_function(&mut self, mut unboxed: impl Iterator<Item = Value>, bets: &[Fact]) {
        let (function, null) = (&self.unit.code.functions[self.start.function.index()], self.constant([0, 0]));
        for reg in self.unit.registers_of(0) {
            match self.unit.class(reg) {
                _ if reg.0 >= function.params => self.define(reg, null),
                Class::Value => _ = self.reload(reg),
                _ => self.define(reg, Words { tail: unboxed.next().unwrap_or(null.tail), ..null }),
            }
            self.facts[reg] = Fact::ANY.kept_in(self.unit.class(reg));
        }
        for param in (0..function.params).map(Reg).filter(|param| bets[param.index()].tags != TagSet::ANY) {
            let words = self.words(param);
            let (holds, lost) = (self.has_tag(words, bets[param.index()].tags), self.cold_block());
            let is_lost = self.is(holds, IntCC::Equal, 0);
            self.divert(is_lost, lost, |this| this.exit(0, this.facts.clone(), Lesson::Argument(param)));
        }
    }

    /// Takes over from the interpreter at a loop's head. What is no longer needed is released,
    /// and so is what is borrowed from here on, which the interpreter keeps alive.
    pub(super) fn begin_loop(&mut self) {
        for reg in self.unit.all_registers() {
            if self.unit.is_borrowing(reg) && self.liveness.is_live(self.index, reg) {
                self.reload(reg);
            }
        }
        for reg in self.unit.registers_of(0) {
            self.facts[reg] = Fact::ANY.kept_in(self.unit.class(reg));
            self.reload(reg);
            if !self.liveness.is_live(self.index, reg) {
                self.load_words(reg, [0, 0]);
            }
        }
    }
}
