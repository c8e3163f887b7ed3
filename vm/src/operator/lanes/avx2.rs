//! The loops themselves. Each gives nothing where the checked one is needed.
//!
//! Left to itself the compiler takes sixteen entries at a time, and most vectors are shorter. Here the last
//! four are done together even where that does some again.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::{Beside, Results};
use crate::Operator;

const LANES: usize = 4;
type Four = __m256i;
/// Results, which are right if what comes after them [`fits`].
type Guess = (Four, Four);

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn fill<const OP: usize>(left: &[i64], right: Beside, results: &mut Results) -> Option<()> {
    let fine = _mm256_setzero_si256();
    match (const { Operator::ALL[OP] }, right) {
        (Operator::And, _) => map(left, right, results, |left, right| (_mm256_and_si256(left, right), fine)),
        (Operator::Or, _) => map(left, right, results, |left, right| (_mm256_or_si256(left, right), fine)),
        (Operator::Xor, _) => map(left, right, results, |left, right| (_mm256_xor_si256(left, right), fine)),
        (Operator::Mul, _) => map(left, right, results, |left, right| multiply(left, right)),
        (Operator::Div | Operator::Rem, Beside::One(divisor)) => {
            let divisor = Divisor::new(divisor)?;
            map(left, right, results, |left, _| divisor.divide::<OP>((left, fine)))
        }
        _ => None,
    }
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn scale<const OP: usize>(left: &[i64], factor: Beside, divisor: i64, results: &mut Results) -> Option<()> {
    let divisor = Divisor::new(divisor)?;
    map(left, factor, results, |left, factor| divisor.divide::<OP>(multiply(left, factor)))
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn divide_signed<const OP: usize>(left: &[i64], right: Beside, results: &mut Results) -> Option<()> {
    let right = Some(right).filter(|_| matches!(Operator::ALL[OP], Operator::Div | Operator::Rem))?;
    map(left, right, results, |left, right| divide::<OP>((left, _mm256_setzero_si256()), right))
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn scale_signed<const OP: usize>(
    left: &[i64],
    factor: Beside,
    divisor: i64,
    results: &mut Results,
) -> Option<()> {
    map(left, factor, results, |left, factor| divide::<OP>(multiply(left, factor), _mm256_set1_epi64x(divisor)))
}

#[inline]
#[target_feature(enable = "avx2")]
fn multiply(left: Four, right: Four) -> Guess {
    (_mm256_mul_epi32(left, right), _mm256_or_si256(excess(left), excess(right)))
}

/// One from 2 up. Its reciprocal has 32 bits, and is exact for a dividend of 31 that is not negative.
#[derive(Clone, Copy)]
struct Divisor {
    itself: Four,
    reciprocal: Four,
    shift: Four,
}

impl Divisor {
    #[inline]
    #[target_feature(enable = "avx2")]
    fn new(divisor: i64) -> Option<Self> {
        let shift = 32 + (Some(divisor).filter(|divisor| (2..1 << 31).contains(divisor))? - 1).ilog2();
        Some(Self {
            itself: _mm256_set1_epi64x(divisor),
            reciprocal: _mm256_set1_epi64x(((1u64 << shift) / divisor as u64 + 1) as i64),
            shift: _mm256_set1_epi64x(shift.into()),
        })
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn divide<const OP: usize>(self, (left, too_wide): Guess) -> Guess {
        let quotient = _mm256_srlv_epi64(_mm256_mul_epu32(left, self.reciprocal), self.shift);
        let remainder = _mm256_sub_epi64(left, _mm256_mul_epu32(quotient, self.itself));
        let too_wide = _mm256_or_si256(too_wide, _mm256_or_si256(left, excess(left)));
        (if OP == Operator::Div as usize { quotient } else { remainder }, too_wide)
    }
}

/// Floats have enough bits to divide 32 exactly. What has no such quotient, as with a zero, gives the least of them.
#[inline]
#[target_feature(enable = "avx2")]
fn divide<const OP: usize>((left, too_wide): Guess, right: Four) -> Guess {
    let too_wide = _mm256_or_si256(too_wide, _mm256_or_si256(excess(left), excess(right)));
    let low_halves = _mm256_setr_epi32(0, 2, 4, 6, 0, 0, 0, 0);
    let floats = |ints| _mm256_cvtepi32_pd(_mm256_castsi256_si128(_mm256_permutevar8x32_epi32(ints, low_halves)));
    let quotient = _mm256_cvtepi32_epi64(_mm256_cvttpd_epi32(_mm256_div_pd(floats(left), floats(right))));
    let remainder = _mm256_sub_epi64(left, _mm256_mul_epi32(quotient, right));
    let is_least = _mm256_cmpeq_epi64(quotient, _mm256_set1_epi64x(i32::MIN.into()));
    (if OP == Operator::Div as usize { quotient } else { remainder }, _mm256_or_si256(too_wide, is_least))
}

/// For `!=` it tests equality, as [`crate::operator::comparisons::by_value`] does.
#[inline]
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
    for chunk in left.as_chunks().0 {
        if !holds(chunk) {
            return Some(false);
        }
    }
    Some(holds(last))
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn sum(ints: &[i64]) -> Option<i64> {
    total(ints, ints, |ints, _| (ints, _mm256_setzero_si256()))
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn sum_products(left: &[i64], right: &[i64]) -> Option<i64> {
    total(left, right, |left, right| multiply(left, right))
}

/// Terms of 32 bits cannot overflow, however many a vector has.
#[inline]
#[target_feature(enable = "avx2")]
fn total(left: &[i64], right: &[i64], terms: impl Fn(Four, Four) -> Guess) -> Option<i64> {
    let last = left.len().checked_sub(LANES).filter(|_| left.len() == right.len())?;
    let (mut totals, mut all_excess) = (_mm256_setzero_si256(), _mm256_setzero_si256());
    let mut work = |position: usize, counted: Four| {
        // SAFETY: both have four entries from here on.
        let four = |ints: &[i64]| unsafe { ints.as_ptr().add(position).cast::<Four>().read_unaligned() };
        let (terms, too_wide) = terms(four(left), four(right));
        totals = _mm256_add_epi64(totals, _mm256_and_si256(terms, counted));
        all_excess = _mm256_or_si256(all_excess, _mm256_or_si256(too_wide, excess(terms)));
    };
    let mut position = 0;
    while position < last {
        work(position, _mm256_set1_epi64x(-1));
        position += LANES;
    }
    work(last, _mm256_cmpgt_epi64(_mm256_setr_epi64x(1, 2, 3, 4), _mm256_set1_epi64x((position - last) as i64)));
    let [a, b, c, d] = split(totals);
    fits(all_excess).then(|| a + b + c + d)
}

/// For entries of 32 bits, whose low halves can be compared in one step.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn bounds(ints: &[i64]) -> Option<(i64, i64)> {
    let last = load(ints.last_chunk()?);
    let (mut least, mut most, mut all_excess) = (last, last, excess(last));
    for chunk in ints.as_chunks().0 {
        let chunk = load(chunk);
        (least, most) = (_mm256_min_epi32(least, chunk), _mm256_max_epi32(most, chunk));
        all_excess = _mm256_or_si256(all_excess, excess(chunk));
    }
    let ([a, b, c, d], [e, f, g, h]) = (split(least), split(most));
    let (least, most) =
        ((a as i32).min(b as i32).min(c as i32).min(d as i32), (e as i32).max(f as i32).max(g as i32).max(h as i32));
    fits(all_excess).then_some((least.into(), most.into()))
}

#[inline]
#[target_feature(enable = "avx2")]
fn map(left: &[i64], right: Beside, results: &mut Results, lanes: impl Fn(Four, Four) -> Guess) -> Option<()> {
    let last = left.len().checked_sub(LANES).filter(|_| results.len() == left.len() && right.has_length(left.len()))?;
    let mut all_excess = _mm256_setzero_si256();
    let mut work = |position: usize| {
        // SAFETY: all three have four entries from here on.
        unsafe {
            let right = match right {
                Beside::One(int) => _mm256_set1_epi64x(int),
                Beside::Each(ints) => ints.as_ptr().add(position).cast::<Four>().read_unaligned(),
            };
            let (result, excess) = lanes(left.as_ptr().add(position).cast::<Four>().read_unaligned(), right);
            results.as_mut_ptr().add(position).cast::<Four>().write_unaligned(result);
            all_excess = _mm256_or_si256(all_excess, excess);
        }
    };
    let mut position = 0;
    while position < last {
        work(position);
        position += LANES;
    }
    work(last);
    fits(all_excess).then_some(())
}

/// Its high half is zero where an entry fits a signed 32 bits.
#[inline]
#[target_feature(enable = "avx2")]
fn excess(ints: Four) -> Four {
    _mm256_add_epi64(ints, _mm256_set1_epi64x(1 << 31))
}

#[inline]
#[target_feature(enable = "avx2")]
fn fits(excess: Four) -> bool {
    _mm256_testz_si256(excess, _mm256_set1_epi64x(-1 << 32)) == 1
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
