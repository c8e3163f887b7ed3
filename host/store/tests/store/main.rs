//! The store as its users meet it: through its API and the files in a folder.

mod backups;
mod refusals;
mod writing;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;

use rusqlite::Connection;
use tempfile::TempDir;
use torus_store::{Batch, Error, Store, Table, Writer};

/// A shard's folder.
struct Shard(TempDir);

impl Shard {
    fn empty() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A world that was closed properly.
    fn with(records: &[(u64, &str)]) -> Self {
        let shard = Self::empty();
        shard.start().close(batch(records), Duration::ZERO).unwrap();
        shard
    }

    /// The files that a kill would leave, with `records` in the log alone.
    fn crashed(records: &[(u64, &str)]) -> Self {
        let (running, crashed) = (Self::empty(), Self::empty());
        let mut writer = running.start();
        save(&mut writer, batch(records));
        for name in ["world.db", "world.db-wal"] {
            fs::copy(running.file(name), crashed.file(name)).unwrap();
        }
        crashed
    }

    fn path(&self) -> &Path {
        self.0.path()
    }

    fn file(&self, name: &str) -> PathBuf {
        self.path().join(name)
    }

    fn start(&self) -> Writer {
        Store::open(self.path()).unwrap().start().unwrap()
    }

    fn sql(&self, statements: &str) {
        Connection::open(self.file("world.db")).unwrap().execute_batch(statements).unwrap();
    }

    fn load(&self, table: Table) -> Result<Vec<(u64, String)>, Error> {
        let mut records = Vec::new();
        Store::open(self.path())?.read(table, |id, record| {
            records.push((id, String::from_utf8_lossy(record).into_owned()));
            Ok(())
        })?;
        Ok(records)
    }

    #[track_caller]
    fn assert_items(&self, expected: &[(u64, &str)]) {
        let items = self.load(Table::Items).unwrap();
        assert_eq!(Vec::from_iter(items.iter().map(|(id, text)| (*id, text.as_str()))), expected);
    }

    /// Every file that holds data.
    fn contents(&self) -> BTreeMap<PathBuf, Vec<u8>> {
        let paths = fs::read_dir(self.path()).unwrap().map(|entry| entry.unwrap().path());
        let data = paths.filter(|path| !path.ends_with("world.lock") && !path.ends_with("world.db-shm"));
        data.map(|path| (path.clone(), fs::read(path).unwrap())).collect()
    }
}

fn batch(items: &[(u64, &str)]) -> Batch {
    let mut batch = Batch::default();
    for (id, text) in items {
        batch.put(Table::Items, *id, |record| record.extend(text.bytes()));
    }
    batch
}

fn save(writer: &mut Writer, batch: Batch) {
    writer.submit(batch);
    wait_until_idle(writer);
}

fn wait_until_idle(writer: &Writer) {
    for _ in 0..60_000 {
        if writer.is_idle() {
            return;
        }
        thread::sleep(Duration::from_millis(1));
    }
    panic!("the batch was never written");
}
