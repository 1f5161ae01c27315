//! The shape of the land.

use super::{ask, earths, everywhere, ground, locate, mean, share, with_probe};
use crate::support::{glance, gpu, terrain};
use glam::{DVec2, DVec3, Vec3Swizzles, dvec2};
use orogen::{Height, Plant, PlantKind, Plants, Query, Sample, Settings, World};

fn heights(world: &World, queries: impl IntoIterator<Item = Query>) -> Vec<f64> {
    ask(world, queries).into_iter().map(|height: Height| height.0.unwrap()).collect()
}

#[test]
fn there_is_land_and_sea_with_shelves_a_floor_and_high_ranges() {
    for world in earths(5) {
        let heights = heights(&world, everywhere(12_000).map(ground));
        let within = |low, high| share(heights.iter().map(|y| (low..high).contains(y)));
        let land = within(0.0, 9000.0);
        assert!((0.5..0.7).contains(&land), "{world:?}: {land} is land");
        assert!(within(-200.0, 0.0) > 0.1, "{world:?} has no shelves");
        assert!(within(-2000.0, -1000.0) > 0.01, "{world:?} has no deep ocean");
        assert!(within(2000.0, 9000.0) > 0.005, "{world:?} has no ranges");
        assert_eq!(within(-2000.0, 5500.0), 1.0);
    }
}

/// The mean change of height over 400 m, inland, for each range of erosion.
fn relief<const N: usize>(world: &World, ranges: [std::ops::Range<f32>; N]) -> [f64; N] {
    let here: Vec<Sample> = ask(world, everywhere(6000).map(ground));
    let there = heights(world, everywhere(6000).map(|place| ground(place + dvec2(400.0, 0.0))));
    let ordinary = |s: &Sample| s.climate.continentalness > 0.2 && s.climate.weirdness < 0.97;
    ranges.map(|range| {
        let pairs = here.iter().zip(&there);
        let pairs = pairs.filter(|(s, _)| ordinary(s) && range.contains(&s.climate.erosion));
        mean(pairs.map(|(s, y)| (s.position.y - y).abs()))
    })
}

#[test]
fn relief_falls_as_erosion_rises() {
    for world in earths(3) {
        let relief = relief(&world, [-1.0..-0.5, -0.5..0.0, 0.0..0.5, 0.5..1.0]);
        assert!(relief.is_sorted_by(|young, old| *young > 1.4 * old), "{world:?}: {relief:?}");
        assert!(relief[0] > 80.0 && relief[3] < 12.0, "{world:?}: {relief:?}");
    }
}

#[test]
fn the_oldest_land_has_lost_most_of_its_relief() {
    let worn = World::default();
    let unworn = worn.with_number("params.erosion.flattening", 0.0).unwrap();
    let hills = |world: &World| {
        let flat = world.with_number("params.hills.height", 0.0).unwrap();
        let [with, without]: [Vec<Sample>; 2] =
            [world, &flat].map(|w| ask(w, everywhere(6000).map(ground)));
        let old = with
            .iter()
            .zip(without)
            .filter(|(s, _)| s.climate.erosion > 0.7 && s.climate.continentalness > 0.2);
        mean(old.map(|(a, b)| (a.position.y - b.position.y).abs()))
    };
    let left = hills(&worn) / hills(&unworn);
    assert!((0.2..0.4).contains(&left), "{left} of the hills are left");
}

#[test]
fn gullies_run_downhill() {
    for world in earths(3) {
        let smooth = world.with_number("params.gullies.strength", 0.0).unwrap();
        let coarse: Vec<Sample> =
            ask(&smooth, everywhere(8000).map(|p| ground(p).with_spacing(500.0)));
        let slopes: Vec<_> =
            coarse.iter().filter(|s| s.position.y > 500.0 && s.normal.y < 0.95).collect();
        let cut = |step: &dyn Fn(DVec2) -> DVec2| {
            let places = slopes
                .iter()
                .map(|s| s.position.xz() + step(s.normal.xz().as_dvec2().normalize() * 200.0));
            let [with, without] =
                [&world, &smooth].map(|world| heights(world, places.clone().map(ground)));
            with.iter().zip(without).map(|(a, b)| a - b).collect::<Vec<_>>()
        };
        let here = cut(&|_| DVec2::ZERO);
        let change = |there: Vec<f64>| mean(here.iter().zip(there).map(|(a, b)| (a - b).abs()));
        let (down, across) = (change(cut(&|down| down)), change(cut(&DVec2::perp)));
        assert!(across > 1.3 * down, "{world:?}: {across} m across, {down} m down");
    }
}

#[test]
fn mesas_are_flat_steps_between_cliffs() {
    for world in earths(3) {
        let mesa = locate(&world, "mesa").xz();
        let near = || {
            (0..2500)
                .map(|i| ground(mesa + 40.0 * dvec2((i % 50 - 25).into(), (i / 50 - 25).into())))
        };
        // Steps of a few millimetres are as good as none.
        let soft = world.with_number("params.mesas.levels", 1e5).unwrap();
        let [stepped, soft]: [Vec<Sample>; 2] = [&world, &soft].map(|world| ask(world, near()));
        let [treads, without] =
            [&stepped, &soft].map(|all| share(all.iter().map(|s| s.normal.y > 0.97)));
        assert!(treads > without + 0.1, "{world:?}: {treads} is flat, not {without}");
        assert!(share(stepped.iter().map(|s| s.normal.y < 0.3)) > 0.01, "{world:?} has no cliffs");
        assert!(mean(stepped.iter().map(|s| s.climate.humidity.into())) < 0.25);
    }
}

