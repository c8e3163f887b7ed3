//! Terrain, loaded from small client files that the tests write.

mod client;
mod loading;
mod seeing;
mod walking;

use torus_terrain::{Obstacle, Point};

fn at(x: u16, y: u16, z: i8) -> Point {
    Point::new(x, y, z, 0)
}

/// A world with no items in it.
fn nothing(_x: u16, _y: u16) -> Option<Obstacle> {
    None
}
