//! Letting go of the item on the cursor. Whatever a packet names, that is the item that moves.

use std::time::Duration;

use torus_protocol::Serial;
use torus_protocol::client::DropPlace;
use torus_terrain::Point;
use torus_vm::Context;

use super::dragging::{is_for_clothing, put_back};
use super::{refuse, shown};
use crate::game::actions::{life, placing};
use crate::game::bits::REGION_FLAG_NODECAY;
use crate::game::realm::Realm;
use crate::game::rules::TYPES;
use crate::game::shard::Access;
use crate::game::triggers::{Event, Trigger};
use crate::world::{CharId, ItemId, Object, Place};

const DEFAULT_CAPACITY: u32 = 125;
const OUT_OF_REACH: &str = "You cannot reach that.";

/// A drop under way. Each step gives `None` if the drop ends there.
#[derive(Clone, Copy)]
struct Drop {
    player: CharId,
    item: ItemId,
}

pub(super) fn drop_held(cx: &mut Context, player: CharId, place: DropPlace) -> Option<()> {
    let drop = Drop { player, item: cx.world().held_by(player)? };
    match place {
        DropPlace::Ground(at) => drop.on_ground(cx, at.x, at.y),
        DropPlace::Onto(target) => drop.on_object(cx, target, None),
        DropPlace::Inside { container, x, y, .. } => drop.on_object(cx, container, Some((x, y))),
    };
    put_back(cx, player)
}

pub(super) fn wear_held(cx: &mut Context, player: CharId, wearer: Serial) -> Option<()> {
    let item = cx.world().held_by(player)?;
    let wearer = shown(cx, player, wearer).and_then(Object::as_char);
    let realm = cx.realm();
    let wearer = wearer.filter(|wearer| realm.has_hands(player) && (*wearer == player || realm.is_staff(player)));
    match wearer.zip(realm.layer_for(item).filter(|layer| is_for_clothing(*layer))) {
        Some((wearer, layer)) if realm.world.worn_on(wearer, layer).is_none() => {
            Some(placing::wear(cx, wearer, item, layer))
        }
        Some(_) => refuse(cx, player, "Something else is worn there."),
        None => refuse(cx, player, "That cannot be worn there."),
    };
    put_back(cx, player)
}

impl Drop {
    fn on_ground(self, cx: &mut Context, x: u16, y: u16) -> Option<()> {
        let at = self.landing(cx, x, y)?;
        let shard = cx.shard_ref();
        let stays = shard.realm.rules.regions.at(at).any(|region| region.flags & REGION_FLAG_NODECAY != 0);
        let seconds = if stays { -1 } else { shard.settings.decay.as_secs().try_into().unwrap_or(i64::MAX) };
        let mut event = self.event().numbers([seconds]).text(format!("{},{},{},{}", at.x, at.y, at.z, at.facet));
        self.ask(cx, &mut event, Trigger::DropOnGround)?;
        if let Ok(seconds) = u64::try_from(event.numbers[0]) {
            placing::start_decay(cx.world_mut(), self.item, Duration::from_secs(seconds));
        }
        placing::relocate(cx, self.item, Place::Ground(at)).ok()
    }

    fn landing(self, cx: &mut Context, x: u16, y: u16) -> Option<Point> {
        let realm = cx.realm();
        let feet = realm.world.position(self.player)?;
        let is_open = |at: &Point| realm.is_beside(self.player, *at) && realm.has_line(self.player, *at, 1);
        let at = realm.landing(Point { x, y, ..feet }).filter(|at| realm.is_staff(self.player) || is_open(at));
        at.or_else(|| refuse(cx, self.player, "You cannot put that there."))
    }

    fn on_object(self, cx: &mut Context, target: Serial, spot: Option<(u16, u16)>) -> Option<()> {
        let target = cx.world().find(target)?;
        self.check_reach(cx, target)?;
        match target {
            Object::Char(receiver) => self.on_char(cx, receiver),
            _ => self.on_item(cx, target.as_item()?, spot),
        }
    }

    fn on_char(self, cx: &mut Context, receiver: CharId) -> Option<()> {
        self.ask(cx, &mut self.event().with(receiver), Trigger::DropOnChar)?;
        if receiver != self.player {
            self.ask(cx, &mut Event::on(receiver).by(self.player).with(self.item), Trigger::ReceiveItem)?;
            if !cx.realm().is_staff(self.player) {
                return refuse(cx, self.player, "They do not take it.");
            }
        }
        let pack = life::backpack(cx, receiver)?;
        self.in_container(cx, pack, Aim::Anywhere)
    }

