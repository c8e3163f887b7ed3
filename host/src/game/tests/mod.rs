//! The whole game, with no sockets and no waiting.

mod dialogs;
mod entering;
mod fighting;
mod gold;
mod items;
mod log;
mod one_place;
mod onlookers;
mod questions;
mod runaways;
mod sandbox;
mod scripts;
mod shopping;
mod surroundings;
mod timers;
mod trading;

pub(crate) use sandbox::*;
