//! Laying packets out as bytes.

use crate::{ClientVersion, Point, Serial, ServerPacket, text};

/// Packets on their way to one peer, laid out for one client version.
///
/// The batch remembers where each packet ends, because each is compressed by itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Batch {
    version: ClientVersion,
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Batch {
    pub fn new(version: ClientVersion) -> Self {
        Self { version, bytes: Vec::new(), ends: Vec::new() }
    }

    pub fn version(&self) -> ClientVersion {
        self.version
    }

    /// Changes the layout of the packets that are pushed from now on.
    pub fn set_version(&mut self, version: ClientVersion) {
        self.version = version;
    }

    /// Adds `packet` in this version's layout, which may take several packets or none.
    pub fn push(&mut self, packet: &(impl ServerPacket + ?Sized)) {
        packet.write(self);
    }

    /// Adds the packets of another batch as they are laid out.
    pub fn append(&mut self, other: &Self) {
        self.ends.extend(other.ends.iter().map(|end| self.bytes.len() + end));
        self.bytes.extend_from_slice(&other.bytes);
    }

    /// Removes the packets, and keeps room for a modest number of new ones.
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.ends.clear();
        self.bytes.shrink_to(2048);
        self.ends.shrink_to(128);
    }

    /// How many packets it holds.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    /// Every packet, end to end.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The packets in order, each from its id on.
    pub fn packets(&self) -> impl Iterator<Item = &[u8]> {
        self.ends.iter().scan(0, |start, &end| Some(&self.bytes[std::mem::replace(start, end)..end]))
    }

    /// Starts a packet whose length follows from its id.
    pub(crate) fn fixed(&mut self, id: u8) -> Writer<'_> {
        let start = self.bytes.len();
        self.bytes.push(id);
        Writer { batch: self, start, states_length: false }
    }

    /// Starts a packet that states its own length.
    pub(crate) fn variable(&mut self, id: u8) -> Writer<'_> {
        let mut writer = self.fixed(id);
        writer.states_length = true;
        writer.u16(0);
        writer
    }

    /// Starts one of the subcommands of packet 0xBF.
    pub(crate) fn extended(&mut self, subcommand: u16) -> Writer<'_> {
        let mut writer = self.variable(0xBF);
        writer.u16(subcommand);
        writer
    }
}

/// Writes the fields of one packet, big-endian. Dropping it ends the packet.
pub(crate) struct Writer<'a> {
    batch: &'a mut Batch,
    start: usize,
    states_length: bool,
}

impl Writer<'_> {
    pub(crate) fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.batch.bytes.extend_from_slice(bytes);
        self
    }

    pub(crate) fn extend(&mut self, bytes: impl Iterator<Item = u8>) -> &mut Self {
        self.batch.bytes.extend(bytes);
        self
    }

    pub(crate) fn zeros(&mut self, count: usize) -> &mut Self {
        self.extend(std::iter::repeat_n(0, count))
    }

    pub(crate) fn u8(&mut self, value: u8) -> &mut Self {
        self.bytes(&[value])
    }

    pub(crate) fn i8(&mut self, value: i8) -> &mut Self {
        self.bytes(&value.to_be_bytes())
    }

    pub(crate) fn bool(&mut self, value: bool) -> &mut Self {
        self.u8(value.into())
    }

    pub(crate) fn u16(&mut self, value: u16) -> &mut Self {
        self.bytes(&value.to_be_bytes())
    }

    pub(crate) fn i16(&mut self, value: i16) -> &mut Self {
        self.bytes(&value.to_be_bytes())
    }

    pub(crate) fn u32(&mut self, value: u32) -> &mut Self {
        self.bytes(&value.to_be_bytes())
    }

    pub(crate) fn serial(&mut self, serial: Serial) -> &mut Self {
        self.u32(serial.0)
    }

    pub(crate) fn point(&mut self, point: Point) -> &mut Self {
        self.u16(point.x).u16(point.y).i8(point.z)
    }

    /// A point whose z takes two bytes.
    pub(crate) fn wide_point(&mut self, point: Point) -> &mut Self {
        self.u16(point.x).u16(point.y).i16(point.z.into())
    }

    /// 8-bit text in a field of `width` bytes, which always keeps room for its NUL.
    pub(crate) fn padded(&mut self, text: &str, width: usize) -> &mut Self {
        self.filled(text::narrow(text).take(width - 1), width)
    }

    /// As many of `bytes` as fit in a field of `width`, then zeros.
    pub(crate) fn filled(&mut self, bytes: impl Iterator<Item = u8>, width: usize) -> &mut Self {
        self.extend(bytes.chain(std::iter::repeat(0)).take(width))
    }

    pub(crate) fn utf16_be(&mut self, text: &str, limit: usize) -> &mut Self {
        self.extend(text::wide(text, limit).flat_map(u16::to_be_bytes))
    }

    pub(crate) fn utf16_le(&mut self, text: &str, limit: usize) -> &mut Self {
        self.extend(text::wide(text, limit).flat_map(u16::to_le_bytes))
    }

    /// Whatever `content` writes, after its length in bytes as a u16.
    pub(crate) fn measured(&mut self, content: impl FnOnce(&mut Self) -> &mut Self) -> &mut Self {
        let at = self.batch.bytes.len();
        content(self.u16(0));
        let length = (self.batch.bytes.len() - at - 2) as u16;
        self.batch.bytes[at..at + 2].copy_from_slice(&length.to_be_bytes());
        self
    }
}

impl Drop for Writer<'_> {
    fn drop(&mut self) {
        let Batch { bytes, ends, .. } = self.batch;
        // Each packet bounds its own lists. Should one not, a wrong length would lose the whole
        // stream, so only that packet is lost.
        let Ok(length) = u16::try_from(bytes.len() - self.start) else {
            return bytes.truncate(self.start);
        };
        if self.states_length {
            bytes[self.start + 1..self.start + 3].copy_from_slice(&length.to_be_bytes());
        }
        ends.push(bytes.len());
    }
}
