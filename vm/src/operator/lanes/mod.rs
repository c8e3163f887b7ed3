//! Operators on whole vectors of ints, four entries at a time where the processor can.
//!
//! Where the operands fit 32 bits, a product cannot overflow and a division is a multiplication, so the
//! loop has no branches. It finds out as it goes whether they do, and else starts again with the checks.

#[cfg(target_arch = "x86_64")]
mod avx2;

use super::Operator;
use super::comparisons::by_value;
use super::kernel::{Outcome, each, every, pairs};
use super::numbers::ints;
use crate::{IntVec, Meter};

/// The function of this name in `avx2`, or nothing where there is no such thing.
macro_rules! widely {
    ($($call:tt)*) => {{
        #[cfg(target_arch = "x86_64")]
        #[allow(unsafe_code)]
        // SAFETY: the processor has the feature.
        let outcome = if is_x86_feature_detected!("avx2") { unsafe { avx2::$($call)* } } else { None };
        #[cfg(not(target_arch = "x86_64"))]
        let outcome = None;
        outcome
    }};
}

/// [`ints`] for each entry.
#[inline(always)]
pub(super) fn each_int<const OP: usize>(meter: &mut Meter, left: &IntVec, right: &i64) -> Outcome<IntVec> {
    meter.allocate(size_of_val(&left[..]))?;
    widely!(each::<OP>(left, *right)).map_or_else(|| slowly(|meter| each(ints::<OP>)(meter, left, right)), Ok)
}

/// [`ints`] entry by entry.
#[inline(always)]
pub(super) fn int_pairs<const OP: usize>(meter: &mut Meter, left: &IntVec, right: &IntVec) -> Outcome<IntVec> {
    meter.allocate(size_of_val(&left[..]))?;
    let products = if OP == Operator::Mul as usize { widely!(products(left, right)) } else { None };
    products.map_or_else(|| slowly(|meter| pairs(ints::<OP>)(meter, left, right)), Ok)
}

/// Whether there are entries, and the comparison holds for all of them.
#[inline(always)]
pub(super) fn every_int<const OP: usize>(meter: &mut Meter, left: &IntVec, right: &i64) -> Outcome<bool> {
    meter.scan(size_of_val(&left[..]))?;
    widely!(every::<OP>(left, *right))
        .map_or_else(|| slowly(|meter| every(by_value::<i64, OP>)(meter, left, right)), Ok)
}

/// The sum, unless it overflows on the way.
#[inline]
pub fn checked_sum(ints: &[i64]) -> Option<i64> {
    widely!(sum(ints)).or_else(|| ints.iter().try_fold(0i64, |total, int| total.checked_add(*int)))
}

/// The least and the greatest, unless there are none.
#[inline]
pub fn bounds(ints: &[i64]) -> Option<(i64, i64)> {
    widely!(bounds(ints)).or_else(|| ints.iter().copied().min().zip(ints.iter().copied().max()))
}

/// Runs a checked loop, which has been charged for already, out of the way of the usual case.
#[inline(never)]
fn slowly<T>(work: impl FnOnce(&mut Meter) -> T) -> T {
    work(&mut Meter::unlimited())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn agrees<const OP: usize>(left: &IntVec, right: i64) {
        let (meter, plain) = (&mut Meter::unlimited(), |outcome: Outcome<IntVec>| outcome.ok().map(|it| it.to_vec()));
        let expected = plain(each(ints::<OP>)(meter, left, &right));
        assert_eq!(plain(each_int::<OP>(meter, left, &right)), expected, "{left:?} {} {right}", Operator::ALL[OP]);
        assert_eq!(plain(int_pairs::<OP>(meter, left, &left.iter().map(|_| right).collect())), expected);
    }

    fn compares<const OP: usize>(left: &IntVec, right: i64) {
        let meter = &mut Meter::unlimited();
        assert_eq!(every_int::<OP>(meter, left, &right), every(by_value::<i64, OP>)(meter, left, &right));
    }

    #[test]
    fn lanes_give_what_checked_arithmetic_does() {
        let powers = [0, 1, 2, 5, 15, 16, 30, 31, 32, 62]
            .into_iter()
            .flat_map(|power| [-1, 0, 1].map(|near| (1i64 << power) + near));
        let edges: Vec<_> = powers.chain([7, 100, i64::MAX]).flat_map(|edge| [edge, -edge]).chain([i64::MIN]).collect();
        let mut random = crate::Random::new(1);
        for (entry, right) in edges.iter().flat_map(|entry| edges.iter().map(move |right| (*entry, *right))) {
            let last = i64::from(i32::MAX) / right.max(1) * right.max(1);
            let len = random.between(0, 11);
            let odd = random.between(0, len) as usize;
            let usual = [last, (last - 1).max(0)].into_iter().cycle().take(len as usize).enumerate();
            let left: IntVec = usual.map(|(position, usual)| if position == odd { entry } else { usual }).collect();
            agrees::<{ Operator::Mul as usize }>(&left, right);
            agrees::<{ Operator::Div as usize }>(&left, right);
            agrees::<{ Operator::Rem as usize }>(&left, right);
            agrees::<{ Operator::Xor as usize }>(&left, right);
            assert_eq!(bounds(&left), left.iter().copied().min().zip(left.iter().copied().max()));
            assert_eq!(checked_sum(&left), left.iter().try_fold(0i64, |total, int| total.checked_add(*int)));
            let left = (0..left.len()).map(|position| if position == odd { entry } else { right ^ 1 }).collect();
            compares::<{ Operator::Eq as usize }>(&left, right ^ 1);
            compares::<{ Operator::Lt as usize }>(&left, right);
            compares::<{ Operator::Le as usize }>(&left, right);
            compares::<{ Operator::Gt as usize }>(&left, right);
            compares::<{ Operator::Ge as usize }>(&left, right);
        }
    }
}
