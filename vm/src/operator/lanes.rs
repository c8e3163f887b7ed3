//! Operators on whole vectors of ints, several entries at a time.
//!
//! Where the operands fit 32 bits, a product cannot overflow and a division is a multiplication, so the
//! loop has no branches. It finds out as it goes whether they do, and else starts again with the checks.

use super::Operator;
use super::comparisons::compare;
use super::kernel::{Outcome, each, pairs};
use super::numbers::ints;
use crate::{IntVec, Meter};

/// Runs some work with the widest registers that the processor has. All that it calls must be in line.
#[inline(always)]
fn widely<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        #[allow(unsafe_code)]
        // SAFETY: the processor has the feature.
        return unsafe { with_avx2(work) };
    }
    work()
}

/// [`ints`] for each entry.
pub(super) fn each_int<const OP: usize>(meter: &mut Meter, left: &IntVec, &right: &i64) -> Outcome<IntVec> {
    let mut results = IntVec::with_capacity(meter, left.len())?;
    let entries = left.iter().copied();
    let fits = match const { Operator::ALL[OP] } {
        Operator::Mul => fill(&mut results, entries, move |entry| product(entry, right)),
        Operator::Div | Operator::Rem if (2..1 << 31).contains(&right) => {
            let (divisor, shift) = (right as u32, 32 + (right - 1).ilog2());
            let reciprocal = ((1 << shift) / u64::from(divisor) + 1) as u32;
            fill(&mut results, entries, move |entry| {
                let quotient = (u64::from(entry as u32) * u64::from(reciprocal)) >> shift;
                let multiple = u64::from(quotient as u32) * u64::from(divisor);
                let result =
                    if OP == Operator::Div as usize { quotient } else { (entry as u64).wrapping_sub(multiple) };
                (result as i64, entry as u64 >> 31)
            })
        }
        Operator::And => fill(&mut results, entries, move |entry| (entry & right, 0)),
        Operator::Or => fill(&mut results, entries, move |entry| (entry | right, 0)),
        Operator::Xor => fill(&mut results, entries, move |entry| (entry ^ right, 0)),
        _ => false,
    };
    if fits { Ok(results) } else { each(ints::<OP>)(&mut Meter::unlimited(), left, &right) }
}

/// [`ints`] entry by entry.
pub(super) fn int_pairs<const OP: usize>(meter: &mut Meter, left: &IntVec, right: &IntVec) -> Outcome<IntVec> {
    if const { !matches!(Operator::ALL[OP], Operator::Mul) } || left.len() != right.len() {
        return pairs(ints::<OP>)(meter, left, right);
    }
    let mut results = IntVec::with_capacity(meter, left.len())?;
    let fits = fill(&mut results, left.iter().zip(right.iter()), |(left, right)| product(*left, *right));
    if fits { Ok(results) } else { pairs(ints::<OP>)(&mut Meter::unlimited(), left, right) }
}

/// Whether there are entries, and the comparison holds for all of them.
pub(super) fn every_int<const OP: usize>(meter: &mut Meter, left: &IntVec, &right: &i64) -> Outcome<bool> {
    /// Between looks at whether it is worth going on.
    const RUN: usize = 64;
    meter.scan(size_of_val(&left[..]))?;
    let count = |run: &[i64]| {
        widely(move || run.iter().filter(|entry| compare(const { Operator::ALL[OP] }, *entry, &right)).count())
    };
    Ok(!left.is_empty() && left.chunks(RUN).all(|run| count(run) == run.len()))
}

/// `lane` gives a result, and bits that are all clear if it is right. Says whether all were.
#[inline(always)]
fn fill<T>(results: &mut IntVec, operands: impl ExactSizeIterator<Item = T>, lane: impl Fn(T) -> (i64, u64)) -> bool {
    widely(
        #[inline(always)]
        move || {
            let mut excess = 0;
            results.edit_freely().extend(operands.map(|operand| {
                let (result, bits) = lane(operand);
                excess |= bits;
                result
            }));
            excess == 0
        },
    )
}

#[inline(always)]
fn product(left: i64, right: i64) -> (i64, u64) {
    let excess = |int: i64| int.wrapping_add(1 << 31) as u64 >> 32;
    (i64::from(left as i32) * i64::from(right as i32), excess(left) | excess(right))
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

    #[test]
    fn lanes_give_what_checked_arithmetic_does() {
        let powers = [0, 1, 2, 5, 15, 16, 30, 31, 32, 62]
            .into_iter()
            .flat_map(|power| [-1, 0, 1].map(|near| (1i64 << power) + near));
        let edges: Vec<_> = powers.chain([7, 100, i64::MAX]).flat_map(|edge| [edge, -edge]).chain([i64::MIN]).collect();
        for (entry, right) in edges.iter().flat_map(|entry| edges.iter().map(move |right| (*entry, *right))) {
            let last = i64::from(i32::MAX) / right.max(1) * right.max(1);
            let left = [last, (last - 1).max(0), entry].into_iter().cycle().take(19).collect();
            agrees::<{ Operator::Mul as usize }>(&left, right);
            agrees::<{ Operator::Div as usize }>(&left, right);
            agrees::<{ Operator::Rem as usize }>(&left, right);
        }
    }
}
