//! The limits on what one address may do.

use std::io::Write;
use std::net::TcpStream;
use std::thread;

use torus_client::{Event, encode};
use torus_protocol::{ClientPacket, ClientVersion};

use crate::harness::{ECHO, PASSWORD, Shard, assert_closed, assert_served, eventually, refusal};

const WRONG_PASSWORD: u8 = 3;
const TROUBLE: u8 = 255;

/// A shard to which loopback is a stranger.
fn wary(config: &str) -> Shard {
    Shard::start_with(&format!("trusted_addresses = []\n{config}"), ECHO)
}

#[test]
fn loopback_is_trusted_unless_the_settings_say_otherwise() {
    let limits = "connections_per_address = 1\nnew_accounts_per_address = 1\nwrong_passwords_per_address = 1";
    let shard = Shard::start_with(limits, ECHO);
    let _players = ["Ann", "Bob", "Cid"].map(|name| shard.player(name));
    assert_eq!([(); 3].map(|()| refusal(shard.log_in("Ann", "guess"))), [WRONG_PASSWORD; 3]);
}

#[test]
fn too_many_connections_are_closed_until_some_have_ended() {
    let mut shard = wary("connections_per_address = 4");
    let mut ann = shard.player("Ann");
    eventually(|| shard.metric("torus_connections") == 1.0);
    let idle = [(); 3].map(|()| TcpStream::connect(shard.address()).unwrap());
    assert_closed(TcpStream::connect(shard.address()).unwrap());
    shard.wait_for_log("refusing 127.0.0.1: connections_per_address is 4");
    assert_eq!(shard.metric("torus_connections_refused_total"), 1.0);
    assert_served(&mut ann);

    drop(idle);
    eventually(|| shard.metric("torus_connections") == 1.0);
    assert_served(&mut shard.player("Bob"));
}

#[test]
fn too_many_new_accounts_are_refused_and_old_ones_still_log_in() {
    let mut shard = wary("new_accounts_per_address = 2");
    let _players = ["Ann", "Bob"].map(|name| shard.player(name));
    assert_eq!(refusal(shard.log_in("Cid", PASSWORD)), TROUBLE);
    shard.wait_for_log("new_accounts_per_address");
    assert_eq!(shard.metric("torus_accounts"), 2.0);
    assert_served(&mut shard.player("Ann"));
}

#[test]
fn guesses_are_counted_exactly_however_many_come_at_once() {
    let mut shard = wary("wrong_passwords_per_address = 3");
    let mut ann = shard.player("Ann");
    let address = shard.address();
    let guess = move || refusal(torus_client::Client::log_in(address, Default::default(), "Ann", "guess"));
    let mut answers = [(); 8].map(|()| thread::spawn(guess)).map(|guesser| guesser.join().unwrap());
    answers.sort_unstable();
    assert_eq!(answers.partition_point(|answer| *answer == WRONG_PASSWORD), 3, "{answers:?}");

    // Letting the right password in would tell a guesser that it is right.
    assert_eq!(refusal(shard.log_in("Ann", PASSWORD)), TROUBLE);
    shard.wait_for_log("wrong_passwords_per_address");
    assert_served(&mut ann);
}

#[test]
fn guessing_names_counts_as_guessing_passwords() {
    let shard = wary("wrong_passwords_per_address = 2\ncreate_accounts = false");
    assert_eq!(["Ann", "Bob", "Cid"].map(|name| refusal(shard.log_in(name, PASSWORD))), [0, 0, TROUBLE]);
}

#[test]
fn a_flood_is_read_at_the_set_pace_and_others_are_served_meanwhile() {
    const PINGS: usize = 20_000;
    let shard = wary("packets_per_second = 10");
    let (mut ann, mut bob) = (shard.player("Ann"), shard.player("Bob"));
    bob.connection.send_bytes(encode(&ClientPacket::Ping(0), ClientVersion::NEWEST).repeat(PINGS)).unwrap();
    for _ in 0..105 {
        bob.expect(|event| (*event == Event::Pong(0)).then_some(())).unwrap();
    }
    assert_served(&mut ann);
    assert!(shard.metric("torus_delayed_packets_total") > 0.0);
    assert!(shard.metric("torus_received_packets_total") < PINGS as f64 / 2.0);
}

#[test]
fn junk_connections_cannot_fill_the_log() {
    let mut shard = Shard::start(ECHO);
    let mut sent = 0;
    while !shard.log.iter().any(|line| line.contains("more that were not logged")) {
        assert!(sent < 5000, "every connection is logged");
        for _ in 0..250 {
            let mut socket = TcpStream::connect(shard.address()).unwrap();
            socket.write_all(&[b'x'; 100]).unwrap();
            assert_closed(socket);
        }
        sent += 250;
        shard.console("broadcast mark");
        shard.wait_for_log("broadcast mark");
    }
    assert!(shard.log.len() < sent);
}
