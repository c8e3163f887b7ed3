//! Telling whether files have changed.
//!
//! Looking a few times a second is cheap. Unlike the system's notifications it works the same on
//! network drives, in containers, through links, and when a whole folder is swapped for another.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

/// Some file systems keep times so coarsely that a second edit within this span leaves no trace.
const TIME_GRAIN: Duration = Duration::from_secs(3);

/// How some files are at one moment. A file that cannot be looked at counts as absent.
#[derive(Debug, Default)]
pub(super) struct Snapshot(BTreeMap<PathBuf, FileState>);

#[derive(Clone, Copy, Debug)]
struct FileState {
    stamp: Stamp,
    checksum: Option<u32>,
    /// Whether the next edit is sure to change the stamp.
    is_settled: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Stamp {
    length: u64,
    modified: Option<SystemTime>,
    /// Tells apart two files of one length and time, as builds with fixed times make them.
    replaced: Option<(i64, i64)>,
}

impl Snapshot {
    /// How `paths` are now. Only files that may differ from this snapshot are read.
    pub(super) fn retake(&self, paths: Vec<PathBuf>) -> Self {
        Self(paths.into_iter().filter_map(|path| self.state_of(&path).map(|state| (path, state))).collect())
    }

    /// Takes in one more file as it is now, and says whether it is new to the snapshot.
    pub(super) fn add(&mut self, path: &Path) -> bool {
        let is_new = !self.0.contains_key(path);
        if is_new {
            self.0.extend(self.state_of(path).map(|state| (path.to_owned(), state)));
        }
        is_new
    }

    pub(super) fn differs_from(&self, other: &Self) -> bool {
        !self.identities().eq(other.identities())
    }

    fn state_of(&self, path: &Path) -> Option<FileState> {
        let stamp = Stamp::of(&fs::metadata(path).ok().filter(fs::Metadata::is_file)?);
        let known = self.0.get(path).filter(|known| known.is_settled && known.stamp == stamp);
        Some(known.copied().unwrap_or_else(|| {
            let is_recent = stamp.modified.and_then(|time| time.elapsed().ok()).is_some_and(|age| age < TIME_GRAIN);
            let checksum = fs::read(path).ok().map(|bytes| crc32fast::hash(&bytes));
            FileState { stamp, checksum, is_settled: !is_recent && checksum.is_some() }
        }))
    }

    fn identities(&self) -> impl Iterator<Item = (&PathBuf, Stamp, Option<u32>)> {
        self.0.iter().map(|(path, state)| (path, state.stamp, state.checksum))
    }
}

impl Stamp {
    fn of(metadata: &fs::Metadata) -> Self {
        #[cfg(unix)]
        let replaced = {
            use std::os::unix::fs::MetadataExt;
            Some((metadata.ctime(), metadata.ctime_nsec()))
        };
        #[cfg(not(unix))]
        let replaced = None;
        Self { length: metadata.len(), modified: metadata.modified().ok(), replaced }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_change_shows() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.tscp");
        let mut last = Snapshot::default();
        let mut has_changed = || {
            let now = last.retake(vec![path.clone()]);
            std::mem::replace(&mut last, now).differs_from(&last)
        };
        assert!(!has_changed());
        fs::write(&path, "one").unwrap();
        assert!(has_changed());
        assert!(!has_changed());

        let time = fs::metadata(&path).unwrap().modified().unwrap();
        fs::write(&path, "two").unwrap();
        fs::File::options().write(true).open(&path).unwrap().set_modified(time).unwrap();
        assert!(has_changed(), "an edit of the same length at the same time");

        fs::remove_file(&path).unwrap();
        assert!(has_changed());
    }
}
