//! Secure trade.

use torus_protocol::client::{Target, TradeAction};

use super::*;
use crate::ClientId;
use crate::world::Object;

const SCRIPT: &str = r#"
[ITEMDEF i_coin] id = 0eed; type = t_gold;
[ITEMDEF i_bag] id = 0e76; type = t_container;

[EVENTS e_player]
applies = "players";
ON @ReceiveItem { return SRC.opentrade(SELF, ARGO); }
ON @TradeAccepted { if (VAR.meddles) { VAR.coins.color++; } }
ON @TradeClose { note(name + " " + ARGN1); }

[FUNCTION get_bag]
VAR.bag = SERV.newitem(i_bag, 1, SELF);
VAR.coins = SERV.newitem(i_coin, 50, VAR.bag);
[FUNCTION get_fee] VAR.fee = SERV.newitem(i_coin, 7, SELF);

[FUNCTION shave] VAR.coins.amount = 49;
[FUNCTION dye] VAR.coins.color = 5;
[FUNCTION meddle] VAR.meddles = true;
[FUNCTION step_away] move(3, 0);
[FUNCTION die] flags = statf_dead;
[FUNCTION hide] flags = statf_hidden;
[FUNCTION hang_up] disconnect();
[FUNCTION call_off] canceltrade();
[FUNCTION point] targetf(call_off);
"#;

/// Ann offers a bag of coins, and Bob a fee.
struct Table {
    shard: Sandbox,
    players: [ClientId; 2],
    windows: [Serial; 2],
    owners: [Serial; 2],
}

const ANN: usize = 0;
const BOB: usize = 1;

impl Table {
    fn new() -> Self {
        let mut shard = Sandbox::new(SCRIPT);
        let players @ [ann, bob] = ["Ann", "Bob"].map(|name| shard.join(name));
        shard.call(ann, "get_bag");
        shard.call(bob, "get_fee");
        shard.drag(ann, shard.var("bag"), 1, DropPlace::Onto(shard.serial(bob)));
        let opened = |it| if let Seen::TradeOpened { own, theirs } = it { Some([own, theirs]) } else { None };
        let windows = shard.seen(ann).into_iter().find_map(opened).expect("a window opens");
        shard.drag(bob, shard.var("fee"), 7, DropPlace::Onto(windows[BOB]));
        Self { owners: players.map(|who| shard.serial(who)), shard, players, windows }
    }

    fn act(&mut self, side: usize, action: TradeAction) {
        self.shard.send(self.players[side], ClientPacket::Trade { window: self.windows[side], action });
    }

    fn tick(&mut self, side: usize) {
        self.act(side, TradeAction::Accept(true));
    }

    /// Which side has the item in a VAR in its backpack.
    fn keeper(&self, var: &str) -> Option<usize> {
        let world = self.shard.game.world();
        let holders: Vec<_> = world.outward(world.find(self.shard.var(var))?).map(Object::serial).collect();
        self.owners.iter().position(|it| holders.contains(it) && !self.windows.iter().any(|it| holders.contains(it)))
    }

    fn keepers(&self) -> [Option<usize>; 2] {
        ["bag", "fee"].map(|var| self.keeper(var))
    }
}

#[test]
fn two_ticks_swap_the_offers() {
    let mut table = Table::new();
    let [ann, bob] = table.players;
    assert_eq!(table.shard.view(ann).items[&table.shard.var("fee")].place, SeenAt::Inside(table.windows[BOB]));
    table.tick(ANN);
    assert!(table.shard.seen(bob).contains(&Seen::TradeTicks { mine: false, theirs: true }));
    assert_eq!(table.keepers(), [None, None]);
    table.tick(BOB);
    table.tick(BOB);
    assert_eq!(table.keepers(), [Some(BOB), Some(ANN)]);
    assert_eq!(table.shard.notes(), ["Bob 1", "Ann 1"]);
    let view = table.shard.view(bob);
    assert_eq!(view.items[&table.shard.var("bag")].place, SeenAt::Inside(view.backpack().unwrap()));
    assert!(
        table.windows.iter().all(|it| !view.items.contains_key(it) && table.shard.game.world().find(*it).is_none())
    );
}

#[test]
fn any_change_clears_the_ticks() {
    let changes: [fn(&mut Table); 6] = [
        |table| _ = table.shard.call(table.players[ANN], "shave"),
        |table| _ = table.shard.call(table.players[ANN], "dye"),
        |table| _ = table.shard.call(table.players[ANN], "meddle"),
        |table| table.act(ANN, TradeAction::OfferMoney { gold: 1, platinum: 0 }),
        |table| table.act(BOB, TradeAction::Accept(false)),
        |table| {
            let (ann, bag) = (table.players[ANN], table.shard.var("bag"));
            table.shard.send(ann, ClientPacket::Use(bag));
            table.shard.drag(ann, table.shard.var("coins"), 50, DropPlace::Onto(bag));
        },
    ];
    for (number, change) in changes.into_iter().enumerate() {
        let mut table = Table::new();
        table.tick(BOB);
        change(&mut table);
        table.tick(ANN);
        assert_eq!(table.keepers(), [None, None], "change {number}");
    }
}

#[test]
fn a_trade_that_cannot_go_on_gives_each_their_own() {
    for event in ["step_away", "die", "hide", "hang_up", "call_off"] {
        let mut table = Table::new();
        table.tick(ANN);
        table.shard.call(table.players[ANN], event);
        table.tick(BOB);
        assert_eq!(table.keepers(), [Some(ANN), Some(BOB)], "{event}");
        assert_eq!(table.shard.notes(), ["Ann 0", "Bob 0"], "{event}");
        assert!(table.shard.seen(table.players[BOB]).contains(&Seen::TradeClosed), "{event}");
    }
    let mut table = Table::new();
    table.shard.restart(SCRIPT);
    assert_eq!(table.keepers(), [Some(ANN), Some(BOB)]);
}

#[test]
fn only_the_owner_works_a_window() {
    let mut table = Table::new();
    let (bob, eve) = (table.players[BOB], table.shard.join("Eve"));
    table.tick(BOB);
    for who in [bob, eve] {
        for action in [TradeAction::Accept(true), TradeAction::Cancel] {
            table.shard.send(who, ClientPacket::Trade { window: table.windows[ANN], action });
        }
        table.shard.drag(who, table.shard.var("bag"), 1, DropPlace::Onto(table.shard.serial(who)));
    }
    assert_eq!(table.keepers(), [None, None]);
}

#[test]
fn an_offer_can_be_looked_into_but_not_used() {
    let mut table = Table::new();
    let (shard, bob) = (&mut table.shard, table.players[BOB]);
    shard.send(bob, ClientPacket::Use(shard.var("bag")));
    assert_eq!(shard.view(bob).items[&shard.var("coins")].amount, 50);
    shard.call(bob, "point");
    let cursor =
        shard.seen(bob).into_iter().find_map(|it| if let Seen::TargetCursor(id) = it { Some(id) } else { None });
    shard.send(bob, ClientPacket::Target { cursor: cursor.unwrap(), target: Target::Object(shard.var("fee")) });
    shard.send(bob, ClientPacket::Use(shard.var("fee")));
    assert_eq!(shard.heard(bob), ["You cannot target that.", "That is on offer in a trade."]);
}
