//! The server's end of what a client sends.

use super::cipher::ServerCipher;
use super::opening::{Encryption, Seed};
use super::{StreamError, Transmitter, framing};
use crate::{ClientPacket, ClientVersion};

/// Turns a connection's bytes, in any pieces, into packets.
///
/// It serves login and game connections alike, encrypted or not. The first packet that it gives is
/// [`ClientPacket::AccountLogin`] or [`ClientPacket::GameLogin`].
#[derive(Debug, Default)]
pub struct Receiver {
    stage: Stage,
    version: Option<ClientVersion>,
    /// Decrypted from [`Stage::Open`] on.
    buffer: Vec<u8>,
    consumed: usize,
}

#[derive(Debug, Default)]
enum Stage {
    #[default]
    Unseeded,
    /// The client may go on with a game login on this socket, with or without the key as a seed.
    Relayed {
        key: u32,
    },
    Seeded(Seed),
    Open {
        seed: u32,
        encryption: Encryption,
    },
}

impl Receiver {
    /// Takes in bytes from the socket. Call [`Self::next_packet`] until it has no more before
    /// feeding it again, and it never holds more than one packet beyond the last piece.
    pub fn feed(&mut self, bytes: &[u8]) {
        self.buffer.drain(..std::mem::take(&mut self.consumed));
        let start = self.buffer.len();
        self.buffer.extend_from_slice(bytes);
        if let Stage::Open { encryption, .. } = &mut self.stage {
            encryption.decrypt(&mut self.buffer[start..]);
        }
    }

    /// The next packet, if all of it has come.
    pub fn next_packet(&mut self) -> Result<Option<ClientPacket>, StreamError> {
        loop {
            let unread = &mut self.buffer[self.consumed..];
            self.stage = match self.stage {
                Stage::Open { .. } => return self.frame(),
                Stage::Unseeded => {
                    let Some((seed, length)) = Seed::read(unread) else { return Ok(None) };
                    self.consumed += length;
                    self.version = seed.version;
                    Stage::Seeded(seed)
                }
                Stage::Relayed { key } => {
                    let Some(start) = unread.first_chunk() else { return Ok(None) };
                    if *start == key.to_be_bytes() {
                        self.consumed += start.len();
                    }
                    Stage::Seeded(Seed { value: key, version: self.version })
                }
                Stage::Seeded(seed) => {
                    let Some(mut encryption) = Encryption::detect(seed, unread)? else { return Ok(None) };
                    encryption.decrypt(unread);
                    Stage::Open { seed: seed.value, encryption }
                }
            };
        }
    }

    fn frame(&mut self) -> Result<Option<ClientPacket>, StreamError> {
        let version = self.version.unwrap_or(ClientVersion::OLDEST);
        let unread = &self.buffer[self.consumed..];
        let Some(length) = framing::packet_length(unread, version)? else { return Ok(None) };
        let (id, body) = (unread[0], framing::body(&unread[..length], version));
        let packet = ClientPacket::decode(id, body, version).ok_or(StreamError::Truncated { id })?;
        self.consumed += length;
        if let ClientPacket::Version(told) = packet {
            self.version.get_or_insert(told);
        }
        Ok(Some(packet))
    }

    /// The version that the client told first, in its seed or in a packet.
    pub fn version(&self) -> Option<ClientVersion> {
        self.version
    }

    /// Gives a game connection the version that its login connection told.
    pub fn set_version(&mut self, version: ClientVersion) {
        self.version = Some(version);
    }

    /// Call this on sending a relay. Most clients then open a new socket, but some stay on this one.
    pub fn expect_game_login(&mut self, key: u32) {
        self.consumed = self.buffer.len();
        self.stage = Stage::Relayed { key };
    }

    /// The transmitter for all that is sent after [`ClientPacket::GameLogin`], a refusal included.
    pub fn game_transmitter(&self) -> Transmitter {
        Transmitter::for_game(match self.stage {
            Stage::Open { seed, encryption: Encryption::Game(_) } => Some(ServerCipher::new(seed)),
            _ => None,
        })
    }
}
