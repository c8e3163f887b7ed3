//! Lifting, dropping, wearing and using.

use torus_protocol::Layer;

use super::*;
use crate::ClientId;

const THINGS: &str = r#"
[ITEMDEF i_coin] id = 0eed; name = "coin%s"; type = t_gold; weight = 0.1;
[ITEMDEF i_bag] id = 0e76; type = t_container; maxitems = 2; maxweight = 20;
[ITEMDEF i_hat] id = 01713; layer = layer_helm;
[ITEMDEF i_anvil] id = 0faf; weight = 500;
[ITEMDEF i_wall] id = 080; can = can_i_block | can_i_blocklos; attr = attr_static;
[ITEMDEF i_bank] id = 0e7c; type = t_container; layer = layer_bankbox;
[FUNCTION lay(def, east, south)]
local item = SERV.newitem(def);
item.p = {p.x + east, p.y + south};
return item;
[FUNCTION purse] return gold;
[FUNCTION coins_and_bag]
VAR.coins = lay(i_coin, 1, 0);
VAR.coins.amount = 100;
VAR.bag = lay(i_bag, 0, 1);
"#;

/// A shard with a player who has run `setup`.
fn scene(script: &str) -> (Sandbox, ClientId) {
    let mut shard = Sandbox::new(&format!("{script}\n{THINGS}"));
    let ann = shard.join("Ann");
    shard.call(ann, "setup");
    shard.seen(ann);
    (shard, ann)
}

fn place(shard: &Sandbox, who: ClientId, item: Serial) -> Option<SeenAt> {
    shard.view(who).items.get(&item).map(|item| item.place)
}

fn refusal(shard: &mut Sandbox, who: ClientId, item: Serial) -> Option<u8> {
    shard.seen(who);
    shard.lift(who, item, 1);
    shard.seen(who).into_iter().find_map(|it| if let Seen::LiftRefused(why) = it { Some(why) } else { None })
}

fn amounts(shard: &Sandbox, who: ClientId) -> Vec<u16> {
    shard.view(who).items.values().filter(|item| item.graphic == 0xEED).map(|item| item.amount).collect()
}

#[test]
fn stacks_split_and_merge_and_onlookers_follow() {
    let (mut shard, ann) = scene("[FUNCTION setup] coins_and_bag();");
    let (bob, coins, pack) = (shard.join("Bob"), shard.var("coins"), shard.view(ann).backpack().unwrap());
    shard.drag(ann, coins, 30, DropPlace::Onto(pack));
    assert_eq!((amounts(&shard, ann), amounts(&shard, bob)), (vec![30, 70], vec![70]));
    assert_eq!(place(&shard, ann, coins), Some(SeenAt::Inside(pack)));
    assert!(shard.seen(ann).iter().any(|it| matches!(it, Seen::Status { gold: Some(30), .. })));

    let rest = shard.view(bob).items.values().find(|item| item.amount == 70).unwrap().serial;
    shard.drag(ann, rest, u16::MAX, DropPlace::Onto(shard.serial(ann)));
    assert_eq!((amounts(&shard, ann), amounts(&shard, bob)), (vec![100], vec![]));
    shard.drag(ann, coins, 0, DropPlace::Ground(near(-1, 0)));
    assert_eq!((shard.call(ann, "purse"), amounts(&shard, bob)), (99.into(), vec![1]));
}

#[test]
fn stacks_that_differ_or_would_overflow_stay_apart() {
    let (mut shard, ann) = scene(
        "[FUNCTION setup] VAR.full = lay(i_coin, 1, 0); VAR.full.amount = 65535; VAR.one = lay(i_coin, 1, 1);
        VAR.marked = lay(i_coin, 0, 1); VAR.marked.TAG.mark = 1;",
    );
    for stack in ["full", "marked"] {
        shard.drag(ann, shard.var("one"), 1, DropPlace::Onto(shard.var(stack)));
        assert_eq!(amounts(&shard, ann), [65535, 1, 1]);
    }
}

