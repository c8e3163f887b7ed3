//! `torusd account`, on a shard that is stopped or running.

use std::fs::{self, File};

use crate::harness::{ECHO, PASSWORD, Shard, assert_contains, assert_served, refusal};

fn listed(shard: &Shard) -> Vec<String> {
    let list = shard.torusd("account list .").unwrap();
    list.lines().skip(1).map(|line| Vec::from_iter(line.split_whitespace()).join(" ")).collect()
}

#[test]
fn every_verb_works_whether_or_not_the_shard_runs() {
    for is_running in [false, true] {
        let mut shard = Shard::prepare("create_accounts = false", ECHO);
        if is_running {
            shard.run(&[]);
        }
        for verb in
            ["add . Bob first --plevel gm", "add . ann first", "passwd . ANN second", "plevel . ann 7", "ban . bob"]
        {
            shard.torusd(&format!("account {verb}")).unwrap();
        }
        assert_contains(&shard.torusd("account add . BOB other").unwrap_err(), "there is already an account `Bob`");
        assert_contains(&shard.torusd("account ban . cy").unwrap_err(), "there is no account `cy`");
        // What has been reported as done is on the disk.
        if is_running {
            shard.kill();
        }
        assert_eq!(listed(&shard), ["ann 7 (owner) 0 active", "Bob 4 (gm) 0 banned"]);

        shard.run(&[]);
        shard.log_in("ann", "second").unwrap();
        assert_eq!(refusal(shard.log_in("ann", "first")), 3);
        assert_eq!(refusal(shard.log_in("bob", "first")), 2);
        assert_eq!(refusal(shard.log_in("cy", "first")), 0);
    }
}

#[test]
fn a_player_feels_a_change_at_once() {
    let script = "[EVENTS e_rank]\napplies = \"players\";\nON @Speech { sysmessage(\"plevel \" + account.plevel); }";
    let shard = Shard::start(&format!("{ECHO}\n{script}"));
    let mut ann = shard.player("Ann");
    shard.torusd("account plevel . ann seer").unwrap();
    ann.say("rank").unwrap();
    assert_eq!(ann.hear("plevel ").unwrap().text, "plevel 3");

    shard.torusd("account ban . ann").unwrap();
    ann.wait_for_close().unwrap();
    shard.torusd("account ban . ann --lift").unwrap();
    assert_served(&mut shard.player("Ann"));
}

#[test]
fn a_password_can_come_on_standard_input_and_is_never_stored() {
    let mut shard = Shard::prepare("", ECHO);
    shard.write("input", format!("{PASSWORD}\r\n"));
    let added = shard.command(&["account", "add", ".", "ann"]).stdin(File::open(shard.path("input")).unwrap()).output();
    assert!(added.unwrap().status.success());
    let stored = String::from_utf8_lossy(&fs::read(shard.path("world.db")).unwrap()).into_owned();
    assert!(stored.contains("$argon2id$") && !stored.contains(PASSWORD));
    shard.run(&[]);
    shard.log_in("ann", PASSWORD).unwrap();
}

#[test]
fn what_no_client_could_log_in_with_is_refused() {
    let shard = Shard::prepare("", ECHO);
    for (arguments, complaint) in [
        (&*format!("add . {} secret", "a".repeat(31)), "1 to 30 characters"),
        ("add . ann пароль", "Windows-1252"),
        ("add . ann", "no password"),
        ("plevel . ann 8", "expected 0 to 7"),
        ("list elsewhere", "elsewhere is not a shard's folder"),
    ] {
        assert_contains(&shard.torusd(&format!("account {arguments}")).unwrap_err(), complaint);
    }
    assert_eq!(listed(&shard), [""; 0]);
}
