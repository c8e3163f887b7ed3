//! Logging in, and making a character.

use std::fmt;

use super::reader::Reader;
use crate::server::NAME_BYTES;
use crate::{ClientVersion, Graphic, Hue, Race};

/// An account's name and password, as typed.
#[derive(Clone, PartialEq, Eq)]
pub struct Credentials {
    pub account: String,
    pub password: String,
}

/// Leaves the password out, so that no log can hold it.
impl fmt::Debug for Credentials {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Credentials").field("account", &self.account).finish_non_exhaustive()
    }
}

/// What the player chose on the creation screens.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct NewCharacter {
    pub name: String,
    /// 0 if the player chose stats and skills freely.
    pub profession: u8,
    pub female: bool,
    pub race: Race,
    pub strength: u8,
    pub dexterity: u8,
    pub intelligence: u8,
    /// Each skill, counted from 0, with its value in whole points. There are three, and the stats
    /// total 80; or, from 7.0.16, four, and the stats total 90.
    pub skills: Vec<(u8, u8)>,
    pub skin_hue: Hue,
    pub hair: Graphic,
    pub hair_hue: Hue,
    pub beard: Graphic,
    pub beard_hue: Hue,
    /// An index into the cities of the character list.
    pub city: u16,
    pub slot: u32,
    pub shirt_hue: Hue,
    pub trousers_hue: Hue,
}

impl Credentials {
    pub(super) fn read(body: &mut Reader<'_>) -> Option<Self> {
        Some(Self { account: body.field(NAME_BYTES)?.narrow(), password: body.field(NAME_BYTES)?.narrow() })
    }
}

impl NewCharacter {
    pub(super) fn read(body: &mut Reader<'_>, skill_count: u32, version: ClientVersion) -> Option<Self> {
        let name = body.skip(9)?.field(NAME_BYTES)?.narrow();
        let profession = body.skip(14)?.u8()?;
        let sex_and_race = body.skip(15)?.u8()?;
        // The races were numbered anew when gargoyles came.
        let race = match sex_and_race / 2 + u8::from(version < ClientVersion::STYGIAN_ABYSS) {
            2 => Race::Elf,
            3 => Race::Gargoyle,
            _ => Race::Human,
        };
        Some(Self {
            name,
            profession,
            female: sex_and_race % 2 == 1,
            race,
            strength: body.u8()?,
            dexterity: body.u8()?,
            intelligence: body.u8()?,
            skills: body.list(skill_count, |body| Some((body.u8()?, body.u8()?)))?,
            skin_hue: Hue(body.u16()?),
            hair: Graphic(body.u16()?),
            hair_hue: Hue(body.u16()?),
            beard: Graphic(body.u16()?),
            beard_hue: Hue(body.u16()?),
            city: body.u16()?,
            slot: body.u32()?,
            shirt_hue: Hue(body.skip(4)?.u16()?),
            trousers_hue: Hue(body.u16()?),
        })
    }
}
