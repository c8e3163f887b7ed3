//! What clients are told of others, and when.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;
use std::time::Duration;

use torus_client::new_character;
use torus_protocol::{ClientVersion, Serial};
use torus_vm::Random;

use super::*;
use crate::game::realm::{VIEW_RANGE, on_screen};
use crate::game::{ClientId, Output, Overdue};
use crate::world::{Credentials, Id, Object};

const HERD: &str = r#"
[CHARDEF c_cow] id = 0d8;
[FUNCTION somewhere] return {5445 + {0 44}, 1153 + {0 44}, 0, 0};
[FUNCTION breed] for (local n = 0; n < 40; n++) { local cow = SERV.newnpc(c_cow); cow.p = somewhere(); }
[FUNCTION stray] for (other in charsnear(99)) { if (!other.isplayer) { other.walk(randomInt(7)); } }
[FUNCTION shift] p = {p.x + randomInt(4) - 2, p.y + randomInt(4) - 2, 0, 0};
[FUNCTION shift_and_stray] shift(); stray();
[FUNCTION stray_and_shift] stray(); shift();
[FUNCTION travel_together] p = somewhere(); for (other in charsnear(99)) { if (!randomInt(9)) { other.p = somewhere(); } }
[FUNCTION hide] for (other in charsnear(99)) { if (!other.isplayer && !randomInt(9)) { other.flags ^= statf_hidden; } }
"#;

fn assert_sees_all_in_view(shard: &Sandbox, who: ClientId) {
    let realm = &shard.game.shard().realm;
    let player = realm.world.find(shard.serial(who)).and_then(Object::as_char).unwrap();
    let near = realm.world.chars_near(realm.world.position(player).unwrap(), VIEW_RANGE);
    let visible = near.filter(|(id, _)| *id != player && realm.perceives(player, (*id).into()));
    let expected = BTreeMap::from_iter(visible.map(|(id, at)| (id.serial(), on_screen(at))));
    let shown: BTreeMap<Serial, _> = shard.view(who).mobiles.values().map(|it| (it.serial, it.at)).collect();
    assert_eq!(shown, expected);
}

#[test]
fn however_all_move_each_client_has_just_those_in_view() {
    let mut shard = Sandbox::new(HERD);
    let players = ["Ann", "Bob", "Cid"].map(|name| shard.join(name));
    // Clients ask for this, and then forget by themselves what is farther away.
    players.iter().for_each(|who| shard.send(*who, ClientPacket::ViewRange(VIEW_RANGE as u8)));
    shard.call(players[0], "breed");
    let mut random = Random::new(1);
    for _ in 0..1500 {
        let who = players[random.between(0, 2) as usize];
        let scripted = ["stray", "shift_and_stray", "stray_and_shift", "travel_together", "hide"];
        match scripted.get(random.between(0, 9) as usize) {
            Some(function) => _ = shard.call(who, function),
            None => shard.walk(who, Direction::from_code(random.between(0, 7) as u8), 1),
        }
        players.iter().for_each(|who| assert_sees_all_in_view(&shard, *who));
    }
}

#[test]
fn in_a_throng_news_waits_a_while_but_an_answer_does_not() {
    const DELAY: Duration = Duration::from_millis(2);
    let mut shard = Sandbox::new("");
    let game = &mut shard.game;
    let everybody = Vec::from_iter((0..200).map(ClientId));
    for &who in &everybody {
        let name = who.0.to_string();
        game.put_account(Credentials { name: name.clone(), ..Credentials::default() });
        game.connect(who, &name, Some(ClientVersion::NEWEST), Ipv4Addr::LOCALHOST.into());
        game.receive(who, ClientPacket::CreateCharacter(Box::new(new_character("Ann", ClientVersion::NEWEST))));
    }
    game.advance(SECOND);
    game.flush(Overdue::ALL, |_, _| {});

    let mut told = Vec::new();
    let mut flush = |game: &mut crate::Game| {
        game.flush(Overdue { after: DELAY, ..Overdue::ALL }, |who, output| {
            told.extend(matches!(output, Output::Packets(_)).then_some(who))
        });
        told.clone()
    };
    let walker = everybody[199];
    game.receive(walker, ClientPacket::Walk { direction: Direction::East, running: false, sequence: 0 });
    let at_once = flush(game);
    assert!(at_once[0] == walker && at_once.len() < everybody.len() && game.has_news_waiting());
    game.advance(SECOND + DELAY);
    let mut in_time = flush(game);
    in_time.sort();
    assert!(in_time == everybody && !game.has_news_waiting());
}
