//! Reading what a server says. A packet's fields must fill it exactly.

use std::net::{Ipv4Addr, SocketAddrV4};

use torus_protocol::{ClientVersion, Direction, Layer, Point, Serial};

use crate::{Error, Event, Gump, Item, Message, Mobile, Place, Result};

impl Event {
    /// Reads one whole packet, as a client of `version` does.
    pub fn decode(packet: &[u8], version: ClientVersion) -> Result<Self> {
        let mut fields = Fields { rest: packet, version };
        fields.event().filter(|_| fields.rest.is_empty()).ok_or_else(|| Error::Malformed(packet.to_vec()))
    }
}

struct Fields<'a> {
    rest: &'a [u8],
    version: ClientVersion,
}

impl<'a> Fields<'a> {
    fn event(&mut self) -> Option<Event> {
        let packet = self.rest;
        Some(match self.u8()? {
            0x11 => self.skip(2)?.status()?,
            0x1A => Event::Item(self.skip(2)?.old_ground_item()?),
            0x1B => {
                let (player, x, y) = (self.serial()?, self.skip(6)?.u16()?, self.u16()?);
                let (at, direction) = (Point::new(x, y, self.u16()? as i8), self.direction()?);
                self.then_skip(19, Event::Entered { player, at, direction })?
            }
            0x1D => Event::Removed(self.serial()?),
            0x20 => {
                let (x, y, direction) = (self.skip(10)?.u16()?, self.u16()?, self.skip(2)?.direction()?);
                Event::Placed { at: Point::new(x, y, self.u8()? as i8), direction }
            }
            0x21 => {
                let (sequence, x, y, direction) = (self.u8()?, self.u16()?, self.u16()?, self.direction()?);
                Event::StepRefused { sequence, at: Point::new(x, y, self.u8()? as i8), direction }
            }
            0x22 => Event::StepAccepted { sequence: self.take(2)?[0] },
            0x24 => {
                let container = self.serial()?;
                self.then_skip(if self.is_from(7, 0, 9, 0) { 4 } else { 2 }, Event::ContainerOpened(container))?
            }
            0x25 => Event::Item(self.contained_item()?),
            0x27 => Event::LiftRefused(self.u8()?),
            0x2C => self.then_skip(1, Event::Died)?,
            0x2E => {
                let (serial, graphic, layer) = (self.serial()?, self.u16()?, Layer(self.skip(1)?.u8()?));
                let place = Place::Worn(self.serial()?, layer);
                Event::Item(Item { serial, graphic, amount: 1, hue: self.u16()?, place })
            }
            0x3C => Event::Contents(self.skip(2)?.counted(2, Self::contained_item)?),
            0x53 | 0x82 => Event::Refused(self.u8()?),
            0x55 => Event::LoginComplete,
            0x66 => {
                let page = |it: &mut Self| Some((it.u16()?, it.counted(2, Self::utf8)?));
                Event::BookPages { book: self.skip(2)?.serial()?, pages: self.counted(2, page)? }
            }
            0x6C => {
                let cursor = self.skip(1)?.u32()?;
                self.then_skip(13, Event::TargetCursor(cursor))?
            }
            0x6F => self.skip(2)?.trade()?,
            0x74 => Event::Prices(self.skip(6)?.counted(1, |it| {
                let (price, length) = (it.u32()?, it.u8()?);
                Some((price, it.padded(length.into())?))
            })?),
            0x9E => Event::SellList(self.skip(6)?.counted(2, |it| {
                let (item, price, length) = (it.serial()?, it.skip(6)?.u16()?, it.u16()?);
                Some((item, price, it.padded(length.into())?))
            })?),
            0x73 => Event::Pong(self.u8()?),
            0x77 => Event::Moved(self.mobile()?),
            0x78 => self.skip(2)?.dressed_mobile()?,
            0x86 => Event::Characters(self.skip(2)?.counted(1, |it| it.padded(60))?),
            0x8C => Event::Relay { address: SocketAddrV4::new(self.u32()?.into(), self.u16()?), key: self.u32()? },
            0xA8 => {
                Event::Shards(self.skip(3)?.counted(2, |it| {
                    Some((it.skip(2)?.padded(32)?, Ipv4Addr::from(it.skip(2)?.u32()?.swap_bytes())))
                })?)
            }
            0xA9 => self.skip(2)?.character_list()?,
            0xAA => Event::Opponent(self.serial()?),
            id @ (0xAE | 0xC1) => Event::Message(self.skip(2)?.message(id == 0xC1)?),
            0xBD => self.then_skip(2, Event::AskVersion)?,
            0xBF if packet.get(3..5)? == [0, 0x06] => self.skip(4)?.party()?,
            0xBF if packet.get(3..5)? == [0, 0x08] => Event::FacetChanged(self.skip(4)?.u8()?),
            0xBF if packet.get(3..5)? == [0, 0x14] => self.skip(4)?.context_menu()?,
            0xBF if packet.get(3..5)? == [0, 0x1B] => {
                Event::Spellbook(u64::from_le_bytes(self.skip(14)?.take(8)?.try_into().ok()?))
            }
            0xC2 => {
                let id = self.skip(6)?.u32()?;
                self.then_skip(10, Event::Prompt(id))?
            }
            0xC8 => Event::ViewRange(self.u8()?),
            0xD4 => Event::BookHeader {
                book: self.skip(2)?.serial()?,
                title: self.skip(4)?.measured(1)?.utf8()?,
                author: self.measured(1)?.utf8()?,
            },
            0xD6 => self.skip(4)?.tooltip()?,
            0xDD => Event::Gump(self.skip(2)?.gump()?),
            0xF3 => Event::Item(self.ground_item()?),
            _ => self.then_skip(self.rest.len(), Event::Other(packet.to_vec()))?,
        })
    }

