//! All that is said to SQLite.

use std::path::{self, Path, PathBuf};
use std::time::Duration;

use rusqlite::backup::{Backup, StepResult};
use rusqlite::config::DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE;
use rusqlite::{Connection, OpenFlags, Row, TransactionBehavior};

use crate::error::Problem;
use crate::schema::{APPLICATION_ID, checksum};
use crate::{BadRecord, Batch, Error, Table, folder};

/// How long to wait while another program, such as an SQL shell, has the file locked.
const BUSY_TIMEOUT: Duration = Duration::from_secs(2);

/// Every commit is synced; `fullfsync` makes that true on macOS too. The sizes are 16 MiB each.
/// Reading opens the log now, while there are file descriptors to be had.
const RUNNING: &str = "
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = FULL;
    PRAGMA fullfsync = ON;
    PRAGMA cache_size = -16384;
    PRAGMA journal_size_limit = 16777216;
    SELECT 1 FROM sqlite_schema WHERE 0;
";

pub(crate) struct Database {
    connection: Connection,
    pub(crate) path: PathBuf,
}

impl Database {
    /// Turns an empty file into an empty world.
    pub(crate) fn create(path: &Path, migrations: &[&str]) -> Result<(), Error> {
        let database = Self::open(path)?;
        let header = format!("PRAGMA journal_mode = OFF; BEGIN; PRAGMA application_id = {APPLICATION_ID};");
        let create = || {
            database.connection.execute_batch(&header)?;
            database.migrate(migrations)?;
            database.connection.execute_batch("COMMIT")
        };
        create().map_err(|error| Error::failed(path, "make a new world", error))
    }

    pub(crate) fn open(path: &Path) -> Result<Self, Error> {
        // SQLite would take a relative path that starts with `file:` for a URI.
        let absolute = path::absolute(path).map_err(|error| Error::failed(path, "open the world", error))?;
        let has_log = folder::has_log(path);
        // SQLite would delete the log of an empty file.
        if has_log && path.metadata().is_ok_and(|file| file.len() == 0) {
            return Err(Error::damaged(path, "it is empty"));
        }
        let open = || {
            let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
            let connection = Connection::open_with_flags(absolute, flags)?;
            connection.busy_timeout(BUSY_TIMEOUT)?;
            // Closing would otherwise merge the log into a world that is being refused.
            connection.set_db_config(SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, has_log)?;
            Ok(connection)
        };
        let connection = open().map_err(|error| Error::reading(path, error))?;
        Ok(Self { connection, path: path.to_owned() })
    }

    /// Makes sure that this is a world, of a known version, whose pages are sound.
    pub(crate) fn check(&self, migrations: &[&str]) -> Result<(), Error> {
        let reading = |error| Error::reading(&self.path, error);
        let (found, known) = (self.version().map_err(reading)?, migrations.len());
        if found == 0 || self.pragma::<i64>("application_id").map_err(reading)? != i64::from(APPLICATION_ID) {
            return Err(Error::damaged(&self.path, "it is empty, or is not a Torus world"));
        }
        if found > known {
            return Err(Error::new(&self.path, Problem::Newer { found, known }));
        }
        match self.pragma::<String>("quick_check(1)").map_err(reading)?.as_str() {
            "ok" => Ok(()),
            report => Err(Error::damaged(&self.path, report.lines().last().unwrap_or_default())),
        }
    }

    /// Migrates the world in a transaction that only [`accept`](Self::accept) commits.
    pub(crate) fn begin_loading(&self, migrations: &[&str]) -> Result<(), Error> {
        if self.connection.is_readonly(rusqlite::MAIN_DB) == Ok(true) {
            return Err(Error::failed(&self.path, "open the world", "the file is read-only"));
        }
        let begin = || {
            self.connection.execute_batch("BEGIN IMMEDIATE")?;
            self.migrate(migrations)
        };
        begin().map_err(|error| Error::reading(&self.path, error))
    }

