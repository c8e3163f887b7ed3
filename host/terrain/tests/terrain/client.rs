//! Writes a client's data files.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use tempfile::TempDir;
use torus_terrain::{Size, Terrain};

pub(crate) const GRASS: u16 = 3;
pub(crate) const CAVE_MOUTH: u16 = 2;
pub(crate) const SEA: u16 = 0xA8;
pub(crate) const ROCK: u16 = 0xDC;

pub(crate) const WALL: u16 = 1;
pub(crate) const FLOOR: u16 = 2;
pub(crate) const STAIRS: u16 = 3;
pub(crate) const TABLE: u16 = 4;
pub(crate) const DOOR: u16 = 5;
pub(crate) const WINDOW: u16 = 6;
pub(crate) const FENCE: u16 = 7;
pub(crate) const WATER: u16 = 8;
pub(crate) const SHIRT: u16 = 40;

/// Graphic, flags and texture.
const LAND: [(u16, u64, u16); 3] = [(GRASS, 0, 3), (SEA, 0xC0, 0), (ROCK, 0x40, 9)];
/// Graphic, flags, height and name.
const ITEMS: [(u16, u64, u8, &str); 9] = [
    (WALL, 0x2050, 20, "wall"),
    (FLOOR, 0x200, 0, "floor"),
    (STAIRS, 0x600, 5, "stairs"),
    (TABLE, 0x240, 6, "table"),
    (DOOR, 0x2000_2050, 20, "door"),
    (WINDOW, 0x1050, 20, "window"),
    (FENCE, 0x40, 20, "fence"),
    (WATER, 0xC0, 0, "water"),
    (SHIRT, 0x40_0000, 1, "a twenty letter name"),
];

/// One facet of grass at z 0, to be built on. It is not square, so that swapped axes show.
pub(crate) struct Client {
    pub(crate) size: Size,
    /// Has the 64-bit flags of client 7.0.9.
    pub(crate) is_wide: bool,
    land: BTreeMap<(u16, u16), (u16, i8)>,
    /// Records by the column and row of their block.
    statics: BTreeMap<(u16, u16), Vec<u8>>,
}

impl Client {
    pub(crate) fn new() -> Self {
        Self { size: Size::new(32, 24), is_wide: true, land: BTreeMap::new(), statics: BTreeMap::new() }
    }

    pub(crate) fn land(mut self, x: u16, y: u16, graphic: u16, z: i8) -> Self {
        self.land.insert((x, y), (graphic, z));
        self
    }

    /// Sets the height of grass along a whole line from north to south.
    pub(crate) fn ridge(self, x: u16, z: i8) -> Self {
        (0..self.size.height).fold(self, |client, y| client.land(x, y, GRASS, z))
    }

    /// Adds a static of hue 0x123.
    pub(crate) fn put(mut self, x: u16, y: u16, graphic: u16, z: i8) -> Self {
        let block = self.statics.entry((x / 8, y / 8)).or_default();
        block.extend(graphic.to_le_bytes());
        block.extend([x as u8 % 8, y as u8 % 8, z as u8, 0x23, 0x01]);
        self
    }

    pub(crate) fn terrain(&self) -> Terrain {
        self.load(self.install().path())
    }

    pub(crate) fn load(&self, folder: &Path) -> Terrain {
        Terrain::load(folder, &[(0, self.size)]).unwrap()
    }

    pub(crate) fn install(&self) -> TempDir {
        let folder = tempfile::tempdir().unwrap();
        let write = |name, bytes| fs::write(folder.path().join(name), bytes).unwrap();
        let (index, data) = indexed(self.blocks().map(|block| self.statics.get(&block).cloned()));
        write("staidx0.mul", index);
        write("statics0.mul", data);
        let (index, data) = indexed([None, Some(self.multi())].into_iter());
        write("multi.idx", index);
        write("multi.mul", data);
        write("map0.mul", self.map());
        write("tiledata.mul", self.tile_data());
        folder
    }

