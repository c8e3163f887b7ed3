//! Any bytes from a client are packets or an error, and the same ones however they are cut up.

#![no_main]

use libfuzzer_sys::fuzz_target;
use torus_client::{Codec, Dialect, encode};
use torus_protocol::client::Credentials;
use torus_protocol::stream::Receiver;
use torus_protocol::{ClientPacket, ClientVersion};

const KEY: u32 = 0x1234_5678;

/// One of each set of layouts that clients send.
const VERSIONS: [ClientVersion; 4] =
    [ClientVersion::OLDEST, ClientVersion::new(6, 0, 1, 7), ClientVersion::new(7, 0, 16, 0), ClientVersion::NEWEST];

fuzz_target!(|bytes: &[u8]| {
    let &[mode, piece, ref bytes @ ..] = bytes else { return };
    let dialect = Dialect { version: VERSIONS[usize::from(mode & 3)], encrypted: mode & 4 != 0, ..Dialect::default() };
    let credentials = Credentials { account: "ann".into(), password: "secret".into() };
    // The bytes are all of a connection, or what follows one of its two logins.
    let stream = match mode >> 3 & 3 {
        0 => bytes.to_vec(),
        1 => after(Codec::login(dialect, KEY), &ClientPacket::AccountLogin(credentials), dialect, bytes),
        _ => after(Codec::game(dialect, KEY), &ClientPacket::GameLogin { key: KEY, credentials }, dialect, bytes),
    };
    assert_eq!(read(&stream, usize::from(piece) + 1, dialect), read(&stream, usize::MAX, dialect));
});

fn after((mut codec, opening): (Codec, Vec<u8>), login: &ClientPacket, dialect: Dialect, bytes: &[u8]) -> Vec<u8> {
    let mut packets = [&encode(login, dialect.version), bytes].concat();
    codec.encrypt(&mut packets);
    [opening, packets].concat()
}

/// The packets, and the error that ended them.
fn read(stream: &[u8], piece: usize, dialect: Dialect) -> (Vec<ClientPacket>, Option<String>) {
    let (mut receiver, mut packets) = (Receiver::default(), Vec::new());
    for piece in stream.chunks(piece) {
        receiver.feed(piece);
        loop {
            match receiver.next_packet() {
                Ok(Some(packet)) => {
                    if matches!(packet, ClientPacket::GameLogin { .. }) {
                        receiver.set_version(dialect.version);
                    }
                    packets.push(packet);
                }
                Ok(None) => break,
                Err(error) => return (packets, Some(error.to_string())),
            }
        }
    }
    (packets, None)
}
