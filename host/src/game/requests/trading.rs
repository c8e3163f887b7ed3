//! Secure trade between two players.
//!
//! Each offer lies in a box that its owner wears, so it is saved like anything else that they have,
//! and changes hands only in the one event that completes the trade.

use torus_protocol::client::TradeAction;
use torus_protocol::server::TradeWindow;
use torus_protocol::{Layer, Serial};
use torus_vm::Context;

use super::dragging;
use crate::game::actions::placing;
use crate::game::realm::{Leeway, Realm};
use crate::game::rules::TYPES;
use crate::game::shard::Access;
use crate::game::triggers::{Event, Trigger};
use crate::world::{CharId, Id, Item, ItemId, Object, Place, World};

/// The graphic by which clients know a trade's box.
const BOX_GRAPHIC: u16 = 0x1E5E;

/// One player's side of a trade.
pub(crate) struct Trade {
    pub(crate) partner: CharId,
    /// The player's own, then the partner's.
    pub(crate) boxes: [ItemId; 2],
    /// What was in the boxes when the player ticked. The tick counts for nothing else.
    accepted: Option<Offers>,
}

/// Every item on offer, with what holds it.
type Offers = Vec<(ItemId, Option<Object>, Option<Item>)>;

fn offers(world: &World, boxes: [ItemId; 2]) -> Offers {
    let items = boxes.into_iter().flat_map(|it| world.descendants(it.into()));
    items.map(|id| (id, world.place(id).and_then(Place::parent), world.item(id).cloned())).collect()
}

pub(crate) fn of<'a>(cx: &'a Context, player: CharId) -> Option<&'a Trade> {
    cx.shard_ref().clients.playing(player)?.trade.as_ref()
}

fn can_trade(realm: &Realm, one: CharId, other: CharId) -> bool {
    let can_reach = |from: CharId, to: CharId| {
        realm.world.is_online(from) && realm.has_hands(from) && realm.reach(from, to.into(), Leeway::default()).is_ok()
    };
    one != other && can_reach(one, other) && can_reach(other, one)
}

/// Opens a trade unless these two have one open, and gives the first player's box.
pub(crate) fn open(cx: &mut Context, player: CharId, partner: CharId) -> Option<ItemId> {
    let pairs = [(player, partner), (partner, player)];
    let is_possible = |cx: &Context| {
        let is_free = |it| of(cx, it).is_none() && cx.world().worn_on(it, Layer::TRADE).is_none();
        is_free(player) && is_free(partner) && can_trade(cx.realm(), player, partner)
    };
    let is_welcome = |cx: &mut Context, (one, other): (CharId, CharId)| {
        !Event::on(one).by(other).fire(cx, Trigger::TradeCreate) && is_possible(cx)
    };
    if is_possible(cx) && pairs.into_iter().all(|pair| is_welcome(cx, pair)) {
        let (own, theirs) = (make_box(cx.world_mut(), player)?, make_box(cx.world_mut(), partner)?);
        for ((one, other), boxes) in pairs.into_iter().zip([[own, theirs], [theirs, own]]) {
            let (client, realm) = cx.client(one)?;
            client.trade = Some(Trade { partner: other, boxes, accepted: None });
            boxes.into_iter().for_each(|it| client.show(realm, it.into()));
            let ([own, theirs], name) = (boxes.map(Id::serial), &realm.name(other.into()));
            client.send(&TradeWindow::Open { partner: other.serial(), name, own, theirs });
        }
    }
    of(cx, player).filter(|trade| trade.partner == partner).map(|trade| trade.boxes[0])
}

fn make_box(world: &mut World, wearer: CharId) -> Option<ItemId> {
    let mut item = Item { graphic: BOX_GRAPHIC, amount: 1, ..Item::default() };
    let extra = item.extra_mut();
    (extra.kind, extra.name, extra.weight) = (Some(TYPES.container), Some("offer".into()), Some(0));
    let id = world.create_item(item);
    world.place_item(id, Place::Worn { wearer, layer: Layer::TRADE }).ok().map(|()| id)
}

pub(super) fn act(cx: &mut Context, player: CharId, window: Serial, action: TradeAction) -> Option<()> {
    let partner = of(cx, player).filter(|trade| trade.boxes[0].serial() == window)?.partner;
    match action {
        TradeAction::Cancel => cancel(cx, player),
        TradeAction::OfferMoney { .. } => {
            cx.client(player)?.0.tell("To offer gold, drop the coins in the window.");
            clear_ticks(cx, player)
        }
        TradeAction::Accept(is_ticked) => {
            let (client, realm) = cx.client(player)?;
            let trade = client.trade.as_mut()?;
            trade.accepted = is_ticked.then(|| offers(&realm.world, trade.boxes));
            show_ticks(cx, player, partner);
            complete(cx, player, partner)
        }
    }
}

