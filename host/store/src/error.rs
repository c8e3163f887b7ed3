//! What can go wrong, and what an operator can do about it.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use rusqlite::ErrorCode;

/// A world cannot be opened, saved or backed up. The message names the file and gives advice.
#[derive(Debug, thiserror::Error)]
#[error("{}: {problem}", path.display())]
pub struct Error {
    pub(crate) path: PathBuf,
    pub(crate) problem: Problem,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Problem {
    #[error("this folder is locked: another torusd is already running in it. Stop that one first")]
    Locked,
    #[error(
        "this world was saved by a newer version of Torus (its schema is version {found}, and this torusd knows up \
         to {known}). It has not been changed. Upgrade torusd, or restore a backup from before the upgrade"
    )]
    Newer { found: usize, known: usize },
    #[error(
        "the database is damaged ({0}). It has not been changed. Move it, and any world.db-wal and world.db-shm, \
         to a safe place, then restore a backup by copying it to world.db"
    )]
    Damaged(String),
    #[error("cannot {action}: {cause}")]
    Failed { action: &'static str, cause: String },
}

/// The bytes of a record make no sense to their reader.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BadRecord;

impl Error {
    /// Whether another process is running the world.
    pub fn is_locked(&self) -> bool {
        matches!(self.problem, Problem::Locked)
    }

    pub(crate) fn new(path: &Path, problem: Problem) -> Self {
        Self { path: path.to_owned(), problem }
    }

    pub(crate) fn failed(path: &Path, action: &'static str, cause: impl Display) -> Self {
        Self::new(path, Problem::Failed { action, cause: cause.to_string() })
    }

    pub(crate) fn damaged(path: &Path, detail: impl Display) -> Self {
        Self::new(path, Problem::Damaged(detail.to_string()))
    }

    /// Tells a file that is wrong from one that cannot be reached just now.
    pub(crate) fn reading(path: &Path, error: rusqlite::Error) -> Self {
        match error.sqlite_error_code() {
            // The last two are a missing table and a column of the wrong type.
            Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase | ErrorCode::Unknown) | None => {
                Self::damaged(path, error)
            }
            Some(_) => Self::failed(path, "open the world", error),
        }
    }
}
