//! Finding a way on foot, by the rule that every step is held to.
//!
//! A creature heads straight for its goal, and searches only when something is in the way. It then
//! keeps to the route that it found, for as long as that is open and leads near the goal.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::time::Duration;

use foldhash::HashMap;
use torus_terrain::{Direction, Point};

use super::Realm;
use crate::world::{CharId, WorldTime};

/// How many tiles one search may look out from.
const MOST_TILES: usize = 600;
/// No way is sought farther than this from where the search starts.
const SEARCH_RANGE: u16 = 40;
/// How far a goal may move before its route is sought again.
const GOAL_DRIFT: u16 = 2;
/// How long a search that failed is not repeated for.
const PAUSE_AFTER_FAILURE: Duration = Duration::from_secs(3);
/// A goal that is this far above or below is on another floor.
const STOREY: u8 = 16;

pub(crate) struct Route {
    goal: Point,
    /// Each step with where it starts, the next one last.
    steps: Vec<(Point, Direction)>,
    /// When a search may be tried again, if this one failed.
    retry: WorldTime,
}

/// Where a character wants to be.
#[derive(Clone, Copy)]
pub(crate) struct Goal {
    pub(crate) at: Point,
    pub(crate) range: u16,
}

impl Goal {
    fn is_met(self, by: Point) -> bool {
        by.within(self.range, self.at) && by.z.abs_diff(self.at.z) < STOREY
    }
}

impl Realm {
    /// A character's next step toward a goal. `looked_at` counts the tiles that were searched.
    pub(crate) fn next_step(
        &self,
        id: CharId,
        goal: Goal,
        route: &mut Option<Box<Route>>,
        looked_at: &mut usize,
    ) -> Option<Direction> {
        let here = self.world.position(id).filter(|here| !goal.is_met(*here) && here.facet == goal.at.facet)?;
        let is_open = |direction: &Direction| self.step(id, *direction).is_some();
        let mut is_detouring = false;
        if let Some(route) = route {
            // The last answer stays listed until it has been taken.
            route.steps.pop_if(|(from, _)| *from != here);
            let next = route.steps.last().filter(|(from, _)| *from == here).map(|(_, direction)| *direction);
            if route.goal.within(GOAL_DRIFT, goal.at) && next.as_ref().is_some_and(is_open) {
                return next;
            }
            is_detouring = next.is_some();
        }
        let straight = bearing(here, goal.at).filter(is_open);
        if straight.is_some() && !is_detouring || route.as_ref().is_some_and(|it| it.retry > self.world.now()) {
            return straight;
        }
        let steps = self.search(id, here, goal, looked_at).unwrap_or_default();
        let retry = if steps.is_empty() { self.world.now().after(PAUSE_AFTER_FAILURE) } else { WorldTime::default() };
        let next = steps.last().map(|(_, direction)| *direction);
        *route = Some(Box::new(Route { goal: goal.at, steps, retry }));
        next
    }

    /// A*, with the way given backwards. Of two ways with as many steps it takes the straighter.
    fn search(&self, id: CharId, start: Point, goal: Goal, looked_at: &mut usize) -> Option<Vec<(Point, Direction)>> {
        let step = self.stepper(id, start, SEARCH_RANGE + 1)?;
        // A goal that is out of range is sought only as far as the edge of it.
        let distance = |point: Point| point.distance(goal.at).unwrap_or(u16::MAX);
        let is_done = |point| goal.is_met(point) || distance(start).saturating_sub(distance(point)) >= SEARCH_RANGE / 2;
        let mut came_from = HashMap::from_iter([(start, None)]);
        let mut points = vec![start];
        let mut open = BinaryHeap::from([Reverse((0_u32, 0_u32, 0_u32, 0_usize))]);
        while let Some(Reverse((_, _, steps, index))) = open.pop().filter(|_| *looked_at < MOST_TILES) {
            *looked_at += 1;
            let from = points[index];
            if is_done(from) {
                return Some(std::iter::successors(came_from[&from], |(earlier, _)| came_from[earlier]).collect());
            }
            for direction in (0..8).map(Direction::from_code) {
                let is_new = |to: &Point| to.within(SEARCH_RANGE, start) && !came_from.contains_key(to);
                let Some(to) = from.toward(direction).filter(is_new).and_then(|_| step(from, direction)).filter(is_new)
                else {
                    continue;
                };
                came_from.insert(to, Some((from, direction)));
                let crookedness = u32::from(to.x.abs_diff(goal.at.x)) + u32::from(to.y.abs_diff(goal.at.y));
                open.push(Reverse((steps + 1 + u32::from(distance(to)), crookedness, steps + 1, points.len())));
                points.push(to);
            }
        }
        None
    }
}

/// The nearest of the eight directions, unless the points are on one tile.
pub(crate) fn bearing(from: Point, to: Point) -> Option<Direction> {
    let (east, south) = (i32::from(to.x) - i32::from(from.x), i32::from(to.y) - i32::from(from.y));
    // An axis counts if it is at least tan(22.5°), about 5/12, of the other.
    let part = |along: i32, across: i32| if along.abs() * 12 >= across.abs() * 5 { along.signum() as i8 } else { 0 };
    (0..8).map(Direction::from_code).find(|direction| direction.offset() == (part(east, south), part(south, east)))
}
