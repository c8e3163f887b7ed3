//! What the buttons and macros of a client ask for. All of it is left to scripts.

use torus_protocol::client::TextCommand;
use torus_vm::Context;

use super::plain;
use super::speech::MOST_CHARACTERS;
use crate::game::bits::SKILLS;
use crate::game::triggers::{Event, Trigger};
use crate::world::CharId;

pub(super) fn perform(cx: &mut Context, player: CharId, command: TextCommand) -> Option<()> {
    let (trigger, number, text) = match command {
        TextCommand::UseSkill(skill) if usize::from(skill) < SKILLS => (Trigger::SkillSelect, skill, String::new()),
        TextCommand::Cast(spell) => (Trigger::SpellSelect, spell, String::new()),
        TextCommand::OpenSpellbook => (Trigger::UserExtCmd, 0x43, String::new()),
        TextCommand::OpenDoor => (Trigger::UserExtCmd, 0x58, String::new()),
        TextCommand::Gesture(name) if name.len() <= MOST_CHARACTERS => (Trigger::UserExtCmd, 0xC7, plain(&name)),
        _ => return None,
    };
    Event::on(player).by(player).numbers([number.into()]).text(text).fire(cx, trigger);
    Some(())
}
