//! The tables, and how each version of them follows from the one before.

/// "TORS", in the file's header.
pub(crate) const APPLICATION_ID: u32 = 0x544F_5253;

/// Step `n` turns version `n` into version `n + 1`, and a new world runs them all from version 0.
/// The version is SQLite's `user_version`.
///
/// A step that has been released is never edited. When records gain a field, add a step even if it
/// is empty: that is what stops an older program from loading them and dropping the field.
pub(crate) const MIGRATIONS: &[&str] = &["
    CREATE TABLE counters   (id INTEGER PRIMARY KEY, checksum INTEGER NOT NULL, record BLOB NOT NULL) STRICT;
    CREATE TABLE accounts   (id INTEGER PRIMARY KEY, checksum INTEGER NOT NULL, record BLOB NOT NULL) STRICT;
    CREATE TABLE characters (id INTEGER PRIMARY KEY, checksum INTEGER NOT NULL, record BLOB NOT NULL) STRICT;
    CREATE TABLE items      (id INTEGER PRIMARY KEY, checksum INTEGER NOT NULL, record BLOB NOT NULL) STRICT;
    CREATE TABLE regions    (id INTEGER PRIMARY KEY, checksum INTEGER NOT NULL, record BLOB NOT NULL) STRICT;
    CREATE TABLE timers     (id INTEGER PRIMARY KEY, checksum INTEGER NOT NULL, record BLOB NOT NULL) STRICT;
    CREATE TABLE vars       (id INTEGER PRIMARY KEY, checksum INTEGER NOT NULL, record BLOB NOT NULL) STRICT;
"];

/// A set of records, each with its own id.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Table {
    Counters,
    Accounts,
    Characters,
    Items,
    Regions,
    Timers,
    Vars,
}

impl Table {
    pub(crate) const ALL: [Self; 7] =
        [Self::Counters, Self::Accounts, Self::Characters, Self::Items, Self::Regions, Self::Timers, Self::Vars];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Counters => "counters",
            Self::Accounts => "accounts",
            Self::Characters => "characters",
            Self::Items => "items",
            Self::Regions => "regions",
            Self::Timers => "timers",
            Self::Vars => "vars",
        }
    }
}

/// SQLite checks the shape of its pages, but would not notice a changed amount of gold.
pub(crate) fn checksum(id: u64, record: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new_with_initial((id >> 32 ^ id) as u32);
    hasher.update(record);
    hasher.finalize()
}
