//! The client's end of one connection's stream.

use torus_protocol::ClientVersion;
use torus_protocol::stream::cipher::{GameCipher, LoginCipher, ServerCipher};
use torus_protocol::stream::huffman::Decompressor;
use torus_protocol::stream::packet_length;

use crate::{Event, Result};

/// Which client to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dialect {
    pub version: ClientVersion,
    pub encrypted: bool,
    /// The most bytes to write at once.
    pub piece: usize,
}

impl Default for Dialect {
    fn default() -> Self {
        Self { version: ClientVersion::NEWEST, encrypted: false, piece: usize::MAX }
    }
}

#[derive(Debug)]
pub struct Codec {
    version: ClientVersion,
    login_cipher: Option<LoginCipher>,
    game_ciphers: Option<(GameCipher, ServerCipher)>,
    decompressor: Option<Decompressor>,
    received: Vec<u8>,
    consumed: usize,
}

impl Codec {
    /// The codec of a login connection, and the bytes that open it.
    pub fn login(dialect: Dialect, seed: u32) -> (Self, Vec<u8>) {
        let ClientVersion { major, minor, revision, patch } = dialect.version;
        let opening = if dialect.version >= ClientVersion::new(6, 0, 5, 0) {
            [&[0xEF], [seed, major, minor, revision, patch].map(u32::to_be_bytes).as_flattened()].concat()
        } else {
            seed.to_be_bytes().to_vec()
        };
        let login_cipher = dialect.encrypted.then(|| LoginCipher::new(seed, dialect.version));
        (Self { login_cipher, ..Self::plain(dialect) }, opening)
    }

    /// The codec of a game connection, and the bytes that open it.
    pub fn game(dialect: Dialect, key: u32) -> (Self, Vec<u8>) {
        let game_ciphers = dialect.encrypted.then(|| (GameCipher::new(key), ServerCipher::new(key)));
        let decompressor = Some(Decompressor::default());
        (Self { game_ciphers, decompressor, ..Self::plain(dialect) }, key.to_be_bytes().to_vec())
    }

    fn plain(Dialect { version, .. }: Dialect) -> Self {
        Self { version, login_cipher: None, game_ciphers: None, decompressor: None, received: Vec::new(), consumed: 0 }
    }

    /// Makes packets ready for the socket.
    pub fn encrypt(&mut self, bytes: &mut [u8]) {
        if let Some(cipher) = &mut self.login_cipher {
            cipher.apply(bytes);
        }
        if let Some((cipher, _)) = &mut self.game_ciphers {
            cipher.apply(bytes);
        }
    }

    /// Takes in bytes from the socket, which it uses as scratch space.
    pub fn feed(&mut self, bytes: &mut [u8]) {
        self.received.drain(..std::mem::take(&mut self.consumed));
        if let Some((_, cipher)) = &mut self.game_ciphers {
            cipher.apply(bytes);
        }
        match &mut self.decompressor {
            Some(decompressor) => decompressor.decompress(bytes, &mut self.received),
            None => self.received.extend_from_slice(bytes),
        }
    }

    /// The next packet, if all of it has come.
    pub fn next_event(&mut self) -> Result<Option<Event>> {
        let unread = &self.received[self.consumed..];
        let Some(length) = packet_length(unread, self.version)? else { return Ok(None) };
        self.consumed += length;
        Event::decode(&unread[..length], self.version).map(Some)
    }
}