#[test]
fn coarse_levels_keep_the_heights_and_the_coasts() {
    for world in earths(2) {
        let full = heights(&world, everywhere(6000).map(ground));
        for spacing in [4.0, 32.0, 256.0] {
            let coarse = heights(&world, everywhere(6000).map(|p| ground(p).with_spacing(spacing)));
            let pairs = || full.iter().zip(&coarse);
            let shift = mean(pairs().filter(|(y, _)| **y > 0.0).map(|(a, b)| b - a));
            let flipped = share(pairs().map(|(a, b)| a * b < 0.0));
            assert!(shift.abs() < 0.05 * spacing, "{shift} m higher at {spacing} m");
            assert!(flipped < 0.015, "{flipped} changes between land and sea at {spacing} m");
        }
    }
}

#[test]
fn the_ground_is_as_fine_at_the_edge_of_the_world() {
    let world = World::default();
    let bumpiness = |from: DVec2| {
        let lines = everywhere(2000)
            .flat_map(|p| [-0.25, 0.0, 0.25].map(|x| ground(from + p + dvec2(x, 0.0))));
        let mut bends: Vec<f64> =
            heights(&world, lines).chunks(3).map(|y| (y[0] - 2.0 * y[1] + y[2]).abs()).collect();
        bends.sort_by(f64::total_cmp);
        bends[bends.len() * 9 / 10]
    };
    let (near, far) = (bumpiness(DVec2::ZERO), bumpiness(dvec2(1.07e9, -1.07e9)));
    assert!(near < 0.02 && far < 1.5 * near && far > near / 1.5, "{near} m near, {far} m far");
}

#[test]
fn geological_time_changes_the_land_gradually_and_is_kept_in_the_recipe() {
    let world = World::default();
    let now = heights(&world, everywhere(2000).map(ground));
    let change = |world: &World| {
        let then = heights(world, everywhere(2000).map(ground));
        mean(now.iter().zip(then).map(|(a, b)| (a - b).abs()))
    };
    let [soon, later] = [0.1, 3000.0].map(|time| world.with_time(time).unwrap());
    assert_eq!(change(&world.with_time(0.0).unwrap()), 0.0);
    assert!((1e-3..1.0).contains(&change(&soon)), "{}", change(&soon));
    assert!(change(&later) > 100.0);
    assert_eq!(change(&World::from_recipe(&later.recipe()).unwrap()), change(&later));
}

#[test]
fn a_located_peak_is_a_high_summit() {
    for world in earths(3) {
        let peak = locate(&world, "peak");
        let around = (0..400).map(|i| DVec2::from_angle(f64::from(i)) * f64::from(5 + i));
        let highest =
            heights(&world, around.map(|p| ground(peak.xz() + p))).into_iter().fold(0.0, f64::max);
        assert!(peak.y > 1000.0 && peak.y > highest - 3.0, "{world:?}: {peak} beside {highest}");
    }
}

#[test]
fn the_start_is_on_dry_gentle_land_with_an_open_view() {
    let flooded = World::default().with_number("params.continents.bias", -0.85).unwrap();
    let others = [flooded, World::preset("weird").unwrap(), World::default().with_seed("fjord")];
    for world in earths(5).chain(others) {
        let start = with_probe(&world, |probe| probe.start().unwrap());
        let underfoot: Sample = ask(&world, [Query::below(start.eye)])[0];
        assert!(underfoot.position.distance(start.ground) < 0.05, "{world:?}: {start:?}");
        assert!(start.ground.y > 2.0 && underfoot.normal.y > 0.75, "{world:?}: {underfoot:?}");
        let ahead = (0..5).map(|i| start.eye + DVec3::Y + start.direction * f64::from(1 << i));
        assert!(ask(&world, ahead.map(Query::at)).iter().all(|s: &Sample| s.density < 0.0));
    }
}

#[test]
fn no_tree_stands_in_the_view_from_the_start() {
    let (device, queue) = (&gpu().device, &gpu().queue);
    let mut terrain = terrain(&World::default(), Settings::default());
    let mut plants = Plants::new(device).unwrap();
    let mut trees = 0;
    for world in earths(6) {
        let start = with_probe(&world, |probe| probe.start().unwrap());
        terrain.set_world(&world).unwrap();
        terrain.settle(&[glance(start.eye, 300.0)]).unwrap();
        let mut encoder = device.create_command_encoder(&Default::default());
        plants.prepare(&mut encoder, &terrain, start.eye, 200.0).unwrap();
        queue.submit([encoder.finish()]);
        let is_tree = |plant: &Plant| matches!(plant.kind, PlantKind::Tree(_));
        for tree in plants.read(queue).unwrap().into_iter().filter(is_tree) {
            let top = tree.position + DVec3::Y * 13.0 * f64::from(tree.size) - start.eye;
            let is_ahead = top.xz().angle_to(start.direction.xz()).abs() < 0.5;
            assert!(!(is_ahead && top.y > 0.0 && top.xz().length() < 60.0), "{world:?}: {tree:?}");
            trees += 1;
        }
    }
    assert!(trees > 0);
}

#[test]
fn no_slider_at_either_end_takes_the_ground_away() {
    let world = World::preset("weird").unwrap();
    for param in world.params() {
        for value in [0.0, 4.0 * param.value] {
            let samples: Vec<Sample> =
                ask(&world.with_number(&param.key, value).unwrap(), everywhere(300).map(ground));
            let sound = |s: &Sample| {
                s.height.is_some_and(|y| y.abs() < 3e4)
                    && s.color.iter().all(|c| c.is_finite())
                    && s.climate.humidity.is_finite()
            };
            assert!(samples.iter().all(sound), "{} = {value}", param.key);
        }
    }
}
