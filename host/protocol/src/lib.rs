//! The Ultima Online wire protocol, for clients from 5.0 to the newest.
//!
//! This crate does no I/O and knows no game rules. Packets are filed by who sends them:
//! [`client`] has one enum of everything a client can say, and [`server`] has one struct for each
//! thing it can be told, which a [`Batch`] lays out for that client's [`ClientVersion`].
//! [`stream`] carries both over a connection.

pub mod client;
pub mod gump;
pub mod server;
pub mod stream;

mod batch;
mod ids;
mod place;
mod text;
mod version;

pub use batch::Batch;
pub use client::ClientPacket;
pub use ids::{Cliloc, Graphic, Hue, Layer, Lock, Race, Serial, SpeechKind};
pub use place::{Direction, Facet, Point};
pub use server::ServerPacket;
pub use text::escape_html;
pub use version::ClientVersion;
