//! A shard's `world.db`: numbered records in a few tables, written behind in atomic batches.
//!
//! [`Store::open`] locks and checks the file, [`Store::read`] loads it, and [`Store::start`] hands
//! it to a thread that commits each [`Batch`] as one synced transaction. What a record means is the
//! caller's business. Until `start`, the file is not changed, so a world that is refused is intact.

mod backup;
mod batch;
mod database;
mod error;
mod folder;
mod schema;
mod writer;

use std::path::Path;

pub use backup::backup;
pub use batch::Batch;
pub use error::{BadRecord, Error};
pub use schema::Table;
pub use writer::Writer;

use database::Database;
use folder::{Folder, Lock};
use schema::MIGRATIONS;

/// A saved world that is being loaded. No other `Store` or [`Writer`] has its folder.
pub struct Store {
    database: Database,
    lock: Lock,
}

impl Store {
    /// Opens the world in an existing `folder`, or makes an empty one there.
    pub fn open(folder: &Path) -> Result<Self, Error> {
        Self::open_with(Folder(folder), MIGRATIONS)
    }

    /// Shows `visit` each record of a table, in the order of their ids.
    pub fn read(&self, table: Table, visit: impl FnMut(u64, &[u8]) -> Result<(), BadRecord>) -> Result<(), Error> {
        self.database.read(table, visit)
    }

    /// Accepts the world as loaded, which makes its migrations final, and starts to take changes.
    pub fn start(self) -> Result<Writer, Error> {
        self.database.accept()?;
        Writer::spawn(self.database, self.lock)
    }

    fn open_with(folder: Folder<'_>, migrations: &[&str]) -> Result<Self, Error> {
        let lock = folder.lock()?;
        folder.set_stale_log_aside(&lock)?;
        let path = folder.world();
        if !path.try_exists().map_err(|error| Error::failed(&path, "open the world", error))? {
            folder::replace(&path, |draft| Database::create(draft, migrations))?;
        }
        let database = Database::open(&path)?;
        database.check(migrations)?;
        database.begin_loading(migrations)?;
        Ok(Self { database, lock })
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    const MOVE_VARS: &str = "INSERT INTO regions SELECT * FROM vars; DELETE FROM vars;";

    fn world_with_a_var() -> tempfile::TempDir {
        let folder = tempfile::tempdir().unwrap();
        let mut batch = Batch::default();
        batch.put(Table::Vars, 1, |record| record.push(7));
        Store::open(folder.path()).unwrap().start().unwrap().close(batch, Default::default()).unwrap();
        folder
    }

    fn open_later(folder: &Path, steps: &[&str]) -> Result<Store, Error> {
        Store::open_with(Folder(folder), &[MIGRATIONS, steps].concat())
    }

    fn count(store: &Store, table: Table) -> usize {
        let mut count = 0;
        let visit = |_, _: &[u8]| {
            count += 1;
            Ok(())
        };
        store.read(table, visit).unwrap();
        count
    }

    #[test]
    fn a_migration_runs_once() {
        let folder = world_with_a_var();
        for _ in 0..2 {
            let store = open_later(folder.path(), &["CREATE TABLE guilds (id);", MOVE_VARS]).unwrap();
            assert_eq!((count(&store, Table::Vars), count(&store, Table::Regions)), (0, 1));
            store.start().unwrap().close(Batch::default(), Default::default()).unwrap();
        }
        assert!(Store::open(folder.path()).err().unwrap().to_string().contains("newer"));
    }

    #[test]
    fn a_migration_is_undone_if_it_fails_or_the_world_does_not_load() {
        let folder = world_with_a_var();
        let bytes = || fs::read(folder.path().join("world.db")).unwrap();
        let before = bytes();
        assert!(open_later(folder.path(), &[MOVE_VARS, "DROP TABLE missing;"]).is_err());
        drop(open_later(folder.path(), &[MOVE_VARS]).unwrap());
        assert!(bytes() == before);
        assert_eq!(count(&Store::open(folder.path()).unwrap(), Table::Vars), 1);
    }
}
