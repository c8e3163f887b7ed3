//! Searching and comparing a little text.

use std::cmp::Ordering;

use super::Str;
use crate::value::marks::{ONES, equal_bytes};

const SENTENCE_BYTES: usize = 64;

impl Str {
    /// By the codes of the characters, as UTF-8 sorts. The first eight bytes nearly always decide.
    #[doc(hidden)]
    #[inline(always)]
    pub fn order(&self, other: &Self) -> Ordering {
        let start = |text: &Self| match text.long().and_then(|long| long.first_chunk()) {
            Some(bytes) => u64::from_be_bytes(*bytes),
            None => (text.short_text() as u64).swap_bytes(),
        };
        start(self).cmp(&start(other)).then_with(|| self.as_bytes().cmp(other.as_bytes()))
    }

    /// The byte must be a printable one, and so unlike a short string's tag, length and padding.
    #[inline(always)]
    pub(crate) fn has_byte(&self, wanted: u8) -> bool {
        match self.long() {
            Some(long) => find_byte(long, wanted).is_some(),
            None => self.0.words().iter().any(|word| equal_bytes(*word, ONES * u64::from(wanted)) != 0),
        }
    }
}

/// Up to 32 bytes are compared by their two ends, with no call.
#[inline(always)]
pub(super) fn are_same(left: &[u8], right: &[u8]) -> bool {
    fn ends<const N: usize>(bytes: &[u8]) -> Option<(&[u8; N], &[u8; N])> {
        bytes.first_chunk().zip(bytes.last_chunk())
    }
    match left.len() {
        len if len != right.len() => false,
        8..16 => ends::<8>(left) == ends(right),
        16..=32 => ends::<16>(left) == ends(right),
        _ => left == right,
    }
}

/// Where a byte first is. On the length of a sentence, words beat both single bytes and setting up a vectorised search.
#[inline(always)]
pub(crate) fn find_byte(bytes: &[u8], wanted: u8) -> Option<usize> {
    let in_word = |word: &[u8; 8]| {
        let matches = equal_bytes(u64::from_le_bytes(*word), ONES * u64::from(wanted));
        (matches != 0).then(|| matches.trailing_zeros() as usize / 8)
    };
    match bytes.last_chunk() {
        None => bytes.iter().position(|byte| *byte == wanted),
        Some(_) if bytes.len() > SENTENCE_BYTES => memchr::memchr(wanted, bytes),
        Some(last) => {
            let mut words = bytes.as_chunks().0.iter().enumerate();
            let found = words.find_map(|(position, word)| Some(position * 8 + in_word(word)?));
            found.or_else(|| Some(bytes.len() - 8 + in_word(last)?))
        }
    }
}

/// The first byte at which a text has a part. In a sentence, looking for the part's first byte beats preparing a search.
#[inline]
pub fn find_text(text: &str, part: &str) -> Option<usize> {
    let (text, part) = (text.as_bytes(), part.as_bytes());
    let Some((&first, rest)) = part.split_first() else { return Some(0) };
    if text.len() > SENTENCE_BYTES && !rest.is_empty() {
        return memchr::memmem::find(text, part);
    }
    let (starts, mut at) = (text.get(..=text.len().checked_sub(part.len())?)?, 0);
    loop {
        at += find_byte(&starts[at..], first)?;
        if text[at + 1..].iter().zip(rest).all(|(own, wanted)| own == wanted) {
            return Some(at);
        }
        at += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_part_is_found_where_rust_finds_it() {
        let mut random = crate::Random::new(1);
        for _ in 0..5000 {
            let mut text = |most| {
                String::from_iter(
                    (0..random.between(0, most)).map(|_| ['a', 'b', '%', 'é'][random.between(0, 3) as usize]),
                )
            };
            let (whole, part) = (text(80), text(4));
            assert_eq!(find_text(&whole, &part), whole.find(&part), "{part} in {whole}");
            assert_eq!(Str::from(&*part).has_byte(b'%'), part.contains('%'));
        }
    }

    #[test]
    fn strings_are_in_the_order_of_their_bytes() {
        let ends = ["", "\0", "a", "b", "é", "a\0", "ab"];
        let texts = Vec::from_iter((0..18).flat_map(|len| ends.map(|end| "a".repeat(len) + end)));
        for (left, right) in texts.iter().flat_map(|left| texts.iter().map(move |right| (left, right))) {
            assert_eq!(Str::from(&**left).order(&Str::from(&**right)), left.cmp(right), "{left:?}, {right:?}");
        }
    }

    #[test]
    fn a_difference_in_any_one_byte_is_seen() {
        for (len, at) in (0..40).flat_map(|len| (0..=len).map(move |at| (len, at))) {
            let other = Vec::from_iter((0..len).map(|position| u8::from(position == at)));
            assert_eq!(are_same(&vec![0; len], &other), at == len);
            assert!(!are_same(&vec![0; len], &vec![0; len + 1]));
        }
    }

    #[test]
    fn the_first_such_byte_is_found_at_every_length() {
        for (len, at) in (0..80).flat_map(|len| (0..=len).map(move |at| (len, at))) {
            for other in [b'$', b'&', b'%' | 0x80, 0] {
                let bytes = Vec::from_iter((0..len).map(|position| if position < at { other } else { b'%' }));
                assert_eq!(find_byte(&bytes, b'%'), (at < len).then_some(at));
            }
        }
    }
}
