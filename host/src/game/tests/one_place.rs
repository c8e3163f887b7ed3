//! Players do things at random, under handlers that move or delete whatever they can find.
//! After each event the world must be whole, and every client's picture of it true.

use std::collections::{BTreeMap, BTreeSet};

use torus_protocol::Layer;
use torus_vm::Random;

use super::*;
use crate::ClientId;
use crate::game::any_order::invariants::assert_whole;
use crate::game::bits::{ATTR_INVIS, STATF_HIDDEN};
use crate::game::realm::VIEW_RANGE;
use crate::world::{Credentials, Id, ItemId, Object, Place, World};

const NAMES: [&str; 3] = ["Ann", "Bob", "Staff"];
const SEEDS: u64 = 6;
const EVENTS: usize = 400;
const COIN: u16 = 0xEED;

const MEDDLED_TRIGGERS: &str = "Pickup_Ground Pickup_Pack Pickup_Self Pickup_Stack DropOn_Ground DropOn_Item \
    DropOn_Char DropOn_Self EquipTest Equip Unequip DClick Step Destroy Timer";

const SCRIPT: &str = r#"
[ITEMDEF i_coin] id = 0eed; type = t_gold; weight = 0;
[ITEMDEF i_bag] id = 0e76; type = t_container; maxitems = 6;
[ITEMDEF i_hat] id = 01713; layer = layer_helm;
[ITEMDEF i_quiver] id = 02fb7; type = t_container; layer = layer_cape;

[EVENTS e_player]
applies = "players";
ON @Create { VAR.home = p; }
ON @ReceiveItem { return meddle(); }
ON @Logout { meddle(); }

[FUNCTION stock]
for (def in {i_coin, i_coin, i_bag, i_bag, i_hat, i_quiver}) {
    SERV.newitem(def, def === i_coin ? 50 : 1).p = spot(1);
}

[FUNCTION spot(range)]
return {VAR.home.x + {0 2} * range - range, VAR.home.y + {0 1} * range, 0, 0};

[FUNCTION any(things)]
return things ? things[{0 999} % lengthOf(things)] : null;

[FUNCTION any_thing]
local thing = any({SELF, SELF, ARGO, SRC});
if (thing && {0 2} == 0) { thing = thing.topobj; }
if (thing && thing.p && {0 2} == 0) { thing = any(thing.itemsnear(30) + thing.charsnear(30)); }
while (thing && thing.count > 0 && {0 1} == 0) { thing = any(thing.contents); }
return thing;

[FUNCTION meddle]
local thing = any_thing();
local other = any_thing();
local deed = {0 24};
if (!thing || !other || deed > 9) { return 0; }
if (deed == 0) { return 1; }
if (deed == 1) { thing.timerf({0 2}, meddle); }
if (deed == 2) { thing.p = spot(1); }
if (deed == 3 && {0 2} == 0) { thing.p = spot(19); }
if (thing.ischar) {
    if (deed == 4 && {0 2} == 0) { thing.disconnect(); }
    if (deed == 5) { thing.flags = {0 2} == 0 ? statf_hidden : 0; }
    if (deed == 6 && other.isitem) { thing.equip(other); }
    if (deed == 7 && other.isitem) { thing.bounce(other); }
} else {
    if (deed == 4 && VAR.deletes) { thing.remove(); }
    if (deed == 5) { thing.attr = {0 3} == 0 ? attr_invis : 0; }
    if (deed >= 6 && (other.ischar || other.type === t_container)) { thing.cont = other; }
}
return 0;
"#;

#[test]
fn no_order_of_moves_makes_or_destroys_gold() {
    for seed in 0..SEEDS {
        let mut game = Crowd::new(seed, false);
        let gold = gold(game.world());
        for _ in 0..EVENTS {
            game.act();
            assert_eq!(self::gold(game.world()), gold);
        }
    }
}

