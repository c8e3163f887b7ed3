//! What a `TEST` block can do: make players, act as them, and look at what they were sent.

use std::time::Duration;

use torus_protocol::client::{
    DropPlace, GumpReply, PartyAction, PartyRequest, Speech, Target, TextCommand, TradeAction,
};
use torus_protocol::{ClientPacket, ClientVersion, Layer};
use torus_terrain::Direction;
use torus_vm::{Context, Fault, Str, Value};

use super::arguments::{Delay, Thing, Whereabouts, fitting};
use super::call::present;
use super::characters::character;
use crate::game::bits::SKILLS;
use crate::game::realm::on_screen;
use crate::game::requests::session;
use crate::game::shard::Access;
use crate::game::trial::{self, Screen, act, screen};
use crate::world::{CharId, Credentials, Id, ItemId, Object};

const STEP_TIME: Duration = Duration::from_millis(400);
const LIFT_TIME: Duration = Duration::from_millis(500);
/// What a new character has of each skill that the test names.
const STARTING_POINTS: [u8; 3] = [50, 50, 20];

natives! { cx;
    verb newplayer(_: Value, name: Str; ..skills) { new_player(cx, &name, skills)? }
    verb wait(_: Value, seconds: Delay) {
        let Some(time) = seconds.duration() else { fail!("`seconds` of `wait` cannot be negative") };
        trial::wait(cx, time)?
    }
    verb logsout(this: CharId) {
        let id = trial::connection(cx, this)?;
        trial::happen(cx, |cx| session::close(cx, id))?
    }
    verb logsin(this: CharId) {
        let account = character(cx, this)?.account.and_then(|account| cx.world().account(account));
        let Some(account) = account else { fail!("a creature cannot log in") };
        let slot = present(account.characters.iter().position(|it| *it == Some(this)))? as u32;
        let name = account.credentials.name.clone();
        trial::log_in(cx, &name, ClientPacket::PlayCharacter { slot })?;
    }

    verb says(this: CharId, text: String) { act(cx, this, ClientPacket::Speech(Speech { text, ..Speech::default() }))? }
    verb clicks(this: CharId, object: Thing) { act(cx, this, ClientPacket::Click(object.object().serial()))? }
    verb uses(this: CharId, object: Thing) { act(cx, this, ClientPacket::Use(object.object().serial()))? }
    verb attacks(this: CharId, victim: Option<CharId>) {
        act(cx, this, ClientPacket::WarMode(victim.is_some()))?;
        victim.map_or(Ok(()), |victim| act(cx, this, ClientPacket::Attack(victim.serial())))?
    }
    verb walks(this: CharId, direction: Direction, steps: Option<u16>) {
        let turns = u32::from(character(cx, this)?.facing != direction);
        for _ in 0..turns + u32::from(steps.unwrap_or(1)) {
            let step = screen(cx, this)?.step(direction);
            act(cx, this, step)?;
            trial::wait(cx, STEP_TIME)?;
        }
    }

    verb lifts(this: CharId, item: ItemId, amount: Option<u16>) { lift(cx, this, item, amount)? }
    verb drops(this: CharId, onto: Whereabouts) { drop_held(cx, this, onto)? }
    verb drags(this: CharId, item: ItemId, onto: Whereabouts, amount: Option<u16>) {
        lift(cx, this, item, amount)?;
        drop_held(cx, this, onto)?
    }
    verb wears(this: CharId, item: ItemId) {
        lift(cx, this, item, None)?;
        let layer = cx.realm().layer_for(item).unwrap_or(Layer(0));
        act(cx, this, ClientPacket::Equip { item: item.serial(), layer, mobile: this.serial() })?
    }

    verb picks(this: CharId, target: Option<Whereabouts>) {
        let cursor = question(cx, this, "cursor", |screen| screen.cursor.take())?;
        let target = match target {
            Some(Whereabouts::Of(object)) => Target::Object(object.serial()),
            Some(spot) => Target::Land(on_screen(present(spot.point(cx, this.into()))?)),
            None => Target::Cancelled,
        };
        act(cx, this, ClientPacket::Target { cursor, target })?
    }
    verb presses(this: CharId, button: u32, texts: Value; ..switches) {
        let dialog = question(cx, this, "dialog", |screen| screen.dialog.take())?;
        let Some(ticked) = switches.iter().map(fitting).collect() else { fail!("a switch must be an integer") };
        let Some(texts) = entries(&texts) else { fail!("`texts` of `presses` must be a table of strings by number") };
        let reply = GumpReply { serial: dialog.serial, type_id: dialog.type_id, button, ticked, texts };
        act(cx, this, ClientPacket::GumpReply(reply))?
    }
    verb asksparty(this: CharId, request: u8, other: Option<CharId>, text: Option<String>) {
        use PartyAction::*;
        let actions = [Invite, Remove, TellOne, TellAll, KeepLoot, ShareLoot, Accept, Decline];
        let Some(action) = actions.into_iter().find(|action| *action as u8 == request) else {
            fail!("`request` of `asksparty` must be a `party_` constant, not {request}");
        };
        let (other, text) = (other.map(Id::serial).unwrap_or_default(), text.unwrap_or_default());
        act(cx, this, ClientPacket::Party(PartyRequest { action, other, text }))?
    }
    verb answers(this: CharId, text: String) {
        let id = question(cx, this, "prompt", |screen| screen.prompt.take())?;
        act(cx, this, ClientPacket::PromptReply { id, text: Some(text) })?
    }
    verb chooses(this: CharId, object: Thing, tag: u16) {
        let object = object.object().serial();
        act(cx, this, ClientPacket::ContextMenu(object))?;
        act(cx, this, ClientPacket::ContextMenuChoice { object, index: tag })?
    }

    verb buys(this: CharId, vendor: CharId, item: ItemId, amount: u16) {
        act(cx, this, ClientPacket::Buy { vendor: vendor.serial(), rows: vec![(item.serial(), amount)] })?
    }
    verb sells(this: CharId, vendor: CharId, item: ItemId, amount: u16) {
        act(cx, this, ClientPacket::Sell { vendor: vendor.serial(), rows: vec![(item.serial(), amount)] })?
    }
    verb accepts(this: CharId) {
        let window = question(cx, this, "trade window", |screen| screen.trade)?;
        act(cx, this, ClientPacket::Trade { window, action: TradeAction::Accept(true) })?
    }
    verb tries(this: CharId, skill: u16) { act(cx, this, ClientPacket::Command(TextCommand::UseSkill(skill)))? }
    verb casts(this: CharId, spell: u16) { act(cx, this, ClientPacket::Command(TextCommand::Cast(spell)))? }

    verb heard(this: CharId, text: Str) { line_with(screen(cx, this)?, &text).is_some() }
    verb expect(this: CharId, text: Str) {
        let Some(line) = line_with(screen(cx, this)?, &text) else {
            let told = recent_lines(screen(cx, this)?);
            fail!("{} was not told {:?}; {told}", cx.realm().name(this.into()), &*text);
        };
        screen(cx, this)?.told.drain(..=line);
    }
    verb forgets(this: CharId) { screen(cx, this)?.told.clear() }
    verb isshown(this: CharId, object: Thing) {
        let (view, serial) = (&screen(cx, this)?.view, object.object().serial());
        view.player == serial || view.mobiles.contains_key(&serial) || view.items.contains_key(&serial)
    }
}

