//! Arithmetic, with only the checks that its ranges leave open.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::F64;
use cranelift_codegen::ir::{InstBuilder, InstructionData, Value};

use super::Emitter;
use super::knowledge::Work;
use super::layout::RANDOM;
use super::registers::Words;
use crate::bytecode::{IntOperand, Intrinsic, Reg};
use crate::jit::fact::TagSet;
use crate::jit::ranges::Range;
use crate::jit::runtime::Reason;
use crate::value::Tag;
use crate::{Operator, Random};

/// An integer with its bounds.
pub(super) type Bounded = (Value, Range);

pub(super) fn int_condition(operator: Operator) -> IntCC {
    match operator {
        Operator::Eq | Operator::Same => IntCC::Equal,
        Operator::Lt => IntCC::SignedLessThan,
        Operator::Le => IntCC::SignedLessThanOrEqual,
        Operator::Gt => IntCC::SignedGreaterThan,
        Operator::Ge => IntCC::SignedGreaterThanOrEqual,
        _ => IntCC::NotEqual,
    }
}

pub(super) fn float_condition(operator: Operator) -> FloatCC {
    match operator {
        Operator::Eq => FloatCC::Equal,
        Operator::Lt => FloatCC::LessThan,
        Operator::Le => FloatCC::LessThanOrEqual,
        Operator::Gt => FloatCC::GreaterThan,
        Operator::Ge => FloatCC::GreaterThanOrEqual,
        _ => FloatCC::NotEqual,
    }
}

/// Only a power of two has one.
fn exact_reciprocal(divisor: f64) -> Option<f64> {
    let is_power = divisor.to_bits().trailing_zeros() >= f64::MANTISSA_DIGITS - 1;
    Some(divisor.recip()).filter(|reciprocal| is_power && divisor.is_normal() && reciprocal.is_normal())
}

