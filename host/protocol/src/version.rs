//! Client versions, and the ones at which a layout changes.

use std::fmt;

/// The version of a client, which decides the layout of some packets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ClientVersion {
    pub major: u32,
    pub minor: u32,
    pub revision: u32,
    /// Old versions write this as a letter: `5.0.2b` has patch 2.
    pub patch: u32,
}

impl ClientVersion {
    /// The oldest client served, and what one that has not yet told its version is taken for.
    pub const OLDEST: Self = Self::new(5, 0, 0, 1);
    /// A version with every layout that this crate knows.
    pub const NEWEST: Self = Self::new(7, 0, 114, 0);

    /// Context menus can name any cliloc.
    pub(crate) const WIDE_MENUS: Self = Self::new(6, 0, 0, 0);
    /// An item in a container has a grid slot.
    pub(crate) const CONTAINER_GRID: Self = Self::new(6, 0, 1, 7);
    /// The feature bits take four bytes.
    pub(crate) const WIDE_FEATURES: Self = Self::new(6, 0, 14, 2);
    /// Gargoyles, flying, and item graphics above 0x3FFF.
    pub(crate) const STYGIAN_ABYSS: Self = Self::new(7, 0, 0, 0);
    /// Several packets grow by a few bytes.
    pub(crate) const HIGH_SEAS: Self = Self::new(7, 0, 9, 0);
    /// Starting cities have coordinates.
    pub(crate) const CITY_PLACES: Self = Self::new(7, 0, 13, 0);
    /// The status window shows the fifteen combat bonuses.
    pub(crate) const STATUS_BONUSES: Self = Self::new(7, 0, 30, 0);
    /// Every worn item carries its hue.
    pub(crate) const EQUIPMENT_HUES: Self = Self::new(7, 0, 33, 1);

    pub const fn new(major: u32, minor: u32, revision: u32, patch: u32) -> Self {
        Self { major, minor, revision, patch }
    }

    /// Reads a version as clients write it: `7.0.15.1`, `7.0.15` or `5.0.2b`.
    pub fn parse(text: &str) -> Option<Self> {
        let mut parts = text.split_whitespace().next()?.splitn(4, '.');
        let major = parts.next()?.parse().ok()?;
        let minor = parts.next()?.parse().ok()?;
        let third = parts.next()?;
        let digits = third.trim_end_matches(|c: char| c.is_ascii_alphabetic());
        let patch = match (parts.next(), third[digits.len()..].bytes().next()) {
            (Some(number), _) => number.parse().ok()?,
            (None, Some(letter)) => u32::from(letter.to_ascii_lowercase() - b'a') + 1,
            (None, None) => 0,
        };
        Some(Self::new(major, minor, digits.parse().ok()?, patch))
    }
}

impl fmt::Display for ClientVersion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}.{}.{}", self.major, self.minor, self.revision, self.patch)
    }
}
