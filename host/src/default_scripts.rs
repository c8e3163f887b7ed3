//! The scripts that a new shard starts with.

macro_rules! scripts {
    ($($path:literal),* $(,)?) => {
        &[$(($path, include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/", $path)))),*]
    };
}

/// Each script's path in a shard's `scripts` folder, and its text. `build.rs` lists them.
pub(crate) const DEFAULT_SCRIPTS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/default_scripts.rs"));
