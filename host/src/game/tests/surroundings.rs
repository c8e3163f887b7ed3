//! Regions, things underfoot, creatures, light and effects.

use super::*;
use crate::ClientId;

const TOWN: &str = r#"
[EVENTS e_gates]
ON @Enter { note("+" + name); return TAG.closed; }
ON @Exit { note("-" + name); }
[AREADEF a_town] name = "Town"; rect = {5446, 1150, 5450, 1160}; events = e_gates; light = 20; music = 9;
flags = region_flag_announce | region_flag_nodecay;
[AREADEF a_inn] name = "Inn"; rect[1] = {5448, 1153, 5449, 1154}; rect[2] = "10,10,12,12,1"; events = e_gates;
[FUNCTION where_am_i] return region ? region.name : "wilds";
[FUNCTION bar_the_inn] SERV.area(a_inn).TAG.closed = 1;
[FUNCTION to_the_inn] go(a_inn);
[FUNCTION see_in_the_dark] flags |= statf_nightsight;
[FUNCTION dusk] SERV.globallight = 12;
"#;

/// The packets that a client was sent whose id is one of `ids`, of those that it does not decode.
fn raw(shard: &mut Sandbox, who: ClientId, ids: &[u8]) -> Vec<Vec<u8>> {
    let others =
        shard.seen(who).into_iter().filter_map(|it| if let Seen::Other(bytes) = it { Some(bytes) } else { None });
    others.filter(|bytes| ids.contains(&bytes[0])).collect()
}

#[test]
fn regions_nest_and_tell_who_comes_and_goes() {
    let mut shard = Sandbox::new(TOWN);
    let ann = shard.join("Ann");
    let names = [(); 5].map(|()| {
        shard.walk(ann, Direction::East, 1);
        shard.call(ann, "where_am_i").as_str().unwrap().to_string()
    });
    assert_eq!(names, ["Town", "Town", "Inn", "Town", "wilds"]);
    assert_eq!(shard.notes(), ["+Town", "+Inn", "-Inn", "-Town"]);
    shard.call(ann, "to_the_inn");
    shard.leave(ann);
    assert_eq!(shard.notes(), ["+Town", "+Inn", "-Inn", "-Town"]);
}

#[test]
fn a_region_can_refuse_a_step() {
    let mut shard = Sandbox::new(TOWN);
    let ann = shard.join("Ann");
    shard.call(ann, "bar_the_inn");
    shard.walk(ann, Direction::East, 5);
    assert_eq!(shard.view(ann).at, near(2, 0));
    assert_eq!(shard.heard(ann), ["You have entered Town."]);
}

#[test]
fn light_and_music_follow_the_region() {
    let mut shard = Sandbox::new(TOWN);
    let ann = shard.join("Ann");
    shard.call(ann, "dusk");
    shard.walk(ann, Direction::East, 2);
    shard.call(ann, "see_in_the_dark");
    assert_eq!(
        raw(&mut shard, ann, &[0x4F, 0x6D]),
        [&[0x4F, 0][..], &[0x4F, 12], &[0x4F, 20], &[0x6D, 0, 9], &[0x4F, 0]]
    );
}

#[test]
fn items_block_carry_and_notice_walkers() {
    let mut shard = Sandbox::new(
        r#"[ITEMDEF i_wall] can = can_i_block;
        [ITEMDEF i_plank] can = can_i_platform; height = 2; ON @Step { note(SRC.p.z); }
        [ITEMDEF i_trap] ON @Step { SRC.move(0, 10); remove(); }
        [FUNCTION setup] SERV.newitem(i_plank).p = {p.x + 1, p.y}; SERV.newitem(i_wall).p = {p.x + 2, p.y};
        SERV.newitem(i_trap).p = {p.x - 1, p.y}; SERV.newitem(i_trap).p = {p.x - 1, p.y};
        [FUNCTION freeze] flags |= statf_freeze;"#,
    );
    let ann = shard.join("Ann");
    shard.call(ann, "setup");
    shard.walk(ann, Direction::East, 3);
    assert_eq!((shard.view(ann).at.x, shard.notes()), (near(1, 0).x, vec!["2".into()]));
    shard.walk(ann, Direction::West, 2);
    shard.call(ann, "freeze");
    shard.walk(ann, Direction::West, 1);
    assert_eq!(shard.view(ann).at, near(-1, 10));
    assert_eq!(shard.view(ann).items.values().filter(|item| item.place == SeenAt::Ground(near(-1, 0))).count(), 1);
}

#[test]
fn a_creature_is_made_from_its_definition_and_is_seen_to_act() {
    let mut shard = Sandbox::new(
        r#"[ITEMDEF i_club] id = 013b4; layer = layer_hand1;
        [CHARDEF c_orc] id = 17; name = "an orc"; str = {40 50}; tactics = 555; color = 5; TAG.Clan = {"a" 1 "a" 1};
        ON @Create { dex = 33; mana = 1; equip(SERV.newitem(i_club)); }
        [FUNCTION setup]
        local orc = SERV.newnpc(c_orc); VAR.orc = orc; orc.p = {p.x + 2, p.y};
        assert(orc.hits == orc.str && orc.str >= 40 && orc.stam == 33 && orc.mana == 1 && orc.home === orc.p);
        assert(orc.skill(skill_tactics) == 555 && orc.obody == 17 && !orc.isplayer && orc.TAG.clan === "a");
        orc.sound(9); orc.anim(4); orc.effect(effect_bolt, 036d4); orc.walk(dir_s); orc.face(SELF); orc.hits = 1;"#,
    );
    let ann = shard.join("Ann");
    shard.call(ann, "setup");
    let ids: Vec<_> = raw(&mut shard, ann, &[0x54, 0x6E, 0x70, 0xA1]).iter().map(|bytes| bytes[0]).collect();
    assert_eq!(ids, [0x54, 0x6E, 0x70, 0xA1]);
    let orc = shard.view(ann).mobiles[&shard.var("orc")];
    assert_eq!((orc.body, orc.hue, orc.at, orc.direction), (17, 5, near(2, 1), Direction::NorthWest));
    assert_eq!(shard.view(ann).contents(orc.serial).map(|item| item.graphic).collect::<Vec<_>>(), [0x13B4]);
    shard.send(ann, ClientPacket::Status(orc.serial));
    assert!(matches!(&shard.seen(ann)[..], [Seen::Status { name, hits: 2..=3, gold: None, .. }] if name == "an orc"));
}

#[test]
fn a_resync_shows_everything_again_but_not_often() {
    let mut shard = Sandbox::new("");
    let (ann, _) = (shard.join("Ann"), shard.join("Bob"));
    shard.seen(ann);
    (0..10).for_each(|_| shard.send(ann, ClientPacket::Resync));
    assert_eq!(shard.seen(ann).iter().filter(|it| matches!(it, Seen::Shown(..))).count(), 2 * 3);
}
