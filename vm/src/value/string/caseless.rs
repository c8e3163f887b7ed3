//! Comparing strings without regard to case.

use super::{CASE_BITS, NON_ASCII_BITS, SHORT_BYTES, Str};
use crate::Value;
use crate::value::marks::ONES;

impl Str {
    /// Whether the two are the same text, ignoring case.
    #[inline]
    pub fn eq_ignore_case(&self, other: &Self) -> bool {
        let are_short = !self.0.is_owning() && !other.0.is_owning();
        match are_short.then(|| self.eq_ignore_short_case(other)).flatten() {
            Some(is_equal) => is_equal,
            None if self.is_ascii() && other.is_ascii() => self.eq_ignore_ascii_case(other),
            None => fold_case(self).eq(fold_case(other)),
        }
    }

    /// As [`Self::eq_ignore_case`] for two short strings, unless one is not ASCII.
    #[inline(always)]
    pub(crate) fn eq_ignore_short_case(&self, other: &Self) -> Option<bool> {
        let ([a, b], [c, d]) = (self.0.words(), other.0.words());
        if (a | b | c | d) & NON_ASCII_BITS[1] != 0 {
            return None;
        }
        let differences = (a ^ c) | (b ^ d);
        let differ_in_case = || differences & !CASE_BITS == 0 && [a, b].map(lower_ascii) == [c, d].map(lower_ascii);
        Some(differences == 0 || differ_in_case())
    }

    /// For one that is not ASCII, the words of the short ASCII string that it equals, or else null's.
    pub(crate) fn plain_words(&self) -> [u64; 2] {
        let mut plain = Self::EMPTY;
        for character in fold_case(self) {
            if !character.is_ascii() || plain.short_len() == SHORT_BYTES {
                return Value::NULL.words();
            }
            plain.push_short(u32::from(character).into(), 1);
        }
        plain.0.words()
    }
}

/// Lowers eight ASCII bytes at once. A short string's tag and length are not letters.
#[inline]
pub(super) fn lower_ascii(word: u64) -> u64 {
    let from_a = word + ONES * u64::from(0x80 - b'A');
    let past_z = word + ONES * u64::from(0x7f - b'Z');
    word | (from_a & !past_z & (ONES * 0x80)) >> 2
}

/// Through upper case, so that both Greek sigmas are one letter.
fn fold_case(text: &str) -> impl Iterator<Item = char> {
    text.chars().flat_map(char::to_uppercase).flat_map(char::to_lowercase)
}