    pub(crate) fn map(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        for (column, row) in self.blocks() {
            bytes.extend([0xEE; 4]);
            for cell in 0..64 {
                let tile = (column * 8 + cell % 8, row * 8 + cell / 8);
                let (graphic, z) = self.land.get(&tile).copied().unwrap_or((GRASS, 0));
                bytes.extend([graphic as u8, (graphic >> 8) as u8, z as u8]);
            }
        }
        bytes
    }

    fn blocks(&self) -> impl Iterator<Item = (u16, u16)> {
        (0..self.size.width / 8).flat_map(|column| (0..self.size.height / 8).map(move |row| (column, row)))
    }

    /// A wall to the west of the centre, and a hidden door.
    fn multi(&self) -> Vec<u8> {
        let part = |graphic: u16, flags| [words(&[graphic as i16, -1, 2, 7]), self.flags(flags)].concat();
        [part(WALL, 1), part(DOOR, 0)].concat()
    }

    fn tile_data(&self) -> Vec<u8> {
        let land = (0..0x4000).map(|graphic| {
            let (_, flags, texture) = LAND.into_iter().find(|land| land.0 == graphic).unwrap_or_default();
            (graphic, flags, texture.to_le_bytes().to_vec(), "")
        });
        let items = (0..64).map(|graphic| {
            let (_, flags, height, name) = ITEMS.into_iter().find(|item| item.0 == graphic).unwrap_or_default();
            let (weight, layer) = (2, 5);
            (graphic, flags, [&[weight, layer][..], &[0xEE; 10], &[height]].concat(), name)
        });
        let mut bytes = Vec::new();
        for (graphic, flags, middle, name) in land.chain(items) {
            if graphic % 32 == 0 {
                bytes.extend([0xEE; 4]);
            }
            bytes.extend(self.flags(flags));
            bytes.extend(middle);
            bytes.extend(name.bytes());
            bytes.resize(bytes.len() + 20 - name.len(), 0);
        }
        bytes
    }

    fn flags(&self, flags: u64) -> Vec<u8> {
        flags.to_le_bytes()[..if self.is_wide { 8 } else { 4 }].to_vec()
    }
}

pub(crate) fn words(words: &[i16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// An index file and its data file.
fn indexed(entries: impl Iterator<Item = Option<Vec<u8>>>) -> (Vec<u8>, Vec<u8>) {
    let (mut index, mut data) = (Vec::new(), Vec::new());
    for entry in entries {
        let place = entry.as_ref().map_or([u32::MAX; 3], |entry| [data.len() as u32, entry.len() as u32, 0]);
        index.extend(place.map(u32::to_le_bytes).as_flattened());
        data.extend(entry.unwrap_or_default());
    }
    (index, data)
}

/// A UOP archive of entries by the hashes of their names. Each is in a table of its own, after an unused one.
pub(crate) fn archive(entries: &[(u64, &[u8])], is_compressed: bool) -> Vec<u8> {
    let mut bytes = [&b"MYP\0"[..], &[5, 0, 0, 0], &[0; 4], &28_u64.to_le_bytes(), &[0; 8]].concat();
    for (number, &(hash, plain)) in entries.iter().enumerate() {
        let stored = if is_compressed { miniz_oxide::deflate::compress_to_vec_zlib(plain, 1) } else { plain.to_vec() };
        let header = [0xEE; 12];
        let offset = bytes.len() + 12 + 2 * 34;
        let next_table = if number + 1 < entries.len() { offset + header.len() + stored.len() } else { 0 };
        bytes.extend(2_u32.to_le_bytes());
        bytes.extend((next_table as u64).to_le_bytes());
        bytes.extend([0; 34]);
        bytes.extend((offset as u64).to_le_bytes());
        bytes.extend([header.len(), stored.len(), plain.len()].map(|size| (size as u32).to_le_bytes()).as_flattened());
        bytes.extend(hash.to_le_bytes());
        bytes.extend([0, 0, 0, 0, is_compressed.into(), 0]);
        bytes.extend(header);
        bytes.extend(stored);
    }
    bytes
}
