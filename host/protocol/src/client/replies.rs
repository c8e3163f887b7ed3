//! A player's answers to cursors, prompts, gumps and books.

use super::ClientPacket;
use super::reader::Reader;
use crate::{Graphic, Point, Serial};

/// What the player picked with a target cursor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Cancelled,
    Object(Serial),
    Land(Point),
    /// For a surface, clients from 7.0.9 add the tile's height to z.
    Static {
        at: Point,
        graphic: Graphic,
    },
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct GumpReply {
    pub serial: Serial,
    pub type_id: u32,
    /// 0 if the player closed the gump.
    pub button: u32,
    /// The ids of the ticked checkboxes and radio buttons.
    pub ticked: Vec<u32>,
    /// Each text entry's id, with its text.
    pub texts: Vec<(u16, String)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BookPage {
    /// Pages count from 1.
    pub number: u16,
    /// What the player wrote, or nothing if the client asks to see the page.
    pub lines: Option<Vec<String>>,
}

impl GumpReply {
    pub(super) fn read(body: &mut Reader<'_>) -> Option<Self> {
        let mut reply = Self { serial: body.serial()?, type_id: body.u32()?, button: body.u32()?, ..Self::default() };
        // The virtue gump's reply ends here.
        if !body.is_empty() {
            let count = body.u32()?;
            reply.ticked = body.list(count, Reader::u32)?;
            let count = body.u32()?;
            reply.texts = body.list(count, |body| {
                let (id, units) = (body.u16()?, usize::from(body.u16()?));
                Some((id, body.field(units * 2)?.utf16_be()))
            })?;
        }
        Some(reply)
    }
}

pub(super) fn read_target(body: &mut Reader<'_>) -> Option<ClientPacket> {
    let cursor = body.skip(1)?.u32()?;
    let serial = body.skip(1)?.serial()?;
    let at = Point::new(body.u16()?, body.u16()?, body.u16()? as i8);
    let target = match (serial, Graphic(body.u16()?)) {
        (Serial::NONE, _) if (at.x, at.y) == (u16::MAX, u16::MAX) => Target::Cancelled,
        (Serial::NONE, Graphic(0)) => Target::Land(at),
        (Serial::NONE, graphic) => Target::Static { at, graphic },
        (object, _) => Target::Object(object),
    };
    Some(ClientPacket::Target { cursor, target })
}

pub(super) fn read_prompt(body: &mut Reader<'_>, text: fn(&mut Reader<'_>) -> Option<String>) -> Option<ClientPacket> {
    let id = body.skip(4)?.u32()?;
    let cancelled = body.u32()? == 0;
    Some(ClientPacket::PromptReply { id, text: if cancelled { None } else { Some(text(body)?) } })
}

/// `text` reads one text, given the width that it has in the old form of the packet.
pub(super) fn read_book_header(
    body: &mut Reader<'_>,
    text: fn(&mut Reader<'_>, usize) -> Option<String>,
) -> Option<ClientPacket> {
    Some(ClientPacket::BookHeader { book: body.serial()?, title: text(body.skip(4)?, 60)?, author: text(body, 30)? })
}

pub(super) fn read_book_pages(body: &mut Reader<'_>) -> Option<ClientPacket> {
    const REQUEST: u16 = u16::MAX;
    let (book, count) = (body.serial()?, body.u16()?);
    let pages = body.list(count.into(), |body| {
        let number = body.u16()?;
        let lines = match body.u16()? {
            REQUEST => None,
            count => Some(body.list(count.into(), |body| (!body.is_empty()).then(|| body.utf8()))?),
        };
        Some(BookPage { number, lines })
    })?;
    Some(ClientPacket::BookPages { book, pages })
}