    fn on_item(self, cx: &mut Context, target: ItemId, spot: Option<(u16, u16)>) -> Option<()> {
        self.ask(cx, &mut self.event().with(target), Trigger::DropOnItem)?;
        if cx.realm().is_container(target) {
            return self.in_container(cx, target, spot.map_or(Aim::Anywhere, |(x, y)| Aim::At(x, y)));
        }
        self.ask(cx, &mut Event::on(target).by(self.player).with(self.item), Trigger::DropOnSelf)?;
        self.check_reach(cx, target.into())?;
        match cx.world().place(target)? {
            Place::Inside { container, .. } => self.in_container(cx, container, Aim::Beside(target)),
            Place::Ground(at) => {
                self.on_ground(cx, at.x, at.y)?;
                self.join(cx, target)
            }
            _ => None,
        }
    }

    fn in_container(self, cx: &mut Context, container: ItemId, aim: Aim) -> Option<()> {
        self.ask(cx, &mut Event::on(container).by(self.player).with(self.item), Trigger::DropOnSelf)?;
        self.check_reach(cx, container.into())?;
        let realm = cx.realm();
        let anywhere = placing::somewhere_in(container, self.item);
        let (place, stack) = match aim {
            Aim::At(x, y) => (Place::Inside { container, x, y }, None),
            Aim::Anywhere => (anywhere, realm.stack_for(self.item, container)),
            Aim::Beside(other) => {
                let is_there = realm.world.place(other).and_then(Place::parent) == Some(container.into());
                (anywhere, Some(other).filter(|_| is_there && realm.can_merge(self.item, other)))
            }
        };
        if !realm.is_staff(self.player)
            && let Some(why) = self.lack_of_room(realm, container, stack.is_some())
        {
            return refuse(cx, self.player, why);
        }
        placing::relocate(cx, self.item, place).ok()?;
        self.join(cx, stack?)
    }

    /// Why a container, or one that it lies in, cannot take the item.
    fn lack_of_room(self, realm: &Realm, container: ItemId, will_merge: bool) -> Option<&'static str> {
        if realm.is_kind(container, TYPES.locked) {
            return Some("That is locked.");
        }
        let count = |id: ItemId| realm.world.descendants(id.into()).count();
        let load =
            |id: ItemId| realm.world.contents(id.into()).iter().map(|it| realm.weight((*it).into())).sum::<u64>();
        realm.world.outward(container.into()).filter_map(Object::as_item).find_map(|holder| {
            let definition = realm.rules.item_def(realm.world.item(holder)?);
            let capacity = definition.max_items.unwrap_or(DEFAULT_CAPACITY) as usize;
            if !will_merge && count(holder) + count(self.item) >= capacity {
                return Some("That container cannot hold more items.");
            }
            let is_too_heavy = |most| load(holder) + realm.weight(self.item.into()) > most;
            definition.max_weight.is_some_and(is_too_heavy).then_some("That container cannot hold more weight.")
        })
    }

    /// Merges the item, which has been put down, into a stack if it can.
    fn join(self, cx: &mut Context, stack: ItemId) -> Option<()> {
        let realm = cx.realm();
        let is_free = realm.is_movable(realm.world.item(stack)?) && realm.can_merge(stack, self.item);
        is_free.then(|| placing::merge(cx.world_mut(), stack, self.item))
    }

    fn check_reach(self, cx: &mut Context, target: Object) -> Option<()> {
        let (client, realm) = cx.client(self.player)?;
        client.reach(realm, target).ok().or_else(|| refuse(cx, self.player, OUT_OF_REACH))
    }

    fn event(self) -> Event {
        Event::on(self.item).by(self.player)
    }

    /// Fires a trigger. The drop goes on if no handler refuses it or takes the item.
    fn ask(self, cx: &mut Context, event: &mut Event, trigger: Trigger) -> Option<()> {
        let is_held = |cx: &Context| cx.world().held_by(self.player) == Some(self.item);
        (is_held(cx) && !event.fire(cx, trigger) && is_held(cx)).then_some(())
    }
}

/// Where in a container the player wants an item.
enum Aim {
    At(u16, u16),
    Anywhere,
    Beside(ItemId),
}
