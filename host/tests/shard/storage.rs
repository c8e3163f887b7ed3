//! What outlasts a stop, a crash, a failing disk and a change of scripts.

use std::fs;

use torus_client::Client;
use torus_protocol::ClientPacket;

use crate::harness::{Shard, assert_contains};

const RELIC: &str = r#"
[ITEMDEF i_relic]
id = 0f26;
ON @DClick { SRC.sysmessage("the relic hums"); return 1; }
"#;

const RELIC_GRAPHIC: u16 = 0xF26;

const NOTES: &str = r#"
[EVENTS e_notes]
applies = "players";
ON @Create { SERV.newitem("i_" + "relic", 1, SELF); }
ON @Logout { TAG.logouts++; }
ON @Speech {
    if (ARGS == "timer") {
        timerf(1, f_ring, {1, 2});
    } elseif (ARGS != "recall") {
        VAR.note = ([ "text": ARGS, "by": SELF ]);
    }
    sysmessage(format("noted %s by %s after %s logouts", VAR.note["text"], VAR.note["by"].name, TAG0.logouts));
    return 1;
}

[FUNCTION f_ring(numbers)]
SERV.log(format("%s rings with %s", name, numbers[1]));
"#;

fn start() -> (Shard, Client) {
    let shard = Shard::start(&[RELIC, NOTES].concat());
    let mut ann = shard.player("Ann");
    tell(&mut ann, "first");
    (shard, ann)
}

fn tell(player: &mut Client, text: &str) -> String {
    player.say(text).unwrap();
    player.hear("noted ").unwrap().text
}

/// A change to an account is answered once the whole world is on the disk.
fn wait_until_saved(shard: &Shard) {
    shard.torusd("account plevel . Ann player").unwrap();
}

fn relic_in_pack(player: &mut Client) -> torus_protocol::Serial {
    let pack = player.view.backpack().unwrap();
    player.send(ClientPacket::Use(pack)).unwrap();
    player.sync().unwrap();
    player.view.contents(pack).find(|item| item.graphic == RELIC_GRAPHIC).unwrap().serial
}

#[cfg(unix)]
#[test]
fn sigint_and_sigterm_lose_nothing() {
    let (mut shard, mut ann) = start();
    for (logouts, signal) in [(1, "INT"), (2, "TERM")] {
        tell(&mut ann, signal);
        assert!(shard.signal(signal).success());
        shard.run(&[]);
        ann = shard.player("Ann");
        assert_eq!(tell(&mut ann, "recall"), format!("noted {signal} by Ann after {logouts} logouts"));
    }
}

#[test]
fn an_item_on_the_cursor_in_a_crash_is_found_in_the_backpack() {
    let (mut shard, mut ann) = start();
    let relic = relic_in_pack(&mut ann);
    ann.send(ClientPacket::Lift { item: relic, amount: 1 }).unwrap();
    ann.wait_until(|view| !view.items.contains_key(&relic)).unwrap();
    wait_until_saved(&shard);
    shard.kill();
    shard.run(&[]);
    assert_eq!(relic_in_pack(&mut shard.player("Ann")), relic);
}

#[test]
fn a_timer_fires_after_a_crash_with_its_arguments() {
    let (mut shard, mut ann) = start();
    tell(&mut ann, "timer");
    wait_until_saved(&shard);
    shard.kill();
    shard.run(&[]);
    // On a very slow machine it has had time to fire before the kill.
    if !shard.log.iter().any(|line| line.contains("Ann rings with 2")) {
        shard.wait_for_log("Ann rings with 2");
    }
}

#[test]
fn an_object_outlasts_its_definition() {
    let (mut shard, mut ann) = start();
    let relic = relic_in_pack(&mut ann);
    for script in [NOTES.to_owned(), [RELIC, NOTES].concat()] {
        wait_until_saved(&shard);
        shard.kill();
        shard.write("scripts/main.tscp", script);
        shard.run(&[]);
        ann = shard.player("Ann");
        assert_eq!(relic_in_pack(&mut ann), relic);
    }
    assert_eq!(shard.log.iter().filter(|line| line.contains("[ITEMDEF i_relic] is missing")).count(), 1);
    ann.send(ClientPacket::Use(relic)).unwrap();
    ann.hear("the relic hums").unwrap();
}

#[test]
fn a_backup_of_a_running_shard_is_restored_by_copying_it() {
    let (mut shard, mut ann) = start();
    wait_until_saved(&shard);
    shard.torusd("backup . monday.db").unwrap();
    tell(&mut ann, "second");
    wait_until_saved(&shard);
    shard.kill();
    fs::copy(shard.path("monday.db"), shard.path("world.db")).unwrap();
    shard.run(&[]);
    assert_contains(&tell(&mut shard.player("Ann"), "recall"), "noted first");
}

#[test]
fn a_second_torusd_is_refused_and_the_first_goes_on() {
    let (shard, mut ann) = start();
    assert_contains(&shard.torusd("run . --listen 127.0.0.1:0").unwrap_err(), "another torusd is already running");
    assert_contains(&tell(&mut ann, "recall"), "noted first");
    wait_until_saved(&shard);
}

#[test]
fn a_newer_world_is_refused_untouched() {
    let shard = Shard::prepare("", "");
    shard.torusd("account add . Ann secret").unwrap();
    rusqlite::Connection::open(shard.path("world.db")).unwrap().execute_batch("PRAGMA user_version = 999").unwrap();
    let before = fs::read(shard.path("world.db")).unwrap();
    for command in ["run . --listen 127.0.0.1:0", "account list .", "backup . copy.db"] {
        assert_contains(&shard.torusd(command).unwrap_err(), "newer version of Torus");
    }
    assert!(fs::read(shard.path("world.db")).unwrap() == before);
}

#[cfg(target_os = "linux")]
#[test]
fn a_disk_that_fails_is_logged_and_retried_while_the_game_goes_on() {
    use rustix::process::{Pid, Resource, Rlimit, getrlimit, prlimit};

    let limit_files = |shard: &mut Shard, current| {
        let limit = Rlimit { current, ..getrlimit(Resource::Fsize) };
        prlimit(Pid::from_raw(shard.process_id().cast_signed()), Resource::Fsize, limit).unwrap();
    };
    let fail = |shard: &mut Shard, player: &mut Client, note| {
        wait_until_saved(shard);
        limit_files(shard, Some(0));
        tell(player, note);
        assert_contains(&shard.wait_for_log("SAVING FAILED"), "world.db");
    };
    let (mut shard, mut ann) = start();
    fail(&mut shard, &mut ann, "second");
    tell(&mut ann, "third");
    limit_files(&mut shard, getrlimit(Resource::Fsize).current);
    shard.wait_for_log("saving works again");

    fail(&mut shard, &mut ann, "never saved");
    shard.kill();
    shard.run(&[]);
    assert_contains(&tell(&mut shard.player("Ann"), "recall"), "noted third");
}
