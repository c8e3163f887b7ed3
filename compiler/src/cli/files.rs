//! Reading scripts and bundles, and writing bundles.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use torus_vm::Program;

use super::Failure;
use super::arguments::Scripts;
use crate::terminal::Progress;
use crate::{LoadError, Sources};

pub(super) fn read_scripts(scripts: &Scripts) -> Result<Sources, Failure> {
    refuse_bundles(scripts)?;
    let sources = Progress::during("reading", || Sources::load(&scripts.paths, scripts.encoding))?;
    if sources.is_empty() { Err(no_scripts(scripts)) } else { Ok(sources) }
}

/// The files that the paths stand for, without those that their `[RESOURCES]` list.
pub(super) fn list_scripts(scripts: &Scripts) -> Result<Vec<PathBuf>, Failure> {
    refuse_bundles(scripts)?;
    let files = Sources::list(&scripts.paths)?;
    if files.is_empty() { Err(no_scripts(scripts)) } else { Ok(files) }
}

fn refuse_bundles(scripts: &Scripts) -> Result<(), Failure> {
    let Some(bundle) = scripts.paths.iter().find(|path| is_bundle(path)) else { return Ok(()) };
    let message = format!("{} is a bundle, not a script; `run` and `disasm` take one by itself", bundle.display());
    Err(Failure::Usage(message))
}

fn no_scripts(scripts: &Scripts) -> Failure {
    let folders: Vec<_> = scripts.paths.iter().map(|path| path.display().to_string()).collect();
    Failure::Usage(format!("there is no .tscp file in {}", folders.join(" or ")))
}

impl From<LoadError> for Failure {
    fn from(error: LoadError) -> Self {
        Self::Usage(error.to_string())
    }
}

pub(super) fn read(path: &Path) -> Result<Vec<u8>, Failure> {
    fs::read(path).map_err(|error| Failure::Usage(format!("cannot read {}: {error}", path.display())))
}

/// By its name or its first bytes. A pipe is not looked into, as that would use them up.
pub(super) fn is_bundle(path: &Path) -> bool {
    let mut start = [0; 8];
    let mut starts_as_one =
        || File::open(path).and_then(|mut file| file.read_exact(&mut start)).map(|()| Program::is_bundle(&start));
    path.is_file() && (has_extension(path, "tbc") || starts_as_one().unwrap_or(false))
}

pub(super) fn read_bundle(path: &Path) -> Result<Program, Failure> {
    let bytes = read(path)?;
    Program::from_bundle(&bytes).map_err(|error| Failure::Usage(format!("cannot load {}: {error}", path.display())))
}

/// A slip on the command line must not put a bundle in the place of a script.
pub(super) fn refuse_script(bundle: &Path, sources: &Sources) -> Result<(), Failure> {
    let is_source = |target| sources.paths().any(|path| path.canonicalize().is_ok_and(|path| path == target));
    if has_extension(bundle, "tscp") || bundle.canonicalize().is_ok_and(is_source) {
        return Err(Failure::Usage(format!("{} is a script; name the bundle FILE.tbc", bundle.display())));
    }
    Ok(())
}

/// Writes beside the file and then renames, so that a reader finds the old bytes or the new, and a
/// failure leaves the old.
pub(super) fn replace(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    let failed = |error| Failure::Usage(format!("cannot write {}: {error}", path.display()));
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return fs::write(path, bytes).map_err(failed);
    }
    // A link stays a link.
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let draft = target.with_file_name(format!(".torusc-{}.tmp", std::process::id()));
    let write = || -> io::Result<()> {
        let mut file = File::create(&draft)?;
        if let Some(existing) = existing {
            file.set_permissions(existing.permissions())?;
        }
        file.write_all(bytes)?;
        file.sync_all()?;
        drop(file);
        fs::rename(&draft, &target)
    };
    write().map_err(|error| {
        // There may be no draft to remove, and the first error is the one to tell.
        let _ = fs::remove_file(&draft);
        failed(error)
    })
}

fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}
