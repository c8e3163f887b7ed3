//! Operators on whole vectors of ints, four entries at a time where the processor can.
//!
//! Where the operands fit 32 bits, a product cannot overflow and a division is a multiplication, so the
//! loop has no branches. It finds out as it goes whether they do, and else starts again with the checks.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
mod kernels;

use std::mem::MaybeUninit;

pub(super) use kernels::{each_int, every_int, int_pairs};
pub(crate) use kernels::{scale, sum_products};

use super::Operator;
use super::comparisons::compare;
use super::numbers::checked_ints;

/// Where results go, one for each entry. What fills them gives nothing if the arithmetic fails or the lengths differ.
pub(crate) type Results = [MaybeUninit<i64>];

/// What goes with each entry.
#[derive(Clone, Copy)]
pub(crate) enum Beside<'a> {
    One(i64),
    Each(&'a [i64]),
}

/// The loops that this processor has.
#[derive(Clone, Copy)]
pub(crate) struct Lanes {
    are_wide: bool,
}

/// The function of this name in `avx2`, or nothing where there is no such thing.
macro_rules! widely {
    ($lanes:ident, $($call:tt)*) => {{
        #[cfg(target_arch = "x86_64")]
        // SAFETY: the processor has the feature.
        let outcome = if $lanes.are_wide { unsafe { avx2::$($call)* } } else { None };
        #[cfg(not(target_arch = "x86_64"))]
        let outcome = None;
        outcome
    }};
}

impl Lanes {
    #[inline(always)]
    pub(crate) fn detect() -> Self {
        #[cfg(target_arch = "x86_64")]
        return Self { are_wide: is_x86_feature_detected!("avx2") };
        #[cfg(not(target_arch = "x86_64"))]
        Self { are_wide: false }
    }

    /// Whether these are the best that a processor of this family can have.
    pub(crate) fn are_best(self) -> bool {
        self.are_wide == cfg!(target_arch = "x86_64")
    }

    /// # Safety
    /// Those of this processor must be the best.
    #[inline(always)]
    pub(crate) unsafe fn best() -> Self {
        Self { are_wide: cfg!(target_arch = "x86_64") }
    }

    /// `left OP right`.
    #[inline(always)]
    pub(crate) fn fill<const OP: usize>(self, left: &[i64], right: Beside, results: &mut Results) -> Option<()> {
        widely!(self, fill::<OP>(left, right, results)).or_else(|| self.fill_slowly::<OP>(left, right, results))
    }

    /// `left * factor OP divisor`.
    #[inline(always)]
    pub(crate) fn scale<const OP: usize>(
        self,
        left: &[i64],
        factor: Beside,
        divisor: i64,
        results: &mut Results,
    ) -> Option<()> {
        widely!(self, scale::<OP>(left, factor, divisor, results))
            .or_else(|| self.scale_slowly::<OP>(left, factor, divisor, results))
    }

    /// Whether there are entries, and the comparison holds for all of them. For `!=` it tests equality.
    #[inline(always)]
    pub(crate) fn every<const OP: usize>(self, left: &[i64], right: i64) -> bool {
        let holds = |entry| compare(const { Operator::ALL[OP] }, entry, &right);
        widely!(self, every::<OP>(left, right)).unwrap_or_else(|| !left.is_empty() && left.iter().all(holds))
    }

    /// Unless it overflows on the way.
    #[inline(always)]
    pub(crate) fn sum(self, ints: &[i64]) -> Option<i64> {
        widely!(self, sum(ints)).or_else(|| ints.iter().try_fold(0i64, |total, int| total.checked_add(*int)))
    }

    /// Unless it overflows on the way, or the lengths differ.
    #[inline(always)]
    pub(crate) fn sum_products(self, left: &[i64], right: &[i64]) -> Option<i64> {
        let add = |total: i64, (left, right): (&i64, &i64)| total.checked_add(left.checked_mul(*right)?);
        let right = Some(right).filter(|right| right.len() == left.len())?;
        widely!(self, sum_products(left, right)).or_else(|| left.iter().zip(right).try_fold(0, add))
    }

    /// The least and the greatest, unless there are none.
    #[inline(always)]
    pub(crate) fn bounds(self, ints: &[i64]) -> Option<(i64, i64)> {
        widely!(self, bounds(ints)).or_else(|| ints.iter().copied().min().zip(ints.iter().copied().max()))
    }

    #[inline(never)]
    fn fill_slowly<const OP: usize>(self, left: &[i64], right: Beside, results: &mut Results) -> Option<()> {
        widely!(self, divide_signed::<OP>(left, right, results))
            .or_else(|| fill_checked(left, right, results, |left, right| checked_ints(Operator::ALL[OP], left, right)))
    }

    #[inline(never)]
    fn scale_slowly<const OP: usize>(
        self,
        left: &[i64],
        factor: Beside,
        divisor: i64,
        results: &mut Results,
    ) -> Option<()> {
        let scaled = |left: i64, factor| checked_ints(Operator::ALL[OP], left.checked_mul(factor)?, divisor);
        widely!(self, scale_signed::<OP>(left, factor, divisor, results))
            .or_else(|| fill_checked(left, factor, results, scaled))
    }
}

/// The sum, unless it overflows on the way.
#[inline(always)]
pub fn checked_sum(ints: &[i64]) -> Option<i64> {
    Lanes::detect().sum(ints)
}

