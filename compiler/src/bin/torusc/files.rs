//! Reading scripts and bundles, and writing bundles.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use torus_compiler::Sources;
use torus_vm::Program;

use crate::Failure;
use crate::arguments::Scripts;

pub(crate) fn read_scripts(scripts: &Scripts) -> Result<Sources, Failure> {
    if let Some(bundle) = scripts.paths.iter().find(|path| is_bundle(path)) {
        let message = format!("{} is a bundle, not a script; `run` and `disasm` take one by itself", bundle.display());
        return Err(Failure::Usage(message));
    }
    let sources = Sources::load(&scripts.paths, scripts.encoding).map_err(|error| Failure::Usage(error.to_string()))?;
    if sources.is_empty() {
        let folders: Vec<_> = scripts.paths.iter().map(|path| path.display().to_string()).collect();
        return Err(Failure::Usage(format!("there is no .tscp file in {}", folders.join(" or "))));
    }
    Ok(sources)
}

/// By its name or its first bytes. A pipe is not looked into, as that would use them up.
pub(crate) fn is_bundle(path: &Path) -> bool {
    let mut start = [0; 8];
    let mut starts_as_one =
        || File::open(path).and_then(|mut file| file.read_exact(&mut start)).map(|()| Program::is_bundle(&start));
    path.is_file() && (has_extension(path, "tbc") || starts_as_one().unwrap_or(false))
}

pub(crate) fn read_bundle(path: &Path) -> Result<Program, Failure> {
    let bytes = fs::read(path).map_err(|error| Failure::Usage(format!("cannot read {}: {error}", path.display())))?;
    Program::from_bundle(&bytes).map_err(|error| Failure::Usage(format!("cannot load {}: {error}", path.display())))
}

/// A slip on the command line must not put a bundle in the place of a script.
pub(crate) fn refuse_script(bundle: &Path, sources: &Sources) -> Result<(), Failure> {
    let is_source = |target| sources.paths().any(|path| path.canonicalize().is_ok_and(|path| path == target));
    if has_extension(bundle, "tscp") || bundle.canonicalize().is_ok_and(is_source) {
        return Err(Failure::Usage(format!("{} is a script; name the bundle FILE.tbc", bundle.display())));
    }
    Ok(())
}

/// Writes beside the file and then renames, so that a reader finds the old bytes or the new, and a
/// failure leaves the old.
pub(crate) fn replace(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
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
