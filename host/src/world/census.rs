//! How many things there are of each name.

use foldhash::HashMap;
use torus_vm::Symbol;

/// Things with no name are not counted.
#[derive(Default)]
pub(super) struct Census(HashMap<Symbol, usize>);

impl Census {
    pub(super) fn add(&mut self, name: Option<Symbol>) {
        if let Some(name) = name {
            *self.0.entry(name).or_default() += 1;
        }
    }

    pub(super) fn remove(&mut self, name: Option<Symbol>) {
        if let Some(count) = name.and_then(|name| self.0.get_mut(&name)) {
            *count = count.saturating_sub(1);
        }
    }

    pub(super) fn of(&self, name: Option<Symbol>) -> usize {
        name.and_then(|name| self.0.get(&name)).copied().unwrap_or(0)
    }
}
