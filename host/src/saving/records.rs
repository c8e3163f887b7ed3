//! How each part of the model is stored.
//!
//! Saved worlds depend on every number here, so none is ever changed or used again. A new field
//! takes the next number, and a new step in the store's migrations.

use torus_protocol::{Layer, Lock, Race};
use torus_terrain::{Direction, Point};
use torus_vm::Handle;

use super::codec::{Stored, numbered_fields, read_array, stored_as, write_list};
use crate::world::{
    Account, AccountId, Action, CHARACTER_SLOTS, Call, CharId, Character, Counters, Credentials, Id, Item, ItemExtra,
    ItemId, Object, Place, Skill, Stats, Timer, Visit, WorldTime, Writing,
};

numbered_fields! {
    Counters { 1 clock, 2 epoch, }
    Item { 1 definition, 2 graphic, 3 hue, 4 amount, 5 is_multi, 6 attr, 7 tags, 8 extra, }
    ItemExtra { 1 name, 2 kind, 3 weight, 4 events, 5 more1, 6 more2, 7 morep, 8 link, 9 book, 10 writing, }
    Writing { 1 title, 2 author, 3 pages, }
    Character {
        1 definition, 2 account, 3 name, 4 title, 5 body, 6 hue, 7 is_female, 8 race, 9 facing, 10 flags, 11 stats,
        12 skills, 13 home, 14 events, 15 tags,
    }
    Skill { 1 value, 2 cap, 3 lock, }
    Account { 1 credentials, 2 characters, 3 is_jailed, 4 first_visit, 5 last_visit, 6 tags, }
    Credentials { 1 name, 2 password_hash, 3 plevel, 4 banned, }
    Visit { 1 time, 2 address, }
}

stored_as! {
    WorldTime as u64: |time| time.0, |millis| Some(WorldTime(millis));
    Layer as u8: |layer| layer.0, |code| Some(Layer(code));
    Lock as u8: |lock| lock as u8, Lock::from_code;
    Direction as u8: |direction| direction as u8, |code| (code < 8).then(|| Direction::from_code(code));
    Race as u8: |race| race as u8,
        |code| [Race::Human, Race::Elf, Race::Gargoyle].into_iter().find(|&race| race as u8 == code);
    Point as ((u16, u16), (i8, u8)): |Point { x, y, z, facet }| ((x, y), (z, facet)),
        |((x, y), (z, facet))| Some(Point { x, y, z, facet });
    ItemId as Handle: Id::handle, |handle| if let Object::Item(id) = handle.into() { Some(id) } else { None };
    CharId as Handle: Id::handle, |handle| if let Object::Char(id) = handle.into() { Some(id) } else { None };
    AccountId as Handle: Id::handle, |handle| if let Object::Account(id) = handle.into() { Some(id) } else { None };
}

impl Stored for Stats {
    fn write(&self, out: &mut Vec<u8>) {
        write_list(&self.0, out);
    }

    fn read(input: &mut &[u8]) -> Option<Self> {
        read_array(input).map(Self)
    }
}

impl Stored for [Option<CharId>; CHARACTER_SLOTS] {
    fn write(&self, out: &mut Vec<u8>) {
        write_list(self, out);
    }

    fn read(input: &mut &[u8]) -> Option<Self> {
        read_array(input)
    }
}

impl Stored for Place {
    fn write(&self, out: &mut Vec<u8>) {
        match *self {
            Self::Nowhere => 0_u8.write(out),
            Self::Ground(point) => (1_u8, point).write(out),
            Self::Inside { container, x, y } => (2_u8, (container, (x, y))).write(out),
            Self::Worn { wearer, layer } => (3_u8, (wearer, layer)).write(out),
            Self::Held { holder } => (4_u8, holder).write(out),
        }
    }

    fn read(input: &mut &[u8]) -> Option<Self> {
        Some(match u8::read(input)? {
            0 => Self::Nowhere,
            1 => Self::Ground(Point::read(input)?),
            2 => Self::Inside { container: ItemId::read(input)?, x: u16::read(input)?, y: u16::read(input)? },
            3 => Self::Worn { wearer: CharId::read(input)?, layer: Layer::read(input)? },
            4 => Self::Held { holder: CharId::read(input)? },
            _ => return None,
        })
    }
}

impl Stored for Timer {
    fn write(&self, out: &mut Vec<u8>) {
        let Self { owner, action } = self;
        owner.write(out);
        match action {
            Action::Trigger => 0_u8.write(out),
            Action::Discard => 1_u8.write(out),
            Action::Call(call) => {
                let Call { function, args } = &**call;
                (2_u8, *function).write(out);
                args.write(out);
            }
        }
    }

    fn read(input: &mut &[u8]) -> Option<Self> {
        let owner = Handle::read(input)?;
        let action = match u8::read(input)? {
            0 => Action::Trigger,
            1 => Action::Discard,
            2 => Action::Call(Box::new(Call { function: Stored::read(input)?, args: Stored::read(input)? })),
            _ => return None,
        };
        Some(Self { owner, action })
    }
}
