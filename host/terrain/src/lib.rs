//! The part of the world that never changes: land, statics, tile data and multis, and the rules for
//! walking on them, seeing across them and dropping things onto them.
//!
//! A [`Terrain`] is flat ground or an operator's client files, read whole into memory so that no
//! query does I/O. It knows nothing of the world's objects. A rule that depends on them takes a
//! function from a tile's `x` and `y` to the [`Obstacle`]s on it.

mod column;
mod files;
mod geometry;
mod sight;
mod tiles;
mod walk;

use std::path::Path;

pub use files::LoadError;
pub use geometry::{Point, Size};
pub use sight::EYE_HEIGHT;
pub use tiles::{ItemData, Land, MultiPart, Obstacle, Static, TileFlags};
pub use torus_protocol::Direction;
pub use walk::Walker;

use files::{Cell, ClientFiles};

/// The sizes of Felucca, Trammel, Ilshenar, Malas, Tokuno and Ter Mur, which no file records.
const STANDARD_SIZES: [Size; 6] = [
    Size::new(7168, 4096),
    Size::new(7168, 4096),
    Size::new(2304, 1600),
    Size::new(2560, 2048),
    Size::new(1448, 1448),
    Size::new(1280, 4096),
];

/// What flat ground is made of.
const GRASS: Cell = Cell { graphic: 3, z: 0 };

/// The fixed ground of every facet.
pub struct Terrain {
    files: Option<ClientFiles>,
}

impl Terrain {
    /// Grass at z 0 on the six standard facets, with no statics, tile data or multis.
    pub fn flat() -> Self {
        Self { files: None }
    }

    /// Reads the files of the client that is installed in `folder`.
    ///
    /// `custom_sizes` lists the facets that are not of the standard size, or are beyond the sixth.
    pub fn load(folder: &Path, custom_sizes: &[(u8, Size)]) -> Result<Self, LoadError> {
        let files = Some(ClientFiles::load(folder, custom_sizes)?);
        Ok(Self { files })
    }

    /// What the folder lacks that a shard can run without, as sentences for the log.
    pub fn warnings(&self) -> &[String] {
        self.files.as_ref().map_or(&[], |files| &files.warnings)
    }

    /// The size of a facet, if it exists.
    pub fn size(&self, facet: u8) -> Option<Size> {
        match &self.files {
            Some(files) => files.facet(facet).map(|facet| facet.size),
            None => STANDARD_SIZES.get(usize::from(facet)).copied(),
        }
    }

    /// Whether the point lies on a facet.
    pub fn contains(&self, point: Point) -> bool {
        self.size(point.facet).is_some_and(|size| point.x < size.width && point.y < size.height)
    }

    /// The tile data of an item's graphic. An unknown graphic has no flags, size or name.
    pub fn item_data(&self, graphic: u16) -> &ItemData {
        static UNKNOWN: ItemData = ItemData::UNKNOWN;
        let known = self.files.as_ref().and_then(|files| files.tile_data.item(graphic));
        known.unwrap_or(&UNKNOWN)
    }

    /// The obstacle that an item with this graphic makes at height `z`.
    pub fn obstacle(&self, graphic: u16, z: i8) -> Obstacle {
        let ItemData { flags, height, .. } = *self.item_data(graphic);
        Obstacle { z, height, flags }
    }

    /// The visible parts of a house or boat. An unknown multi has none.
    pub fn multi(&self, id: u16) -> &[MultiPart] {
        let known = self.files.as_ref().and_then(|files| files.multis.get(&id));
        known.map_or(&[], Vec::as_slice)
    }

    /// The land at a point's tile, or `None` off the map.
    pub fn land(&self, point: Point) -> Option<Land> {
        let Cell { graphic, z } = self.cell(point)?;
        let data = self.files.as_ref().map(|files| files.tile_data.land(graphic));
        let data = data.unwrap_or_default();
        let corner = |east: u16, south: u16| {
            let (x, y) = (point.x + east, point.y + south);
            self.cell(Point { x, y, ..point }).map_or(z, |cell| cell.z)
        };
        let corners = if data.is_always_level { [z; 4] } else { [z, corner(1, 0), corner(1, 1), corner(0, 1)] };
        Some(Land { graphic, flags: data.flags, corners })
    }

    /// The statics on a point's tile, at any height.
    pub fn statics(&self, point: Point) -> impl Iterator<Item = Static> {
        let files = self.files.as_ref().filter(|_| self.contains(point));
        let facet = files.and_then(|files| files.facet(point.facet));
        facet.into_iter().flat_map(move |facet| facet.statics(point.x, point.y))
    }

    /// The static that a client claims to have targeted, if it exists.
    ///
    /// Clients from 7.0.9 give the top of a surface where older ones give its base. Both match.
    pub fn find_static(&self, claimed: Point, graphic: u16) -> Option<Static> {
        let alike = || self.statics(claimed).filter(|found| found.graphic == graphic);
        let tops_out_there = |found: &Static| {
            let obstacle = self.obstacle(graphic, found.z);
            obstacle.flags.contains(TileFlags::SURFACE) && obstacle.top() == i32::from(claimed.z)
        };
        alike().find(|found| found.z == claimed.z).or_else(|| alike().find(tops_out_there))
    }

    fn cell(&self, point: Point) -> Option<Cell> {
        match &self.files {
            _ if !self.contains(point) => None,
            Some(files) => files.cell(point),
            None => Some(GRASS),
        }
    }

    /// The statics on a tile, and whatever the caller has put there.
    fn obstacles<I: IntoIterator<Item = Obstacle>>(
        &self,
        point: Point,
        placed: &impl Fn(u16, u16) -> I,
    ) -> impl Iterator<Item = Obstacle> {
        self.statics(point).map(|fixed| self.obstacle(fixed.graphic, fixed.z)).chain(placed(point.x, point.y))
    }
}
