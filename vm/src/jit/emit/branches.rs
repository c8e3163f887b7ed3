//! Jumps and loops.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Emitter;
use super::knowledge::Effect;
use super::layout::LEN;
use super::numbers::int_condition;
use super::registers::Words;
use super::stops::Often;
use crate::Operator;
use crate::bytecode::{Comparison, Instr, IntOperand, comparison};
use crate::jit::fact::{Fact, TagSet};
use crate::jit::runtime;
use crate::limits::BYTES_PER_STEP;

impl Emitter<'_, '_, '_> {
    pub(super) fn branch(&mut self) {
        let instr = self.node().instr;
        if let Instr::CountUp { counter, .. } = instr {
            let count = self.ints(Operator::Add, counter, IntOperand::Immediate(1));
            self.set_int(counter, count);
            self.facts[counter] = Fact::of(TagSet::INT);
        }
        let jump = |this: &mut Self| match instr {
            Instr::Loop { cost, .. } | Instr::CountUp { cost, .. } => this.loop_back(cost),
            _ => this.jump_to_target(),
        };
        match (self.step.jumped.is_some(), self.step.goes_on) {
            // The way out is laid last, so that a loop lies in one piece.
            (true, true) if self.node().target <= Some(self.index) => {
                let (condition, out) = (self.condition(instr), self.b.create_block());
                self.require(condition, out);
                jump(self);
                self.open(out);
            }
            (true, true) => {
                let (condition, block) = (self.condition(instr), self.b.create_block());
                self.divert(condition, block, jump);
            }
            (true, false) => jump(self),
            (false, true) => {}
            (false, false) => self.fail(runtime::Reason::WrongOperands, None),
        }
    }

    pub(super) fn jump_to_target(&mut self) {
        self.check_reliance();
        let target = self.node().target.and_then(|target| self.blocks[target]);
        self.goto(target.expect("the analysis has reached the target"), &[]);
    }

    pub(super) fn loop_back(&mut self, cost: u16) {
        self.charge(cost.into());
        self.jump_to_target();
    }

    pub(super) fn charge(&mut self, steps: i64) {
        if steps != 0 {
            let fuel = self.b.use_var(self.fuel);
            let fuel = self.b.ins().iadd_imm_s(fuel, -steps);
            self.go_on_with(fuel);
        }
    }

    /// As [`crate::Meter::scan`], for so many items. Their size is a power of two.
    pub(super) fn charge_scan(&mut self, count: Value, item_bytes: i64) {
        let steps = self.b.ins().ushr_imm_s(count, i64::from((BYTES_PER_STEP as i64 / item_bytes).ilog2()));
        let fuel = self.b.use_var(self.fuel);
        let fuel = self.b.ins().isub(fuel, steps);
        self.go_on_with(fuel);
    }

    fn go_on_with(&mut self, fuel: Value) {
        self.b.def_var(self.fuel, fuel);
        let (is_spent, refuel) = (self.is(fuel, IntCC::SignedLessThan, 0), self.cold_block());
        self.when(is_spent, refuel, |this| this.tell(Often::Rarely, Effect::None, runtime::refuel as *const (), &[]));
    }

    /// Whether the instruction jumps.
    fn condition(&mut self, instr: Instr) -> Value {
        if let Some(Comparison { operator, left, right }) = comparison(instr) {
            return match (self.int(left), self.bounded(right)) {
                (left, (_, range)) if let Some(right) = range.only() => self.is(left, int_condition(operator), right),
                (left, (right, _)) => self.b.ins().icmp(int_condition(operator), left, right),
            };
        }
        let (when, holds) = match instr {
            Instr::JumpIfLtFloatFloat { when, left, right, .. }
            | Instr::JumpIfLeFloatFloat { when, left, right, .. } => {
                let is_strict = matches!(instr, Instr::JumpIfLtFloatFloat { .. });
                // With the operands this way round, x86 needs no second jump for NaN.
                let (greater, lesser) = (self.float(right), self.float(left));
                (
                    when,
                    self.b.ins().fcmp(
                        if is_strict { FloatCC::GreaterThan } else { FloatCC::GreaterThanOrEqual },
                        greater,
                        lesser,
                    ),
                )
            }
            Instr::JumpIfNull { when, src, .. } => {
                let words = self.words(src);
                (when, self.has_tag(words, TagSet::NULL))
            }
            Instr::JumpIfTruthy { when, src, .. } => {
                let words = self.words(src);
                let truth = self.truth(words);
                (when, self.is(truth, IntCC::NotEqual, 0))
            }
            _ => (true, self.number(1)),
        };
        if when { holds } else { self.is(holds, IntCC::Equal, 0) }
    }

    /// A word that is zero if the value is false.
    fn truth(&mut self, words: Words) -> Value {
        if words.tags.within(TagSet::INT_BITS) {
            return words.tail;
        }
        let (done, [truth]) = self.meeting();
        let (lengthy, mut rest) = (TagSet::OWNING.without(TagSet::TABLE), words);
        for tags in [TagSet::INT_BITS, TagSet::SHORT_STR, lengthy, TagSet::TABLE] {
            let (fits, block) = (self.has_tag(rest, tags), self.b.create_block());
            self.divert(fits, block, |this| {
                let truth = match tags {
                    TagSet::INT_BITS => words.tail,
                    TagSet::SHORT_STR => this.b.ins().ushr_imm_s(words.head, 8),
                    TagSet::TABLE => this.occupancy(words.tail),
                    _ => this.read(words.tail, LEN),
                };
                this.goto(done, &[truth]);
            });
            rest.tags = rest.tags.without(tags);
        }
        let machine = self.machine();
        let asked = self.call_rust(Effect::None, runtime::is_true as *const (), &[machine, words.head, words.tail]);
        self.goto(done, &[asked]);
        self.open(done);
        truth
    }
}
