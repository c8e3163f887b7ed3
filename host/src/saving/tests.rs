use std::collections::BTreeMap;
use std::{fs, thread};

use tempfile::{TempDir, tempdir};
use torus_protocol::{Layer, Lock, Race};
use torus_store::Table;
use torus_terrain::{Direction, Point};
use torus_vm::{Bytes, IntVec, Meter, Random, Str, StrVec, Symbol, Tags, Value};

use super::codec::Stored;
use super::*;
use crate::world::{
    Action, Call, CharId, Character, Credentials, Id, Item, ItemExtra, ItemId, Notice, Object, Place, RegionId, Skill,
    Stat, Visit, Writing,
};

const SPOT: Point = Point::new(5445, 1153, -15, 1);

fn new_shard() -> (TempDir, Saver, World) {
    let folder = tempdir().unwrap();
    let (saver, world) = Saver::open(folder.path()).unwrap();
    (folder, saver, world)
}

/// What a crash would leave of a running shard.
fn saved_world(folder: &Path) -> World {
    let copy = tempdir().unwrap();
    torus_store::backup(folder, &copy.path().join("world.db")).unwrap();
    let (_, world, problems) = Rows::load(&Store::open(copy.path()).unwrap()).unwrap();
    assert_eq!(problems, [""; 0]);
    world
}

fn wait_for(mut condition: impl FnMut() -> bool) {
    let came_true = (0..60_000).any(|_| {
        thread::sleep(Duration::from_millis(1));
        condition()
    });
    assert!(came_true);
}

fn town() -> Object {
    Object::Region(RegionId::named("a_town"))
}

#[track_caller]
fn assert_same(loaded: &World, expected: &World) {
    let items = |world: &World| Vec::from_iter(world.items().map(|(id, item)| (id, item.clone(), world.place(id))));
    let characters =
        |world: &World| Vec::from_iter(world.characters().map(|(id, it)| (id, it.clone(), world.position(id))));
    let tags = |world: &World, owner| world.tags(owner).cloned().unwrap_or_default();
    assert_eq!(items(loaded), items(expected));
    assert_eq!(characters(loaded), characters(expected));
    assert_eq!(Vec::from_iter(loaded.accounts()), Vec::from_iter(expected.accounts()));
    assert_eq!(Vec::from_iter(loaded.timers()), Vec::from_iter(expected.timers()));
    assert_eq!(tags(loaded, Object::Serv), tags(expected, Object::Serv));
    assert_eq!(tags(loaded, town()), tags(expected, town()));
    assert_eq!(loaded.now(), expected.now());
}

fn gold(amount: u16) -> Item {
    Item { definition: Some(Symbol::new("i_gold")), graphic: 0xEED, amount, ..Item::default() }
}

fn set_tag(world: &mut World, owner: Object, name: &str, value: impl Into<Value>) {
    world.edit_tags(owner).unwrap().set(Symbol::new(name), value.into());
}

fn values_of_every_kind(object: ItemId) -> Vec<Value> {
    let mut values = vec![
        true.into(),
        i64::MIN.into(),
        2.5.into(),
        "Grüße, 世界\0".repeat(12).as_str().into(),
        IntVec::from_iter([1, -2]).into(),
        StrVec::from_iter([Str::from("a"), Str::from("")]).into(),
        Bytes::from_iter([0, 255]).into(),
        object.handle().into(),
        Value::function(Symbol::new("f_ring")),
    ];
    let mut table = torus_vm::Table::build(&mut Meter::unlimited(), values[4..].iter().cloned()).unwrap();
    table.set_keyed(&mut Meter::unlimited(), "inner".into(), table.clone().into()).unwrap();
    values.push(table.into());
    values
}

