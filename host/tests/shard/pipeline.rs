//! What a pipeline needs of `torusd`: coverage, annotations, and a shard with no sources.

use std::fs;

use torus_compiler::{Options, Sources, compile};

use crate::harness::{Shard, assert_contains};

const SCRIPT: &str = r#"[FUNCTION tally(values)]
local sum = 0;
for (value in values) {
    if (value == 0) {
        continue;
    } elseif (value < 0) {
        break;
    }
    sum += value;
}
return sum;
[EVENTS e_idle]
ON @Speech { return 1; }
[TEST ints]
assert(tally({1, 0, 2}) == 3);
[TEST floats]
assert(tally({0.5}) == 0.5);
"#;

#[test]
fn coverage_adds_up_every_test_and_every_form_of_a_function() {
    let shard = Shard::prepare("", SCRIPT);
    assert_contains(&shard.torusd("test . --coverage all.info").unwrap(), "8 of 10 lines ran");
    let lcov = fs::read_to_string(shard.path("all.info")).unwrap().replace('\\', "/");
    let expected = "TN: SF:./scripts/main.tscp FN:1,tally FN:13,e_idle @Speech FNDA:2,tally FNDA:0,e_idle @Speech \
        FNF:2 FNH:1 DA:1,2 DA:2,2 DA:3,2 DA:4,4 DA:5,1 DA:6,3 DA:7,0 DA:9,3 DA:11,2 DA:13,0 LF:10 LH:8 end_of_record ";
    assert_eq!(lcov.replace('\n', " "), expected);

    assert_contains(&shard.torusd("test --coverage . floats").unwrap(), "7 of 10 lines ran");
    assert_contains(&fs::read_to_string(shard.path("lcov.info")).unwrap(), "DA:5,0\n");
    assert_contains(&shard.torusd("test --coverage").unwrap_err(), "name a folder");
}

#[test]
fn failures_and_mistakes_are_annotated_on_their_lines() {
    let annotations = |script: &str| {
        let output = Shard::prepare("", script).command(&["test", ".", "--format", "github"]).output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        String::from_utf8(output.stdout).unwrap().replace('\\', "/")
    };
    let failed = annotations("[TEST \"a, b\"]\nf();\n[FUNCTION f]\nerror(\"100%\");");
    assert_contains(&failed, "\n::error file=scripts/main.tscp,line=4,title=test failed%3A a%2C b::100%25%0A");
    assert_contains(&annotations("[TEST t]\nnonsense;"), "::error file=scripts/main.tscp,line=2,col=1,");
}

#[test]
fn the_default_shard_runs_from_a_bundle_alone() {
    let built = Shard::empty();
    built.torusd("init .").unwrap();
    let sources = Sources::load(&[built.path("scripts")], None).unwrap();
    let mut bundle = compile(&sources, Options::default()).program.unwrap().to_bundle();

    let mut shard = Shard::empty();
    shard.write("shard.tbc", &bundle);
    shard.run(&["--bundle", "shard.tbc"]);
    let mut ann = shard.player("Ann");
    ann.say("time").unwrap();
    ann.hear("UTC").unwrap();
    shard.kill();
    assert!(shard.path("torus.toml").exists() && !shard.path("scripts").exists());

    bundle[8] += 1;
    shard.write("shard.tbc", &bundle);
    assert_contains(&shard.torusd("run . --listen 127.0.0.1:0 --bundle shard.tbc").unwrap_err(), "needs a newer Torus");
}

#[test]
fn shells_can_complete_its_commands() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert_contains(&Shard::empty().torusd(&format!("completions {shell}")).unwrap(), "coverage");
    }
}
