//! Places and sizes.

use crate::Direction;

/// A place in the world. `x` grows eastward and `y` southward.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Point {
    pub x: u16,
    pub y: u16,
    pub z: i8,
    pub facet: u8,
}

impl Point {
    pub const fn new(x: u16, y: u16, z: i8, facet: u8) -> Self {
        Self { x, y, z, facet }
    }

    /// The neighbouring tile at the same height, unless a coordinate would leave its range.
    pub fn toward(self, direction: Direction) -> Option<Self> {
        let (east, south) = direction.offset();
        let x = self.x.checked_add_signed(east.into())?;
        let y = self.y.checked_add_signed(south.into())?;
        Some(Self { x, y, ..self })
    }

    /// The number of steps to another point, whatever its height. There is none between facets.
    pub fn distance(self, other: Self) -> Option<u16> {
        (self.facet == other.facet).then(|| self.x.abs_diff(other.x).max(self.y.abs_diff(other.y)))
    }

    /// Whether another point is no more than `range` steps away.
    pub fn within(self, range: u16, other: Self) -> bool {
        self.distance(other).is_some_and(|steps| steps <= range)
    }
}

/// The extent of a facet, in tiles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    pub width: u16,
    pub height: u16,
}

impl Size {
    pub const fn new(width: u16, height: u16) -> Self {
        Self { width, height }
    }
}

pub(crate) fn is_diagonal(direction: Direction) -> bool {
    direction as u8 % 2 == 1
}

/// The directions an eighth of a turn to the left and to the right.
pub(crate) fn flanks(direction: Direction) -> [Direction; 2] {
    [7, 1].map(|eighths| Direction::from_code(direction as u8 + eighths))
}
