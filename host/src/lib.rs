//! The Torus shard server.
//!
//! One thread owns the [`World`] and does no I/O: events and the clock come in, packets and
//! changes go out.

mod bindings;
mod default_scripts;
mod game;
#[allow(dead_code)]
mod saving;
mod world;

pub use default_scripts::DEFAULT_SCRIPTS;
pub use game::{ClientId, Game, Output, ScriptsError, Settings};
pub use world::{AccountId, CharId, Credentials, ItemId, World};
