//! A headless Ultima Online client, for tests and load generators.
//!
//! [`Client`] plays over a blocking socket. Its parts do no I/O: [`encode`] lays out what a client
//! says, [`Codec`] handles the stream, [`Event::decode`] reads what a server says, and [`View`]
//! keeps the picture of the world. Packets are laid out and read by code that shares nothing with
//! the server's, so each checks the other.

mod client;
mod codec;
mod connection;
mod decode;
mod encode;
mod event;
mod view;

pub use client::{Client, new_character};
pub use codec::{Codec, Dialect};
pub use connection::Connection;
pub use encode::encode;
pub use event::{Event, Gump, Item, Message, Mobile, Place};
pub use view::View;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error("the server has closed the connection")]
    Closed,
    #[error("what was waited for has not come")]
    TimedOut,
    /// Packet 0x82 or 0x53.
    #[error("the server refuses, with reason {0}")]
    Refused(u8),
    #[error("the stream has lost its framing: {0}")]
    Unframed(#[from] torus_protocol::stream::StreamError),
    #[error("the fields of a packet do not add up to its length: {0:02X?}")]
    Malformed(Vec<u8>),
}

pub type Result<T> = std::result::Result<T, Error>;
