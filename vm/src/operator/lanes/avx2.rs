//! The loops themselves. Each gives nothing where the checked one is needed.
//!
//! Left to itself the compiler takes sixteen entries at a time, and most vectors are shorter. Here the last
//! four are done together even where that does some again.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::mem::transmute;

use crate::{IntVec, Operator};

const LANES: usize = 4;
type Four = __m256i;

#[target_feature(enable = "avx2")]
pub(super) fn each<const OP: usize>(left: &[i64], right: i64) -> Option<IntVec> {
    let (both, rights, fine) = ([left, left], _mm256_set1_epi64x(right), _mm256_setzero_si256());
    match const { Operator::ALL[OP] } {
        Operator::Mul if i32::try_from(right).is_ok() => {
            map(both, |left, _| (_mm256_mul_epi32(left, rights), excess(left)))
        }
        Operator::Div | Operator::Rem if (2..1 << 31).contains(&right) => {
            // This reciprocal has 32 bits, and is exact for a dividend of 31.
            let shift = 32 + (right - 1).ilog2();
            let reciprocal = _mm256_set1_epi64x(((1u64 << shift) / right as u64 + 1) as i64);
            let shift = _mm256_set1_epi64x(shift.into());
            map(both, |left, _| {
                let quotient = _mm256_srlv_epi64(_mm256_mul_epu32(left, reciprocal), shift);
                let remainder = _mm256_sub_epi64(left, _mm256_mul_epu32(quotient, rights));
                (if OP == Operator::Div as usize { quotient } else { remainder }, _mm256_srli_epi64::<31>(left))
            })
        }
        Operator::And => map(both, |left, _| (_mm256_and_si256(left, rights), fine)),
        Operator::Or => map(both, |left, _| (_mm256_or_si256(left, rights), fine)),
        Operator::Xor => map(both, |left, _| (_mm256_xor_si256(left, rights), fine)),
        _ => None,
    }
}

#[target_feature(enable = "avx2")]
pub(super) fn products(left: &[i64], right: &[i64]) -> Option<IntVec> {
    map([left, right], |left, right| (_mm256_mul_epi32(left, right), _mm256_or_si256(excess(left), excess(right))))
}

/// For `!=` it tests equality, as [`crate::operator::comparisons::by_value`] does.
#[target_feature(enable = "avx2")]
pub(super) fn every<const OP: usize>(left: &[i64], right: i64) -> Option<bool> {
    let (rights, last) = (_mm256_set1_epi64x(right), left.last_chunk()?);
    let holds = |left: &[i64; LANES]| match const { Operator::ALL[OP] } {
        Operator::Lt => _mm256_movemask_epi8(_mm256_cmpgt_epi64(rights, load(left))) == -1,
        Operator::Le => is_zero(_mm256_cmpgt_epi64(load(left), rights)),
        Operator::Gt => _mm256_movemask_epi8(_mm256_cmpgt_epi64(load(left), rights)) == -1,
        Operator::Ge => is_zero(_mm256_cmpgt_epi64(rights, load(left))),
        _ => is_zero(_mm256_xor_si256(load(left), rights)),
    };
    Some(left.as_chunks().0.iter().all(holds) && holds(last))
}

/// Entries of 32 bits cannot overflow, however many a vector has.
#[target_feature(enable = "avx2")]
pub(super) fn sum(ints: &[i64]) -> Option<i64> {
    let ((chunks, rest), mut totals, mut all_excess) =
        (ints.as_chunks(), _mm256_setzero_si256(), _mm256_setzero_si256());
    for chunk in chunks {
        (totals, all_excess) =
            (_mm256_add_epi64(totals, load(chunk)), _mm256_or_si256(all_excess, excess(load(chunk))));
    }
    let total = is_zero(all_excess).then(|| split(totals).into_iter().sum())?;
    rest.iter().try_fold(total, |total: i64, int| total.checked_add(*int))
}

/// For entries of 32 bits, whose low halves can be compared in one step.
#[target_feature(enable = "avx2")]
pub(super) fn bounds(ints: &[i64]) -> Option<(i64, i64)> {
    let last = load(ints.last_chunk()?);
    let (mut least, mut most, mut all_excess) = (last, last, excess(last));
    for chunk in ints.as_chunks().0 {
        let chunk = load(chunk);
        (least, most) = (_mm256_min_epi32(least, chunk), _mm256_max_epi32(most, chunk));
        all_excess = _mm256_or_si256(all_excess, excess(chunk));
    }
    let least = split(least).into_iter().fold(i32::MAX, |least, lane| least.min(lane as i32));
    let most = split(most).into_iter().fold(i32::MIN, |most, lane| most.max(lane as i32));
    is_zero(all_excess).then_some((least.into(), most.into()))
}

/// `lanes` gives results, and bits that are all clear if those are right.
#[inline]
#[target_feature(enable = "avx2")]
fn map([left, right]: [&[i64]; 2], lanes: impl Fn(Four, Four) -> (Four, Four)) -> Option<IntVec> {
    let last = left.len().checked_sub(LANES).filter(|_| left.len() == right.len())?;
    // SAFETY: the loop writes every entry.
    let (mut results, mut all_excess) = (unsafe { IntVec::unfilled(left.len()) }, _mm256_setzero_si256());
    let items = results.as_mut_ptr();
    let mut work = |position: usize| {
        // SAFETY: all three have four entries from here on.
        unsafe {
            let [left, right] = [left, right].map(|side| side.as_ptr().add(position).cast::<Four>().read_unaligned());
            let (result, excess) = lanes(left, right);
            items.add(position).cast::<Four>().write_unaligned(result);
            all_excess = _mm256_or_si256(all_excess, excess);
        }
    };
    (0..last).step_by(LANES).for_each(&mut work);
    work(last);
    is_zero(all_excess).then_some(results)
}

/// Zero where an entry fits a signed 32 bits.
#[inline]
#[target_feature(enable = "avx2")]
fn excess(ints: Four) -> Four {
    _mm256_srli_epi64::<32>(_mm256_add_epi64(ints, _mm256_set1_epi64x(1 << 31)))
}

#[inline]
#[target_feature(enable = "avx2")]
fn load(&[a, b, c, d]: &[i64; LANES]) -> Four {
    _mm256_setr_epi64x(a, b, c, d)
}

#[inline(always)]
fn split(four: Four) -> [i64; LANES] {
    // SAFETY: any bits are an int.
    unsafe { transmute(four) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn is_zero(bits: Four) -> bool {
    _mm256_testz_si256(bits, bits) == 1
}
