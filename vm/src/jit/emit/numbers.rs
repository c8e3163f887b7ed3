//! Arithmetic, with only the checks that its ranges leave open.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Emitter;
use super::layout::{LEN, RANDOM};
use crate::bytecode::{IntOperand, Intrinsic, Reg};
use crate::jit::analysis::Analysis;
use crate::jit::fact::TagSet;
use crate::jit::ranges::Range;
use crate::jit::runtime::Reason;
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
        self.arithmetic(operator, left, right, |this, is_fine| {
            this.fail_unless(is_fine, Reason::Arithmetic(operator), operand)
        })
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

    fn divide(
        &mut self,
        operator: Operator,
        (a, left): Bounded,
        (b, right): Bounded,
        mut check: impl FnMut(&mut Self, Value),
    ) -> Value {
        let is_quotient = operator == Operator::Div;
        if right.contains(0) {
            let is_fine = self.is(b, IntCC::NotEqual, 0);
            check(self, is_fine);
        }
        if is_quotient && left.contains(i64::MIN) && right.contains(-1) {
            let sides = [self.is(a, IntCC::NotEqual, i64::MIN), self.is(b, IntCC::NotEqual, -1)];
            let is_fine = self.b.ins().bor(sides[0], sides[1]);
            check(self, is_fine);
        }
        if !left.join(right).within(Range::NATURAL) {
            return if is_quotient { self.b.ins().sdiv(a, b) } else { self.b.ins().srem(a, b) };
        }
        let is_narrow = left.join(right).within(Range::LENGTH) && right.only().is_none();
        let [a, b] = [a, b].map(|side| if is_narrow { self.b.ins().ireduce(I32, side) } else { side });
        let result = match right.only() {
            Some(divisor @ 3..) if left.within(Range::LENGTH) && (divisor as u64).count_ones() > 1 => {
                return self.divide_small(is_quotient, a, divisor);
            }
            _ if is_quotient => self.b.ins().udiv(a, b),
            _ => self.b.ins().urem(a, b),
        };
        if is_narrow { self.b.ins().uextend(I64, result) } else { result }
    }

    /// For a dividend of 32 bits, the divisor's reciprocal to 64 bits is exact enough.
    fn divide_small(&mut self, is_quotient: bool, dividend: Value, divisor: i64) -> Value {
        if divisor > Range::LENGTH.high {
            return if is_quotient { self.number(0) } else { dividend };
        }
        let reciprocal = self.number((u64::MAX / divisor as u64 + 1) as i64);
        if is_quotient {
            return self.b.ins().umulhi(dividend, reciprocal);
        }
        let (fraction, divisor) = (self.b.ins().imul(dividend, reciprocal), self.number(divisor));
        self.b.ins().umulhi(fraction, divisor)
    }

    pub(super) fn floats(&mut self, operator: Operator, left: Value, right: Value) -> Value {
        match operator {
            Operator::Add => self.b.ins().fadd(left, right),
            Operator::Sub => self.b.ins().fsub(left, right),
            Operator::Mul => self.b.ins().fmul(left, right),
            _ => {
                // Without its sign, only zero has no bits. Unlike a float comparison, this folds for a constant.
                let bits = self.as_bits(right);
                let magnitude = self.b.ins().ishl_imm_s(bits, 1);
                let is_fine = self.is(magnitude, IntCC::NotEqual, 0);
                self.fail_unless(is_fine, Reason::FloatByZero, None);
                self.b.ins().fdiv(left, right)
            }
        }
    }

    pub(super) fn int_as_float(&mut self, reg: Reg) -> Value {
        let int = self.int(reg);
        self.b.ins().fcvt_from_sint(F64, int)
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

    pub(super) fn intrinsic(&mut self, intrinsic: Intrinsic, dst: Reg, left: Reg, right: Reg) {
        let Some(result) = Analysis::shortcut(intrinsic, self.facts[left], self.facts[right]) else {
            return self.always_general();
        };
        if result.tags == TagSet::FLOAT {
            let float = self.float_intrinsic(intrinsic, left, right);
            return self.set_float(dst, float);
        }
        let (words, other) = (self.words(left), self.int(right));
        let int = match intrinsic {
            Intrinsic::Length if words.tags.within(TagSet::ARRAY) => self.read(words.tail, LEN),
            Intrinsic::Length => self.any_length(words),
            Intrinsic::Abs => {
                let is_fine = self.is(words.tail, IntCC::NotEqual, i64::MIN);
                self.or_fail_generally(is_fine);
                self.b.ins().iabs(words.tail)
            }
            Intrinsic::Min => self.b.ins().smin(words.tail, other),
            Intrinsic::Max => self.b.ins().smax(words.tail, other),
            _ if words.tags == TagSet::INT => words.tail,
            _ => {
                let float = self.float(left);
                let (floor, limit) = (self.b.ins().floor(float), self.b.ins().f64const(i64::MIN as f64));
                let int = self.b.ins().fcvt_to_sint_sat(I64, floor);
                let past = self.b.ins().fneg(limit);
                for (low, condition, high) in
                    [(limit, FloatCC::LessThanOrEqual, floor), (floor, FloatCC::LessThan, past)]
                {
                    let is_fine = self.b.ins().fcmp(condition, low, high);
                    self.or_fail_generally(is_fine);
                }
                int
            }
        };
        self.set_int(dst, int);
    }

    fn float_intrinsic(&mut self, intrinsic: Intrinsic, left: Reg, right: Reg) -> Value {
        let (left, right) = (self.number_as_float(left), self.number_as_float(right));
        match intrinsic {
            Intrinsic::Abs => self.b.ins().fabs(left),
            Intrinsic::Min => self.b.ins().fmin(left, right),
            Intrinsic::Max => self.b.ins().fmax(left, right),
            Intrinsic::Sqrt => {
                let zero = self.b.ins().f64const(0.0);
                let is_fine = self.b.ins().fcmp(FloatCC::UnorderedOrGreaterThanOrEqual, left, zero);
                self.or_fail_generally(is_fine);
                self.b.ins().sqrt(left)
            }
            _ => left,
        }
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
