//! Clients that misbehave, and are the only ones to suffer from it.

use std::io::Write;
use std::net::TcpStream;

use torus_client::{Client, Connection, Dialect, Event, encode};
use torus_protocol::client::{Credentials, DropPlace, TradeAction};
use torus_protocol::{ClientPacket, ClientVersion, Direction, Serial};

use crate::harness::{ECHO, PASSWORD, Shard, assert_closed, assert_served, eventually};

#[test]
fn what_is_no_client_is_closed() {
    let mut shard = Shard::start(ECHO);
    let mut socket = TcpStream::connect(shard.address()).unwrap();
    socket.write_all("GET / HTTP/1.1\r\n".repeat(8).as_bytes()).unwrap();
    assert_closed(socket);
    shard.wait_for_log("it did not start with a login");
}

#[test]
fn a_lie_about_a_length_closes_only_that_connection() {
    let mut shard = Shard::start(ECHO);
    let mut ann = shard.player("Ann");
    for (bytes, logged) in [
        (&[0xAD, 0, 0][..], "packet 0xAD claims a length of 0"),
        (&[0xB1, 0, 4, 0], "packet 0xB1 ends before its fields do"),
        (&[0xFF], "packet 0xFF is unknown"),
    ] {
        let mut bob = shard.player("Bob");
        bob.connection.send_bytes(bytes.to_vec()).unwrap();
        bob.wait_for_close().unwrap();
        shard.wait_for_log(logged);
        ann.sync().unwrap();
        ann.wait_until(|view| view.mobiles.is_empty()).unwrap();
    }
    assert_served(&mut ann);
}

#[test]
fn a_login_that_never_ends_is_closed() {
    let mut shard = Shard::start_with("login_timeout_seconds = 1", ECHO);
    let mut socket = TcpStream::connect(shard.address()).unwrap();
    socket.write_all(&[0xEF, 1, 2]).unwrap();
    assert_closed(socket);
    shard.wait_for_log("it timed out");
}

#[test]
fn a_silent_client_is_closed() {
    let mut shard = Shard::start_with("idle_timeout_seconds = 2", ECHO);
    shard.log_in("ann", PASSWORD).unwrap().wait_for_close().unwrap();
    shard.wait_for_log("it timed out");
}

#[test]
fn connections_beyond_the_limit_are_closed() {
    let mut shard = Shard::start_with("max_connections = 3", ECHO);
    let _admitted = [(); 3].map(|()| TcpStream::connect(shard.address()).unwrap());
    assert_closed(TcpStream::connect(shard.address()).unwrap());
    shard.wait_for_log("max_connections is 3");
}

#[test]
fn a_burst_of_packets_is_answered_in_order() {
    let shard = Shard::start(ECHO);
    let mut ann = shard.player("Ann");
    let numbers = || (0..=255).cycle().take(2000);
    let burst = numbers().flat_map(|number| encode(&ClientPacket::Ping(number), ClientVersion::NEWEST));
    ann.connection.send_bytes(burst.collect()).unwrap();
    for number in numbers() {
        let answered = ann.expect(|event| if let Event::Pong(number) = event { Some(*number) } else { None });
        assert_eq!(answered.unwrap(), number);
    }
}

#[test]
fn a_client_that_never_reads_is_dropped() {
    let flood = r#"[EVENTS e_flood]
applies = "players";
ON @Login { if (name == "Deaf") { VAR.deaf = SELF; } }
ON @Speech {
    if (ARGS == "flood") { for (local i = 0; i < 100; i++) { VAR.deaf.sysmessage("qz" * 1000); } }
    return 1;
}
"#;
    let mut shard = Shard::start_with("send_queue_kib = 64\ntrigger_limit_ms = 60000", flood);
    let (_deaf, mut ann) = (shard.player("Deaf"), shard.player("Ann"));
    assert_eq!(ann.view.mobiles.len(), 1);
    // The system's own buffers take some megabytes first.
    for _ in 0..200 {
        ann.say("flood").unwrap();
        ann.sync().unwrap();
        if ann.view.mobiles.is_empty() {
            break;
        }
    }
    shard.wait_for_log("send_queue_kib");
    ann.wait_until(|view| view.mobiles.is_empty()).unwrap();
}

#[test]
fn a_client_that_pings_and_never_chooses_a_shard_is_closed() {
    let mut shard = Shard::start(ECHO);
    let mut connection = Connection::for_login(shard.address(), Dialect::default()).unwrap();
    connection
        .send(&ClientPacket::AccountLogin(Credentials { account: "ann".into(), password: PASSWORD.into() }))
        .unwrap();
    connection.send_bytes(encode(&ClientPacket::Ping(1), ClientVersion::NEWEST).repeat(1000)).unwrap();
    shard.wait_for_log("without choosing a shard");
}

