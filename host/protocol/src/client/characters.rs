//! Logging in, and making a character.

use std::fmt;

use crate::{Graphic, Hue, Race};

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