#[test]
fn a_lift_is_refused_for_each_reason() {
    let (mut shard, ann) = scene(
        "[FUNCTION setup] coins_and_bag(); VAR.far = lay(i_coin, 3, 0); VAR.wall = lay(i_wall, -1, 0);
        VAR.behind = lay(i_coin, -2, 0); VAR.anvil = lay(i_anvil, 0, -1); VAR.inside = SERV.newitem(i_coin, 1, VAR.bag);
        VAR.unseen = lay(i_coin, 0, 0); VAR.unseen.attr = attr_invis;
        [FUNCTION dress] VAR.hat = SERV.newitem(i_hat, 1, SELF); VAR.theirs = SERV.newitem(i_coin, 1, SELF);
        [FUNCTION die] flags |= statf_dead;",
    );
    let bob = shard.join("Bob");
    shard.call(bob, "dress");
    let reasons =
        [("far", 1), ("wall", 0), ("behind", 2), ("anvil", 5), ("inside", 0), ("unseen", 1), ("hat", 3), ("theirs", 3)];
    for (name, why) in reasons {
        let item = shard.var(name);
        assert_eq!(refusal(&mut shard, ann, item), Some(why), "{name}");
    }
    let (pack, coins, inside) = (shard.view(ann).backpack().unwrap(), shard.var("coins"), shard.var("inside"));
    for nothing in [pack, Serial(0x7000_0000), shard.serial(bob)] {
        assert_eq!(refusal(&mut shard, ann, nothing), Some(0));
    }
    shard.send(ann, ClientPacket::Use(shard.var("bag")));
    assert_eq!(refusal(&mut shard, ann, inside), None);
    assert_eq!(refusal(&mut shard, ann, coins), Some(4));
    assert_eq!(place(&shard, ann, inside), Some(SeenAt::Inside(shard.var("bag"))));
    shard.call(ann, "die");
    assert_eq!(refusal(&mut shard, ann, coins), Some(0));
}

#[test]
fn lifts_are_half_a_second_apart() {
    let (mut shard, ann) = scene("[FUNCTION setup] coins_and_bag();");
    shard.drag(ann, shard.var("bag"), 1, DropPlace::Ground(near(1, 1)));
    shard.send(ann, ClientPacket::Lift { item: shard.var("coins"), amount: 1 });
    assert!(shard.seen(ann).contains(&Seen::LiftRefused(5)));
}

#[test]
fn a_bad_drop_puts_the_stack_back_together() {
    let (mut shard, ann) = scene("[FUNCTION setup] coins_and_bag(); VAR.far = lay(i_bag, 5, 0); lay(i_wall, -1, 0);");
    let (bob, coins) = (shard.join("Bob"), shard.var("coins"));
    let others = [shard.var("far"), shard.serial(bob), shard.view(bob).backpack().unwrap(), coins, Serial(0x7000_0000)];
    for target in others.map(DropPlace::Onto).into_iter().chain([near(3, 0), near(-2, 0)].map(DropPlace::Ground)) {
        shard.drag(ann, coins, 10, target);
        assert_eq!((amounts(&shard, bob), place(&shard, ann, coins)), (vec![100], Some(SeenAt::Ground(near(1, 0)))));
    }
}

#[test]
fn it_is_the_held_item_that_drops_and_at_the_right_height() {
    let (mut shard, ann) = scene("[FUNCTION setup] coins_and_bag();");
    let (coins, bag) = (shard.var("coins"), shard.var("bag"));
    shard.lift(ann, coins, 100);
    shard.send(
        ann,
        ClientPacket::Drop { item: bag, place: DropPlace::Ground(torus_protocol::Point { z: 90, ..near(2, 2) }) },
    );
    assert_eq!(
        [coins, bag].map(|it| place(&shard, ann, it)),
        [near(2, 2), near(0, 1)].map(|at| Some(SeenAt::Ground(at)))
    );
}

#[test]
fn a_container_never_goes_inside_itself() {
    let (mut shard, ann) = scene(
        "[FUNCTION setup] coins_and_bag(); VAR.inner = SERV.newitem(i_bag, 1, VAR.bag);
        [FUNCTION knot] VAR.bag.cont = VAR.inner;",
    );
    let (bag, inner) = (shard.var("bag"), shard.var("inner"));
    for target in [bag, inner] {
        shard.send(ann, ClientPacket::Use(bag));
        shard.drag(ann, bag, 1, DropPlace::Onto(target));
        assert_eq!(place(&shard, ann, bag), Some(SeenAt::Ground(near(0, 1))));
    }
    assert!(shard.try_call(ann, "knot").unwrap_err().contains("cannot go inside itself"));
}

#[test]
fn containers_hold_only_so_much() {
    let (mut shard, ann) = scene(
        "[FUNCTION setup] coins_and_bag(); VAR.coins.amount = 300; VAR.a = lay(i_hat, 0, 0); VAR.b = lay(i_hat, 0, 0);",
    );
    let bag = DropPlace::Onto(shard.var("bag"));
    for (name, amount) in [("coins", 201), ("coins", 200), ("a", 1), ("b", 1)] {
        shard.drag(ann, shard.var(name), amount, bag);
    }
    assert_eq!(shard.heard(ann), ["That container cannot hold more weight.", "That container cannot hold more items."]);
}

