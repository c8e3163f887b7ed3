use torus_protocol::server::{BuyList, MOST_WARES, SellList, Spellbook, TradeWindow, Ware};
use torus_protocol::{Graphic, Serial};

use super::*;

const VENDOR: Serial = Serial(7);
const ITEM: Serial = Serial(0x4000_0001);

#[test]
fn the_longest_lists_fit_their_packets() {
    let wares = vec![Ware { serial: ITEM, price: 70_000, name: "é".repeat(300), ..Ware::default() }; 300];
    for version in versions() {
        let events = seen(&BuyList { vendor: VENDOR, wares: &wares }, version);
        assert!(matches!(&events[2], Event::Contents(items) if items.len() == MOST_WARES));
        let prices = Event::Prices(vec![(70_000, "é".repeat(100)); MOST_WARES]);
        assert_eq!(events[3..], [prices, Event::ContainerOpened(VENDOR)]);
        let list = Event::SellList(vec![(ITEM, u16::MAX, "é".repeat(100)); MOST_WARES]);
        assert_eq!(seen(&SellList { vendor: VENDOR, wares: &wares }, version), [list]);
    }
}

#[test]
fn trade_windows_and_spellbooks_are_read_by_every_version() {
    let (own, theirs, spells) = (ITEM, Serial(0x4000_0002), 1 << 63 | 5);
    for version in versions() {
        let open = TradeWindow::Open { partner: VENDOR, name: "Bob", own, theirs };
        assert_eq!(seen(&open, version), [Event::TradeOpened { own, theirs }]);
        let ticks = TradeWindow::Ticks { own, mine: false, theirs: true };
        assert_eq!(seen(&ticks, version), [Event::TradeTicks { mine: false, theirs: true }]);
        assert_eq!(seen(&TradeWindow::Close { own }, version), [Event::TradeClosed]);
        let book = Spellbook { book: ITEM, graphic: Graphic(0xEFA), spells };
        assert_eq!(seen(&book, version), [Event::ContainerOpened(ITEM), Event::Spellbook(spells)]);
    }
}
