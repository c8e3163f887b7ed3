use std::fs;
use std::path::Path;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use tempfile::TempDir;
use torus_terrain::{Direction, ItemData, MultiPart, Point, Size, Static, Terrain, TileFlags, Walker};

use crate::client::*;
use crate::{at, nothing};

// As ClassicUO hashes `build/map0legacymul/0000000N.dat` and `build/multicollection/000001.bin`.
const MAP_PIECES: [u64; 2] = [0xDBB7_AFA4_33A3_764B, 0xAB25_A3A1_0840_B756];
const MULTI_1: u64 = 0xC0F9_572E_70EE_2C15;

const MUL_FILES: [&str; 6] = ["map0.mul", "staidx0.mul", "statics0.mul", "tiledata.mul", "multi.idx", "multi.mul"];
const UOP_FILES: [&str; 2] = ["map0LegacyMUL.uop", "MultiCollection.uop"];

fn village() -> Client {
    Client::new().land(9, 20, ROCK | 0x4000, 0).put(30, 10, TABLE, -5).put(30, 10, SHIRT, 1).put(25, 9, WALL, 0)
}

/// Has both forms of the map and the multis. In the archive, multi 1 is a floor.
fn install_with_archives(client: &Client) -> TempDir {
    let folder = client.install();
    let write = |name, bytes: &[u8]| fs::write(folder.path().join(name), bytes).unwrap();
    let map = client.map();
    let mut pieces = Vec::from_iter(MAP_PIECES.into_iter().zip(map.chunks(4096 * 196)));
    pieces.reverse();
    write(UOP_FILES[0], &archive(&pieces, false));
    let hidden_with_a_tooltip = [DOOR as i16, 0, 0, 0, 1, 1, 0, 0x777, 0];
    let multi = words(&[&[1, 0, 2, 0][..], &hidden_with_a_tooltip, &[FLOOR as i16, 3, -4, 5, 0, 0, 0]].concat());
    write(UOP_FILES[1], &archive(&[(MULTI_1, &multi)], true));
    write("MainMisc.uop", &[]);
    folder
}

fn error(folder: &Path) -> String {
    Terrain::load(folder, &[(0, Client::new().size)]).err().unwrap().to_string()
}

fn edit(file: &Path, change: impl FnOnce(&mut Vec<u8>)) {
    let mut bytes = fs::read(file).unwrap();
    change(&mut bytes);
    fs::write(file, bytes).unwrap();
}

#[test]
fn both_layouts_of_the_mul_files() {
    for is_wide in [false, true] {
        let mut client = village();
        client.is_wide = is_wide;
        let terrain = client.terrain();
        let rock = terrain.land(at(9, 20, 0)).unwrap();
        assert_eq!((rock.graphic, rock.flags), (ROCK, TileFlags::IMPASSABLE));
        assert_eq!(terrain.land(at(20, 9, 0)).unwrap().graphic, GRASS);
        assert_eq!(
            Vec::from_iter(terrain.statics(at(30, 10, 0))),
            [Static { graphic: TABLE, z: -5, hue: 0x123 }, Static { graphic: SHIRT, z: 1, hue: 0x123 }]
        );
        let name = "a twenty letter name".into();
        let shirt = ItemData { flags: TileFlags::WEARABLE, weight: 2, layer: 5, height: 1, name };
        assert_eq!(terrain.item_data(SHIRT), &shirt);
        assert_eq!(terrain.item_data(0xFFFF).name, "");
        assert_eq!(terrain.multi(1), [MultiPart { graphic: WALL, x: -1, y: 2, z: 7 }]);
        assert!(terrain.multi(0).is_empty() && terrain.warnings().is_empty());
    }
}

#[test]
fn archives_are_preferred_as_a_client_prefers_them() {
    let mut client = Client::new().land(519, 510, SEA, -5).land(1, 1, ROCK, 0);
    client.size = Size::new(520, 512);
    let folder = install_with_archives(&client);
    let check = |expected_part| {
        let terrain = client.load(folder.path());
        let graphics = [at(1, 1, 0), at(519, 510, 0)].map(|point| terrain.land(point).unwrap().graphic);
        assert_eq!(graphics, [ROCK, SEA]);
        assert_eq!(terrain.multi(1), [expected_part]);
    };
    fs::write(folder.path().join("map0.mul"), "outdated").unwrap();
    check(MultiPart { graphic: FLOOR, x: 3, y: -4, z: 5 });
    for name in ["MainMisc.uop", "map0.mul"] {
        fs::remove_file(folder.path().join(name)).unwrap();
    }
    check(MultiPart { graphic: WALL, x: -1, y: 2, z: 7 });
}

