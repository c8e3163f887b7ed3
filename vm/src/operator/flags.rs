//! Sets of ints that lie close together, as a flag for each.

use super::lanes::bounds;

/// The ints from the least on. Each has a position, and the one after theirs stands for all other ints.
#[derive(Clone, Copy)]
pub(super) struct Span {
    least: i64,
    pub(super) len: usize,
}

impl Span {
    /// Unless there are no ints, or they are so far apart that hashing them is less work.
    #[inline(always)]
    pub(super) fn of<const N: usize>(lists: [&[i64]; N]) -> Option<Self> {
        let (least, most) =
            lists.into_iter().filter_map(bounds).reduce(|one, other| (one.0.min(other.0), one.1.max(other.1)))?;
        let (distance, count) = (most.abs_diff(least) as usize, lists.iter().map(|list| list.len()).sum::<usize>());
        (distance < (64 * count).clamp(1000, 1 << 24)).then(|| Self { least, len: distance + 1 })
    }

    #[inline(always)]
    pub(super) fn position(self, int: i64) -> usize {
        self.inner_position(int).min(self.len)
    }

    /// For an int that is known to be spanned.
    #[inline(always)]
    pub(super) fn inner_position(self, int: i64) -> usize {
        int.wrapping_sub(self.least) as usize
    }
}

pub(super) trait Flags {
    fn get(&self, position: usize) -> bool;

    /// Gives what the flag was.
    fn replace(&mut self, position: usize, flag: bool) -> bool;
}

impl Flags for u64 {
    #[inline(always)]
    fn get(&self, position: usize) -> bool {
        self.wrapping_shr(position as u32) & 1 == 1
    }

    #[inline(always)]
    fn replace(&mut self, position: usize, flag: bool) -> bool {
        let (was, bit) = (self.get(position), 1u64.wrapping_shl(position as u32));
        *self = if flag { *self | bit } else { *self & !bit };
        was
    }
}

impl Flags for &mut [bool] {
    #[inline(always)]
    fn get(&self, position: usize) -> bool {
        self[position]
    }

    #[inline(always)]
    fn replace(&mut self, position: usize, flag: bool) -> bool {
        std::mem::replace(&mut self[position], flag)
    }
}

/// Does some work with clear flags for a span: in a register, on the stack or else on the heap.
macro_rules! with_flags {
    ($span:ident, |$flags:ident| $work:expr) => {
        if $span.len < u64::BITS as usize {
            let mut $flags = 0u64;
            $work
        } else {
            let (mut near, mut far) = ([false; 256], Vec::new());
            let mut $flags = near.get_mut(..=$span.len).unwrap_or_else(|| {
                far = vec![false; $span.len + 1];
                &mut far
            });
            $work
        }
    };
}

pub(super) use with_flags;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_flag_is_mistaken_for_that_of_the_other_ints_whatever_the_span() {
        for most in 0..300 {
            let span = Span::of([&[-7, most - 7]]).unwrap();
            with_flags!(span, |flags| {
                (-7..=most - 7).for_each(|int| assert!(!flags.replace(span.inner_position(int), true)));
                assert!([i64::MIN, -8, most - 6, i64::MAX].into_iter().all(|int| !flags.get(span.position(int))));
            });
        }
    }
}
