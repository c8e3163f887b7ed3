//! Requests for information. They are answered only about what the player is shown.

use torus_protocol::server::{
    ClilocArgument, ContextMenu, MenuEntry, MobileName, Notoriety, SkillList, StatLocks, Tooltip, TooltipLine,
};
use torus_protocol::{ClientVersion, Hue, Lock, Serial};
use torus_vm::Context;

use super::{answer, shown};
use crate::game::actions::talking::{self, SPEECH_HUE};
use crate::game::bits::SKILLS;
use crate::game::shard::Access;
use crate::game::triggers::{Event, Trigger};
use crate::world::{CharId, Id, Notice, Object, Stat};

/// Clients ask for up to fifteen at a time.
const MOST_TOOLTIPS: usize = 64;
/// Clients before 7.0 lack the last three skills.
const OLDER_SKILLS: usize = SKILLS - 3;
pub(crate) const STAT_LOCKS: [Stat; 3] = [Stat::StrLock, Stat::DexLock, Stat::IntLock];

/// A context menu that is waiting for a choice.
pub(crate) struct Menu {
    object: Object,
    entries: Vec<MenuEntry>,
}

pub(super) fn click(cx: &mut Context, player: CharId, serial: Serial) -> Option<()> {
    let object = shown(cx, player, serial)?;
    if Event::on(object).by(player).fire(cx, Trigger::Click) || !cx.world().holds(object) {
        return None;
    }
    let (client, realm) = cx.client(player)?;
    let hue = match object.as_char().and_then(|id| client.mobile(realm, id)).map(|mobile| mobile.notoriety) {
        Some(Notoriety::Innocent) => Hue(0x59),
        Some(Notoriety::Ally) => Hue(0x3F),
        Some(Notoriety::Enemy) => Hue(0x90),
        Some(Notoriety::Murderer) => Hue(0x22),
        Some(Notoriety::Invulnerable) => Hue(0x35),
        Some(Notoriety::Attackable | Notoriety::Criminal) | None => SPEECH_HUE,
    };
    let label = realm.label(object);
    talking::label(cx.shard(), player, object, hue, &label)
}

pub(super) fn name(cx: &mut Context, player: CharId, serial: Serial) -> Option<()> {
    let id = shown(cx, player, serial)?.as_char()?;
    let (client, realm) = cx.client(player)?;
    client.send(&MobileName { mobile: serial, name: &realm.name(id.into()) });
    Some(())
}

pub(super) fn status(cx: &mut Context, player: CharId, serial: Serial) -> Option<()> {
    let id = shown(cx, player, serial)?.as_char()?;
    let (client, realm) = cx.client(player)?;
    client.send(&realm.status(id, player)?);
    Some(())
}

pub(super) fn skills(cx: &mut Context, player: CharId) -> Option<()> {
    let (client, realm) = cx.client(player)?;
    let skills: Vec<_> =
        (0..skills_of(client.out.version())).filter_map(|number| realm.skill(player, number)).collect();
    client.send(&SkillList(&skills));
    Some(())
}

/// Tells a player's client of a change to one skill.
pub(crate) fn send_skill(cx: &mut Context, player: CharId, number: usize) -> Option<()> {
    let (client, realm) = cx.client(player)?;
    client.offer(realm.skill(player, number).filter(|_| number < skills_of(client.out.version())));
    Some(())
}

fn skills_of(version: ClientVersion) -> usize {
    if version.major >= 7 { SKILLS } else { OLDER_SKILLS }
}

pub(super) fn lock_skill(cx: &mut Context, player: CharId, skill: usize, lock: Lock) -> Option<()> {
    cx.world_mut().edit_char(player, Notice::NONE).filter(|_| skill < SKILLS)?.skill_mut(skill).lock = lock;
    Some(())
}

pub(super) fn lock_stat(cx: &mut Context, player: CharId, stat: u8, lock: Lock) -> Option<()> {
    cx.world_mut().edit_char(player, Notice::NONE)?.stats.set(*STAT_LOCKS.get(usize::from(stat))?, lock as i32);
    Some(())
}

/// A client starts with every lock up, so it is told only of others.
pub(super) fn send_stat_locks(cx: &mut Context, player: CharId) -> Option<()> {
    let stats = &cx.world().character(player)?.stats;
    let locks = STAT_LOCKS.map(|stat| Lock::from_code(stats.get(stat) as u8).unwrap_or_default());
    if locks == [Lock::Up; 3] { None } else { answer(cx, player, &StatLocks { mobile: player.serial(), locks }) }
}

pub(super) fn tooltips(cx: &mut Context, player: CharId, serials: &[Serial]) -> Option<()> {
    for serial in serials.iter().take(MOST_TOOLTIPS) {
        tooltip(cx, player, *serial);
    }
    Some(())
}

fn tooltip(cx: &mut Context, player: CharId, serial: Serial) -> Option<()> {
    let object = shown(cx, player, serial)?;
    cx.scratch().tooltip = Some(Vec::new());
    let is_nameless = Event::on(object).by(player).fire(cx, Trigger::ClientTooltip);
    let mut lines = cx.scratch().tooltip.take().filter(|_| cx.world().holds(object))?;
    if !is_nameless {
        lines.insert(0, TooltipLine::Free(ClilocArgument::Text(cx.realm().label(object))));
    }
    let revision = cx.realm().revision(object);
    answer(cx, player, &Tooltip { object: serial, revision, lines: &lines })
}

pub(super) fn open_menu(cx: &mut Context, player: CharId, serial: Serial) -> Option<()> {
    let object = shown(cx, player, serial)?;
    cx.scratch().menu = Some(Vec::new());
    Event::on(object).by(player).fire(cx, Trigger::ContextMenuRequest);
    let entries = cx.scratch().menu.take().filter(|entries| !entries.is_empty() && cx.world().holds(object))?;
    let (client, _) = cx.client(player)?;
    client.send(&ContextMenu { object: serial, entries: &entries });
    client.menu = Some(Menu { object, entries });
    Some(())
}

pub(super) fn choose_from_menu(cx: &mut Context, player: CharId, serial: Serial, index: u16) -> Option<()> {
    let (client, realm) = cx.client(player)?;
    let Menu { object, entries } = client.menu.take_if(|menu| menu.object.serial() == serial)?;
    if client.is_shown(realm, object) && entries.iter().any(|entry| entry.index == index && entry.enabled) {
        Event::on(object).by(player).numbers([index.into()]).fire(cx, Trigger::ContextMenuSelect);
    }
    Some(())
}
