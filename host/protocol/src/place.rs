//! Positions and directions.

/// One of the maps: 0 Felucca, 1 Trammel, 2 Ilshenar, 3 Malas, 4 Tokuno, 5 Ter Mur.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Facet(pub u8);

/// A position on whichever facet the client is showing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Point {
    pub x: u16,
    pub y: u16,
    pub z: i8,
}

impl Point {
    pub const fn new(x: u16, y: u16, z: i8) -> Self {
        Self { x, y, z }
    }
}

/// The eight ways to face. North is toward smaller y, east toward larger x.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Direction {
    #[default]
    North = 0,
    NorthEast = 1,
    East = 2,
    SouthEast = 3,
    South = 4,
    SouthWest = 5,
    West = 6,
    NorthWest = 7,
}

impl Direction {
    /// Set in a direction byte by a mobile that runs.
    pub(crate) const RUNNING: u8 = 0x80;

    /// The direction in the low three bits of `code`.
    pub fn from_code(code: u8) -> Self {
        use Direction::*;
        [North, NorthEast, East, SouthEast, South, SouthWest, West, NorthWest][usize::from(code & 7)]
    }

    /// The change in x and y of one step.
    pub fn offset(self) -> (i8, i8) {
        [(0, -1), (1, -1), (1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1)][self as usize]
    }

    pub(crate) fn code(self, running: bool) -> u8 {
        self as u8 | if running { Self::RUNNING } else { 0 }
    }
}
