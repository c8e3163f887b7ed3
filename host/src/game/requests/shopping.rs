//! A vendor's list, and the order that comes back. What is then paid and handed over is for scripts.

use torus_protocol::Serial;
use torus_protocol::server::{BuyList, CloseShop, MOST_WARES, SellList, Ware};
use torus_protocol::{Graphic, Hue};
use torus_vm::{Context, Fault, Symbol, Table, Value};

use super::refuse;
use crate::game::realm::{Leeway, Realm};
use crate::game::shard::Access;
use crate::game::triggers::{Event, report};
use crate::world::{CharId, Id, ItemId, Object, Place};

/// How near a customer must be, in tiles.
const SHOP_RANGE: u16 = 12;
const LARGEST_TOTAL: u64 = i32::MAX as u64;

/// What the player does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Deal {
    Buy,
    Sell,
}

/// A list that is waiting for its order.
pub(crate) struct Shop {
    vendor: CharId,
    deal: Deal,
    offers: Vec<Offer>,
    then: Symbol,
}

#[derive(Clone, Copy)]
struct Offer {
    item: ItemId,
    holder: Option<Object>,
    amount: u16,
    price: u32,
}

/// Shows a list in place of any that the player has. Gives `None` if there is none to show.
pub(crate) fn show(
    cx: &mut Context,
    player: CharId,
    vendor: CharId,
    deal: Deal,
    prices: &[(ItemId, u32)],
    then: Symbol,
) -> Option<()> {
    let (client, realm) = cx.client(player).filter(|(_, realm)| can_deal(realm, player, vendor))?;
    let listed = prices.iter().filter(|(item, _)| deal == Deal::Buy || can_sell(realm, player, *item));
    let rows = listed.take(MOST_WARES).filter_map(|&(id, price)| {
        let (item, name) = (realm.world.item(id)?, realm.name(id.into()).into_owned());
        let (amount, graphic, hue) = (item.amount, Graphic(item.graphic), Hue(item.hue));
        let offer = Offer { item: id, holder: holder(realm, id), amount, price };
        Some((offer, Ware { serial: id.serial(), graphic, hue, amount, price, name }))
    });
    let (offers, wares): (Vec<_>, Vec<_>) = rows.unzip();
    offers.first()?;
    match deal {
        Deal::Buy => client.send(&BuyList { vendor: vendor.serial(), wares: &wares }),
        Deal::Sell => client.send(&SellList { vendor: vendor.serial(), wares: &wares }),
    }
    client.offer(realm.status(player, player));
    client.shop = Some(Shop { vendor, deal, offers, then });
    Some(())
}

pub(super) fn order(cx: &mut Context, player: CharId, deal: Deal, from: Serial, rows: &[(Serial, u16)]) -> Option<()> {
    let (client, realm) = cx.client(player)?;
    let shop = client.shop.take_if(|shop| shop.deal == deal && shop.vendor.serial() == from)?;
    client.send(&CloseShop(from));
    rows.first()?;
    let lines = match shop.check(realm, player, rows) {
        Ok(lines) => lines,
        Err(why) => return refuse(cx, player, why),
    };
    let total = lines.iter().map(|line| u64::from(line.price) * u64::from(line.amount)).sum::<u64>();
    if total > LARGEST_TOTAL {
        return refuse(cx, player, "That is too large a sum for one deal.");
    }
    let lines = describe(cx, &lines).inspect_err(|fault| report(cx, fault)).ok()?;
    Event::on(shop.vendor).by(player).call(cx, shop.then, &[lines, (total as i64).into()]);
    Some(())
}

impl Shop {
    /// The offers that an order takes up, each once, with the amount that is wanted.
    fn check(&self, realm: &Realm, player: CharId, rows: &[(Serial, u16)]) -> Result<Vec<Offer>, &'static str> {
        const GONE: &str = "Some of that is no longer on offer.";
        if !can_deal(realm, player, self.vendor) {
            return Err("You can no longer deal with that vendor.");
        }
        if rows.len() > MOST_WARES {
            return Err("That is too much for one deal.");
        }
        let mut wanted = vec![0_u32; self.offers.len()];
        for (serial, amount) in rows {
            let row = self.offers.iter().position(|offer| offer.item.serial() == *serial).ok_or(GONE)?;
            wanted[row] += u32::from(*amount);
        }
        let taken = self.offers.iter().zip(wanted).filter(|(_, wanted)| *wanted > 0).map(|(offer, wanted)| {
            let at_hand = realm.world.item(offer.item).ok_or(GONE)?.amount.min(offer.amount);
            let is_there = match self.deal {
                Deal::Buy => holder(realm, offer.item) == offer.holder && wanted <= at_hand.into(),
                Deal::Sell => can_sell(realm, player, offer.item),
            };
            is_there.then_some(Offer { amount: wanted.min(at_hand.into()) as u16, ..*offer }).ok_or(GONE)
        });
        let lines = taken.collect::<Result<Vec<_>, _>>()?;
        if lines.is_empty() { Err("You have chosen nothing.") } else { Ok(lines) }
    }
}

/// An order as scripts are given it.
fn describe(cx: &mut Context, lines: &[Offer]) -> Result<Value, Fault> {
    let mut order = Table::new();
    for line in lines {
        let (amount, price) = (i64::from(line.amount).into(), i64::from(line.price).into());
        let mut fields = Table::new();
        for (key, value) in [("item", Object::from(line.item).into()), ("amount", amount), ("price", price)] {
            fields.set_keyed(cx.meter(), key.into(), value)?;
        }
        order.push(cx.meter(), fields.into())?;
    }
    Ok(order.into())
}

fn holder(realm: &Realm, item: ItemId) -> Option<Object> {
    realm.world.place(item).and_then(Place::parent)
}

fn can_deal(realm: &Realm, player: CharId, vendor: CharId) -> bool {
    let ends = realm.world.presence(player).zip(realm.world.presence(vendor));
    ends.is_some_and(|(here, there)| here.within(SHOP_RANGE, there))
        && realm.has_hands(player)
        && realm.sees(player, vendor.into())
        && realm.has_line_to(player, vendor.into())
}

fn can_sell(realm: &Realm, player: CharId, id: ItemId) -> bool {
    matches!(realm.world.place(id), Some(Place::Inside { .. }))
        && realm.world.outermost(id.into()) == player.into()
        && realm.reach(player, id.into(), Leeway::default()).is_ok()
        && !realm.is_on_offer(id)
        && realm.world.item(id).is_some_and(|item| realm.is_movable(item))
        && realm.world.contents(id.into()).is_empty()
}
