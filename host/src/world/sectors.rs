//! What is where on the map, so that the cost of looking follows what is near.

use foldhash::HashMap;

use super::{CharId, ItemId, Point, World};

/// A sector is 16 tiles square.
const SECTOR_SHIFT: u32 = 4;

#[derive(Default)]
pub(super) struct Sector {
    /// Each with its position, to spare a look at the item.
    pub(super) items: Vec<(ItemId, Point)>,
    /// The multis among the items.
    pub(super) multis: Vec<(ItemId, Point)>,
    pub(super) characters: Vec<(CharId, Point)>,
    /// The players among the characters.
    pub(super) players: Vec<(CharId, Point)>,
}

#[derive(Default)]
pub(super) struct Sectors(HashMap<u32, Sector>);

fn key(column: u16, row: u16, facet: u8) -> u32 {
    u32::from(facet) << 24 | u32::from(column) << 12 | u32::from(row)
}

fn key_at(point: Point) -> u32 {
    key(point.x >> SECTOR_SHIFT, point.y >> SECTOR_SHIFT, point.facet)
}

impl Sectors {
    pub(super) fn at(&mut self, point: Point) -> &mut Sector {
        self.0.entry(key_at(point)).or_default()
    }

    fn near<'a, I: Copy + 'a>(
        &'a self,
        centre: Point,
        range: u16,
        list: impl Fn(&Sector) -> &Vec<(I, Point)>,
    ) -> impl Iterator<Item = (I, Point)> {
        let span = move |middle: u16| {
            middle.saturating_sub(range) >> SECTOR_SHIFT..=middle.saturating_add(range) >> SECTOR_SHIFT
        };
        span(centre.x)
            .flat_map(move |column| span(centre.y).map(move |row| key(column, row, centre.facet)))
            .filter_map(|key| self.0.get(&key))
            .flat_map(move |sector| list(sector).iter().copied())
            .filter(move |(_, point)| point.within(range, centre))
    }
}

impl World {
    /// The items on the ground within `range` tiles.
    pub(crate) fn items_near(&self, at: Point, range: u16) -> impl Iterator<Item = (ItemId, Point)> {
        self.sectors.near(at, range, |sector| &sector.items)
    }

    /// The multis whose centres are within `range` tiles.
    pub(crate) fn multis_near(&self, at: Point, range: u16) -> impl Iterator<Item = (ItemId, Point)> {
        self.sectors.near(at, range, |sector| &sector.multis)
    }

    /// The creatures and logged-in players within `range` tiles.
    pub(crate) fn chars_near(&self, at: Point, range: u16) -> impl Iterator<Item = (CharId, Point)> {
        self.sectors.near(at, range, |sector| &sector.characters)
    }

    /// The logged-in players within `range` tiles.
    pub(crate) fn players_near(&self, at: Point, range: u16) -> impl Iterator<Item = (CharId, Point)> {
        self.sectors.near(at, range, |sector| &sector.players)
    }

    pub(super) fn enter_sector(&mut self, id: CharId) {
        let Some(point) = self.presence(id) else {
            return;
        };
        let is_player = self.is_online(id);
        let sector = self.sectors.at(point);
        if let Some(node) = self.characters.get_mut(id) {
            node.index = sector.characters.len() as u32;
        }
        sector.characters.push((id, point));
        if is_player {
            sector.players.push((id, point));
        }
    }

    pub(super) fn leave_sector(&mut self, id: CharId) {
        let (Some(point), Some(node)) = (self.presence(id), self.characters.get(id)) else {
            return;
        };
        let (sector, index) = (self.sectors.at(point), node.index);
        if node.is_online {
            sector.players.retain(|(player, _)| *player != id);
        }
        sector.characters.swap_remove(index as usize);
        let moved = sector.characters.get(index as usize);
        if let Some(moved) = moved.and_then(|(moved, _)| self.characters.get_mut(*moved)) {
            moved.index = index;
        }
    }
}