#[test]
fn names_may_be_in_any_case() {
    let folder = village().install();
    for name in MUL_FILES {
        fs::rename(folder.path().join(name), folder.path().join(name.to_uppercase())).unwrap();
    }
    assert_eq!(village().load(folder.path()).statics(at(25, 9, 0)).count(), 1);
}

#[test]
fn trammel_without_files_is_felucca_and_other_facets_do_not_exist() {
    let terrain = village().terrain();
    assert_eq!(terrain.statics(Point::new(25, 9, 0, 1)).count(), 1);
    assert_eq!([1, 2, 200].map(|facet| terrain.size(facet)), [Some(Size::new(32, 24)), None, None]);
    for outside in [at(32, 0, 0), at(0, 24, 0), at(u16::MAX, u16::MAX, 0), Point::new(0, 0, 0, 2)] {
        assert!(!terrain.contains(outside) && terrain.land(outside).is_none());
        assert_eq!(terrain.statics(outside).count(), 0);
    }
}

#[test]
fn a_standard_facet_needs_no_size() {
    let mut tokuno = Client::new().put(1447, 1447, WALL, 0);
    tokuno.size = Size::new(1448, 1448);
    let folder = tokuno.install();
    for name in &MUL_FILES[..3] {
        fs::rename(folder.path().join(name), folder.path().join(name.replace('0', "4"))).unwrap();
    }
    assert_eq!(Terrain::load(folder.path(), &[]).unwrap().statics(Point::new(1447, 1447, 0, 4)).count(), 1);
}

#[test]
fn a_missing_file_is_named() {
    for name in MUL_FILES {
        let folder = village().install();
        fs::remove_file(folder.path().join(name)).unwrap();
        let error = error(folder.path());
        assert!(error.contains(&format!("{name}: the file is missing")), "{error}");
    }
    let error = error(Path::new("no-such-client"));
    assert!(error.starts_with("no-such-client: cannot read the folder"), "{error}");
}

#[test]
fn a_short_file_is_named() {
    for name in MUL_FILES.iter().chain(&UOP_FILES) {
        let folder = if name.ends_with("uop") { install_with_archives(&village()) } else { village().install() };
        edit(&folder.path().join(name), |bytes| bytes.truncate(bytes.len() - 5));
        let error = error(folder.path());
        assert!(error.contains(&format!("{name}: the file is too short")), "{error}");
    }
}

#[test]
fn having_no_multis_at_all_is_a_warning() {
    let folder = village().install();
    for name in &MUL_FILES[4..] {
        fs::remove_file(folder.path().join(name)).unwrap();
    }
    assert!(village().load(folder.path()).warnings()[0].contains("multi.mul"));
}

#[test]
fn a_map_that_is_larger_than_its_size_is_a_warning() {
    let terrain = Terrain::load(village().install().path(), &[(0, Size::new(24, 24))]).unwrap();
    assert!(terrain.warnings()[0].contains("map0.mul holds more than 24 by 24 tiles"));
}

#[test]
fn tables_that_are_chained_in_a_circle_are_refused() {
    let folder = install_with_archives(&village());
    let (first_table, its_link) = (28, 32);
    edit(&folder.path().join(UOP_FILES[0]), |bytes| bytes[its_link] = first_table);
    assert!(error(folder.path()).contains("map0LegacyMUL.uop: the file is too short or damaged"));
}

#[test]
fn a_targeted_static_is_found_by_its_base_or_its_top() {
    let terrain = village().terrain();
    let found = [-5, 1, 0].map(|z| terrain.find_static(at(30, 10, z), TABLE).map(|table| table.z));
    assert_eq!(found, [Some(-5), Some(-5), None]);
    assert_eq!(terrain.find_static(at(30, 10, -5), WALL), None);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn a_spoiled_file_is_refused_or_safe_to_use(
        name in select([&MUL_FILES[..], &UOP_FILES].concat()),
        changes in any::<[(Index, u8); 4]>(),
    ) {
        let folder = if name.ends_with("uop") { install_with_archives(&village()) } else { village().install() };
        edit(&folder.path().join(name), |bytes| {
            let headers = bytes.len().min(160);
            changes.iter().for_each(|(place, byte)| bytes[place.index(headers)] = *byte);
        });
        match Terrain::load(folder.path(), &[(0, village().size)]) {
            Err(error) => prop_assert!(error.to_string().contains(name), "{error}"),
            Ok(terrain) => for (x, y) in (0..32).flat_map(|x| (0..24).map(move |y| (x, y))) {
                let end = terrain.step(at(x, y, 0), Direction::SouthEast, Walker::default(), nothing);
                prop_assert!(end.is_none_or(|end| terrain.contains(end)));
            },
        }
    }
}
