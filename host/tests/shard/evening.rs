//! A whole evening on the default shard.

use torus_client::{Client, Dialect, Event, Item, Place, View, new_character};
use torus_protocol::client::{DropPlace, GumpReply, NewCharacter, TradeAction};
use torus_protocol::{ClientPacket, Direction, Layer, Serial};

use crate::harness::{PASSWORD, Shard};

/// Spares the test the long walks, and brings on creatures whose fights do not hang on the dice.
const STAGEHAND: &str = r#"[EVENTS e_stagehand]
applies = "players";
ON @Speech {
    if (ARGS == "to the fields") { p = village_point(-25, -25); }
    if (ARGS == "to the square") { p = village_point(0, 0); }
    if (ARGS == "to the smithy") { p = village_point(14, -6); }
    if (ARGS == "enter an orc") { cue(c_orc, 0).maxhits = 1; VAR.foe.hits = 1; }
    if (ARGS == "enter an ogre") { cue(c_ogre, 5000); hits = 1; }
    if (ARGS == "exit the ogre") { VAR.foe.remove(); }
}
[FUNCTION cue(kind, prowess)]
VAR.foe = SERV.newnpc(kind);
VAR.foe.wrestling = prowess;
VAR.foe.p = {p.x + 1, p.y};
return VAR.foe;
"#;

const GOLD: u16 = 0xEED;
const LONGSWORD: u16 = 0xF61;
const BUCKLER: u16 = 0x1B73;
const INGOTS: u16 = 0x1BF2;
const SMITHS_HAMMER: u16 = 0x13E3;
const CORPSE: u16 = 0x2006;
const MAN: u16 = 0x190;

#[test]
fn an_evening_is_played_and_is_all_there_after_a_restart() {
    let mut shard = Shard::empty();
    shard.torusd("init .").unwrap();
    shard.write("scripts/stagehand.tscp", STAGEHAND);
    shard.write("torus.toml", "trigger_limit_ms = 10000");
    shard.run(&[]);
    let (mut ann, mut bob) = (create_a_smith(&shard), shard.player("Bob"));
    open_backpack(&mut bob);
    assert_eq!((gold(&ann), gold(&bob)), (1000, 1000));

    let price = buy_a_sword(&mut ann);
    assert_eq!(gold(&ann), 1000 - price);
    let loot = kill_and_loot_an_orc(&mut ann);
    assert_eq!(gold(&ann), 1000 - price + loot);
    die_and_come_back(&mut ann, &mut bob);
    assert_eq!(gold(&ann), 1000 - price + loot);
    let buckler = forge_a_buckler(&mut ann);
    trade(&mut ann, &mut bob, buckler, 40);
    assert_eq!((gold(&ann), gold(&bob)), (1040 - price + loot, 960));
    assert_eq!(carried(&bob, BUCKLER).serial, buckler);

    let before = [&mut ann, &mut bob].map(snapshot);
    shard.type_in("shutdown\n");
    assert!(shard.wait_for_exit().success());
    shard.run(&[]);
    let mut players = ["Ann", "Bob"].map(|name| shard.player(name));
    assert_eq!(players.each_mut().map(snapshot), before);
    assert!(!shard.log.iter().any(|line| line.contains("ERROR") || line.contains("WARN")));
}

/// Blacksmithy, swordsmanship and tactics.
fn create_a_smith(shard: &Shard) -> Client {
    let mut ann = shard.log_in("Ann", PASSWORD).unwrap();
    let skills = vec![(7, 50), (40, 50), (27, 20), (1, 0)];
    let choices = NewCharacter { skills, ..new_character("Ann", Dialect::default().version) };
    ann.enter(ClientPacket::CreateCharacter(Box::new(choices))).unwrap();
    open_backpack(&mut ann);
    ann
}

fn buy_a_sword(ann: &mut Client) -> u32 {
    ann.take_events();
    ann.say("vendor buy").unwrap();
    let shelf = ann.expect(|it| if let Event::Contents(items) = it { Some(items.clone()) } else { None }).unwrap();
    let prices = ann.expect(|it| if let Event::Prices(rows) = it { Some(rows.clone()) } else { None }).unwrap();
    let vendor = ann.expect(|it| if let Event::ContainerOpened(it) = it { Some(*it) } else { None }).unwrap();
    let (sword, (price, _)) = shelf.iter().rev().zip(prices).find(|(_, row)| row.1.contains("longsword")).unwrap();
    ann.send(ClientPacket::Buy { vendor, rows: vec![(sword.serial, 1)] }).unwrap();
    ann.hear("Thank you").unwrap();

    let (pack, player) = (ann.view.backpack().unwrap(), ann.view.player);
    let in_hand = Place::Worn(player, Layer::ONE_HANDED);
    let first_sword = *ann.view.items.values().find(|item| item.place == in_hand).unwrap();
    drag(ann, first_sword.serial, 1, pack);
    let item = carried(ann, LONGSWORD).serial;
    lift(ann, item, 1);
    ann.send(ClientPacket::Equip { item, layer: Layer::ONE_HANDED, mobile: player }).unwrap();
    ann.wait_until(|view| view.items.get(&item).is_some_and(|it| it.place == in_hand)).unwrap();
    price
}

fn kill_and_loot_an_orc(ann: &mut Client) -> u32 {
    ann.say("to the fields").unwrap();
    pick_a_fight(ann, "enter an orc");
    let corpse =
        ann.expect(|it| if let Event::Item(it) = it { (it.graphic == CORPSE).then_some(it.serial) } else { None });
    ann.send(ClientPacket::WarMode(false)).unwrap();
    take_gold(ann, corpse.unwrap())
}

