//! Vendors' lists, and the window in which players trade.

use super::{ContainedItem, ContainerContents, Equip, NAME_BYTES, ServerPacket, WornItem, at_most};
use crate::{Batch, ClientVersion, Graphic, Hue, Layer, Serial, text};

/// The most rows in a vendor's list.
pub const MOST_WARES: usize = 250;
const MOST_NAME_BYTES: usize = 100;

/// One row of a vendor's list.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Ware {
    pub serial: Serial,
    pub graphic: Graphic,
    pub hue: Hue,
    pub amount: u16,
    /// Of one unit. A [`SellList`] shows at most 65535.
    pub price: u32,
    pub name: String,
}

impl Ware {
    fn narrow_name(&self) -> Vec<u8> {
        let mut name: Vec<_> = text::narrow(&self.name).take(MOST_NAME_BYTES).collect();
        // A name that is a number would be taken for a cliloc.
        if self.name.trim().parse::<i32>().is_ok() {
            name.push(b'.');
        }
        name
    }
}

/// 0x2E, 0x3C, 0x74 and 0x24: what a vendor sells.
#[derive(Clone, Copy, Debug)]
pub struct BuyList<'a> {
    pub vendor: Serial,
    pub wares: &'a [Ware],
}

impl ServerPacket for BuyList<'_> {
    fn write(&self, out: &mut Batch) {
        // Clients look for a container on each of two layers. These exist only on the client,
        // under the last two serials that an item could have.
        const SHELVES: [(Serial, Layer); 2] = [(Serial(0x7FFF_FFFE), Layer(0x1A)), (Serial(0x7FFF_FFFF), Layer(0x1B))];
        const SHOP_WINDOW: u16 = 0x30;
        for (serial, layer) in SHELVES {
            out.push(&Equip {
                mobile: self.vendor,
                item: WornItem { serial, graphic: Graphic(0xE75), layer, hue: Hue(0) },
            });
        }
        // Prices pair with the contents in reverse order, or for some clients in the order of x.
        let (wares, container) = (at_most(self.wares, MOST_WARES), SHELVES[0].0);
        let contents = wares.iter().enumerate().rev().map(|(row, &Ware { serial, graphic, hue, amount, .. })| {
            ContainedItem { serial, graphic, amount, x: row as u16 + 1, y: 1, grid: 0, container, hue }
        });
        out.push(&ContainerContents(&contents.collect::<Vec<_>>()));

        let mut prices = out.variable(0x74);
        prices.serial(container).u8(wares.len() as u8);
        for ware in wares {
            let name = ware.narrow_name();
            prices.u32(ware.price).u8(name.len() as u8 + 1).bytes(&name).u8(0);
        }
        drop(prices);
        let tail = if out.version() >= ClientVersion::HIGH_SEAS { 2 } else { 0 };
        out.fixed(0x24).serial(self.vendor).u16(SHOP_WINDOW).zeros(tail);
    }
}

/// 0x9E: which of a player's things a vendor would buy.
#[derive(Clone, Copy, Debug)]
pub struct SellList<'a> {
    pub vendor: Serial,
    pub wares: &'a [Ware],
}

impl ServerPacket for SellList<'_> {
    fn write(&self, out: &mut Batch) {
        let wares = at_most(self.wares, MOST_WARES);
        let mut packet = out.variable(0x9E);
        packet.serial(self.vendor).u16(wares.len() as u16);
        for ware in wares {
            packet.serial(ware.serial).u16(ware.graphic.0).u16(ware.hue.0).u16(ware.amount);
            packet.u16(ware.price.try_into().unwrap_or(u16::MAX)).measured(|name| name.bytes(&ware.narrow_name()));
        }
    }
}

/// 0x3B: closes a vendor's list.
#[derive(Clone, Copy, Debug)]
pub struct CloseShop(pub Serial);

impl ServerPacket for CloseShop {
    fn write(&self, out: &mut Batch) {
        out.variable(0x3B).serial(self.0).u8(0);
    }
}

/// 0x6F. A window goes by the serial of the player's own container.
#[derive(Clone, Copy, Debug)]
pub enum TradeWindow<'a> {
    /// The client must know both containers.
    Open {
        partner: Serial,
        name: &'a str,
        own: Serial,
        theirs: Serial,
    },
    Close {
        own: Serial,
    },
    Ticks {
        own: Serial,
        mine: bool,
        theirs: bool,
    },
}

impl ServerPacket for TradeWindow<'_> {
    fn write(&self, out: &mut Batch) {
        let mut packet = out.variable(0x6F);
        match *self {
            Self::Open { partner, name, own, theirs } => {
                packet.u8(0).serial(partner).serial(own).serial(theirs).bool(true).padded(name, NAME_BYTES)
            }
            Self::Close { own } => packet.u8(1).serial(own).zeros(9),
            Self::Ticks { own, mine, theirs } => packet.u8(2).serial(own).u32(mine.into()).u32(theirs.into()).u8(0),
        };
    }
}
