//! The console, and the log's formats.

use std::process::Stdio;

use torus_protocol::ClientPacket;

use crate::harness::{ECHO, PASSWORD, Shard, assert_contains, assert_served};

const SHOP: &str = r#"
[DEFNAME prices] gem_price = 7;
[ITEMDEF i_gem] id = 0f26;
ON @Create { VAR.made++; }
[FUNCTION f_total(count)] return count * gem_price;
[FUNCTION f_greet] sysmessage("greetings");
[FUNCTION main] return 0;
"#;

#[test]
fn who_broadcast_and_kick() {
    let mut shard = Shard::start(ECHO);
    assert_eq!(shard.console("who"), "nobody is logged in");
    let (mut ann, _choosing) = (shard.player("Ann"), shard.log_in("cid", PASSWORD).unwrap());
    let mut bob = shard.log_in("robert", PASSWORD).unwrap();
    bob.play("Bob Smith").unwrap();

    let who = shard.console("WHO");
    assert_contains(&who, "robert   Bob Smith  player  5445,1153,0,0  127.0.0.1");
    assert_contains(&who, "cid      -  ");
    assert!(who.ends_with("3 logged in"), "{who}");

    assert_eq!(shard.console("broadcast Zoë,  we stop soon\r"), "told 2 players");
    assert_eq!(ann.hear("Zoë").unwrap().text, "Zoë,  we stop soon");
    assert_eq!(shard.console("kick bob smith"), "kicked the account `robert`");
    bob.wait_for_close().unwrap();
    shard.wait_for_log("console: kick bob smith");
    assert_eq!(shard.console("kick robert"), "error: nobody called `robert` is logged in");
    assert_served(&mut ann);
}

#[test]
fn a_name_that_two_characters_have_kicks_neither() {
    let mut shard = Shard::start(ECHO);
    let mut twins = ["one", "two"].map(|account| shard.log_in(account, PASSWORD).unwrap());
    twins.iter_mut().for_each(|twin| twin.play("Twin").unwrap());
    assert_contains(&shard.console("kick twin"), "name one of their accounts: one, two");
    twins.iter_mut().for_each(assert_served);
}

#[test]
fn a_mistake_gets_advice() {
    let mut shard = Shard::start(ECHO);
    assert_eq!(shard.console("shutdwon"), "error: there is no command `shutdwon`; did you mean `shutdown`?");
    assert_eq!(shard.console("shutdown in ten minutes"), "error: write it as: shutdown");
    assert_eq!(shard.console("kick"), "error: write it as: kick NAME");
    assert_eq!(shard.console("\x1b[2J"), r"error: there is no command `\u{1b}[2j`; `help` lists them");
    assert_eq!(shard.console(""), "");
    assert_contains(&shard.console("help"), "broadcast TEXT");
}

#[test]
fn eval_reaches_the_world_and_the_scripts() {
    let mut shard = Shard::start(&[ECHO, SHOP].concat());
    let mut ann = shard.player("Ann");
    for (line, answer) in [
        ("f_total(6) + gem_price", "49"),
        ("{1, 2} * 2; // doubled", "{2, 4}"),
        ("SERV.servname + SERV.clients", "\"Torus1\""),
        ("for (local n = 0; n < 3; n++) { SERV.newitem(i_gem); }", "null"),
        ("VAR.made += 10", "13"),
        ("local made = VAR.made; return made * 2", "26"),
        ("SERV.newitem(i_gem, 2)", "an item: 2 i_gem"),
        ("SERV.allclients(f_greet)", "null"),
    ] {
        assert_eq!(shard.console(&format!("eval {line}")), answer, "{line}");
    }
    ann.hear("greetings").unwrap();
    assert_contains(&shard.console("eval f_totl(1)"), "did you mean `f_total`?");
    assert_contains(&shard.console("eval 1 / (VAR.made - 14)"), "at <console>");
    assert_contains(&shard.console("eval while (true) {}"), "time limit");
    assert_served(&mut ann);
}

#[test]
fn eval_on_a_bundle_sets_off_its_scripts() {
    let mut sources = torus_compiler::Sources::new();
    sources.add("shop.tscp", SHOP);
    let mut shard = Shard::prepare("", "");
    shard.write("rules.tbc", torus_compiler::compile(&sources, Default::default()).program.unwrap().to_bundle());
    shard.run(&["--bundle", "rules.tbc"]);
    assert_eq!(shard.console(r#"eval SERV.newitem("i_gem"); return VAR.made;"#), "1");
    assert_eq!(shard.console(r#"eval SERV.trysrc(SERV, "f_total", 2)"#), "14");
}

#[test]
fn reload_works_without_live_reload_and_eval_follows_it() {
    let mut shard = Shard::start_with("live_reload = false", SHOP);
    shard.write("scripts/main.tscp", "[FUNCTION f_total");
    assert_contains(&shard.console("reload"), "error: the old scripts keep running");
    assert_eq!(shard.console("eval f_total(1)"), "7");
    shard.write("scripts/main.tscp", SHOP.replace('7', "8"));
    assert_contains(&shard.console("reload"), "reloaded ");
    assert_eq!(shard.console("eval f_total(1)"), "8");
}

#[test]
fn shutdown_logs_everybody_out_and_saves() {
    let mut shard = Shard::start(ECHO);
    let mut ann = shard.player("Ann");
    shard.type_in("eval VAR.last = 5\nshutdown\n");
    ann.wait_for_close().unwrap();
    assert!(shard.wait_for_exit().success());
    shard.run(&[]);
    assert_eq!(shard.console("eval VAR.last"), "5");
}

#[test]
fn input_that_ends_or_is_no_commands_does_no_harm() {
    let mut shard = Shard::prepare("", ECHO);
    shard.write("lines", b"y\xFF\n".repeat(500));
    shard.write("zeros", vec![0; 1 << 20]);
    for input in [None, Some("lines"), Some("zeros")] {
        let stdin = input.map_or(Stdio::null(), |name| std::fs::File::open(shard.path(name)).unwrap().into());
        shard.log.clear();
        shard.launch(shard.command(&["run", ".", "--listen", "127.0.0.1:0"]).stdin(stdin));
        if input.is_some() {
            shard.find_in_log("stopped reading");
        }
        assert_served(&mut shard.player("Ann"));
        shard.kill();
    }
}

#[test]
fn a_console_that_is_off_reads_nothing() {
    let mut shard = Shard::start_with("console = false", ECHO);
    shard.type_in("shutdown\n");
    assert_served(&mut shard.player("Ann"));
}

#[test]
fn every_line_of_a_json_log_is_an_object() {
    let script = "[EVENTS e] applies = \"players\";\nON @Speech { local unused = 1; error(ARGS + \"\\n\\\"\"); }";
    let mut shard = Shard::start_with("log_format = 'json'", script);
    let mut ann = shard.player("Ann");
    ann.say("oops").unwrap();
    ann.send(ClientPacket::Logout).unwrap();
    shard.wait_for_log("script error");
    let refused = shard.torusd("run . --listen 127.0.0.1:0").unwrap_err();
    assert_contains(&refused, "another torusd");

    let lines = shard.log.iter().map(String::as_str).chain(refused.lines());
    let entries: Vec<serde_json::Value> = lines.map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(entries.iter().all(|entry| entry["time"].is_string() && entry["message"].is_string()));
    assert_eq!(entries.iter().filter(|entry| entry["level"] == "error").count(), 2);
}
