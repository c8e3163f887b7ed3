//! The files of a world, as the operating system sees them.
//!
//! On Unix, closing any descriptor of a file drops all the locks that SQLite holds on it in this
//! process. So nothing here opens `world.db` unless the folder's lock proves that it is not in use.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::Error;
use crate::error::Problem;
use crate::schema::APPLICATION_ID;

#[derive(Clone, Copy)]
pub(crate) struct Folder<'a>(pub(crate) &'a Path);

/// The right to run a world. The operating system takes it back when a process ends in any way.
pub(crate) struct Lock {
    _file: File,
}

impl Folder<'_> {
    pub(crate) fn world(self) -> PathBuf {
        self.0.join("world.db")
    }

    pub(crate) fn lock(self) -> Result<Lock, Error> {
        let path = self.0.join("world.lock");
        let failed = |error| Error::failed(&path, "lock the shard's folder", error);
        let file = File::options().create(true).truncate(false).write(true).open(&path).map_err(failed)?;
        match file.try_lock() {
            Ok(()) => Ok(Lock { _file: file }),
            Err(TryLockError::WouldBlock) => Err(Error::new(self.0, Problem::Locked)),
            Err(TryLockError::Error(error)) => Err(failed(error)),
        }
    }

    /// A crash leaves a log behind. If the world is then deleted, or replaced by a backup, SQLite
    /// would replay that log into a file that it does not belong to.
    pub(crate) fn set_stale_log_aside(self, _proof: &Lock) -> Result<(), Error> {
        let world = self.world();
        if !has_log(&world) || world.exists() && !is_backup(&world) {
            return Ok(());
        }
        let (log, aside) = (beside(&world, "-wal"), beside(&world, "-wal.old"));
        fs::rename(&log, &aside).map_err(|error| Error::failed(&log, "move an old log aside", error))?;
        tracing::warn!("{} belongs to a world that has been replaced; it is now {}", log.display(), aside.display());
        Ok(())
    }
}

/// Whether a database's write-ahead log holds anything.
pub(crate) fn has_log(database: &Path) -> bool {
    fs::metadata(beside(database, "-wal")).is_ok_and(|log| log.len() > 0)
}

/// Whether the file is a world that has never been run, which is to say that it uses no log.
pub(crate) fn is_backup(path: &Path) -> bool {
    let mut header = [0; 72];
    File::open(path).and_then(|mut file| file.read_exact(&mut header)).is_ok()
        && header[18..20] == [1, 1]
        && header[68..] == APPLICATION_ID.to_be_bytes()
}

/// Has `fill` write a draft that only its owner can read, and gives it the name `path` once it is
/// whole and on the disk.
pub(crate) fn replace(path: &Path, fill: impl FnOnce(&Path) -> Result<(), Error>) -> Result<(), Error> {
    let failed = |error: io::Error| Error::failed(path, "write the file", error);
    let folder = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    if !folder.is_dir() {
        return Err(Error::failed(path, "write the file", format!("there is no folder {}", folder.display())));
    }
    let draft = tempfile::Builder::new().prefix("world-").suffix(".partial").tempfile_in(folder).map_err(failed)?;
    let draft = draft.into_temp_path();
    fill(&draft).map_err(|error| if error.path == *draft { Error::new(path, error.problem) } else { error })?;
    File::options().write(true).open(&draft).and_then(|file| file.sync_all()).map_err(failed)?;
    draft.persist(path).map_err(|refused| failed(refused.error))?;
    // Windows, and some file systems elsewhere, cannot sync a folder.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}

/// SQLite keeps its own files beside the database, after following links.
fn beside(database: &Path, suffix: &str) -> PathBuf {
    let mut name = fs::canonicalize(database).unwrap_or_else(|_| database.to_owned()).into_os_string();
    name.push(suffix);
    name.into()
}