#[test]
fn everyone_who_has_a_container_open_sees_it_change_until_they_leave() {
    let (mut shard, ann) = scene("[FUNCTION setup] coins_and_bag();");
    let (bob, cid, coins, bag) = (shard.join("Bob"), shard.join("Cid"), shard.var("coins"), shard.var("bag"));
    shard.send(bob, ClientPacket::Use(bag));
    shard.drag(ann, coins, 100, DropPlace::Inside { container: bag, x: 50, y: 60, grid: 0 });
    assert_eq!([bob, cid].map(|who| place(&shard, who, coins)), [Some(SeenAt::Inside(bag)), None]);
    shard.walk(bob, Direction::North, 2);
    shard.walk(bob, Direction::South, 2);
    assert_eq!(refusal(&mut shard, bob, coins), Some(0));
}

#[test]
fn the_bank_is_in_reach_only_where_a_script_opened_it() {
    let (mut shard, ann) = scene(
        "[FUNCTION setup] VAR.bank = SERV.newitem(i_bank, 1, SELF); VAR.coins = SERV.newitem(i_coin, 50, VAR.bank);
        [FUNCTION teller] findlayer(layer_bankbox).open();",
    );
    let (bank, coins) = (shard.var("bank"), shard.var("coins"));
    shard.send(ann, ClientPacket::Use(bank));
    assert_eq!((refusal(&mut shard, ann, coins), shard.call(ann, "purse")), (Some(0), 0.into()));
    shard.call(ann, "teller");
    shard.drag(ann, coins, 20, DropPlace::Onto(shard.serial(ann)));
    shard.walk(ann, Direction::North, 1);
    shard.drag(ann, coins, 20, DropPlace::Onto(bank));
    assert_eq!(shard.call(ann, "purse"), 20.into());
}

#[test]
fn wearing_uses_the_items_own_layer_and_fires_its_triggers() {
    let (mut shard, ann) = scene(
        r#"[EVENTS e] applies = "items";
        ON @EquipTest { note("test"); return TAG.cursed; }
        ON @Equip { note("on " + SRC.name + layer); }
        ON @Unequip { note("off"); }
        [FUNCTION setup] VAR.hat = lay(i_hat, 1, 0); VAR.cap = lay(i_hat, 1, 0);
        [FUNCTION curse] VAR.hat.remove(); VAR.cap.TAG.cursed = 1;"#,
    );
    let (bob, hat, cap, mobile) = (shard.join("Bob"), shard.var("hat"), shard.var("cap"), shard.serial(ann));
    let wear = |shard: &mut Sandbox, item, mobile| {
        shard.lift(ann, item, 1);
        shard.send(ann, ClientPacket::Equip { item, layer: Layer::MOUNT, mobile });
        place(shard, bob, item)
    };
    let (on_ground, other) = (Some(SeenAt::Ground(near(1, 0))), shard.serial(bob));
    assert_eq!(wear(&mut shard, hat, other), on_ground);
    assert_eq!(wear(&mut shard, hat, mobile), Some(SeenAt::Worn(mobile, Layer(6))));
    assert_eq!(wear(&mut shard, cap, mobile), on_ground);
    shard.call(ann, "curse");
    assert_eq!((place(&shard, bob, hat), wear(&mut shard, cap, mobile)), (None, on_ground));
    assert_eq!(shard.notes(), ["test", "on Ann6", "off", "test"]);
}

#[test]
fn drags_fire_their_triggers_in_order() {
    let (mut shard, ann) = scene(
        r#"[EVENTS e] applies = "items";
        ON @Pickup_Ground { note("ground " + ARGN1); }
        ON @Pickup_Stack { note("stack " + ARGO.amount); }
        ON @Pickup_Pack { note("pack " + ARGO.baseid); }
        ON @Pickup_Self { note("from " + baseid); }
        ON @DropOn_Item { note("on " + ARGO.baseid); }
        ON @DropOn_Self { note("into " + baseid); }
        ON @DropOn_Char { note("to " + ARGO.name); }
        ON @DropOn_Ground { note("at " + ARGS); return 1; }
        [CHARDEF c_beggar] name = "Ed"; ON @ReceiveItem { bounce(ARGO); note("thanks for " + gold); }
        [FUNCTION setup] coins_and_bag(); VAR.ed = SERV.newnpc(c_beggar); VAR.ed.p = p;"#,
    );
    let (coins, bag) = (shard.var("coins"), shard.var("bag"));
    shard.send(ann, ClientPacket::Use(bag));
    shard.drag(ann, coins, 40, DropPlace::Onto(bag));
    assert_eq!(shard.notes(), ["ground 40", "stack 60", "on i_bag", "into i_bag"]);
    shard.drag(ann, coins, 40, DropPlace::Ground(near(0, 0)));
    assert_eq!(shard.notes(), ["pack i_bag", "from i_bag", "at 5445,1153,0,0"]);
    shard.drag(ann, coins, 40, DropPlace::Onto(shard.var("ed")));
    assert_eq!(shard.notes()[2..], ["to Ed", "thanks for 40"]);
}

