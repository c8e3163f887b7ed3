use torus_terrain::{EYE_HEIGHT, Point, Terrain};

use crate::client::*;
use crate::{at, nothing};

/// Checks that the answer is the same both ways.
fn sees(terrain: &Terrain, from: Point, to: Point) -> bool {
    let answer = terrain.in_sight(from, to, nothing);
    assert_eq!(terrain.in_sight(to, from, nothing), answer);
    answer
}

fn sees_across(client: Client) -> bool {
    sees(&client.terrain(), at(2, 5, EYE_HEIGHT), at(10, 5, EYE_HEIGHT))
}

#[test]
fn flat_ground_hides_only_other_facets() {
    let flat = Terrain::flat();
    assert!(sees(&flat, at(10, 10, EYE_HEIGHT), at(25, 3, 0)) && sees(&flat, at(10, 10, 0), at(10, 10, 0)));
    assert!(!sees(&flat, at(10, 10, 0), Point::new(10, 10, 0, 1)));
}

#[test]
fn walls_doors_and_windows_block_but_fences_do_not() {
    let seen = [WALL, DOOR, WINDOW, FENCE, TABLE].map(|graphic| sees_across(Client::new().put(6, 5, graphic, 0)));
    assert_eq!(seen, [false, false, false, true, true]);
}

#[test]
fn a_line_passes_over_under_and_beside_a_wall() {
    assert!(sees_across(Client::new().put(6, 5, WALL, -6).put(7, 5, WALL, 15).put(6, 6, WALL, 0)));
    assert!(!sees_across(Client::new().put(6, 5, WALL, -5)));
}

#[test]
fn an_item_blocks_but_can_itself_be_seen() {
    let terrain = Client::new().terrain();
    let door = |x, _| (x == 6).then(|| terrain.obstacle(DOOR, 0));
    let seen = [6, 7].map(|x| terrain.in_sight(at(2, 5, EYE_HEIGHT), at(x, 5, 1), door));
    assert_eq!(seen, [true, false]);
}

#[test]
fn land_hides_what_is_behind_a_hill_or_in_a_cellar() {
    assert!(sees_across(Client::new().ridge(6, 10).ridge(7, 10)));
    assert!(!sees_across(Client::new().ridge(6, 30).ridge(7, 30)));
    let terrain = Client::new().terrain();
    assert!(sees(&terrain, at(2, 5, -20), at(10, 5, -30)));
    assert!(!sees(&terrain, at(2, 5, EYE_HEIGHT), at(3, 5, -30)));
}

#[test]
fn a_closed_room_cannot_be_seen_into_from_any_side() {
    let ring = (10..=14).flat_map(|along| [(along, 10), (along, 14), (10, along), (14, along)]);
    let terrain = ring.fold(Client::new(), |client, (x, y)| client.put(x, y, WALL, 0)).terrain();
    for (x, y) in (0..32).flat_map(|x| (0..24).map(move |y| (x, y))) {
        let is_within = (10..=14).contains(&x) && (10..=14).contains(&y);
        assert_eq!(sees(&terrain, at(x, y, EYE_HEIGHT), at(12, 12, 0)), is_within, "from {x}, {y}");
    }
}
