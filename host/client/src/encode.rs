//! Laying out what a client says, as ClassicUO does.

use torus_protocol::client::{
    BookPage, Credentials, DropPlace, GumpReply, NewCharacter, PartyAction, PartyRequest, Speech, Target, TextCommand,
    TradeAction,
};
use torus_protocol::{ClientPacket, ClientVersion, Point, Serial};

const FILLER: u32 = 0xEDED_EDED;

/// The bytes of `packet` from a client of `version`. [`ClientPacket::Unhandled`] gives just its id.
pub fn encode(packet: &ClientPacket, version: ClientVersion) -> Vec<u8> {
    use ClientPacket::*;
    let draft = match *packet {
        AccountLogin(ref credentials) => fixed(0x80).credentials(credentials).u8(0xFF),
        SelectShard { index } => fixed(0xA0).u16(index),
        GameLogin { key, ref credentials } => fixed(0x91).u32(key).credentials(credentials),
        Version(version) => variable(0xBD).narrow(&version_text(version)).u8(0),
        Ping(number) => fixed(0x73).u8(number),
        CreateCharacter(ref character) => create(character, version),
        PlayCharacter { slot } => fixed(0x5D).u32(FILLER).zeros(60).u32(slot).zeros(4),
        DeleteCharacter { slot } => fixed(0x83).zeros(30).u32(slot).zeros(4),
        Logout => fixed(0xD1).u8(0),
        Walk { direction, running, sequence } => {
            fixed(0x02).u8(direction as u8 | u8::from(running) << 7).u8(sequence).u32(0)
        }
        Resync => fixed(0x22).zeros(2),
        ViewRange(range) => fixed(0xC8).u8(range),
        WarMode(on) => fixed(0x72).u8(on.into()).bytes([0x32, 0, 0]),
        Attack(serial) => fixed(0x05).u32(serial.0),
        Party(ref request) => party(request),
        Speech(ref speech) => speak(speech),
        Command(ref it) => command(it, version),
        Click(serial) => fixed(0x09).u32(serial.0),
        Use(serial) => fixed(0x06).u32(serial.0),
        Paperdoll(serial) => fixed(0x06).u32(serial.0 | 1 << 31),
        Lift { item, amount } => fixed(0x07).u32(item.0).u16(amount),
        Drop { item, place } => drop_item(item, place, version),
        Equip { item, layer, mobile } => fixed(0x13).u32(item.0).u8(layer.0).u32(mobile.0),
        Buy { vendor, ref rows } => {
            let draft = variable(0x3B).u32(vendor.0).u8(if rows.is_empty() { 0 } else { 2 });
            rows.iter().fold(draft, |draft, (item, amount)| draft.u8(0x1A).u32(item.0).u16(*amount))
        }
        Sell { vendor, ref rows } => {
            let draft = variable(0x9F).u32(vendor.0).u16(rows.len() as u16);
            rows.iter().fold(draft, |draft, (item, amount)| draft.u32(item.0).u16(*amount))
        }
        Trade { window, action } => match action {
            TradeAction::Cancel => variable(0x6F).u8(1).u32(window.0),
            TradeAction::Accept(ticked) => variable(0x6F).u8(2).u32(window.0).u32(ticked.into()),
            TradeAction::OfferMoney { gold, platinum } => variable(0x6F).u8(3).u32(window.0).u32(gold).u32(platinum),
        },
        Status(serial) => fixed(0x34).u32(FILLER).u8(4).u32(serial.0),
        Skills(serial) => fixed(0x34).u32(FILLER).u8(5).u32(serial.0),
        Name(serial) => variable(0x98).u32(serial.0),
        SkillLock { skill, lock } => variable(0x3A).u16(skill).u8(lock as u8),
        StatLock { stat, lock } => extended(0x1A).u8(stat).u8(lock as u8),
        Tooltips(ref serials) => match serials[..] {
            [serial] if version < ClientVersion::new(5, 0, 9, 0) => extended(0x10).u32(serial.0),
            _ => serials.iter().fold(variable(0xD6), |draft, serial| draft.u32(serial.0)),
        },
        ContextMenu(serial) => extended(0x13).u32(serial.0),
        ContextMenuChoice { object, index } => extended(0x15).u32(object.0).u16(index),
        Target { cursor, target } => pick(cursor, target),
        PromptReply { id, ref text } => {
            let units = text.iter().flat_map(|text| text.encode_utf16());
            let draft = variable(0xC2).u32(id).u32(id).u32(text.is_some().into()).padded("ENU", 4);
            draft.bytes(units.flat_map(u16::to_le_bytes))
        }
        GumpReply(ref reply) => answer_gump(reply),
        BookHeader { book, ref title, ref author } => [title, author]
            .into_iter()
            .fold(variable(0xD4).u32(book.0).zeros(4), |draft, text| draft.u16(text.len() as u16).bytes(text.bytes())),
        BookPages { book, ref pages } => pages.iter().fold(variable(0x66).u32(book.0).u16(pages.len() as u16), page),
        Unhandled { id } => fixed(id),
    };
    draft.finish()
}

