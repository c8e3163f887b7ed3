//! Backups on a schedule, of which the oldest make way.
//!
//! The folder is the only record: each file is named for its time, so the schedule outlasts restarts.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};
use std::{fs, thread};

use anyhow::{Context, Result};
use parking_lot::Mutex;
use tracing::{error, info, warn};

use crate::config;
use crate::status::Chores;

/// How the names of backups start. Only scheduled ones are ever removed.
const SCHEDULED: &str = "world-";
const MANUAL: &str = "manual-";

const RETRY_PAUSE: Duration = Duration::from_mins(5);
/// The calendar may jump, as when a laptop wakes, so no sleep is longer than this.
const LONGEST_SLEEP: Duration = Duration::from_mins(1);
/// A draft of this age was left by a process that has ended.
const STALE: Duration = Duration::from_hours(1);

pub(super) struct Backups {
    shard: PathBuf,
    config: config::Backups,
    chores: Arc<Chores>,
    one_at_a_time: Mutex<()>,
}

impl Backups {
    pub(super) fn new(shard: &Path, config: config::Backups, chores: Arc<Chores>) -> Self {
        Self { shard: shard.to_owned(), config, chores, one_at_a_time: Mutex::default() }
    }

    /// Makes a backup that is kept until the operator removes it.
    pub(super) fn make_manual(&self) -> Result<String> {
        self.make(MANUAL, SystemTime::now())
    }

    /// Makes each backup when it is due, for as long as the process lives.
    pub(super) fn keep_schedule(&self) {
        let Some(interval) = self.config.interval else { return };
        let now = SystemTime::now();
        let latest = self.scheduled().into_iter().map(|(time, _)| time).rfind(|time| *time <= now);
        latest.inspect(|time| self.chores.backups.note_earlier_success(*time));
        // A shard that is never up for a whole interval gets its backups all the same.
        let born = || fs::metadata(self.shard.join("world.db")).and_then(|world| world.created()).unwrap_or(now);
        let mut due = latest.unwrap_or_else(born) + interval;
        loop {
            let now = SystemTime::now();
            due = due.min(now + interval);
            if let Ok(wait) = due.duration_since(now) {
                thread::sleep(wait.min(LONGEST_SLEEP));
            } else if self.make(SCHEDULED, now).is_ok() {
                self.rotate(now);
                due = now + interval;
            } else {
                due = now + RETRY_PAUSE;
            }
        }
    }

    /// Logs how it went, and says so too.
    fn make(&self, kind: &str, time: SystemTime) -> Result<String> {
        let _turn = self.one_at_a_time.lock();
        let (folder, started) = (&self.config.folder, Instant::now());
        let file = folder.join(name(kind, time));
        let created = fs::create_dir_all(folder).with_context(|| format!("cannot create {}", folder.display()));
        let outcome = created.and_then(|()| Ok(torus_store::backup(&self.shard, &file)?));
        self.chores.backups.note(outcome.is_ok());
        outcome
            .map(|()| format!("backed up the world to {} in {:.1} s", file.display(), started.elapsed().as_secs_f64()))
            .inspect(|report| info!("{report}"))
            .inspect_err(|error| error!("BACKUP FAILED, and the older ones are kept: {error:#}"))
    }

    /// Removes the oldest backups. Any from after `now`, which a wrong clock has made, are left alone.
    fn rotate(&self, now: SystemTime) {
        let past = self.scheduled().into_iter().rev().filter(|(time, _)| *time <= now).map(|(_, file)| file);
        let is_stale = |file: &PathBuf| {
            let age = fs::metadata(file).and_then(|file| file.modified()).ok().and_then(|time| time.elapsed().ok());
            let name = file_name(file);
            name.starts_with(SCHEDULED) && name.ends_with(".partial") && age.is_some_and(|age| age > STALE)
        };
        for file in past.skip(self.config.kept as usize).chain(self.files().filter(is_stale)) {
            match fs::remove_file(&file) {
                Ok(()) => info!("removed the old backup {}", file.display()),
                Err(error) => warn!("cannot remove the old backup {}: {error}", file.display()),
            }
        }
    }

    /// Oldest first.
    fn scheduled(&self) -> Vec<(SystemTime, PathBuf)> {
        let mut backups = Vec::from_iter(self.files().filter_map(|file| Some((time_in(file_name(&file))?, file))));
        backups.sort();
        backups
    }

    fn files(&self) -> impl Iterator<Item = PathBuf> {
        fs::read_dir(&self.config.folder).into_iter().flatten().flatten().map(|entry| entry.path())
    }
}

fn file_name(path: &Path) -> &str {
    path.file_name().and_then(|name| name.to_str()).unwrap_or_default()
}

/// Windows allows no colons.
fn name(kind: &str, time: SystemTime) -> String {
    format!("{kind}{}.db", humantime::format_rfc3339_seconds(time)).replace(':', "-")
}

fn time_in(file_name: &str) -> Option<SystemTime> {
    let (date, clock) = file_name.strip_prefix(SCHEDULED)?.strip_suffix(".db")?.split_once('T')?;
    let time = humantime::parse_rfc3339(&format!("{date}T{}", clock.replace('-', ":"))).ok()?;
    (name(SCHEDULED, time) == file_name).then_some(time)
}
