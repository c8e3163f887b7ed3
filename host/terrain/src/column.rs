//! Everything on one tile as a stack of slabs, so that land and objects obey the same rules.

use smallvec::SmallVec;

use crate::{Land, Obstacle, TileFlags, Walker};

/// The vertical extent of the land or of one object.
#[derive(Clone, Copy)]
pub(crate) struct Slab {
    pub(crate) base: i32,
    /// The z of whatever rests on it.
    pub(crate) level: i32,
    /// How high one must be able to step to get onto it.
    pub(crate) threshold: i32,
    pub(crate) is_solid: bool,
    pub(crate) is_floor: bool,
}

impl Slab {
    pub(crate) fn of_land(land: Land, walker: Walker) -> Self {
        let is_wet = land.flags.contains(TileFlags::WET);
        let is_open = !land.flags.contains(TileFlags::IMPASSABLE);
        Self {
            base: land.lowest().into(),
            level: land.z().into(),
            threshold: land.lowest().into(),
            is_solid: true,
            is_floor: (walker.walks && is_open) || (walker.swims && is_wet),
        }
    }

    pub(crate) fn of_obstacle(obstacle: Obstacle, walker: Walker) -> Self {
        let has = |flags| obstacle.flags.intersects(flags);
        let is_open = has(TileFlags::SURFACE | TileFlags::BRIDGE) && !has(TileFlags::IMPASSABLE);
        let gives_way = walker.passes_doors && has(TileFlags::DOOR);
        Self {
            base: obstacle.base(),
            level: obstacle.level(),
            threshold: if has(TileFlags::BRIDGE) { obstacle.base() } else { obstacle.top() },
            is_solid: has(TileFlags::IMPASSABLE | TileFlags::SURFACE) && !gives_way,
            is_floor: (walker.walks && is_open) || (walker.swims && has(TileFlags::WET)),
        }
    }
}

/// The slabs on a tile, in no order.
pub(crate) struct Column(SmallVec<[Slab; 8]>);

impl FromIterator<Slab> for Column {
    fn from_iter<I: IntoIterator<Item = Slab>>(slabs: I) -> Self {
        Self(slabs.into_iter().collect())
    }
}

impl Column {
    pub(crate) fn floors(&self) -> impl Iterator<Item = &Slab> {
        self.0.iter().filter(|slab| slab.is_floor)
    }

    /// Whether nothing solid lies between the two heights.
    pub(crate) fn is_clear(&self, bottom: i32, top: i32) -> bool {
        !self.0.iter().any(|slab| slab.is_solid && slab.level > bottom && slab.base < top)
    }
}
