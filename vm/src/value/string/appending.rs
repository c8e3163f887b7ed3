//! Adding to the end of a string.

use super::{Long, SHORT_BYTES, Str, Text, count_chars, pack};
use crate::{Fault, Meter};

/// Enough for most sentences to be finished without moving again.
const FIRST_CAPACITY: usize = 80;

impl Str {
    /// Appends in amortised constant time.
    #[inline]
    pub fn push_str(&mut self, meter: &mut Meter, text: &str) -> Result<(), Fault> {
        if self.long().is_none() && self.short_len() + text.len() <= SHORT_BYTES {
            self.push_short(pack(text.as_bytes()), text.len());
            return Ok(());
        }
        self.push_long(meter, text, count_chars(text))
    }

    /// As [`Self::push_str`], using what `other` already knows about itself.
    #[inline(always)]
    pub fn append(&mut self, meter: &mut Meter, other: &Self) -> Result<(), Fault> {
        if !self.0.is_owning() && !other.0.is_owning() {
            self.join_short(other);
            return Ok(());
        }
        if self.long_mut().is_some_and(|long| other.push_onto(long)) {
            return Ok(());
        }
        self.append_any(meter, other)
    }

    /// Both are short, so the whole is too small to be charged for. It is put together from their words: reading
    /// their bytes would wait for the stores that wrote them.
    #[inline(always)]
    fn join_short(&mut self, other: &Self) {
        if self.short_len() + other.short_len() <= SHORT_BYTES {
            return self.push_short(other.short_text(), other.short_len());
        }
        let mut long = Long::new(FIRST_CAPACITY, Text::new(self.char_count() + other.char_count()));
        for part in [&*self, other] {
            long.edit_freely(0).extend_from_start(part.short_text().to_le_bytes(), part.short_len());
        }
        self.0.overwrite(Self::from_long(long).0);
    }

    #[inline(never)]
    fn append_any(&mut self, meter: &mut Meter, other: &Self) -> Result<(), Fault> {
        self.push_long(meter, other, other.char_count())
    }

    /// Appends this to a buffer in one store, if it is short ASCII and the buffer has room to spare.
    #[inline(always)]
    fn push_onto(&self, long: &mut Long) -> bool {
        let is_plain = !self.0.is_owning() && self.is_ascii();
        let Some(mut editor) = long.with_room(size_of::<u128>()).filter(|_| is_plain) else { return false };
        editor.extend_from_start(self.short_text().to_le_bytes(), self.short_len());
        let known = editor.extra();
        known.chars += self.short_len();
        known.hash.set(0);
        true
    }

    #[inline(always)]
    pub(super) fn push_short(&mut self, text: u128, len: usize) {
        let own = self.short_len();
        let added = text << 16 << (own * 8) | (len as u128) << 8;
        // Zeros follow the text, and the lengths cannot carry, so adding joins the two.
        (self.0.head, self.0.tail) = (self.0.head + added as u64, self.0.tail + (added >> 64) as u64);
    }

    #[inline(always)]
    fn push_long(&mut self, meter: &mut Meter, text: &str, chars: usize) -> Result<(), Fault> {
        let Some(long) = self.long_mut() else {
            return self.outgrow(meter, text, chars);
        };
        let mut editor = long.edit(meter, text.len())?;
        editor.extend_from_slice(text.as_bytes());
        let known = editor.extra();
        known.chars += chars;
        known.hash.set(0);
        Ok(())
    }

    /// Moves a short string to the heap as `text` is appended.
    #[inline(always)]
    fn outgrow(&mut self, meter: &mut Meter, text: &str, chars: usize) -> Result<(), Fault> {
        let len = self.len() + text.len();
        meter.allocate(len)?;
        let mut long = Long::new(len.max(FIRST_CAPACITY), Text::new(self.char_count() + chars));
        let mut editor = long.edit_freely(len);
        editor.extend_from_start(self.short_text().to_le_bytes(), self.short_len());
        editor.extend_from_slice(text.as_bytes());
        *self = Self::from_long(long);
        Ok(())
    }
}
