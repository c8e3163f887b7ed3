//! Questions that a script puts to a player: pick something, or type a line.

use torus_protocol::client::Target;
use torus_protocol::server::{self, Intent, TargetCursor};
use torus_terrain::{EYE_HEIGHT, Point};
use torus_vm::{Context, Symbol, Value};

use super::speech::MOST_CHARACTERS;
use super::{plain, refuse};
use crate::game::client::Client;
use crate::game::realm::{Realm, VIEW_RANGE};
use crate::game::shard::Access;
use crate::game::triggers::{Event, Trigger};
use crate::world::{CharId, Object};

pub(crate) struct Cursor {
    id: u32,
    allows_ground: bool,
    then: Pick,
    /// The player could reach the object that gave the cursor, and must still.
    needs_reach: bool,
}

/// What is done with a player's pick.
pub(crate) enum Pick {
    /// Fires the object's `@TargOn_` triggers.
    Triggers(Object),
    Call(Symbol, Vec<Value>),
}

pub(crate) struct Prompt {
    id: u32,
    function: Symbol,
}

/// What a player picked, once checked.
#[derive(Clone, Copy)]
pub(crate) struct Picked {
    pub(crate) object: Option<Object>,
    pub(crate) at: Point,
    /// That of a static, or 0.
    pub(crate) graphic: u16,
}

/// Gives a player a cursor, in place of any that they have.
pub(crate) fn give_cursor(cx: &mut Context, player: CharId, allows_ground: bool, then: Pick) -> Option<()> {
    let (client, realm) = cx.client(player)?;
    let id = client.next_question();
    let needs_reach = matches!(then, Pick::Triggers(tool) if client.reach(realm, tool).is_ok());
    client.cursor = Some(Cursor { id, allows_ground, then, needs_reach });
    client.send(&TargetCursor { cursor: id, allows_ground, intent: Intent::Neutral });
    Some(())
}

pub(super) fn pick(cx: &mut Context, player: CharId, id: u32, target: Target) -> Option<()> {
    let (client, realm) = cx.client(player)?;
    let cursor = client.cursor.take_if(|cursor| cursor.id == id)?;
    if target == Target::Cancelled {
        if let Pick::Triggers(tool) = cursor.then {
            Event::on(tool).by(player).fire(cx, Trigger::TargOnCancel);
        }
        return Some(());
    }
    if matches!(cursor.then, Pick::Triggers(tool) if cursor.needs_reach && client.reach(realm, tool).is_err()) {
        return refuse(cx, player, "What you were using is out of your reach.");
    }
    let picked = check(client, realm, player, target).filter(|picked| cursor.allows_ground || picked.object.is_some());
    let Some(Picked { object, graphic, .. }) = picked else { return refuse(cx, player, "You cannot target that.") };
    client.picked = picked;

    let event = |subject: Object| {
        let event = Event::on(subject).by(player).numbers([graphic.into()]);
        if let Some(object) = object { event.with(object) } else { event }
    };
    let trigger = match object {
        Some(Object::Char(_)) => Trigger::TargOnChar,
        Some(_) => Trigger::TargOnItem,
        None => Trigger::TargOnGround,
    };
    match cursor.then {
        Pick::Triggers(tool) => _ = event(tool).fire(cx, trigger),
        Pick::Call(function, arguments) => event(player.into()).call(cx, function, &arguments),
    }
    Some(())
}

/// What the player means, if it is there and they can see it.
fn check(client: &Client, realm: &Realm, player: CharId, target: Target) -> Option<Picked> {
    let here = realm.world.position(player)?;
    let on_facet = |at: torus_protocol::Point| Point::new(at.x, at.y, at.z, here.facet);
    let (at, graphic) = match target {
        Target::Cancelled => return None,
        Target::Object(serial) => {
            let object = realm.world.find(serial).filter(|object| client.is_shown(realm, *object))?;
            if object.as_item().is_some_and(|item| realm.is_on_offer(item)) {
                return None;
            }
            let is_visible = realm.is_staff(player) || realm.has_line_to(player, object);
            return is_visible.then_some(Picked {
                object: Some(object),
                at: realm.world.point_of(object)?,
                graphic: 0,
            });
        }
        Target::Land(at) => (Point { z: realm.terrain.land(on_facet(at))?.z(), ..on_facet(at) }, 0),
        Target::Static { at, graphic } => (realm.find_fixture(on_facet(at), graphic.0)?, graphic.0),
    };
    let is_visible = || [1, EYE_HEIGHT].into_iter().any(|height| realm.has_line(player, at, height));
    (here.within(VIEW_RANGE, at) && (realm.is_staff(player) || is_visible())).then_some(Picked {
        object: None,
        at,
        graphic,
    })
}

/// Has a player's next line go to a function, in place of any that is waiting for it.
pub(crate) fn give_prompt(cx: &mut Context, player: CharId, function: Symbol) -> Option<()> {
    let (client, _) = cx.client(player)?;
    let id = client.next_question();
    client.prompt = Some(Prompt { id, function });
    client.send(&server::Prompt { id });
    Some(())
}

pub(super) fn answer_prompt(cx: &mut Context, player: CharId, id: u32, text: Option<String>) -> Option<()> {
    let prompt = cx.client(player)?.0.prompt.take_if(|prompt| prompt.id == id)?;
    let text = plain(&text?);
    if text.chars().count() > MOST_CHARACTERS {
        return refuse(cx, player, "That answer is too long.");
    }
    Event::on(player).by(player).text(text.as_str()).call(cx, prompt.function, &[text.into()]);
    Some(())
}
