//! Scripts that take without end, and the rest of the game, which goes on.

use torus_terrain::Terrain;

use super::*;
use crate::Settings;
use crate::game::quotas::Quotas;
use crate::world::World;

fn with_settings(script: &str, change: impl FnOnce(&mut Settings)) -> Sandbox {
    let mut settings = settings();
    change(&mut settings);
    Sandbox::with(script, World::default(), Terrain::flat(), settings)
}

#[track_caller]
fn assert_logged(shard: &mut Sandbox, text: &str) {
    let log = shard.log();
    assert!(log.iter().any(|line| line.contains(text)), "{log:#?}");
}

#[test]
fn errors_on_every_tick_are_all_counted() {
    let script = "[FUNCTION f_onserver_start] timerf(0.1, f_onserver_start);\nerror(\"at \" + SERV.clock);";
    let mut shard = with_settings(script, |settings| settings.errors_logged = 2);
    shard.wait(SECOND * 10);
    assert_eq!((shard.log().len(), shard.game.failure_count()), (2, 101));
    let failures = shard.game.take_failures();
    assert!(matches!(&failures[..], [it] if (it.line, it.count, &*it.message) == (2, 101, "at 10000")), "{failures:?}");
    shard.game.shut_down();
    assert_logged(&mut shard, "99 more at test.tscp:2");
}

#[test]
fn timers_that_breed_leave_room_for_other_timers() {
    let script = r#"[FUNCTION f_breed] SERV.timerf(1, f_breed); SERV.timerf(1, f_breed);
        [FUNCTION f_other] timerf(1, note, "rang");
        [FUNCTION f_cull] SERV.timerfstop(f_breed);"#;
    let mut shard = with_settings(script, |settings| settings.quotas.timers_per_function = 100);
    let ann = shard.join("Ann");
    shard.call(ann, "f_breed");
    shard.wait(SECOND * 20);
    assert_eq!(shard.game.world().timer_count(), 100);
    shard.call(ann, "f_other");
    shard.wait(SECOND);
    assert_eq!(shard.notes(), ["rang"]);
    assert_logged(&mut shard, "too many timers are to call `f_breed`: max_timers_per_function is 100");
    shard.call(ann, "f_cull");
    shard.call(ann, "f_breed");
}

#[test]
fn objects_that_breed_leave_room_for_other_objects_and_for_players() {
    let script = r#"[ITEMDEF i_weed] id = 1;
        [ITEMDEF i_coin] id = 2;
        [CHARDEF c_rabbit] id = 1;
        [CHARDEF c_cow] id = 2;
        [FUNCTION weeds] while (true) { VAR.weed = SERV.newitem(i_weed); }
        [FUNCTION copies] while (true) { VAR.weed.dupe(); }
        [FUNCTION coins] while (true) { SERV.newitem(i_coin); }
        [FUNCTION rabbits] while (true) { SERV.newnpc(c_rabbit); }
        [FUNCTION cows] while (true) { SERV.newnpc(c_cow); }"#;
    let quotas = Quotas { items: 200, characters: 100, ..Quotas::default() };
    let mut shard = with_settings(script, |settings| settings.quotas = quotas);
    let ann = shard.join("Ann");
    for (function, complaint, counts) in [
        ("weeds", "of the world's 180 items are `i_weed`", (180, 1)),
        ("copies", "kept for others: max_items is 200", (180, 1)),
        ("coins", "the world has 200 items", (200, 1)),
        ("rabbits", "89 of the world's 90 characters are `c_rabbit`", (200, 90)),
        ("cows", "max_characters is 100", (200, 100)),
    ] {
        let fault = shard.try_call(ann, function).unwrap_err();
        assert!(fault.contains(complaint), "{fault}");
        assert_eq!((shard.game.world().item_count(), shard.game.world().char_count()), counts);
    }
    let bob = shard.join("Bob");
    assert!(shard.view(bob).backpack().is_some());

    shard.wait(settings().decay);
    assert!(shard.try_call(ann, "weeds").unwrap_err().contains("180 items"), "what is deleted makes room");
}

