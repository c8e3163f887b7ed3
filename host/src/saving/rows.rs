//! Turning the world's changes into rows, and rows back into a world.
//!
//! | Table      | Row id        | Record                      |
//! |------------|---------------|-----------------------------|
//! | counters   | 0             | `Counters`                  |
//! | accounts   | serial        | id, `Account`               |
//! | characters | serial        | (id, position), `Character` |
//! | items      | serial        | (id, `Place`), `Item`       |
//! | timers     | its number    | when it is due, `Timer`     |
//! | regions    | handle        | handle, TAGs                |
//! | vars       | any free one  | name, value                 |

use foldhash::HashMap;
use torus_store::{BadRecord, Batch, Error, Store, Table};
use torus_vm::{Handle, Symbol, Tags, Value};

use super::codec::Stored;
use crate::world::{Change, Counters, Object, Restore, TimerKey, World};

/// What must be remembered of the saved rows in order to change them.
#[derive(Default)]
pub(super) struct Rows {
    /// The world only knows that some VAR changed. Comparing with these copies tells which, so a
    /// busy counter does not have a large table beside it written again and again.
    vars: HashMap<Symbol, (u64, Value)>,
    next_var_id: u64,
}

impl Rows {
    /// The world, and a sentence for each thing in it that did not fit.
    pub(super) fn load(store: &Store) -> Result<(Self, World, Vec<String>), Error> {
        let mut counters = Counters::default();
        read(store, Table::Counters, |_, saved| counters = saved)?;
        let mut restore = Restore::new(counters);
        read(store, Table::Accounts, |_, (id, account)| restore.account(id, account))?;
        read(store, Table::Characters, |_, ((id, at), character)| restore.character(id, character, at))?;
        read(store, Table::Items, |_, ((id, place), item)| restore.item(id, item, place))?;
        read(store, Table::Timers, |number, (due, timer)| restore.timer(TimerKey { due, number }, timer))?;
        read(store, Table::Regions, |_, (handle, tags): (Handle, Tags)| {
            if let Object::Region(id) = handle.into() {
                restore.region_tags(id, tags);
            }
        })?;
        let (mut rows, mut vars) = (Self::default(), Tags::new());
        read(store, Table::Vars, |id, (name, value): (Symbol, Value)| {
            vars.set(name, value.clone());
            rows.vars.insert(name, (id, value));
            rows.next_var_id = rows.next_var_id.max(id + 1);
        })?;
        restore.vars(vars);
        let (world, problems) = restore.finish();
        Ok((rows, world, problems))
    }

    /// Moves changes into `batch` until there are none, or `must_pause` says so after one of them.
    ///
    /// Returns whether it got to the end. The batch then leads to this very moment of the world,
    /// however many calls it took: whatever changed in a pause was noted again, and its later row wins.
    pub(super) fn collect(
        &mut self,
        world: &mut World,
        batch: &mut Batch,
        mut must_pause: impl FnMut(&World) -> bool,
    ) -> bool {
        while let Some(change) = world.take_change() {
            self.add(change, batch);
            if must_pause(world) && world.has_changes() {
                return false;
            }
        }
        batch.put(Table::Counters, 0, |out| world.counters().write(out));
        true
    }

    fn add(&mut self, change: Change<'_>, batch: &mut Batch) {
        match change {
            Change::Item(serial, now) => {
                set(batch, Table::Items, serial.0.into(), now.map(|(id, item, place)| ((id, place), item)));
            }
            Change::Char(serial, now) => {
                set(batch, Table::Characters, serial.0.into(), now.map(|(id, character, at)| ((id, at), character)));
            }
            Change::Account(serial, now) => set(batch, Table::Accounts, serial.0.into(), now),
            Change::Timer(key, now) => set(batch, Table::Timers, key.number, now.map(|timer| (key.due, timer))),
            Change::Region(id, now) => set(batch, Table::Regions, id.handle().0, now.map(|tags| (id.handle(), tags))),
            Change::Vars(vars) => self.add_vars(vars, batch),
        }
    }

    fn add_vars(&mut self, vars: &Tags, batch: &mut Batch) {
        for (_, (id, _)) in self.vars.extract_if(|name, _| vars.get(*name).is_none()) {
            batch.delete(Table::Vars, id);
        }
        for (name, value) in vars.iter() {
            let (id, saved) = self.vars.entry(name).or_insert_with(|| {
                self.next_var_id += 1;
                (self.next_var_id - 1, Value::NULL)
            });
            if !saved.is_copy_of(value) {
                *saved = value.clone();
                set(batch, Table::Vars, *id, Some((name, value)));
            }
        }
    }
}

fn set(batch: &mut Batch, table: Table, id: u64, record: Option<(impl Stored, &impl Stored)>) {
    let Some((head, body)) = record else { return batch.delete(table, id) };
    batch.put(table, id, |out| {
        head.write(out);
        body.write(out);
    });
}

fn read<T: Stored>(store: &Store, table: Table, mut take: impl FnMut(u64, T)) -> Result<(), Error> {
    store.read(table, |id, mut bytes| {
        let record = T::read(&mut bytes).filter(|_| bytes.is_empty()).ok_or(BadRecord)?;
        take(id, record);
        Ok(())
    })
}
