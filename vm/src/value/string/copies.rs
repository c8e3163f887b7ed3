//! Copies of a string with some change to them, made eight bytes at a time.

use super::caseless::lower_ascii;
use super::{CASE_BITS, Long, SHORT_BYTES, Scribe, Str, Text};
use crate::value::marks::{HIGH_BITS, ONES};
use crate::{Fault, Meter};

#[doc(hidden)]
impl Str {
    /// With one ASCII character in place of another.
    pub fn swapped(&self, meter: &mut Meter, old: u8, new: u8) -> Result<Self, Fault> {
        assert!(old.is_ascii() && new.is_ascii());
        self.mapped(meter, |word| {
            let differences = word ^ (ONES * u64::from(old));
            let matches = !(((differences & !HIGH_BITS) + !HIGH_BITS) | differences) & HIGH_BITS;
            word ^ ((matches >> 7) * u64::from(old ^ new))
        })
    }

    /// In capitals, or else in small letters.
    #[inline]
    pub fn recased(&self, meter: &mut Meter, in_capitals: bool) -> Result<Self, Fault> {
        /// Looking a character up in Unicode's tables is about as much work as copying this many bytes.
        const LOOK_UP_BYTES: usize = 16;
        if !self.is_ascii() {
            meter.scan(self.len() * LOOK_UP_BYTES)?;
            return Self::build(meter, &if in_capitals { self.to_uppercase() } else { self.to_lowercase() });
        }
        // With the cases swapped, lowering raises.
        let swap = if in_capitals { CASE_BITS } else { 0 };
        meter.scan(self.len())?;
        self.mapped(meter, |word| lower_ascii(word ^ swap) ^ swap)
    }

    #[inline]
    pub fn repeated(&self, meter: &mut Meter, times: usize) -> Result<Self, Fault> {
        match (self.as_bytes(), self.len().saturating_mul(times)) {
            (_, 0) => Ok(Self::EMPTY),
            (&[byte], len @ ..=SHORT_BYTES) => Ok(Self::short(u128::from_le_bytes([byte; _]) & low_bytes(len), len)),
            (&[byte], len) => {
                let mut text = Scribe::new(meter, len)?;
                text.append_many(meter, byte, times).map(|()| text.finish())
            }
            (_, len) => {
                let mut text = Scribe::new(meter, len)?;
                (0..times).try_for_each(|_| text.append(meter, self)).map(|()| text.finish())
            }
        }
    }

    /// `change` must turn ASCII bytes into ASCII bytes, and leave the others alone.
    #[inline(always)]
    fn mapped(&self, meter: &mut Meter, change: impl Fn(u64) -> u64) -> Result<Self, Fault> {
        let Some(long) = self.long() else {
            let (text, len) = (self.short_text(), self.short_len());
            let changed = u128::from(change(text as u64)) | u128::from(change((text >> 64) as u64)) << 64;
            return Ok(Self::short(changed & low_bytes(len), len));
        };
        meter.allocate(long.len())?;
        let mut copy = Long::new(long.len(), Text::new(self.char_count()));
        let (mut editor, (words, rest)) = (copy.edit_freely(0), long.as_chunks());
        for word in words {
            editor.extend_from_start(change(u64::from_le_bytes(*word)).to_le_bytes(), word.len());
        }
        editor.extend(rest.iter().map(|byte| change((*byte).into()) as u8));
        Ok(Self::from_long(copy))
    }
}

#[inline(always)]
fn low_bytes(count: usize) -> u128 {
    (1 << (8 * count)) - 1
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_is(text: Result<Str, Fault>, expected: &str) {
        let text = text.unwrap();
        assert_eq!((&text, text.char_count()), (&expected.into(), expected.chars().count()));
    }

    #[test]
    fn each_copy_is_what_rust_gives_at_every_length() {
        let (meter, ascii) = (&mut Meter::unlimited(), String::from_iter('\0'..='\x7f'));
        let wide = "a,é\0-,,¬+".repeat(4);
        let starts = (0..ascii.len()).map(|start| &ascii[start..]).chain([&*wide]);
        for (start, len) in starts.flat_map(|start| (0..34).map(move |len| (start, len))) {
            let plain = String::from_iter(start.chars().take(len));
            let text = Str::from(&*plain);
            assert_is(text.recased(meter, true), &plain.to_uppercase());
            assert_is(text.recased(meter, false), &plain.to_lowercase());
            for (old, new) in [(',', ' '), ('\0', 'x'), ('a', '\0')] {
                assert_is(text.swapped(meter, old as u8, new as u8), &plain.replace(old, &new.to_string()));
            }
            for times in [0, 1, 2, 14, 15, 33] {
                assert_is(text.repeated(meter, times), &plain.repeat(times));
            }
        }
    }
}
