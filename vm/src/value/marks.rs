//! A byte for each of a table's first keys, all in one word.
//!
//! Comparing a key with one pair after another ends at a point that no branch predictor can guess.
//! These bytes are compared all at once, and nearly always leave one candidate or none.

use super::keyed::SPREAD;

pub(crate) const ONES: u64 = u64::MAX / 0xff;
/// A key's mark has its high bit set, so a byte that no pair has used matches nothing.
pub(crate) const HIGH_BITS: u64 = ONES << 7;

/// The high bit of each byte in which two words are equal. Above the lowest such byte, others may be flagged too.
#[inline(always)]
pub(crate) fn equal_bytes(one: u64, other: u64) -> u64 {
    let differences = one ^ other;
    differences.wrapping_sub(ONES) & !differences & HIGH_BITS
}

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Marks(pub(crate) u64);

impl Marks {
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const MOST: usize = size_of::<Self>();

    /// The mark of a key with these hashed words, in every byte.
    #[inline(always)]
    pub(crate) fn repeated([head, tail]: [u64; 2]) -> u64 {
        ((head.wrapping_add(tail).wrapping_mul(SPREAD) >> 56) * ONES) | HIGH_BITS
    }

    #[inline]
    pub(crate) fn with(self, position: usize, hashed: [u64; 2]) -> Self {
        Self(self.0 | Self::repeated(hashed) & 0xff << (position * 8))
    }

    /// The positions that may have the key, all of which are those of pairs.
    #[inline(always)]
    pub(crate) fn candidates(self, hashed: [u64; 2]) -> impl Iterator<Item = usize> {
        let mut matches = equal_bytes(self.0, Self::repeated(hashed));
        std::iter::from_fn(move || {
            let lowest = (matches != 0).then_some(matches.trailing_zeros() as usize / 8)?;
            matches &= matches - 1;
            Some(lowest)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Random;

    #[test]
    fn candidates_include_the_key_and_no_unused_position() {
        let mut random = Random::new(1);
        let mut key = || [random.between(0, 9) as u64, random.between(0, 1 << 40) as u64];
        for len in (0..=Marks::MOST).cycle().take(5000) {
            let keys: Vec<_> = (0..=len).map(|_| key()).collect();
            let marks = (0..len).fold(Marks::NONE, |marks, position| marks.with(position, keys[position]));
            for (position, key) in keys.into_iter().enumerate() {
                assert!(marks.candidates(key).all(|candidate| candidate < len));
                assert!(position == len || marks.candidates(key).any(|candidate| candidate == position));
            }
        }
    }
}