#[test]
fn a_script_that_hoards_memory_leaves_some_for_the_others() {
    let script = r#"[FUNCTION f_onserver_start] VAR.hoard = {"x"}; f_hoard();
        [FUNCTION f_hoard] SERV.timerf(1, f_hoard); for (local n = 0; n < 10; n++) { VAR.hoard += {"x" * 100000}; }
        [EVENTS e] applies = "players";
        ON @Speech { note(lengthOf(ARGS * 100000)); }"#;
    const LIMIT: usize = 8 << 20;
    let mut shard = with_settings(script, |settings| settings.scripts.limits.memory = LIMIT);
    let ann = shard.join("Ann");
    shard.wait(SECOND * 30);
    assert!((LIMIT - 200_000..=LIMIT).contains(&torus_vm::live_bytes()));
    assert_logged(&mut shard, "f_hoard (test.tscp:2) has run out of memory");
    shard.say(ann, "four");
    assert_eq!(shard.notes(), ["400000"]);
}

#[test]
fn a_script_that_keeps_running_away_is_stopped_sooner_until_it_behaves() {
    let script = r#"[EVENTS e] applies = "players";
        ON @Speech { local rounds = toInt(ARGS); for (local n = 0; n < rounds; n++) {} note(rounds); }
        [EVENTS e_other] applies = "players";
        ON @UserWarmode { for (local n = 0; n < 50000; n++) {} note("other"); }"#;
    let mut shard = Sandbox::new(script);
    let ann = shard.join("Ann");
    let finished = |shard: &mut Sandbox, rounds: &[&str]| {
        for rounds in rounds {
            shard.wait(SECOND * 2);
            shard.say(ann, rounds);
        }
        shard.notes()
    };
    assert_eq!(finished(&mut shard, &["999999", "999999", "50000", "999999", "50000", "100"]), ["50000", "100"]);
    assert_logged(&mut shard, "keeps running away");
    shard.send(ann, ClientPacket::WarMode(true));
    assert_eq!(shard.notes(), ["other"]);
    shard.wait(SECOND * 60);
    assert_eq!(finished(&mut shard, &["50000"]), ["50000"]);
}

#[test]
fn scripts_that_call_one_another_in_any_kind_of_circle_are_stopped() {
    let script = r#"[FUNCTION ping] pong(); note("never");
        [FUNCTION pong] ping(); note("never");
        [FUNCTION everyone] SERV.allclients(everyone);
        [ITEMDEF i_hydra] ON @Create { SERV.newitem(i_hydra); SERV.newitem(i_hydra); }
        [FUNCTION hydra] SERV.newitem(i_hydra); note("on");"#;
    let mut shard = Sandbox::new(script);
    let ann = shard.join("Ann");
    assert!(shard.try_call(ann, "ping").unwrap_err().contains("calls nest too deep"));
    assert!(shard.try_call(ann, "everyone").unwrap_err().contains("in a circle"));
    assert!(shard.try_call(ann, "hydra").unwrap_err().contains("ran out of fuel"));
    assert!(shard.log().len() <= 20);
    shard.say(ann, "still here");
    assert_eq!(shard.heard(ann).last().unwrap(), "still here");
}

#[test]
fn costs_count_outermost_calls_with_all_that_they_set_off() {
    let script = r#"[ITEMDEF i_slow] ON @Create { for (local n = 0; n < 50000; n++) {} }
        [FUNCTION f_onserver_start] for (local n = 0; n < 3; n++) { SERV.timerf(1, f_make); }
        [FUNCTION f_make] SERV.newitem(i_slow);"#;
    let mut shard = Sandbox::new(script);
    shard.wait(SECOND);
    let mut costs = shard.game.costliest(9);
    assert!(costs.is_sorted_by(|a, b| a.total >= b.total) && costs.iter().all(|it| it.longest <= it.total));
    costs.sort_by_key(|it| it.line);
    let costs = Vec::from_iter(costs.iter().map(|it| (it.name.as_str(), it.line, it.calls)));
    assert_eq!(costs, [("f_onserver_start", 2, 1), ("f_make", 3, 3)]);
}
