//! Backups that the shard makes itself.

use std::fs;

use crate::harness::{Shard, assert_contains};

/// A shard that has saved `VAR.day = 1`, with old backups of these names.
fn with_backups(config: &str, names: &[&str]) -> Shard {
    let mut shard = Shard::start("");
    shard.type_in("eval VAR.day = 1\nshutdown\n");
    shard.wait_for_exit();
    shard.write("torus.toml", config);
    names.iter().for_each(|name| shard.write(&format!("backups/{name}"), "old"));
    shard
}

fn backups(shard: &Shard) -> Vec<String> {
    let files = fs::read_dir(shard.path("backups")).unwrap();
    let mut names = Vec::from_iter(files.map(|file| file.unwrap().file_name().into_string().unwrap()));
    names.sort();
    names
}

fn restore(shard: &mut Shard, name: &str) {
    shard.kill();
    fs::copy(shard.path("backups").join(name), shard.path("world.db")).unwrap();
    shard.run(&[]);
}

#[test]
fn a_backup_that_is_due_is_made_and_the_oldest_make_way() {
    let old = ["world-2001-01-01T00-00-00Z.db", "world-2002-01-01T00-00-00Z.db", "world-2003-01-01T00-00-00Z.db"];
    let others = ["manual-2000-01-01T00-00-00Z.db", "world-9000-01-01T00-00-00Z.db", "world-monday.db"];
    let mut shard = with_backups("backups_kept = 2", &[old, others].concat());
    shard.run(&[]);
    shard.find_in_log(old[0]);
    let mut names = backups(&shard);
    let new = names.remove(2);
    assert_eq!(names, [others[0], old[2], others[1], others[2]]);
    assert_eq!(shard.metric("torus_backups_total{outcome=\"success\"}"), 1.0);

    shard.console("eval VAR.day = 2");
    restore(&mut shard, &new);
    assert_eq!(shard.console("eval VAR.day"), "1");
    assert_eq!(backups(&shard).len(), 5, "the next is not yet due");
    assert!(shard.metric("torus_last_backup_timestamp_seconds") > 0.0);
}

#[cfg(unix)]
#[test]
fn a_backup_that_fails_removes_none() {
    let old = ["world-2001-01-01T00-00-00Z.db", "world-2002-01-01T00-00-00Z.db"];
    let mut shard = with_backups("backups_kept = 1\nbackup_minutes = 0", &old);
    shard.run(&[]);
    shard.type_in("eval VAR.large = newByteArray(4 << 20)\nshutdown\n");
    shard.wait_for_exit();
    shard.write("torus.toml", "backups_kept = 1");
    // No file may grow beyond a megabyte or so.
    shard.run_within("-f 1024");
    shard.find_in_log("BACKUP FAILED");
    assert_eq!(backups(&shard), old);
}

#[test]
fn the_consoles_backup_has_the_latest_change() {
    let mut shard = with_backups("backup_minutes = 0", &["world-2001-01-01T00-00-00Z.db"]);
    shard.run(&[]);
    assert_contains(&shard.console("eval VAR.day = 2\nbackup\neval VAR.day = 3"), "backed up the world to ");
    let names = backups(&shard);
    assert!(matches!(&names[..], [new, _] if new.starts_with("manual-")), "{names:?}");
    restore(&mut shard, &names[0]);
    assert_eq!(shard.console("eval VAR.day"), "2");
}

#[test]
fn a_folder_that_cannot_be_made_is_named() {
    let mut shard = Shard::start_with("backup_folder = 'torus.toml/backups'", "");
    assert_contains(&shard.console("backup"), "error: cannot create ");
    assert_eq!(shard.metric("torus_backups_total{outcome=\"failure\"}"), 1.0);
}
