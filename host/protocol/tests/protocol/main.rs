//! The protocol against fixed vectors, and against the test client's own reading and writing.

mod client_packets;
mod commerce;
mod fighting;
mod gumps;
mod server_packets;
mod stream;

use proptest::test_runner::{Config, RngSeed};
use torus_client::{Codec, Dialect, Event, encode};
use torus_protocol::client::Credentials;
use torus_protocol::stream::{Receiver, StreamError, packet_length};
use torus_protocol::{Batch, ClientPacket, ClientVersion, ServerPacket};

/// A version on each side of every change of layout.
fn versions() -> impl Iterator<Item = ClientVersion> + Clone {
    let versions = "5.0.0a 5.0.2b 5.0.9.1 6.0.0.0 6.0.1.6 6.0.1.7 6.0.4.0 6.0.5.0 6.0.14.1 6.0.14.2 7.0.0.0 7.0.8.2 \
        7.0.9.0 7.0.12.0 7.0.13.0 7.0.16.0 7.0.29.0 7.0.30.0 7.0.33.0 7.0.33.1 7.0.64.0 7.0.104.0 7.0.114.0";
    versions.split(' ').map(version)
}

fn version(text: &str) -> ClientVersion {
    ClientVersion::parse(text).unwrap()
}

fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(1997), failure_persistence: None, ..Config::default() }
}

fn hex(text: &str) -> Vec<u8> {
    let digits = text.replace(' ', "");
    (0..digits.len()).step_by(2).map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap()).collect()
}

fn credentials() -> Credentials {
    Credentials { account: "Zoë".into(), password: "pass word".into() }
}

fn drain(receiver: &mut Receiver) -> Result<Vec<ClientPacket>, StreamError> {
    std::iter::from_fn(|| receiver.next_packet().transpose()).collect()
}

/// What a server makes of `bytes` from a client that has logged in.
fn received(bytes: &[u8], version: ClientVersion) -> Result<Vec<ClientPacket>, StreamError> {
    let mut receiver = Receiver::default();
    receiver.feed(&Codec::game(Dialect::default(), 7).1);
    receiver.feed(&encode(&ClientPacket::GameLogin { key: 7, credentials: credentials() }, version));
    drain(&mut receiver)?;
    receiver.set_version(version);
    receiver.feed(bytes);
    drain(&mut receiver)
}

/// What a client makes of `packet`, each part of which must be framed as long as it is.
fn seen(packet: &dyn ServerPacket, version: ClientVersion) -> Vec<Event> {
    let mut batch = Batch::new(version);
    batch.push(packet);
    let read = |bytes: &[u8]| {
        assert_eq!(packet_length(bytes, version), Ok(Some(bytes.len())), "0x{:02X} for {version}", bytes[0]);
        Event::decode(bytes, version).unwrap()
    };
    batch.packets().map(read).collect()
}
