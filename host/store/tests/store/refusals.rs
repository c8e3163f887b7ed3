use rusqlite::config::DbConfig;
use torus_store::BadRecord;

use super::*;

#[track_caller]
fn assert_refused_untouched(shard: &Shard, reason: &str) {
    let before = shard.contents();
    let error = shard.load(Table::Items).unwrap_err();
    let message = error.to_string();
    assert!(message.contains("world.db") && message.contains(reason) && message.contains("backup"), "{message}");
    assert!(!error.is_locked());
    assert!(shard.contents() == before, "the files were changed");
}

fn spoiled(spoil: impl FnOnce(&mut Vec<u8>)) -> Shard {
    let shard = Shard::with(&Vec::from_iter((0..2000).map(|id| (id, "100 gold"))));
    let mut bytes = fs::read(shard.file("world.db")).unwrap();
    spoil(&mut bytes);
    fs::write(shard.file("world.db"), bytes).unwrap();
    shard
}

#[test]
fn a_folder_has_one_owner_at_a_time() {
    let shard = Shard::empty();
    let is_locked = || shard.load(Table::Items).is_err_and(|error| error.is_locked());
    let store = Store::open(shard.path()).unwrap();
    assert!(is_locked());
    let writer = store.start().unwrap();
    assert!(is_locked());
    drop(writer);
    shard.assert_items(&[]);
}

#[test]
fn a_newer_world() {
    let shard = Shard::with(&[(1, "gold")]);
    shard.sql("PRAGMA user_version = 1000");
    assert_refused_untouched(&shard, "newer version of Torus (its schema is version 1000");
}

#[test]
fn a_newer_world_that_crashed() {
    let shard = Shard::with(&[(1, "gold")]);
    let newer = Connection::open(shard.file("world.db")).unwrap();
    newer.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true).unwrap();
    newer.execute_batch("PRAGMA user_version = 1000").unwrap();
    drop(newer);
    assert!(shard.file("world.db-wal").exists());
    assert_refused_untouched(&shard, "newer version");
}

#[test]
fn a_file_that_is_empty_cut_off_or_overwritten() {
    assert_refused_untouched(&spoiled(Vec::clear), "damaged");
    assert_refused_untouched(&spoiled(|bytes| bytes.truncate(bytes.len() / 2)), "damaged");
    assert_refused_untouched(&spoiled(|bytes| bytes.truncate(bytes.len() - 1000)), "damaged");
    assert_refused_untouched(&spoiled(|bytes| bytes.fill(b'x')), "damaged");
    assert_refused_untouched(&spoiled(|bytes| bytes[40_960..45_056].fill(0)), "damaged");
}

#[test]
fn an_empty_file_beside_a_log() {
    let shard = Shard::crashed(&[(1, "gold")]);
    fs::write(shard.file("world.db"), "").unwrap();
    assert_refused_untouched(&shard, "damaged");
}

#[test]
fn one_changed_byte_in_a_record() {
    let shard = spoiled(|bytes| {
        let amount = bytes.windows(8).rposition(|window| window == b"100 gold").unwrap();
        bytes[amount] = b'9';
    });
    assert_refused_untouched(&shard, "of items does not match its checksum");
}

#[test]
fn a_missing_table() {
    let shard = Shard::with(&[]);
    shard.sql("DROP TABLE items");
    assert_refused_untouched(&shard, "no such table: items");
}

#[test]
fn the_database_of_another_program() {
    let shard = Shard::empty();
    shard.sql("CREATE TABLE items (name); PRAGMA user_version = 1");
    assert_refused_untouched(&shard, "not a Torus world");
}

#[test]
fn a_record_that_its_reader_rejects_is_named() {
    let shard = Shard::with(&[(0x4000_0001, "gold")]);
    let error = Store::open(shard.path()).unwrap().read(Table::Items, |_, _| Err(BadRecord)).unwrap_err();
    assert!(error.to_string().contains("record 0x40000001 of items cannot be understood"), "{error}");
}
