//! Books.

use super::{OpenContainer, ServerPacket, at_most};
use crate::{Batch, Graphic, Serial, text};

/// The most lines that a page holds.
pub const LINES_PER_PAGE: usize = 8;

/// Room for a line of 80 characters, in UTF-8.
const LINE_BYTES: usize = 320;

/// 0xD4: opens a book. Send the pages afterwards.
#[derive(Clone, Copy, Debug)]
pub struct BookHeader<'a> {
    pub book: Serial,
    pub writable: bool,
    pub pages: u16,
    pub title: &'a str,
    pub author: &'a str,
}

impl ServerPacket for BookHeader<'_> {
    fn write(&self, out: &mut Batch) {
        let mut packet = out.variable(0xD4);
        packet.serial(self.book).u8(1).bool(self.writable).u16(self.pages);
        for text in [self.title, self.author] {
            packet.measured(|packet| packet.extend(text::utf8(text, LINE_BYTES)).u8(0));
        }
    }
}

/// 0x66, as often as it takes.
#[derive(Clone, Copy, Debug)]
pub struct BookPages<'a> {
    pub book: Serial,
    /// The number of the first of `pages`. Pages count from 1.
    pub first: u16,
    /// The lines of each page.
    pub pages: &'a [Vec<String>],
}

impl ServerPacket for BookPages<'_> {
    fn write(&self, out: &mut Batch) {
        const PAGES_PER_PACKET: usize = 24;
        let mut number = self.first;
        for pages in self.pages.chunks(PAGES_PER_PACKET) {
            let mut packet = out.variable(0x66);
            packet.serial(self.book).u16(pages.len() as u16);
            for page in pages {
                let lines = at_most(page, LINES_PER_PAGE);
                packet.u16(number).u16(lines.len() as u16);
                for line in lines {
                    packet.extend(text::utf8(line, LINE_BYTES)).u8(0);
                }
                number = number.saturating_add(1);
            }
        }
    }
}

/// 0x24 and BF/1B: opens a book of magery.
#[derive(Clone, Copy, Debug)]
pub struct Spellbook {
    pub book: Serial,
    pub graphic: Graphic,
    /// The lowest bit is the first spell.
    pub spells: u64,
}

impl ServerPacket for Spellbook {
    fn write(&self, out: &mut Batch) {
        const FIRST_SPELL: u16 = 1;
        out.push(&OpenContainer { container: self.book, gump: Graphic(u16::MAX) });
        let mut packet = out.extended(0x1B);
        packet.u16(1).serial(self.book).u16(self.graphic.0).u16(FIRST_SPELL).bytes(&self.spells.to_le_bytes());
    }
}
