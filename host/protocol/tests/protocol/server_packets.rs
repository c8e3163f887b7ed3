use std::net::Ipv4Addr;

use torus_client::{Item, Mobile, Place};
use torus_protocol::server::*;
use torus_protocol::{Cliloc, Direction, Facet, Graphic, Hue, Layer, Lock, Point, Serial};

use super::*;

const ITEM: Serial = Serial(0x4001_0203);
const BAG: Serial = Serial(0x4000_0009);
const MOBILE: Serial = Serial(0x0405_0607);
const AT: Point = Point::new(0x1545, 0x0481, -7);
const FACING: Direction = Direction::West;

fn view() -> MobileView {
    MobileView { serial: MOBILE, body: Graphic(400), at: AT, direction: FACING, hue: Hue(9), ..MobileView::default() }
}

#[track_caller]
fn every_version_sees(packet: impl ServerPacket, expected: Event) {
    for version in versions() {
        assert_eq!(seen(&packet, version), std::slice::from_ref(&expected), "{version}");
    }
}

#[test]
fn logging_in() {
    let address = Ipv4Addr::new(192, 0, 2, 1);
    let shard = Shard { name: "Café 龍", percent_full: 0, address };
    every_version_sees(ShardList(&[shard]), Event::Shards(vec![("Café ?".into(), address)]));
    let address = "192.0.2.1:2593".parse().unwrap();
    every_version_sees(Relay { address, key: 77 }, Event::Relay { address, key: 77 });

    let city = City { name: "Yew", building: "Abbey", at: AT, facet: Facet(1), description: Cliloc(0) };
    let names = Event::Characters(["Ann", "", "Bo", "", ""].map(String::from).into());
    every_version_sees(CharacterList { names: &["Ann", "", "Bo"], cities: &[city, city], flags: 0 }, names.clone());
    every_version_sees(CharacterListUpdate(&["Ann", "", "Bo"]), names);
    every_version_sees(
        EnterWorld { serial: MOBILE, body: Graphic(400), at: AT, direction: FACING, map_width: 1, map_height: 2 },
        Event::Entered { player: MOBILE, at: AT, direction: FACING },
    );
}

#[test]
fn mobiles() {
    let mobile = Mobile { serial: MOBILE, body: 400, at: AT, direction: FACING, hue: 9, flags: 0 };
    let worn = [(ITEM, 1, 0), (BAG, 21, 33)];
    let equipment =
        worn.map(|(serial, layer, hue)| WornItem { serial, graphic: Graphic(5), layer: Layer(layer), hue: Hue(hue) });
    let items = worn.map(|(serial, layer, hue)| Item {
        serial,
        graphic: 5,
        amount: 1,
        hue,
        place: Place::Worn(MOBILE, Layer(layer)),
    });
    every_version_sees(ShowMobile { mobile: view(), equipment: &equipment }, Event::Shown(mobile, items.into()));
    every_version_sees(Equip { mobile: MOBILE, item: equipment[1] }, Event::Item(items[1]));
    every_version_sees(MoveMobile(view()), Event::Moved(mobile));
    every_version_sees(PlacePlayer(view()), Event::Placed { at: AT, direction: FACING });
    every_version_sees(
        StepRefused { sequence: 3, at: AT, direction: FACING },
        Event::StepRefused { sequence: 3, at: AT, direction: FACING },
    );
    for details in [None, Some(StatusDetails { gold: 70_000, ..StatusDetails::default() })] {
        let status =
            Status { mobile: MOBILE, name: "Ann", hits: Gauge { current: 5, maximum: 9 }, may_rename: false, details };
        every_version_sees(
            status,
            Event::Status { mobile: MOBILE, name: "Ann".into(), hits: 5, gold: details.map(|it| it.gold) },
        );
    }
}

#[test]
fn poison_never_makes_a_mobile_fly() {
    let poisoned = MoveMobile(MobileView { flags: MobileFlags { poisoned: true, ..MobileFlags::default() }, ..view() });
    assert!(matches!(seen(&poisoned, version("6.0.14.2"))[..], [Event::Moved(Mobile { flags: 4, .. })]));
    assert!(matches!(seen(&poisoned, version("7.0.0.0"))[..], [Event::Moved(Mobile { flags: 0, .. })]));
}

#[test]
fn items() {
    for (hue, facing, movable) in [(0, 0, false), (33, 0, false), (0, 2, true), (33, 2, true)] {
        every_version_sees(
            GroundItem {
                serial: ITEM,
                graphic: Graphic(0xEED),
                amount: 60_000,
                at: AT,
                hue: Hue(hue),
                facing,
                movable,
                ..Default::default()
            },
            Event::Item(Item { serial: ITEM, graphic: 0xEED, amount: 60_000, hue, place: Place::Ground(AT) }),
        );
    }
    let contained = ContainedItem {
        serial: ITEM,
        graphic: Graphic(5),
        amount: 2,
        x: 3,
        y: 4,
        grid: 5,
        container: BAG,
        hue: Hue(6),
    };
    let item = Item { serial: ITEM, graphic: 5, amount: 2, hue: 6, place: Place::Inside(BAG) };
    every_version_sees(contained, Event::Item(item));
    every_version_sees(ContainerContents(&[contained; 2]), Event::Contents(vec![item; 2]));
    every_version_sees(OpenContainer { container: BAG, gump: Graphic(60) }, Event::ContainerOpened(BAG));

    let split = seen(&ContainerContents(&vec![contained; 3002]), ClientVersion::NEWEST);
    assert_eq!(split, [Event::Contents(vec![item; 3000]), Event::Item(item), Event::Item(item)]);
}

