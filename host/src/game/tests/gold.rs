//! On the default shard, players shop, bank, trade, die and drop out at random, and the shard crashes.
//! Gold only ever moves: what is in the world, and what the vendors have taken, add up to one sum.

use std::collections::BTreeSet;

use torus_protocol::client::TradeAction;
use torus_vm::{Random, Symbol, Value};

use super::*;
use crate::world::{Id, Object, Place, World};
use crate::{ClientId, DEFAULT_SCRIPTS};

const NAMES: [&str; 3] = ["Ann", "Bob", "Cid"];
const SEEDS: u64 = 4;
const EVENTS: usize = 700;

const FATE: &str = r#"
[FUNCTION fate_kills] take_damage(1000, null, dam_physical);
[FUNCTION fate_restores]
if (is_dead()) { resurrect(); }
p = SERV.startpoint;
"#;

/// What every run must have come to, or it has shown nothing.
const MILESTONES: [&str; 5] = ["Thank you", "for your goods", "Here are your", "The trade is done", "The trade is off"];

#[test]
fn no_order_of_packets_deaths_and_disconnections_makes_or_destroys_gold() {
    let script: String = DEFAULT_SCRIPTS.iter().map(|(_, text)| *text).chain([FATE]).collect();
    let mut reached = BTreeSet::new();
    for seed in 0..SEEDS {
        let mut market = Market::new(&script, seed);
        let wealth = wealth(market.shard.game.world());
        for event in 0..EVENTS {
            if event % 250 == 249 {
                market.crash(&script);
            }
            market.act();
            assert_eq!(self::wealth(market.shard.game.world()), wealth, "seed {seed}, event {event}");
            market.listen(&mut reached);
        }
    }
    assert_eq!(reached, MILESTONES.into());
}

/// The gold, with the vendors' takings, and the apples, with their stock. What is nowhere is lost.
fn wealth(world: &World) -> [i64; 2] {
    let total = |name| {
        let placed = world.items().filter(|(id, _)| world.point_of((*id).into()).is_some());
        let stacks = placed.filter(|(_, item)| item.definition == Some(Symbol::new(name)));
        stacks.map(|(_, item)| i64::from(item.amount)).sum::<i64>()
    };
    let takings = world.characters().filter_map(|(_, it)| it.tags.get(Symbol::new("takings")).and_then(Value::as_int));
    [total("i_gold") + takings.sum::<i64>(), total("i_apple")]
}

struct Market {
    shard: Sandbox,
    customers: Vec<Customer>,
    random: Random,
}

/// It remembers lists and windows after they have closed, and goes on using them.
struct Customer {
    who: ClientId,
    vendor: Serial,
    shelf: Vec<Serial>,
    wanted: Vec<Serial>,
    window: Serial,
}

impl Market {
    fn new(script: &str, seed: u64) -> Self {
        let mut shard = Sandbox::new(script);
        let customers = NAMES.map(|name| Customer {
            who: shard.join(name),
            vendor: Serial::NONE,
            shelf: Vec::new(),
            wanted: Vec::new(),
            window: Serial::NONE,
        });
        // The shelves are filled for the first customer.
        shard.say(customers[0].who, "vendor buy");
        Self { shard, customers: customers.into(), random: Random::new(seed) }
    }

    fn below(&mut self, limit: usize) -> usize {
        self.random.between(0, limit as i64 - 1) as usize
    }

    fn pick<T: Copy + Default>(&mut self, choices: &[T]) -> T {
        choices.get(self.below(choices.len().max(1))).copied().unwrap_or_default()
    }

    fn amount(&mut self) -> u16 {
        self.pick(&[0, 1, 1, 1, 2, 2, 3, 7, 50, u16::MAX])
    }

    fn crash(&mut self, script: &str) {
        self.shard.restart(script);
        for (customer, name) in self.customers.iter_mut().zip(NAMES) {
            customer.who = self.shard.join(name);
        }
    }

