//! UOP archives: a chain of tables whose entries are known only by the hash of their name.

use std::borrow::Cow;

use foldhash::HashMap;
use miniz_oxide::inflate::decompress_to_vec_zlib_with_limit;

use super::LoadError;
use super::folder::DataFile;
use super::reader::Reader;

const MAGIC: &[u8] = b"MYP\0";
const TABLE_HEADER_BYTES: usize = 12;
const ENTRY_BYTES: usize = 34;
/// Far more than any map piece or multi, so that a damaged size cannot exhaust memory.
const MOST_PLAIN_BYTES: usize = 16 << 20;

pub(super) struct Archive<'a> {
    file: &'a DataFile,
    entries: HashMap<u64, Entry<'a>>,
}

struct Entry<'a> {
    stored: &'a [u8],
    method: u16,
}

impl<'a> Archive<'a> {
    pub(super) fn open(file: &'a DataFile) -> Result<Self, LoadError> {
        if !file.bytes.starts_with(MAGIC) {
            return Err(LoadError::damaged(&file.path, "it does not start as a UOP archive does"));
        }
        let entries = read_tables(&file.bytes)
            .ok_or_else(|| LoadError::damaged(&file.path, "its table of contents leads outside it"))?;
        Ok(Self { file, entries })
    }

    /// The content of the entry with this lower-case name.
    pub(super) fn get(&self, name: &str) -> Result<Option<Cow<'a, [u8]>>, LoadError> {
        let Some(entry) = self.entries.get(&hash_name(name)) else {
            return Ok(None);
        };
        let content = match entry.method {
            0 => Some(Cow::Borrowed(entry.stored)),
            1 => decompress_to_vec_zlib_with_limit(entry.stored, MOST_PLAIN_BYTES).ok().map(Cow::Owned),
            _ => None,
        };
        let unreadable = || LoadError::damaged(&self.file.path, format!("{name} cannot be unpacked"));
        content.map(Some).ok_or_else(unreadable)
    }
}

fn read_tables(file: &[u8]) -> Option<HashMap<u64, Entry<'_>>> {
    let from = |offset: u64| file.get(usize::try_from(offset).ok()?..);
    let mut entries = HashMap::default();
    let mut next_table = Reader(from(12)?).u64()?;
    // Tables that add up to more than the file are chained in a circle.
    let mut unread = file.len();
    while next_table != 0 {
        let mut table = Reader(from(next_table)?);
        let count = table.u32()? as usize;
        next_table = table.u64()?;
        unread = unread.checked_sub(TABLE_HEADER_BYTES)?.checked_sub(count.checked_mul(ENTRY_BYTES)?)?;
        for _ in 0..count {
            let (offset, header_bytes) = (table.u64()?, table.u32()?);
            let (stored_bytes, _plain_bytes) = (table.u32()?, table.u32()?);
            let (hash, _checksum, method) = (table.u64()?, table.u32()?, table.u16()?);
            if offset != 0 {
                let stored = from(offset.checked_add(header_bytes.into())?)?.get(..stored_bytes as usize)?;
                entries.insert(hash, Entry { stored, method });
            }
        }
    }
    Some(entries)
}

/// Bob Jenkins's lookup3 with zero seeds. Its words `b` and `c` are the high and the low half.
fn hash_name(name: &str) -> u64 {
    let mut words = [0xDEAD_BEEF_u32.wrapping_add(name.len() as u32); 3];
    let mut chunks = name.as_bytes().chunks(12).peekable();
    while let Some(chunk) = chunks.next() {
        for (index, &byte) in chunk.iter().enumerate() {
            words[index / 4] = words[index / 4].wrapping_add(u32::from(byte) << (index % 4 * 8));
        }
        match chunks.peek() {
            Some(_) => mix(&mut words),
            None => finish(&mut words),
        }
    }
    u64::from(words[1]) << 32 | u64::from(words[2])
}

fn mix(words: &mut [u32; 3]) {
    for (round, rotation) in [4, 6, 8, 16, 19, 4].into_iter().enumerate() {
        let [this, next, last] = [0, 1, 2].map(|offset| (round + offset) % 3);
        words[this] = words[this].wrapping_sub(words[last]) ^ words[last].rotate_left(rotation);
        words[last] = words[last].wrapping_add(words[next]);
    }
}

fn finish(words: &mut [u32; 3]) {
    for (round, rotation) in [14, 11, 25, 16, 4, 14, 24].into_iter().enumerate() {
        let (this, last) = ((round + 2) % 3, (round + 1) % 3);
        words[this] = (words[this] ^ words[last]).wrapping_sub(words[last].rotate_left(rotation));
    }
}

#[cfg(test)]
mod tests {
    use super::hash_name;

    #[test]
    fn the_hash_matches_the_published_lookup3_vectors() {
        assert_eq!(hash_name(""), 0xDEAD_BEEF_DEAD_BEEF);
        assert_eq!(hash_name("Four score and seven years ago"), 0xCE72_26E6_1777_0551);
    }
}
