//! Writing a string piece by piece.

use super::{Long, SHORT_BYTES, Str, Text, count_chars};
use crate::{Fault, Meter, Value};

/// A string that is being written. Unlike a [`Str`] it has its buffer from the start, so no piece has
/// to ask what form it is in.
pub struct Scribe(Long);

impl Scribe {
    /// With room for about this many bytes.
    #[inline]
    pub fn new(meter: &mut Meter, bytes: usize) -> Result<Self, Fault> {
        meter.allocate(bytes)?;
        Ok(Self(Long::new(bytes + size_of::<Value>(), Text::new(0))))
    }

    #[inline(always)]
    pub fn append(&mut self, meter: &mut Meter, text: &Str) -> Result<(), Fault> {
        if text.push_onto(&mut self.0) { Ok(()) } else { self.push(meter, text, text.char_count()) }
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

    #[inline]
    pub fn finish(self) -> Str {
        if self.0.len() <= SHORT_BYTES {
            Str::short(super::pack(&self.0), self.0.len())
        } else {
            Str::from_long(self.0)
        }
    }

    #[inline(always)]
    fn push(&mut self, meter: &mut Meter, text: &str, chars: usize) -> Result<(), Fault> {
        let mut editor = self.0.edit(meter, text.len())?;
        editor.extend_from_slice(text.as_bytes());
        editor.extra().chars += chars;
        Ok(())
    }
}
