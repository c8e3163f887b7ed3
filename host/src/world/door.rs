//! The one door for changing the world.
//!
//! Whatever makes, moves, edits or removes an object comes through here, and leaves a note for
//! storage and one for clients. Nothing here runs a script, so each change is whole.

use std::fmt;

use torus_vm::Tags;

use super::{
    Account, AccountId, CharId, CharNode, Character, Credentials, Item, ItemId, ItemNode, Notice, Object, Place, Point,
    World, WorldTime,
};

/// Why an item cannot go somewhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Misplaced {
    Gone,
    InsideItself,
    LayerTaken,
    AlreadyHolding,
}

impl fmt::Display for Misplaced {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Gone => "the item or its destination has been deleted",
            Self::InsideItself => "a container cannot go inside itself",
            Self::LayerTaken => "another item is on that layer",
            Self::AlreadyHolding => "the character is holding another item",
        })
    }
}

impl World {
    /// Moves the clock on. It never runs backwards.
    pub(crate) fn advance_to(&mut self, time: WorldTime) {
        self.counters.clock = self.counters.clock.max(time);
    }

    /// Makes an item, nowhere.
    pub(crate) fn create_item(&mut self, item: Item) -> ItemId {
        self.item_census.add(item.definition);
        self.items.insert(&mut self.counters.epoch, ItemNode::new(item))
    }

    /// Makes a character, nowhere.
    pub(crate) fn create_char(&mut self, character: Character) -> CharId {
        self.char_census.add(character.definition);
        self.characters.insert(&mut self.counters.epoch, CharNode::new(character))
    }

    /// Makes an account, or changes the one that has that name.
    pub(crate) fn put_account(&mut self, credentials: Credentials) -> AccountId {
        let key = credentials.name.to_lowercase();
        let id = *self
            .account_names
            .entry(key)
            .or_insert_with(|| self.accounts.insert(&mut self.counters.epoch, Account::default()));
        if let Some(account) = self.edit_account(id) {
            account.credentials = credentials;
        }
        id
    }

    pub(crate) fn edit_item(&mut self, id: ItemId, notice: Notice) -> Option<&mut Item> {
        self.notice_item(id, notice);
        if notice.any(Notice::STATUS) {
            self.notice_carrier(id);
        }
        self.items.edit(id).map(|node| &mut node.item)
    }

    pub(crate) fn edit_char(&mut self, id: CharId, notice: Notice) -> Option<&mut Character> {
        self.notice_char(id, notice);
        let node = self.characters.edit(id)?;
        Some(&mut node.character)
    }

    pub(crate) fn edit_account(&mut self, id: AccountId) -> Option<&mut Account> {
        self.accounts.edit(id)
    }

    /// The TAGs of an object; those of `SERV` are the VARs.
    pub(crate) fn edit_tags(&mut self, object: Object) -> Option<&mut Tags> {
        Some(match object {
            Object::Char(id) => &mut self.edit_char(id, Notice::NONE)?.tags,
            Object::Item(id) => &mut self.edit_item(id, Notice::NONE)?.tags,
            Object::Account(id) => &mut self.edit_account(id)?.tags,
            Object::Region(id) => {
                self.unsaved.regions.insert(id);
                self.region_tags.entry(id).or_default()
            }
            Object::Serv => {
                self.unsaved.vars = true;
                &mut self.vars
            }
        })
    }

    /// Moves an item with all that it holds, or else changes nothing.
    pub(crate) fn place_item(&mut self, id: ItemId, place: Place) -> Result<(), Misplaced> {
        self.check_place(id, place)?;
        self.edit_item(id, Notice::MOVE | Notice::STATUS);
        self.detach(id);
        self.attach(id, place);
        self.notice_carrier(id);
        Ok(())
    }

    pub(crate) fn place_char(&mut self, id: CharId, point: Point, notice: Notice) {
        self.edit_char(id, notice);
        self.change_presence(id, |node| node.position = Some(point));
    }

    /// Leaves a character nowhere.
    pub(crate) fn withdraw_char(&mut self, id: CharId) {
        self.edit_char(id, Notice::MOVE);
        self.change_presence(id, |node| node.position = None);
    }

    /// Brings a player's character into the world, or takes it out. It keeps its position.
    pub(crate) fn set_online(&mut self, id: CharId, is_online: bool) {
        self.notice_char(id, Notice::MOVE);
        self.change_presence(id, |node| node.is_online = is_online);
    }

