//! The Torus shard server.
//!
//! One thread owns the [`World`] and does no I/O: events and the clock come in, packets and
//! changes go out.

#[allow(dead_code)]
mod saving;
#[allow(dead_code, unused_imports)]
mod world;

pub use world::{AccountId, CharId, Credentials, ItemId, World};
