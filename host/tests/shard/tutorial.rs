//! The README and the tutorial, followed with the very scripts and output that they show.

use std::process::Command;

use torus_client::Client;
use torus_protocol::ClientPacket;

use crate::harness::{Shard, assert_contains};

const README: &str = include_str!("../../../README.md");
const TUTORIAL: &str = include_str!("../../../docs/tutorial.md");

/// Every fenced block of a language, so that one which is added to the page must be added here.
fn blocks<const N: usize>(page: &'static str, language: &str) -> [&'static str; N] {
    let blocks = page.split("```").skip(1).step_by(2).filter_map(|block| block.strip_prefix(language));
    Vec::from_iter(blocks.map(str::trim_start)).try_into().unwrap()
}

/// All that a command prints, in the folder that holds `shard`.
fn type_in_shell(home: &Shard, line: &str) -> String {
    let (program, arguments) = line.trim().split_once(' ').unwrap();
    let program = if program == "torusc" { env!("CARGO_BIN_EXE_torusc") } else { env!("CARGO_BIN_EXE_torusd") };
    let output = Command::new(program).args(arguments.split(' ')).current_dir(home.path(".")).output().unwrap();
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap().replace('\\', "/")
}

fn start(home: &mut Shard, line: &str) {
    let mut command = home.command(&Vec::from_iter(line.split_whitespace().skip(1)));
    home.launch(command.args(["--listen", "127.0.0.1:0"]));
}

fn use_item(player: &mut Client, graphic: u16) {
    player.wait_until(|view| view.items.values().any(|item| item.graphic == graphic)).unwrap();
    let item = player.view.items.values().find(|item| item.graphic == graphic).unwrap().serial;
    player.send(ClientPacket::Use(item)).unwrap();
}

#[test]
fn the_readme_bakes_bread() {
    let ([bakery], mut home) = (blocks(README, "tscp"), Shard::empty());
    start(&mut home, "torusd run shard");
    let mut ann = home.player("Ann");
    home.write("shard/scripts/bakery.tscp", bakery);
    home.wait_for_log("reloaded");
    ann.say("bread").unwrap();
    use_item(&mut ann, 0x103b);
    ann.hear("That was meal 1.").unwrap();
    assert_eq!(type_in_shell(&home, "torusc check shard/scripts"), "");
}

#[test]
fn the_tutorial_ends_in_the_game() {
    let [init, check, test, run, promote] = blocks(TUTORIAL, "sh");
    let [first_try, purse_test, handler] = blocks(TUTORIAL, "tscp");
    let [mistake, failure, success] = blocks(TUTORIAL, "text");
    let (mut home, purse) = (Shard::empty(), "shard/scripts/purse.tscp");
    type_in_shell(&home, init);
    home.write(purse, first_try);
    assert_eq!(type_in_shell(&home, check), mistake);

    let mended = first_try.replace("sysmesage", "sysmessage");
    home.write(purse, &mended);
    assert_eq!(type_in_shell(&home, check), "");
    home.write("shard/scripts/tests/purse.tscp", purse_test);
    assert_eq!(type_in_shell(&home, test), failure);

    let (before, after) = (mended.split("ON @DClick").next().unwrap(), mended.split_once("\n}\n").unwrap().1);
    let finished = [before, handler, after].concat();
    home.write(purse, &finished);
    assert_eq!(type_in_shell(&home, test), success);
    assert_eq!(type_in_shell(&home, "torusc fmt --check shard/scripts"), "");

    start(&mut home, run);
    let mut ann = home.player("Ann");
    ann.say("fortune").unwrap();
    ann.hear("A purse drops").unwrap();
    ann.send(ClientPacket::Use(ann.view.backpack().unwrap())).unwrap();
    home.write(purse, finished.replace("{5 20}", "{500 500}"));
    home.wait_for_log("reloaded");
    use_item(&mut ann, 0x0e79);
    ann.hear("You find 500 gold.").unwrap();
    assert_contains(&type_in_shell(&home, &promote.replace("YOUR_ACCOUNT", "Ann")), "Ann");
}
