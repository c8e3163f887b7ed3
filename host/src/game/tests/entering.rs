//! The character list, walking, seeing others and speech.

use std::time::Duration;

use torus_protocol::client::NewCharacter;
use torus_protocol::{Hue, SpeechKind};

use super::*;
use crate::Credentials;

fn create(choices: NewCharacter) -> ClientPacket {
    ClientPacket::CreateCharacter(Box::new(choices))
}

#[test]
fn the_world_is_drawn_only_after_the_login_is_complete() {
    let mut shard = Sandbox::new(r#"[EVENTS e] applies = "players"; ON @Login { sysmessage("hail, " + name); }"#);
    shard.join("Bob");
    let ann = shard.join("Ann");
    let seen = shard.seen(ann);
    let complete = seen.iter().position(|it| *it == Seen::LoginComplete).unwrap();
    assert!(matches!(seen[0], Seen::Entered { at, .. } if at == near(0, 0)));
    assert!(!seen[..complete].iter().any(|it| matches!(it, Seen::Shown(..) | Seen::Status { .. } | Seen::Message(_))));
    assert!(matches!(seen.last(), Some(Seen::Message(message)) if message.text == "hail, Ann"));
    assert!(shard.view(ann).backpack().is_some());
    assert_eq!(shard.view(ann).mobiles.len(), 1);
}

#[test]
fn a_client_with_a_bare_seed_is_asked_its_version_first() {
    let mut shard = Sandbox::new("[FUNCTION version_told] return clientversion;");
    let (ann, version) = (shard.connect("ann", None), ClientVersion::new(6, 0, 1, 10));
    shard.seen(ann);
    shard.send(ann, create(new_character("Ann", version)));
    assert_eq!(shard.seen(ann), [Seen::AskVersion]);
    shard.send(ann, ClientPacket::Version(version));
    assert!(shard.seen(ann).contains(&Seen::LoginComplete));
    assert_eq!(shard.call(ann, "version_told"), "6.0.1.10".into());
}

#[test]
fn a_character_keeps_its_place_and_tags_but_not_its_ctags() {
    let mut shard = Sandbox::new(
        r#"[EVENTS e] applies = "players";
        ON @Login { TAG.n++; CTAG.n++; note("in " + TAG.n + CTAG.n); }
        ON @Logout { note("out " + CTAG.n); }"#,
    );
    let ann = shard.join("Ann");
    shard.walk(ann, Direction::East, 2);
    shard.leave(ann);
    let ann = shard.join("ANN");
    assert_eq!(shard.view(ann).at, near(2, 0));
    assert_eq!(shard.notes(), ["in 11", "out 1", "in 21"]);
}

#[test]
fn dishonest_choices_give_a_modest_character() {
    let mut shard = Sandbox::new("[FUNCTION sheet] return join({name, str, dex, int, hits, magery, count}, \" \");");
    let honest = new_character("  A<b>n  n\n", ClientVersion::NEWEST);
    let cheat = NewCharacter {
        name: "{}".into(),
        dexterity: 60,
        skills: vec![(25, 50), (26, 50), (27, 50), (200, 1)],
        hair: torus_protocol::Graphic(0xEED),
        slot: 99,
        city: 99,
        ..honest.clone()
    };
    for (choices, sheet) in [(honest, "Abn n 50 20 20 50 0 2"), (cheat, "Traveller 20 20 20 20 0 1")] {
        let who = shard.connect(sheet, Some(ClientVersion::NEWEST));
        shard.send(who, create(choices));
        assert_eq!(shard.call(who, "sheet"), sheet.into());
    }
}

#[test]
fn an_account_has_five_slots_and_can_free_one() {
    let mut shard = Sandbox::new("");
    for name in ["A", "B", "C", "D", "E"] {
        let who = shard.connect("ann", Some(ClientVersion::NEWEST));
        shard.send(who, create(new_character(name, ClientVersion::NEWEST)));
    }
    let ann = shard.connect("ann", Some(ClientVersion::NEWEST));
    shard.seen(ann);
    shard.send(ann, create(new_character("F", ClientVersion::NEWEST)));
    shard.send(ann, ClientPacket::PlayCharacter { slot: u32::MAX });
    assert_eq!(shard.seen(ann), [Seen::Refused(2), Seen::Refused(1)]);
    shard.send(ann, ClientPacket::DeleteCharacter { slot: 1 });
    assert_eq!(shard.seen(ann), [Seen::Characters(["A", "", "C", "D", "E"].map(String::from).into())]);
    assert_eq!((shard.game.world().char_count(), shard.game.world().item_count()), (4, 8));
}

#[test]
fn packets_out_of_their_stage_do_nothing_or_close_the_client() {
    let mut shard = Sandbox::new("");
    let early = shard.connect("early", Some(ClientVersion::NEWEST));
    shard.seen(early);
    shard.say(early, "hello");
    shard.send(early, ClientPacket::Ping(7));
    assert_eq!(shard.seen(early), [Seen::Pong(7)]);
    let ann = shard.join("Ann");
    shard.send(ann, ClientPacket::DeleteCharacter { slot: 0 });
    assert!(shard.is_closed(ann));
    assert_eq!(shard.game.world().char_count(), 1);
}

#[test]
fn a_second_login_or_a_ban_closes_the_client() {
    let mut shard = Sandbox::new("");
    let (first, second) = (shard.join("Ann"), shard.join("Ann"));
    assert!(shard.is_closed(first) && !shard.is_closed(second));
    shard.game.put_account(Credentials { name: "ann".into(), banned: true, ..Credentials::default() });
    let third = shard.connect("Ann", None);
    assert!(shard.is_closed(second) && shard.is_closed(third));
}

#[test]
fn players_see_each_other_come_move_and_go() {
    let mut shard = Sandbox::new("");
    let (ann, bob) = (shard.join("Ann"), shard.join("Bob"));
    let places = |shard: &Sandbox| [ann, bob].map(|who| shard.view(who).mobiles.values().next().map(|it| it.at));
    shard.walk(bob, Direction::East, 18);
    assert_eq!(places(&shard), [Some(near(18, 0)), Some(near(0, 0))]);
    shard.walk(bob, Direction::East, 1);
    assert_eq!(places(&shard), [None, None]);
    shard.walk(ann, Direction::East, 1);
    assert_eq!(places(&shard), [Some(near(19, 0)), Some(near(1, 0))]);
    shard.leave(bob);
    assert!(shard.view(ann).mobiles.is_empty());
}

#[test]
fn the_hidden_are_neither_shown_nor_described_except_to_staff() {
    let mut shard =
        Sandbox::new("[FUNCTION hide] flags |= statf_hidden;\n[FUNCTION promote] account.plevel = plevel_gm;");
    let (ann, bob) = (shard.join("Ann"), shard.join("Bob"));
    shard.call(bob, "hide");
    assert!(shard.view(ann).mobiles.is_empty());
    shard.seen(ann);
    let hider = shard.serial(bob);
    use ClientPacket::*;
    for request in [Click(hider), Status(hider), Name(hider), Use(hider), Paperdoll(hider), Tooltips(vec![hider])] {
        shard.send(ann, request);
    }
    shard.walk(bob, Direction::South, 1);
    assert_eq!(shard.seen(ann), []);
    shard.call(ann, "promote");
    assert_eq!(shard.view(ann).mobiles[&hider].at, near(0, 1));
}

#[test]
fn steps_that_come_too_fast_wait_their_turn() {
    let mut shard = Sandbox::new("");
    let ann = shard.join("Ann");
    (0..300).for_each(|_| shard.step(ann, Direction::North));
    assert_eq!(shard.view(ann).at, near(0, -3));
    shard.wait(Duration::from_millis(3800));
    assert_eq!(shard.view(ann).at, near(0, -13));
    shard.wait(SECOND * 120);
    assert_eq!(shard.view(ann).at, near(0, -300));
    (0..1100).for_each(|_| shard.step(ann, Direction::North));
    assert!(shard.is_closed(ann));
}

#[test]
fn after_a_teleport_steps_in_flight_are_refused() {
    let mut shard = Sandbox::new("[FUNCTION jump] p = {100, 100, 0, 1};");
    let ann = shard.join("Ann");
    shard.walk(ann, Direction::North, 1);
    shard.call(ann, "jump");
    assert_eq!((shard.view(ann).facet, shard.view(ann).at.x), (1, 100));
    assert!(shard.view(ann).backpack().is_some());
    shard.send(ann, ClientPacket::Walk { direction: Direction::North, running: false, sequence: 1 });
    assert!(matches!(shard.seen(ann).last(), Some(Seen::StepRefused { at, .. }) if at.y == 100));
    shard.walk(ann, Direction::North, 1);
    assert_eq!(shard.view(ann).at.y, 99);
}

#[test]
fn speech_carries_as_far_as_its_kind() {
    let mut shard = Sandbox::new("");
    let (ann, bob) = (shard.join("Ann"), shard.join("Bob"));
    let mut heard_after = |steps| {
        shard.walk(bob, Direction::East, steps);
        use SpeechKind::*;
        for kind in [Whisper, Say, Yell, Guild, System, Label] {
            shard.send(
                ann,
                ClientPacket::Speech(Speech { kind, text: format!("{kind:?}"), hue: Hue(0), ..Speech::default() }),
            );
        }
        shard.heard(bob)
    };
    assert_eq!(heard_after(1), ["Whisper", "Say", "Yell"]);
    assert_eq!(heard_after(14), ["Say", "Yell"]);
    assert_eq!(heard_after(1), ["Yell"]);
    assert_eq!(heard_after(3), [""; 0]);
}

#[test]
fn scripts_can_change_swallow_and_answer_speech() {
    let mut shard = Sandbox::new(
        r#"[EVENTS e] applies = "players";
        ON @Speech { if (ARGS == "secret") { return 1; } ARGS = ARGS + "!"; }
        [CHARDEF c_parrot] ON @Hear { say(SRC.name + " said " + ARGS); }
        [FUNCTION setup] SERV.newnpc(c_parrot).p = p;"#,
    );
    let (ann, bob) = (shard.join("Ann"), shard.join("Bob"));
    shard.call(ann, "setup");
    for line in ["secret", "ü\n\u{1F600}", &"x".repeat(129), " "] {
        shard.say(ann, line);
    }
    assert_eq!(shard.heard(bob), ["ü \u{1F600}!", "Ann said ü \u{1F600}!"]);
}

#[test]
fn a_flood_of_speech_is_slowed() {
    let mut shard = Sandbox::new("");
    let (ann, bob) = (shard.join("Ann"), shard.join("Bob"));
    (0..100).for_each(|_| shard.say(ann, "spam"));
    assert_eq!(shard.heard(bob).len(), 41);
    shard.wait(SECOND);
    assert_eq!(shard.heard(bob).len(), 20);
}
