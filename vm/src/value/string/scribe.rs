//! Writing a string piece by piece.

use super::{Long, SHORT_BYTES, Str, Text, count_chars};
use crate::value::buffer::copy_bytes;
use crate::{Fault, Meter, Value};

/// A string that is being written. Unlike a [`Str`] it has its buffer from the start, so no piece has
/// to ask what form it is in.
pub struct Scribe {
    /// Never shared. Its own length lags behind, so that the counts below can stay in registers.
    buffer: Long,
    len: usize,
    chars: usize,
}

impl Scribe {
    /// With room for about this many bytes.
    #[inline]
    pub fn new(meter: &mut Meter, bytes: usize) -> Result<Self, Fault> {
        meter.allocate(bytes)?;
        Ok(Self { buffer: Long::new(bytes + size_of::<Value>(), Text::new(0)), len: 0, chars: 0 })
    }

    #[inline(always)]
    pub fn append(&mut self, meter: &mut Meter, text: &Str) -> Result<(), Fault> {
        if text.0.is_owning() || !text.is_ascii() || self.room() < size_of::<u128>() {
            return self.push(meter, text, text.char_count());
        }
        // SAFETY: there is room for both words, and the text is at their start.
        unsafe { self.buffer.items().add(self.len).cast::<[u8; 16]>().write(text.short_text().to_le_bytes()) };
        (self.len, self.chars) = (self.len + text.short_len(), self.chars + text.short_len());
        Ok(())
    }

    /// Appends some bytes of a string.
    #[inline(always)]
    pub fn append_part(&mut self, meter: &mut Meter, whole: &Str, part: &str) -> Result<(), Fault> {
        self.push(meter, part, if whole.is_ascii() { part.len() } else { count_chars(part) })
    }

    /// Appends what `toString` gives.
    #[inline(always)]
    pub fn append_value(&mut self, meter: &mut Meter, value: &Value) -> Result<(), Fault> {
        if let Some(text) = value.as_str() {
            return self.append(meter, text);
        }
        let text = value.to_text(meter)?;
        self.append(meter, &text)
    }

    #[inline(always)]
    pub fn finish(self) -> Str {
        let Self { mut buffer, len, chars } = self;
        // SAFETY: so many bytes have been written.
        unsafe { buffer.set_len(len) };
        match buffer.unshared() {
            Some(mut editor) if len > SHORT_BYTES => editor.extra().chars = chars,
            _ => return Str::short(super::pack(&buffer), len),
        }
        Str::from_long(buffer)
    }

    #[inline(always)]
    fn room(&self) -> usize {
        self.buffer.capacity() - self.len
    }

    #[inline(always)]
    fn push(&mut self, meter: &mut Meter, text: &str, chars: usize) -> Result<(), Fault> {
        if self.room() < text.len() {
            // SAFETY: so many bytes have been written.
            unsafe { self.buffer.set_len(self.len) };
            self.buffer.edit(meter, text.len())?;
        }
        // SAFETY: there is room, and nothing else points into the buffer.
        unsafe { copy_bytes(text.as_ptr(), self.buffer.items().add(self.len), text.len()) };
        (self.len, self.chars) = (self.len + text.len(), self.chars + chars);
        Ok(())
    }
}
