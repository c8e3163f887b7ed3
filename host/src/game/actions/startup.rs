//! Taking up a world that was saved.

use std::collections::BTreeMap;
use std::time::Duration;

use torus_protocol::Layer;
use torus_vm::{Context, Limits, Symbol};

use super::placing;
use crate::game::realm::Realm;
use crate::game::requests::trading;
use crate::game::shard::Access;
use crate::game::triggers::{Event, Trigger};
use crate::world::Object;

/// The function that runs each time the shard starts, if the scripts have it.
const ON_START: &str = "f_onserver_start";
/// How long `@Startup` may take. No player is waiting, and a town that is cut short stays half built.
const BUILDING_TIME: Duration = Duration::from_secs(10);

pub(in crate::game) fn start(cx: &mut Context) {
    // After a crash, players may have been left holding things, or offering them in a trade.
    let world = cx.world();
    let held: Vec<_> = world.characters().filter_map(|(id, _)| Some((id, world.held_by(id)?))).collect();
    for (holder, item) in held {
        if let Err(why) = placing::stow(cx, holder, item) {
            tracing::warn!("item {item} could not be put back: {why}");
        }
    }
    let world = cx.world();
    let offers: Vec<_> =
        world.characters().filter_map(|(id, _)| Some((id, world.worn_on(id, Layer::TRADE)?))).collect();
    for (owner, offer) in offers {
        trading::unpack(cx, offer, owner);
    }
    let limits = cx.shard_ref().settings.scripts.limits;
    cx.meter().set_limits(Limits { time: limits.time.map(|time| time.max(BUILDING_TIME)), ..limits });
    for region in cx.realm().rules.regions.ids().into_iter().rev() {
        Event::on(Object::Region(region)).fire(cx, Trigger::Startup);
    }
    cx.meter().set_limits(limits);
    if cx.program().function(ON_START).is_some() {
        Event::on(Object::Serv).call(cx, Symbol::new(ON_START), &[]);
    }
}

/// Logs the definitions that objects still use and the scripts no longer have.
pub(in crate::game) fn report_missing_definitions(realm: &Realm) {
    let (world, rules) = (&realm.world, &realm.rules);
    let items = world.items().filter_map(|(_, item)| item.definition).filter(|name| !rules.items.contains_key(name));
    let characters = world.characters().filter_map(|(_, character)| character.definition);
    let characters = characters.filter(|name| !rules.characters.contains_key(name));
    let mut counts = BTreeMap::<_, usize>::new();
    for (kind, name) in items.map(|name| ("ITEMDEF", name)).chain(characters.map(|name| ("CHARDEF", name))) {
        *counts.entry((kind, name.name())).or_default() += 1;
    }
    for ((kind, name), count) in counts {
        tracing::warn!("the definition [{kind} {name}] is missing; its objects are kept ({count} in all)");
    }
}
