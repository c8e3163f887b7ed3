//! `timer` and `timerf`.

use std::time::Duration;

use super::*;

#[test]
fn timers_fire_once_in_order_while_handlers_cancel_and_add() {
    let mut shard = Sandbox::new(
        r#"[ITEMDEF i_fuse] ON @Timer { note(name + timer); if (link) { link.remove(); timerf(0, note, "added"); } }
        [FUNCTION fuse(called, seconds)] local it = SERV.newitem(i_fuse); it.name = called; it.p = p; it.timer = seconds; return it;
        [FUNCTION never] note("never");
        [FUNCTION setup]
        timerf(2, note, "late"); timerf(0.5, note, "early"); timerf(1, never);
        local first = fuse("a", 1); first.link = fuse("b", 1); fuse("c", 9).timer = 1; fuse("d", 1).timer = -1;
        return timerfstop(never) + first.timerms;"#,
    );
    let ann = shard.join("Ann");
    assert_eq!(shard.call(ann, "setup"), 1001.into());
    shard.wait(Duration::from_millis(499));
    assert_eq!(shard.notes(), [""; 0]);
    shard.wait(SECOND * 60);
    assert_eq!(shard.notes(), ["early", "a-1", "c-1", "added", "late"]);
}

#[test]
fn a_timer_that_renews_itself_at_once_does_not_hold_the_game() {
    let mut shard = Sandbox::new("[FUNCTION f_onserver_start] note(1); timerf(0, f_onserver_start);");
    shard.game.advance(SECOND);
    assert_eq!((shard.notes().len(), shard.game.next_due()), (2, Some(SECOND)));
}

#[test]
fn timers_outlast_reloads_and_restarts() {
    let version = |word: &str| {
        format!(
            r#"[FUNCTION ring(what)] note("{word} " + repr(what) + name);
            [FUNCTION setup] timerf(10, ring, {{1, "a"}}); timerf(20, ring, 2); timerf(30, ring);"#
        )
    };
    let mut shard = Sandbox::new(&version("first"));
    let ann = shard.join("Ann");
    shard.call(ann, "setup");
    shard.game.reload(compile(&version("second"))).unwrap();
    shard.wait(SECOND * 15);
    shard.restart(&version("third"));
    assert_eq!(shard.game.next_due(), Some(SECOND * 5));
    shard.wait(SECOND * 5);
    assert_eq!(shard.notes(), [r#"second {1, "a"}Ann"#, "third 2Ann"]);
    shard.game.reload(compile("")).unwrap();
    shard.wait(SECOND * 10);
    assert_eq!(shard.log(), ["script error: there is no function `ring`"]);
}

#[test]
fn a_timer_handler_can_put_off_decay() {
    let mut shard = Sandbox::new(
        "[ITEMDEF i_ember] attr = attr_decay; ON @Timer { note(more1++); if (more1 < 3) { timer = 1; } }
        [FUNCTION setup] VAR.it = SERV.newitem(i_ember); VAR.it.p = p;",
    );
    let ann = shard.join("Ann");
    shard.call(ann, "setup");
    shard.wait(settings().decay + SECOND * 5);
    assert_eq!(shard.notes(), ["0", "1", "2"]);
    assert_eq!(shard.game.world().find(shard.var("it")), None);
}
