//! The status page of a real shard, in headless Chromium. This is not among the usual tests:
//!
//! ```sh
//! cargo test -p torus-host --test browser
//! ```
#![cfg(unix)]

mod chromium;
#[expect(dead_code, reason = "the other tests use the rest")]
#[path = "../shard/harness.rs"]
mod harness;

use serde_json::json;
use torus_protocol::Direction;

use chromium::Chromium;
use harness::{Shard, eventually};

const ATTACK: &str = "</script><img src=x onerror=a=1>";

const SCRIPT: &str = r#"[CHARDEF c_cow] id = 0d8;
[FUNCTION f_onserver_start]
for (local n = 0; n < 20; n++) { SERV.newnpc(c_cow).p = {5400 + 5 * n, 1100 + n * n / 4, 0, 0}; }
SERV.timerf(0, f_graze);

[FUNCTION f_graze]
for (local n = 0; n < 2000; n++) { VAR.grass += n; }
SERV.timerf(0.01, f_graze);

[EVENTS e_player]
applies = "players";
ON @Speech {
    name = ARGS;
    error(ARGS); // </script><img src=x onerror=a=1>
}
"#;

fn open() -> (Shard, Chromium) {
    let shard = Shard::start_with("name = '<img src=x onerror=a=1>'", SCRIPT);
    let mut page = Chromium::open(&format!("http://{}/", shard.status_address()));
    page.wait_for_text("#health", "healthy");
    (shard, page)
}

/// How many pixels of a canvas have one of the page's colours.
fn pixels(page: &mut Chromium, canvas: &str, colour: &str) -> u64 {
    let count = format!(
        "(() => {{
            const pen = byId('{canvas}').getContext('2d');
            const {{ data }} = pen.getImageData(0, 0, pen.canvas.width, pen.canvas.height);
            const wanted = parseInt(colour('{colour}').slice(1), 16);
            return data.filter((red, n) => n % 4 === 0 && (red << 16 | data[n + 1] << 8 | data[n + 2]) === wanted).length;
        }})()"
    );
    page.value(&count).as_u64().unwrap()
}

#[test]
fn the_page_follows_the_game_until_the_shard_is_gone() {
    let (mut shard, mut page) = open();
    page.wait_for_text("#players", "Nobody");
    assert!(pixels(&mut page, "map", "second") > 20 && pixels(&mut page, "map", "first") == 0);

    let mut ann = shard.player("Ann");
    ann.step(Direction::East).unwrap();
    page.wait_for_text("#players", "Ann\tplayer\t5446, 1153");
    assert!(pixels(&mut page, "map", "first") > 0);
    page.wait_for_text("#triggers", "f_graze");
    page.wait_for_text("#triggers", "native");
    eventually(|| pixels(&mut page, "ticks", "second") > 0 && pixels(&mut page, "backlog", "first") > 0);

    page.value("document.querySelector('#players td').click()");
    assert_eq!(page.value("map.view"), json!({ "x": 5446, "y": 1153, "scale": 8 }));
    page.value("byId('search').value = 'bob'; byId('search').dispatchEvent(new Event('input'))");
    page.wait_for_text("#players", "Nobody");
    page.resize(380, 700);
    eventually(|| page.value("document.documentElement.scrollWidth") == 380);

    shard.kill();
    page.wait_for_text("#health", "cannot be reached");
}

#[test]
fn names_and_script_text_stay_text() {
    let (shard, mut page) = open();
    let mut ann = shard.player("Ann");
    ann.say(ATTACK).unwrap();
    // First as they come with a refresh, then as part of the page itself.
    for _ in 0..2 {
        page.wait_for_text("h1", "<img src=x onerror=a=1>");
        page.wait_for_text("#players", "</script><img");
        page.wait_for_text("#errors .message", ATTACK);
        page.wait_for_text("#errors pre", &format!("14  error(ARGS); // {ATTACK}"));
        assert_eq!(
            page.value("[document.images.length, document.scripts.length, typeof a]"),
            json!([0, 2, "undefined"])
        );
        page.call("Page.reload", json!({}));
    }

    let own = format!("http://{}/", shard.status_address());
    for event in &page.events {
        assert!(!matches!(event["method"].as_str(), Some("Log.entryAdded" | "Runtime.exceptionThrown")), "{event}");
        let url = event["params"]["request"]["url"].as_str();
        assert!(url.is_none_or(|url| url.starts_with(&own) || url.starts_with("data:")), "{event}");
    }
}
