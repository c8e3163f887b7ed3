//! What one instruction has met beyond its usual case, in two bytes.

use std::sync::atomic::AtomicU16;
use std::sync::atomic::Ordering::Relaxed;

use crate::Operator;
use crate::place::Snag;

/// Two flags for dividends and one for distrust, then a count for each [`Snag`].
pub(crate) struct Record(AtomicU16);

/// What a division has been given to divide.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Dividends {
    /// Nothing negative, or beyond 32 bits.
    Small,
    Natural,
    Any,
}

const WIDE_DIVIDEND: u16 = 1;
const NEGATIVE_DIVIDEND: u16 = 2;
const DISTRUSTED: u16 = 4;
const COUNT_BITS: u16 = 4;
/// An instruction may meet a snag this often as things start, and that still counts as rare.
const FORGIVEN: u16 = 4;

impl Record {
    pub(super) const fn new() -> Self {
        Self(AtomicU16::new(0))
    }

    /// Only a division is noted, and that goes by the same test to divide quickly.
    #[inline(always)]
    pub(super) fn note_operand(&self, operator: Operator, left: i64) {
        if matches!(operator, Operator::Div | Operator::Rem) && u32::try_from(left).is_err() {
            self.raise(if left < 0 { NEGATIVE_DIVIDEND } else { WIDE_DIVIDEND });
        }
    }

    pub(crate) fn dividends(&self) -> Dividends {
        match (self.has(NEGATIVE_DIVIDEND), self.has(WIDE_DIVIDEND)) {
            (true, _) => Dividends::Any,
            (false, true) => Dividends::Natural,
            (false, false) => Dividends::Small,
        }
    }

    #[inline(always)]
    pub(super) fn note_snag(&self, snag: Snag) {
        self.0.store(self.0.load(Relaxed) + (u16::from(!self.often_meets(snag)) << shift(snag)), Relaxed);
    }

    #[inline(always)]
    pub(crate) fn often_meets(&self, snag: Snag) -> bool {
        self.0.load(Relaxed) >> shift(snag) & ((1 << COUNT_BITS) - 1) > FORGIVEN
    }

    /// Notes that native code has been wrong to leave the general case out.
    pub(crate) fn distrust(&self) {
        self.raise(DISTRUSTED);
    }

    pub(crate) fn is_distrusted(&self) -> bool {
        self.has(DISTRUSTED)
    }

    #[inline(always)]
    fn raise(&self, flag: u16) {
        self.0.store(self.0.load(Relaxed) | flag, Relaxed);
    }

    fn has(&self, flag: u16) -> bool {
        self.0.load(Relaxed) & flag != 0
    }
}

#[inline(always)]
fn shift(snag: Snag) -> u16 {
    COUNT_BITS * (1 + snag as u16)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_snag_is_counted_apart_and_never_overflows() {
        let snags = [Snag::Sharing, Snag::Entry, Snag::Other];
        for snag in snags {
            let record = Record::new();
            for times in 1..100 {
                record.note_snag(snag);
                assert_eq!(snags.map(|it| record.often_meets(it)), snags.map(|it| it == snag && times > FORGIVEN));
            }
            assert!(!record.is_distrusted() && record.dividends() == Dividends::Small);
        }
    }
}
