//! The checks on an order, before any script sees it.

use super::*;
use crate::ClientId;

const SCRIPT: &str = r#"
[ITEMDEF i_pie] id = 01041; name = "pie%s"; can = can_i_pile;
[ITEMDEF i_gem] id = 0f26; name = "1042971";
[ITEMDEF i_bag] id = 0e76; type = t_container;
[CHARDEF c_baker]

[FUNCTION set_up]
VAR.baker = SERV.newnpc(c_baker);
VAR.baker.p = p;
VAR.pies = SERV.newitem(i_pie, 10, VAR.baker);
VAR.gems = SERV.newitem(i_gem, 65535, VAR.baker);
VAR.own = SERV.newitem(i_pie, 4, SELF);
VAR.bag = SERV.newitem(i_bag, 1, SELF);

[FUNCTION browse] VAR.baker.showbuylist({VAR.pies: 3, VAR.gems: 4294967295}, ordered);
[FUNCTION peddle] VAR.baker.showselllist({VAR.own: 2, VAR.bag: 1, VAR.pies: 2}, ordered);
[FUNCTION ordered(lines, total)]
for (line in lines) { note(format("%d %s at %d of %d", line["amount"], line["item"].baseid, line["price"], total)); }

[FUNCTION sell_out] VAR.pies.amount = 1;
[FUNCTION fill_bag] VAR.own.cont = VAR.bag;
[FUNCTION fix_in_place] VAR.own.attr = attr_move_never;
[FUNCTION give_away] VAR.own.cont = VAR.baker;
[FUNCTION leave] move(13, 0);
[FUNCTION die] flags = statf_dead;
[FUNCTION idle]
"#;

fn shop() -> (Sandbox, ClientId) {
    let mut shard = Sandbox::new(SCRIPT);
    let ann = shard.join("Ann");
    shard.call(ann, "set_up");
    shard.seen(ann);
    (shard, ann)
}

/// What the script is told of an order that is sent after a list is shown and `meanwhile` is called.
fn outcome(list: &str, meanwhile: &str, rows: &[(&str, u16)]) -> Vec<String> {
    let (mut shard, ann) = shop();
    let (vendor, rows) = (shard.var("baker"), rows.iter().map(|(var, amount)| (shard.var(var), *amount)).collect());
    let order = if list == "peddle" { ClientPacket::Sell { vendor, rows } } else { ClientPacket::Buy { vendor, rows } };
    shard.call(ann, list);
    shard.call(ann, meanwhile);
    // A list takes one order, so the second does nothing.
    shard.send(ann, order.clone());
    shard.send(ann, order);
    shard.notes()
}

#[test]
fn prices_pair_with_the_shelf_in_reverse() {
    let (mut shard, ann) = shop();
    shard.call(ann, "browse");
    let seen = shard.seen(ann);
    let shelf = seen.iter().find_map(|it| if let Seen::Contents(items) = it { Some(items) } else { None }).unwrap();
    assert_eq!(shelf.iter().map(|item| item.serial).collect::<Vec<_>>(), [shard.var("gems"), shard.var("pies")]);
    assert!(seen.contains(&Seen::Prices(vec![(3, "pies".into()), (u32::MAX, "1042971.".into())])));
    assert!(seen.contains(&Seen::ContainerOpened(shard.var("baker"))));
}

#[test]
fn a_purchase_is_held_to_the_list() {
    assert_eq!(outcome("browse", "idle", &[("pies", 4), ("gems", 0), ("pies", 6)]), ["10 i_pie at 3 of 30"]);
    let refused = |list, meanwhile, rows| assert_eq!(outcome(list, meanwhile, rows), [""; 0], "{meanwhile} {rows:?}");
    refused("idle", "idle", &[("pies", 1)]);
    refused("browse", "peddle", &[("pies", 1)]);
    refused("browse", "idle", &[("pies", 6), ("pies", 5)]);
    refused("browse", "idle", &[("pies", 65535), ("pies", 2)]);
    refused("browse", "idle", &[("pies", 0)]);
    refused("browse", "idle", &[("pies", 0); 251]);
    refused("browse", "idle", &[("pies", 1), ("own", 1)]);
    refused("browse", "idle", &[("gems", 65535)]);
    refused("browse", "sell_out", &[("pies", 2)]);
    refused("browse", "leave", &[("pies", 1)]);
    refused("browse", "die", &[("pies", 1)]);
}

#[test]
fn a_sale_is_held_to_what_the_player_has() {
    let (mut shard, ann) = shop();
    shard.call(ann, "peddle");
    let rows = vec![(shard.var("own"), 2, "pies".into()), (shard.var("bag"), 1, "i_bag".into())];
    assert!(shard.seen(ann).contains(&Seen::SellList(rows)));

    assert_eq!(outcome("peddle", "idle", &[("own", 3), ("own", 65535)]), ["4 i_pie at 2 of 8"]);
    for (meanwhile, item) in [("idle", "pies"), ("fill_bag", "bag"), ("fix_in_place", "own"), ("give_away", "own")] {
        assert_eq!(outcome("peddle", meanwhile, &[(item, 1)]), [""; 0], "{meanwhile}");
    }
}
