//! BF/06: what a player asks of a party.

use super::ClientPacket;
use super::reader::Reader;
use crate::Serial;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PartyRequest {
    pub action: PartyAction,
    /// Whom it is about, or [`Serial::NONE`].
    pub other: Serial,
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PartyAction {
    Invite = 1,
    Remove = 2,
    TellOne = 3,
    TellAll = 4,
    KeepLoot = 5,
    ShareLoot = 6,
    Accept = 8,
    Decline = 9,
}

pub(super) fn read(body: &mut Reader<'_>) -> Option<ClientPacket> {
    use PartyAction::*;
    let (action, other) = match body.u8()? {
        1 => (Invite, body.serial().unwrap_or(Serial::NONE)),
        2 => (Remove, body.serial().unwrap_or(Serial::NONE)),
        3 => (TellOne, body.serial()?),
        4 => (TellAll, Serial::NONE),
        6 => (if body.u8()? == 0 { KeepLoot } else { ShareLoot }, Serial::NONE),
        8 => (Accept, body.serial()?),
        9 => (Decline, body.serial()?),
        _ => return Some(ClientPacket::Unhandled { id: 0xBF }),
    };
    let text = if matches!(action, TellOne | TellAll) { body.utf16_be() } else { String::new() };
    Some(ClientPacket::Party(PartyRequest { action, other, text }))
}
