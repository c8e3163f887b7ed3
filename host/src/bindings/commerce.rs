//! Vendors' lists and secure trade.

use torus_vm::{Context, Fault, Value};

use super::arguments::Callback;
use super::call::{Argument, Unfit, charge};
use crate::game::actions::placing;
use crate::game::requests::shopping::{self, Deal};
use crate::game::requests::trading;
use crate::game::triggers::source;
use crate::world::{CharId, ItemId, Object};

natives! { cx;
    verb showbuylist(this: CharId, prices: Prices, function: Callback) { show(cx, this, Deal::Buy, &prices, &function)? }
    verb showselllist(this: CharId, prices: Prices, function: Callback) {
        if prices.0.iter().any(|(_, price)| *price > u16::MAX.into()) {
            fail!("a price in `showselllist` cannot be above 65535, which is the most that clients show");
        }
        show(cx, this, Deal::Sell, &prices, &function)?
    }

    get tradepartner(this: CharId) { trading::of(cx, this).map(|trade| Object::Char(trade.partner)) }
    verb opentrade(this: CharId, partner: CharId, item: Option<ItemId>) {
        let offer = trading::open(cx, this, partner);
        if let Some((offer, item)) = offer.zip(item) {
            placing::move_item(cx, item, placing::somewhere_in(offer, item))?;
        }
        offer.is_some()
    }
    verb canceltrade(this: CharId) { _ = trading::cancel(cx, this) }
}

struct Prices(Vec<(ItemId, u32)>);

impl Argument for Prices {
    fn from_value(cx: &mut Context, value: &Value) -> Result<Self, Unfit> {
        const UNFIT: Unfit = Unfit::wanted("a table of prices, each under its item");
        let pairs = value.as_table().filter(|table| table.array().is_empty()).ok_or(UNFIT)?.pairs();
        let prices = pairs.map(|(item, price)| Ok((ItemId::from_value(cx, item)?, u32::from_value(cx, price)?)));
        prices.collect::<Result<_, Unfit>>().map(Self).map_err(|_| UNFIT)
    }
}

fn show(cx: &mut Context, vendor: CharId, deal: Deal, prices: &Prices, then: &Callback) -> Result<bool, Fault> {
    charge(cx, prices.0.len())?;
    Ok(source(cx).and_then(|player| shopping::show(cx, player, vendor, deal, &prices.0, then.0)).is_some())
}