fn version_text(version: ClientVersion) -> String {
    match version {
        ClientVersion { major: major @ ..=5, minor, revision, patch: patch @ 1..=26 } if revision < 7 => {
            format!("{major}.{minor}.{revision}{}", char::from(b'a' + patch as u8 - 1))
        }
        _ => version.to_string(),
    }
}

fn create(new: &NewCharacter, version: ClientVersion) -> Draft {
    let race = new.race as u8 - u8::from(version.major < 7);
    let draft = fixed(if new.skills.len() == 4 { 0xF8 } else { 0x00 }).u32(FILLER).u32(u32::MAX).u8(0);
    let draft = draft.padded(&new.name, 30).zeros(14).u8(new.profession).zeros(15);
    let draft = draft.bytes([race * 2 + u8::from(new.female), new.strength, new.dexterity, new.intelligence]);
    let draft = draft.bytes(new.skills.iter().flat_map(|&(skill, value)| [skill, value]));
    let looks = [new.skin_hue.0, new.hair.0, new.hair_hue.0, new.beard.0, new.beard_hue.0];
    let draft = looks.into_iter().fold(draft, Draft::u16);
    draft.u16(new.city).u32(new.slot).zeros(4).u16(new.shirt_hue.0).u16(new.trousers_hue.0)
}

fn speak(speech: &Speech) -> Draft {
    let kind = speech.kind as u8 | if speech.keywords.is_empty() { 0 } else { 0xC0 };
    let draft = variable(0xAD).u8(kind).u16(speech.hue.0).u16(speech.font).padded(&speech.language, 4);
    if speech.keywords.is_empty() {
        return draft.wide(&speech.text).u16(0);
    }
    let numbers = [&[speech.keywords.len() as u16], &speech.keywords[..]].concat();
    let nibbles: Vec<_> =
        numbers.iter().flat_map(|number| [8, 4, 0].map(|shift| (number >> shift & 15) as u8)).collect();
    draft.bytes(nibbles.chunks(2).map(|pair| pair[0] << 4 | pair.get(1).unwrap_or(&0))).bytes(speech.text.bytes()).u8(0)
}

fn command(command: &TextCommand, version: ClientVersion) -> Draft {
    let (kind, text) = match command {
        TextCommand::Cast(spell) if version >= ClientVersion::new(6, 0, 14, 2) => {
            return extended(0x1C).u16(2).u16(*spell);
        }
        TextCommand::Cast(spell) => (0x56, spell.to_string()),
        TextCommand::UseSkill(skill) => (0x24, format!("{skill} 0")),
        TextCommand::OpenSpellbook => (0x43, String::new()),
        TextCommand::OpenDoor => (0x58, String::new()),
        TextCommand::Gesture(name) => (0xC7, name.clone()),
    };
    variable(0x12).u8(kind).narrow(&text).u8(0)
}

fn drop_item(item: Serial, place: DropPlace, version: ClientVersion) -> Draft {
    let (at, grid, target) = match place {
        DropPlace::Ground(at) => (at, 0, u32::MAX),
        DropPlace::Onto(target) => (Point::new(u16::MAX, u16::MAX, 0), 0, target.0),
        DropPlace::Inside { container, x, y, grid } => (Point::new(x, y, 0), grid, container.0),
    };
    let grid = (version >= ClientVersion::new(6, 0, 1, 7)).then_some(grid);
    fixed(0x08).u32(item.0).u16(at.x).u16(at.y).u8(at.z as u8).bytes(grid).u32(target)
}

