//! From a packet's id to its meaning.

use super::reader::Reader;
use super::{
    ClientPacket, Credentials, DropPlace, GumpReply, NewCharacter, TextCommand, commerce, party, replies, speech,
};
use crate::{ClientVersion, Direction, Layer, Lock, Serial};

impl ClientPacket {
    /// The meaning of a packet, or `None` if `body` ends before its fields do.
    pub(crate) fn decode(id: u8, body: &[u8], version: ClientVersion) -> Option<Self> {
        let body = &mut Reader(body);
        let unhandled = Self::Unhandled { id };
        Some(match id {
            0x00 => Self::CreateCharacter(Box::new(NewCharacter::read(body, 3, version)?)),
            0x02 => {
                let code = body.u8()?;
                let running = code & Direction::RUNNING != 0;
                Self::Walk { direction: Direction::from_code(code), running, sequence: body.u8()? }
            }
            0x03 => speech::read_narrow(body)?,
            0x05 => Self::Attack(body.serial()?),
            0x06 => match body.u32()? {
                serial @ ..PAPERDOLL => Self::Use(Serial(serial)),
                serial => Self::Paperdoll(Serial(serial - PAPERDOLL)),
            },
            0x07 => Self::Lift { item: body.serial()?, amount: body.u16()? },
            0x08 => Self::Drop { item: body.serial()?, place: read_drop_place(body, version)? },
            0x09 => Self::Click(body.serial()?),
            0x12 => TextCommand::parse(body.u8()?, &body.narrow()).map_or(unhandled, Self::Command),
            0x13 => Self::Equip { item: body.serial()?, layer: Layer(body.u8()?), mobile: body.serial()? },
            0x22 => Self::Resync,
            0x34 => match (body.skip(4)?.u8()?, body.serial()?) {
                (4, mobile) => Self::Status(mobile),
                (5, mobile) => Self::Skills(mobile),
                _ => unhandled,
            },
            0x3A => {
                let skill = body.u16()?;
                Lock::from_code(body.u8()?).map_or(unhandled, |lock| Self::SkillLock { skill, lock })
            }
            0x3B => commerce::read_purchase(body)?,
            0x5D => Self::PlayCharacter { slot: body.skip(64)?.u32()? },
            0x66 => replies::read_book_pages(body)?,
            0x6C => replies::read_target(body)?,
            0x6F => commerce::read_trade(body)?,
            0x72 => Self::WarMode(body.u8()? != 0),
            0x73 => Self::Ping(body.u8()?),
            0x80 => Self::AccountLogin(Credentials::read(body)?),
            0x83 => Self::DeleteCharacter { slot: body.skip(30)?.u32()? },
            0x91 => Self::GameLogin { key: body.u32()?, credentials: Credentials::read(body)? },
            0x93 => replies::read_book_header(body, |body, width| Some(body.field(width)?.utf8()))?,
            0x98 => Self::Name(body.serial()?),
            0x9A => replies::read_prompt(body, |body| Some(body.narrow()))?,
            0x9F => commerce::read_sale(body)?,
            0xA0 => Self::SelectShard { index: body.u16()? },
            0xAD => speech::read_wide(body)?,
            0xB1 => Self::GumpReply(GumpReply::read(body)?),
            0xBD => ClientVersion::parse(&body.narrow()).map_or(unhandled, Self::Version),
            0xBF => read_extended(body)?,
            0xC2 => replies::read_prompt(body, |body| Some(body.skip(4)?.utf16_le()))?,
            0xC8 => Self::ViewRange(body.u8()?),
            0xD1 => Self::Logout,
            0xD4 => replies::read_book_header(body, |body, _| {
                let length = body.u16()?;
                Some(body.field(length.into())?.utf8())
            })?,
            0xD6 => Self::Tooltips(std::iter::from_fn(|| body.serial()).collect()),
            0xF8 => Self::CreateCharacter(Box::new(NewCharacter::read(body, 4, version)?)),
            _ => unhandled,
        })
    }
}

/// Set in the serial of 0x06 to ask for a paperdoll.
const PAPERDOLL: u32 = 0x8000_0000;

/// The subcommands of 0xBF.
fn read_extended(body: &mut Reader<'_>) -> Option<ClientPacket> {
    const FROM_BOOK: u16 = 1;
    let unhandled = ClientPacket::Unhandled { id: 0xBF };
    Some(match body.u16()? {
        0x06 => party::read(body)?,
        0x10 => ClientPacket::Tooltips(vec![body.serial()?]),
        0x13 => ClientPacket::ContextMenu(body.serial()?),
        0x15 => ClientPacket::ContextMenuChoice { object: body.serial()?, index: body.u16()? },
        0x1A => {
            let stat = body.u8()?;
            Lock::from_code(body.u8()?).map_or(unhandled, |lock| ClientPacket::StatLock { stat, lock })
        }
        0x1C => {
            if body.u16()? == FROM_BOOK {
                body.serial()?;
            }
            ClientPacket::Command(TextCommand::Cast(body.u16()?))
        }
        _ => unhandled,
    })
}

fn read_drop_place(body: &mut Reader<'_>, version: ClientVersion) -> Option<DropPlace> {
    let at = body.point()?;
    let grid = if version >= ClientVersion::CONTAINER_GRID { body.u8()? } else { 0 };
    Some(match (body.serial()?, at.x, at.y) {
        (Serial(u32::MAX), ..) => DropPlace::Ground(at),
        (target, u16::MAX, u16::MAX) => DropPlace::Onto(target),
        (container, x, y) => DropPlace::Inside { container, x, y, grid },
    })
}