impl Emitter<'_, '_, '_> {
    pub(super) fn bounded(&mut self, operand: IntOperand) -> Bounded {
        let value = match operand {
            IntOperand::Reg(reg) => self.int(reg),
            IntOperand::Immediate(number) => self.number(number),
        };
        (value, self.facts.range(operand))
    }

    pub(super) fn ints(&mut self, operator: Operator, left: Reg, right: IntOperand) -> Value {
        let (left, right) = (self.bounded(IntOperand::Reg(left)), self.bounded(right));
        self.checked(operator, left, right)
    }

    /// Arithmetic that raises its own faults.
    pub(super) fn checked(&mut self, operator: Operator, left: Bounded, right: Bounded) -> Value {
        let operand = (!matches!(operator, Operator::Add | Operator::Sub | Operator::Mul)).then_some(right.0);
        let check = |this: &mut Self, is_fine| this.fail_unless(is_fine, Reason::Arithmetic(operator), operand);
        self.once(Work::Ints(operator), [left.0, right.0], |this| this.arithmetic(operator, left, right, check))
    }

    /// `check` is given each condition that must hold.
    pub(super) fn arithmetic(
        &mut self,
        operator: Operator,
        (a, left): Bounded,
        (b, right): Bounded,
        mut check: impl FnMut(&mut Self, Value),
    ) -> Value {
        let may_overflow = left.apply(operator, right).1;
        if matches!(operator, Operator::Shl | Operator::Shr | Operator::Ushr) && !right.within(Range::SHIFT) {
            let is_fine = self.is(b, IntCC::UnsignedLessThanOrEqual, Range::SHIFT.high);
            check(self, is_fine);
        }
        if operator == Operator::Mul
            && !may_overflow
            && let Some(factor @ 1..) = right.only()
            && factor.count_ones() == 1
        {
            return self.b.ins().ishl_imm_s(a, i64::from(factor.ilog2()));
        }
        let ins = self.b.ins();
        let (result, overflowed) = match operator {
            Operator::Div | Operator::Rem => return self.divide(operator, (a, left), (b, right), check),
            Operator::Add if !may_overflow => return ins.iadd(a, b),
            Operator::Sub if !may_overflow => return ins.isub(a, b),
            Operator::Mul if !may_overflow => return ins.imul(a, b),
            // With one sign known, a comparison does, and that fuses with its branch.
            Operator::Add if right.low >= 0 || left.low >= 0 => {
                let sum = ins.iadd(a, b);
                (sum, self.b.ins().icmp(IntCC::SignedLessThan, sum, if right.low >= 0 { a } else { b }))
            }
            Operator::Sub if right.low >= 0 => {
                let difference = ins.isub(a, b);
                (difference, self.b.ins().icmp(IntCC::SignedGreaterThan, difference, a))
            }
            Operator::Add => ins.sadd_overflow(a, b),
            Operator::Sub => ins.ssub_overflow(a, b),
            Operator::Mul => ins.smul_overflow(a, b),
            Operator::And => return ins.band(a, b),
            Operator::Or => return ins.bor(a, b),
            Operator::Shl => return ins.ishl(a, b),
            Operator::Shr => return ins.sshr(a, b),
            Operator::Ushr => return ins.ushr(a, b),
            _ => return ins.bxor(a, b),
        };
        let is_fine = self.is(overflowed, IntCC::Equal, 0);
        check(self, is_fine);
        result
    }

    /// `**` by multiplying, for a constant exponent where that gives exactly the same.
    pub(super) fn small_power(&mut self, [base, exponent]: [Reg; 2]) -> Option<Words> {
        const FLOAT_TWO: i64 = 2f64.to_bits() as i64;
        match (self.facts[base].tags, self.facts[exponent].tags, self.facts[exponent].bits.only()?) {
            (TagSet::INT, TagSet::INT, times @ 2..=4) => {
                let [factor, exponent] = [base, exponent].map(|reg| self.int(reg));
                let power = (1..times).fold(factor, |power, _| {
                    self.arithmetic(Operator::Mul, (power, Range::ALL), (factor, Range::ALL), |this, is_fine| {
                        this.fail_unless(is_fine, Reason::Arithmetic(Operator::Pow), Some(exponent))
                    })
                });
                Some(self.plain(Tag::Int, power))
            }
            (TagSet::FLOAT, TagSet::INT, 2) | (TagSet::FLOAT, TagSet::FLOAT, FLOAT_TWO) => {
                let factor = self.float(base);
                let square = self.b.ins().fmul(factor, factor);
                let bits = self.as_bits(square);
                Some(self.plain(Tag::Float, bits))
            }
            _ => None,
        }
    }

    pub(super) fn floats(&mut self, operator: Operator, left: Value, right: Value) -> Value {
        self.once(Work::Floats(operator), [left, right], |this| this.float_arithmetic(operator, left, right))
    }

    fn float_arithmetic(&mut self, operator: Operator, left: Value, right: Value) -> Value {
        // A constant on the right is read straight from memory.
        let is_constant = matches!(self.source(left), Some(InstructionData::UnaryIeee64 { .. }));
        let commutes = matches!(operator, Operator::Add | Operator::Mul);
        let (left, right) = if is_constant && commutes { (right, left) } else { (left, right) };
        match operator {
            Operator::Add => self.b.ins().fadd(left, right),
            Operator::Sub => self.b.ins().fsub(left, right),
            Operator::Mul => self.b.ins().fmul(left, right),
            _ if let Some(InstructionData::UnaryIeee64 { imm, .. }) = self.source(right)
                && let Some(reciprocal) = exact_reciprocal(imm.as_f64()) =>
            {
                let reciprocal = self.b.ins().f64const(reciprocal);
                self.b.ins().fmul(left, reciprocal)
            }
            _ => {
                let is_fine = match self.source(right) {
                    Some(InstructionData::UnaryIeee64 { imm, .. }) => self.truth_of(!imm.is_zero()),
                    _ => {
                        let zero = self.b.ins().f64const(0.0);
                        self.b.ins().fcmp(FloatCC::NotEqual, right, zero)
                    }
                };
                self.fail_unless(is_fine, Reason::FloatByZero, None);
                self.b.ins().fdiv(left, right)
            }
        }
    }

    pub(super) fn int_as_float(&mut self, reg: Reg) -> Value {
        if let Some(int) = self.facts[reg].bits.only() {
            return self.b.ins().f64const(int as f64);
        }
        let int = self.int(reg);
        self.once(Work::Intrinsic(Intrinsic::ToFloat), [int; 2], |this| this.b.ins().fcvt_from_sint(F64, int))
    }

    /// A register that is known to hold a float, or else known to count as an integer.
    pub(super) fn number_as_float(&mut self, reg: Reg) -> Value {
        if self.facts[reg].tags == TagSet::FLOAT { self.float(reg) } else { self.int_as_float(reg) }
    }

    pub(super) fn negate_float(&mut self, dst: Reg, src: Reg) {
        let float = self.float(src);
        let negated = self.b.ins().fneg(float);
        self.set_float(dst, negated);
    }

    pub(super) fn negate_int(&mut self, dst: Reg, src: Reg) {
        let (zero, int) = (self.bounded(IntOperand::Immediate(0)), self.bounded(IntOperand::Reg(src)));
        let negated = self.checked(Operator::Sub, zero, int);
        self.set_int(dst, negated);
    }

    pub(super) fn or_fail_generally(&mut self, condition: Value) {
        let (failed, is_wrong) = (self.cold_block(), self.is(condition, IntCC::Equal, 0));
        self.divert(is_wrong, failed, Self::fail_generally);
    }

    /// As [`Random::between`].
    pub(super) fn roll(&mut self, dst: Reg, low: Reg, high: Reg) {
        let span = self.facts[low].bits.join(self.facts[high].bits);
        if (self.facts[low].tags | self.facts[high].tags) != TagSet::INT || span == Range::ALL {
            return self.always_general();
        }
        let state = self.read_machine(RANDOM);
        let mut bits = self.b.ins().iadd_imm_s(state, Random::INCREMENT as i64);
        self.write_machine(RANDOM, bits);
        for (shift, factor) in Random::ROUNDS {
            let shifted = self.b.ins().ushr_imm_s(bits, i64::from(shift));
            let mixed = self.b.ins().bxor(bits, shifted);
            bits = self.b.ins().imul_imm_s(mixed, factor as i64);
        }
        let (a, b) = (self.int(low), self.int(high));
        let (least, most) = (self.b.ins().smin(a, b), self.b.ins().smax(a, b));
        let distance = self.b.ins().isub(most, least);
        let outcomes = self.b.ins().iadd_imm_s(distance, 1);
        let drawn = self.b.ins().umulhi(bits, outcomes);
        let result = self.b.ins().iadd(least, drawn);
        self.set_int(dst, result);
    }
}
