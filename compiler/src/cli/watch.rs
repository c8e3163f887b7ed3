//! `torusc check --watch`.
//!
//! It looks at the files by the clock. That needs nothing of the system, so it also works on a
//! network share, and whichever way an editor saves.

use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use std::{io, thread};

use super::arguments::Scripts;
use super::{Failure, files, output};
use crate::{Sources, terminal};

const INTERVAL: Duration = Duration::from_millis(150);
/// Clears a terminal, and leaves what has scrolled off it.
const CLEAR: &str = "\x1b[2J\x1b[H";

/// When a file was changed and how long it is, if it exists.
type Stamp = Option<(SystemTime, u64)>;

/// Checks the scripts now and after each change. Only a path that is wrong from the start ends it.
pub(super) fn repeat(scripts: &Scripts, check: impl Fn(&Sources) -> Result<(), Failure>) -> Result<(), Failure> {
    if let Some(missing) = scripts.paths.iter().find(|path| !path.exists()) {
        files::read(missing)?;
    }
    let mut resources = Vec::new();
    loop {
        // Taken first, so that a save during the check is not missed.
        let mut checked = stamps(scripts, &resources);
        let sources = files::read_scripts(scripts);
        if let Ok(sources) = &sources {
            resources.extend(sources.paths().chain(sources.missing_paths()).map(Path::to_owned));
            resources.sort();
            resources.dedup();
            let is_new = |path: &&PathBuf| checked.binary_search_by_key(path, |(path, _)| path).is_err();
            if resources.iter().any(|path| is_new(&path)) {
                continue;
            }
        }
        if terminal::is_colourful(io::stderr()) {
            output::tell(CLEAR);
        }
        let verdict = match sources.and_then(|sources| check(&sources)) {
            Ok(()) => "no errors",
            Err(Failure::ClosedPipe) => return Err(Failure::ClosedPipe),
            Err(Failure::Script) => "the check failed",
            Err(Failure::Usage(message)) => {
                output::complain(message);
                "the check failed"
            }
        };
        output::tell(format_args!("{verdict}; watching for changes (Ctrl+C ends it)"));
        // A save may take several steps, so the files must change and then hold still.
        let mut has_changed = false;
        loop {
            thread::sleep(INTERVAL);
            let now = stamps(scripts, &resources);
            if now == checked && has_changed {
                break;
            }
            has_changed |= std::mem::replace(&mut checked, now) != checked;
        }
    }
}

/// In the order of their paths.
fn stamps(scripts: &Scripts, resources: &[PathBuf]) -> Vec<(PathBuf, Stamp)> {
    let mut paths = Sources::list(&scripts.paths).unwrap_or_default();
    paths.extend_from_slice(resources);
    paths.sort();
    paths.dedup();
    let stamp = |path: &Path| path.metadata().and_then(|file| Ok((file.modified()?, file.len()))).ok();
    paths.into_iter().map(|path| (path.clone(), stamp(&path))).collect()
}
