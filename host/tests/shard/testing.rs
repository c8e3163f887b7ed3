//! `torusd test`.

use std::fs;

use crate::harness::Shard;

/// The exit status, and all that was printed.
fn test(shard: &Shard, options: &[&str]) -> (Option<i32>, String) {
    let output = shard.command(&["test", "."]).args(options).output().unwrap();
    (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

#[test]
fn the_shipped_tests_pass() {
    let shard = Shard::empty();
    shard.torusd("init .").unwrap();
    let (status, report) = test(&shard, &[]);
    assert!(status == Some(0) && report.starts_with("ok  "), "{report}");
}

const SCRIPT: &str = r#"
[EVENTS e_late]
applies = "players";
fallback = true;
ON @Speech { sysmessage("late " + ARGN3); }
[EVENTS e_early]
applies = "players";
ON @Speech { ARGN3 = 7; timerf(60, echo, ARGS); return ARGS == "hush"; }
[FUNCTION echo(words)]
sysmessage(words + 1 / (words == "boom" ? 0 : 1));

[TEST "the clock moves"]
VAR.seen = true;
local ann = newplayer("Ann");
ann.says("hail");
ann.expect("late 7");
wait(59.9);
assert(!ann.heard("hail1"));
wait(0.1);
ann.expect("HAIL1");
assert(ann.fire("@Speech", ann, null, "hush") == null && ann.fire("@Speech", ann, null, 4, 5) === {4, 5, 7});
[TEST fresh]
assert(!VAR.seen && SERV.clock == 0 && SERV.charcount == 0);
assert(SERV.itemcount == 0);
[TEST "a <failing> line"]
local ann = newplayer("Ann");
ann.says("hail");
ann.expect("farewell");
[TEST "a failing timer"]
newplayer("Ann").says("boom");
wait(60);
[TEST dice]
error("rolled " + {1 1000000000});
"#;

#[test]
fn failures_show_their_lines_and_reach_the_xml() {
    let shard = Shard::prepare("", SCRIPT);
    let (status, report) = test(&shard, &["--junit", "out.xml"]);
    assert_eq!(status, Some(1));
    let parts = [
        "ok      the clock moves\nok      fresh\nFAILED  a <failing> line\n",
        r#"Ann was not told "farewell"; the latest lines were ["late 7", "hail"]"#,
        "main.tscp:28 in ",
        r#"ann.expect("farewell");"#,
        "main.tscp:10 in echo",
        "wait(60);",
        "2 passed, 3 failed",
    ];
    parts.iter().for_each(|part| assert!(report.contains(part), "{part} is not in {report}"));
    let xml = fs::read_to_string(shard.path("out.xml")).unwrap();
    assert!(xml.contains(r#"tests="5" failures="3""#) && xml.contains("a &lt;failing&gt; line"), "{xml}");
    assert!(!shard.path("world.db").exists());
}

#[test]
fn a_filter_chooses_tests_and_a_seed_their_dice() {
    let shard = Shard::prepare("", SCRIPT);
    assert_eq!(test(&shard, &["clock"]), (Some(0), "ok      the clock moves\n1 passed, 0 failed\n".into()));
    assert_eq!(test(&shard, &["no such"]).0, Some(1));
    assert_eq!(test(&shard, &["dice"]), test(&shard, &["dice"]));
    assert_ne!(test(&shard, &["dice"]), test(&shard, &["dice", "--seed", "2"]));
}

#[test]
fn traits_are_inherited_and_a_scripts_own_names_win_over_those_for_tests() {
    let script = r#"
[ITEMDEF base] TRAIT.speed = 30; TRAIT.damage = {4 4}; value = 9;
[ITEMDEF i_x] inherit base; TRAIT.speed = 35;
function pace() { return TRAIT.speed; }
[DEFNAME own] heard = 3;
[FUNCTION wait(seconds)] return seconds * 2;
[TEST names]
local item = SERV.newitem(i_x), kind = "I_" + "x";
assert({item.TRAIT.speed, item->pace(), kind.TRAIT.damage, base.TRAIT.speed} === {35, 35, 4, 30});
assert(item.TRAIT.other == null && SERV.setting(kind, "value") == 9 && SERV.definitions("ITEMDEF", "i_") === {"i_x"});
assert(wait(4) == 8 && item.wait(1) == 2 && heard == 3 && !newplayer("Ann").heard("x"));
"#;
    let (status, report) = test(&Shard::prepare("", script), &[]);
    assert_eq!((status, &*report), (Some(0), "ok      names\n1 passed, 0 failed\n"));
}

#[test]
fn a_test_that_never_ends_fails_and_the_next_one_runs() {
    let shard = Shard::prepare(
        "",
        "[TEST endless]\nlocal big = repeat(\"x\", 1000000);\nwhile (true) { contains(big, \"y\"); }\n[TEST next]",
    );
    let (status, report) = test(&shard, &[]);
    assert!(status == Some(1) && report.contains("FAILED  endless") && report.contains("ok      next"), "{report}");
}
