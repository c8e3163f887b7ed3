use proptest::prelude::*;
use torus_protocol::client::{BookPage, DropPlace, GumpReply, NewCharacter, Speech, Target, TextCommand, TradeAction};
use torus_protocol::{Direction, Graphic, Hue, Layer, Lock, Point, Race, Serial, SpeechKind};

use super::*;

const ITEM: Serial = Serial(0x4001_0203);
const MOBILE: Serial = Serial(0x0405_0607);
const AT: Point = Point::new(5445, 1153, -7);

fn samples(version: ClientVersion) -> Vec<ClientPacket> {
    let character = NewCharacter {
        female: true,
        race: Race::Elf,
        profession: 2,
        beard: Graphic(3),
        beard_hue: Hue(4),
        city: 5,
        slot: 6,
        shirt_hue: Hue(7),
        trousers_hue: Hue(8),
        ..torus_client::new_character("Renée", version)
    };
    let speech = |keywords: &[u16]| {
        let (kind, text, keywords) = (SpeechKind::Yell, "Привет 🐉".into(), keywords.to_vec());
        ClientPacket::Speech(Speech { kind, hue: Hue(90), font: 3, language: "RUS".into(), keywords, text })
    };
    let texts = vec![(1, "één 🐉".into()), (2, String::new())];
    let reply = GumpReply { serial: MOBILE, type_id: 9, button: 8, ticked: vec![7, 6], texts };
    let lines = Some(vec!["één".into(), String::new()]);
    let mut samples = vec![
        ClientPacket::CreateCharacter(Box::new(character)),
        ClientPacket::PlayCharacter { slot: 3 },
        ClientPacket::DeleteCharacter { slot: 4 },
        ClientPacket::Version(version),
        ClientPacket::Logout,
        ClientPacket::Walk { direction: Direction::NorthWest, running: true, sequence: 255 },
        ClientPacket::Resync,
        ClientPacket::ViewRange(24),
        ClientPacket::WarMode(true),
        ClientPacket::Lift { item: ITEM, amount: 300 },
        ClientPacket::Equip { item: ITEM, layer: Layer::TWO_HANDED, mobile: MOBILE },
        ClientPacket::SkillLock { skill: 21, lock: Lock::Locked },
        ClientPacket::StatLock { stat: 2, lock: Lock::Down },
        ClientPacket::Tooltips(vec![ITEM]),
        ClientPacket::Tooltips(vec![ITEM, MOBILE]),
        ClientPacket::ContextMenuChoice { object: ITEM, index: 2 },
        ClientPacket::PromptReply { id: 5, text: Some("é🐉".into()) },
        ClientPacket::PromptReply { id: 5, text: None },
        ClientPacket::GumpReply(reply),
        ClientPacket::BookHeader { book: ITEM, title: "Тайна".into(), author: String::new() },
        ClientPacket::BookPages {
            book: ITEM,
            pages: vec![BookPage { number: 1, lines }, BookPage { number: 2, lines: None }],
        },
    ];
    samples.extend([&[][..], &[2], &[0xABC, 0xDEF], &[1, 2, 0xFFF]].map(speech));
    {
        use ClientPacket::{Attack, Click, ContextMenu, Name, Paperdoll, Skills, Status, Use};
        samples.extend([Attack, Click, Use, Paperdoll, Status, Skills, Name, ContextMenu].map(|about| about(MOBILE)));
    }
    let places =
        [DropPlace::Ground(AT), DropPlace::Onto(MOBILE), DropPlace::Inside { container: ITEM, x: 1, y: 2, grid: 0 }];
    samples.extend(places.map(|place| ClientPacket::Drop { item: ITEM, place }));
    let targets =
        [Target::Cancelled, Target::Object(ITEM), Target::Land(AT), Target::Static { at: AT, graphic: Graphic(3) }];
    samples.extend(targets.map(|target| ClientPacket::Target { cursor: 77, target }));
    let commands =
        [TextCommand::UseSkill(21), TextCommand::Cast(64), TextCommand::OpenDoor, TextCommand::Gesture("bow".into())];
    samples.extend(commands.map(ClientPacket::Command));
    for rows in [vec![], vec![(ITEM, 1), (ITEM, u16::MAX)]] {
        samples.push(ClientPacket::Buy { vendor: MOBILE, rows: rows.clone() });
        samples.push(ClientPacket::Sell { vendor: MOBILE, rows });
    }
    let moves = [TradeAction::Cancel, TradeAction::Accept(true), TradeAction::OfferMoney { gold: 1, platinum: 2 }];
    samples.extend(moves.map(|action| ClientPacket::Trade { window: ITEM, action }));
    samples
}

