//! How many items, creatures and timers scripts may make.
//!
//! A script that breeds without end must stop before the rest of the game has to, so no one
//! definition or function can take all the room. What the game makes by itself, such as a new
//! player and a backpack, is never refused.

use std::sync::atomic::{AtomicUsize, Ordering};

use torus_vm::{Context, Fault, Symbol};

use super::shard::Access;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Quotas {
    pub(crate) items: usize,
    pub(crate) characters: usize,
    pub(crate) timers_per_function: usize,
}

impl Default for Quotas {
    fn default() -> Self {
        Self { items: 20_000_000, characters: 1_000_000, timers_per_function: 200_000 }
    }
}

pub(crate) fn admit_item(cx: &Context, definition: Option<Symbol>) -> Result<(), Fault> {
    let (world, most) = (cx.world(), cx.shard_ref().settings.quotas.items);
    admit("items", most, world.item_count(), definition, || world.items_of(definition))
}

pub(crate) fn admit_creature(cx: &Context, definition: Symbol) -> Result<(), Fault> {
    let (world, most) = (cx.world(), cx.shard_ref().settings.quotas.characters);
    admit("characters", most, world.char_count(), Some(definition), || world.chars_of(Some(definition)))
}

pub(crate) fn admit_timer(cx: &Context, function: Symbol) -> Result<(), Fault> {
    let most = cx.shard_ref().settings.quotas.timers_per_function;
    if cx.world().timers_calling(function) < most {
        return Ok(());
    }
    Err(Fault::new(format!("too many timers are to call `{function}`: max_timers_per_function is {most}")))
}

/// The symbol for a name that a script has computed. Symbols are never freed, so only so many can be new.
pub(crate) fn made_up_name(name: &str) -> Option<Symbol> {
    const MOST: usize = 100_000;
    static MADE: AtomicUsize = AtomicUsize::new(0);
    Symbol::find(name).or_else(|| (MADE.fetch_add(1, Ordering::Relaxed) < MOST).then(|| Symbol::new(name)))
}

/// The last tenth of the room is kept from a definition that has more than a tenth already.
fn admit(kind: &str, most: usize, all: usize, name: Option<Symbol>, kin: impl Fn() -> usize) -> Result<(), Fault> {
    let tenth = most / 10;
    let reason = if all >= most {
        format!("the world has {all} {kind}")
    } else if let Some(name) = name.filter(|_| all >= most - tenth && kin() > tenth) {
        format!("{} of the world's {all} {kind} are `{name}`, and the rest of the room is kept for others", kin())
    } else {
        return Ok(());
    };
    Err(Fault::new(format!("{reason}: max_{kind} is {most}")))
}