/// The least and the greatest, unless there are none.
#[inline(always)]
pub fn bounds(ints: &[i64]) -> Option<(i64, i64)> {
    Lanes::detect().bounds(ints)
}

impl Beside<'_> {
    #[inline(always)]
    fn has_length(self, len: usize) -> bool {
        !matches!(self, Self::Each(ints) if ints.len() != len)
    }
}

#[inline(always)]
fn fill_checked(
    left: &[i64],
    right: Beside,
    results: &mut Results,
    work: impl Fn(i64, i64) -> Option<i64>,
) -> Option<()> {
    if left.len() != results.len() || !right.has_length(left.len()) {
        return None;
    }
    for (position, (left, result)) in left.iter().zip(results).enumerate() {
        let right = match right {
            Beside::One(int) => int,
            Beside::Each(ints) => ints[position],
        };
        result.write(work(*left, right)?);
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    const MUL: usize = Operator::Mul as usize;
    const DIV: usize = Operator::Div as usize;
    const REM: usize = Operator::Rem as usize;

    fn filled(len: usize, fill: impl FnOnce(&mut Results) -> Option<()>) -> Option<Vec<i64>> {
        let mut results = vec![MaybeUninit::new(-99); len];
        // SAFETY: each has had a value from the start.
        fill(&mut results).map(|()| results.iter().map(|result| unsafe { result.assume_init() }).collect())
    }

    fn each(left: &[i64], operator: usize, right: i64) -> Option<Vec<i64>> {
        left.iter().map(|entry| checked_ints(Operator::ALL[operator], *entry, right)).collect()
    }

    fn agrees<const OP: usize>(lanes: Lanes, left: &[i64], right: i64) {
        for beside in [Beside::One(right), Beside::Each(&vec![right; left.len()])] {
            let found = filled(left.len(), |results| lanes.fill::<OP>(left, beside, results));
            assert_eq!(found, each(left, OP, right), "{left:?} {} {right}", Operator::ALL[OP]);
        }
    }

    fn scales<const OP: usize>(lanes: Lanes, left: &[i64], factor: i64, divisor: i64) {
        let expected = each(left, MUL, factor).and_then(|products| each(&products, OP, divisor));
        for beside in [Beside::One(factor), Beside::Each(&vec![factor; left.len()])] {
            let found = filled(left.len(), |results| lanes.scale::<OP>(left, beside, divisor, results));
            assert_eq!(found, expected, "{left:?} * {factor} {} {divisor}", Operator::ALL[OP]);
        }
    }

    fn compares<const OP: usize>(lanes: Lanes, left: &[i64], right: i64) {
        let expected = !left.is_empty() && left.iter().all(|entry| compare(Operator::ALL[OP], entry, &right));
        assert_eq!(lanes.every::<OP>(left, right), expected);
    }

    #[test]
    fn lanes_give_what_checked_arithmetic_does() {
        let powers = [0, 1, 2, 5, 15, 16, 30, 31, 32, 62]
            .into_iter()
            .flat_map(|power| [-1, 0, 1].map(|near| (1i64 << power) + near));
        let edges: Vec<_> = powers.chain([7, 100, i64::MAX]).flat_map(|edge| [edge, -edge]).chain([i64::MIN]).collect();
        let pairs = edges.iter().flat_map(|entry| edges.iter().map(move |right| (*entry, *right)));
        let (mut random, total) =
            (crate::Random::new(1), |ints: &[i64]| ints.iter().try_fold(0i64, |a, b| a.checked_add(*b)));
        for ((entry, right), lanes) in
            pairs.flat_map(|pair| [(pair, Lanes::detect()), (pair, Lanes { are_wide: false })])
        {
            let last = i64::from(i32::MAX) / right.max(1) * right.max(1);
            let len = random.between(0, 11) as usize;
            let odd = random.between(0, len as i64) as usize;
            let with =
                |usual: [i64; 2]| Vec::from_iter((0..len).map(|at| if at == odd { entry } else { usual[at % 2] }));
            for left in [&with([last, (last - 1).max(0)]), &with([3, 1]), &with([entry; 2])] {
                agrees::<MUL>(lanes, left, right);
                agrees::<DIV>(lanes, left, right);
                agrees::<REM>(lanes, left, right);
                agrees::<{ Operator::Xor as usize }>(lanes, left, right);
                for (factor, divisor) in [(1, right), (-1, right), (right, 7), (right, -1), (right, right)] {
                    scales::<DIV>(lanes, left, factor, divisor);
                    scales::<REM>(lanes, left, factor, divisor);
                }
                assert_eq!(lanes.bounds(left), left.iter().copied().min().zip(left.iter().copied().max()));
                assert_eq!(lanes.sum(left), total(left));
                assert_eq!(
                    lanes.sum_products(left, &vec![right; len]),
                    each(left, MUL, right).and_then(|it| total(&it))
                );
            }
            let left = &with([right ^ 1; 2]);
            compares::<{ Operator::Eq as usize }>(lanes, left, right ^ 1);
            compares::<{ Operator::Lt as usize }>(lanes, left, right);
            compares::<{ Operator::Le as usize }>(lanes, left, right);
            compares::<{ Operator::Gt as usize }>(lanes, left, right);
            compares::<{ Operator::Ge as usize }>(lanes, left, right);
        }
    }
}
