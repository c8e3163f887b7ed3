//! Reading the fields of one packet.

use crate::{Point, Serial, text};

/// What is left of a packet's body. Numbers are big-endian, and reading past the end gives `None`.
pub(super) struct Reader<'a>(pub(super) &'a [u8]);

impl<'a> Reader<'a> {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn bytes(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    pub(super) fn skip(&mut self, count: usize) -> Option<&mut Self> {
        self.bytes(count).map(|_| self)
    }

    fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.bytes(N)?.try_into().ok()
    }

    pub(super) fn u8(&mut self) -> Option<u8> {
        self.array().map(u8::from_be_bytes)
    }

    pub(super) fn u16(&mut self) -> Option<u16> {
        self.array().map(u16::from_be_bytes)
    }

    pub(super) fn u32(&mut self) -> Option<u32> {
        self.array().map(u32::from_be_bytes)
    }

    pub(super) fn serial(&mut self) -> Option<Serial> {
        self.u32().map(Serial)
    }

    pub(super) fn point(&mut self) -> Option<Point> {
        Some(Point::new(self.u16()?, self.u16()?, self.u8()? as i8))
    }

    /// `count` entries. Room is made as they are read, so a false count costs nothing.
    pub(super) fn list<T>(&mut self, count: u32, mut entry: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let mut entries = Vec::new();
        for _ in 0..count {
            entries.push(entry(self)?);
        }
        Some(entries)
    }

    /// The next `width` bytes, to be read by themselves.
    pub(super) fn field(&mut self, width: usize) -> Option<Self> {
        self.bytes(width).map(Self)
    }

    /// 8-bit text. Like all text, it ends with a NUL or with the reader.
    pub(super) fn narrow(&mut self) -> String {
        text::from_narrow(self.terminated::<1>().as_flattened())
    }

    pub(super) fn utf8(&mut self) -> String {
        String::from_utf8_lossy(self.terminated::<1>().as_flattened()).into_owned()
    }

    pub(super) fn utf16_be(&mut self) -> String {
        self.utf16(u16::from_be_bytes)
    }

    pub(super) fn utf16_le(&mut self) -> String {
        self.utf16(u16::from_le_bytes)
    }

    fn utf16(&mut self, unit: fn([u8; 2]) -> u16) -> String {
        let units = self.terminated().iter().copied().map(unit);
        char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    }

    fn terminated<const N: usize>(&mut self) -> &'a [[u8; N]] {
        let (units, _) = self.0.as_chunks::<N>();
        let length = units.iter().position(|unit| *unit == [0; N]).unwrap_or(units.len());
        self.0 = self.0.get((length + 1) * N..).unwrap_or_default();
        &units[..length]
    }
}
