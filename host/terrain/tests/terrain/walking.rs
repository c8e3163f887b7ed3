use torus_terrain::Direction::{self, *};
use torus_terrain::{Point, Terrain, Walker};

use crate::client::*;
use crate::{at, nothing};

/// The height after each step, until one is refused or ten are taken.
fn walk(terrain: &Terrain, from: Point, direction: Direction, walker: Walker) -> Vec<i8> {
    let points = std::iter::successors(Some(from), |&from| terrain.step(from, direction, walker, nothing));
    points.skip(1).take(10).map(|point| point.z).collect()
}

/// The height after a player's step from x 4 to x 5.
fn step_east(client: Client, z: i8) -> Option<i8> {
    walk(&client.terrain(), at(4, 5, z), East, Walker::default()).first().copied()
}

#[test]
fn flat_ground_is_open_up_to_its_edges() {
    let flat = Terrain::flat();
    let step = |from, direction| flat.step(from, direction, Walker::default(), nothing);
    assert_eq!(step(at(100, 100, 0), SouthWest), Some(at(99, 101, 0)));
    assert_eq!(step(at(100, 100, 30), North), Some(at(100, 99, 0)));
    assert_eq!([step(at(0, 5, 0), West), step(at(7167, 5, 0), East), step(at(5, 4095, 0), SouthEast)], [None; 3]);
}

#[test]
fn land_is_as_high_as_the_middle_of_its_more_level_diagonal_rounded_down() {
    let height = |[north_west, north_east, south_east, south_west]: [i8; 4]| {
        let client = Client::new().land(7, 7, GRASS, north_west).land(8, 7, GRASS, north_east);
        client.land(8, 8, GRASS, south_east).land(7, 8, GRASS, south_west).terrain().land(at(7, 7, 0)).unwrap().z()
    };
    assert_eq!(height([0, 10, 20, 13]), 11);
    assert_eq!(height([0, 10, 4, 14]), 2);
    assert_eq!(height([-1, 50, -2, 0]), -2);
    assert_eq!(height([127, -128, 127, 127]), 127);
}

#[test]
fn a_hill_of_any_steepness_is_climbed() {
    let hill = Client::new().ridge(6, 10).ridge(7, 50).ridge(8, 50).terrain();
    assert_eq!(walk(&hill, at(4, 5, 0), East, Walker::default())[..5], [5, 30, 50, 25, 0]);
}

#[test]
fn a_step_up_is_at_most_two_and_a_drop_has_no_limit() {
    let over_a_hole = |z| Client::new().land(5, 5, CAVE_MOUTH, 0).put(5, 5, FLOOR, z);
    assert_eq!([2, 3, -100].map(|z| step_east(over_a_hole(z), 0)), [Some(2), None, Some(-100)]);
}

#[test]
fn a_walker_needs_sixteen_of_headroom() {
    assert_eq!([15, 16].map(|z| step_east(Client::new().put(5, 5, FLOOR, z), 0)), [None, Some(0)]);
    // Stepping down, it is counted from the higher level.
    let from_a_ledge = |z| step_east(Client::new().put(4, 5, FLOOR, 10).put(5, 5, WALL, z), 10);
    assert_eq!([25, 26].map(from_a_ledge), [None, Some(0)]);
}

#[test]
fn a_walker_keeps_to_the_nearest_storey() {
    let house = || Client::new().put(4, 5, FLOOR, 20).put(5, 5, FLOOR, 20).put(5, 5, FLOOR, -10);
    assert_eq!([0, 20].map(|z| step_east(house(), z)), [Some(0), Some(20)]);
}

#[test]
fn stairs_are_entered_at_their_base_and_stood_on_halfway() {
    let flight = (0..4).fold(Client::new(), |client, step| client.put(5 + step, 5, STAIRS, 5 * step as i8));
    let house = flight.put(9, 5, FLOOR, 20).put(10, 5, WALL, 20).terrain();
    assert_eq!(walk(&house, at(4, 5, 0), East, Walker::default()), [2, 7, 12, 17, 20]);
    assert_eq!(walk(&house, at(9, 5, 20), West, Walker::default())[..5], [17, 12, 7, 2, 0]);
    assert_eq!(walk(&house, at(7, 4, 0), South, Walker::default()), []);
}

#[test]
fn what_is_impassable_blocks() {
    for graphic in [WALL, TABLE, DOOR, FENCE] {
        assert_eq!(step_east(Client::new().put(5, 5, graphic, 0), 0), None);
    }
    for graphic in [ROCK, SEA, CAVE_MOUTH] {
        assert_eq!(step_east(Client::new().land(5, 5, graphic, 0), 0), None);
    }
    assert_eq!(step_east(Client::new().put(5, 5, SHIRT, 0).put(5, 5, WALL, -20), 0), Some(0));
    assert_eq!(step_east(Client::new().land(5, 5, SEA, -5).put(5, 5, FLOOR, 0), 0), Some(0));
}

#[test]
fn items_block_as_statics_do_and_ghosts_pass_doors() {
    let terrain = Client::new().terrain();
    let ghost = Walker { passes_doors: true, ..Walker::default() };
    let passes = |graphic, walker| {
        let placed = |x, y| ((x, y) == (5, 5)).then(|| terrain.obstacle(graphic, 0));
        terrain.step(at(4, 5, 0), East, walker, placed).is_some()
    };
    assert_eq!([passes(DOOR, Walker::default()), passes(DOOR, ghost), passes(WALL, ghost)], [false, true, false]);
}

#[test]
fn a_diagonal_needs_both_sides_free_for_a_player_and_one_for_a_creature() {
    let creature = Walker { cuts_corners: true, ..Walker::default() };
    let passes = |client: Client| {
        let terrain = client.terrain();
        [Walker::default(), creature].map(|walker| terrain.step(at(4, 4, 0), SouthEast, walker, nothing).is_some())
    };
    assert_eq!(passes(Client::new()), [true, true]);
    assert_eq!(passes(Client::new().put(4, 5, WALL, 0)), [false, true]);
    assert_eq!(passes(Client::new().put(4, 5, WALL, 0).put(5, 4, WALL, 0)), [false, false]);
}

#[test]
fn a_fish_keeps_to_the_water() {
    let pond = Client::new().land(4, 5, SEA, 0).land(5, 5, SEA, 0).land(6, 5, ROCK, 0).put(6, 5, WATER, 1).terrain();
    assert_eq!(walk(&pond, at(4, 5, 0), East, Walker { walks: false, swims: true, ..Walker::default() }), [0, 1]);
}

#[test]
fn a_newcomer_stands_on_the_nearest_floor_with_room() {
    let terrain = Client::new().put(5, 5, FLOOR, 20).put(6, 5, WALL, 0).terrain();
    let stand = |x, z| terrain.standing_place(at(x, 5, z), Walker::default(), nothing).map(|point| point.z);
    assert_eq!([stand(5, -40), stand(5, 9), stand(5, 11), stand(6, 0)], [Some(0), Some(0), Some(20), None]);
}

#[test]
fn an_item_lands_on_the_highest_surface_in_reach() {
    let room = Client::new().put(5, 5, TABLE, 0).put(5, 5, FLOOR, 20).put(6, 5, WALL, 0).land(7, 5, SEA, 0).terrain();
    let land = |x, z| room.landing_place(at(x, 5, z), nothing).map(|point| point.z);
    assert_eq!([land(4, 0), land(5, 0), land(5, 20)], [Some(0), Some(6), Some(20)]);
    assert_eq!([land(6, 0), land(7, 0)], [None, None]);
}
