//! Objects of one kind, stored by serial.

use std::marker::PhantomData;

use torus_protocol::Serial;

use super::Id;
use super::unsaved::Marks;

/// How many serials must be free before any is used again. Clients and scripts that still hold a
/// deleted object's serial then have time to let go, and epochs do not run out.
const REST: usize = 16_384;

struct Slot<T> {
    epoch: u32,
    value: T,
}

pub(super) struct Slab<I, T> {
    slots: Vec<Option<Slot<T>>>,
    /// Slots that were emptied in an earlier epoch, and so may be used again.
    free: Vec<u32>,
    resting: Vec<u32>,
    unsaved: Marks,
    id: PhantomData<I>,
}

impl<I, T> Default for Slab<I, T> {
    fn default() -> Self {
        Self { slots: Vec::new(), free: Vec::new(), resting: Vec::new(), unsaved: Marks::default(), id: PhantomData }
    }
}

impl<I: Id, T> Slab<I, T> {
    pub(super) fn insert(&mut self, epoch: &mut u32, value: T) -> I {
        if self.free.is_empty() && self.resting.len() >= REST {
            std::mem::swap(&mut self.free, &mut self.resting);
            *epoch += 1;
        }
        let index = self.free.pop().unwrap_or(self.slots.len() as u32);
        let id = I::new(*epoch, index);
        self.restore(id, value);
        self.unsaved.insert(id.index());
        id
    }

    /// Puts a value back under the id that it was saved with.
    pub(super) fn restore(&mut self, id: I, value: T) {
        if self.slots.len() <= id.index() {
            self.slots.resize_with(id.index() + 1, || None);
        }
        self.slots[id.index()] = Some(Slot { epoch: id.epoch(), value });
    }

    /// Notes the gaps that restoring has left.
    pub(super) fn find_gaps(&mut self) {
        let gaps = (0..).zip(&self.slots).filter(|(_, slot)| slot.is_none());
        self.resting = gaps.map(|(index, _)| index).collect();
    }

    pub(super) fn remove(&mut self, id: I) -> Option<T> {
        self.get(id)?;
        self.unsaved.insert(id.index());
        self.resting.push(id.index() as u32);
        self.slots[id.index()].take().map(|slot| slot.value)
    }

    pub(super) fn get(&self, id: I) -> Option<&T> {
        let slot = self.slots.get(id.index())?.as_ref()?;
        (slot.epoch == id.epoch()).then_some(&slot.value)
    }

    /// For a change to what is saved.
    pub(super) fn edit(&mut self, id: I) -> Option<&mut T> {
        self.get(id)?;
        self.unsaved.insert(id.index());
        self.get_mut(id)
    }

    /// For a change that storage need not hear of.
    pub(super) fn get_mut(&mut self, id: I) -> Option<&mut T> {
        let slot = self.slots.get_mut(id.index())?.as_mut()?;
        (slot.epoch == id.epoch()).then_some(&mut slot.value)
    }

    /// The serial that has waited longest to be saved, and its object unless that was deleted.
    pub(super) fn take_unsaved(&mut self) -> Option<(Serial, Option<(I, &T)>)> {
        let serial = I::new(0, self.unsaved.pop()?).serial();
        Some((serial, self.find(serial).and_then(|id| Some((id, self.get(id)?)))))
    }

    pub(super) fn unsaved_count(&self) -> usize {
        self.unsaved.len()
    }

    /// The object that has `serial` now.
    pub(super) fn find(&self, serial: Serial) -> Option<I> {
        let index = serial.0.checked_sub(I::FIRST)?;
        let slot = self.slots.get(index as usize)?.as_ref()?;
        Some(I::new(slot.epoch, index))
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (I, &T)> {
        (0..)
            .zip(&self.slots)
            .filter_map(|(index, slot)| slot.as_ref().map(|slot| (I::new(slot.epoch, index), &slot.value)))
    }

    pub(super) fn len(&self) -> usize {
        self.slots.len() - self.free.len() - self.resting.len()
    }
}
