//! The dice.

/// A small, fast generator (SplitMix64). One seed always gives the same rolls, on every machine.
#[derive(Clone, Debug)]
pub struct Random(u64);

impl Random {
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
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }
}