#[test]
fn a_handler_may_delete_the_item_or_its_target_in_the_middle_of_a_drop() {
    for (victim, coins_left) in [("SELF", vec![90]), ("ARGO", vec![100])] {
        let (mut shard, ann) = scene(&format!(
            "[EVENTS e] applies = \"items\"; ON @DropOn_Item {{ {victim}.remove(); }}\n[FUNCTION setup] coins_and_bag();"
        ));
        shard.drag(ann, shard.var("coins"), 10, DropPlace::Onto(shard.var("bag")));
        assert_eq!(amounts(&shard, ann), coins_left);
        assert!(shard.seen(ann).iter().any(|it| matches!(it, Seen::LiftRefused(_)) || *it == Seen::Other(vec![0x29])));
    }
}

#[test]
fn a_held_item_outlives_its_container_a_logout_and_a_crash() {
    let script = "[FUNCTION setup] coins_and_bag(); VAR.coins.cont = VAR.bag;\n[FUNCTION burn] VAR.bag.remove();";
    let (mut shard, ann) = scene(script);
    let coins = shard.var("coins");
    shard.send(ann, ClientPacket::Use(shard.var("bag")));
    shard.lift(ann, coins, 100);
    shard.call(ann, "burn");
    shard.leave(ann);
    let ann = shard.join("Ann");
    shard.lift(ann, coins, 40);
    shard.restart(&format!("{script}\n{THINGS}"));
    let ann = shard.join("Ann");
    shard.send(ann, ClientPacket::Use(shard.view(ann).backpack().unwrap()));
    assert_eq!(amounts(&shard, ann), [100]);
}

#[test]
fn what_players_drop_decays_unless_it_is_picked_up() {
    let (mut shard, ann) = scene("[FUNCTION setup] coins_and_bag(); VAR.hat = lay(i_hat, 0, 0);");
    let [coins, bag, hat] = ["coins", "bag", "hat"].map(|name| shard.var(name));
    shard.drag(ann, coins, 100, DropPlace::Ground(near(2, 0)));
    shard.drag(ann, hat, 1, DropPlace::Ground(near(2, 0)));
    shard.drag(ann, hat, 1, DropPlace::Onto(shard.serial(ann)));
    shard.wait(settings().decay - SECOND * 2);
    assert!(place(&shard, ann, coins).is_some());
    shard.wait(SECOND * 4);
    assert_eq!([coins, bag, hat].map(|it| place(&shard, ann, it).is_some()), [false, true, true]);
}

#[test]
fn clicks_name_and_double_clicks_need_reach() {
    let (mut shard, ann) = scene(
        r#"[ITEMDEF i_bell] id = 1; ON @DClick { SRC.sysmessage("ding"); }
        [FUNCTION setup] coins_and_bag(); VAR.near = lay(i_bell, 2, 0); VAR.far = lay(i_bell, 3, 0);
        VAR.bag.type = t_container_locked;"#,
    );
    shard.send(ann, ClientPacket::Click(shard.var("coins")));
    for name in ["near", "far", "bag"] {
        shard.send(ann, ClientPacket::Use(shard.var(name)));
    }
    assert_eq!(shard.heard(ann), ["100 coins", "ding", "That is too far away.", "That is locked."]);
}

#[test]
fn scripts_count_find_and_consume_at_any_depth() {
    let (mut shard, ann) = scene(
        "[FUNCTION setup] coins_and_bag(); bounce(VAR.coins); bounce(VAR.bag); SERV.newitem(i_coin, 5, VAR.bag);
        [FUNCTION check]
        assert(rescount(i_coin) == 105 && weight == 105 && VAR.bag.topobj == SELF && findid(i_bag) == VAR.bag);
        assert(!consume(i_coin, 106) && gold == 105 && consume(i_coin, 102) && gold == 3);
        assert(findtype(t_gold).amount == 3 && findid(i_hat) == null && VAR.bag.findcont(5) == null);
        local far = lay(i_hat, 3, 0); local close = lay(i_hat, 1, 0); lay(i_hat, 4, 0);
        assert(itemsnear(3) === {close, far} && distance(far) == 3 && lengthOf(charsnear(5)) == 0);
        return close.dupe().p === close.p;",
    );
    assert_eq!(shard.call(ann, "check"), true.into());
}