    fn act(&mut self) {
        let number = self.below(NAMES.len());
        let Customer { who, vendor, window, .. } = self.customers[number];
        match self.below(100) {
            0..8 => self.shard.say(who, "vendor buy"),
            8..14 => self.shard.say(who, "vendor sell"),
            14..19 => self.shard.say(who, "bank"),
            19..23 => {
                let line = format!("withdraw {}", self.amount());
                self.shard.say(who, &line);
            }
            23..31 => {
                let rows = self.rows(self.customers[number].shelf.clone());
                self.shard.send(who, ClientPacket::Buy { vendor, rows });
            }
            31..38 => {
                let rows = self.rows(self.customers[number].wanted.clone());
                self.shard.send(who, ClientPacket::Sell { vendor, rows });
            }
            38..58 => {
                self.lift(who);
                self.let_go(who, window);
            }
            58..62 => self.lift(who),
            62..66 => self.let_go(who, window),
            66..83 => self.shard.send(who, ClientPacket::Trade { window, action: TradeAction::Accept(true) }),
            83..85 => self.shard.send(who, ClientPacket::Trade { window, action: TradeAction::Cancel }),
            85..89 => {
                let container = self.pick(&self.containers(who));
                self.shard.send(who, ClientPacket::Use(container));
            }
            89..91 => {
                let direction = Direction::from_code(self.below(8) as u8);
                self.shard.walk(who, direction, 1);
            }
            91 => _ = self.shard.call(who, "fate_kills"),
            92..98 => _ = self.shard.call(who, "fate_restores"),
            98 => self.shard.send(who, ClientPacket::Resync),
            _ => {
                self.shard.leave(who);
                self.customers[number].who = self.shard.join(NAMES[number]);
            }
        }
    }

    fn rows(&mut self, listed: Vec<Serial>) -> Vec<(Serial, u16)> {
        (0..=self.below(2)).map(|_| (self.pick(&listed), self.amount())).collect()
    }

    /// Gold, apples and bags, whoever has them.
    fn lift(&mut self, who: ClientId) {
        let (world, player) = (self.shard.game.world(), self.shard.serial(who));
        let kinds = ["i_gold", "i_apple", "i_bag"].map(|name| Some(Symbol::new(name)));
        let valuables = world.items().filter(|(_, item)| kinds.contains(&item.definition)).map(|(id, _)| id);
        let is_near = |id: &crate::world::ItemId| {
            world.outermost((*id).into()).serial() == player || self.shard.view(who).items.contains_key(&id.serial())
        };
        let valuables: Vec<_> = valuables.filter(is_near).map(Id::serial).collect();
        let (item, amount) = (self.pick(&valuables), self.amount());
        self.shard.lift(who, item, amount);
    }

    fn let_go(&mut self, who: ClientId, window: Serial) {
        let players: Vec<_> = self.customers.iter().map(|it| self.shard.serial(it.who)).collect();
        let place = match self.below(8) {
            0 => DropPlace::Ground(self.shard.view(who).at),
            1 => DropPlace::Onto(window),
            2..5 => DropPlace::Onto(self.pick(&players)),
            _ => DropPlace::Onto(self.pick(&self.containers(who))),
        };
        self.shard.send(who, ClientPacket::Drop { item: Serial::NONE, place });
    }

    /// Those that the client knows: backpacks, bags, bank boxes, corpses and offers.
    fn containers(&self, who: ClientId) -> Vec<Serial> {
        let world = self.shard.game.world();
        let known = self.shard.view(who).items.keys().filter_map(|serial| world.find(*serial)?.as_item());
        let is_others = |id| matches!(world.place(id), Some(Place::Worn { wearer, .. }) if wearer.serial() != self.shard.serial(who));
        let realm = &self.shard.game.shard().realm;
        known.filter(|id| realm.is_container(*id) && !is_others(*id)).map(|id| Object::from(id).serial()).collect()
    }

    fn listen(&mut self, reached: &mut BTreeSet<&str>) {
        for customer in &mut self.customers {
            let mut shown = Vec::new();
            for seen in self.shard.seen(customer.who) {
                match seen {
                    Seen::Contents(items) => shown = items.iter().map(|item| item.serial).collect(),
                    Seen::ContainerOpened(vendor) if vendor.is_mobile() => {
                        (customer.vendor, customer.shelf) = (vendor, shown.clone());
                    }
                    Seen::SellList(rows) => customer.wanted = rows.iter().map(|row| row.0).collect(),
                    Seen::TradeOpened { own, .. } => customer.window = own,
                    Seen::Message(it) => reached.extend(MILESTONES.into_iter().filter(|part| it.text.contains(part))),
                    _ => {}
                }
            }
        }
    }
}
