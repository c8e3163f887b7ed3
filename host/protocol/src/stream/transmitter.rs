//! The server's end of what a client is sent.

use super::cipher::ServerCipher;
use super::huffman;
use crate::Batch;

/// Turns packets into a connection's bytes.
///
/// The default suits a login connection. That of a game connection comes from
/// [`Receiver::game_transmitter`](super::Receiver::game_transmitter).
#[derive(Debug, Default)]
pub struct Transmitter {
    compresses: bool,
    cipher: Option<ServerCipher>,
}

impl Transmitter {
    pub(super) fn for_game(cipher: Option<ServerCipher>) -> Self {
        Self { compresses: true, cipher }
    }

    /// Appends the bytes of `batch` to `out`.
    pub fn encode(&mut self, batch: &Batch, out: &mut Vec<u8>) {
        self.encode_packets(batch.packets(), out);
    }

    /// As [`encode`](Self::encode), for some of a batch's packets.
    pub fn encode_packets<'a>(&mut self, packets: impl Iterator<Item = &'a [u8]>, out: &mut Vec<u8>) {
        let start = out.len();
        if self.compresses {
            packets.for_each(|packet| huffman::compress(packet, out));
        } else {
            packets.for_each(|packet| out.extend_from_slice(packet));
        }
        if let Some(cipher) = &mut self.cipher {
            cipher.apply(&mut out[start..]);
        }
    }
}
