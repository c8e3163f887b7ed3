//! Items on the ground, in containers and on mobiles.

use super::{ServerPacket, WornItem, flag};
use crate::batch::Writer;
use crate::{Batch, ClientVersion, Graphic, Hue, Point, Serial};

/// 0xF3, or 0x1A before 7.0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct GroundItem {
    pub serial: Serial,
    /// The item's art, or the number of a multi.
    pub graphic: Graphic,
    pub is_multi: bool,
    pub amount: u16,
    pub at: Point,
    /// Which way a corpse lies, or the shape of a light.
    pub facing: u8,
    pub hue: Hue,
    pub movable: bool,
    pub hidden: bool,
}

impl ServerPacket for GroundItem {
    fn write(&self, out: &mut Batch) {
        let version = out.version();
        if version < ClientVersion::STYGIAN_ABYSS {
            return self.write_old(out);
        }
        let mut packet = out.fixed(0xF3);
        packet.u16(1).u8(flag(self.is_multi, 2)).serial(self.serial).u16(self.graphic.0).u8(0);
        packet.u16(self.amount).u16(self.amount).point(self.at).u8(self.facing);
        packet.u16(self.hue.0).u8(self.flags());
        if version >= ClientVersion::HIGH_SEAS {
            packet.u16(0);
        }
    }
}

impl GroundItem {
    fn flags(&self) -> u8 {
        flag(self.movable, 0x20) | flag(self.hidden, 0x80)
    }

    /// The top bits of the serial, x and y say which optional fields follow.
    fn write_old(&self, out: &mut Batch) {
        let (has_facing, has_hue, has_flags) = (self.facing != 0, self.hue.0 != 0, self.flags() != 0);
        let mut packet = out.variable(0x1A);
        packet.u32(self.serial.0 | 0x8000_0000);
        packet.u16(self.graphic.0 & 0x3FFF | flag(self.is_multi, 0x4000)).u16(self.amount);
        packet.u16(self.at.x & 0x7FFF | flag(has_facing, 0x8000));
        packet.u16(self.at.y & 0x3FFF | flag(has_hue, 0x8000) | flag(has_flags, 0x4000));
        if has_facing {
            packet.u8(self.facing);
        }
        packet.i8(self.at.z);
        if has_hue {
            packet.u16(self.hue.0);
        }
        if has_flags {
            packet.u8(self.flags());
        }
    }
}

/// 0x25: one item in a container that the client knows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ContainedItem {
    pub serial: Serial,
    pub graphic: Graphic,
    pub amount: u16,
    pub x: u16,
    pub y: u16,
    pub grid: u8,
    pub container: Serial,
    pub hue: Hue,
}

impl ContainedItem {
    fn write_fields(&self, packet: &mut Writer<'_>, version: ClientVersion) {
        packet.serial(self.serial).u16(self.graphic.0).u8(0).u16(self.amount).u16(self.x).u16(self.y);
        if version >= ClientVersion::CONTAINER_GRID {
            packet.u8(self.grid);
        }
        packet.serial(self.container).u16(self.hue.0);
    }
}

impl ServerPacket for ContainedItem {
    fn write(&self, out: &mut Batch) {
        let version = out.version();
        self.write_fields(&mut out.fixed(0x25), version);
    }
}

/// 0x3C: everything in one container. Items that one packet has no room for follow singly.
#[derive(Clone, Copy, Debug)]
pub struct ContainerContents<'a>(pub &'a [ContainedItem]);

impl ServerPacket for ContainerContents<'_> {
    fn write(&self, out: &mut Batch) {
        const MOST_ITEMS: usize = 3000;
        let version = out.version();
        let (listed, rest) = self.0.split_at(self.0.len().min(MOST_ITEMS));
        let mut packet = out.variable(0x3C);
        packet.u16(listed.len() as u16);
        listed.iter().for_each(|item| item.write_fields(&mut packet, version));
        drop(packet);
        rest.iter().for_each(|item| out.push(item));
    }
}

/// 0x24: opens a container's window, and empties it. Send the contents afterwards.
#[derive(Clone, Copy, Debug)]
pub struct OpenContainer {
    pub container: Serial,
    pub gump: Graphic,
}

impl ServerPacket for OpenContainer {
    fn write(&self, out: &mut Batch) {
        const ORDINARY_CONTAINER: u16 = 0x7D;
        let version = out.version();
        let mut packet = out.fixed(0x24);
        packet.serial(self.container).u16(self.gump.0);
        if version >= ClientVersion::HIGH_SEAS {
            packet.u16(ORDINARY_CONTAINER);
        }
    }
}

/// BF/16: closes a container's window.
#[derive(Clone, Copy, Debug)]
pub struct CloseContainer(pub Serial);

impl ServerPacket for CloseContainer {
    fn write(&self, out: &mut Batch) {
        const CONTAINER_WINDOW: u32 = 0x0C;
        out.extended(0x16).u32(CONTAINER_WINDOW).serial(self.0);
    }
}

/// 0x2E.
#[derive(Clone, Copy, Debug)]
pub struct Equip {
    pub mobile: Serial,
    pub item: WornItem,
}

impl ServerPacket for Equip {
    fn write(&self, out: &mut Batch) {
        let WornItem { serial, graphic, layer, hue } = self.item;
        out.fixed(0x2E).serial(serial).u16(graphic.0).u8(0).u8(layer.0).serial(self.mobile).u16(hue.0);
    }
}

/// 0x27: refuses a lift, or makes the client put back what it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LiftRefused {
    CannotLift = 0,
    TooFar = 1,
    OutOfSight = 2,
    NotYours = 3,
    AlreadyHolding = 4,
    Silently = 5,
}

impl ServerPacket for LiftRefused {
    fn write(&self, out: &mut Batch) {
        out.fixed(0x27).u8(*self as u8);
    }
}

/// 0x29: makes the client let go of what it holds, even if that item is never shown again.
#[derive(Clone, Copy, Debug)]
pub struct DropAccepted;

impl ServerPacket for DropAccepted {
    fn write(&self, out: &mut Batch) {
        out.fixed(0x29);
    }
}
