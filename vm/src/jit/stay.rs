//! Whether one call of a function lasts long enough for native code to take over in the middle of it.
//!
//! Compiling takes as long as hundreds of slices. Where calls are short, the code for the whole function serves
//! the next one, and code for a loop would only hold that up.

/// The slices that must end in a function's first call, and in any later one.
const FIRST_SLICES: u32 = 2;
const LATER_SLICES: u32 = 32;

/// A run of slices that have ended in a function, with no new call of it between them.
pub(super) struct Stay {
    /// Each call changes the function's countdown.
    countdown: u32,
    slices_left: u32,
}

impl Stay {
    pub(super) fn new(countdown: u32, is_first_call: bool) -> Self {
        Self { countdown, slices_left: if is_first_call { FIRST_SLICES } else { LATER_SLICES } }
    }

    /// Counts a slice, at whose end the countdown has been changed from `before` to `after`.
    pub(super) fn note_slice(&mut self, before: u32, after: u32) {
        let slices_left = if before == self.countdown { self.slices_left } else { LATER_SLICES };
        *self = Self { countdown: after, slices_left: slices_left.saturating_sub(1) };
    }

    pub(super) fn is_long(&self) -> bool {
        self.slices_left == 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_new_call_starts_the_count_again_and_must_last_longer() {
        let mut stay = Stay::new(199, true);
        let mut slices_until_long = |countdown| {
            stay.note_slice(countdown, 0);
            1 + std::iter::from_fn(|| (!stay.is_long()).then(|| stay.note_slice(0, 0))).count() as u32
        };
        assert_eq!([199, 0, 31].map(&mut slices_until_long), [FIRST_SLICES, 1, LATER_SLICES]);
    }
}