    pub(crate) fn read(
        &self,
        table: Table,
        mut visit: impl FnMut(u64, &[u8]) -> Result<(), BadRecord>,
    ) -> Result<(), Error> {
        let reading = |error| Error::reading(&self.path, error);
        let table = table.name();
        let query = format!("SELECT id, checksum, record FROM {table} ORDER BY id");
        let mut statement = self.connection.prepare(&query).map_err(reading)?;
        let mut rows = statement.query([]).map_err(reading)?;
        while let Some(row) = rows.next().map_err(reading)? {
            let (id, stored_checksum, record) = columns(row).map_err(reading)?;
            let damaged = |how| Error::damaged(&self.path, format!("record {id:#x} of {table} {how}"));
            if stored_checksum != checksum(id, record) {
                return Err(damaged("does not match its checksum"));
            }
            visit(id, record).map_err(|BadRecord| damaged("cannot be understood"))?;
        }
        Ok(())
    }

    pub(crate) fn accept(&self) -> Result<(), Error> {
        let accept = || {
            self.connection.execute_batch("COMMIT")?;
            self.connection.execute_batch(RUNNING)?;
            self.connection.set_db_config(SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, false)
        };
        accept().map(drop).map_err(|error| Error::failed(&self.path, "open the world for writing", error))
    }

    /// Puts the whole batch on the disk, or none of it.
    pub(crate) fn commit(&mut self, batch: &Batch) -> Result<(), Error> {
        // SQLite would go on writing to a file that nobody can find again.
        if !self.path.exists() {
            return Err(Error::failed(&self.path, "save the world", "the file has been moved or deleted"));
        }
        write(&mut self.connection, batch).map_err(|error| Error::failed(&self.path, "save the world", error))
    }

    /// Copies one moment of the world over `target`, without holding up whoever is writing to it.
    pub(crate) fn copy_to(&self, target: &mut Self) -> Result<(), Error> {
        // A file that is no database at all is the source's fault, and is found out here.
        self.version().map_err(|error| Error::reading(&self.path, error))?;
        let connection = &mut target.connection;
        let mut copy = || -> rusqlite::Result<_> {
            connection.execute_batch("PRAGMA journal_mode = OFF")?;
            let outcome = Backup::new(&self.connection, connection)?.step(-1)?;
            // The copy has taken over the source's use of a log, which a connection learns by reading.
            connection.execute_batch("SELECT 1 FROM sqlite_schema WHERE 0; PRAGMA journal_mode = DELETE;")?;
            Ok(outcome)
        };
        match copy() {
            Ok(StepResult::Done) => Ok(()),
            Ok(_) => Err(Error::failed(&self.path, "read the world", "another program has it locked")),
            Err(error) => Err(Error::failed(&target.path, "write the backup", error)),
        }
    }

    pub(crate) fn has(&self, table: Table) -> Result<bool, Error> {
        self.connection.table_exists(None, table.name()).map_err(|error| Error::reading(&self.path, error))
    }

    fn migrate(&self, migrations: &[&str]) -> rusqlite::Result<()> {
        for (version, step) in migrations.iter().enumerate().skip(self.version()?) {
            self.connection.execute_batch(step)?;
            self.connection.execute_batch(&format!("PRAGMA user_version = {}", version + 1))?;
        }
        Ok(())
    }

    fn version(&self) -> rusqlite::Result<usize> {
        self.pragma::<u32>("user_version").map(|version| version as usize)
    }

    fn pragma<T: rusqlite::types::FromSql>(&self, name: &str) -> rusqlite::Result<T> {
        self.connection.query_row(&format!("PRAGMA {name}"), [], |row| row.get(0))
    }
}

fn columns<'a>(row: &'a Row<'_>) -> rusqlite::Result<(u64, u32, &'a [u8])> {
    Ok((row.get::<_, i64>(0)?.cast_unsigned(), row.get(1)?, row.get_ref(2)?.as_blob()?))
}

fn write(connection: &mut Connection, batch: &Batch) -> rusqlite::Result<()> {
    let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
    let mut statements = Vec::new();
    for table in Table::ALL.map(Table::name) {
        let put =
            format!("INSERT INTO {table} VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET checksum = ?2, record = ?3");
        let delete = format!("DELETE FROM {table} WHERE id = ?1");
        statements.push((transaction.prepare_cached(&put)?, transaction.prepare_cached(&delete)?));
    }
    for (table, id, record) in batch.changes() {
        let (put, delete) = &mut statements[table as usize];
        match record {
            Some(record) => put.execute((id.cast_signed(), checksum(id, record), record))?,
            None => delete.execute([id.cast_signed()])?,
        };
    }
    drop(statements);
    transaction.commit()
}