    fn trade(&mut self) -> Option<Event> {
        let (action, first, second) = (self.u8()?, self.skip(4)?.u32()?, self.u32()?);
        match action {
            0 => self.then_skip(31, Event::TradeOpened { own: Serial(first), theirs: Serial(second) }),
            1 => self.then_skip(1, Event::TradeClosed),
            2 => self.then_skip(1, Event::TradeTicks { mine: first != 0, theirs: second != 0 }),
            _ => None,
        }
    }

    fn party(&mut self) -> Option<Event> {
        Some(match self.u8()? {
            1 => Event::Party(self.counted(1, Self::serial)?),
            2 => self.then_skip(5, Event::Party(Vec::new()))?,
            3 | 4 => {
                let speaker = self.serial()?;
                let units: Vec<_> = std::iter::from_fn(|| self.u16()).take_while(|unit| *unit != 0).collect();
                Event::PartyMessage { speaker, text: String::from_utf16(&units).ok()? }
            }
            7 => Event::PartyInvitation(self.serial()?),
            _ => return None,
        })
    }

    fn character_list(&mut self) -> Option<Event> {
        let names = self.counted(1, |it| it.padded(60))?;
        let (city_bytes, tail) = if self.is_from(7, 0, 13, 0) { (89, 6) } else { (63, 4) };
        self.counted(1, |it| it.take(city_bytes))?;
        self.then_skip(tail, Event::Characters(names))
    }

    fn mobile(&mut self) -> Option<Mobile> {
        let (serial, body, at, direction) = (self.serial()?, self.u16()?, self.point()?, self.direction()?);
        Some(Mobile { serial, body, at, direction, hue: self.u16()?, flags: self.take(2)?[0] })
    }

    fn dressed_mobile(&mut self) -> Option<Event> {
        let mobile = self.mobile()?;
        let mut equipment = Vec::new();
        while let serial @ Serial(1..) = self.serial()? {
            let (graphic, place) = (self.u16()?, Place::Worn(mobile.serial, Layer(self.u8()?)));
            let (graphic, hue) = match graphic {
                _ if self.is_from(7, 0, 33, 1) => (graphic, self.u16()?),
                0x8000.. => (graphic - 0x8000, self.u16()?),
                _ => (graphic, 0),
            };
            equipment.push(Item { serial, graphic, amount: 1, hue, place });
        }
        Some(Event::Shown(mobile, equipment))
    }

    fn ground_item(&mut self) -> Option<Item> {
        let (serial, graphic, amount) = (self.skip(3)?.serial()?, self.u16()?, self.skip(1)?.u16()?);
        let (place, hue) = (Place::Ground(self.skip(2)?.point()?), self.skip(1)?.u16()?);
        self.then_skip(if self.is_from(7, 0, 9, 0) { 3 } else { 1 }, Item { serial, graphic, amount, hue, place })
    }

    fn old_ground_item(&mut self) -> Option<Item> {
        let (serial, graphic) = (self.u32()?, self.u16()?);
        let amount = if serial >> 31 == 1 { self.u16()? } else { 1 };
        let (x, y) = (self.u16()?, self.u16()?);
        let z = self.skip((x >> 15).into())?.u8()? as i8;
        let hue = if y >> 15 == 1 { self.u16()? } else { 0 };
        let (serial, place) = (Serial(serial & 0x7FFF_FFFF), Place::Ground(Point::new(x & 0x7FFF, y & 0x3FFF, z)));
        self.then_skip((y >> 14 & 1).into(), Item { serial, graphic: graphic & 0x3FFF, amount, hue, place })
    }

    fn contained_item(&mut self) -> Option<Item> {
        let (serial, graphic, amount) = (self.serial()?, self.u16()?, self.skip(1)?.u16()?);
        let place = Place::Inside(self.skip(if self.is_from(6, 0, 1, 7) { 5 } else { 4 })?.serial()?);
        Some(Item { serial, graphic, amount, hue: self.u16()?, place })
    }

    fn message(&mut self, has_cliloc: bool) -> Option<Message> {
        let (speaker, kind, cliloc_or_language) = (self.serial()?, self.skip(2)?.u8()?, self.skip(4)?.u32()?);
        let name = self.padded(30)?;
        let text = self.utf16(if has_cliloc { u16::from_le_bytes } else { u16::from_be_bytes })?;
        let text = text.strip_suffix('\0')?.to_owned();
        Some(Message { speaker, name, kind, cliloc: has_cliloc.then_some(cliloc_or_language), text })
    }