fn die_and_come_back(ann: &mut Client, onlooker: &mut Client) {
    let player = ann.view.player;
    ann.send(ClientPacket::WarMode(false)).unwrap();
    ann.say("enter an ogre").unwrap();
    ann.hear("You are dead").unwrap();
    assert!(ann.view.contents(ann.view.backpack().unwrap()).all(|item| item.graphic != GOLD));
    ann.say("exit the ogre").unwrap();
    ann.say("to the square").unwrap();
    ann.sync().unwrap();
    assert!(ann.step(Direction::SouthWest).unwrap());
    press(ann, 1);
    onlooker.wait_until(|view| view.mobiles.get(&player).is_some_and(|it| it.body == MAN)).unwrap();

    ann.say("to the fields").unwrap();
    ann.sync().unwrap();
    let corpse = ann.view.items.values().find(|item| item.graphic == CORPSE && item.amount == MAN).unwrap().serial;
    take_gold(ann, corpse);
    let pack = ann.view.backpack().unwrap();
    for graphic in [LONGSWORD, INGOTS] {
        let item = *ann.view.contents(corpse).find(|item| item.graphic == graphic).unwrap();
        drag(ann, item.serial, item.amount, pack);
    }
}

fn forge_a_buckler(ann: &mut Client) -> Serial {
    ann.say("to the smithy").unwrap();
    ann.take_events();
    ann.send(ClientPacket::Use(carried(ann, SMITHS_HAMMER).serial)).unwrap();
    press(ann, 2);
    ann.hear("You have made").unwrap();
    ann.say("to the square").unwrap();
    ann.sync().unwrap();
    assert_eq!(carried(ann, INGOTS).amount, 40);
    carried(ann, BUCKLER).serial
}

fn trade(seller: &mut Client, buyer: &mut Client, item: Serial, price: u16) {
    let window = |it: &Event| if let Event::TradeOpened { own, .. } = it { Some(*own) } else { None };
    drag(seller, item, 1, buyer.view.player);
    let windows = [seller.expect(window).unwrap(), buyer.expect(window).unwrap()];
    drag(buyer, carried(buyer, GOLD).serial, price, windows[1]);
    for (player, window) in [&mut *seller, &mut *buyer].into_iter().zip(windows) {
        player.send(ClientPacket::Trade { window, action: TradeAction::Accept(true) }).unwrap();
    }
    for player in [seller, buyer] {
        player.hear("The trade is done").unwrap();
        player.sync().unwrap();
    }
}

/// Where a player is, their skills, all that they have, and the village around them.
fn snapshot(player: &mut Client) -> (torus_protocol::Point, Vec<u8>, Vec<Item>, Vec<Serial>) {
    open_backpack(player);
    player.take_events();
    player.send(ClientPacket::Skills(player.view.player)).unwrap();
    let skills = player.expect(|it| if let Event::Other(it) = it { (it[0] == 0x3A).then(|| it.clone()) } else { None });
    let View { at, player: own, items, mobiles, .. } = &player.view;
    let pack = player.view.backpack().unwrap();
    let is_kept = |item: &&Item| match item.place {
        Place::Ground(_) => true,
        Place::Inside(container) => container == pack,
        Place::Worn(wearer, _) => wearer == *own,
    };
    let townsfolk = mobiles.values().filter(|it| it.flags & 0x08 != 0).map(|it| it.serial);
    (*at, skills.unwrap(), items.values().filter(is_kept).copied().collect(), townsfolk.collect())
}

fn pick_a_fight(player: &mut Client, cue: &str) {
    player.sync().unwrap();
    player.take_events();
    player.say(cue).unwrap();
    let foe = player.expect(|it| if let Event::Shown(it, _) = it { Some(it.serial) } else { None }).unwrap();
    player.send(ClientPacket::WarMode(true)).unwrap();
    player.send(ClientPacket::Attack(foe)).unwrap();
}

fn take_gold(player: &mut Client, corpse: Serial) -> u32 {
    player.send(ClientPacket::Use(corpse)).unwrap();
    player.sync().unwrap();
    let coins = *player.view.contents(corpse).find(|item| item.graphic == GOLD).expect("the corpse has gold");
    drag(player, coins.serial, coins.amount, player.view.backpack().unwrap());
    coins.amount.into()
}

fn open_backpack(player: &mut Client) {
    player.send(ClientPacket::Use(player.view.backpack().unwrap())).unwrap();
    player.sync().unwrap();
}

fn carried(player: &Client, graphic: u16) -> Item {
    *player.view.contents(player.view.backpack().unwrap()).find(|item| item.graphic == graphic).unwrap()
}

fn gold(player: &Client) -> u32 {
    let coins = player.view.contents(player.view.backpack().unwrap()).filter(|item| item.graphic == GOLD);
    coins.map(|item| u32::from(item.amount)).sum()
}

/// A player may lift only twice a second.
fn lift(player: &mut Client, item: Serial, amount: u16) {
    std::thread::sleep(std::time::Duration::from_millis(500));
    player.send(ClientPacket::Lift { item, amount }).unwrap();
}

fn drag(player: &mut Client, item: Serial, amount: u16, onto: Serial) {
    lift(player, item, amount);
    player.send(ClientPacket::Drop { item, place: DropPlace::Onto(onto) }).unwrap();
    player.sync().unwrap();
}

fn press(player: &mut Client, button: u32) {
    let gump = player.expect(|it| if let Event::Gump(it) = it { Some(it.clone()) } else { None }).unwrap();
    let reply = GumpReply { serial: gump.serial, type_id: gump.type_id, button, ..GumpReply::default() };
    player.send(ClientPacket::GumpReply(reply)).unwrap();
}
