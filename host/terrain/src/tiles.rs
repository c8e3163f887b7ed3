//! What a tile can hold.

use crate::Direction;
use crate::geometry::is_diagonal;

bitflags::bitflags! {
    /// The properties of a graphic, as `tiledata.mul` records them.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct TileFlags: u64 {
        const WALL = 0x10;
        const IMPASSABLE = 0x40;
        const WET = 0x80;
        /// Can be stood on, unless it is also impassable, and carries dropped items.
        const SURFACE = 0x200;
        /// Stairs or a ramp: entered at its base and stood on at half its height.
        const BRIDGE = 0x400;
        const STACKABLE = 0x800;
        const WINDOW = 0x1000;
        const BLOCKS_MISSILES = 0x2000;
        const CONTAINER = 0x20_0000;
        const WEARABLE = 0x40_0000;
        const ROOF = 0x1000_0000;
        const DOOR = 0x2000_0000;
    }
}

/// What the client knows about an item's graphic.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ItemData {
    pub flags: TileFlags,
    /// In stones. 255 marks what cannot be lifted.
    pub weight: u8,
    /// Where it is worn, if it is wearable.
    pub layer: u8,
    pub height: u8,
    /// As in the file, with any plural marks such as `coin%s%`.
    pub name: String,
}

impl ItemData {
    pub(crate) const UNKNOWN: Self =
        Self { flags: TileFlags::empty(), weight: 0, layer: 0, height: 0, name: String::new() };
}

/// Something on a tile that may block a walker or a view, or carry a weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Obstacle {
    pub z: i8,
    pub height: u8,
    pub flags: TileFlags,
}

impl Obstacle {
    pub(crate) fn base(self) -> i32 {
        self.z.into()
    }

    pub(crate) fn top(self) -> i32 {
        self.base() + i32::from(self.height)
    }

    /// The z of whatever rests on it.
    pub(crate) fn level(self) -> i32 {
        if self.flags.contains(TileFlags::BRIDGE) { self.base() + i32::from(self.height / 2) } else { self.top() }
    }
}

/// An item that is part of the map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Static {
    pub graphic: u16,
    pub z: i8,
    pub hue: u16,
}

/// A piece of a house or boat, placed relative to the multi's own position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MultiPart {
    pub graphic: u16,
    pub x: i16,
    pub y: i16,
    pub z: i16,
}

/// One tile of land.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Land {
    pub graphic: u16,
    pub flags: TileFlags,
    /// Heights, clockwise from the north-west corner.
    pub(crate) corners: [i8; 4],
}

impl Land {
    /// The height at which one stands: the middle of the more level diagonal.
    pub fn z(self) -> i8 {
        let [north_west, north_east, south_east, south_west] = self.corners;
        if north_west.abs_diff(south_east) <= north_east.abs_diff(south_west) {
            mean(north_west, south_east)
        } else {
            mean(north_east, south_west)
        }
    }

    /// Whether this is one of the graphics that leave a hole, as at the mouth of a cave.
    pub(crate) fn is_hole(self) -> bool {
        matches!(self.graphic, 2 | 0x1AE..=0x1B5 | 0x1DB)
    }

    pub(crate) fn lowest(self) -> i8 {
        self.corners.into_iter().fold(i8::MAX, i8::min)
    }

    pub(crate) fn highest(self) -> i8 {
        self.corners.into_iter().fold(i8::MIN, i8::max)
    }

    /// The height of the edge or corner by which a walker leaves the tile.
    pub(crate) fn exit_z(self, direction: Direction) -> i8 {
        let side = direction as usize / 2;
        let (left, right) = (self.corners[side], self.corners[(side + 1) % 4]);
        if is_diagonal(direction) { right } else { mean(left, right) }
    }
}

/// Rounds downward as the client does, where `i8::midpoint` rounds toward zero.
fn mean(a: i8, b: i8) -> i8 {
    (i16::from(a) + i16::from(b)).div_euclid(2) as i8
}
