//! Where a character can stand and step, and where a dropped item comes to rest.
//!
//! A client predicts each step, and the server's acknowledgement carries no z. So the rule here
//! has to agree with the client's both on whether a step is legal and on the height that it ends at.

use crate::column::{Column, Slab};
use crate::geometry::{flanks, is_diagonal};
use crate::{Direction, Land, Obstacle, Point, Terrain, TileFlags};

/// The room that a character needs above its feet.
const HEADROOM: i32 = 16;
/// How far one can step up from the top of what one stands on.
const STEP_HEIGHT: i32 = 2;

/// How a character gets about. The default is a living player on foot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Walker {
    /// Stands on dry land and on surfaces.
    pub walks: bool,
    /// Stands on water.
    pub swims: bool,
    /// Ignores doors, as ghosts and staff do.
    pub passes_doors: bool,
    /// Needs only one of the two tiles beside a diagonal step to be free, as creatures and staff do.
    pub cuts_corners: bool,
}

impl Default for Walker {
    fn default() -> Self {
        Self { walks: true, swims: false, passes_doors: false, cuts_corners: false }
    }
}

/// The heights from which a walker leaves a tile.
struct Stance {
    /// Headroom on the next tile is needed from here up, even when its floor is lower.
    feet: i32,
    /// The highest threshold that the walker can cross.
    reach: i32,
}

impl Terrain {
    /// Where one step ends, or `None` if it cannot be taken.
    pub fn step<I: IntoIterator<Item = Obstacle>>(
        &self,
        from: Point,
        direction: Direction,
        walker: Walker,
        placed: impl Fn(u16, u16) -> I,
    ) -> Option<Point> {
        let enter = |direction| self.enter(from, direction, walker, &placed);
        let destination = enter(direction)?;
        if !is_diagonal(direction) {
            return Some(destination);
        }
        let mut flanks = flanks(direction).into_iter().map(enter);
        let has_room =
            if walker.cuts_corners { flanks.any(|flank| flank.is_some()) } else { flanks.all(|flank| flank.is_some()) };
        has_room.then_some(destination)
    }

    /// The place on a tile where a character fits that is nearest in height to `near`.
    pub fn standing_place<I: IntoIterator<Item = Obstacle>>(
        &self,
        near: Point,
        walker: Walker,
        placed: impl Fn(u16, u16) -> I,
    ) -> Option<Point> {
        let anywhere = Stance { feet: i8::MIN.into(), reach: i32::MAX };
        self.nearest_floor(near, &anywhere, walker, &placed)
    }

    /// Where an item comes to rest on a tile, when dropped by someone whose feet are at `at.z`.
    ///
    /// That is the highest surface below the dropper's head. There is none on water or in a wall.
    pub fn landing_place<I: IntoIterator<Item = Obstacle>>(
        &self,
        at: Point,
        placed: impl Fn(u16, u16) -> I,
    ) -> Option<Point> {
        let walker = Walker::default();
        // Nobody can stand on a table, but it carries items.
        let objects = self.obstacles(at, &placed).map(|obstacle| Slab {
            is_floor: obstacle.flags.contains(TileFlags::SURFACE),
            ..Slab::of_obstacle(obstacle, walker)
        });
        let column: Column = land_slab(self.land(at)?, walker).into_iter().chain(objects).collect();
        let levels = column.floors().map(|floor| floor.level);
        let level = levels.filter(|&level| level < i32::from(at.z) + HEADROOM).max()?;
        let z = i8::try_from(level).ok()?;
        column.is_clear(level, level + 1).then_some(Point { z, ..at })
    }

    /// Moves to a neighbouring tile, without regard to the tiles beside the way.
    fn enter<I: IntoIterator<Item = Obstacle>>(
        &self,
        from: Point,
        direction: Direction,
        walker: Walker,
        placed: &impl Fn(u16, u16) -> I,
    ) -> Option<Point> {
        let stance = stance(from.z, direction, self.land(from)?, self.obstacles(from, placed));
        self.nearest_floor(from.toward(direction)?, &stance, walker, placed)
    }

    fn nearest_floor<I: IntoIterator<Item = Obstacle>>(
        &self,
        near: Point,
        stance: &Stance,
        walker: Walker,
        placed: &impl Fn(u16, u16) -> I,
    ) -> Option<Point> {
        let land = land_slab(self.land(near)?, walker);
        let objects = self.obstacles(near, placed).map(|it| Slab::of_obstacle(it, walker));
        let column: Column = land.into_iter().chain(objects).collect();
        let wanted = stance.feet.max(near.z.into());
        let z = column
            .floors()
            .filter(|floor| floor.threshold <= stance.reach)
            .filter(|floor| column.is_clear(floor.level, floor.level.max(stance.feet) + HEADROOM))
            .filter_map(|floor| i8::try_from(floor.level).ok())
            .min_by_key(|&z| (wanted.abs_diff(z.into()), z))?;
        Some(Point { z, ..near })
    }
}

fn land_slab(land: Land, walker: Walker) -> Option<Slab> {
    (!land.is_hole()).then(|| Slab::of_land(land, walker))
}

fn stance(z: i8, direction: Direction, land: Land, objects: impl Iterator<Item = Obstacle>) -> Stance {
    let is_over_land = !land.is_hole() && land.z() <= z;
    let ground = i32::from(if is_over_land { land.exit_z(direction) } else { i8::MIN });
    let z = i32::from(z);
    let (mut feet, mut top) = (ground, z.max(ground));
    let mut foot_of_stairs = i32::MAX;
    for object in objects.filter(|object| object.level() <= z) {
        if object.flags.intersects(TileFlags::SURFACE | TileFlags::IMPASSABLE) {
            feet = feet.max(object.level());
        }
        // From the middle of a flight of stairs one can leave by its foot or by its head.
        if object.flags.contains(TileFlags::BRIDGE) && object.level() == z {
            foot_of_stairs = foot_of_stairs.min(object.base());
            top = top.max(object.top());
        }
    }
    Stance { feet: feet.min(foot_of_stairs), reach: top + STEP_HEIGHT }
}
