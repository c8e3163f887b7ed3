//! Players in the world, and triggers that answer them.

use torus_client::{Dialect, Event, Place};
use torus_protocol::client::DropPlace;
use torus_protocol::{ClientPacket, ClientVersion, Direction, Point};

use crate::harness::{ECHO, Shard, assert_contains, assert_served};

const GREEN_ACRES: Point = Point::new(5445, 1153, 0);

#[test]
fn players_see_each_other_come_move_speak_and_go() {
    let shard = Shard::start(ECHO);
    let (mut ann, mut bob) = (shard.player("Ann"), shard.player("Bob"));
    let (anns, bobs) = (ann.view.player, bob.view.player);
    assert_eq!(bob.view.mobiles[&anns].at, GREEN_ACRES);
    ann.wait_until(|view| view.mobiles.contains_key(&bobs)).unwrap();

    for direction in [Direction::East, Direction::East, Direction::SouthEast] {
        assert!(bob.step(direction).unwrap());
    }
    assert_eq!(bob.view.at, Point::new(5448, 1154, 0));
    ann.wait_until(|view| view.mobiles[&bobs].at == bob.view.at).unwrap();

    bob.say("Привет 🐉").unwrap();
    let heard = ann.hear("Привет 🐉").unwrap();
    assert_eq!((heard.speaker, &*heard.name), (bobs, "Bob"));
    bob.hear("you said Привет 🐉").unwrap();

    drop(bob);
    ann.wait_until(|view| view.mobiles.is_empty()).unwrap();
}

#[test]
fn triggers_fire_at_login_speech_and_logout() {
    let mut shard = Shard::start(
        r#"[EVENTS e_greeter]
applies = "players";
ON @Login { TAG.visits = TAG0.visits + 1; sysmessage("visit " + TAG.visits + " of " + name); }
ON @Speech { if (ARGS == "where") { say("at " + p.x + "," + p.y); return 1; } }
ON @Logout { SERV.log(name + " has left"); }
"#,
    );
    let mut ann = shard.player("Ann");
    ann.hear("visit 1 of Ann").unwrap();
    ann.say("where").unwrap();
    assert_eq!(ann.hear("at 5445,1153").unwrap().speaker, ann.view.player);
    drop(ann);
    shard.wait_for_log("Ann has left");
    shard.player("Ann").hear("visit 2 of Ann").unwrap();
}

#[test]
fn failing_and_runaway_triggers_are_logged_and_the_shard_goes_on() {
    let script = r#"[EVENTS e_faulty]
applies = "players";
ON @Speech {
    if (ARGS == "divide") { say("" + 1 / TAG0.nothing); }
    if (ARGS == "loop") { while (true) { } }
    if (ARGS == "recurse") { deeper(1); }
    sysmessage("you said " + ARGS);
}

[FUNCTION deeper(n)]
return deeper(n + 1) + 1;
"#;
    for jit in ["off", "always"] {
        let mut shard = Shard::start_with(&format!("jit = '{jit}'"), script);
        let mut ann = shard.player("Ann");
        for (words, place) in [("divide", "main.tscp:4"), ("loop", "main.tscp:5"), ("recurse", "main.tscp:11")] {
            ann.say(words).unwrap();
            shard.wait_for_log(place);
            assert_served(&mut ann);
        }
    }
}

#[test]
fn a_players_text_stays_text_in_the_log() {
    let script = r#"[EVENTS e_logger]
applies = "players";
ON @Speech { SERV.log("heard " + ARGS + "\u{1b}[2J\nforged"); SERV.log("done"); }
"#;
    let mut shard = Shard::start(script);
    let mut ann = shard.player("Ann");
    ann.say("100% {x} \u{202E}").unwrap();
    assert_contains(&shard.wait_for_log("heard"), r"heard 100% {x} \u{202e}\u{1b}[2J");
    shard.wait_for_log("done");
    assert!(!shard.log.iter().any(|line| line.starts_with("forged") || line.contains('\x1b')));
}

#[test]
fn clients_of_every_age_play_together_encrypted_or_not_in_any_pieces() {
    let script = r#"[ITEMDEF i_token]
id = 0f0e;

[EVENTS e_giver]
applies = "players";
ON @Login { SERV.newitem(i_token).p = p; }
"#;
    let shard = Shard::start(&format!("{ECHO}\n{script}"));
    let versions =
        ["5.0.2b", "5.0.9.1", "6.0.1.7", "6.0.5.0", "6.0.14.2", "7.0.0.0", "7.0.9.1", "7.0.16.0", "7.0.114.0"];
    let dialects = versions.into_iter().flat_map(|version| {
        let version = ClientVersion::parse(version).unwrap();
        [Dialect { version, encrypted: false, piece: 7 }, Dialect { version, encrypted: true, piece: 1 }]
    });
    let mut players: Vec<_> =
        dialects.zip('a'..).map(|(it, letter)| shard.player_with(it, &format!("Ann{letter}"))).collect();

    let others = players.len() - 1;
    for player in &mut players {
        player.wait_until(|view| view.mobiles.len() == others).unwrap();
        assert!(player.step(Direction::North).unwrap());
        assert_served(player);

        // Dropping is the one request whose length depends on the version.
        let backpack = player.view.backpack().unwrap();
        let item = player.view.items.values().find(|item| item.place == Place::Ground(GREEN_ACRES)).unwrap().serial;
        player.send(ClientPacket::Lift { item, amount: 1 }).unwrap();
        player.send(ClientPacket::Drop { item, place: DropPlace::Onto(backpack) }).unwrap();
        player.send(ClientPacket::Use(backpack)).unwrap();
        player.expect(|event| (*event == Event::ContainerOpened(backpack)).then_some(())).unwrap();
        player.wait_until(|view| view.contents(backpack).any(|inside| inside.serial == item)).unwrap();
    }
}
