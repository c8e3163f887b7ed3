//! A shard on an operator's own map.

#[allow(dead_code, reason = "the terrain's own tests use the rest")]
#[path = "../../terrain/tests/terrain/client.rs"]
mod files;

use std::fs;

use tempfile::TempDir;
use torus_client::{Client, Event, Place};
use torus_protocol::client::{DropPlace, Target};
use torus_protocol::{ClientPacket, Direction, Graphic, Point};

use self::files::*;
use crate::harness::{Shard, assert_contains};

/// A player who says "lay X Y" gets a shirt there, and one who says "build X Y" multi 1.
const SCRIPT: &str = r#"
[ITEMDEF i_shirt] id = 40;
[ITEMDEF i_house] id = 1; type = t_multi;

[EVENTS e_builder]
applies = "players";
ON @Speech {
    local words = ARGS / " ";
    if (ARGS == "pick") {
        targetfg(f_picked);
    } else {
        SERV.newitem(words[0] == "lay" ? i_shirt : i_house).p = {toInt(words[1]), toInt(words[2]), 0, 0};
    }
    return 1;
}

[FUNCTION f_picked]
sysmessage("target " + targtile + " at " + repr(targp));
"#;

/// New characters start at 4,5.
fn prepare(client: &files::Client) -> (Shard, TempDir) {
    let folder = client.install();
    let path = folder.path().display();
    let config = format!("client_files = '{path}'\nfacet_sizes = {{ 0 = [32, 24] }}\nstart = [4, 5, 0, 0]");
    (Shard::prepare(&config, SCRIPT), folder)
}

fn start(client: files::Client) -> (Shard, Client) {
    let (mut shard, _folder) = prepare(&client);
    shard.run(&[]);
    let player = shard.player("Ann");
    (shard, player)
}

fn make(player: &mut Client, order: &str) -> torus_protocol::Serial {
    player.take_events();
    player.say(order).unwrap();
    player.expect(|event| if let Event::Item(item) = event { Some(item.serial) } else { None }).unwrap()
}

#[test]
fn a_player_climbs_stairs_and_is_stopped_by_a_wall() {
    let flight = files::Client::new().put(5, 5, STAIRS, 0).put(6, 5, STAIRS, 5);
    let (_shard, mut ann) = start(flight.put(7, 5, FLOOR, 10).put(8, 5, WALL, 10));
    assert_eq!([(); 4].map(|()| ann.step(Direction::East).unwrap()), [true, true, true, false]);
    assert_eq!(ann.view.at, Point::new(7, 5, 10));
}

#[test]
fn the_parts_of_a_multi_block_the_way() {
    let (_shard, mut ann) = start(files::Client::new());
    make(&mut ann, "build 7 3");
    assert_eq!([(); 2].map(|()| ann.step(Direction::East).unwrap()), [true, false]);
}

#[test]
fn an_item_is_not_lifted_through_a_wall_and_lands_on_a_table() {
    const OUT_OF_SIGHT: u8 = 2;
    let (_shard, mut ann) = start(files::Client::new().put(5, 5, WALL, 0).put(3, 5, TABLE, 0));
    let (hidden, open) = (make(&mut ann, "lay 6 5"), make(&mut ann, "lay 4 7"));
    ann.send(ClientPacket::Lift { item: hidden, amount: 1 }).unwrap();
    ann.expect(|event| (*event == Event::LiftRefused(OUT_OF_SIGHT)).then_some(())).unwrap();
    ann.send(ClientPacket::Lift { item: open, amount: 1 }).unwrap();
    ann.send(ClientPacket::Drop { item: open, place: DropPlace::Ground(Point::new(3, 5, 90)) }).unwrap();
    ann.sync().unwrap();
    assert_eq!(ann.view.items[&open].place, Place::Ground(Point::new(3, 5, 6)));
}

#[test]
fn a_targeted_static_must_exist_and_be_in_sight() {
    let (_shard, mut ann) = start(files::Client::new().put(6, 5, WALL, 0).put(8, 5, TABLE, 0).put(4, 9, TABLE, 0));
    let mut pick = |x, y, z, graphic| {
        ann.say("pick").unwrap();
        let cursor = ann.expect(|event| if let Event::TargetCursor(id) = event { Some(*id) } else { None }).unwrap();
        let target = Target::Static { at: Point::new(x, y, z), graphic: Graphic(graphic) };
        ann.send(ClientPacket::Target { cursor, target }).unwrap();
        ann.hear("target ").unwrap().text
    };
    assert_eq!(pick(4, 9, 6, TABLE), format!("target {TABLE} at {{4, 9, 0, 0}}"));
    assert_eq!(pick(6, 5, 0, WALL), format!("target {WALL} at {{6, 5, 0, 0}}"));
    assert_eq!([pick(4, 9, 0, WALL), pick(8, 5, 6, TABLE)], ["You cannot target that."; 2]);
}

#[test]
fn a_shard_with_a_missing_file_names_it_and_does_not_start() {
    let (shard, folder) = prepare(&files::Client::new());
    fs::remove_file(folder.path().join("staidx0.mul")).unwrap();
    assert_contains(&shard.torusd("run . --listen 127.0.0.1:0").unwrap_err(), "staidx0.mul: the file is missing");
}
