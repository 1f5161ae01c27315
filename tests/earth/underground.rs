//! Strata and caves.

use super::{Block, ask, earths, everywhere, ground, locate, mean, share};
use glam::{DVec3, IVec3, Vec3Swizzles, dvec2, dvec3, ivec3};
use orogen::{Density, Query, Sample, World};

fn stratum(world: &World, sample: &Sample) -> Option<usize> {
    world.strata().iter().position(|s| [s.material, s.arid].contains(&sample.material))
}

fn ordinary_land(world: &World, count: usize) -> Vec<Sample> {
    let mut land: Vec<Sample> = ask(world, everywhere(count).map(ground));
    land.retain(|sample| sample.position.y > 20.0 && sample.climate.weirdness < 0.97);
    land
}

#[test]
fn strata_lie_in_order_with_wavy_borders() {
    for world in earths(3) {
        let land = ordinary_land(&world, 600);
        let plains: Vec<DVec3> = land
            .iter()
            .filter(|s| s.climate.erosion > 0.6 && s.normal.y > 0.99)
            .map(|s| s.position)
            .collect();
        for (expected, depth) in [6.0, 33.0, 90.0, 270.0, 600.0].into_iter().enumerate() {
            let below: Vec<Sample> =
                ask(&world, plains.iter().map(|top| Query::at(top - DVec3::Y * depth)));
            let right = share(below.iter().map(|sample| stratum(&world, sample) == Some(expected)));
            assert!(right > 0.75, "{world:?}: {right} is stratum {expected} at {depth} m");
        }

        let border = |world: &World, x: i32| {
            let top: Sample =
                ask(world, [ground(plains[0].xz() + dvec2(45.0 * f64::from(x), 0.0))])[0];
            let down = (80..220).map(|depth| Query::at(top.position - DVec3::Y * f64::from(depth)));
            let above = ask(world, down).iter().filter(|s| stratum(world, s) < Some(3)).count();
            top.position.y - above as f64
        };
        let flat = world.with_number("params.strata.fold", 0.0).unwrap();
        let bends: Vec<f64> = (0..30).map(|x| border(&world, x) - border(&flat, x)).collect();
        let middle = mean(bends.iter().copied());
        let crossings = bends.windows(2).filter(|pair| (pair[0] < middle) != (pair[1] < middle));
        let largest = bends.iter().map(|bend| bend.abs()).fold(0.0, f64::max);
        assert!(crossings.count() >= 4 && (3.0..25.0).contains(&largest), "{world:?}: {bends:?}");
    }
}

#[test]
fn cliffs_show_several_strata_and_no_soil() {
    for world in earths(2) {
        let mut cliffs = ordinary_land(&world, 20_000);
        cliffs.retain(|sample| sample.normal.y < 0.5);
        let shown =
            |index| share(cliffs.iter().map(|sample| stratum(&world, sample) == Some(index)));
        assert!(
            shown(0) < 0.03 && shown(1) > 0.1 && shown(2) > 0.1,
            "{:?}",
            [0, 1, 2, 3, 4].map(shown)
        );
    }
}

#[test]
fn a_located_cave_leads_from_daylight_far_underground() {
    for world in earths(4) {
        let mouth = locate(&world, "cave");
        let block = Block::around(&world, mouth, ivec3(72, 56, 72), 2.0);
        let columns = block.cells().filter(|cell| cell.y == 0);
        let land: Vec<Sample> = ask(&world, columns.map(|cell| ground(block.position(cell).xz())));
        let depth = |cell: IVec3| {
            land[(cell.x + cell.z * block.size.x) as usize].land_height.unwrap()
                - block.position(cell).y
        };
        // Room for a person, and under the land's surface: the way may not lead through open air.
        let cave = block.flood(&[block.size / 2 + IVec3::Y], |cell, density| {
            density < -0.7
                && depth(cell) > -4.0
                && (depth(cell) > 0.0 || (cell - block.size / 2).abs().max_element() < 8)
        });
        let deepest = cave.iter().map(|cell| depth(*cell)).fold(0.0, f64::max);
        let farthest =
            cave.iter().map(|cell| block.position(*cell).distance(mouth)).fold(0.0, f64::max);
        assert!(cave.iter().any(|cell| depth(*cell) < 1.0), "{world:?}: no daylight at {mouth}");
        assert!(
            deepest > 14.0 && farthest > 50.0,
            "{world:?}: {deepest} m deep, {farthest} m long at {mouth}"
        );
    }
}

#[test]
fn tunnels_join_into_one_network() {
    for world in earths(2) {
        let world = world.with_number("params.tunnels.region_above", -2.0).unwrap();
        let top = ordinary_land(&world, 200)
            .into_iter()
            .find(|s| s.climate.erosion > 0.6)
            .unwrap()
            .position;
        let block = Block::around(&world, top - DVec3::Y * 58.0, ivec3(110, 34, 110), 2.5);
        let is_air = |cell: &IVec3| block.densities[block.index(*cell).unwrap()].0 < -0.5;
        let air: Vec<IVec3> = block.cells().filter(is_air).collect();
        let sizes = air
            .iter()
            .step_by(air.len() / 8)
            .map(|cell| block.flood(&[*cell], |_, d| d < -0.5).len());
        let largest = sizes.max().unwrap() as f64 / air.len() as f64;
        assert!(largest > 0.6, "{world:?}: the largest cave is {largest} of all");
    }
}

#[test]
fn the_crust_is_whole_but_for_rare_entrances() {
    let hollow = |world: &World, depth: f64| {
        let mut land = ordinary_land(world, 40_000);
        land.retain(|sample| sample.climate.erosion > -0.2);
        let under =
            land.iter().map(|s| Query::at(s.position.with_y(s.land_height.unwrap() - depth)));
        share(ask(world, under).iter().map(|density: &Density| density.0 < 0.0))
    };
    for world in earths(2) {
        let world = world.with_number("params.crags.height", 0.0).unwrap();
        let sealed = world.with_number("params.tunnels.entrance_above", 9.0).unwrap();
        assert_eq!(hollow(&sealed, 3.0), 0.0);
        let [open, below] = [3.0, 50.0].map(|depth| hollow(&world, depth));
        assert!(
            open > 0.0 && open < 0.003 && below > 0.02,
            "{world:?}: {open} open, {below} below"
        );
    }
}

#[test]
fn caves_are_dark_and_dry_and_the_sea_is_not() {
    let world = World::default();
    let samples: Vec<Sample> =
        ask(&world, everywhere(8000).map(|p| Query::at(dvec3(p.x, -120.0, p.y))));
    let air =
        samples.iter().filter(|sample| sample.density < 0.0 && sample.climate.weirdness < 0.97);
    let (caves, sea): (Vec<&Sample>, Vec<&Sample>) = air.partition(|s| s.height.unwrap() > -120.0);
    assert_eq!(share(caves.iter().map(|cave| !cave.in_sea && cave.sky < 0.05)), 1.0);
    assert_eq!(share(sea.iter().map(|water| water.in_sea)), 1.0);
    assert!(samples.iter().all(|sample| sample.density < 0.0 || !sample.in_sea));
}

#[test]
fn bedrock_closes_the_caverns_below_it() {
    let world = World::from_recipe("extends = 'earth'\nbedrock = -2500").unwrap();
    let samples: Vec<Sample> =
        ask(&world, everywhere(2000).map(|p| Query::at(dvec3(p.x, -2501.0, p.y))));
    assert!(
        samples.iter().all(|s| s.density > 0.0 && world.materials()[s.material].name == "bedrock")
    );
}