    fn status(&mut self) -> Option<Event> {
        let (mobile, name, hits) = (self.serial()?, self.padded(30)?, self.u16()?);
        let (gold, tail) = match self.skip(3)?.u8()? {
            0 => (None, 0),
            5 => (Some(self.skip(15)?.u32()?), 29),
            6 => (Some(self.skip(15)?.u32()?), 59),
            _ => return None,
        };
        self.then_skip(tail, Event::Status { mobile, name, hits, gold })
    }

    fn context_menu(&mut self) -> Option<Event> {
        let (format, object) = (self.u16()?, self.serial()?);
        let entries = self.counted(1, |it| {
            let entry = match format {
                1 => (it.u16()?, u32::from(it.u16()?) + 3_000_000),
                _ => it.u32().zip(it.u16()).map(|(cliloc, index)| (index, cliloc))?,
            };
            it.then_skip(2, entry)
        })?;
        Some(Event::ContextMenu { object, entries })
    }

    fn tooltip(&mut self) -> Option<Event> {
        let object = self.serial()?;
        self.skip(6)?;
        let mut lines = Vec::new();
        while let cliloc @ 1.. = self.u32()? {
            lines.push((cliloc, self.measured(1)?.utf16(u16::from_le_bytes)?));
        }
        Some(Event::Tooltip { object, lines })
    }

    fn gump(&mut self) -> Option<Gump> {
        let (serial, type_id) = (self.serial()?, self.u32()?);
        let layout = String::from_utf8(self.skip(8)?.inflated()?).ok()?.strip_suffix('\0')?.to_owned();
        let (count, block) = (self.u32()?, self.inflated()?);
        let mut block = Fields { rest: &block, version: self.version };
        let lines = (0..count).map(|_| block.measured(2)?.utf16(u16::from_be_bytes)).collect::<Option<_>>()?;
        block.rest.is_empty().then_some(Gump { serial, type_id, layout, lines })
    }

    fn inflated(&mut self) -> Option<Vec<u8>> {
        let Some(packed) = self.u32()?.checked_sub(4) else { return Some(Vec::new()) };
        let length = self.u32()? as usize;
        let plain = miniz_oxide::inflate::decompress_to_vec_zlib(self.take(packed as usize)?).ok()?;
        (plain.len() == length).then_some(plain)
    }

    fn is_from(&self, major: u32, minor: u32, revision: u32, patch: u32) -> bool {
        self.version >= ClientVersion::new(major, minor, revision, patch)
    }

    fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.rest.split_off(..count)
    }

    fn skip(&mut self, count: usize) -> Option<&mut Self> {
        self.take(count).map(|_| self)
    }

    fn then_skip<T>(&mut self, count: usize, value: T) -> Option<T> {
        self.take(count).map(|_| value)
    }

    fn number(&mut self, width: usize) -> Option<u32> {
        Some(self.take(width)?.iter().fold(0, |number, &byte| number << 8 | u32::from(byte)))
    }

    fn u8(&mut self) -> Option<u8> {
        self.number(1).map(|number| number as u8)
    }

    fn u16(&mut self) -> Option<u16> {
        self.number(2).map(|number| number as u16)
    }

    fn u32(&mut self) -> Option<u32> {
        self.number(4)
    }

    fn serial(&mut self) -> Option<Serial> {
        self.u32().map(Serial)
    }

    fn direction(&mut self) -> Option<Direction> {
        self.u8().map(Direction::from_code)
    }

    fn point(&mut self) -> Option<Point> {
        Some(Point::new(self.u16()?, self.u16()?, self.u8()? as i8))
    }

    /// A count of `width` bytes, and that many entries.
    fn counted<T>(&mut self, width: usize, entry: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.number(width)?).map(|_| entry(self)).collect()
    }

    /// A length in units of `unit` bytes, and that much.
    fn measured(&mut self, unit: usize) -> Option<Self> {
        let length = usize::from(self.u16()?);
        Some(Self { rest: self.take(length * unit)?, version: self.version })
    }

    fn padded(&mut self, width: usize) -> Option<String> {
        let text = self.take(width)?.split(|&byte| byte == 0).next()?;
        Some(encoding_rs::WINDOWS_1252.decode_without_bom_handling(text).0.into_owned())
    }

    fn utf8(&mut self) -> Option<String> {
        let text = self.take(self.rest.iter().position(|&byte| byte == 0)?)?;
        self.then_skip(1, str::from_utf8(text).ok()?.to_owned())
    }

    /// All that is left.
    fn utf16(&mut self, unit: fn([u8; 2]) -> u16) -> Option<String> {
        let (units, odd) = self.rest.as_chunks();
        self.rest = odd;
        char::decode_utf16(units.iter().copied().map(unit)).map(|c| c.ok()).collect()
    }
}
