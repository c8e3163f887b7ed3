//! A machine that is short of file descriptors or disk, while the game goes on.

use crate::harness::{ECHO, Shard, assert_contains, assert_served, eventually};

#[cfg(target_os = "linux")]
fn limit(shard: &mut Shard, resource: rustix::process::Resource, current: Option<u64>) {
    use rustix::process::{Pid, Rlimit, getrlimit, prlimit};

    let usual = getrlimit(resource);
    let limit = Rlimit { current: current.or(usual.current), ..usual };
    prlimit(Pid::from_raw(shard.process_id().cast_signed()), resource, limit).unwrap();
}

#[cfg(unix)]
#[test]
fn connections_leave_the_shard_the_files_that_it_needs() {
    use std::net::TcpStream;

    let mut shard = Shard::prepare("", ECHO);
    shard.run_within("-n 100");
    let mut ann = shard.player("Ann");
    let crowd = Vec::from_iter((0..120).map(|_| TcpStream::connect(shard.address()).unwrap()));
    shard.wait_for_log("the limit on open files leaves room for 50");

    assert_served(&mut ann);
    assert_contains(&shard.console("reload"), "reloaded");
    assert_contains(&shard.console("backup"), "backed up");
    assert_eq!(shard.get("/healthz").0, 200);
    drop(crowd);
    eventually(|| shard.metric("torus_connections") == 1.0);
    assert_served(&mut shard.player("Bob"));
}

#[cfg(target_os = "linux")]
#[test]
fn with_no_file_descriptors_at_all_the_game_is_played_and_saved() {
    use rustix::process::Resource::Nofile;

    let mut shard = Shard::prepare("", "");
    shard.write("scripts/deeper/echo.tscp", ECHO);
    shard.run(&[]);
    let mut ann = shard.player("Ann");
    limit(&mut shard, Nofile, Some(3));
    let address = shard.address();
    let waiting = std::thread::spawn(move || torus_client::Client::log_in(address, Default::default(), "Bob", "pass"));
    shard.wait_for_log("cannot accept connections");

    shard.console("eval VAR.kept = 1");
    assert_contains(&shard.console("reload"), "the old scripts keep running");
    assert!(!shard.console("backup").contains("backed up"));
    assert_served(&mut ann);

    limit(&mut shard, Nofile, None);
    waiting.join().unwrap().unwrap().play("Bob").unwrap();
    assert_served(&mut ann);
    shard.kill();
    assert!(!shard.log.concat().contains("SAVING FAILED"));
    shard.run(&[]);
    assert_eq!(shard.console("eval VAR.kept"), "1");
}

#[test]
fn a_disk_that_stalls_shows_in_the_health_check_and_nowhere_else() {
    let mut shard = Shard::start(ECHO);
    let mut ann = shard.player("Ann");
    // To the shard, a write that waits for this lock is a write that waits for the disk.
    let rival = rusqlite::Connection::open(shard.path("world.db")).unwrap();
    rival.execute_batch("BEGIN IMMEDIATE").unwrap();
    shard.console("eval VAR.kept = 1");
    eventually(|| {
        ann.sync().unwrap();
        shard.get("/healthz").0 == 503
    });
    assert_contains(&shard.get("/healthz").1, "nothing has been saved for ");
    assert!(shard.metric("torus_unsaved_changes") >= 1.0);
    assert_served(&mut ann);
    assert_served(&mut shard.player("Bob"));

    drop(rival);
    eventually(|| shard.metric("torus_unsaved_changes") == 0.0);
    assert_eq!(shard.get("/healthz"), (200, "ok\n".into()));
    shard.kill();
    shard.run(&[]);
    assert_eq!(shard.console("eval VAR.kept"), "1");
}

#[cfg(target_os = "linux")]
#[test]
fn a_disk_that_is_full_or_takes_no_writes_for_a_while_loses_nothing() {
    use rustix::process::Resource::Fsize;

    let mut shard = Shard::start(ECHO);
    let mut ann = shard.player("Ann");
    // The first stops a write halfway, as a disk does that fills up. The second allows none.
    for (largest_file, newcomer) in [(1 << 20, "Bob"), (0, "Cid")] {
        limit(&mut shard, Fsize, Some(largest_file));
        shard.console(&format!("eval VAR.{newcomer} = newByteArray(2 << 20); return 0;"));
        shard.wait_for_log("SAVING FAILED");
        assert_served(&mut ann);
        assert_served(&mut shard.player(newcomer));
        limit(&mut shard, Fsize, None);
        shard.wait_for_log("saving works again");
    }
    eventually(|| shard.metric("torus_unsaved_changes") == 0.0);
    shard.kill();
    shard.run(&[]);
    assert_eq!(shard.console("eval lengthOf(VAR.Bob) + lengthOf(VAR.Cid)"), (4 << 20).to_string());
    assert_eq!(shard.metric("torus_accounts"), 3.0);
}

#[test]
fn a_damaged_world_is_refused_untouched_with_advice() {
    let shard = Shard::prepare("", "");
    shard.torusd("account add . Ann secret").unwrap();
    let mut world = std::fs::read(shard.path("world.db")).unwrap();
    let name = world.windows(3).position(|bytes| bytes == b"Ann").unwrap();
    world[name] = b'E';
    shard.write("world.db", &world);
    let complaint = shard.torusd("run . --listen 127.0.0.1:0").unwrap_err();
    assert_contains(&complaint, "the database is damaged");
    assert_contains(&complaint, "restore a backup");
    assert!(std::fs::read(shard.path("world.db")).unwrap() == world);
}

#[test]
fn names_that_a_script_makes_up_cannot_fill_memory() {
    let mut shard = Shard::start_with("trigger_limit_ms = 60000", "[ITEMDEF i_gem] id = 1;");
    let hoard = r#"eval local gem = SERV.newitem(i_gem); while (true) { gem.type = "t_" + VAR.made++; }"#;
    assert_contains(&shard.console(hoard), "must be an item type");
    assert_eq!(shard.console("eval VAR.made"), "100001");
}
