//! Writing a string piece by piece.

use super::conversions::few_digits;
use super::{Long, SHORT_BYTES, Str, Text, count_chars};
use crate::value::buffer::copy_bytes;
use crate::value::marks::{ONES, equal_bytes};
use crate::{Fault, Meter, Value};

/// A string that is being written. Unlike a [`Str`] it has its buffer from the start, so no piece has
/// to ask what form it is in.
pub struct Scribe {
    /// Never shared. Its own length lags behind, so that the counts below can stay in registers.
    buffer: Long,
    len: usize,
    /// How many more bytes than characters it has.
    surplus: usize,
}

/// A little text, with room after it so that one store copies it.
pub(crate) struct Snippet {
    bytes: [u8; size_of::<u128>()],
    len: usize,
    chars: usize,
}

impl Snippet {
    /// Takes as many whole characters as fit.
    pub(crate) fn take(text: &mut &str) -> Self {
        let (mut bytes, own) = ([0; _], &text[..text.floor_char_boundary(size_of::<u128>())]);
        *text = &text[own.len()..];
        bytes[..own.len()].copy_from_slice(own.as_bytes());
        Self { bytes, len: own.len(), chars: count_chars(own) }
    }
}

impl Scribe {
    /// With room for about this many bytes.
    #[inline(always)]
    pub fn new(meter: &mut Meter, bytes: usize) -> Result<Self, Fault> {
        meter.allocate(bytes)?;
        Ok(Self { buffer: Long::new(bytes + size_of::<Value>(), Text::new(0)), len: 0, surplus: 0 })
    }

    #[inline(always)]
    pub fn append(&mut self, meter: &mut Meter, text: &Str) -> Result<(), Fault> {
        if text.0.is_owning() || !text.is_ascii() || self.room() < size_of::<u128>() {
            return self.push(meter, text, text.char_count());
        }
        // SAFETY: there is room.
        unsafe { self.put(text.short_text().to_le_bytes(), text.short_len()) };
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn append_snippet(&mut self, meter: &mut Meter, snippet: &Snippet) -> Result<(), Fault> {
        self.reserve(meter, snippet.bytes.len())?;
        // SAFETY: there is room.
        unsafe { self.put(snippet.bytes, snippet.len) };
        self.surplus += snippet.len - snippet.chars;
        Ok(())
    }

    /// Appends a small int, or with `takes_text` a short string, if that is simple and there is room.
    #[inline(always)]
    pub(crate) fn append_if_short(&mut self, value: &Value, takes_text: bool) -> bool {
        let text = short_ascii(value, takes_text).filter(|_| self.room() >= size_of::<u128>());
        // SAFETY: there is room.
        text.map(|(text, len)| unsafe { self.put(text.to_le_bytes(), len) }).is_some()
    }

    /// Appends an ASCII character so many times.
    #[inline(always)]
    pub(crate) fn append_many(&mut self, meter: &mut Meter, character: u8, times: usize) -> Result<(), Fault> {
        const WIDTH: usize = size_of::<u128>();
        if times > 0 {
            self.reserve(meter, times.saturating_add(WIDTH))?;
            // SAFETY: there is room for all of them, and for the rest of the last store.
            (0..times)
                .step_by(WIDTH)
                .for_each(|done| unsafe { self.put([character & 0x7f; _], WIDTH.min(times - done)) });
        }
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
        if self.append_if_short(value, true) {
            return Ok(());
        } else if let Some(text) = value.as_str() {
            return self.append(meter, text);
        }
        let text = value.to_text(meter)?;
        self.append(meter, &text)
    }

    /// Copies an ASCII template from byte `start` on, with `values` in place of its `%d` and `%s`, for as long as
    /// that is simple and there is room. Gives where it has stopped, and how many values it has used.
    #[inline(never)]
    pub(crate) fn fill(&mut self, template: &Str, start: usize, values: &[Value]) -> (usize, usize) {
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
            let percents = equal_bytes(word, PERCENTS);
            if percents == 0 {
                (read, len) = (read + count, len + count);
                continue;
            }
            let plain = percents.trailing_zeros() as usize / 8;
            (read, len) = (read + plain, len + plain);
            let (Some(letter @ (b'd' | b's')), Some(value)) = (bytes.get(read + 1), values.get(used)) else { break };
            let text = short_ascii(value, *letter == b's').filter(|_| len + size_of::<u128>() <= capacity);
            let Some((text, added)) = text else { break };
            // SAFETY: there is room for both words, and the text is at their start.
            unsafe { items.add(len).cast::<[u8; 16]>().write(u128::to_le_bytes(text)) };
            (read, len, used) = (read + 2, len + added, used + 1);
        }
        self.len = len;
        (read, used)
    }

    #[inline(always)]
    pub fn finish(self) -> Str {
        let Self { mut buffer, len, surplus } = self;
        // SAFETY: so many bytes have been written.
        unsafe { buffer.set_len(len) };
        match buffer.unshared() {
            Some(mut editor) if len > SHORT_BYTES => editor.extra().chars = len - surplus,
            _ => return Str::short(super::pack(&buffer), len),
        }
        Str::from_long(buffer)
    }

    #[inline(always)]
    fn room(&self) -> usize {
        self.buffer.capacity() - self.len
    }

    #[inline(always)]
    fn reserve(&mut self, meter: &mut Meter, bytes: usize) -> Result<(), Fault> {
        if self.room() < bytes {
            // SAFETY: so many bytes have been written.
            unsafe { self.buffer.set_len(self.len) };
            self.buffer.edit(meter, bytes)?;
        }
        Ok(())
    }

    /// # Safety
    /// There must be room for all the bytes, of which the first `len` must be whole characters.
    #[inline(always)]
    unsafe fn put(&mut self, bytes: [u8; size_of::<u128>()], len: usize) {
        let end = self.len;
        self.len += len;
        // SAFETY: the caller's contract.
        unsafe { self.buffer.items().add(end).cast::<[u8; _]>().write(bytes) };
    }

    #[inline(always)]
    fn push(&mut self, meter: &mut Meter, text: &str, chars: usize) -> Result<(), Fault> {
        self.reserve(meter, text.len())?;
        // SAFETY: there is room, and nothing else points into the buffer.
        unsafe { copy_bytes(text.as_ptr(), self.buffer.items().add(self.len), text.len()) };
        (self.len, self.surplus) = (self.len + text.len(), self.surplus + text.len() - chars);
        Ok(())
    }
}

/// The bytes of a small int, or with `takes_text` of a short ASCII string, and how many they are.
#[inline(always)]
fn short_ascii(value: &Value, takes_text: bool) -> Option<(u128, usize)> {
    match value.as_int() {
        Some(int) => few_digits(int).map(|(digits, len)| (digits.into(), len)),
        None => {
            let text = value.as_short_str().filter(|text| takes_text && text.is_ascii())?;
            Some((text.short_text(), text.short_len()))
        }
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
