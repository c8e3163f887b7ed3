//! What one instruction has learnt of where its keys are.

use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;

/// Only the machine's thread writes to it.
pub(crate) struct Hint {
    /// The low byte of the last position in a keyed part. Tables that one literal has made all agree on a name's.
    position: AtomicU8,
    /// One of the constants below, or `VARIED` and a score for how often a key has been the one after the last.
    habit: AtomicU8,
}

/// Where an instruction has found its keys.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Whereabouts {
    /// It has never looked in a keyed part, nor changed a vector.
    Unknown,
    /// It has changed an entry of a `vector<int>`, and never looked in a keyed part.
    InVector,
    At(u8),
    /// Nearly always in the pair after the last one, as when it goes through `keysOf`.
    InOrder,
    Varied,
}

const UNKNOWN: u8 = 0;
const IN_VECTOR: u8 = 1;
const FIXED: u8 = 2;
const VARIED: u8 = 3;
/// A key in order scores one, and any other loses so many. A wrong guess costs more than a right one saves.
const PENALTY: u8 = 8;
const IN_ORDER: u8 = 32;
const MOST: u8 = 64;

impl Hint {
    pub(crate) const fn new() -> Self {
        Self { position: AtomicU8::new(u8::MAX), habit: AtomicU8::new(UNKNOWN) }
    }

    #[inline(always)]
    pub(super) fn guess(&self) -> usize {
        self.position.load(Relaxed).into()
    }

    /// Notes where a name is that was not at the guess.
    #[inline(always)]
    pub(super) fn note_name(&self, position: usize) {
        if self.habit.load(Relaxed) == UNKNOWN && position < usize::from(u8::MAX) {
            self.position.store(position as u8, Relaxed);
            self.habit.store(FIXED, Relaxed);
        } else {
            self.note_key(Some(position));
        }
    }

    /// Notes where some other key is, if it is anywhere.
    #[inline(always)]
    pub(super) fn note_key(&self, position: Option<usize>) {
        let (habit, last) = (self.habit.load(Relaxed), self.position.load(Relaxed));
        let position = position.map_or(last, |position| position as u8);
        let score = if position == last.wrapping_add(1) { habit + 1 } else { habit.saturating_sub(PENALTY) };
        self.habit.store(score.clamp(VARIED, MOST), Relaxed);
        self.position.store(position, Relaxed);
    }

    #[inline(always)]
    pub(crate) fn note_vector(&self) {
        self.habit.store(self.habit.load(Relaxed).max(IN_VECTOR), Relaxed);
    }

    pub(crate) fn whereabouts(&self) -> Whereabouts {
        match self.habit.load(Relaxed) {
            UNKNOWN => Whereabouts::Unknown,
            IN_VECTOR => Whereabouts::InVector,
            FIXED => Whereabouts::At(self.position.load(Relaxed)),
            IN_ORDER.. => Whereabouts::InOrder,
            _ => Whereabouts::Varied,
        }
    }
}

impl Whereabouts {
    /// For a search that must find the key wherever it is.
    pub(crate) fn loosely(self) -> Self {
        if self == Self::InOrder { self } else { Self::Varied }
    }

    pub(crate) fn is_keyed(self) -> bool {
        !matches!(self, Self::Unknown | Self::InVector)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_long_runs_of_neighbours_count_as_in_order() {
        let after = |positions: &mut dyn Iterator<Item = usize>| {
            let hint = Hint::new();
            positions.for_each(|position| hint.note_name(position));
            hint.whereabouts()
        };
        assert_eq!(after(&mut [7].into_iter()), Whereabouts::At(7));
        assert_eq!(after(&mut [300].into_iter()), Whereabouts::Varied);
        assert_eq!(after(&mut (0..600).cycle().take(1201)), Whereabouts::InOrder);
        assert_eq!(after(&mut (0..5).cycle().take(1200)), Whereabouts::Varied);
        assert_eq!(after(&mut (0..600).map(|step| step * 7)), Whereabouts::Varied);
    }
}