#[test]
fn a_handler_may_delete_anything() {
    for seed in SEEDS..2 * SEEDS {
        let mut game = Crowd::new(seed, true);
        (0..EVENTS).for_each(|_| game.act());
    }
}

struct Crowd {
    shard: Sandbox,
    players: Vec<Player>,
    random: Random,
    deletes: bool,
}

struct Player {
    who: ClientId,
    /// The containers whose windows are open on the client.
    windows: BTreeSet<Serial>,
    /// Follows packet by packet, since a window closes even if its container is forgotten only briefly.
    replay: View,
}

impl Crowd {
    fn new(seed: u64, deletes: bool) -> Self {
        // Only a test that fails shows what it prints.
        println!("seed {seed}");
        let handlers = MEDDLED_TRIGGERS.split(' ').map(|name| format!("ON @{name} {{ return meddle(); }}\n"));
        let script = format!(
            "{SCRIPT}[FUNCTION f_onserver_start] VAR.deletes = {deletes};\n[EVENTS e_item] applies = \"items\";\n{}",
            String::from_iter(handlers)
        );
        let mut settings = settings();
        settings.scripts.seed = Some(seed);
        let mut shard = Sandbox::with(&script, World::default(), torus_terrain::Terrain::flat(), settings);
        shard.game.put_account(Credentials { name: "Staff".into(), plevel: 4, ..Credentials::default() });
        let players = Vec::from(NAMES.map(|name| Player::join(&mut shard, name)));
        players.iter().for_each(|player| drop(shard.call(player.who, "stock")));
        Self { shard, players, random: Random::new(seed), deletes }
    }

    fn world(&self) -> &World {
        self.shard.game.world()
    }

    fn act(&mut self) {
        let number = self.random.between(0, 2) as usize;
        let who = self.players[number].who;
        if self.shard.is_closed(who) {
            self.players[number] = Player::join(&mut self.shard, NAMES[number]);
        } else {
            self.play(number, who);
        }
        for line in self.shard.log() {
            assert!(line.contains("cannot go inside itself") || line.contains("deleted"), "{line}");
        }
        let world = self.shard.game.world();
        assert_whole(world);
        assert!(world.items().all(|(id, _)| world.place(id) != Some(Place::Nowhere)), "some items are nowhere");
        for player in &mut self.players {
            player.follow_windows(&mut self.shard);
            if !self.shard.is_closed(player.who) {
                player.assert_picture(&self.shard);
            }
        }
    }

    fn play(&mut self, number: usize, who: ClientId) {
        let Self { shard, random, .. } = self;
        let view = shard.view(who);
        let known = view.items.keys().chain(view.mobiles.keys()).chain([&view.player]);
        let known = Vec::from_iter(known.copied());
        let mut any = || known[random.between(0, known.len() as i64 - 1) as usize];
        let (item, target) = (any(), any());
        let (me, spot) = (view.player, torus_protocol::Point { x: view.at.x + random.between(0, 1) as u16, ..view.at });
        let is_holding = shard.game.world().contents(player(shard, who)).iter().any(|id| is_held(shard, *id));
        let packet = match (is_holding, random.between(0, 19)) {
            (_, 0) => return shard.wait(SECOND),
            (_, 1) => return shard.walk(who, Direction::from_code(random.between(0, 7) as u8), 1),
            (_, 2) if random.between(0, 4) == 0 => {
                shard.leave(who);
                return self.players[number] = Player::join(shard, NAMES[number]);
            }
            (_, 2) if self.deletes && shard.game.world().item_count() < 15 => return drop(shard.call(who, "stock")),
            (_, 2) => return drop(shard.try_call(who, "meddle")),
            (true, 3..6) => ClientPacket::Drop { item, place: DropPlace::Ground(spot) },
            (true, 6..9) => ClientPacket::Equip { item, layer: Layer(6), mobile: me },
            (true, 9..17) | (false, 3) => ClientPacket::Drop { item, place: DropPlace::Onto(target) },
            (true, 17) | (false, 4..9) => ClientPacket::Use(item),
            _ => ClientPacket::Lift { item, amount: random.between(0, 60) as u16 },
        };
        println!("{} sends {packet:x?}", NAMES[number]);
        shard.wait(SECOND / 4);
        if !shard.is_closed(who) {
            shard.send(who, packet);
        }
    }
}

