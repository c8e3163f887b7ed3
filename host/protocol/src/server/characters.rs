//! The character list, and entering and leaving the world.

use super::{NAME_BYTES, ServerPacket, at_most};
use crate::batch::Writer;
use crate::{Batch, ClientVersion, Cliloc, Direction, Facet, Graphic, Point, Serial};

/// How many characters an account can have.
pub const CHARACTER_SLOTS: usize = 5;

/// 0xB9: the expansions that the client may use. It comes before the character list.
#[derive(Clone, Copy, Debug)]
pub struct Features(pub u32);

impl Features {
    /// Every expansion from The Second Age to Mondain's Legacy, on a live account.
    pub const MONDAINS_LEGACY: Self = Self(0x80DF);
}

impl ServerPacket for Features {
    fn write(&self, out: &mut Batch) {
        if out.version() >= ClientVersion::WIDE_FEATURES {
            out.fixed(0xB9).u32(self.0);
        } else {
            out.fixed(0xB9).u16(self.0 as u16);
        }
    }
}

/// A place where a new character can start.
#[derive(Clone, Copy, Debug)]
pub struct City<'a> {
    pub name: &'a str,
    pub building: &'a str,
    pub at: Point,
    pub facet: Facet,
    pub description: Cliloc,
}

/// 0xA9.
#[derive(Clone, Copy, Debug)]
pub struct CharacterList<'a> {
    /// The name in each slot. An empty name, or none, is a free slot.
    pub names: &'a [&'a str],
    pub cities: &'a [City<'a>],
    /// A sum of this type's constants.
    pub flags: u32,
}

impl CharacterList<'_> {
    pub const CONTEXT_MENUS: u32 = 0x08;
    pub const TOOLTIPS: u32 = 0x20;
    pub const ELVES: u32 = 0x100;
}

impl ServerPacket for CharacterList<'_> {
    fn write(&self, out: &mut Batch) {
        let with_places = out.version() >= ClientVersion::CITY_PLACES;
        let width = if with_places { 32 } else { 31 };
        let cities = at_most(self.cities, 255);
        let mut packet = out.variable(0xA9);
        write_slots(&mut packet, self.names);
        packet.u8(cities.len() as u8);
        for (index, city) in cities.iter().enumerate() {
            packet.u8(index as u8).padded(city.name, width).padded(city.building, width);
            if with_places {
                packet.u32(city.at.x.into()).u32(city.at.y.into()).u32(city.at.z as u32);
                packet.u32(city.facet.0.into()).u32(city.description.0).u32(0);
            }
        }
        packet.u32(self.flags);
        if with_places {
            packet.u16(0xFFFF);
        }
    }
}

/// 0x86: the name in each slot, after a deletion.
#[derive(Clone, Copy, Debug)]
pub struct CharacterListUpdate<'a>(pub &'a [&'a str]);

impl ServerPacket for CharacterListUpdate<'_> {
    fn write(&self, out: &mut Batch) {
        write_slots(&mut out.variable(0x86), self.0);
    }
}

fn write_slots(packet: &mut Writer<'_>, names: &[&str]) {
    const MOST_SLOTS: usize = 7;
    let slots = names.len().clamp(CHARACTER_SLOTS, MOST_SLOTS);
    packet.u8(slots as u8);
    for slot in 0..slots {
        packet.padded(names.get(slot).unwrap_or(&""), NAME_BYTES).zeros(NAME_BYTES);
    }
}

/// 0x85.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeleteRefused {
    NoSuchCharacter = 1,
    BeingPlayed = 2,
    Failed = 5,
}

impl ServerPacket for DeleteRefused {
    fn write(&self, out: &mut Batch) {
        out.fixed(0x85).u8(*self as u8);
    }
}

/// 0x53.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EnterRefused {
    NoSuchCharacter = 1,
    AlreadyExists = 2,
    CouldNotAttach = 3,
    AnotherInWorld = 5,
}

impl ServerPacket for EnterRefused {
    fn write(&self, out: &mut Batch) {
        out.fixed(0x53).u8(*self as u8);
    }
}

/// 0x1B: the first packet about the world. Clients drop most that come before it.
#[derive(Clone, Copy, Debug)]
pub struct EnterWorld {
    pub serial: Serial,
    pub body: Graphic,
    pub at: Point,
    pub direction: Direction,
    pub map_width: u16,
    pub map_height: u16,
}

impl ServerPacket for EnterWorld {
    fn write(&self, out: &mut Batch) {
        let mut packet = out.fixed(0x1B);
        packet.serial(self.serial).u32(0).u16(self.body.0).wide_point(self.at);
        packet.u8(self.direction as u8).u8(0).u32(u32::MAX).u32(0);
        packet.u16(self.map_width).u16(self.map_height).zeros(6);
    }
}

/// 0x55: switches the client to the game screen.
#[derive(Clone, Copy, Debug)]
pub struct LoginComplete;

impl ServerPacket for LoginComplete {
    fn write(&self, out: &mut Batch) {
        out.fixed(0x55);
    }
}

/// 0xD1.
#[derive(Clone, Copy, Debug)]
pub struct LogoutAccepted;

impl ServerPacket for LogoutAccepted {
    fn write(&self, out: &mut Batch) {
        out.fixed(0xD1).u8(1);
    }
}