#[test]
fn a_players_text_stays_text() {
    let typed = ClilocArgument::Text("#1\t<b>&\0".into());
    every_version_sees(
        Tooltip { object: ITEM, revision: 1, lines: &[TooltipLine::Free(typed.clone())] },
        Event::Tooltip { object: ITEM, lines: vec![(1_042_971, " #1 &lt;b&gt;&amp; ".into())] },
    );
    let arguments = &[typed, ClilocArgument::Cliloc(Cliloc(5))];
    let message = seen(&ClilocMessage { voice: Voice::default(), cliloc: Cliloc(9), arguments }, ClientVersion::NEWEST);
    assert!(matches!(&message[..], [Event::Message(message)] if message.text == " #1 <b>& \t#5"), "{message:?}");
}

#[test]
fn long_texts_are_cut_between_characters() {
    let text = format!("a{}", "🐉".repeat(40_000));
    let message =
        seen(&Message { voice: Voice { name: &text, ..Voice::default() }, text: &text }, ClientVersion::NEWEST);
    assert!(matches!(&message[..], [Event::Message(it)] if it.text.chars().count() == 1000 && it.name.len() == 29));

    let pages = seen(&BookPages { book: ITEM, first: 1, pages: &vec![vec![text; 9]; 25] }, ClientVersion::NEWEST);
    let last = (25, vec![format!("a{}", "🐉".repeat(79)); 8]);
    assert_eq!(pages[1..], [Event::BookPages { book: ITEM, pages: vec![last] }]);
}

#[test]
fn interaction() {
    every_version_sees(
        ContextMenu { object: ITEM, entries: &[MenuEntry { index: 2, cliloc: Cliloc(3_006_123), enabled: true }] },
        Event::ContextMenu { object: ITEM, entries: vec![(2, 3_006_123)] },
    );
    every_version_sees(
        TargetCursor { cursor: 7, allows_ground: true, intent: Intent::Harmful },
        Event::TargetCursor(7),
    );
    every_version_sees(Prompt { id: 7 }, Event::Prompt(7));
    every_version_sees(
        BookHeader { book: ITEM, writable: true, pages: 2, title: "Тайна", author: "" },
        Event::BookHeader { book: ITEM, title: "Тайна".into(), author: String::new() },
    );
}

/// The packets that the test client does not take apart.
#[test]
fn the_rest_have_their_layouts() {
    let gauge = Gauge { current: 1, maximum: 2 };
    let skill = Skill { id: 21, value: 500, base: 400, lock: Lock::Locked, cap: 1000 };
    let effect =
        Effect { source: MOBILE, graphic: Graphic(0x3709), from: AT, speed: 10, duration: 30, ..Effect::default() };
    let effect_body = "02 04050607 00000000 3709 15450481F9 0000000000 0A 1E 0000 00 00";
    let animation = Animation { mobile: MOBILE, action: 32, frames: 5, times: 1, backwards: false, delay: 1 };
    let layouts: &[(&dyn ServerPacket, &str)] = &[
        (&Features::MONDAINS_LEGACY, "B9 000080DF"),
        (&LogoutAccepted, "D1 01"),
        (&DeleteRefused::BeingPlayed, "85 02"),
        (&Sound { id: 0x51, at: AT }, "54 01 0051 0000 1545 0481 FFF9"),
        (&Music(9), "6D 0009"),
        (&effect, &format!("70 {effect_body}")),
        (&Effect { hue: Hue(33), ..effect }, &format!("C0 {effect_body} 00000021 00000000")),
        (&animation, "6E 04050607 0020 0005 0001 00 00 01"),
        (&TooltipRevision { object: ITEM, revision: 5 }, "DC 40010203 40000005"),
        (&CloseGump { type_id: 7 }, "BF 000D 0004 00000007 00000000"),
        (&CloseContainer(BAG), "BF 000D 0016 0000000C 40000009"),
        (&DropAccepted, "29"),
        (
            &Paperdoll { mobile: MOBILE, title: "A", war_mode: false, may_undress: true },
            &format!("88 04050607 {:0<120} 02", 41),
        ),
        (&WarMode(true), "72 01 00 32 00"),
        (&MobileName { mobile: MOBILE, name: "A" }, &format!("98 0025 04050607 {:0<60}", 41)),
        (&HealthBar { mobile: MOBILE, poisoned: true }, "17 000C 04050607 0001 0001 01"),
        (&VitalUpdate { mobile: MOBILE, vital: Vital::Mana, gauge }, "A2 04050607 0002 0001"),
        (&StatLocks { mobile: MOBILE, locks: [Lock::Locked, Lock::Up, Lock::Down] }, "BF 000C 0019 02 04050607 00 21"),
        (&skill, "3A 000D DF 0015 01F4 0190 02 03E8"),
        (&SkillList(&[skill]), "3A 000F 02 0016 01F4 0190 02 03E8 0000"),
        (&Light(12), "4F 0C"),
        (&Season::Winter, "BC 03 01"),
    ];
    for (packet, layout) in layouts {
        assert_eq!(seen(*packet, ClientVersion::NEWEST), [Event::Other(hex(layout))], "{layout}");
        assert!(versions().all(|version| seen(*packet, version).len() <= 1), "{layout}");
    }
}

#[test]
fn the_opponent_has_its_layout() {
    every_version_sees(Opponent(MOBILE), Event::Opponent(MOBILE));
    assert_eq!(Event::decode(&hex("AA 04050607"), ClientVersion::NEWEST).ok(), Some(Event::Opponent(MOBILE)));
}
