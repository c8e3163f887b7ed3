//! Clients that misbehave, and are the only ones to suffer from it.

use std::io::{Read, Write};
use std::net::TcpStream;

use torus_client::{Event, encode};
use torus_protocol::{ClientPacket, ClientVersion};

use crate::harness::{ECHO, PASSWORD, Shard, assert_served};

#[track_caller]
fn assert_closed(mut socket: TcpStream) {
    socket.set_read_timeout(Some(std::time::Duration::from_secs(30))).unwrap();
    assert_eq!(socket.read(&mut [0]).unwrap(), 0);
}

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
