//! The status page, the metrics and the health check.

use std::collections::BTreeSet;
use std::net::{TcpListener, TcpStream};

use serde_json::{Value, json};

use crate::harness::{ECHO, Shard, assert_contains, assert_served, eventually};

const MARKUP: &str = "</script><b>";

const VILLAGE: &str = r#"[CHARDEF c_cow] id = 0d8;
[FUNCTION f_onserver_start] SERV.newnpc(c_cow).p = {100, 200, 0, 1};
[EVENTS e_player]
applies = "players";
ON @Login { name = "</script><b>"; }
ON @Speech {
    sysmessage("done");
    if (ARGS == "fail") { error("<i>" + ARGS); }
    for (local n = 0; n < 10000; n++) { TAG.sum += n; }
}
"#;

fn report(shard: &Shard) -> Value {
    serde_json::from_str(&shard.get("/status.json").1).unwrap()
}

#[test]
fn the_report_has_players_creatures_costs_and_errors() {
    let mut shard = Shard::start_with("jit = 'off'\ntrigger_limit_ms = 60000", VILLAGE);
    let mut ann = shard.player("Ann");
    for text in ["work", "fail", "fail"] {
        ann.say(text).unwrap();
        ann.hear("done").unwrap();
    }
    let world = &report(&shard)["world"];
    let [player, trigger, error] = ["players", "triggers", "errors"].map(|list| &world[list][0]);
    assert_eq!([&player["name"], &player["x"]], [&json!(MARKUP), &json!(5445)]);
    assert_eq!(world["creatures"], json!([100, 200, 1]));
    assert_eq!([&trigger["name"], &trigger["tier"]], ["e_player @Speech", "interpreted"]);
    assert_eq!(trigger["calls"], 3);
    assert_eq!([&error["message"], &error["line"], &error["count"]], [&json!("<i>fail"), &json!(8), &json!(2)]);
    assert!(world["history"][0]["longestMs"].as_f64().unwrap() > 0.0);

    ann.say("fail").unwrap();
    ann.hear("done").unwrap();
    shard.write("scripts/main.tscp", ECHO);
    shard.wait_for_log("reloaded");
    let source = &report(&shard)["world"]["errors"][0]["source"];
    assert_eq!(source, VILLAGE.lines().nth(7).unwrap().trim(), "the line is from the scripts that failed");
}

#[test]
fn the_page_holds_no_markup_from_the_game_and_needs_nothing_else() {
    let shard = Shard::start_with("name = '<u>Avalon'", VILLAGE);
    let mut ann = shard.player("Ann");
    ann.say("fail").unwrap();
    ann.sync().unwrap();
    let (code, page) = shard.get("/");
    assert_eq!(code, 200);
    assert_contains(&page, r"\u003c/script\u003e\u003cb\u003e");
    for unwanted in ["<b>", "<i>fail", "<u>", "innerHTML", "http://", "https://", " src=", "127.0.0.1"] {
        assert!(!page.contains(unwanted), "{unwanted}");
    }
}

#[test]
fn metrics_are_well_formed_current_and_documented() {
    let shard = Shard::start(VILLAGE);
    assert_eq!(shard.metric("torus_players_online"), 0.0);
    let mut ann = shard.player("Ann");
    ann.say("fail").unwrap();
    ann.sync().unwrap();
    for series in ["torus_players_online", "torus_logins_total", "torus_script_errors_total", "torus_healthy"] {
        assert_eq!(shard.metric(series), 1.0, "{series}");
    }

    let (_, metrics) = shard.get("/metrics");
    let (mut family, mut seen) = ("", BTreeSet::new());
    for line in metrics.lines().filter(|line| !line.starts_with("# HELP ")) {
        if let Some(declaration) = line.strip_prefix("# TYPE ") {
            family = declaration.split(' ').next().unwrap();
            assert!(include_str!("../../../docs/monitoring.md").contains(&format!("`{family}`")), "{family}");
        } else {
            let (series, value) = line.rsplit_once(' ').unwrap();
            assert!(series.starts_with(family) && seen.insert(series) && value.parse::<f64>().is_ok(), "{line}");
        }
    }
    assert!(seen.contains(r#"torus_tick_seconds_bucket{le="+Inf"}"#));
}

#[test]
fn only_reading_is_served() {
    let shard = Shard::start(ECHO);
    let code = |request: &str| shard.request(request).0;
    assert_eq!(shard.request("GET /healthz?probe HTTP/1.0\n\n"), (200, "ok\n".into()));
    assert_eq!(shard.request("HEAD / HTTP/1.1\r\nhost: [::1]:80\r\n\r\n"), (200, String::new()));
    assert_eq!(code("POST / HTTP/1.1\r\nContent-Length: 8\r\n\r\nshutdown"), 405);
    assert_eq!(code("GET /../torus.toml HTTP/1.1\r\n\r\n"), 404);
    assert_eq!(code("GET / HTTP/1.1\r\nHost: localhost.example.org\r\n\r\n"), 403);
    assert_eq!(code("hello\r\n\r\n"), 400);
    assert_eq!(code(&format!("GET / HTTP/1.1\r\nCookie: {}\r\n\r\n", "x".repeat(20_000))), 400);
}

#[test]
fn idle_connections_do_not_keep_the_health_check_out() {
    let shard = Shard::start(ECHO);
    let _idle = Vec::from_iter((0..60).map(|_| TcpStream::connect(shard.status_address()).unwrap()));
    assert_eq!(shard.get("/healthz").0, 200);
}

#[test]
fn a_world_that_is_stuck_is_unhealthy() {
    let mut shard = Shard::start_with("trigger_limit_ms = 600000", "");
    shard.type_in("eval while (true) {}\n");
    eventually(|| shard.get("/healthz") == (503, "the world's thread does not answer\n".into()));
}

#[test]
fn shards_on_one_machine_each_get_a_port() {
    let shards = ["name = 'One'", "name = 'Two'"].map(|config| Shard::start_with(config, ""));
    assert_eq!(shards.each_ref().map(|shard| report(shard)["name"].clone()), ["One", "Two"]);
    assert!(shards.iter().all(|shard| shard.status_address().ip().is_loopback()));
}

#[test]
fn a_port_that_is_taken_does_not_stop_the_shard_and_is_had_once_it_is_free() {
    let squatter = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = squatter.local_addr().unwrap();
    let mut shard = Shard::start_with(&format!("status_listen = '{address}'"), ECHO);
    shard.find_in_log(&format!("no status page until {address} can be had"));
    assert_served(&mut shard.player("Ann"));
    drop(squatter);
    shard.wait_for_log(&format!("http://{address}/"));
    assert_eq!(shard.get("/healthz").0, 200);
}

#[test]
fn the_listener_can_be_turned_off() {
    assert!(!Shard::start_with("status_listen = false", "").log.concat().contains("status page"));
}
