//! Building a world from what was saved.

use torus_vm::Tags;

use super::{
    Account, AccountId, CharId, CharNode, Character, Counters, Item, ItemId, ItemNode, Object, Place, Point, RegionId,
    Timer, TimerKey, World,
};

/// A world being loaded. Its parts may come in any order.
pub(crate) struct Restore {
    world: World,
    places: Vec<(ItemId, Place)>,
    timers: Vec<(TimerKey, Timer)>,
}

impl Restore {
    pub(crate) fn new(saved: Counters) -> Self {
        // In a new epoch, no serial that was freed in the last run can make an old handle.
        let epoch = saved.epoch + 1;
        let world = World { counters: Counters { epoch, ..saved }, ..World::default() };
        Self { world, places: Vec::new(), timers: Vec::new() }
    }

    pub(crate) fn account(&mut self, id: AccountId, account: Account) {
        let key = account.credentials.name.to_lowercase();
        self.world.account_names.insert(key, id);
        self.world.accounts.restore(id, account);
    }

    pub(crate) fn character(&mut self, id: CharId, character: Character, at: Option<Point>) {
        self.world.char_census.add(character.definition);
        let mut node = CharNode::new(character);
        node.position = at;
        self.world.characters.restore(id, node);
        self.world.enter_sector(id);
    }

    pub(crate) fn item(&mut self, id: ItemId, item: Item, place: Place) {
        self.world.item_census.add(item.definition);
        self.world.items.restore(id, ItemNode::new(item));
        self.places.push((id, place));
    }

    pub(crate) fn timer(&mut self, key: TimerKey, timer: Timer) {
        self.timers.push((key, timer));
    }

    pub(crate) fn vars(&mut self, vars: Tags) {
        self.world.vars = vars;
    }

    pub(crate) fn region_tags(&mut self, id: RegionId, tags: Tags) {
        self.world.region_tags.insert(id, tags);
    }

    /// The world, with nothing unsaved, and a sentence for each thing that did not fit. An item
    /// whose place is impossible is kept, nowhere.
    pub(crate) fn finish(mut self) -> (World, Vec<String>) {
        let world = &mut self.world;
        let mut problems = Vec::new();
        world.items.find_gaps();
        world.characters.find_gaps();
        world.accounts.find_gaps();
        for (id, place) in self.places {
            match world.check_place(id, place) {
                Ok(()) => world.attach(id, place),
                Err(why) => problems.push(format!("item {id} is kept, but nowhere: {why}")),
            }
        }
        for (key, timer) in self.timers {
            if world.holds(Object::from(timer.owner)) {
                world.timers.insert(key, timer);
            } else {
                problems.push(format!("timer {} has no owner", key.number));
            }
        }
        (self.world, problems)
    }
}
