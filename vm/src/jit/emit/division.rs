//! Dividing integers, by a multiplication where the divisor is a constant.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Emitter;
use super::numbers::Bounded;
use crate::Operator;
use crate::jit::ranges::Range;

impl Emitter<'_, '_, '_> {
    /// Exits unless the node's dividend is as the analysis has bet.
    pub(super) fn check_dividend(&mut self) {
        if let Some((dividend, range)) = self.analysis.dividend_bet(self.node(), &self.facts) {
            let (int, lost) = (self.int(dividend), self.cold_block());
            let holds = match range.high {
                i64::MAX => self.is(int, IntCC::SignedGreaterThanOrEqual, 0),
                high => self.is(int, IntCC::UnsignedLessThanOrEqual, high),
            };
            self.require(holds, lost);
            self.aside(lost, Self::exit_surprised);
            self.facts[dividend].bits = range;
        }
    }

    /// `/` or `%`. `check` is given each condition that must hold.
    pub(super) fn divide(
        &mut self,
        operator: Operator,
        (a, left): Bounded,
        (b, right): Bounded,
        mut check: impl FnMut(&mut Self, Value),
    ) -> Value {
        let is_quotient = operator == Operator::Div;
        if let Some(divisor @ 2..) = right.only() {
            return self.divide_by(is_quotient, (a, left), divisor);
        }
        if right.contains(0) {
            let is_fine = self.is(b, IntCC::NotEqual, 0);
            check(self, is_fine);
        }
        if left.join(right).within(Range::LENGTH) {
            return self.divide_narrow(is_quotient, a, b);
        }
        // Division is several times faster on 32 bits, where most operands fit.
        let (wide, (done, [result])) = (self.cold_block(), self.meeting());
        let both = self.b.ins().bor(a, b);
        let high = self.b.ins().ushr_imm_s(both, 32);
        let is_narrow = self.is(high, IntCC::Equal, 0);
        self.require(is_narrow, wide);
        let narrow = self.divide_narrow(is_quotient, a, b);
        self.goto(done, &[narrow]);
        self.open(wide);
        if is_quotient && left.contains(i64::MIN) && right.contains(-1) {
            let sides = [self.is(a, IntCC::NotEqual, i64::MIN), self.is(b, IntCC::NotEqual, -1)];
            let is_fine = self.b.ins().bor(sides[0], sides[1]);
            check(self, is_fine);
        }
        let wide = if is_quotient { self.b.ins().sdiv(a, b) } else { self.b.ins().srem(a, b) };
        self.goto(done, &[wide]);
        self.open(done);
        result
    }

    fn divide_narrow(&mut self, is_quotient: bool, a: Value, b: Value) -> Value {
        let [a, b] = [a, b].map(|side| self.b.ins().ireduce(I32, side));
        let result = if is_quotient { self.b.ins().udiv(a, b) } else { self.b.ins().urem(a, b) };
        self.b.ins().uextend(I64, result)
    }

    fn divide_by(&mut self, is_quotient: bool, (dividend, range): Bounded, divisor: i64) -> Value {
        let (is_natural, is_power) = (range.within(Range::NATURAL), divisor.count_ones() == 1);
        let quotient = match (is_natural, is_power) {
            (true, true) if is_quotient => self.b.ins().ushr_imm_s(dividend, i64::from(divisor.ilog2())),
            (true, true) => return self.b.ins().band_imm_s(dividend, divisor - 1),
            (true, false) if range.join(Range::exactly(divisor)).within(Range::LENGTH) => {
                return self.divide_small(is_quotient, dividend, divisor);
            }
            (true, false) => {
                let (reciprocal, shift) = reciprocal(divisor);
                let reciprocal = self.number(reciprocal as i64);
                let high = self.b.ins().umulhi(dividend, reciprocal);
                self.b.ins().ushr_imm_s(high, shift)
            }
            (false, true) => {
                // A shift rounds down, so a negative dividend is first raised to just below the next multiple.
                let sign = self.b.ins().sshr_imm_s(dividend, 63);
                let bias = self.b.ins().ushr_imm_s(sign, 64 - i64::from(divisor.ilog2()));
                let raised = self.b.ins().iadd(dividend, bias);
                if !is_quotient {
                    let multiple = self.b.ins().band_imm_s(raised, -divisor);
                    return self.b.ins().isub(dividend, multiple);
                }
                self.b.ins().sshr_imm_s(raised, i64::from(divisor.ilog2()))
            }
            (false, false) => {
                // The product rounds down, so a negative dividend needs one more.
                let (reciprocal, shift) = reciprocal(divisor);
                let reciprocal = self.number(reciprocal as i64);
                let high = self.b.ins().smulhi(dividend, reciprocal);
                let high = self.b.ins().iadd(high, dividend);
                let (floor, sign) = (self.b.ins().sshr_imm_s(high, shift), self.b.ins().ushr_imm_s(dividend, 63));
                self.b.ins().iadd(floor, sign)
            }
        };
        if is_quotient {
            return quotient;
        }
        let multiple = self.b.ins().imul_imm_s(quotient, divisor);
        self.b.ins().isub(dividend, multiple)
    }

    /// For a dividend of 32 bits, the divisor's reciprocal to 64 bits is exact enough.
    fn divide_small(&mut self, is_quotient: bool, dividend: Value, divisor: i64) -> Value {
        let reciprocal = self.number((u64::MAX / divisor as u64 + 1) as i64);
        if is_quotient {
            return self.b.ins().umulhi(dividend, reciprocal);
        }
        let (fraction, divisor) = (self.b.ins().imul(dividend, reciprocal), self.number(divisor));
        self.b.ins().umulhi(fraction, divisor)
    }
}

/// A factor with its top bit set, and the shift after a high product, that divide 63 bits exactly.
fn reciprocal(divisor: i64) -> (u64, i64) {
    let shift = (divisor - 1).ilog2();
    (((1u128 << (64 + shift)) / divisor as u128 + 1) as u64, shift.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reciprocal_divides_every_edge_exactly() {
        let powers = || (1..63).flat_map(|power| [-1, 0, 1].map(|near| (1i64 << power) + near));
        for divisor in powers().chain(2..300).chain([i64::MAX]).filter(|divisor| *divisor >= 2) {
            let (factor, shift) = reciprocal(divisor);
            let last = i64::MAX / divisor * divisor;
            let edges = powers().chain([0, divisor - 1, divisor, last - 1, last, i64::MAX]);
            for dividend in edges.flat_map(|edge| [edge, -edge]).chain([i64::MIN]) {
                let floor = ((i128::from(dividend) * i128::from(factor)) >> (64 + shift)) as i64;
                assert_eq!(floor + i64::from(dividend < 0), dividend / divisor, "{dividend} / {divisor}");
            }
        }
    }
}
