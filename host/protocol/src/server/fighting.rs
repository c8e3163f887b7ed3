//! Blows, deaths and parties.

use super::{ServerPacket, at_most};
use crate::{Batch, Serial};

/// The longest line of party chat, in UTF-16 units.
const MESSAGE_UNITS: usize = 2000;
const PARTY: u16 = 0x06;
const MOST_MEMBERS: usize = 10;

/// 0x2F: has the attacker's client turn toward the defender.
#[derive(Clone, Copy, Debug)]
pub struct Swing {
    pub attacker: Serial,
    pub defender: Serial,
}

impl ServerPacket for Swing {
    fn write(&self, out: &mut Batch) {
        out.fixed(0x2F).u8(0).serial(self.attacker).serial(self.defender);
    }
}

/// 0xAF: another mobile falls, and becomes its corpse. The client forgets the mobile.
#[derive(Clone, Copy, Debug)]
pub struct Fall {
    pub mobile: Serial,
    pub corpse: Serial,
}

impl ServerPacket for Fall {
    fn write(&self, out: &mut Batch) {
        out.fixed(0xAF).serial(self.mobile).serial(self.corpse).u32(0);
    }
}

/// 0x2C: the player has died.
#[derive(Clone, Copy, Debug)]
pub struct DeathScreen;

impl ServerPacket for DeathScreen {
    fn write(&self, out: &mut Batch) {
        const AS_A_GHOST: u8 = 2;
        out.fixed(0x2C).u8(AS_A_GHOST);
    }
}

/// BF/06.
#[derive(Clone, Copy, Debug)]
pub enum PartyNews<'a> {
    /// The leader comes first.
    Members(&'a [Serial]),
    /// The player is in no party.
    Left {
        player: Serial,
    },
    Invitation {
        leader: Serial,
    },
    /// Clients show it only if the speaker is a member.
    Message {
        speaker: Serial,
        text: &'a str,
        is_private: bool,
    },
}

impl ServerPacket for PartyNews<'_> {
    fn write(&self, out: &mut Batch) {
        let mut packet = out.extended(PARTY);
        match *self {
            Self::Members(members) => {
                let members = at_most(members, MOST_MEMBERS);
                packet.u8(1).u8(members.len() as u8).extend(members.iter().flat_map(|member| member.0.to_be_bytes()))
            }
            Self::Left { player } => packet.u8(2).u8(0).serial(player),
            Self::Invitation { leader } => packet.u8(7).serial(leader),
            Self::Message { speaker, text, is_private } => {
                packet.u8(if is_private { 3 } else { 4 }).serial(speaker).utf16_be(text, MESSAGE_UNITS).u16(0)
            }
        };
    }
}
