//! What a player types, and the commands that macros send.

use crate::{Hue, SpeechKind};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Speech {
    pub kind: SpeechKind,
    pub hue: Hue,
    pub font: u16,
    /// Three letters, such as `ENU`.
    pub language: String,
    /// The entries of the client's `speech.mul` that the text matched.
    pub keywords: Vec<u16>,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TextCommand {
    /// Skills count from 0.
    UseSkill(u16),
    /// Spells count from 1.
    Cast(u16),
    OpenSpellbook,
    OpenDoor,
    /// `bow` or `salute`.
    Gesture(String),
}
