//! What a player types, and the commands that macros send.

use super::ClientPacket;
use super::reader::Reader;
use crate::{Hue, SpeechKind};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Speech {
    pub kind: SpeechKind,
    pub hue: Hue,
    pub font: u16,
    /// Three letters, such as `ENU`.
    pub language: String,
    /// The entries of the client's `speech.mul` that the text matched.
    pub keywords: Vec<u16>,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TextCommand {
    /// Skills count from 0.
    UseSkill(u16),
    /// Spells count from 1.
    Cast(u16),
    OpenSpellbook,
    OpenDoor,
    /// `bow` or `salute`.
    Gesture(String),
}

impl TextCommand {
    pub(super) fn parse(kind: u8, text: &str) -> Option<Self> {
        let number = || text.split(' ').next()?.parse().ok();
        match kind {
            0x24 => number().map(Self::UseSkill),
            0x27 | 0x56 => number().map(Self::Cast),
            0x43 => Some(Self::OpenSpellbook),
            0x58 => Some(Self::OpenDoor),
            0xC7 => Some(Self::Gesture(text.to_owned())),
            _ => None,
        }
    }
}

/// Set in the kind of speech that lists keywords.
const HAS_KEYWORDS: u8 = 0xC0;

/// 0x03.
pub(super) fn read_narrow(body: &mut Reader<'_>) -> Option<ClientPacket> {
    let (code, hue, font) = (body.u8()?, Hue(body.u16()?), body.u16()?);
    Some(packet(0x03, code, Speech { hue, font, language: "ENU".into(), text: body.narrow(), ..Speech::default() }))
}

/// 0xAD.
pub(super) fn read_wide(body: &mut Reader<'_>) -> Option<ClientPacket> {
    let (code, hue, font, language) = (body.u8()?, Hue(body.u16()?), body.u16()?, body.field(4)?.narrow());
    let (keywords, text) = match code & HAS_KEYWORDS {
        0 => (Vec::new(), body.utf16_be()),
        _ => (read_keywords(body)?, body.utf8()),
    };
    Some(packet(0xAD, code, Speech { hue, font, language, keywords, text, ..Speech::default() }))
}

fn packet(id: u8, code: u8, speech: Speech) -> ClientPacket {
    match SpeechKind::from_code(code & !HAS_KEYWORDS) {
        Some(kind) => ClientPacket::Speech(Speech { kind, ..speech }),
        None => ClientPacket::Unhandled { id },
    }
}

/// A count and that many ids, of twelve bits each, padded to a whole byte.
fn read_keywords(body: &mut Reader<'_>) -> Option<Vec<u16>> {
    let twelve_bits = |bytes: &[u8], index: usize| {
        let pair = u16::from_be_bytes(*bytes.get(index * 3 / 2..)?.first_chunk()?);
        Some(if index.is_multiple_of(2) { pair >> 4 } else { pair & 0xFFF })
    };
    let count = usize::from(twelve_bits(body.0, 0)?);
    let block = body.bytes(((count + 1) * 3).div_ceil(2))?;
    (1..=count).map(|index| twelve_bits(block, index)).collect()
}