/// Swaps the offers, if both players have accepted them as they are.
fn complete(cx: &mut Context, player: CharId, partner: CharId) -> Option<()> {
    let boxes = agreed(cx, player, partner)?;
    // What is on a cursor could otherwise fall back into a bag that has changed hands.
    dragging::put_back(cx, player);
    dragging::put_back(cx, partner);
    for (receiver, giver, goods) in [(player, partner, boxes[1]), (partner, player, boxes[0])] {
        agreed(cx, player, partner)?;
        if Event::on(receiver).by(giver).with(goods).fire(cx, Trigger::TradeAccepted) {
            return clear_ticks(cx, player);
        }
    }
    agreed(cx, player, partner)?;
    end(cx, player, [partner, player])?;
    announce_end(cx, player, partner, true);
    Some(())
}

/// The boxes of a trade that both have ticked, and that has not changed since.
fn agreed(cx: &mut Context, player: CharId, partner: CharId) -> Option<[ItemId; 2]> {
    review(cx, player);
    let trade = of(cx, player).filter(|trade| trade.partner == partner)?;
    (trade.accepted.is_some() && of(cx, partner)?.accepted.is_some()).then_some(trade.boxes)
}

/// Cancels a trade that cannot go on, and clears the ticks of one that has changed.
pub(crate) fn review(cx: &mut Context, player: CharId) -> Option<()> {
    let (partner, realm) = (of(cx, player)?.partner, cx.realm());
    let sides = [(player, of(cx, player)?), (partner, of(cx, partner)?)];
    let has_box = |(owner, side): &(CharId, &Trade)| realm.world.worn_on(*owner, Layer::TRADE) == Some(side.boxes[0]);
    let is_stale = |side: &Trade| side.accepted.as_ref().is_some_and(|it| *it != offers(&realm.world, side.boxes));
    if !can_trade(realm, player, partner) || !sides.iter().all(has_box) {
        cancel(cx, player)
    } else if sides.iter().any(|(_, side)| is_stale(side)) {
        clear_ticks(cx, player)
    } else {
        Some(())
    }
}

fn clear_ticks(cx: &mut Context, player: CharId) -> Option<()> {
    let partner = of(cx, player)?.partner;
    for side in [player, partner] {
        cx.client(side)?.0.trade.as_mut()?.accepted = None;
    }
    show_ticks(cx, player, partner)
}

fn show_ticks(cx: &mut Context, player: CharId, partner: CharId) -> Option<()> {
    for (one, other) in [(player, partner), (partner, player)] {
        let (trade, theirs) = (of(cx, one)?, of(cx, other)?.accepted.is_some());
        let ticks = TradeWindow::Ticks { own: trade.boxes[0].serial(), mine: trade.accepted.is_some(), theirs };
        cx.client(one)?.0.send(&ticks);
    }
    Some(())
}

/// Ends a player's trade, if there is one, and gives each their own back.
pub(crate) fn cancel(cx: &mut Context, player: CharId) -> Option<()> {
    let partner = abandon(cx, player)?;
    announce_end(cx, player, partner, false);
    Some(())
}

/// As [`cancel`], but no handler is told, so none can open another. Gives the partner.
pub(super) fn abandon(cx: &mut Context, player: CharId) -> Option<CharId> {
    let partner = of(cx, player)?.partner;
    end(cx, player, [player, partner]).map(|()| partner)
}

/// Closes both windows, and then hands the player's offer and the partner's to `receivers`.
fn end(cx: &mut Context, player: CharId, receivers: [CharId; 2]) -> Option<()> {
    let &Trade { partner, boxes, .. } = of(cx, player)?;
    for side in [player, partner] {
        if let Some((client, realm)) = cx.client(side) {
            client.close_trade(realm);
        }
    }
    for (offer, receiver) in boxes.into_iter().zip(receivers) {
        unpack(cx, offer, receiver);
    }
    Some(())
}

/// Empties a box into a character's backpack, and deletes it.
pub(crate) fn unpack(cx: &mut Context, offer: ItemId, receiver: CharId) {
    while let Some(&item) = cx.world().contents(offer.into()).last() {
        // This fails only if the receiver has been deleted.
        if placing::stow(cx, receiver, item).is_err() {
            break;
        }
    }
    cx.world_mut().remove_item(offer);
}

fn announce_end(cx: &mut Context, player: CharId, partner: CharId, is_complete: bool) {
    for (one, other) in [(player, partner), (partner, player)] {
        let other = Some(other).filter(|it| cx.world().holds((*it).into()));
        Event::on(one).by(other).numbers([is_complete.into()]).fire(cx, Trigger::TradeClose);
    }
}
