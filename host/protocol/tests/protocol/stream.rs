use proptest::prelude::*;
use torus_protocol::server::Pong;
use torus_protocol::stream::cipher::{GameCipher, LoginCipher, ServerCipher};
use torus_protocol::stream::huffman::{self, Decompressor};

use super::*;

#[test]
fn compression_matches_known_vectors() {
    for (plain, compressed) in [("55", "44 68"), ("73 00", "76 34"), ("BD 00 03", "78 83 4D")] {
        let mut out = Vec::new();
        huffman::compress(&hex(plain), &mut out);
        assert_eq!(out, hex(compressed));
    }
}

/// The vectors were computed apart from this crate, with Niels Ferguson's Twofish.
#[test]
fn ciphers_match_known_vectors() {
    for (client, tail) in
        [("5.0.9", "3ee00ff803fe00ff"), ("7.0.15", "bea02fe80b7ac29e"), ("7.0.114", "b5a52de98b3a624e")]
    {
        let mut pad = [0; 65];
        LoginCipher::new(0x0A01_A8C0, version(client)).apply(&mut pad);
        assert_eq!((&pad[..4], &pad[57..]), (&*hex("6a4ada92"), &*hex(tail)), "{client}");
    }
    let mut pad = [0; 260];
    GameCipher::new(0x1234_5678).apply(&mut pad);
    assert_eq!((&pad[..4], &pad[252..]), (&*hex("68c6941d"), &*hex("4741357a922658e6")));
    let mut pad = [0; 18];
    ServerCipher::new(0x1234_5678).apply(&mut pad);
    assert_eq!(pad[..], hex("887bcda3eeefe54f7c2d08d62a787410 887b"));
}

fn any_dialect() -> impl Strategy<Value = Dialect> {
    (prop::sample::select(Vec::from_iter(versions())), any::<bool>(), 1..100usize)
        .prop_map(|(version, encrypted, piece)| Dialect { version, encrypted, piece })
}

/// An old encrypted client does not say which key it uses, so its text has to look like text.
fn any_credentials() -> impl Strategy<Value = Credentials> {
    ("[a-zA-Z0-9 _é]{1,20}", "[ -~é]{1,30}").prop_map(|(account, password)| Credentials { account, password })
}

/// Passes `packets` from a client's codec to `receiver`, in the dialect's pieces.
fn pass(
    dialect: Dialect,
    codec: &mut Codec,
    opening: &[u8],
    packets: &[ClientPacket],
    receiver: &mut Receiver,
) -> Vec<ClientPacket> {
    let mut bytes: Vec<_> = packets.iter().flat_map(|packet| encode(packet, dialect.version)).collect();
    codec.encrypt(&mut bytes);
    let take = |piece| {
        receiver.feed(piece);
        drain(receiver).unwrap()
    };
    [opening, &bytes].concat().chunks(dialect.piece).flat_map(take).collect()
}