    /// Deletes an item with all that it holds.
    pub(crate) fn remove_item(&mut self, id: ItemId) {
        if self.edit_item(id, Notice::MOVE | Notice::STATUS).is_none() {
            return;
        }
        self.detach(id);
        let doomed: Vec<_> = self.descendants(id.into()).chain([id]).collect();
        for id in doomed {
            self.cancel_timers_of(id.into());
            if let Some(gone) = self.items.remove(id) {
                self.item_census.remove(gone.item.definition);
            }
        }
    }

    /// Deletes a character with all that it carries.
    pub(crate) fn remove_char(&mut self, id: CharId) {
        let Some(account) = self.edit_char(id, Notice::MOVE).map(|gone| gone.account) else {
            return;
        };
        while let Some(&item) = self.contents(id.into()).last() {
            self.remove_item(item);
        }
        if let Some(account) = account.and_then(|account| self.edit_account(account)) {
            for slot in &mut account.characters {
                slot.take_if(|listed| *listed == id);
            }
        }
        self.cancel_timers_of(id.into());
        self.leave_sector(id);
        if let Some(gone) = self.characters.remove(id) {
            self.char_census.remove(gone.character.definition);
        }
    }

    pub(crate) fn check_place(&self, id: ItemId, place: Place) -> Result<(), Misplaced> {
        let parent_exists = place.parent().is_none_or(|parent| self.holds(parent));
        if !parent_exists || self.item(id).is_none() {
            return Err(Misplaced::Gone);
        }
        let is_other = |occupant: Option<ItemId>| occupant.is_some_and(|other| other != id);
        match place {
            Place::Inside { container, .. } if self.encloses(id, container) => Err(Misplaced::InsideItself),
            Place::Worn { wearer, layer } if is_other(self.worn_on(wearer, layer)) => Err(Misplaced::LayerTaken),
            Place::Held { holder } if is_other(self.held_by(holder)) => Err(Misplaced::AlreadyHolding),
            _ => Ok(()),
        }
    }

    /// Lists an item that is nowhere at a place that has been checked.
    pub(super) fn attach(&mut self, id: ItemId, place: Place) {
        let index = if let Place::Ground(point) = place {
            if self.item(id).is_some_and(|item| item.is_multi) {
                self.sectors.multis.insert(id, point);
            }
            self.sectors.items.insert(id, point)
        } else if let Some(siblings) = self.siblings_mut(place) {
            siblings.push(id);
            siblings.len() - 1
        } else {
            0
        };
        if let Some(node) = self.items.get_mut(id) {
            (node.place, node.index) = (place, index as u32);
        }
    }

    /// Takes an item off the list of its place, which leaves it nowhere.
    fn detach(&mut self, id: ItemId) {
        let Some(node) = self.items.get_mut(id) else {
            return;
        };
        let place = std::mem::replace(&mut node.place, Place::Nowhere);
        let index = node.index as usize;
        let moved = if let Place::Ground(point) = place {
            self.sectors.multis.remove(id, point);
            self.sectors.items.remove_listed(index, point)
        } else {
            self.siblings_mut(place).and_then(|siblings| {
                siblings.swap_remove(index);
                siblings.get(index).copied()
            })
        };
        if let Some(moved) = moved.and_then(|moved| self.items.get_mut(moved)) {
            moved.index = index as u32;
        }
    }

    fn siblings_mut(&mut self, place: Place) -> Option<&mut Vec<ItemId>> {
        match place.parent()? {
            Object::Item(id) => Some(&mut self.items.get_mut(id)?.contents.get_or_insert_default().0),
            Object::Char(id) => Some(&mut self.characters.get_mut(id)?.carried),
            _ => None,
        }
    }

    fn change_presence(&mut self, id: CharId, change: impl FnOnce(&mut CharNode)) {
        self.leave_sector(id);
        self.characters.get_mut(id).map(change);
        self.enter_sector(id);
    }

    /// The weight and the gold in a status window follow what the character carries.
    fn notice_carrier(&mut self, id: ItemId) {
        if let Object::Char(carrier) = self.outermost(id.into()) {
            self.notice_char(carrier, Notice::STATUS);
        }
    }
}
