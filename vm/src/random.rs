//! The dice.

/// A small, fast generator (SplitMix64). One seed always gives the same rolls, on every machine.
#[derive(Clone, Debug)]
#[repr(transparent)]
pub struct Random(u64);

impl Random {
    pub(crate) const INCREMENT: u64 = 0x9e37_79b9_7f4a_7c15;
    /// Each round folds the high bits down by a shift, and then multiplies.
    pub(crate) const ROUNDS: [(u8, u64); 3] = [(30, 0xbf58_476d_1ce4_e5b9), (27, 0x94d0_49bb_1331_11eb), (31, 1)];

    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    /// From `low` to `high` inclusive, in either order.
    #[inline]
    pub fn between(&mut self, low: i64, high: i64) -> i64 {
        let outcomes = u128::from(low.abs_diff(high)) + 1;
        low.min(high).wrapping_add(((u128::from(self.bits()) * outcomes) >> 64) as i64)
    }

    /// From 0 up to, but never, 1.
    #[inline]
    pub fn fraction(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }

    #[inline]
    fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(Self::INCREMENT);
        Self::ROUNDS.iter().fold(self.0, |bits, (shift, factor)| (bits ^ bits >> shift).wrapping_mul(*factor))
    }
}
