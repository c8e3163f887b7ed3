//! Searching a little text.

use crate::value::marks::{ONES, equal_bytes};

/// Where a byte first is. On the length of a sentence, words beat both single bytes and setting up a vectorised search.
#[inline(always)]
pub(crate) fn find_byte(bytes: &[u8], wanted: u8) -> Option<usize> {
    const SENTENCE_BYTES: usize = 64;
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

#[cfg(test)]
mod tests {
    use super::*;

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
