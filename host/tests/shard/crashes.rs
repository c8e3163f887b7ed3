//! Killing a shard while players move gold about.

use std::thread;
use std::time::Duration;

use torus_client::{Client, Place};
use torus_protocol::ClientPacket;
use torus_protocol::client::DropPlace;
use torus_vm::Random;

use crate::harness::{PASSWORD, Shard};

const PLAYERS: [&str; 3] = ["Ann", "Bob", "Cid"];
const GOLD: u16 = 0xEED;
const CHEST: u16 = 0xE40;
/// The test goes on until this many kills have each left a world that had changed.
const KILLS: usize = 10;

const SCRIPT: &str = r#"
[ITEMDEF i_gold]
id = 0eed;
type = t_gold;
ON @Pickup_Ground { VAR.lifts++; }
ON @Pickup_Pack { VAR.lifts++; }

[ITEMDEF i_chest]
id = 0e40;
type = t_container;

[EVENTS e_miser]
applies = "players";
ON @Create {
    SERV.newitem(i_gold, 1000, SELF);
    if (!VAR.chest) {
        VAR.chest = SERV.newitem(i_chest);
        VAR.chest.p = p;
        SERV.timerf(0.01, f_bank);
    }
}
ON @Speech {
    local coins = VAR0.banked;
    local found = 0;
    local pending = itemsnear(5) + contents;
    for (player in charsnear(5)) { pending += player.contents; }
    while (found < lengthOf(pending)) {
        local thing = pending[found];
        found++;
        if (thing.baseid == i_gold) { coins += thing.amount; }
        pending += thing.contents;
    }
    sysmessage(format("audit: %s gold, %s orphans; %s", coins, SERV.itemcount - found, VAR0.lifts));
}

// Turns coins in the chest into a number and back, so that a VAR and a timer must agree with the items.
[FUNCTION f_bank]
if (VAR0.banked > 0) {
    SERV.newitem(i_gold, VAR.banked, VAR.chest);
    VAR.banked = 0;
} elseif (VAR.chest.consume(i_gold, 7)) {
    VAR.banked = 7;
}
SERV.timerf(0.01, f_bank);
"#;

#[test]
fn no_kill_makes_or_destroys_gold() {
    let mut shard = Shard::prepare("", SCRIPT);
    for name in PLAYERS {
        // Staff can lift as fast as they like.
        shard.torusd(&format!("account add . {name} {PASSWORD} --plevel gm")).unwrap();
    }
    shard.run(&[]);
    drop(PLAYERS.map(|name| shard.player(name)));

    let mut random = Random::new(9);
    let (mut saved_lifts, mut telling_kills) = (0, 0);
    for round in 0..10 * KILLS as u64 {
        let mut players = PLAYERS.map(|name| shard.player(name));
        let lifts = audit(&mut players[0]);
        assert!(lifts >= saved_lifts, "the world has gone back to before an earlier start");
        telling_kills += usize::from(lifts > saved_lifts);
        if telling_kills == KILLS {
            return;
        }
        saved_lifts = lifts;

        thread::scope(|scope| {
            for (seed, player) in (3 * round..).zip(players) {
                scope.spawn(move || move_gold(player, &mut Random::new(seed)));
            }
            thread::sleep(Duration::from_millis(random.between(50, 600) as u64));
            shard.kill();
        });
        shard.run(&[]);
    }
    panic!("only {telling_kills} kills found anything saved");
}

/// Checks the gold, and gives the number of lifts so far.
fn audit(player: &mut Client) -> u64 {
    player.say("audit").unwrap();
    let report = player.hear("audit: ").unwrap().text;
    let (totals, lifts) = report.split_once("; ").unwrap();
    assert_eq!(totals, "audit: 3000 gold, 0 orphans");
    lifts.parse().unwrap()
}

/// Splits, merges and hands over piles until the shard is gone.
fn move_gold(mut player: Client, random: &mut Random) -> torus_client::Result<()> {
    let chest = player.view.items.values().find(|item| item.graphic == CHEST).unwrap().serial;
    let pack = player.view.backpack().unwrap();
    player.send(ClientPacket::Use(chest))?;
    player.send(ClientPacket::Use(pack))?;
    loop {
        player.sync()?;
        player.take_events();
        let piles = Vec::from_iter(player.view.items.values().filter(|item| item.graphic == GOLD).copied());
        let (Some(pile), Some(other)) = (pick(random, &piles), pick(random, &piles)) else { continue };
        let mut places = vec![DropPlace::Onto(chest), DropPlace::Onto(pack), DropPlace::Onto(other.serial)];
        places.extend(player.view.mobiles.keys().copied().map(DropPlace::Onto));
        if !matches!(other.place, Place::Ground(_)) {
            places.push(DropPlace::Ground(player.view.at));
        }
        let amount = random.between(1, 2 * i64::from(pile.amount)) as u16;
        player.send(ClientPacket::Lift { item: pile.serial, amount })?;
        // Most kills should find somebody with gold on the cursor.
        player.sync()?;
        player.send(ClientPacket::Drop { item: pile.serial, place: pick(random, &places).unwrap() })?;
    }
}

fn pick<T: Copy>(random: &mut Random, all: &[T]) -> Option<T> {
    all.get(random.between(0, all.len().max(1) as i64 - 1) as usize).copied()
}
