//! Changing the scripts or the bundle while players are connected.

use std::fs;

use torus_client::Client;
use torus_compiler::{Options, Sources};

use crate::harness::{Shard, assert_contains};

fn answering(answer: &str) -> String {
    let handler = format!("TAG.asked = TAG0.asked + 1; sysmessage(\"answer \" + TAG.asked + \": \" + {answer});");
    format!("[EVENTS e_oracle]\napplies = \"players\";\nON @Speech {{ {handler} }}\n")
}

fn ask(client: &mut Client) -> String {
    client.say("well?").unwrap();
    client.hear("answer ").unwrap().text
}

fn bundle(script: &str) -> Vec<u8> {
    let mut sources = Sources::new();
    sources.add("main.tscp", script);
    torus_compiler::compile(&sources, Options::default()).program.unwrap().to_bundle()
}

#[test]
fn a_saved_script_takes_over_and_a_broken_one_does_not() {
    let mut shard = Shard::start(&answering("1"));
    let mut ann = shard.player("Ann");
    assert_eq!(ask(&mut ann), "answer 1: 1");

    shard.write("scripts/main.tscp", answering("2"));
    shard.wait_for_log("reloaded");
    assert_eq!(ask(&mut ann), "answer 2: 2");

    shard.write("scripts/main.tscp", answering("riddle()"));
    shard.wait_for_log("main.tscp:3");
    shard.wait_for_log("the old scripts keep running");
    assert_eq!(ask(&mut ann), "answer 3: 2");

    shard.write("scripts/new/folder/riddle.TSCP", "[FUNCTION riddle]\nreturn 42;");
    shard.wait_for_log("reloaded");
    assert_eq!(ask(&mut ann), "answer 4: 42");

    fs::remove_dir_all(shard.path("scripts/new")).unwrap();
    shard.wait_for_log("the old scripts keep running");
    assert_eq!(ask(&mut ann), "answer 5: 42");
}

#[test]
fn the_whole_folder_can_be_swapped() {
    let mut shard = Shard::start(&answering("1"));
    let mut ann = shard.player("Ann");
    shard.write("next/main.tscp", answering("2"));
    fs::rename(shard.path("scripts"), shard.path("previous")).unwrap();
    assert_contains(&shard.wait_for_log("the old scripts keep running"), "cannot read");
    assert_eq!(ask(&mut ann), "answer 1: 1");

    fs::rename(shard.path("next"), shard.path("scripts")).unwrap();
    shard.wait_for_log("reloaded");
    assert_eq!(ask(&mut ann), "answer 2: 2");
}

#[test]
fn a_listed_file_outside_the_folder_is_watched() {
    let mut shard = Shard::prepare("", "[RESOURCES]\nlibrary/oracle.tscp\n");
    shard.write("library/oracle.tscp", answering("1"));
    shard.run(&[]);
    shard.write("library/oracle.tscp", answering("2"));
    shard.wait_for_log("reloaded");
    assert_eq!(ask(&mut shard.player("Ann")), "answer 1: 2");
}

#[test]
fn a_replaced_bundle_takes_over_and_a_damaged_one_does_not() {
    let mut shard = Shard::empty();
    shard.write("torus.toml", "");
    shard.write("rules.tbc", bundle(&answering("1")));
    shard.run(&["--bundle", "rules.tbc"]);
    let mut ann = shard.player("Ann");
    assert_eq!(ask(&mut ann), "answer 1: 1");
    assert!(!shard.path("scripts").exists());

    let next = bundle(&answering("2"));
    shard.write("rules.tbc", &next[..next.len() / 2]);
    assert_contains(&shard.wait_for_log("the old scripts keep running"), "rules.tbc");
    assert_eq!(ask(&mut ann), "answer 2: 1");

    shard.write("next.tbc", next);
    fs::rename(shard.path("next.tbc"), shard.path("rules.tbc")).unwrap();
    shard.wait_for_log("reloaded");
    assert_eq!(ask(&mut ann), "answer 3: 2");
}
