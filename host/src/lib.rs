//! The Torus shard server.
//!
//! One thread owns the [`World`] and does no I/O: events and the clock come in, packets and
//! changes go out.

mod accounts;
mod bindings;
mod cli;
mod config;
mod default_scripts;
mod game;
mod log;
mod net;
mod saving;
mod shard;
mod status;
mod world;

pub use cli::torusd;
use default_scripts::DEFAULT_SCRIPTS;
#[cfg(any(test, fuzzing))]
pub use game::any_order::play_in_any_order;
#[cfg(feature = "rig")]
#[doc(hidden)]
pub use game::rig::Rig;
use game::{ClientId, Game, Output, Overdue, Settings};
use world::{Credentials, World};