#[test]
fn a_sale_must_have_as_many_rows_as_it_says() {
    for count in ["0000", "0002"] {
        let bytes = hex(&format!("9F 000F 04050607 {count} 40010203 0001"));
        assert_eq!(received(&bytes, ClientVersion::NEWEST), Err(StreamError::Truncated { id: 0x9F }));
    }
}

#[test]
fn every_packet_is_read_from_every_version() {
    for version in versions() {
        for packet in samples(version) {
            assert_eq!(received(&encode(&packet, version), version), Ok(vec![packet]), "{version}");
        }
    }
}

#[test]
fn older_and_rarer_forms_are_read() {
    let speech = |keywords, text: &str| {
        let (language, text) = ("ENU".into(), text.into());
        ClientPacket::Speech(Speech { kind: SpeechKind::Say, hue: Hue(0x34), font: 3, language, keywords, text })
    };
    let old_header = format!("93 40010203 0001 0000 {:0<120} {:0<60}", "41", "42");
    let virtues = GumpReply { serial: MOBILE, type_id: 0x1CD, button: 1, ..GumpReply::default() };
    for (bytes, packet) in [
        ("AD 0014 C0 0034 0003 454E5500 001002 62616E6B00", speech(vec![2], "bank")),
        ("03 000B 00 0034 0003 E980 00", speech(vec![], "é€")),
        ("AD 0010 00 0034 0003 454E5500 D800 0041", speech(vec![], "\u{FFFD}A")),
        ("AD 000E 07 0034 0003 454E5500 0000", ClientPacket::Unhandled { id: 0xAD }),
        ("9A 0012 00000005 00000005 00000001 686900", ClientPacket::PromptReply { id: 5, text: Some("hi".into()) }),
        ("BF 000D 001C 0001 40010203 0005", ClientPacket::Command(TextCommand::Cast(5))),
        ("B1 000F 04050607 000001CD 00000001", ClientPacket::GumpReply(virtues)),
        (&old_header, ClientPacket::BookHeader { book: ITEM, title: "A".into(), author: "B".into() }),
    ] {
        assert_eq!(received(&hex(bytes), ClientVersion::NEWEST), Ok(vec![packet]), "{bytes}");
    }
}

#[test]
fn versions_are_read_as_clients_write_them() {
    assert_eq!(ClientVersion::parse("5.0.2b"), Some(ClientVersion::new(5, 0, 2, 2)));
    assert_eq!(ClientVersion::parse("7.0.15.1 (Patch 3)"), Some(ClientVersion::new(7, 0, 15, 1)));
    assert_eq!(["", "7", "7.0", "7.0.é", "a.b.c", "7.0.99999999999"].map(ClientVersion::parse), [None; 6]);
}

proptest! {
    #![proptest_config(Config { cases: 3000, ..seeded() })]

    #[test]
    fn a_damaged_packet_is_read_or_is_an_error_about_itself(sample: prop::sample::Index, at: prop::sample::Index, byte: u8) {
        let mut bytes = encode(sample.get(&samples(ClientVersion::NEWEST)), ClientVersion::NEWEST);
        let (id, at) = (bytes[0], at.index(bytes.len()));
        bytes[at] = byte;
        let outcome = received(&bytes, ClientVersion::NEWEST).map(|packets| packets.len());
        prop_assert!(at < 3 || outcome == Ok(1) || outcome == Err(StreamError::Truncated { id }), "{outcome:?}");
    }
}
