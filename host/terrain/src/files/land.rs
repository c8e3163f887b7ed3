//! `mapN.mul` and `mapNLegacyMUL.uop`: the graphic and height of every land tile.

use std::hash::BuildHasher;

use foldhash::HashMap;

use super::folder::{DataFile, Folder};
use super::uop::Archive;
use super::{BLOCK_SIDE, LoadError, block_count};
use crate::Size;

const CELL_BYTES: usize = 3;
const BLOCK_HEADER_BYTES: usize = 4;
const FILE_BLOCK_BYTES: usize = BLOCK_HEADER_BYTES + size_of::<Block>();
/// An archive holds the MUL file's bytes in pieces of 4,096 blocks.
const PIECE_BYTES: usize = 4096 * FILE_BLOCK_BYTES;

/// Cells row by row, as in the file.
type Block = [u8; 64 * CELL_BYTES];

#[derive(Clone, Copy)]
pub(crate) struct Cell {
    pub(crate) graphic: u16,
    /// The height of the tile's north-west corner.
    pub(crate) z: i8,
}

/// The blocks of all facets. Equal ones are kept once, since Trammel repeats most of Felucca.
#[derive(Default)]
pub(super) struct Blocks {
    distinct: Vec<Block>,
    by_hash: HashMap<u64, u32>,
}

impl Blocks {
    pub(super) fn cell(&self, block: u32, x: u16, y: u16) -> Cell {
        let (cells, _) = self.distinct[block as usize].as_chunks::<CELL_BYTES>();
        let [low, high, z] = cells[usize::from(y * BLOCK_SIDE + x)];
        Cell { graphic: u16::from_le_bytes([low, high]) & 0x3FFF, z: z.cast_signed() }
    }

    /// Frees what only loading needs.
    pub(super) fn finish(&mut self) {
        self.by_hash = HashMap::default();
        self.distinct.shrink_to_fit();
    }

    fn intern(&mut self, block: &Block) -> u32 {
        let next = self.distinct.len() as u32;
        if self.distinct.last() == Some(block) {
            return next - 1;
        }
        let hash = self.by_hash.hasher().hash_one(block);
        let known = *self.by_hash.entry(hash).or_insert(next);
        if self.distinct.get(known as usize) == Some(block) {
            return known;
        }
        self.distinct.push(*block);
        next
    }
}

/// A facet's land in the MUL layout, whichever form it was stored in.
pub(super) struct MapFile(DataFile);

impl MapFile {
    pub(super) fn find(folder: &Folder, facet: u8) -> Result<Option<Self>, LoadError> {
        let (mul, uop) = names(facet);
        if folder.prefers_uop(&uop, &mul) {
            return unpack(folder.read(&uop)?, facet).map(|file| Some(Self(file)));
        }
        let file = folder.has(&mul).then(|| folder.read(&mul)).transpose()?;
        // Some clients come with an empty file where Trammel's map would be.
        Ok(file.filter(|file| facet != 1 || !file.bytes.is_empty()).map(Self))
    }

    pub(super) fn missing(folder: &Folder, facet: u8) -> LoadError {
        let (mul, uop) = names(facet);
        LoadError::new(&folder.path.join(mul), format!("the file is missing, and so is {uop}"))
    }

    pub(super) fn block_count(&self) -> usize {
        self.0.bytes.len() / FILE_BLOCK_BYTES
    }

    /// A map that is larger than it is said to be loads, but its edges or its columns are wrong.
    pub(super) fn surplus_warning(&self, size: Size) -> Option<String> {
        // An archive may end with a few spare blocks.
        let one_more_column = block_count(size) + usize::from(size.height / BLOCK_SIDE);
        let (path, Size { width, height }) = (self.0.path.display(), size);
        (self.block_count() >= one_more_column)
            .then(|| format!("{path} holds more than {width} by {height} tiles; is this facet of a custom size?"))
    }

    /// Adds the map's blocks to `blocks`, and returns the place of each.
    pub(super) fn read(self, size: Size, blocks: &mut Blocks) -> Result<Vec<u32>, LoadError> {
        let DataFile { path, bytes } = &self.0;
        let described = format!("a map of {} by {} tiles", size.width, size.height);
        if [size.width, size.height].iter().any(|&side| side == 0 || side % BLOCK_SIDE != 0) {
            let problem = format!("{described} is impossible: its sides must be multiples of 8");
            return Err(LoadError::new(path, problem));
        }
        let needed = block_count(size) * FILE_BLOCK_BYTES;
        let Some(bytes) = bytes.get(..needed) else {
            return Err(LoadError::short(path, bytes.len(), needed, described));
        };
        let cells = bytes.chunks_exact(FILE_BLOCK_BYTES).filter_map(<[u8]>::last_chunk);
        Ok(cells.map(|block| blocks.intern(block)).collect())
    }
}

fn names(facet: u8) -> (String, String) {
    (format!("map{facet}.mul"), format!("map{facet}LegacyMUL.uop"))
}

fn unpack(file: DataFile, facet: u8) -> Result<DataFile, LoadError> {
    let archive = Archive::open(&file)?;
    let mut bytes = Vec::with_capacity(file.bytes.len());
    for number in 0.. {
        let name = format!("build/map{facet}legacymul/{number:08}.dat");
        let Some(piece) = archive.get(&name)? else { break };
        // Each piece has a fixed place, so nothing can follow a short one.
        bytes.extend_from_slice(&piece[..piece.len().min(PIECE_BYTES)]);
        if piece.len() < PIECE_BYTES {
            break;
        }
    }
    Ok(DataFile { path: file.path, bytes })
}
