//! Arithmetic. Both tiers fall back on these for their errors.

use super::Operator;
use super::kernel::{Outcome, wrong_operands};
use crate::{Fault, Meter};

/// An operator on two integers, or nothing where it fails.
#[inline(always)]
pub(crate) fn checked_ints(operator: Operator, left: i64, right: i64) -> Option<i64> {
    let shift = || (0..64).contains(&right).then_some(right as u32);
    match operator {
        Operator::Add => left.checked_add(right),
        Operator::Sub => left.checked_sub(right),
        Operator::Mul => left.checked_mul(right),
        Operator::Div => narrow(left, right).map(|(a, b)| i64::from(a / b)).or_else(|| left.checked_div(right)),
        Operator::Rem => match narrow(left, right) {
            Some((left, right)) => Some((left % right).into()),
            None => (right != 0).then(|| left.wrapping_rem(right)),
        },
        Operator::And => Some(left & right),
        Operator::Or => Some(left | right),
        Operator::Xor => Some(left ^ right),
        Operator::Shl => shift().map(|bits| left << bits),
        Operator::Shr => shift().map(|bits| left >> bits),
        Operator::Ushr => shift().map(|bits| (left as u64 >> bits) as i64),
        Operator::Pow => power(left, right),
        _ => None,
    }
}

/// Why [`checked_ints`] gave nothing.
#[cold]
#[inline(never)]
pub(crate) fn int_fault(operator: Operator, right: i64) -> Fault {
    match operator {
        Operator::Div | Operator::Rem if right == 0 => division_by_zero(),
        Operator::Shl | Operator::Shr | Operator::Ushr => fault!("cannot shift by {right}: a shift is from 0 to 63"),
        Operator::Pow if right < 0 => fault!("an int cannot be raised to the negative power {right}"),
        _ => fault!("integer overflow in `{operator}`"),
    }
}

#[cold]
pub(crate) fn division_by_zero() -> Fault {
    fault!("division by zero")
}

/// The operator is `Operator::ALL[OP]`, so that each has its own code inside the loops of vectors.
#[inline(always)]
pub(super) fn ints<const OP: usize>(_: &mut Meter, left: &i64, right: &i64) -> Outcome<i64> {
    let operator = const { Operator::ALL[OP] };
    checked_ints(operator, *left, *right).ok_or_else(|| int_fault(operator, *right))
}

#[inline(always)]
pub(super) fn floats<const OP: usize>(_: &mut Meter, &left: &f64, &right: &f64) -> Outcome<f64> {
    match const { Operator::ALL[OP] } {
        Operator::Add => Ok(left + right),
        Operator::Sub => Ok(left - right),
        Operator::Mul => Ok(left * right),
        Operator::Div | Operator::Rem if right == 0.0 => Err(division_by_zero()),
        Operator::Div => Ok(left / right),
        Operator::Rem => Ok(float_remainder(left, right)),
        Operator::Pow if left == 0.0 && right < 0.0 => Err(division_by_zero()),
        Operator::Pow if left < 0.0 && right.fract().abs() > 0.0 => Err(fault!("a negative number has no root")),
        Operator::Pow => Ok(float_power(left, right)),
        _ => Err(wrong_operands()),
    }
}

#[inline(always)]
pub(crate) fn float_power(base: f64, exponent: f64) -> f64 {
    if exponent == 2.0 { base * base } else { base.powf(exponent) }
}

/// Exactly `left % right`, which takes a round for each bit of the quotient.
#[inline(always)]
pub(crate) fn float_remainder(left: f64, right: f64) -> f64 {
    const EXACT_QUOTIENTS: f64 = (1u64 << 52) as f64;
    let (dividend, divisor) = (left.abs(), right.abs());
    match dividend / divisor {
        _ if dividend < divisor => left,
        // Rounding may have made it one too many.
        quotient @ ..EXACT_QUOTIENTS => {
            let rest = (-(quotient as i64) as f64).mul_add(divisor, dividend);
            if rest < 0.0 { rest + divisor } else { rest }.copysign(left)
        }
        _ => left % right,
    }
}

/// Division is several times faster on 32 bits, where most operands fit.
#[inline(always)]
fn narrow(left: i64, right: i64) -> Option<(u32, u32)> {
    ((left | right) >> 32 == 0 && right != 0).then_some((left as u32, right as u32))
}

fn power(base: i64, exponent: i64) -> Option<i64> {
    // Only 0, 1 and -1 survive a huge exponent, and for them only its parity counts.
    let exponent = if exponent > 64 { 64 + exponent % 2 } else { exponent };
    base.checked_pow(exponent.try_into().ok()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_remainder_of_floats_is_exact() {
        let mut random = crate::Random::new(1);
        let edges = [0.0, -0.0, 0.1, 1.0, 360.0, 5e-324, 3e-308, 1e300, f64::MAX, f64::INFINITY, f64::NAN];
        let mut pairs = Vec::from_iter(edges.into_iter().flat_map(|left| edges.map(|right| (-left, right))));
        for _ in 0..20_000 {
            let divisor = f64::from_bits(random.between(0, f64::MAX.to_bits() as i64) as u64);
            let bits = random.between(0, 54);
            let multiple = divisor * random.between(0, 1 << bits) as f64;
            pairs.extend(
                [multiple.next_down(), multiple, multiple.next_up(), multiple / 3.0].map(|near| (near, -divisor)),
            );
        }
        for (left, right) in pairs {
            let (quick, exact) = (float_remainder(left, right), left % right);
            assert!(quick.to_bits() == exact.to_bits() || quick.is_nan() && exact.is_nan(), "{left} % {right}");
        }
    }
}
