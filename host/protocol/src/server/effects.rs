//! Sounds, music, graphical effects and animations.

use super::ServerPacket;
use crate::{Batch, Graphic, Hue, Point, Serial};

/// 0x54.
#[derive(Clone, Copy, Debug)]
pub struct Sound {
    pub id: u16,
    pub at: Point,
}

impl ServerPacket for Sound {
    fn write(&self, out: &mut Batch) {
        const ONCE: u8 = 1;
        out.fixed(0x54).u8(ONCE).u16(self.id).u16(0).wide_point(self.at);
    }
}

/// 0x6D.
#[derive(Clone, Copy, Debug)]
pub struct Music(pub u16);

impl ServerPacket for Music {
    fn write(&self, out: &mut Batch) {
        out.fixed(0x6D).u16(self.0);
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum EffectKind {
    /// Flies from the source to the target.
    Moving = 0,
    /// Strikes the source.
    Lightning = 1,
    /// Stays where the source is now.
    #[default]
    AtPlace = 2,
    /// Follows the source about.
    OnObject = 3,
}

/// 0x70, or 0xC0 if it has a hue or a blend mode.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effect {
    pub kind: EffectKind,
    pub source: Serial,
    pub target: Serial,
    pub graphic: Graphic,
    pub from: Point,
    pub to: Point,
    pub speed: u8,
    pub duration: u8,
    pub fixed_direction: bool,
    pub explodes: bool,
    pub hue: Hue,
    pub blend_mode: u32,
}

impl ServerPacket for Effect {
    fn write(&self, out: &mut Batch) {
        let coloured = self.hue.0 != 0 || self.blend_mode != 0;
        let mut packet = out.fixed(if coloured { 0xC0 } else { 0x70 });
        packet.u8(self.kind as u8).serial(self.source).serial(self.target).u16(self.graphic.0);
        packet.point(self.from).point(self.to).u8(self.speed).u8(self.duration).u16(0);
        packet.bool(self.fixed_direction).bool(self.explodes);
        if coloured {
            packet.u32(self.hue.0.into()).u32(self.blend_mode);
        }
    }
}

/// 0x6E, which every version takes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Animation {
    pub mobile: Serial,
    pub action: u16,
    pub frames: u16,
    /// How often it plays.
    pub times: u16,
    pub backwards: bool,
    pub delay: u8,
}

impl ServerPacket for Animation {
    fn write(&self, out: &mut Batch) {
        let mut packet = out.fixed(0x6E);
        packet.serial(self.mobile).u16(self.action).u16(self.frames).u16(self.times);
        packet.bool(self.backwards).bool(self.times > 1).u8(self.delay);
    }
}
