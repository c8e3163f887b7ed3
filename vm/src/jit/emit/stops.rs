//! Leaving native code: for Rust's help, with a fault, or back to the interpreter.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::knowledge::Effect;
use super::layout::{FAULT, FUEL, RARE_CALL, RESULT, TAIL, slot_offset};
use super::registers::{Ownership, Words};
use super::{Emitter, FAILURE};
use crate::bytecode::{Class, Instr, Reg};
use crate::jit::analysis::Facts;
use crate::jit::fact::{Fact, Literals, TagSet};
use crate::jit::runtime::{self, Chores, FAILED, Lesson, Reason, Site};
use crate::machine::frame::stride;

/// The blocks that all of a unit's failures and exits end in.
#[derive(Default)]
pub(super) struct Stops {
    /// Takes the site, the fuel and an operand.
    failure: Option<(Block, [Value; 3])>,
    /// Takes the site.
    exit: Option<(Block, [Value; 1])>,
}

/// How often a call into Rust is expected to be made.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Often {
    Usually,
    /// It saves every register itself, so that the code around it need not allow for it.
    Rarely,
}

impl Emitter<'_, '_, '_> {
    /// Calls an `extern "C"` function of words.
    pub(super) fn call_rust(&mut self, effect: Effect, function: *const (), arguments: &[Value]) -> Value {
        let signature = self.shared.rust_signature(self.b.func, arguments.len());
        let function = self.number(function.expose_provenance());
        let call = self.b.ins().call_indirect(signature, function, arguments);
        self.suffer(effect);
        self.b.inst_results(call)[0]
    }

    /// Calls a function of the machine and at most three words, in the way of [`Often::Rarely`].
    pub(super) fn call_rarely(&mut self, effect: Effect, function: *const (), arguments: &[Value]) {
        let function = self.number(function.expose_provenance());
        for (field, word) in (RARE_CALL..).step_by(size_of::<u64>()).zip([&function].into_iter().chain(arguments)) {
            self.write_machine(field, *word);
        }
        let (signature, address) = self.shared.preserver(self.b.func);
        let preserver = self.number(address);
        self.b.ins().call_indirect(signature, preserver, &[]);
        self.suffer(effect);
    }

    /// Calls a function of the runtime that uses no fuel, and may fail. Gives what it answers.
    pub(super) fn ask(&mut self, effect: Effect, function: *const (), arguments: &[Value]) -> Words {
        let arguments: Vec<_> = [self.machine()].into_iter().chain(arguments.iter().copied()).collect();
        let head = self.call_rust(effect, function, &arguments);
        self.answered(head)
    }

    /// As [`Self::ask`], for one that may use fuel.
    pub(super) fn ask_metered(&mut self, effect: Effect, function: *const (), arguments: &[Value]) -> Words {
        let arguments: Vec<_> = [self.machine()].into_iter().chain(arguments.iter().copied()).collect();
        let head = self.metered(|this| this.call_rust(effect, function, &arguments));
        self.answered(head)
    }

    /// As [`Self::ask_metered`], with at most three arguments and no answer but failure.
    pub(super) fn tell(&mut self, often: Often, effect: Effect, function: *const (), arguments: &[Value]) {
        if often == Often::Usually {
            self.ask_metered(effect, function, arguments);
            return;
        }
        self.metered(|this| this.call_rarely(effect, function, arguments));
        let fault = self.read_machine(FAULT);
        let is_fine = self.is(fault, IntCC::Equal, 0);
        self.fail_unless(is_fine, Reason::Raised, None);
    }

    /// Forgets what something with this effect may have outdated.
    pub(super) fn suffer(&mut self, effect: Effect) {
        self.known.suffer(effect);
        if effect >= Effect::Changes {
            self.drop_kept_tags();
        }
    }

    fn metered<T>(&mut self, call: impl FnOnce(&mut Self) -> T) -> T {
        let fuel = self.b.use_var(self.fuel);
        self.write_machine(FUEL, fuel);
        let result = call(self);
        self.reload_fuel();
        result
    }

    pub(super) fn reload_fuel(&mut self) {
        let fuel = self.read_machine(FUEL);
        self.b.def_var(self.fuel, fuel);
    }

    fn answered(&mut self, head: Value) -> Words {
        let is_fine = self.is(head, IntCC::NotEqual, FAILED as i64);
        self.fail_unless(is_fine, Reason::Raised, None);
        Words { head, tail: self.read_machine(RESULT), tags: TagSet::ANY }
    }

    /// Leaves the node to Rust, and takes up the registers that this changes.
    pub(super) fn general(&mut self, often: Often) {
        let (node, touched) = (self.node(), self.unit.touched(self.node()));
        let mut read = touched.read.clone();
        read.sort_unstable_by_key(|reg| reg.0);
        read.dedup();
        read.iter().for_each(|&reg| self.hand_over(reg, self.facts[reg]));
        let activation = &self.unit.activations[node.activation];
        let arguments = [self.slot_address(activation.base), self.top(), self.number(node.address)];
        let effect = match node.instr {
            Instr::CallNative { .. } | Instr::CallIntrinsic { .. } | Instr::Clamp { .. } | Instr::CallFound { .. } => {
                Effect::Anything
            }
            // Values are copied on write, so a change to one register moves nothing that another can reach.
            _ if touched.result.or(touched.place).is_some() => Effect::Shares,
            _ => Effect::Changes,
        };
        self.tell(often, effect, runtime::execute as *const (), &arguments);
        for reg in read {
            if self.unit.is_borrowing(reg) && touched.result.map(|dst| self.unit.slot(dst)) != Some(self.unit.slot(reg))
            {
                self.borrow_again(reg);
            }
        }
        for reg in touched.changed() {
            self.reload(reg);
        }
    }

    /// Has a register's slot hold its value as the interpreter would.
    fn hand_over(&mut self, reg: Reg, fact: Fact) {
        if self.unit.is_borrowing(reg) { self.own(reg, fact) } else { self.spill(reg, fact) }
    }

    pub(super) fn always_general(&mut self) {
        self.general(Often::Usually);
        self.settle();
    }

    /// Emits a usual case, which jumps to the block that it is given for the general one.
    /// It must do so before it changes anything.
    pub(super) fn usually(&mut self, general: Often, usual: impl FnOnce(&mut Self, Block)) {
        self.usually_or_exit(general == Often::Usually && self.is_bold(), general, usual);
    }

    /// As [`Self::usually`]. If it `exits`, the general case is left to the interpreter.
    pub(super) fn usually_or_exit(&mut self, exits: bool, general: Often, usual: impl FnOnce(&mut Self, Block)) {
        let (slow, done, facts) = (self.cold_block(), self.b.create_block(), self.facts.clone());
        usual(self, slow);
        self.goto(done, &[]);
        self.facts = facts;
        self.fill(slow, |this| {
            if exits {
                return this.exit_surprised();
            }
            this.general(general);
            this.goto(done, &[]);
        });
        self.open(done);
        self.settle();
    }

    /// Settles the bet on a result that is already in its register.
    pub(super) fn settle(&mut self) {
        let touched = self.unit.touched(self.node());
        if let Some(dst) = touched.result.or(touched.place).filter(|_| self.step.bet.is_some()) {
            let words = self.current(dst);
            self.deliver(dst, words, Ownership::InFrame);
        }
    }

    /// Ends the block with the node's general case, which can only fail.
    pub(super) fn fail_generally(&mut self) {
        self.general(Often::Usually);
        self.fail(Reason::WrongOperands, None);
    }

    /// The end of the node's frame.
    pub(super) fn top(&mut self) -> Value {
        self.slot_address(self.top_slot())
    }

    pub(super) fn top_slot(&self) -> usize {
        let activation = &self.unit.activations[self.node().activation];
        activation.base + stride(activation.registers.len())
    }

    pub(super) fn fail(&mut self, reason: Reason, operand: Option<Value>) {
        let (block, _) = self.stops.failure.unwrap_or_else(|| {
            let failure = self.meeting();
            *self.stops.failure.insert(failure)
        });
        let (site, fuel) = (self.site(self.index, reason, Chores::default()), self.b.use_var(self.fuel));
        self.goto(block, &[site, fuel, operand.unwrap_or(site)]);
    }

    pub(super) fn fail_unless(&mut self, condition: Value, reason: Reason, operand: Option<Value>) {
        let (failed, is_wrong) = (self.cold_block(), self.is(condition, IntCC::Equal, 0));
        self.divert(is_wrong, failed, |this| this.fail(reason, operand));
    }

    /// Ends the block by leaving the whole node to the interpreter.
    pub(super) fn exit_before(&mut self) {
        self.exit(self.index, self.facts.clone(), Lesson::None);
    }

    /// As [`Self::exit_before`], and so that the node is not compiled as boldly again.
    pub(super) fn exit_surprised(&mut self) {
        self.exit(self.index, self.facts.clone(), Lesson::Surprise);
    }

    /// Ends the block by going on in the interpreter, since `dst` has lost its bet.
    pub(super) fn exit_after(&mut self, dst: Reg, lesson: fn(Reg, usize) -> Lesson) {
        let mut facts = self.after.clone();
        facts[dst] = Fact::ANY;
        // The lesson is read from the slot, whether or not the script will read it too.
        if !self.liveness.is_live(self.index + 1, dst) {
            self.hand_over(dst, Fact::ANY);
        }
        let first = self.unit.activations[self.node().activation].registers.start as u16;
        self.exit(self.index + 1, facts, lesson(Reg(self.unit.original(dst).0 - first), self.node().position));
    }

    pub(super) fn exit(&mut self, index: usize, facts: Facts, lesson: Lesson) {
        let mut chores = Chores::default();
        for reg in self.unit.all_registers().filter(|reg| self.liveness.is_live(index, *reg)) {
            match facts[reg].unmade {
                Literals::NONE => self.leave_in_slot(reg, facts[reg], &mut chores),
                _ => self.make(reg, &facts),
            }
        }
        let site = self.site(index, Reason::Exit(lesson), chores);
        let fuel = self.b.use_var(self.fuel);
        self.write_machine(FUEL, fuel);
        let (block, _) = self.stops.exit.unwrap_or_else(|| {
            let exit = self.meeting();
            *self.stops.exit.insert(exit)
        });
        self.goto(block, &[site]);
    }

    /// As [`Self::hand_over`], but with no code for what Rust can do from the site. Exits are many, and seldom run.
    fn leave_in_slot(&mut self, reg: Reg, fact: Fact, chores: &mut Chores) {
        let (slot, is_borrowing) = (self.unit.slot(reg), self.unit.is_borrowing(reg));
        if is_borrowing || !fact.tags.within(TagSet::OWNING) {
            let words = self.words_by(reg, fact);
            for (offset, word) in [(slot_offset(slot), words.head), (slot_offset(slot) + TAIL, words.tail)] {
                match self.immediate(word) {
                    Some(constant) => chores.constants.push((offset, constant)),
                    None => self.write(self.frame, offset, word),
                }
            }
            chores.borrowed.extend(is_borrowing.then_some(slot));
        }
    }

    fn site(&mut self, index: usize, reason: Reason, chores: Chores) -> Value {
        let link = |node: &crate::jit::unit::Node| {
            let activation = &self.unit.activations[node.activation];
            (activation.function, node.position, activation.base)
        };
        let address = self.shared.keep(Site {
            start: self.start,
            chain: self.unit.chain(index).map(link).collect(),
            reason,
            chores,
        });
        self.number(address)
    }

    pub(super) fn finish_stops(&mut self) {
        let (failed, machine) = (self.cold_block(), self.shared.linkage.machine);
        if let Some((block, [site, fuel, operand])) = self.stops.failure {
            self.b.set_cold_block(block);
            self.open(block);
            self.write_machine(FUEL, fuel);
            let machine = self.number(machine);
            self.call_rust(Effect::Anything, runtime::fail as *const (), &[machine, self.frame, site, operand]);
            self.goto(failed, &[]);
        }
        if let Some((block, [site])) = self.stops.exit {
            self.b.set_cold_block(block);
            self.open(block);
            let machine = self.number(machine);
            let head = self.call_rust(Effect::Anything, runtime::exit as *const (), &[machine, self.frame, site]);
            let is_fine = self.is(head, IntCC::NotEqual, FAILED as i64);
            self.require(is_fine, failed);
            self.reload_fuel();
            let tail = self.read_machine(RESULT);
            self.give_back(Words { head, tail, tags: TagSet::ANY });
        }
        self.open(failed);
        let types: Vec<_> = self.b.func.signature.returns.iter().map(|result| result.value_type).collect();
        let results = types
            .into_iter()
            .map(|ty| if ty == F64 { self.b.ins().f64const(0.0) } else { self.b.ins().iconst(I64, FAILURE) });
        let results: Vec<_> = results.collect();
        self.b.ins().return_(&results);
    }

    /// Returns from the unit.
    pub(super) fn give_back(&mut self, result: Words) {
        let fuel = self.b.use_var(self.fuel);
        let mut results = match self.unit.code.functions[self.start.function.index()].result {
            Class::Value => vec![fuel, result.head, self.as_bits(result.tail)],
            Class::Float => vec![fuel, self.as_float(result.tail)],
            Class::Int | Class::Bool => vec![fuel, self.as_bits(result.tail)],
        };
        // The room for loose ints is not used.
        results.resize(self.b.func.signature.returns.len(), fuel);
        self.b.ins().return_(&results);
    }
}
