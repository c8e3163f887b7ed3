//! Between a socket's bytes and packets: seeds, encryption, framing and compression.
//!
//! A server needs only [`Receiver`] and [`Transmitter`]. The parts that they are made of are public
//! for programs that play the client.

pub mod cipher;
pub mod huffman;

mod framing;
mod opening;
mod receiver;
mod transmitter;

use std::fmt;

pub use framing::packet_length;
pub use receiver::Receiver;
pub use transmitter::Transmitter;

/// Bytes that no client sends. The stream cannot be read any further.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StreamError {
    /// The first packet is no login, in plain text or under any known encryption.
    NotALogin,
    UnknownPacket {
        id: u8,
    },
    /// A packet claims to be shorter than its own header.
    ImpossibleLength {
        id: u8,
        length: u16,
    },
    /// A packet ends before its fields do.
    Truncated {
        id: u8,
    },
}

impl fmt::Display for StreamError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotALogin => f.write_str("it did not start with a login, plain or in a known encryption"),
            Self::UnknownPacket { id } => write!(f, "packet 0x{id:02X} is unknown"),
            Self::ImpossibleLength { id, length } => write!(f, "packet 0x{id:02X} claims a length of {length}"),
            Self::Truncated { id } => write!(f, "packet 0x{id:02X} ends before its fields do"),
        }
    }
}

impl std::error::Error for StreamError {}
