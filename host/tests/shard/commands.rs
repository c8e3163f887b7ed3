//! `init`, `run` and `backup`: starting, refusing to start, and stopping.

use std::fs;
use std::net::TcpListener;

use crate::harness::{ECHO, Shard, assert_contains, assert_served};

const RUN: &str = "run . --listen 127.0.0.1:0";

#[test]
fn a_new_folder_runs_with_no_setting_up() {
    let mut shard = Shard::empty();
    shard.run(&[]);
    assert!(shard.path("torus.toml").is_file() && shard.path("scripts").is_dir());
    assert!(shard.player("Ann").step(torus_protocol::Direction::South).unwrap());
    assert!(shard.log.iter().all(|line| line.contains(" INFO ")));
}

#[test]
fn init_overwrites_nothing() {
    let shard = Shard::prepare("name = 'Mine'", ECHO);
    assert_contains(&shard.torusd("init .").unwrap(), "kept");
    assert_eq!(fs::read_to_string(shard.path("torus.toml")).unwrap(), "name = 'Mine'");
    assert_eq!(fs::read_dir(shard.path("scripts")).unwrap().count(), 1);

    shard.torusd("init a/new/one").unwrap();
    assert_contains(&fs::read_to_string(shard.path("a/new/one/torus.toml")).unwrap(), "# listen = \"127.0.0.1:2593\"");
    assert_contains(&shard.torusd("init torus.toml").unwrap_err(), "cannot create torus.toml");
}

#[test]
fn a_shard_that_cannot_start_says_why() {
    for (config, script, complaint) in [
        ("\nlissen = 1", ECHO, "torus.toml, line 2: there is no setting `lissen`; did you mean `listen`?"),
        ("start = [9000, 1, 0]", ECHO, "off the map"),
        ("client_files = 'nowhere'", ECHO, "nowhere"),
        ("", "[FUNCTION f]\nreturn missing;", "main.tscp:2"),
    ] {
        assert_contains(&Shard::prepare(config, script).torusd(RUN).unwrap_err(), complaint);
    }
    let shard = Shard::prepare("", ECHO);
    assert_contains(&shard.torusd(&format!("{RUN} --bundle absent.tbc")).unwrap_err(), "cannot read absent.tbc");
    assert_contains(&shard.torusd(&format!("{RUN} --bundle torus.toml")).unwrap_err(), "cannot load torus.toml");

    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = taken.local_addr().unwrap();
    assert_contains(
        &shard.torusd(&format!("run . --listen {address}")).unwrap_err(),
        &format!("cannot listen on {address}"),
    );
}

#[test]
fn a_second_shard_in_one_folder_is_refused() {
    let shard = Shard::start(ECHO);
    assert_contains(&shard.torusd(RUN).unwrap_err(), "another torusd");
    assert_served(&mut shard.player("Ann"));
}

#[test]
fn a_backup_of_a_running_shard_can_be_restored() {
    let shard = Shard::start(ECHO);
    let mut ann = shard.player("Ann");
    // This returns once all before it is saved too.
    shard.torusd("account plevel . ann 2").unwrap();
    shard.torusd("backup . copy.db").unwrap();
    assert_served(&mut ann);

    let mut restored = Shard::prepare("", ECHO);
    fs::copy(shard.path("copy.db"), restored.path("world.db")).unwrap();
    restored.run(&[]);
    assert_eq!(restored.log_in("ann", crate::harness::PASSWORD).unwrap().characters[0], "Ann");
}

#[cfg(unix)]
#[test]
fn a_signal_logs_players_out_and_loses_nothing() {
    let mut shard = Shard::start(
        r#"[EVENTS e_counter]
applies = "players";
ON @Speech { TAG.said = TAG0.said + 1; sysmessage("said " + TAG.said + ", left " + TAG0.left); }
ON @Logout { TAG.left = TAG0.left + 1; }
"#,
    );
    for (round, signal) in ["TERM", "INT", "TERM"].into_iter().enumerate() {
        let mut ann = shard.player("Ann");
        ann.say("count").unwrap();
        assert_eq!(ann.hear("said ").unwrap().text, format!("said {}, left {round}", round + 1));
        assert!(shard.signal(signal).success());
        ann.wait_for_close().unwrap();
        shard.run(&[]);
    }
}

#[test]
fn settings_in_a_code_page_are_read_with_a_warning() {
    let mut shard = Shard::prepare("", "");
    shard.write("torus.toml", b"name = 'Caf\xE9'\r\n");
    shard.run(&[]);
    shard.find_in_log("read as Windows-1252");
    assert_eq!(shard.console("eval SERV.servname"), "\"Café\"");
}
