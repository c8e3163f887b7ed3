//! Copying a world, whether or not it is running.

use std::fs;
use std::path::Path;

use crate::database::Database;
use crate::folder::{self, Folder};
use crate::schema::MIGRATIONS;
use crate::{Error, Table};

/// Writes the last saved moment of the world in `folder` to `file`, which then needs no other file.
///
/// The copy is checked before it takes its name. It replaces an older backup, but no other file.
pub fn backup(folder: &Path, file: &Path) -> Result<(), Error> {
    let folder = Folder(folder);
    let world = folder.world();
    if !world.is_file() {
        return Err(Error::failed(&world, "back up the world", "there is no such file"));
    }
    check_target(&world, file)?;
    if folder::has_log(&world)
        && let Ok(lock) = folder.lock()
    {
        folder.set_stale_log_aside(&lock)?;
    }
    let source = Database::open(&world)?;
    folder::replace(file, |draft| {
        let mut copy = Database::open(draft)?;
        source.copy_to(&mut copy)?;
        // The copy is exact, so its faults are the original's.
        verify(&copy).map_err(|error| Error::new(&world, error.problem))
    })
}

fn check_target(world: &Path, file: &Path) -> Result<(), Error> {
    let Ok(existing) = fs::metadata(file) else { return Ok(()) };
    let objection = if fs::canonicalize(file).ok() == fs::canonicalize(world).ok() {
        "that is the world itself"
    } else if existing.is_dir() {
        "that is a folder; name a file"
    } else if !existing.is_file() || existing.len() > 0 && !folder::is_backup(file) {
        "the file exists, and is not a backup that could be replaced"
    } else {
        return Ok(());
    };
    Err(Error::failed(file, "write the backup", objection))
}

fn verify(copy: &Database) -> Result<(), Error> {
    copy.check(MIGRATIONS)?;
    for table in Table::ALL {
        // A world of an older version is copied as it is, and may have fewer tables.
        if copy.has(table)? {
            copy.read(table, |_, _| Ok(()))?;
        }
    }
    Ok(())
}
