use torus_store::backup;

use super::*;

#[test]
fn a_backup_of_a_running_world_is_one_moment_in_one_file() {
    let shard = Shard::empty();
    let mut writer = shard.start();
    let generation = |number: u32| {
        let text = format!("{number:100}");
        batch(&Vec::from_iter((0..500).map(|id| (id, text.as_str()))))
    };
    save(&mut writer, generation(0));
    for number in 1..10 {
        writer.submit(generation(number));
        let copy = Shard::empty();
        backup(shard.path(), &copy.file("world.db")).unwrap();
        assert_eq!(fs::read_dir(copy.path()).unwrap().count(), 1);
        let items = copy.load(Table::Items).unwrap();
        assert!(items.len() == 500 && items.iter().all(|(_, text)| *text == items[0].1));
        assert!(items[0].1.trim().parse::<u32>().unwrap() >= number - 1);
        wait_until_idle(&writer);
    }
}

#[test]
fn a_backup_after_a_crash_includes_the_log() {
    let (shard, copy) = (Shard::crashed(&[(1, "gold")]), Shard::empty());
    backup(shard.path(), &copy.file("world.db")).unwrap();
    copy.assert_items(&[(1, "gold")]);
}

#[test]
fn the_log_of_a_replaced_world_is_not_replayed() {
    let (earlier, crashed) = (Shard::with(&[(1, "earlier")]), Shard::crashed(&[(2, "later")]));
    backup(earlier.path(), &earlier.file("copy")).unwrap();
    fs::copy(earlier.file("copy"), crashed.file("world.db")).unwrap();
    crashed.assert_items(&[(1, "earlier")]);
    assert!(crashed.file("world.db-wal.old").exists());

    let deleted = Shard::crashed(&[(2, "later")]);
    fs::remove_file(deleted.file("world.db")).unwrap();
    deleted.assert_items(&[]);
}

#[test]
fn a_backup_replaces_only_a_backup() {
    let (shard, other, copy) = (Shard::with(&[(1, "mine")]), Shard::with(&[(1, "theirs")]), Shard::empty());
    backup(other.path(), &copy.file("world.db")).unwrap();
    backup(shard.path(), &copy.file("world.db")).unwrap();
    copy.assert_items(&[(1, "mine")]);

    fs::write(shard.file("torus.toml"), "# settings").unwrap();
    let before = (shard.contents(), other.contents());
    for (target, reason) in [
        (shard.file("world.db"), "the world itself"),
        (other.file("world.db"), "not a backup"),
        (shard.file("torus.toml"), "not a backup"),
        (other.path().to_owned(), "a folder"),
        (shard.file("missing/copy.db"), "no folder"),
    ] {
        let error = backup(shard.path(), &target).unwrap_err().to_string();
        assert!(error.contains(reason) && error.contains(target.to_str().unwrap()), "{error}");
    }
    assert!((shard.contents(), other.contents()) == before);
}

#[test]
fn a_damaged_world_does_not_replace_a_good_backup() {
    let (shard, copy) = (Shard::with(&[(1, "gold")]), Shard::empty());
    backup(shard.path(), &copy.file("world.db")).unwrap();
    shard.sql("UPDATE items SET record = x'00'");
    let error = backup(shard.path(), &copy.file("world.db")).unwrap_err().to_string();
    assert!(error.starts_with(shard.path().to_str().unwrap()) && error.contains("damaged"), "{error}");
    assert_eq!(copy.contents().len(), 1);
    copy.assert_items(&[(1, "gold")]);
}

#[test]
fn a_folder_without_a_world_has_no_backup() {
    let shard = Shard::empty();
    let error = backup(shard.path(), &shard.file("copy")).unwrap_err();
    assert!(error.to_string().ends_with("world.db: cannot back up the world: there is no such file"), "{error}");
    assert!(shard.contents().is_empty());
}
