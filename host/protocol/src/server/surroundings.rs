//! Facets, light, weather and seasons.

use super::ServerPacket;
use crate::{Batch, Facet};

/// BF/08: the client forgets everything but the player and their belongings.
#[derive(Clone, Copy, Debug)]
pub struct ChangeFacet(pub Facet);

impl ServerPacket for ChangeFacet {
    fn write(&self, out: &mut Batch) {
        out.extended(0x08).u8(self.0.0);
    }
}

/// 0xC8: the client forgets objects that are further away than this.
#[derive(Clone, Copy, Debug)]
pub struct ViewRange(pub u8);

impl ServerPacket for ViewRange {
    fn write(&self, out: &mut Batch) {
        out.fixed(0xC8).u8(self.0);
    }
}

/// 0x4F: from 0, bright, to 30, dark.
#[derive(Clone, Copy, Debug)]
pub struct Light(pub u8);

impl ServerPacket for Light {
    fn write(&self, out: &mut Batch) {
        out.fixed(0x4F).u8(self.0);
    }
}

/// 0xBC.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Season {
    Spring = 0,
    #[default]
    Summer = 1,
    Autumn = 2,
    Winter = 3,
    Desolation = 4,
}

impl ServerPacket for Season {
    fn write(&self, out: &mut Batch) {
        out.fixed(0xBC).u8(*self as u8).u8(1);
    }
}
