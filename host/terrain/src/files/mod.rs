//! Reading a client's data files. All their integers are little-endian.

mod folder;
mod land;
mod multis;
mod reader;
mod statics;
mod tile_data;
mod uop;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

pub use folder::LoadError;
pub(crate) use land::Cell;

use crate::{Point, STANDARD_SIZES, Size, Static};
use folder::Folder;
use land::{Blocks, MapFile};
use multis::Multis;
use statics::Statics;
use tile_data::TileData;

/// Land and statics are filed in square blocks with this many tiles to a side.
const BLOCK_SIDE: u16 = 8;
/// Felucca and Trammel before they were widened.
const NARROW_BRITANNIA: Size = Size::new(6144, 4096);

pub(crate) struct ClientFiles {
    pub(crate) tile_data: TileData,
    pub(crate) multis: Multis,
    pub(crate) warnings: Vec<String>,
    facets: Vec<Option<Facet>>,
    blocks: Blocks,
}

#[derive(Clone)]
pub(crate) struct Facet {
    pub(crate) size: Size,
    /// For each block, its place in [`Blocks`].
    land: Arc<[u32]>,
    statics: Arc<Statics>,
}

impl ClientFiles {
    pub(crate) fn load(folder: &Path, custom_sizes: &[(u8, Size)]) -> Result<Self, LoadError> {
        let folder = Folder::open(folder)?;
        let tile_data = TileData::load(&folder)?;
        let multis = multis::load(&folder, tile_data.layout)?;
        let warnings = Vec::from_iter(multis.is_none().then(|| multis::warning(&folder)));
        let mut files = Self {
            tile_data,
            multis: multis.unwrap_or_default(),
            warnings,
            facets: Vec::new(),
            blocks: Blocks::default(),
        };
        let custom_sizes = BTreeMap::from_iter(custom_sizes.iter().copied());
        let last_standard = STANDARD_SIZES.len() as u8 - 1;
        for number in 0..=custom_sizes.keys().copied().fold(last_standard, u8::max) {
            let facet = files.load_facet(&folder, number, custom_sizes.get(&number).copied())?;
            files.facets.push(facet);
        }
        if files.facets.iter().all(Option::is_none) {
            return Err(MapFile::missing(&folder, 0));
        }
        files.blocks.finish();
        Ok(files)
    }

    pub(crate) fn facet(&self, number: u8) -> Option<&Facet> {
        self.facets.get(usize::from(number))?.as_ref()
    }

    /// The point must be within its facet's size.
    pub(crate) fn cell(&self, Point { x, y, facet, .. }: Point) -> Option<Cell> {
        let facet = self.facet(facet)?;
        let block = facet.land[facet.block_number(x, y)];
        Some(self.blocks.cell(block, x % BLOCK_SIDE, y % BLOCK_SIDE))
    }

    fn load_facet(
        &mut self,
        folder: &Folder,
        number: u8,
        custom_size: Option<Size>,
    ) -> Result<Option<Facet>, LoadError> {
        let Some(size) = custom_size.or(STANDARD_SIZES.get(usize::from(number)).copied()) else {
            return Ok(None);
        };
        let Some(map) = MapFile::find(folder, number)? else {
            return match number {
                // Trammel began as a copy of Felucca, and older clients have no map for it.
                1 => Ok(self.facet(0).cloned()),
                _ if custom_size.is_some() || Statics::exist(folder, number) => Err(MapFile::missing(folder, number)),
                _ => Ok(None),
            };
        };
        let is_narrow = number <= 1 && custom_size.is_none() && map.block_count() == block_count(NARROW_BRITANNIA);
        let size = if is_narrow { NARROW_BRITANNIA } else { size };
        self.warnings.extend(map.surplus_warning(size));
        let land = map.read(size, &mut self.blocks)?.into();
        let statics = match self.facet(0) {
            Some(felucca) if number == 1 && felucca.size == size && !Statics::exist(folder, 1) => {
                Arc::clone(&felucca.statics)
            }
            _ => Arc::new(Statics::load(folder, number, block_count(size))?),
        };
        Ok(Some(Facet { size, land, statics }))
    }
}

impl Facet {
    /// The tile must be within the facet's size.
    pub(crate) fn statics(&self, x: u16, y: u16) -> impl Iterator<Item = Static> {
        self.statics.at(self.block_number(x, y), x % BLOCK_SIDE, y % BLOCK_SIDE)
    }

    /// Blocks are numbered down each column in turn.
    fn block_number(&self, x: u16, y: u16) -> usize {
        let rows = usize::from(self.size.height / BLOCK_SIDE);
        usize::from(x / BLOCK_SIDE) * rows + usize::from(y / BLOCK_SIDE)
    }
}

fn block_count(size: Size) -> usize {
    usize::from(size.width / BLOCK_SIDE) * usize::from(size.height / BLOCK_SIDE)
}