fn pick(cursor: u32, target: Target) -> Draft {
    let (serial, at, graphic) = match target {
        Target::Cancelled => (0, Point::new(u16::MAX, u16::MAX, 0), 0),
        Target::Object(serial) => (serial.0, Point::default(), 0),
        Target::Land(at) => (0, at, 0),
        Target::Static { at, graphic } => (0, at, graphic.0),
    };
    let draft = fixed(0x6C).u8((serial == 0).into()).u32(cursor).u8(0).u32(serial);
    draft.u16(at.x).u16(at.y).u16(at.z as u16).u16(graphic)
}

fn answer_gump(reply: &GumpReply) -> Draft {
    let draft = variable(0xB1).u32(reply.serial.0).u32(reply.type_id).u32(reply.button);
    let draft = reply.ticked.iter().copied().fold(draft.u32(reply.ticked.len() as u32), Draft::u32);
    reply.texts.iter().fold(draft.u32(reply.texts.len() as u32), |draft, (id, text)| {
        draft.u16(*id).u16(text.encode_utf16().count() as u16).wide(text)
    })
}

fn page(draft: Draft, page: &BookPage) -> Draft {
    let draft = draft.u16(page.number).u16(page.lines.as_ref().map_or(u16::MAX, |lines| lines.len() as u16));
    page.lines.iter().flatten().fold(draft, |draft, line| draft.bytes(line.bytes()).u8(0))
}

struct Draft {
    bytes: Vec<u8>,
    states_length: bool,
}

fn fixed(id: u8) -> Draft {
    Draft { bytes: vec![id], states_length: false }
}

fn variable(id: u8) -> Draft {
    Draft { bytes: vec![id, 0, 0], states_length: true }
}

fn party(&PartyRequest { action, other, ref text }: &PartyRequest) -> Draft {
    let with_text = |draft: Draft| draft.bytes(text.encode_utf16().flat_map(u16::to_be_bytes)).u16(0);
    let draft = extended(0x06);
    match action {
        PartyAction::KeepLoot | PartyAction::ShareLoot => draft.u8(6).u8((action == PartyAction::ShareLoot).into()),
        PartyAction::TellAll => with_text(draft.u8(4)),
        PartyAction::TellOne => with_text(draft.u8(3).u32(other.0)),
        _ => draft.u8(action as u8).u32(other.0),
    }
}

fn extended(subcommand: u16) -> Draft {
    variable(0xBF).u16(subcommand)
}

impl Draft {
    fn bytes(mut self, bytes: impl IntoIterator<Item = u8>) -> Self {
        self.bytes.extend(bytes);
        self
    }

    fn zeros(self, count: usize) -> Self {
        self.bytes(std::iter::repeat_n(0, count))
    }

    fn u8(self, value: u8) -> Self {
        self.bytes([value])
    }

    fn u16(self, value: u16) -> Self {
        self.bytes(value.to_be_bytes())
    }

    fn u32(self, value: u32) -> Self {
        self.bytes(value.to_be_bytes())
    }

    fn narrow(self, text: &str) -> Self {
        self.bytes(encoding_rs::WINDOWS_1252.encode(text).0.iter().copied())
    }

    fn padded(self, text: &str, width: usize) -> Self {
        let end = self.bytes.len() + width;
        let mut draft = self.narrow(text);
        draft.bytes.resize(end, 0);
        draft
    }

    fn wide(self, text: &str) -> Self {
        text.encode_utf16().fold(self, Self::u16)
    }

    fn credentials(self, credentials: &Credentials) -> Self {
        self.padded(&credentials.account, 30).padded(&credentials.password, 30)
    }

    fn finish(mut self) -> Vec<u8> {
        if self.states_length {
            let length = self.bytes.len() as u16;
            self.bytes[1..3].copy_from_slice(&length.to_be_bytes());
        }
        self.bytes
    }
}
