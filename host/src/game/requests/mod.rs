//! What clients ask for. Nothing in a packet is trusted: each request is checked against the world.
//!
//! A handler that gives `None` has found the request void, and has done no more than say so.

pub(crate) mod books;
mod commands;
mod creation;
pub(crate) mod dialogs;
pub(crate) mod dragging;
mod dropping;
mod fighting;
pub(crate) mod inbox;
pub(crate) mod looking;
pub(crate) mod session;
pub(crate) mod shopping;
mod speech;
pub(crate) mod targeting;
pub(crate) mod trading;
pub(crate) mod using;
mod walking;

use torus_protocol::server::{LogoutAccepted, Pong, ViewRange};
use torus_protocol::{ClientPacket, Serial};
use torus_vm::Context;

use super::ClientId;
use super::realm::VIEW_RANGE;
use super::shard::Access;
use crate::world::{CharId, Object};

fn dispatch(cx: &mut Context, id: ClientId, packet: ClientPacket) -> Option<()> {
    use ClientPacket::*;
    let client = cx.shard().clients.get_mut(id)?;
    match (packet, client.player()) {
        (Ping(number), _) => client.send(&Pong(number)),
        (Version(version), _) => session::learn_version(cx, id, version)?,
        (Logout, _) => client.send(&LogoutAccepted),
        (CreateCharacter(choices), None) => creation::create(cx, id, &choices)?,
        (PlayCharacter { slot }, None) => session::choose(cx, id, slot)?,
        (DeleteCharacter { slot }, None) => session::delete(cx, id, slot)?,
        (AccountLogin(_) | SelectShard { .. } | GameLogin { .. }, _)
        | (CreateCharacter(_) | PlayCharacter { .. } | DeleteCharacter { .. }, Some(_)) => {
            session::expel(cx, id, "it tried to log in twice");
        }
        (packet, player) => play(cx, player?, packet)?,
    }
    Some(())
}

fn play(cx: &mut Context, player: CharId, packet: ClientPacket) -> Option<()> {
    use ClientPacket::*;
    match packet {
        Walk { direction, running, sequence } => walking::walk(cx, player, direction, running, sequence),
        Resync => walking::resync(cx, player),
        ClientPacket::ViewRange(_) => answer(cx, player, &self::ViewRange(VIEW_RANGE as u8)),
        WarMode(at_war) => walking::change_stance(cx, player, at_war),
        Attack(serial) => fighting::attack(cx, player, serial),
        Party(request) => fighting::party(cx, player, &request),
        Speech(speech) => speech::speak(cx, player, speech),

        Use(serial) => using::double_click(cx, player, serial),
        Paperdoll(serial) => using::ask_for_paperdoll(cx, player, serial),
        Lift { item, amount } => dragging::lift(cx, player, item, amount),
        Drop { place, .. } => dropping::drop_held(cx, player, place),
        Equip { mobile, .. } => dropping::wear_held(cx, player, mobile),

        Buy { vendor, rows } => shopping::order(cx, player, shopping::Deal::Buy, vendor, &rows),
        Sell { vendor, rows } => shopping::order(cx, player, shopping::Deal::Sell, vendor, &rows),
        Trade { window, action } => trading::act(cx, player, window, action),
        Command(command) => commands::perform(cx, player, command),

        Click(serial) => looking::click(cx, player, serial),
        Name(serial) => looking::name(cx, player, serial),
        Status(serial) => looking::status(cx, player, serial),
        Skills(_) => looking::skills(cx, player),
        SkillLock { skill, lock } => looking::lock_skill(cx, player, skill.into(), lock),
        StatLock { stat, lock } => looking::lock_stat(cx, player, stat, lock),
        Tooltips(serials) => looking::tooltips(cx, player, &serials),
        ContextMenu(serial) => looking::open_menu(cx, player, serial),
        ContextMenuChoice { object, index } => looking::choose_from_menu(cx, player, object, index),

        Target { cursor, target } => targeting::pick(cx, player, cursor, target),
        PromptReply { id, text } => targeting::answer_prompt(cx, player, id, text),
        GumpReply(reply) => dialogs::reply(cx, player, reply),
        BookHeader { book, title, author } => books::retitle(cx, player, book, &title, &author),
        BookPages { book, pages } => books::turn_or_write(cx, player, book, &pages),
        _ => None,
    }
}

fn answer(cx: &mut Context, player: CharId, packet: &impl torus_protocol::ServerPacket) -> Option<()> {
    cx.client(player)?.0.send(packet);
    Some(())
}

/// Tells a player why nothing happens.
fn refuse<T>(cx: &mut Context, player: CharId, why: &str) -> Option<T> {
    cx.client(player)?.0.tell(why);
    None
}

/// The object that has a serial, if the player is shown it.
fn shown(cx: &mut Context, player: CharId, serial: Serial) -> Option<Object> {
    let (client, realm) = cx.client(player)?;
    realm.world.find(serial).filter(|object| client.is_shown(realm, *object))
}

/// What a player typed, as one line.
fn plain(text: &str) -> String {
    text.replace(|character: char| character.is_control() || matches!(character, '\u{2028}' | '\u{2029}'), " ")
}
