//! What is true of a world between any two events.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};

use crate::Game;
use crate::world::{Action, Object, Place, World};

/// Going inward from the outermost objects finds each item once, where it says that it is.
pub(crate) fn assert_whole(world: &World) {
    let mut pending = Vec::from_iter(world.characters().map(|(id, _)| Object::Char(id)));
    let mut found = HashSet::default();
    let mut census = HashMap::<_, usize>::default();
    for (id, item) in world.items() {
        assert!(item.amount > 0, "{id} is an empty stack");
        *census.entry(item.definition).or_default() += 1;
        match world.place(id).unwrap() {
            Place::Ground(at) => assert_eq!(world.items_near(at, 0).filter(|it| *it == (id, at)).count(), 1, "{id}"),
            Place::Nowhere => {
                let is_doomed = world.timers_of(id.into()).any(|(_, timer)| timer.action == Action::Discard);
                assert!(is_doomed, "{id} is lost");
            }
            _ => continue,
        }
        found.insert(id);
        pending.push(id.into());
    }
    while let Some(holder) = pending.pop() {
        let mut layers = BTreeSet::new();
        for &id in world.contents(holder) {
            let place = world.place(id).unwrap();
            assert!(place.parent() == Some(holder) && found.insert(id), "{id} is wrongly in {holder:?}");
            match place {
                Place::Worn { layer, .. } => assert!(layers.insert(Some(layer)), "{id} shares its layer"),
                Place::Held { holder } => {
                    assert!(layers.insert(None) && world.is_online(holder), "{id} is wrongly held")
                }
                _ => {}
            }
            pending.push(id.into());
        }
    }
    assert_eq!(found.len(), world.item_count(), "some items cannot be reached");
    assert!(census.iter().all(|(name, count)| name.is_none() || world.items_of(*name) == *count));
    assert!(world.timers().all(|(_, timer)| world.holds(timer.owner.into())));
    for (id, at) in world.characters().filter_map(|(id, _)| Some((id, world.presence(id)?))) {
        assert_eq!(world.chars_near(at, 0).filter(|it| *it == (id, at)).count(), 1, "{id} is not in its sector");
    }
}

/// A character is online exactly if a client of its own account plays it.
pub(super) fn assert_clients_match(game: &Game) {
    let (world, clients) = (game.world(), &game.shard().clients);
    for (id, character) in world.characters() {
        let account = clients.playing(id).map(|client| client.account);
        assert_eq!(account, character.account.filter(|_| world.is_online(id)), "{id}");
        let listed = character.account.and_then(|account| world.account(account)).map(|it| it.characters);
        assert!(listed.is_none_or(|slots| slots.contains(&Some(id))), "{id} is not in its account");
    }
    assert!(clients.players().into_iter().all(|player| world.is_online(player)));
}
