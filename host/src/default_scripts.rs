//! The scripts that a new shard starts with.

macro_rules! scripts {
    ($($path:literal),* $(,)?) => { &[$(($path, include_str!(concat!("../scripts/", $path)))),*] };
}

/// Each script's path in a shard's `scripts` folder, and its text.
pub(crate) const DEFAULT_SCRIPTS: &[(&str, &str)] = scripts!["guide.tscp", "starter_kit.tscp", "welcome.tscp"];
