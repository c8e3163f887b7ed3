//! The numbers that packets use to name things.

use std::fmt;
use std::ops::RangeInclusive;

/// Names one mobile or item.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Serial(pub u32);

impl Serial {
    pub const NONE: Self = Self(0);
    /// The speaker of a system message.
    pub const SYSTEM: Self = Self(u32::MAX);
    const MOBILES: RangeInclusive<u32> = 1..=0x3FFF_FFFF;
    pub const ITEMS: RangeInclusive<u32> = 0x4000_0000..=0x7FFF_FFFF;

    pub fn is_mobile(self) -> bool {
        Self::MOBILES.contains(&self.0)
    }
}

impl fmt::Display for Serial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "0x{:08X}", self.0)
    }
}

/// A row of the client's colour table. 0 leaves a picture as it is drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Hue(pub u16);

/// A picture: an item's art, a mobile's body or a piece of a gump.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Graphic(pub u16);

/// A line of the client's own table of translated texts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Cliloc(pub u32);

/// Where on a mobile an item is worn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Layer(pub u8);

impl Layer {
    pub const ONE_HANDED: Self = Self(0x01);
    pub const TWO_HANDED: Self = Self(0x02);
    pub const HAIR: Self = Self(0x0B);
    pub const BEARD: Self = Self(0x10);
    pub const BACKPACK: Self = Self(0x15);
    pub const MOUNT: Self = Self(0x19);
    pub const BANK: Self = Self(0x1D);
    /// Where a server keeps what a player offers in a trade. Clients have no such layer.
    pub const TRADE: Self = Self(0x1E);
}

/// Which way a player lets a skill or a stat move.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Lock {
    #[default]
    Up = 0,
    Down = 1,
    Locked = 2,
}

impl Lock {
    pub fn from_code(code: u8) -> Option<Self> {
        [Self::Up, Self::Down, Self::Locked].get(usize::from(code)).copied()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Race {
    #[default]
    Human = 1,
    Elf = 2,
    Gargoyle = 3,
}

/// How a line of text is spoken or shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SpeechKind {
    #[default]
    Say = 0,
    System = 1,
    Emote = 2,
    /// An object's name, shown above it.
    Label = 6,
    Whisper = 8,
    Yell = 9,
    Spell = 10,
    Guild = 13,
    Alliance = 14,
}

impl SpeechKind {
    pub fn from_code(code: u8) -> Option<Self> {
        use SpeechKind::*;
        [Say, System, Emote, Label, Whisper, Yell, Spell, Guild, Alliance].into_iter().find(|kind| *kind as u8 == code)
    }
}
