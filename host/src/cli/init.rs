//! `torusd init`: the files of a new shard, which are part of the binary.

use std::path::Path;
use std::{fs, io, process};

use anyhow::{Context, Result};

use crate::shard::SCRIPTS;
use crate::{DEFAULT_SCRIPTS, config};

/// Whether `folder` is too new to run. The default scripts never come back to an existing world
/// whose settings are there: its own may only be out of reach.
pub(super) fn is_needed(folder: &Path, runs_scripts: bool) -> bool {
    let lacks = |name| !folder.join(name).exists();
    lacks(config::FILE_NAME) || runs_scripts && lacks(SCRIPTS) && lacks("world.db")
}

/// Writes the settings, and the scripts if it runs them, unless they are there. Says what it has done.
pub(super) fn init(folder: &Path, runs_scripts: bool) -> Result<String> {
    fs::create_dir_all(folder).with_context(|| format!("cannot create {}", folder.display()))?;
    let scripts = runs_scripts.then(|| create(&folder.join(SCRIPTS), write_scripts)).transpose()?;
    let settings = create(&folder.join(config::FILE_NAME), |draft| fs::write(draft, config::TEMPLATE))?;
    Ok(Vec::from_iter([settings].into_iter().chain(scripts)).join(", and "))
}

/// What is cut short by a crash or a full disk never takes the name `path`.
fn create(path: &Path, write: impl FnOnce(&Path) -> io::Result<()>) -> Result<String> {
    if path.symlink_metadata().is_ok() {
        return Ok(format!("kept the existing {}", path.display()));
    }
    let draft = path.with_extension(format!("{}.partial", process::id()));
    let written = write(&draft).and_then(|()| fs::rename(&draft, path));
    if written.is_err() {
        _ = fs::remove_file(&draft).or_else(|_| fs::remove_dir_all(&draft));
    }
    written.with_context(|| format!("cannot write {}", path.display()))?;
    Ok(format!("wrote {}", path.display()))
}

fn write_scripts(folder: &Path) -> io::Result<()> {
    DEFAULT_SCRIPTS.iter().try_for_each(|(name, text)| {
        let path = folder.join(name);
        fs::create_dir_all(path.parent().unwrap_or(folder))?;
        fs::write(path, text)
    })
}
