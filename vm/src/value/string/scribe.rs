//! Writing a string piece by piece.

use super::conversions::few_digits;
use super::{Long, SHORT_BYTES, Str, Text, count_chars};
use crate::value::buffer::copy_bytes;
use crate::value::marks::{HIGH_BITS, ONES};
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

    /// Copies an ASCII template from byte `start` on, with `values` in place of its `%d` and `%s`, for as long as
    /// that is simple and there is room. Gives where it has stopped, and how many values it has used.
    #[doc(hidden)]
    #[inline(never)]
    pub fn fill(&mut self, template: &Str, start: usize, values: &[Value]) -> (usize, usize) {
        const PERCENTS: u64 = ONES * b'%' as u64;
        let (bytes, items, capacity) = (template.as_bytes(), self.buffer.items(), self.buffer.capacity());
        let Some(&last) = bytes.last_chunk().filter(|_| template.is_ascii()) else { return (start, 0) };
        let (mut read, mut len, mut used) = (start, self.len, 0);
        while read < bytes.len() && len + size_of::<u64>() <= capacity {
            let (word, count) = match bytes[read..].first_chunk() {
                Some(chunk) => (u64::from_le_bytes(*chunk), size_of::<u64>()),
                None => (u64::from_le_bytes(last) >> (8 * (read + size_of::<u64>() - bytes.len())), bytes.len() - read),
            };
            // SAFETY: there is room for the word.
            unsafe { items.add(len).cast::<[u8; 8]>().write(word.to_le_bytes()) };
            let percents = (word ^ PERCENTS).wrapping_sub(ONES) & !word & HIGH_BITS;
            if percents == 0 {
                (read, len) = (read + count, len + count);
                continue;
            }
            let plain = percents.trailing_zeros() as usize / 8;
            (read, len) = (read + plain, len + plain);
            let (text, added) =
                match (bytes.get(read + 1), values.get(used).map(|value| (value.as_int(), value.as_str()))) {
                    _ if len + size_of::<u128>() > capacity => break,
                    (Some(b'd' | b's'), Some((Some(int), _))) if let Some((digits, added)) = few_digits(int) => {
                        (digits.into(), added)
                    }
                    (Some(b's'), Some((_, Some(text)))) if !text.0.is_owning() && text.is_ascii() => {
                        (text.short_text(), text.short_len())
                    }
                    _ => break,
                };
            // SAFETY: there is room for both words, and the text is at their start.
            unsafe { items.add(len).cast::<[u8; 16]>().write(u128::to_le_bytes(text)) };
            (read, len, used) = (read + 2, len + added, used + 1);
        }
        (self.chars, self.len) = (self.chars + len - self.len, len);
        (read, used)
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn filling_gives_the_start_of_the_whole_text_whatever_the_room() {
        let values = [Value::from(12345), Str::from("fourteen bytes").into(), Value::from(-1)];
        for (gap, room) in (0..20).flat_map(|gap| [0, 9, 30, 200].map(|room| (gap, room))) {
            let gap = &"$&".repeat(10)[..gap];
            for (end, whole_stop) in [("", 0), ("%d", 2), ("%", 1), ("%%d", 3)] {
                let template = Str::from(format!("text{gap}%d{gap}%s{gap}{end}"));
                let mut scribe = Scribe::new(&mut Meter::unlimited(), room).unwrap();
                let (stop, used) = scribe.fill(&template, 0, &values);
                let expected = template[..stop].replacen("%d", "12345", 1).replacen("%s", "fourteen bytes", 1);
                let text = scribe.finish();
                assert_eq!((text.as_str(), text.char_count()), (expected.as_str(), expected.len()));
                assert!(room < 200 || (stop, used) == (template.len() - whole_stop, 2), "{template}");
            }
        }
    }
}
