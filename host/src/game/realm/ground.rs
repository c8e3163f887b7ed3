//! Walking and sight, over the terrain and the items that lie on it.

use std::cell::RefCell;

use foldhash::HashMap;
use smallvec::SmallVec;
use torus_terrain::{Direction, EYE_HEIGHT, Obstacle, Point, TileFlags, Walker};

use super::Realm;
use crate::game::bits::*;
use crate::world::{CharId, Item, ItemId, Object};

/// How far a house or a ship may stretch from its centre.
const MULTI_RADIUS: u16 = 24;
/// The height of a blocking item when nothing gives one.
const WALL_HEIGHT: u8 = 16;

const ABILITIES: [(u32, TileFlags); 6] = [
    (CAN_I_DOOR, TileFlags::DOOR),
    (CAN_I_WATER, TileFlags::WET),
    (CAN_I_PLATFORM, TileFlags::SURFACE),
    (CAN_I_BLOCK, TileFlags::IMPASSABLE),
    (CAN_I_CLIMB, TileFlags::SURFACE.union(TileFlags::BRIDGE)),
    (CAN_I_BLOCKLOS, TileFlags::BLOCKS_MISSILES),
];

impl Realm {
    /// Where a character's step would end.
    pub(crate) fn step(&self, id: CharId, direction: Direction) -> Option<Point> {
        let from = self.world.position(id)?;
        self.terrain.step(from, direction, self.walker(id)?, self.obstacles(from, 1))
    }

    /// As [`step`](Self::step), from any point within `range` of `centre`. It looks at each tile once.
    pub(super) fn stepper(
        &self,
        id: CharId,
        centre: Point,
        range: u16,
    ) -> Option<impl Fn(Point, Direction) -> Option<Point>> {
        let (walker, obstacles) = (self.walker(id)?, self.obstacles(centre, range));
        let known = RefCell::new(HashMap::default());
        Some(move |from, direction| {
            let on_tile = |x, y| known.borrow_mut().entry((x, y)).or_insert_with(|| obstacles(x, y)).clone();
            self.terrain.step(from, direction, walker, on_tile)
        })
    }

    fn walker(&self, id: CharId) -> Option<Walker> {
        let character = self.world.character(id)?;
        let (can, is_staff) = (self.rules.char_def(character).can, self.is_staff(id));
        Some(Walker {
            walks: can & MT_WALK != 0,
            swims: can & MT_SWIM != 0,
            passes_doors: can & MT_GHOST != 0 || character.has_flag(STATF_DEAD) || is_staff,
            cuts_corners: character.account.is_none() || is_staff,
        })
    }

    /// The point on a tile where one can stand that is nearest in height, or else `near` itself.
    pub(crate) fn floor(&self, near: Point) -> Point {
        self.standing_place(near).unwrap_or(near)
    }

    pub(crate) fn standing_place(&self, near: Point) -> Option<Point> {
        self.terrain.standing_place(near, Walker::default(), self.obstacles(near, 0))
    }

    /// Where an item comes to rest if dropped on a tile by someone whose feet are at `at.z`.
    pub(crate) fn landing(&self, at: Point) -> Option<Point> {
        self.terrain.landing_place(at, self.obstacles(at, 0))
    }

    /// Whether nothing stands between a character's eyes and an object.
    pub(crate) fn has_line_to(&self, viewer: CharId, object: Object) -> bool {
        let outermost = self.world.outermost(object);
        let height = if outermost.as_char().is_some() { EYE_HEIGHT } else { 1 };
        self.world.point_of(outermost).is_some_and(|at| self.has_line(viewer, at, height))
    }

    /// Whether nothing stands between a character's eyes and a spot `height` above a point.
    pub(crate) fn has_line(&self, viewer: CharId, to: Point, height: i8) -> bool {
        let raised = |point: Point, by| Point { z: point.z.saturating_add(by), ..point };
        self.world.position(viewer).is_some_and(|from| {
            let obstacles = self.obstacles(from, from.distance(to).unwrap_or(0));
            self.terrain.in_sight(raised(from, EYE_HEIGHT), raised(to, height), obstacles)
        })
    }

    /// Where the static or the part of a multi is that a client claims to have picked, if it exists.
    pub(crate) fn find_fixture(&self, claimed: Point, graphic: u16) -> Option<Point> {
        let part = || {
            let parts =
                self.world.multis_near(claimed, MULTI_RADIUS).flat_map(|it| self.parts(it, claimed.x, claimed.y));
            parts.filter(|part| part.0 == graphic).map(|(_, z)| z).min_by_key(|z| z.abs_diff(claimed.z))
        };
        let z = self.terrain.find_static(claimed, graphic).map(|found| found.z).or_else(part)?;
        Some(Point { z, ..claimed })
    }

    /// The graphic and the height of each part that a multi has on a tile.
    fn parts(&self, (id, at): (ItemId, Point), x: u16, y: u16) -> impl Iterator<Item = (u16, i8)> {
        let parts = self.world.item(id).map_or(&[][..], |multi| self.terrain.multi(multi.graphic));
        let offset = (i32::from(x) - i32::from(at.x), i32::from(y) - i32::from(at.y));
        let here = parts.iter().filter(move |part| (part.x.into(), part.y.into()) == offset);
        here.filter_map(move |part| Some((part.graphic, i8::try_from(i32::from(at.z) + i32::from(part.z)).ok()?)))
    }

    /// What the world has put on each tile within `range` of `centre`.
    fn obstacles(&self, centre: Point, range: u16) -> impl Fn(u16, u16) -> SmallVec<[Obstacle; 8]> {
        let multis: SmallVec<[_; 4]> = self.world.multis_near(centre, range.min(255) + MULTI_RADIUS).collect();
        move |x, y| {
            let items = self.world.items_near(Point { x, y, ..centre }, 0);
            let items = items.filter_map(|(id, at)| self.obstacle(self.world.item(id)?, at.z));
            let parts = multis.iter().flat_map(|multi| self.parts(*multi, x, y));
            let parts = parts.map(|(graphic, z)| self.terrain.obstacle(graphic, z));
            items.chain(parts).collect()
        }
    }

    fn obstacle(&self, item: &Item, z: i8) -> Option<Obstacle> {
        let definition = self.rules.item_def(item);
        let mut obstacle = self.terrain.obstacle(item.graphic, z);
        obstacle.flags.extend(ABILITIES.iter().filter(|(bit, _)| definition.can & bit != 0).map(|(_, flags)| *flags));
        let is_wall = obstacle.height == 0 && definition.can & (CAN_I_BLOCK | CAN_I_BLOCKLOS) != 0;
        obstacle.height = definition.height.unwrap_or(if is_wall { WALL_HEIGHT } else { obstacle.height });
        (!item.is_multi && !obstacle.flags.is_empty()).then_some(obstacle)
    }
}
