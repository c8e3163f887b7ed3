//! The world as one client knows it.

use std::collections::BTreeMap;

use torus_protocol::{Direction, Layer, Point, Serial};

use crate::{Event, Item, Mobile, Place};

/// It keeps and forgets what ClassicUO does, so a server that relies on more is found out.
#[derive(Clone, Debug, Default)]
pub struct View {
    pub player: Serial,
    pub at: Point,
    pub direction: Direction,
    pub facet: u8,
    /// Every mobile but the player.
    pub mobiles: BTreeMap<Serial, Mobile>,
    pub items: BTreeMap<Serial, Item>,
    range: Option<u8>,
}

impl View {
    pub fn apply(&mut self, event: &Event) {
        match *event {
            Event::Entered { player, at, direction } => *self = Self { player, at, direction, ..Self::default() },
            Event::Placed { at, direction } | Event::StepRefused { at, direction, .. } => self.place(at, direction),
            Event::ViewRange(range) => self.range = Some(range),
            Event::FacetChanged(facet) if facet != self.facet => {
                self.facet = facet;
                self.forget_where(|_| true);
            }
            Event::Shown(mobile, ref equipment) => {
                if mobile.serial != self.player {
                    self.mobiles.insert(mobile.serial, mobile);
                }
                self.items.retain(|_, item| item.parent() != Some(mobile.serial));
                self.items.extend(equipment.iter().map(|item| (item.serial, *item)));
            }
            Event::Moved(mobile) => _ = self.mobiles.entry(mobile.serial).and_modify(|known| *known = mobile),
            Event::Removed(serial) => self.forget(serial),
            Event::Item(item) => _ = self.items.insert(item.serial, item),
            Event::ContainerOpened(container) => self.empty(container),
            Event::Contents(ref items) => {
                if let Some(container) = items.first().and_then(Item::parent) {
                    self.empty(container);
                }
                self.items.extend(items.iter().map(|item| (item.serial, *item)));
            }
            _ => {}
        }
    }

    /// Follows a step that the server has accepted. It is a turn if the player faces another way.
    pub fn step(&mut self, direction: Direction) {
        let (dx, dy) = if direction == self.direction { direction.offset() } else { (0, 0) };
        let (x, y) = (self.at.x.wrapping_add_signed(dx.into()), self.at.y.wrapping_add_signed(dy.into()));
        self.place(Point { x, y, ..self.at }, direction);
    }

    /// What is directly in a container, or worn by a mobile.
    pub fn contents(&self, parent: Serial) -> impl Iterator<Item = &Item> {
        self.items.values().filter(move |item| item.parent() == Some(parent))
    }

    pub fn backpack(&self) -> Option<Serial> {
        let place = Place::Worn(self.player, Layer::BACKPACK);
        self.items.values().find(|item| item.place == place).map(|item| item.serial)
    }

    fn place(&mut self, at: Point, direction: Direction) {
        const FIRST_RANGE: u8 = 24;
        (self.at, self.direction) = (at, direction);
        let range = self.range.unwrap_or(FIRST_RANGE).into();
        self.forget_where(|other| at.x.abs_diff(other.x).max(at.y.abs_diff(other.y)) > range);
    }

    fn forget_where(&mut self, is_gone: impl Fn(Point) -> bool) {
        let mobiles = self.mobiles.values().filter(|mobile| is_gone(mobile.at)).map(|mobile| mobile.serial);
        let items = self.items.values().filter(|item| matches!(item.place, Place::Ground(at) if is_gone(at)));
        let gone: Vec<_> = mobiles.chain(items.map(|item| item.serial)).collect();
        gone.into_iter().for_each(|serial| self.forget(serial));
    }

    fn forget(&mut self, serial: Serial) {
        self.mobiles.remove(&serial);
        self.items.remove(&serial);
        self.empty(serial);
    }

    fn empty(&mut self, parent: Serial) {
        let children: Vec<_> = self.contents(parent).map(|item| item.serial).collect();
        children.into_iter().for_each(|child| self.forget(child));
    }
}

impl Item {
    fn parent(&self) -> Option<Serial> {
        match self.place {
            Place::Ground(_) => None,
            Place::Inside(parent) | Place::Worn(parent, _) => Some(parent),
        }
    }
}
