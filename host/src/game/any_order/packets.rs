//! Choosing a packet: mostly about what its sender has been shown, and now and then about anything.

use torus_client::new_character;
use torus_protocol::client::{
    BookPage, DropPlace, GumpReply, NewCharacter, PartyAction, PartyRequest, Speech, Target, TextCommand, TradeAction,
};
use torus_protocol::{ClientPacket, ClientVersion, Direction, Graphic, Layer, Lock, Point, Race, Serial, SpeechKind};

use super::Seat;
use super::choices::Choices;
use crate::world::{Id, Object, World};

const PHRASES: &str = "bank|balance|withdraw 10|withdraw|vendor buy|vendor sell|guards|help|all follow me|all kill|\
    all stay|all come|all guard|all release|all transfer|.add|.add i_gold 60000|.add i_backpack|.remove|.go 5445 1153|\
    .go|.tele|.info|.set hits|.set amount|.set name|.invis|.kill|.resurrect|.kick|.broadcast|.who|.where|.help|\
    .ban|.unban|.renown|.stuck|.invul|.online|";

pub(super) fn choose(
    choices: &mut Choices<'_>,
    seat: &mut Seat,
    world: &World,
    version: ClientVersion,
) -> ClientPacket {
    use ClientPacket::*;
    let sight = Sight { seat, world };
    let serial = |choices: &mut Choices<'_>| sight.serial(choices);
    let lock = |choices: &mut Choices<'_>| choices.pick(&[Lock::Up, Lock::Down, Lock::Locked]);
    let question = |choices: &mut Choices<'_>| seat.question ^ u32::from(choices.rarely());
    let row = |choices: &mut Choices<'_>| (choices.pick_or(&seat.listed, Serial::NONE), choices.number(4));
    match choices.below(56) {
        0..4 => {
            let (direction, sequence) = (Direction::from_code(choices.below(8) as u8), seat.sequence);
            seat.sequence = sequence.checked_add(1).unwrap_or(1);
            Walk { direction, running: choices.flag(), sequence }
        }
        4..9 => Lift { item: sight.item(choices), amount: choices.number(256) },
        9..14 => Drop { item: sight.held().unwrap_or_default(), place: sight.drop_place(choices) },
        14 => Equip { item: sight.held().unwrap_or_default(), layer: Layer(choices.byte()), mobile: serial(choices) },
        15..21 => Use(serial(choices)),
        21 => Use(seat.view.backpack().unwrap_or_default()),
        22..27 => Target { cursor: question(choices), target: sight.target(choices) },
        27..31 => Speech(speech(choices)),
        31..34 => GumpReply(sight.gump_reply(choices)),
        34 => Command(TextCommand::UseSkill(choices.number(58))),
        35..37 => Command(TextCommand::Cast(choices.number(66))),
        37..39 => Attack(sight.mobile(choices)),
        39 => WarMode(choices.flag()),
        40 => Buy { vendor: sight.mobile(choices), rows: choices.some(row) },
        41 => Sell { vendor: sight.mobile(choices), rows: choices.some(row) },
        42..44 => {
            let money = TradeAction::OfferMoney { gold: u32::MAX, platinum: 1 };
            let [yes, no] = [true, false].map(TradeAction::Accept);
            Trade { window: seat.trade_window, action: choices.pick(&[yes, yes, yes, no, TradeAction::Cancel, money]) }
        }
        44..46 => {
            use PartyAction::*;
            let action = choices.pick(&[Invite, Accept, Decline, Remove, TellOne, TellAll, KeepLoot, ShareLoot]);
            Party(PartyRequest { action, other: sight.mobile(choices), text: choices.text() })
        }
        46 => ContextMenu(serial(choices)),
        47 => ContextMenuChoice { object: seat.menu.0, index: choices.pick_or(&seat.menu.1, 0) },
        48 => PromptReply { id: question(choices), text: choices.flag().then(|| choices.text()) },
        49 => BookHeader { book: sight.item(choices), title: choices.text(), author: choices.text() },
        50 => BookPages { book: sight.item(choices), pages: choices.some(page) },
        51 => choices.pick(&[Click as fn(_) -> _, Paperdoll, Status, Skills, Name])(serial(choices)),
        52 => Tooltips(choices.some(serial)),
        53 if choices.flag() => SkillLock { skill: choices.number(58), lock: lock(choices) },
        53 => StatLock { stat: choices.number(3) as u8, lock: lock(choices) },
        54 => match choices.below(7) {
            0 => Resync,
            1 => Logout,
            2 => Version(version),
            3 => ViewRange(choices.byte()),
            4 => Command(TextCommand::OpenSpellbook),
            5 => Command(TextCommand::OpenDoor),
            _ => Command(TextCommand::Gesture(choices.text())),
        },
        _ => match choices.below(3) {
            0 => PlayCharacter { slot: choices.number(2).into() },
            1 => DeleteCharacter { slot: choices.number(2).into() },
            _ => CreateCharacter(Box::new(character(choices, version))),
        },
    }
}

struct Sight<'a> {
    seat: &'a Seat,
    world: &'a World,
}

