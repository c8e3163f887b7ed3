//! Finding files whatever the case of their names, and saying what is wrong with them.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::fs;
use std::path::{Path, PathBuf};

/// A client file, or the folder itself, is missing or unusable.
#[derive(Debug, thiserror::Error)]
#[error("{}: {problem}", path.display())]
pub struct LoadError {
    path: PathBuf,
    problem: String,
}

impl LoadError {
    pub(super) fn new(path: &Path, problem: impl Display) -> Self {
        Self { path: path.to_owned(), problem: problem.to_string() }
    }

    pub(super) fn short(path: &Path, length: usize, needed: usize, purpose: impl Display) -> Self {
        Self::new(path, format!("the file is too short: it has {length} bytes, and {purpose} needs {needed}"))
    }

    pub(super) fn damaged(path: &Path, detail: impl Display) -> Self {
        Self::new(path, format!("the file is too short or damaged: {detail}"))
    }
}

pub(super) struct Folder {
    pub(super) path: PathBuf,
    by_lower_case_name: BTreeMap<String, PathBuf>,
}

/// A whole file in memory.
pub(super) struct DataFile {
    pub(super) path: PathBuf,
    pub(super) bytes: Vec<u8>,
}

impl Folder {
    pub(super) fn open(path: &Path) -> Result<Self, LoadError> {
        let unreadable = |error| LoadError::new(path, format!("cannot read the folder of client files: {error}"));
        let entries = fs::read_dir(path).map_err(unreadable)?;
        let mut entries = entries.collect::<Result<Vec<_>, _>>().map_err(unreadable)?;
        // Of names that differ only in case the same one wins every time.
        entries.sort_by_key(fs::DirEntry::file_name);
        let by_lower_case_name =
            entries.iter().map(|entry| (entry.file_name().to_string_lossy().to_lowercase(), entry.path())).collect();
        Ok(Self { path: path.to_owned(), by_lower_case_name })
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.by_lower_case_name.contains_key(&name.to_lowercase())
    }

    /// Given both forms of a file, a client reads the UOP only if it has `MainMisc.uop` too.
    pub(super) fn prefers_uop(&self, uop: &str, mul: &str) -> bool {
        self.has(uop) && (self.has("MainMisc.uop") || !self.has(mul))
    }

    pub(super) fn read(&self, name: &str) -> Result<DataFile, LoadError> {
        let Some(path) = self.by_lower_case_name.get(&name.to_lowercase()) else {
            return Err(LoadError::new(&self.path.join(name), "the file is missing"));
        };
        let bytes = fs::read(path).map_err(|error| LoadError::new(path, format!("cannot read the file: {error}")))?;
        Ok(DataFile { path: path.clone(), bytes })
    }
}
