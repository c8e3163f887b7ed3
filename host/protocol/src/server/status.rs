//! The status window and the skill list.

use super::{NAME_BYTES, ServerPacket, at_most};
use crate::batch::Writer;
use crate::{Batch, ClientVersion, Lock, Race, Serial};

/// Hit points, mana or stamina.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Gauge {
    pub current: u16,
    pub maximum: u16,
}

/// 0x11.
#[derive(Clone, Copy, Debug, Default)]
pub struct Status<'a> {
    pub mobile: Serial,
    pub name: &'a str,
    pub hits: Gauge,
    pub may_rename: bool,
    /// What only the mobile's own player sees.
    pub details: Option<StatusDetails>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StatusDetails {
    pub female: bool,
    pub race: Race,
    pub strength: u16,
    pub dexterity: u16,
    pub intelligence: u16,
    pub stamina: Gauge,
    pub mana: Gauge,
    pub gold: u32,
    pub armour: u16,
    pub weight: Gauge,
    pub stat_cap: u16,
    pub followers: u8,
    pub most_followers: u8,
    /// Fire, cold, poison and energy.
    pub resistances: [i16; 4],
    pub luck: u16,
    pub least_damage: u16,
    pub most_damage: u16,
    pub tithing: u32,
}

impl ServerPacket for Status<'_> {
    fn write(&self, out: &mut Batch) {
        const BONUS_BYTES: usize = 30;
        let with_bonuses = out.version() >= ClientVersion::STATUS_BONUSES;
        let mut packet = out.variable(0x11);
        packet.serial(self.mobile).padded(self.name, NAME_BYTES);
        packet.u16(self.hits.current).u16(self.hits.maximum).bool(self.may_rename);
        // The next byte says how much follows.
        match &self.details {
            None => packet.u8(0),
            Some(details) if with_bonuses => details.write(packet.u8(6)).zeros(BONUS_BYTES),
            Some(details) => details.write(packet.u8(5)),
        };
    }
}

impl StatusDetails {
    fn write<'p, 'b>(&self, packet: &'p mut Writer<'b>) -> &'p mut Writer<'b> {
        packet.bool(self.female).u16(self.strength).u16(self.dexterity).u16(self.intelligence);
        packet.u16(self.stamina.current).u16(self.stamina.maximum);
        packet.u16(self.mana.current).u16(self.mana.maximum).u32(self.gold).u16(self.armour);
        packet.u16(self.weight.current).u16(self.weight.maximum).u8(self.race as u8);
        packet.u16(self.stat_cap).u8(self.followers).u8(self.most_followers);
        packet.extend(self.resistances.into_iter().flat_map(i16::to_be_bytes));
        packet.u16(self.luck).u16(self.least_damage).u16(self.most_damage).u32(self.tithing)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Vital {
    Hits = 0xA1,
    Mana = 0xA2,
    Stamina = 0xA3,
}

/// 0xA1, 0xA2 or 0xA3.
#[derive(Clone, Copy, Debug)]
pub struct VitalUpdate {
    pub mobile: Serial,
    pub vital: Vital,
    pub gauge: Gauge,
}

impl ServerPacket for VitalUpdate {
    fn write(&self, out: &mut Batch) {
        let Gauge { current, maximum } = self.gauge;
        out.fixed(self.vital as u8).serial(self.mobile).u16(maximum).u16(current);
    }
}

/// BF/19: the locks of the player's strength, dexterity and intelligence.
#[derive(Clone, Copy, Debug)]
pub struct StatLocks {
    pub mobile: Serial,
    pub locks: [Lock; 3],
}

impl ServerPacket for StatLocks {
    fn write(&self, out: &mut Batch) {
        let bits = self.locks.into_iter().fold(0, |bits, lock| bits << 2 | lock as u8);
        out.extended(0x19).u8(2).serial(self.mobile).u8(0).u8(bits);
    }
}

/// 0x3A: one skill that has changed. Its values are in tenths of a point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Skill {
    /// Skills count from 0.
    pub id: u16,
    pub value: u16,
    pub base: u16,
    pub lock: Lock,
    pub cap: u16,
}

impl Skill {
    fn write_as(&self, id: u16, packet: &mut Writer<'_>) {
        packet.u16(id).u16(self.value).u16(self.base).u8(self.lock as u8).u16(self.cap);
    }
}

impl ServerPacket for Skill {
    fn write(&self, out: &mut Batch) {
        self.write_as(self.id, out.variable(0x3A).u8(0xDF));
    }
}

/// 0x3A: all of the player's skills.
#[derive(Clone, Copy, Debug)]
pub struct SkillList<'a>(pub &'a [Skill]);

impl ServerPacket for SkillList<'_> {
    fn write(&self, out: &mut Batch) {
        let mut packet = out.variable(0x3A);
        packet.u8(0x02);
        for skill in at_most(self.0, 255) {
            // A full list counts from 1, because 0 ends it.
            skill.write_as(skill.id.saturating_add(1), &mut packet);
        }
        packet.u16(0);
    }
}
