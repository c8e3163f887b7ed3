//! Regions, and which of them cover a point.

use foldhash::HashMap;
use smallvec::SmallVec;
use torus_terrain::Point;
use torus_vm::Symbol;

use super::Handlers;
use crate::world::RegionId;

/// The index has a cell for each square of 256 tiles.
const CELL_SHIFT: u32 = 8;

/// An `AREADEF`.
pub(crate) struct Region {
    pub(crate) id: RegionId,
    pub(crate) definition: Symbol,
    pub(crate) name: String,
    /// The `region_flag_` bits.
    pub(crate) flags: u32,
    pub(crate) landing: Option<Point>,
    pub(crate) light: Option<u8>,
    pub(crate) music: Option<u16>,
    pub(crate) handlers: Handlers,
    pub(super) rects: Vec<Rect>,
}

/// Its right and bottom edges are outside it.
#[derive(Clone, Copy)]
pub(super) struct Rect {
    pub(super) left: u16,
    pub(super) top: u16,
    pub(super) right: u16,
    pub(super) bottom: u16,
    pub(super) facet: u8,
}

impl Rect {
    pub(super) fn middle(self) -> Point {
        Point::new(self.left.midpoint(self.right), self.top.midpoint(self.bottom), 0, self.facet)
    }

    fn contains(self, point: Point) -> bool {
        (self.left..self.right).contains(&point.x)
            && (self.top..self.bottom).contains(&point.y)
            && self.facet == point.facet
    }

    fn tiles(self) -> u64 {
        u64::from(self.right - self.left) * u64::from(self.bottom - self.top)
    }

    fn cells(self) -> impl Iterator<Item = (u16, u16, u8)> {
        let rows = self.top >> CELL_SHIFT..=self.bottom >> CELL_SHIFT;
        (self.left >> CELL_SHIFT..=self.right >> CELL_SHIFT)
            .flat_map(move |column| rows.clone().map(move |row| (column, row, self.facet)))
    }
}

#[derive(Default)]
pub(crate) struct Regions {
    /// Smallest first. The other fields hold positions in it.
    regions: Vec<Region>,
    by_id: HashMap<RegionId, usize>,
    cells: HashMap<(u16, u16, u8), Vec<usize>>,
}

impl Regions {
    pub(super) fn new(mut regions: Vec<Region>) -> Self {
        regions.sort_by_key(|region| region.rects.iter().map(|rect| rect.tiles()).sum::<u64>());
        let mut index = Self::default();
        for (position, region) in regions.iter().enumerate() {
            index.by_id.insert(region.id, position);
            for cell in region.rects.iter().flat_map(|rect| rect.cells()) {
                let listed = index.cells.entry(cell).or_default();
                if listed.last() != Some(&position) {
                    listed.push(position);
                }
            }
        }
        Self { regions, ..index }
    }

    /// Smallest first.
    pub(crate) fn ids(&self) -> Vec<RegionId> {
        self.regions.iter().map(|region| region.id).collect()
    }

    pub(crate) fn get(&self, id: RegionId) -> Option<&Region> {
        self.by_id.get(&id).map(|position| &self.regions[*position])
    }

    /// The regions that cover a point, smallest first.
    pub(crate) fn at(&self, point: Point) -> impl Iterator<Item = &Region> {
        let listed = self.cells.get(&(point.x >> CELL_SHIFT, point.y >> CELL_SHIFT, point.facet));
        let near = listed.into_iter().flatten().map(|position| &self.regions[*position]);
        near.filter(move |region| region.rects.iter().any(|rect| rect.contains(point)))
    }

    pub(crate) fn ids_at(&self, point: Option<Point>) -> SmallVec<[RegionId; 4]> {
        point.into_iter().flat_map(|point| self.at(point)).map(|region| region.id).collect()
    }
}
