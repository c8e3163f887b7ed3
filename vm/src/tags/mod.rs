//! Named values that belong to an object, a connection or the world.

pub(crate) mod memo;

use std::{fmt, iter};

use crate::value::buffer::Buffer;
use crate::{Symbol, Value};

/// Which set of tags a script means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, rkyv::Archive, rkyv::Serialize, rkyv::Deserialize)]
pub enum TagScope {
    /// `TAG.x`: saved with an object.
    Tag,
    /// `CTAG.x`: lasts for a connection.
    Ctag,
    /// `VAR.x`: global and saved.
    Var,
}

/// Values by name. Without any it is one null pointer, and cloning it is cheap.
///
/// Names are numbers by the time a script runs, so a name's low bits are its slot.
#[derive(Default)]
pub struct Tags(Option<Slots>);

/// A power of two of slots, with how many have a name.
type Slots = Buffer<Slot, usize>;

#[derive(Clone)]
pub(crate) struct Slot {
    value: Value,
    name: Symbol,
}

impl Tags {
    pub const fn new() -> Self {
        Self(None)
    }

    #[inline]
    pub fn get(&self, name: Symbol) -> Option<&Value> {
        Some(&self.slots()[self.find(name)?].value).filter(|value| !value.is_null())
    }

    /// Null unsets.
    #[inline]
    pub fn set(&mut self, name: Symbol, value: Value) {
        memo::forget();
        self.assign(name, value);
    }

    /// As [`Self::set`], for the machine, which knows what it has changed.
    #[inline]
    pub(crate) fn assign(&mut self, name: Symbol, value: Value) {
        if !value.is_null() || self.find(name).is_some() {
            *self.entry(name) = value;
        }
    }

    /// The tags that are set, in no particular order.
    pub fn iter(&self) -> impl Iterator<Item = (Symbol, &Value)> {
        self.slots().iter().filter(|slot| !slot.value.is_null()).map(|slot| (slot.name, &slot.value))
    }

    pub fn is_empty(&self) -> bool {
        self.iter().next().is_none()
    }

    /// The place of a tag, null if it is not set.
    #[inline]
    pub(crate) fn entry(&mut self, name: Symbol) -> &mut Value {
        let position = self.find(name).unwrap_or_else(|| self.claim(name));
        &mut self.slots_mut()[position].value
    }

    /// What a tag reads as until a [`memo`] is next forgotten, however it is changed meanwhile.
    #[inline]
    pub(crate) fn watch(&self, name: Symbol) -> &Value {
        const UNSET: &Value = &Value::NULL;
        self.find(name).map_or(UNSET, |position| &self.slots()[position].value)
    }

    /// As [`Self::entry`], for a tag that has had a place before.
    #[inline]
    pub(crate) fn existing_entry(&mut self, name: Symbol) -> Option<&mut Value> {
        self.find(name).map(|position| &mut self.slots_mut()[position].value)
    }

    #[inline]
    fn slots(&self) -> &[Slot] {
        self.0.as_deref().unwrap_or_default()
    }

    #[inline]
    fn slots_mut(&mut self) -> &mut [Slot] {
        let Some(slots) = &mut self.0 else { return &mut [] };
        if slots.is_shared() {
            memo::forget();
        }
        slots.edit_freely(0).items()
    }

    #[inline]
    fn find(&self, name: Symbol) -> Option<usize> {
        let slots = self.slots();
        probe(slots, name).filter(|position| slots[*position].name == name)
    }

    fn claim(&mut self, name: Symbol) -> usize {
        memo::forget();
        let slots = match &mut self.0 {
            Some(slots) if (slots.extra() + 1) * 4 <= slots.len() * 3 => slots,
            _ => {
                let grown = self.regrown();
                self.0.insert(grown)
            }
        };
        occupy(slots, name, Value::NULL)
    }

    /// New slots for the tags that are set, with room for as many again.
    fn regrown(&self) -> Slots {
        let len = ((self.iter().count() + 1) * 2).next_power_of_two();
        let mut slots = Slots::new(len, 0);
        slots.edit_freely(0).extend(iter::repeat_n(Slot { value: Value::NULL, name: Symbol::NONE }, len));
        for (name, value) in self.iter() {
            occupy(&mut slots, name, value.clone());
        }
        slots
    }
}

/// The slot that has `name`, or else the vacant one where it belongs.
#[inline]
fn probe(slots: &[Slot], name: Symbol) -> Option<usize> {
    (0..slots.len())
        .map(|step| (name.number() as usize + step) & (slots.len() - 1))
        .find(|position| [name, Symbol::NONE].contains(&slots[*position].name))
}

fn occupy(slots: &mut Slots, name: Symbol, value: Value) -> usize {
    let position = probe(slots, name).expect("the slots are never full");
    let (slots, named) = slots.edit_freely(0).parts();
    slots[position] = Slot { value, name };
    *named += 1;
    position
}

impl Clone for Tags {
    fn clone(&self) -> Self {
        memo::forget();
        Self(self.0.clone())
    }
}

impl Drop for Tags {
    #[inline]
    fn drop(&mut self) {
        memo::forget();
    }
}

impl fmt::Debug for Tags {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}

impl PartialEq for Tags {
    fn eq(&self, other: &Self) -> bool {
        self.iter().count() == other.iter().count() && self.iter().all(|(name, value)| other.get(name) == Some(value))
    }
}
