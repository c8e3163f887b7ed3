//! What is where on the map, so that the cost of looking follows what is near.

use foldhash::HashMap;

use super::{CharId, CharNode, ItemId, Object, Point, World};

/// Each kind has its own grid, so that looking for a rare one reads little memory.
#[derive(Default)]
pub(super) struct Sectors {
    pub(super) items: Grid<ItemId, 16>,
    /// The multis among the items.
    pub(super) multis: Grid<ItemId, 32>,
    characters: Grid<CharId, 16>,
    /// The players among the characters.
    players: Grid<CharId, 32>,
}

/// The map, cut into sectors of `SIDE` tiles square. Each id has its position beside it, to spare
/// a look at the object.
pub(super) struct Grid<I, const SIDE: u16>(HashMap<u32, Vec<(I, Point)>>);

impl<I, const SIDE: u16> Default for Grid<I, SIDE> {
    fn default() -> Self {
        Self(HashMap::default())
    }
}

fn key(column: u16, row: u16, facet: u8) -> u32 {
    u32::from(facet) << 24 | u32::from(column) << 12 | u32::from(row)
}

impl<I: Copy + PartialEq, const SIDE: u16> Grid<I, SIDE> {
    /// Gives where in its sector the id is listed.
    pub(super) fn insert(&mut self, id: I, at: Point) -> usize {
        let sector = self.0.entry(Self::key_at(at)).or_default();
        sector.push((id, at));
        sector.len() - 1
    }

    /// Gives the id that has taken the place of the one at `index`.
    pub(super) fn remove_listed(&mut self, index: usize, at: Point) -> Option<I> {
        let sector = self.0.get_mut(&Self::key_at(at))?;
        sector.swap_remove(index);
        sector.get(index).map(|(moved, _)| *moved)
    }

    pub(super) fn remove(&mut self, id: I, at: Point) {
        if let Some(sector) = self.0.get_mut(&Self::key_at(at)) {
            sector.retain(|(other, _)| *other != id);
        }
    }

    fn key_at(point: Point) -> u32 {
        key(point.x / SIDE, point.y / SIDE, point.facet)
    }

    /// Those within `range` of `centre`, but not of `before`.
    fn near(&self, centre: Point, range: u16, before: Option<Point>) -> impl Iterator<Item = (I, Point)> {
        let before = before.filter(|before| before.facet == centre.facet);
        // The columns or the rows, each with whether it has nothing that `before` lacks.
        let lanes = move |middle: u16, earlier: Option<u16>| {
            let (first, last) = (middle.saturating_sub(range), middle.saturating_add(range));
            (first / SIDE..last / SIDE + 1).map(move |lane| {
                let ends = [first.max(lane * SIDE), last.min(lane * SIDE + (SIDE - 1))];
                (lane, earlier.is_some_and(|earlier| ends.iter().all(|end| end.abs_diff(earlier) <= range)))
            })
        };
        lanes(centre.x, before.map(|it| it.x))
            .flat_map(move |column| lanes(centre.y, before.map(|it| it.y)).map(move |row| (column, row)))
            .filter(|((_, is_old_column), (_, is_old_row))| !(*is_old_column && *is_old_row))
            .filter_map(move |((column, _), (row, _))| self.0.get(&key(column, row, centre.facet)))
            .flat_map(|sector| sector.iter().copied())
            .filter(move |(_, at)| at.within(range, centre) && !before.is_some_and(|before| at.within(range, before)))
    }
}

impl World {
    /// The items on the ground within `range` tiles.
    pub(crate) fn items_near(&self, at: Point, range: u16) -> impl Iterator<Item = (ItemId, Point)> {
        self.sectors.items.near(at, range, None)
    }

    /// The multis whose centres are within `range` tiles.
    pub(crate) fn multis_near(&self, at: Point, range: u16) -> impl Iterator<Item = (ItemId, Point)> {
        self.sectors.multis.near(at, range, None)
    }

    /// The creatures and logged-in players within `range` tiles.
    pub(crate) fn chars_near(&self, at: Point, range: u16) -> impl Iterator<Item = (CharId, Point)> {
        self.sectors.characters.near(at, range, None)
    }

    /// The logged-in players within `range` tiles.
    pub(crate) fn players_near(&self, at: Point, range: u16) -> impl Iterator<Item = (CharId, Point)> {
        self.sectors.players.near(at, range, None)
    }

    /// The players within `range` of `at`, but not of `before`.
    pub(crate) fn players_coming_near(
        &self,
        at: Point,
        range: u16,
        before: Option<Point>,
    ) -> impl Iterator<Item = (CharId, Point)> {
        self.sectors.players.near(at, range, before)
    }

    /// The characters, and then the items on the ground, within `range` of `at` but not of `before`.
    pub(crate) fn objects_coming_near(
        &self,
        at: Point,
        range: u16,
        before: Option<Point>,
    ) -> impl Iterator<Item = Object> {
        let characters = self.sectors.characters.near(at, range, before).map(|(id, _)| id.into());
        characters.chain(self.sectors.items.near(at, range, before).map(|(id, _)| id.into()))
    }

    pub(super) fn enter_sector(&mut self, id: CharId) {
        let (Some(point), Some(node)) = (self.presence(id), self.characters.get_mut(id)) else {
            return;
        };
        node.index = self.sectors.characters.insert(id, point) as u32;
        if node.is_online {
            self.sectors.players.insert(id, point);
        }
    }

    pub(super) fn leave_sector(&mut self, id: CharId) {
        let (Some(point), Some(&CharNode { index, is_online, .. })) = (self.presence(id), self.characters.get(id))
        else {
            return;
        };
        if is_online {
            self.sectors.players.remove(id, point);
        }
        let moved = self.sectors.characters.remove_listed(index as usize, point);
        if let Some(moved) = moved.and_then(|moved| self.characters.get_mut(moved)) {
            moved.index = index;
        }
    }
}

#[cfg(test)]
mod tests {
    use torus_vm::Random;

    use super::*;

    #[test]
    fn a_grid_finds_what_a_search_of_everything_does() {
        let mut random = Random::new(1);
        for corner in [0, 1000, u16::MAX - 60] {
            let mut point = || {
                let [x, y] = [(); 2].map(|()| corner + random.between(0, 60) as u16);
                Point::new(x, y, 0, u8::from(random.between(0, 9) == 0))
            };
            let (mut grid, all) = (Grid::<u32, 16>::default(), Vec::from_iter((0..300).map(|id| (id, point()))));
            all.iter().for_each(|(id, at)| _ = grid.insert(*id, *at));
            for round in 0..300 {
                let (centre, range) = (point(), round % 25);
                let step = Point { x: centre.x.saturating_sub(1), y: centre.y.saturating_add(round % 2), ..centre };
                for before in [None, Some(centre), Some(step), Some(point())] {
                    let is_new = |at: Point| at.within(range, centre) && !before.is_some_and(|it| at.within(range, it));
                    let mut found = Vec::from_iter(grid.near(centre, range, before));
                    found.sort_by_key(|(id, _)| *id);
                    assert_eq!(found, Vec::from_iter(all.iter().copied().filter(|(_, at)| is_new(*at))));
                }
            }
        }
    }
}