/// Gives a value to every field that version 1 has, and uses every place and every kind of timer.
fn furnish(world: &mut World) {
    world.advance_to(WorldTime(86_400_000));
    let credentials = Credentials { name: "Dupré".into(), password_hash: "$hash".into(), plevel: 4, banned: true };
    let account = world.put_account(credentials);
    let hero = world.create_char(Character::default());
    world.place_char(hero, SPOT, Notice::NONE);
    let it = world.edit_char(hero, Notice::NONE).unwrap();
    (it.definition, it.account) = (Some(Symbol::new("c_elf")), Some(account));
    (it.name, it.title, it.body, it.hue, it.flags) = ("Jaana".into(), "the Druid".into(), 0x25E, 0x83EA, 0x8000_0001);
    (it.is_female, it.race, it.facing, it.home) = (true, Race::Elf, Direction::West, Point::new(1, 2, 3, 4));
    it.events = vec![Symbol::new("e_one"), Symbol::new("e_two")];
    *it.skill_mut(2) = Skill { value: 505, cap: 1200, lock: Lock::Down };
    for (stat, value) in [(Stat::Str, 60), (Stat::MaxMana, 25), (Stat::Karma, -7000), (Stat::OriginalHue, 9)] {
        it.stats.set(stat, value);
    }
    let it = world.edit_account(account).unwrap();
    (it.characters[1], it.is_jailed) = (Some(hero), true);
    it.first_visit = Some(Visit { time: 1_000_000_000, address: "127.0.0.1".into() });
    it.last_visit = Some(Visit { time: 2_000_000_000, address: "::1".into() });

    let [coins, pack, held, house, loose] = [60_000, 1, 2, 1, 3].map(|amount| world.create_item(gold(amount)));
    for (item, place) in [
        (coins, Place::Inside { container: pack, x: 44, y: 300 }),
        (pack, Place::Worn { wearer: hero, layer: Layer::BACKPACK }),
        (held, Place::Held { holder: hero }),
        (house, Place::Ground(SPOT)),
    ] {
        world.place_item(item, place).unwrap();
    }
    let it = world.edit_item(house, Notice::NONE).unwrap();
    (it.definition, it.hue, it.is_multi, it.attr) = (None, 33, true, 0x10);
    let it: &mut ItemExtra = it.extra_mut();
    (it.name, it.kind, it.weight) = (Some(String::new()), Some(Symbol::new("t_multi")), Some(0));
    (it.events, it.more1, it.more2, it.morep) = (vec![Symbol::new("e_house")], -1, i64::MAX, SPOT);
    (it.link, it.book) = (Some(hero.handle()), Some(Symbol::new("b_deed")));
    let pages = vec![vec!["one".into(), "two".into()], Vec::new()];
    it.writing = Some(Box::new(Writing { title: "Deed".into(), author: "A clerk".into(), pages }));

    let args = values_of_every_kind(coins);
    for (number, value) in args.iter().enumerate() {
        set_tag(world, coins.into(), &format!("tag{number}"), value.clone());
    }
    for owner in [hero.into(), Object::Account(account), town(), Object::Serv] {
        set_tag(world, owner, "count", 7_i64);
        set_tag(world, owner, "friend", hero.handle());
    }
    let call = Call { function: Symbol::new("f_later"), args: vec![Value::NULL, "soon".into()] };
    world.start_timer(Object::Serv, Duration::from_secs(5), Action::Call(Box::new(call)));
    world.start_timer(loose.into(), Duration::from_secs(5), Action::Discard);
    world.set_trigger_timer(hero.into(), Some(Duration::from_millis(1500)));
}

#[test]
fn everything_outlasts_a_restart() {
    let (folder, saver, mut world) = new_shard();
    furnish(&mut world);
    saver.close(&mut world).unwrap();
    let (_, loaded) = Saver::open(folder.path()).unwrap();
    assert_same(&loaded, &world);
    assert!(!loaded.has_changes());
    assert!(loaded.account_named("DUPRÉ").is_some());
}

/// The dump stands for the worlds that operators have. It is never made anew.
#[test]
fn a_version_1_world_opens() {
    let folder = tempdir().unwrap();
    let database = rusqlite::Connection::open(folder.path().join("world.db")).unwrap();
    database.execute_batch(include_str!("version-1.sql")).unwrap();
    drop(database);
    let (_, _, mut expected) = new_shard();
    furnish(&mut expected);
    assert_same(&Saver::open(folder.path()).unwrap().1, &expected);
}

#[test]
fn a_handle_of_a_deleted_item_stays_dead_after_a_restart() {
    let (folder, saver, mut world) = new_shard();
    let dead = world.create_item(gold(1));
    world.remove_item(dead);
    saver.close(&mut world).unwrap();
    let (_, mut world) = Saver::open(folder.path()).unwrap();
    assert_eq!(world.create_item(gold(2)).serial(), dead.serial());
    assert!(world.item(dead).is_none());
}

fn pick<T: Copy>(random: &mut Random, all: &[T]) -> T {
    all[random.between(0, all.len() as i64 - 1) as usize]
}

fn change_at_random(world: &mut World, random: &mut Random) {
    let mut items: Vec<ItemId> = world.items().map(|(id, _)| id).collect();
    let mut characters: Vec<CharId> = world.characters().map(|(id, _)| id).collect();
    if items.len() < 30 {
        items.push(world.create_item(gold(1)));
    }
    if characters.len() < 3 {
        characters.push(world.create_char(Character::default()));
    }
    let (item, container, who) = (pick(random, &items), pick(random, &items), pick(random, &characters));
    let owner = pick(random, &[item.into(), who.into(), town(), Object::Serv]);
    let number = random.between(0, 3);
    let places = [
        Place::Ground(Point { x: number as u16, ..SPOT }),
        Place::Inside { container, x: 1, y: 2 },
        Place::Worn { wearer: who, layer: Layer(number as u8) },
        Place::Held { holder: who },
    ];
    match random.between(0, 20) {
        0 => world.remove_item(item),
        1 if number == 0 => world.remove_char(who),
        2 => world.place_char(who, Point { y: number as u16, ..SPOT }, Notice::NONE),
        3 => world.advance_to(world.now().after(Duration::from_millis(10))),
        4..8 => world.set_trigger_timer(owner, (number > 0).then(|| Duration::from_secs(number as u64))),
        8..13 => set_tag(world, owner, pick(random, &["a", "b"]), (number > 0).then_some(number)),
        // A move that is refused changes nothing.
        _ => drop(world.place_item(item, pick(random, &places))),
    }
}

