//! `staidxN.mul` and `staticsN.mul`: the items that are part of a map.

use std::ops::Range;

use super::LoadError;
use super::folder::Folder;
use super::reader::{entry, read_index};
use crate::Static;

const RECORD_BYTES: usize = 7;
/// A client reads no more than this from one block.
const MOST_PER_BLOCK: usize = 1024;

/// The file as it is, which is as compact as any other form, and each block's part of it.
pub(super) struct Statics {
    records: Vec<u8>,
    blocks: Vec<Range<u32>>,
}

impl Statics {
    pub(super) fn exist(folder: &Folder, facet: u8) -> bool {
        names(facet).iter().any(|name| folder.has(name))
    }

    pub(super) fn load(folder: &Folder, facet: u8, block_count: usize) -> Result<Self, LoadError> {
        let [index, data] = names(facet);
        let (index, data) = (folder.read(&index)?, folder.read(&data)?);
        let blocks = read_index(&index, &data, block_count)?;
        Ok(Self { records: data.bytes, blocks })
    }

    /// The statics at `x` and `y` within a block.
    pub(super) fn at(&self, block: usize, x: u16, y: u16) -> impl Iterator<Item = Static> {
        let (records, _) = entry(&self.records, &self.blocks[block]).as_chunks::<RECORD_BYTES>();
        records.iter().take(MOST_PER_BLOCK).filter_map(move |record| {
            let [graphic_low, graphic_high, at_x, at_y, z, hue_low, hue_high] = *record;
            let graphic = u16::from_le_bytes([graphic_low, graphic_high]);
            let is_here = (x, y) == (at_x.into(), at_y.into());
            (is_here && graphic != 0 && graphic != u16::MAX).then(|| Static {
                graphic,
                z: z.cast_signed(),
                hue: u16::from_le_bytes([hue_low, hue_high]),
            })
        })
    }
}

fn names(facet: u8) -> [String; 2] {
    [format!("staidx{facet}.mul"), format!("statics{facet}.mul")]
}
