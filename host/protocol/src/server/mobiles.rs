//! Showing mobiles and moving them.

use super::{ServerPacket, at_most, flag};
use crate::batch::Writer;
use crate::{Batch, ClientVersion, Direction, Graphic, Hue, Layer, Point, Serial};

/// The colour of a mobile's name, as one onlooker sees it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Notoriety {
    #[default]
    Innocent = 1,
    Ally = 2,
    Attackable = 3,
    Criminal = 4,
    Enemy = 5,
    Murderer = 6,
    Invulnerable = 7,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MobileFlags {
    pub frozen: bool,
    pub female: bool,
    /// Clients from 7.0 show poison only through [`HealthBar`].
    pub poisoned: bool,
    pub flying: bool,
    pub yellow_bar: bool,
    pub walks_through_mobiles: bool,
    pub war_mode: bool,
    pub hidden: bool,
}

impl MobileFlags {
    fn code(self, version: ClientVersion) -> u8 {
        let can_fly = version >= ClientVersion::STYGIAN_ABYSS;
        flag(self.frozen, 0x01)
            | flag(self.female, 0x02)
            | flag(if can_fly { self.flying } else { self.poisoned }, 0x04)
            | flag(self.yellow_bar, 0x08)
            | flag(self.walks_through_mobiles, 0x10)
            | flag(self.war_mode, 0x40)
            | flag(self.hidden, 0x80)
    }
}

/// How a mobile looks and where it stands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MobileView {
    pub serial: Serial,
    pub body: Graphic,
    pub at: Point,
    pub direction: Direction,
    pub running: bool,
    pub hue: Hue,
    pub flags: MobileFlags,
    pub notoriety: Notoriety,
}

impl MobileView {
    fn write(&self, packet: &mut Writer<'_>, version: ClientVersion) {
        packet.serial(self.serial).u16(self.body.0).point(self.at);
        packet.u8(self.direction.code(self.running)).u16(self.hue.0);
        packet.u8(self.flags.code(version)).u8(self.notoriety as u8);
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct WornItem {
    pub serial: Serial,
    pub graphic: Graphic,
    pub layer: Layer,
    pub hue: Hue,
}

/// 0x78: shows a mobile, and replaces all that the client knew of its equipment.
#[derive(Clone, Copy, Debug)]
pub struct ShowMobile<'a> {
    pub mobile: MobileView,
    pub equipment: &'a [WornItem],
}

impl ServerPacket for ShowMobile<'_> {
    fn write(&self, out: &mut Batch) {
        const HAS_HUE: u16 = 0x8000;
        let version = out.version();
        let mut packet = out.variable(0x78);
        self.mobile.write(&mut packet, version);
        for item in at_most(self.equipment, 255) {
            packet.serial(item.serial);
            if version >= ClientVersion::EQUIPMENT_HUES {
                packet.u16(item.graphic.0).u8(item.layer.0).u16(item.hue.0);
            } else if item.hue.0 != 0 {
                packet.u16(item.graphic.0 | HAS_HUE).u8(item.layer.0).u16(item.hue.0);
            } else {
                packet.u16(item.graphic.0 & !HAS_HUE).u8(item.layer.0);
            }
        }
        packet.u32(0);
    }
}

/// 0x77: moves or changes a mobile that the client knows. It does not move the player.
#[derive(Clone, Copy, Debug)]
pub struct MoveMobile(pub MobileView);

impl ServerPacket for MoveMobile {
    fn write(&self, out: &mut Batch) {
        let version = out.version();
        self.0.write(&mut out.fixed(0x77), version);
    }
}

/// 0x20: puts the player somewhere. It resets the walk sequence and the weather.
#[derive(Clone, Copy, Debug)]
pub struct PlacePlayer(pub MobileView);

impl ServerPacket for PlacePlayer {
    fn write(&self, out: &mut Batch) {
        let MobileView { serial, body, at, direction, hue, flags, .. } = self.0;
        let flags = flags.code(out.version());
        let mut packet = out.fixed(0x20);
        packet.serial(serial).u16(body.0).u8(0).u16(hue.0).u8(flags);
        packet.u16(at.x).u16(at.y).u16(0).u8(direction as u8).i8(at.z);
    }
}

/// 0x22.
#[derive(Clone, Copy, Debug)]
pub struct StepAccepted {
    pub sequence: u8,
    pub notoriety: Notoriety,
}

impl ServerPacket for StepAccepted {
    fn write(&self, out: &mut Batch) {
        out.fixed(0x22).u8(self.sequence).u8(self.notoriety as u8);
    }
}

/// 0x21: puts the player back, and resets the walk sequence.
#[derive(Clone, Copy, Debug)]
pub struct StepRefused {
    pub sequence: u8,
    pub at: Point,
    pub direction: Direction,
}

impl ServerPacket for StepRefused {
    fn write(&self, out: &mut Batch) {
        let Self { sequence, at, direction } = *self;
        out.fixed(0x21).u8(sequence).u16(at.x).u16(at.y).u8(direction as u8).i8(at.z);
    }
}

/// 0x1D: makes the client forget a mobile or an item.
#[derive(Clone, Copy, Debug)]
pub struct Remove(pub Serial);

impl ServerPacket for Remove {
    fn write(&self, out: &mut Batch) {
        out.fixed(0x1D).serial(self.0);
    }
}

/// 0x17, for clients from 7.0. Older ones read [`MobileFlags`] and are sent nothing.
#[derive(Clone, Copy, Debug)]
pub struct HealthBar {
    pub mobile: Serial,
    pub poisoned: bool,
}

impl ServerPacket for HealthBar {
    fn write(&self, out: &mut Batch) {
        const GREEN: u16 = 1;
        if out.version() >= ClientVersion::STYGIAN_ABYSS {
            out.variable(0x17).serial(self.mobile).u16(1).u16(GREEN).bool(self.poisoned);
        }
    }
}

/// 0x88.
#[derive(Clone, Copy, Debug)]
pub struct Paperdoll<'a> {
    pub mobile: Serial,
    pub title: &'a str,
    pub war_mode: bool,
    pub may_undress: bool,
}

impl ServerPacket for Paperdoll<'_> {
    fn write(&self, out: &mut Batch) {
        let flags = flag(self.war_mode, 0x01) | flag(self.may_undress, 0x02);
        out.fixed(0x88).serial(self.mobile).padded(self.title, 60).u8(flags);
    }
}

/// 0x72: the player's stance.
#[derive(Clone, Copy, Debug)]
pub struct WarMode(pub bool);

impl ServerPacket for WarMode {
    fn write(&self, out: &mut Batch) {
        out.fixed(0x72).bool(self.0).bytes(&[0, 0x32, 0]);
    }
}

/// 0xAA: whom the player fights, or [`Serial::NONE`].
#[derive(Clone, Copy, Debug)]
pub struct Opponent(pub Serial);

impl ServerPacket for Opponent {
    fn write(&self, out: &mut Batch) {
        out.fixed(0xAA).serial(self.0);
    }
}

/// 0x98: a mobile's name, for a client that asked for it.
#[derive(Clone, Copy, Debug)]
pub struct MobileName<'a> {
    pub mobile: Serial,
    pub name: &'a str,
}

impl ServerPacket for MobileName<'_> {
    fn write(&self, out: &mut Batch) {
        out.variable(0x98).serial(self.mobile).padded(self.name, super::NAME_BYTES);
    }
}