#[test]
fn a_batch_is_one_moment_though_the_world_changes_between_its_slices() {
    let folder = tempdir().unwrap();
    let random = &mut Random::new(4);
    for _restart in 0..4 {
        let (Saver { mut writer, mut rows, .. }, mut world) = Saver::open(folder.path()).unwrap();
        for _batch in 0..6 {
            (0..60).for_each(|_| change_at_random(&mut world, random));
            let (mut batch, mut pauses) = (Batch::default(), 0);
            while !rows.collect(&mut world, &mut batch, |_| random.between(0, 3) == 0) {
                change_at_random(&mut world, random);
                pauses += 1;
            }
            assert!(pauses > 0);
            writer.submit(batch);
            wait_for(|| writer.is_idle());
            assert_same(&saved_world(folder.path()), &world);
        }
    }
}

#[test]
fn stepping_saves_changes_and_the_clock_that_timers_need() {
    let (folder, mut saver, mut world) = new_shard();
    world.set_trigger_timer(Object::Serv, Some(Duration::from_secs(3600)));
    for batches in [1, 2] {
        world.advance_to(world.now().after(Duration::from_secs(60)));
        wait_for(|| {
            assert!(saver.step(&mut world) <= INTERVAL);
            saver.has_written(Mark(batches))
        });
        assert_same(&saved_world(folder.path()), &world);
    }
    assert_eq!(saver.delay(&world, Instant::now() + INTERVAL), Some(INTERVAL), "a still world is left alone");
}

#[test]
fn a_world_that_changes_faster_than_slices_drain_it_is_still_saved() {
    let (folder, mut saver, mut world) = new_shard();
    let items = Vec::from_iter((0..20_000).map(|_| world.create_item(gold(1))));
    let is_submitted = (1..5000).any(|hue| {
        items.iter().for_each(|&item| world.edit_item(item, Notice::NONE).unwrap().hue = hue);
        saver.step(&mut world);
        saver.batches_submitted > 0
    });
    assert!(is_submitted);
    wait_for(|| saver.has_written(Mark(1)));
    assert_same(&saved_world(folder.path()), &world);
}

#[test]
fn while_the_disk_fails_no_batches_pile_up_and_nothing_is_lost() {
    let (folder, mut saver, mut world) = new_shard();
    let database = rusqlite::Connection::open(folder.path().join("world.db")).unwrap();
    database.execute_batch("CREATE TRIGGER full BEFORE INSERT ON counters BEGIN SELECT raise(FAIL, ''); END").unwrap();
    let random = &mut Random::new(1);
    let first = saver.hurry();
    for _ in 0..300 {
        change_at_random(&mut world, random);
        saver.hurry();
        saver.step(&mut world);
    }
    assert!(saver.batches_submitted == 1 && !saver.has_written(first));
    assert_eq!(saved_world(folder.path()).item_count(), 0);
    database.execute_batch("DROP TRIGGER full").unwrap();
    saver.close(&mut world).unwrap();
    assert_same(&saved_world(folder.path()), &world);
}

#[test]
fn only_the_vars_that_changed_are_written() {
    let (folder, saver, mut world) = new_shard();
    set_tag(&mut world, Object::Serv, "large", IntVec::from_iter(0..1000));
    set_tag(&mut world, Object::Serv, "count", 1_i64);
    saver.close(&mut world).unwrap();

    // Saved into an empty world, the batch shows what it held.
    let (Saver { mut rows, .. }, mut world) = Saver::open(folder.path()).unwrap();
    set_tag(&mut world, Object::Serv, "count", 2_i64);
    let mut batch = Batch::default();
    rows.collect(&mut world, &mut batch, |_| false);
    let (empty, saver, _) = new_shard();
    saver.writer.close(batch, Duration::ZERO).unwrap();
    let vars = saved_world(empty.path()).tags(Object::Serv).cloned().unwrap_or_else(Tags::new);
    let written = BTreeMap::from_iter(vars.iter().map(|(name, value)| (name.name(), value.as_int())));
    assert_eq!(written, BTreeMap::from([("count", Some(2))]));
}

#[test]
fn a_record_that_is_cut_off_or_has_an_unknown_field_is_refused() {
    let (folder, saver, mut world) = new_shard();
    furnish(&mut world);
    for (_, item) in world.items() {
        let mut bytes = Vec::new();
        item.write(&mut bytes);
        assert!((0..bytes.len()).all(|length| Item::read(&mut &bytes[..length]).is_none()));
    }
    let mut batch = Batch::default();
    batch.put(Table::Counters, 0, |out| out.extend([99, 1, 0]));
    saver.writer.close(batch, Duration::ZERO).unwrap();
    let bytes = || fs::read(folder.path().join("world.db")).unwrap();
    let before = bytes();
    let error = Saver::open(folder.path()).err().unwrap().to_string();
    assert!(error.contains("of counters cannot be understood"), "{error}");
    assert!(bytes() == before);
}