fn new_player(cx: &mut Context, name: &str, skills: &[Value]) -> Result<CharId, Fault> {
    let mut choices = torus_client::new_character(name, ClientVersion::NEWEST);
    if !skills.is_empty() {
        let number = |skill| fitting::<u8>(skill).filter(|number| usize::from(*number) < SKILLS);
        let numbers = skills.iter().map(number).collect::<Option<Vec<_>>>();
        let Some(numbers) = numbers.filter(|numbers| numbers.len() <= STARTING_POINTS.len()) else {
            fail!("`newplayer` takes a name and at most three `skill_` constants");
        };
        choices.skills.fill((0, 0));
        choices.skills.splice(..numbers.len(), numbers.into_iter().zip(STARTING_POINTS));
    }
    if cx.world().account_named(name).is_some() {
        fail!("there is already a player named `{name}`");
    }
    let credentials = Credentials { name: name.into(), plevel: 1, ..Credentials::default() };
    trial::happen(cx, |cx| cx.world_mut().put_account(credentials))?;
    trial::log_in(cx, name, ClientPacket::CreateCharacter(Box::new(choices)))
}

fn lift(cx: &mut Context, player: CharId, item: ItemId, amount: Option<u16>) -> Result<(), Fault> {
    trial::wait(cx, LIFT_TIME)?;
    act(cx, player, ClientPacket::Lift { item: item.serial(), amount: amount.unwrap_or(u16::MAX) })
}

/// After a refused lift there is nothing to drop, and the test goes on to look at that.
fn drop_held(cx: &mut Context, player: CharId, onto: Whereabouts) -> Result<(), Fault> {
    let place = match onto {
        Whereabouts::Of(object @ (Object::Item(_) | Object::Char(_))) => DropPlace::Onto(object.serial()),
        spot => DropPlace::Ground(on_screen(present(spot.point(cx, player.into()))?)),
    };
    let item = cx.world().held_by(player).map(Id::serial).unwrap_or_default();
    act(cx, player, ClientPacket::Drop { item, place })
}

/// The cursor, dialog or prompt that the player is about to answer.
fn question<T>(
    cx: &mut Context,
    player: CharId,
    what: &str,
    take: impl FnOnce(&mut Screen) -> Option<T>,
) -> Result<T, Fault> {
    let screen = screen(cx, player)?;
    let found = take(screen).ok_or_else(|| recent_lines(screen));
    found.map_err(|told| Fault::new(format!("{} has no {what}; {told}", cx.realm().name(player.into()))))
}

fn entries(texts: &Value) -> Option<Vec<(u16, String)>> {
    if texts.is_null() {
        return Some(Vec::new());
    }
    texts.as_table()?.pairs().map(|(entry, text)| Some((fitting(entry)?, text.as_str()?.to_string()))).collect()
}

fn line_with(screen: &Screen, text: &str) -> Option<usize> {
    let text = text.to_lowercase();
    screen.told.iter().position(|line| line.to_lowercase().contains(&text))
}

fn recent_lines(screen: &Screen) -> String {
    const MOST: usize = 12;
    match &screen.told[screen.told.len().saturating_sub(MOST)..] {
        [] => "nothing was told".into(),
        lines => format!("the latest lines were {lines:?}"),
    }
}