fn player(shard: &Sandbox, who: ClientId) -> Object {
    shard.game.world().find(shard.serial(who)).unwrap()
}

fn is_held(shard: &Sandbox, id: ItemId) -> bool {
    matches!(shard.game.world().place(id), Some(Place::Held { .. }))
}

fn gold(world: &World) -> u32 {
    world.items().filter(|(_, item)| item.graphic == COIN).map(|(_, item)| u32::from(item.amount)).sum()
}

impl Player {
    fn join(shard: &mut Sandbox, name: &str) -> Self {
        Self { who: shard.join(name), windows: BTreeSet::new(), replay: View::default() }
    }

    fn follow_windows(&mut self, shard: &mut Sandbox) {
        for event in shard.seen(self.who) {
            self.replay.apply(&event);
            self.windows.retain(|container| self.replay.items.contains_key(container));
            match event {
                Seen::ContainerOpened(container) => _ = self.windows.insert(container),
                Seen::Other(packet) => {
                    if let [0xBF, _, _, 0, 0x16, .., a, b, c, d] = packet[..] {
                        self.windows.remove(&Serial(u32::from_be_bytes([a, b, c, d])));
                    }
                }
                _ => {}
            }
        }
        self.replay = shard.view(self.who).clone();
        self.windows.retain(|container| self.replay.items.contains_key(container));
    }

    /// What is on the client's screen is exactly what its player should see.
    fn assert_picture(&self, shard: &Sandbox) {
        let (world, view) = (shard.game.world(), shard.view(self.who));
        let me = player(shard, self.who).as_char().unwrap();
        let (here, name) = (world.position(me).unwrap(), &world.character(me).unwrap().name);
        let flat = |at: torus_terrain::Point| torus_protocol::Point::new(at.x, at.y, at.z);
        assert_eq!(view.at, flat(here), "where {name} is");

        let others = world.chars_near(here, VIEW_RANGE).filter(|(id, _)| *id != me);
        let others = others.filter(|(id, _)| name == "Staff" || !world.character(*id).unwrap().has_flag(STATF_HIDDEN));
        let others = BTreeMap::from_iter(others.map(|(id, at)| (id.serial(), flat(at))));
        assert_eq!(others, view.mobiles.values().map(|it| (it.serial, it.at)).collect(), "whom {name} sees");

        let is_on_screen = |place| match place {
            SeenAt::Inside(container) => self.windows.contains(&container),
            _ => true,
        };
        let expected = world.items().filter(|(_, item)| name == "Staff" || !item.has_attr(ATTR_INVIS));
        let expected = expected.filter_map(|(id, item)| {
            let place = match world.place(id)? {
                Place::Ground(at) if at.within(VIEW_RANGE, here) => SeenAt::Ground(flat(at)),
                Place::Inside { container, .. } => SeenAt::Inside(container.serial()),
                Place::Worn { wearer, layer } if wearer == me || others.contains_key(&wearer.serial()) => {
                    SeenAt::Worn(wearer.serial(), layer)
                }
                _ => return None,
            };
            is_on_screen(place).then_some((id.serial(), place, item.amount))
        });
        let shown = view.items.values().filter(|item| is_on_screen(item.place));
        let shown = Vec::from_iter(shown.map(|item| (item.serial, item.place, item.amount)));
        let expected = Vec::from_iter(expected);
        let missing = Vec::from_iter(expected.iter().filter(|item| !shown.contains(item)));
        let stale = Vec::from_iter(shown.iter().filter(|item| !expected.contains(item)));
        assert!(missing.is_empty() && stale.is_empty(), "{name} lacks {missing:x?} and wrongly has {stale:x?}");
    }
}