impl Sight<'_> {
    fn serial(&self, choices: &mut Choices<'_>) -> Serial {
        if choices.below(3) == 0 { self.mobile(choices) } else { self.item(choices) }
    }

    fn mobile(&self, choices: &mut Choices<'_>) -> Serial {
        let view = &self.seat.view;
        let serials = match choices.below(8) {
            0 => return view.player,
            7 => Vec::from_iter(self.world.characters().map(|(id, _)| id.serial())),
            _ => Vec::from_iter(view.mobiles.keys().copied().filter(|it| self.is_near(*it))),
        };
        choices.pick_or(&serials, Serial::NONE)
    }

    fn item(&self, choices: &mut Choices<'_>) -> Serial {
        let view = &self.seat.view;
        let serials = match choices.below(16) {
            0..6 => {
                Vec::from_iter(view.backpack().into_iter().flat_map(|pack| view.contents(pack)).map(|it| it.serial))
            }
            6..13 => Vec::from_iter(view.items.keys().copied().filter(|it| self.is_near(*it))),
            13..15 => Vec::from_iter(self.world.items().map(|(id, _)| id.serial())),
            _ => return Serial(u32::from(choices.word()) << choices.below(17)),
        };
        choices.pick_or(&serials, Serial::NONE)
    }

    fn is_near(&self, serial: Serial) -> bool {
        let at = |serial| self.world.point_of(self.world.find(serial)?);
        at(serial).zip(at(self.seat.view.player)).is_some_and(|(there, here)| there.within(4, here))
    }

    fn held(&self) -> Option<Serial> {
        Some(self.world.held_by(self.world.find(self.seat.view.player)?.as_char()?)?.serial())
    }

    fn point(&self, choices: &mut Choices<'_>) -> Point {
        let here =
            self.world.find(self.seat.view.player).and_then(Object::as_char).and_then(|it| self.world.position(it));
        let (x, y) = here.map_or((0, 0), |here| (here.x, here.y));
        let [x, y] = [x, y].map(|tile| tile.wrapping_add(choices.number(5)).wrapping_sub(2));
        Point::new(x, y, choices.number(1) as i8)
    }

    fn drop_place(&self, choices: &mut Choices<'_>) -> DropPlace {
        match choices.below(6) {
            0 => DropPlace::Ground(self.point(choices)),
            1 => DropPlace::Onto(self.seat.trade_window),
            2 => DropPlace::Inside { container: self.serial(choices), x: choices.word(), y: choices.word(), grid: 0 },
            _ => DropPlace::Onto(self.serial(choices)),
        }
    }

    fn target(&self, choices: &mut Choices<'_>) -> Target {
        match choices.below(8) {
            0 => Target::Cancelled,
            1 => Target::Land(self.point(choices)),
            2 => Target::Static { at: self.point(choices), graphic: Graphic(choices.word()) },
            _ => Target::Object(self.serial(choices)),
        }
    }

    fn gump_reply(&self, choices: &mut Choices<'_>) -> GumpReply {
        let Some(dialog) = &self.seat.dialog else { return GumpReply::default() };
        // A control's id is the last of its numbers, or for a text entry the last but one.
        let ids = |kind: &str, back: usize| -> Vec<u32> {
            let controls = dialog.layout.split('}').filter(|control| control.contains(kind));
            controls.filter_map(|control| control.split_whitespace().nth_back(back)?.parse().ok()).collect()
        };
        GumpReply {
            serial: dialog.serial,
            type_id: dialog.type_id,
            button: if choices.rarely() { choices.number(1).into() } else { choices.pick_or(&ids("button", 0), 0) },
            ticked: [ids("checkbox", 0), ids("radio", 0)].concat().into_iter().filter(|_| choices.flag()).collect(),
            texts: ids("textentry", 1).into_iter().map(|id| (id as u16, argument(choices))).collect(),
        }
    }
}

fn speech(choices: &mut Choices<'_>) -> Speech {
    let phrase = choices.pick(&Vec::from_iter(PHRASES.split('|')));
    let text = if choices.flag() { format!("{phrase} {}", argument(choices)) } else { phrase.into() };
    let kind =
        if choices.rarely() { SpeechKind::from_code(choices.byte()).unwrap_or_default() } else { SpeechKind::Say };
    let keywords = if choices.rarely() { choices.some(|choices| choices.number(0x180)) } else { Vec::new() };
    Speech { kind, keywords, text, ..Speech::default() }
}

fn argument(choices: &mut Choices<'_>) -> String {
    match choices.below(4) {
        0 => choices.text(),
        1 => choices.pick(&[0, -1, 65_536, i64::MAX, i64::MIN]).to_string(),
        _ => choices.number(100).to_string(),
    }
}

fn page(choices: &mut Choices<'_>) -> BookPage {
    BookPage { number: choices.number(4), lines: choices.flag().then(|| choices.some(Choices::text)) }
}

fn character(choices: &mut Choices<'_>, version: ClientVersion) -> NewCharacter {
    let mut new = new_character("Other", version);
    match choices.below(6) {
        0 => new.name = choices.text(),
        1 => new.skills.iter_mut().for_each(|(skill, _)| *skill = choices.number(58) as u8),
        2 => (new.strength, new.dexterity, new.skills[0].1) = (choices.byte(), choices.byte(), choices.byte()),
        3 => (new.female, new.race) = (choices.flag(), choices.pick(&[Race::Human, Race::Elf, Race::Gargoyle])),
        4 => (new.hair, new.beard) = (Graphic(choices.word()), Graphic(choices.word())),
        _ => (new.profession, new.city) = (choices.byte(), choices.word()),
    }
    NewCharacter { slot: choices.number(2).into(), ..new }
}
