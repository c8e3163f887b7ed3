//! Taking numbers from bytes that may end too soon.

use std::ops::Range;

use super::LoadError;
use super::folder::DataFile;

pub(super) const INDEX_ENTRY_BYTES: usize = 12;

/// The bytes that are still to be read.
pub(super) struct Reader<'a>(pub(super) &'a [u8]);

impl Reader<'_> {
    pub(super) fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (taken, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(*taken)
    }

    pub(super) fn skip(&mut self, count: usize) -> Option<()> {
        self.0 = self.0.get(count..)?;
        Some(())
    }

    pub(super) fn u16(&mut self) -> Option<u16> {
        self.array().map(u16::from_le_bytes)
    }

    pub(super) fn i16(&mut self) -> Option<i16> {
        self.array().map(i16::from_le_bytes)
    }

    pub(super) fn u32(&mut self) -> Option<u32> {
        self.array().map(u32::from_le_bytes)
    }

    pub(super) fn u64(&mut self) -> Option<u64> {
        self.array().map(u64::from_le_bytes)
    }
}

/// Where the first `count` entries of an index file lie in its data file. Unused ones are empty.
pub(super) fn read_index(index: &DataFile, data: &DataFile, count: usize) -> Result<Vec<Range<u32>>, LoadError> {
    let mut reader = Reader(&index.bytes);
    let mut ranges = Vec::with_capacity(count);
    for number in 0..count {
        let (Some(offset), Some(length), Some(_)) = (reader.u32(), reader.u32(), reader.u32()) else {
            let (length, needed) = (index.bytes.len(), count * INDEX_ENTRY_BYTES);
            return Err(LoadError::short(&index.path, length, needed, format!("an index of {count} entries")));
        };
        if offset == u32::MAX || length == u32::MAX || length == 0 {
            ranges.push(0..0);
            continue;
        }
        let end = offset.saturating_add(length);
        if end as usize > data.bytes.len() {
            let purpose = format!("entry {number} of {}", index.path.display());
            return Err(LoadError::short(&data.path, data.bytes.len(), end as usize, purpose));
        }
        ranges.push(offset..end);
    }
    Ok(ranges)
}

/// The bytes of an entry that [`read_index`] has checked.
pub(super) fn entry<'a>(data: &'a [u8], range: &Range<u32>) -> &'a [u8] {
    &data[range.start as usize..range.end as usize]
}
