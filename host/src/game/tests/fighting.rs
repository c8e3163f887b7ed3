//! The mechanism of fights, ticks and parties, with no rules but the test's.

use torus_protocol::client::{PartyAction, PartyRequest};

use super::*;

#[test]
fn without_rules_an_attack_is_turned_down_and_nothing_ticks() {
    let mut shard = Sandbox::new("");
    let (ann, bob) = (shard.join("Ann"), shard.join("Bob"));
    shard.seen(ann);
    shard.send(ann, ClientPacket::Attack(shard.serial(bob)));
    assert_eq!(shard.seen(ann), [Seen::Opponent(Serial::NONE)]);
    assert_eq!(shard.game.next_due(), None);
}

#[test]
fn creatures_with_no_player_near_leave_nothing_due_and_wake_after_a_restart() {
    let script = r#"
        [CHARDEF c_x]
        ON @Tick { note(ARGN1); tick(1); }
        [FUNCTION make] SERV.newnpc(c_x).p = p;
        [FUNCTION leave] move(27, 0);
        [FUNCTION approach] move(-1, 0);"#;
    let mut shard = Sandbox::new(script);
    let ann = shard.join("Ann");
    shard.call(ann, "make");
    shard.wait(SECOND * 2);
    assert_eq!(shard.notes(), ["0", "1000"]);
    shard.call(ann, "leave");
    shard.wait(SECOND * 60);
    assert_eq!((shard.notes().len(), shard.game.next_due()), (0, None));
    shard.call(ann, "approach");
    shard.wait(SECOND / 2);
    assert_eq!(shard.notes(), ["61000"]);

    shard.restart(script);
    assert_eq!(shard.game.next_due(), None);
    shard.join("Ann");
    shard.wait(SECOND / 2);
    assert_eq!(shard.notes(), ["0"]);
}

#[test]
fn a_corpse_is_sent_with_its_body_before_the_fall() {
    let mut shard = Sandbox::new(
        "[ITEMDEF i_corpse] id = 02006; more1 = 0191;
        [FUNCTION fall] VAR.corpse = SERV.newitem(i_corpse); VAR.corpse.p = p; showdeath(VAR.corpse);",
    );
    let (ann, bob) = (shard.join("Ann"), shard.join("Bob"));
    shard.seen(bob);
    shard.call(ann, "fall");
    assert!(shard.seen(ann).contains(&Seen::Died));
    let seen = shard.seen(bob);
    assert!(matches!(seen[0], Seen::Item(corpse) if corpse.amount == 0x191), "{seen:?}");
    assert!(seen.iter().any(|it| matches!(it, Seen::Other(packet) if packet[0] == 0xAF)));
    assert!(shard.view(bob).mobiles.contains_key(&shard.serial(ann)), "one who is still there is shown again");
}

#[test]
fn party_chat_is_held_to_the_limits_of_speech() {
    let mut shard = Sandbox::new(r#"[EVENTS e] applies = "players"; ON @UserParty { note(ARGS); }"#);
    let ann = shard.join("Ann");
    let line = |text| ClientPacket::Party(PartyRequest { action: PartyAction::TellAll, other: Serial::NONE, text });
    shard.send(ann, line("x".repeat(129)));
    shard.send(ann, line("one\ntwo".into()));
    assert_eq!(shard.notes(), ["one two"]);
    (0..100).for_each(|_| shard.send(ann, line("hail".into())));
    assert!(shard.notes().len() < 50);
}
