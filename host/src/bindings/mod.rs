//! The Rust behind each property and verb that `torus_stdlib::game` declares.

#[macro_use]
mod call;

mod accounts;
mod arguments;
mod characters;
mod combat;
mod commerce;
mod contents;
mod dialogs;
mod items;
mod objects;
mod players;
mod rules;
mod shard;
mod showing;
mod skills;
mod testing;
#[cfg(test)]
mod tests;
mod timers;

use std::sync::LazyLock;

use foldhash::HashMap;
use torus_vm::Native;

pub(crate) use arguments::{Coordinates, Darkness, ItemType, Names, Numbers, Stones};
pub(crate) use call::Argument;

/// By import name.
static NATIVES: LazyLock<HashMap<String, Native>> = LazyLock::new(|| {
    let tables = [
        accounts::NATIVES,
        characters::NATIVES,
        commerce::NATIVES,
        combat::NATIVES,
        contents::NATIVES,
        dialogs::NATIVES,
        items::NATIVES,
        objects::NATIVES,
        players::NATIVES,
        rules::NATIVES,
        shard::NATIVES,
        showing::NATIVES,
        skills::NATIVES,
        testing::NATIVES,
        timers::NATIVES,
    ];
    let listed =
        tables.into_iter().flatten().copied().flatten().map(|(import, native)| (import.replace("r#", ""), *native));
    listed.chain(characters::stats()).chain(skills::by_name()).collect()
});

/// What a program's import means on a shard.
pub(crate) fn native(import: &str) -> Option<Native> {
    NATIVES.get(import).copied().or_else(|| torus_stdlib::native(import))
}