#[test]
fn a_client_that_walks_too_fast_gets_no_further_and_is_dropped() {
    let mut shard = Shard::start(ECHO);
    let (mut ann, mut bob) = (shard.player("Ann"), shard.player("Bob"));
    let (start, sequences) = (bob.view.at, [0].into_iter().chain((1..=255).cycle()));
    let steps =
        sequences.take(2000).map(|sequence| ClientPacket::Walk { direction: Direction::East, running: true, sequence });
    bob.connection.send_bytes(steps.flat_map(|step| encode(&step, ClientVersion::NEWEST)).collect()).unwrap();
    shard.wait_for_log("far faster than a player can");
    assert_served(&mut ann);
    // Even a minute at the game's pace is a third of what it asked for.
    assert!(shard.player("Bob").view.at.x - start.x < 400);
}

#[test]
fn packets_for_the_world_mean_nothing_at_the_character_list() {
    let shard = Shard::start(ECHO);
    let mut ann = shard.player("Ann");
    let pack = ann.view.backpack().unwrap();
    let mut bob = shard.log_in("bob", PASSWORD).unwrap();
    for packet in [
        ClientPacket::Walk { direction: Direction::East, running: false, sequence: 0 },
        ClientPacket::Lift { item: pack, amount: 1 },
        ClientPacket::Drop { item: pack, place: DropPlace::Onto(Serial::NONE) },
        ClientPacket::Use(pack),
        ClientPacket::WarMode(true),
    ] {
        bob.send(packet).unwrap();
    }
    bob.sync().unwrap();
    assert_served(&mut ann);
    assert!(ann.view.mobiles.is_empty() && ann.view.backpack() == Some(pack));
    bob.play("Bob").unwrap();
    assert_served(&mut bob);
}

#[test]
fn an_item_goes_back_when_its_holder_hangs_up_or_falls_silent() {
    let gem = "[ITEMDEF i_gem] id = 0f26;\n[FUNCTION f_onserver_start] SERV.newitem(i_gem).p = {5445, 1153, 0, 0};";
    let shard = Shard::start_with("idle_timeout_seconds = 3", gem);
    for hangs_up in [true, false] {
        let mut bob = shard.player("Bob");
        let gem = *bob.view.items.values().find(|item| item.graphic == 0xF26).unwrap();
        bob.send(ClientPacket::Lift { item: gem.serial, amount: 1 }).unwrap();
        bob.wait_until(|view| !view.items.contains_key(&gem.serial)).unwrap();
        let _silent = (!hangs_up).then_some(bob);
        let mut ann = shard.player("Ann");
        eventually(|| {
            ann.sync().unwrap();
            ann.view.items.get(&gem.serial) == Some(&gem) && ann.view.mobiles.is_empty()
        });
    }
}

#[test]
fn a_trade_is_called_off_when_one_side_hangs_up_or_the_shard_is_killed() {
    const GEM: u16 = 0xF26;
    let script = r#"[ITEMDEF i_gem] id = 0f26;
[EVENTS e_trader]
applies = "players";
ON @Create { SERV.newitem(i_gem, 1, SELF); }
ON @ReceiveItem { return SRC.opentrade(SELF, ARGO); }
"#;
    let gems = |player: &mut Client| {
        let pack = player.view.backpack().unwrap();
        player.send(ClientPacket::Use(pack)).unwrap();
        player.sync().unwrap();
        Vec::from_iter(player.view.contents(pack).filter(|item| item.graphic == GEM).map(|item| item.serial))
    };
    let offer = |player: &mut Client, item, onto| {
        player.send(ClientPacket::Lift { item, amount: 1 }).unwrap();
        player.send(ClientPacket::Drop { item, place: DropPlace::Onto(onto) }).unwrap();
        player.sync().unwrap();
    };
    for is_killed in [false, true] {
        let mut shard = Shard::start(script);
        let [mut ann, mut bob] = ["Ann", "Bob"].map(|name| shard.player(name));
        let owned = [gems(&mut ann), gems(&mut bob)];
        offer(&mut ann, owned[0][0], bob.view.player);
        let window =
            bob.expect(|event| if let Event::TradeOpened { own, .. } = event { Some(*own) } else { None }).unwrap();
        offer(&mut bob, owned[1][0], window);
        bob.send(ClientPacket::Trade { window, action: TradeAction::Accept(true) }).unwrap();
        ann.expect(|event| (*event == Event::TradeTicks { mine: false, theirs: true }).then_some(())).unwrap();
        assert_eq!([gems(&mut ann), gems(&mut bob)], [[], []]);

        if is_killed {
            eventually(|| shard.metric("torus_unsaved_changes") == 0.0);
            shard.kill();
            shard.run(&[]);
            ann = shard.player("Ann");
        } else {
            drop(bob);
            ann.expect(|event| (*event == Event::TradeClosed).then_some(())).unwrap();
        }
        assert_eq!([gems(&mut ann), gems(&mut shard.player("Bob"))], owned);
    }
}