proptest! {
    #![proptest_config(Config { cases: 300, ..seeded() })]

    #[test]
    fn compression_is_undone_in_any_pieces(packets: Vec<Vec<u8>>, piece in 1..40usize) {
        let (mut compressed, mut plain, mut decompressor) = (Vec::new(), Vec::new(), Decompressor::default());
        packets.iter().take(4).for_each(|packet| huffman::compress(packet, &mut compressed));
        compressed.chunks(piece).for_each(|piece| decompressor.decompress(piece, &mut plain));
        prop_assert!(plain.iter().eq(packets.iter().take(4).flatten()));
    }

    #[test]
    fn any_login_connection_is_recognised(
        dialect in any_dialect(),
        // An old client's seed may look like the start of a new one's.
        seed in prop_oneof![any::<u32>(), 0xEF00_0000..=0xEFFF_FFFFu32],
        credentials in any_credentials(),
    ) {
        let packets = [ClientPacket::AccountLogin(credentials), ClientPacket::SelectShard { index: 1 }];
        let ((mut codec, opening), mut receiver) = (Codec::login(dialect, seed), Receiver::default());
        prop_assert_eq!(pass(dialect, &mut codec, &opening, &packets, &mut receiver), packets);
        prop_assert_eq!(receiver.version(), (opening.len() > 4).then_some(dialect.version));
    }

    #[test]
    fn any_game_connection_is_recognised(
        dialect in any_dialect(),
        key in 1..0xEF00_0000u32,
        other_seed in prop::option::weighted(0.2, 1..0xEF00_0000u32),
        credentials in any_credentials(),
    ) {
        let mut packets = vec![ClientPacket::GameLogin { key, credentials }, ClientPacket::Version(dialect.version)];
        packets.extend((0..150).map(ClientPacket::Ping));
        let ((mut codec, opening), mut receiver) = (Codec::game(dialect, other_seed.unwrap_or(key)), Receiver::default());
        prop_assert_eq!(pass(dialect, &mut codec, &opening, &packets, &mut receiver), packets);
        prop_assert_eq!(receiver.version(), Some(dialect.version));

        let mut transmitter = receiver.game_transmitter();
        for number in 0..10 {
            let (mut batch, mut bytes) = (Batch::new(dialect.version), Vec::new());
            batch.push(&Pong(number));
            transmitter.encode(&batch, &mut bytes);
            codec.feed(&mut bytes);
            prop_assert_eq!(codec.next_event().unwrap(), Some(Event::Pong(number)));
        }
    }

    #[test]
    fn a_client_may_stay_on_its_first_socket(dialect in any_dialect(), key in 1..0x9000_0000u32, sends_seed: bool) {
        let ((mut codec, opening), mut receiver) = (Codec::login(dialect, 1), Receiver::default());
        pass(dialect, &mut codec, &opening, &[ClientPacket::AccountLogin(credentials())], &mut receiver);
        receiver.expect_game_login(key);
        let (mut codec, seed) = Codec::game(dialect, key);
        let packets = [ClientPacket::GameLogin { key, credentials: credentials() }, ClientPacket::Ping(1)];
        prop_assert_eq!(pass(dialect, &mut codec, if sends_seed { &seed } else { &[] }, &packets, &mut receiver), packets);
    }

    #[test]
    fn noise_is_no_login(bytes in prop::collection::vec(any::<u8>(), 90)) {
        let mut receiver = Receiver::default();
        receiver.feed(&bytes);
        prop_assert_eq!(receiver.next_packet(), Err(StreamError::NotALogin));
    }
}

#[test]
fn unhandled_packets_are_skipped_by_length() {
    let bytes = [hex("B5"), vec![0x73; 63], hex("BF 0007 0005 7373  F0 0004 73  FB 73  73 09")].concat();
    let mut expected = [0xB5, 0xBF, 0xF0, 0xFB].map(|id| ClientPacket::Unhandled { id }).to_vec();
    expected.push(ClientPacket::Ping(9));
    assert_eq!(received(&bytes, ClientVersion::NEWEST), Ok(expected));
}

#[test]
fn lies_about_lengths_are_errors() {
    for (bytes, error) in [
        ("AD 0002", StreamError::ImpossibleLength { id: 0xAD, length: 2 }),
        ("FF", StreamError::UnknownPacket { id: 0xFF }),
        // The ping that follows is not read as the rest of the serial.
        ("98 0005 0000 7301", StreamError::Truncated { id: 0x98 }),
        ("B1 0013 00000001 00000001 00000001 FFFFFFFF", StreamError::Truncated { id: 0xB1 }),
        ("66 000D 40000001 0001 0001 FFFE", StreamError::Truncated { id: 0x66 }),
        ("AD 000F C0 0000 0000 454E5500 FFF0 00", StreamError::Truncated { id: 0xAD }),
    ] {
        assert_eq!(received(&hex(bytes), ClientVersion::NEWEST), Err(error), "{bytes}");
    }
}
