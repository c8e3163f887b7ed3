//! Line of sight.

use std::ops::RangeInclusive;

use crate::{Obstacle, Point, Terrain, TileFlags};

/// How far above its feet a character sees from, and is seen at.
pub const EYE_HEIGHT: i8 = 14;

const OPAQUE: TileFlags = TileFlags::WINDOW.union(TileFlags::BLOCKS_MISSILES);

impl Terrain {
    /// Whether the straight line between two points is free. The answer is the same both ways.
    ///
    /// For a character, pass its position raised by [`EYE_HEIGHT`]. An obstacle never hides a point
    /// that is inside it, so a door or a wall can itself be seen.
    pub fn in_sight<I: IntoIterator<Item = Obstacle>>(
        &self,
        from: Point,
        to: Point,
        placed: impl Fn(u16, u16) -> I,
    ) -> bool {
        if from.facet != to.facet || !self.contains(from) || !self.contains(to) {
            return false;
        }
        let line = Line::new(from, to);
        let is_blocked_at = |step| {
            self.obstacles(line.point(step), &placed)
                .any(|obstacle| obstacle.flags.intersects(OPAQUE) && line.hits(step, obstacle))
        };
        !(0..=line.steps).any(is_blocked_at) && !self.cuts_through_land(&line)
    }

    /// Land is a sheet: a line may run above it, or below it as in a cellar, but not change sides.
    fn cuts_through_land(&self, line: &Line) -> bool {
        let mut was_above = None;
        let ends = [(0, line.start), (line.steps, line.end)];
        let between = (1..line.steps).map(|step| (step, line.point(step)));
        for (step, point) in [ends[0]].into_iter().chain(between).chain([ends[1]]) {
            let Some(land) = self.land(point).filter(|land| !land.is_hole()) else {
                was_above = None;
                continue;
            };
            let is_end = step == 0 || step == line.steps;
            if is_end && (land.lowest()..land.highest()).contains(&point.z) {
                continue;
            }
            let is_above = point.z >= land.z();
            if was_above.replace(is_above) == Some(!is_above) {
                return true;
            }
        }
        false
    }
}

/// A line that visits one tile for each step along its longer axis.
struct Line {
    start: Point,
    end: Point,
    steps: i32,
}

impl Line {
    fn new(a: Point, b: Point) -> Self {
        // Rounding depends on the end that one starts from, so the order is fixed.
        let (start, end) = if (a.x, a.y, a.z) <= (b.x, b.y, b.z) { (a, b) } else { (b, a) };
        let steps = start.distance(end).map_or(0, i32::from);
        Self { start, end, steps }
    }

    fn point(&self, step: i32) -> Point {
        let along = |start: f64, end: f64| (self.along(start, end, step.into()) + 0.5).floor();
        Point {
            x: along(self.start.x.into(), self.end.x.into()) as u16,
            y: along(self.start.y.into(), self.end.y.into()) as u16,
            z: along(self.start.z.into(), self.end.z.into()) as i8,
            facet: self.start.facet,
        }
    }

    fn hits(&self, step: i32, obstacle: Obstacle) -> bool {
        let holds = |end: Point| (obstacle.base()..obstacle.level()).contains(&end.z.into());
        if (step == 0 && holds(self.start)) || (step == self.steps && holds(self.end)) {
            return false;
        }
        let heights = self.heights(step);
        *heights.start() < obstacle.level().into() && *heights.end() >= obstacle.base().into()
    }

    /// The heights that the line passes through while it is over one tile.
    fn heights(&self, step: i32) -> RangeInclusive<f64> {
        let (start, end) = (f64::from(self.start.z), f64::from(self.end.z));
        let at = |offset: f64| self.along(start, end, f64::from(step) + offset);
        let entering = if step == 0 { start } else { at(-0.5) };
        let leaving = if step == self.steps { end } else { at(0.5) };
        entering.min(leaving)..=entering.max(leaving)
    }

    fn along(&self, start: f64, end: f64, step: f64) -> f64 {
        start + (end - start) * step / f64::from(self.steps.max(1))
    }
}
