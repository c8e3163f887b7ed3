use super::*;

/// Fails a batch in its middle, as a disk that fills up does.
const BREAK: &str = "
    CREATE TRIGGER full BEFORE INSERT ON items WHEN new.id = 3 BEGIN SELECT raise(FAIL, 'no room'); END;";

#[test]
fn the_later_of_two_changes_wins() {
    let shard = Shard::with(&[(1, "sword"), (2, "shield"), (3, "helm")]);
    let mut changes = batch(&[(1, "axe"), (4, "ring"), (1, "bow"), (5, "")]);
    for id in [2, 3, 4, 99] {
        changes.delete(Table::Items, id);
    }
    changes.put(Table::Items, 3, |record| record.extend(b"cap"));
    shard.start().close(changes, Duration::ZERO).unwrap();
    shard.assert_items(&[(1, "bow"), (3, "cap"), (5, "")]);
}

#[test]
fn tables_are_apart_and_take_any_id() {
    use Table::*;
    let tables = [Counters, Accounts, Characters, Items, Regions, Timers, Vars];
    let (shard, mut changes) = (Shard::empty(), Batch::default());
    for table in tables {
        changes.put(table, u64::MAX, |record| record.extend(format!("{table:?}").bytes()));
    }
    shard.start().close(changes, Duration::ZERO).unwrap();
    for table in tables {
        assert_eq!(shard.load(table).unwrap(), [(u64::MAX, format!("{table:?}"))]);
    }
}

#[test]
fn a_batch_of_many_pages_arrives_whole() {
    let texts = Vec::from_iter((0..5000).map(|id| "x".repeat(if id == 70 { 300_000 } else { id % 50 })));
    let records = Vec::from_iter((0..).zip(texts.iter().map(String::as_str)));
    Shard::with(&records).assert_items(&records);
}

#[test]
fn a_crash_keeps_what_was_written() {
    Shard::crashed(&[(1, "gold")]).assert_items(&[(1, "gold")]);
}

#[test]
fn a_batch_that_a_crash_cut_short_is_left_out_whole() {
    let shard = Shard::crashed(&[(1, "gold"), (2, &"x".repeat(20_000))]);
    let log = fs::read(shard.file("world.db-wal")).unwrap();
    fs::write(shard.file("world.db-wal"), &log[..log.len() - 100]).unwrap();
    shard.assert_items(&[]);
}

#[test]
fn a_closed_world_is_one_file() {
    let shard = Shard::crashed(&[(1, "gold")]);
    shard.start().close(Batch::default(), Duration::ZERO).unwrap();
    assert_eq!(Vec::from_iter(shard.contents().into_keys()), [shard.file("world.db")]);
    shard.assert_items(&[(1, "gold")]);
}

#[test]
fn a_failed_batch_is_retried_until_it_fits() {
    let shard = Shard::with(&[(1, "old")]);
    let mut writer = shard.start();
    shard.sql(BREAK);
    writer.submit(batch(&[(1, "new"), (3, "more")]));
    thread::sleep(Duration::from_millis(100));
    assert!(!writer.is_idle());
    shard.sql("DROP TRIGGER full");
    wait_until_idle(&writer);
    drop(writer);
    shard.assert_items(&[(1, "new"), (3, "more")]);
}

#[test]
fn giving_up_leaves_the_last_good_state() {
    let shard = Shard::with(&[(1, "old")]);
    let mut writer = shard.start();
    shard.sql(BREAK);
    writer.submit(batch(&[(1, "new"), (3, "more")]));
    let error = writer.close(batch(&[(2, "later")]), Duration::ZERO).unwrap_err();
    assert!(error.to_string().ends_with("world.db: cannot save the world: no room"), "{error}");
    shard.assert_items(&[(1, "old")]);
}

#[cfg(unix)]
#[test]
fn saving_to_a_deleted_file_fails() {
    let shard = Shard::empty();
    let writer = shard.start();
    fs::remove_file(shard.file("world.db")).unwrap();
    let error = writer.close(batch(&[(1, "gold")]), Duration::ZERO).unwrap_err();
    assert!(error.to_string().contains("moved or deleted"), "{error}");
}
