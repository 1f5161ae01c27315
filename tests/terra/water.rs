//! The water in the ground that the network makes.

use super::*;
use orogen::{Edit, History, Sample, Save, Shape, Water};

/// Nodes of the rivers round `centre`, above the sea and outside lakes.
fn rivers(probe: &mut Probe, centre: DVec2) -> Vec<Reach> {
    let mut reaches: Vec<Reach> = ask(probe, around(centre, 12e3, 12_000));
    reaches.retain(|reach| reach.flow > 0.06 && reach.position.y > 1.0 && !reach.in_lake);
    assert!(reaches.len() > 100, "{} rivers in {:?}", reaches.len(), probe.world());
    reaches.truncate(300);
    reaches
}

/// Floats a leaf from each node, in 200 steps of `stride` metres, and asserts that none climbs. Returns the
/// sums of how far they went, and of how far that took them.
fn float_leaves(probe: &mut Probe, nodes: &[Reach], stride: f64) -> [f64; 2] {
    let mut places: Vec<DVec2> = nodes.iter().map(|node| flat(node.position)).collect();
    let first: Vec<Option<Water>> = ask(probe, places.clone());
    assert_eq!(first.iter().position(Option::is_none).map(|i| nodes[i]), None);
    let mut lowest: Vec<f64> = first.iter().flatten().map(|water| water.level).collect();
    let (mut climb, mut afloat, mut floated) = ((0.0, DVec2::ZERO), 0, 0.0);
    for _ in 0..200 {
        let waters: Vec<Option<Water>> = ask(probe, places.clone());
        for ((place, lowest), water) in places.iter_mut().zip(&mut lowest).zip(waters) {
            let Some(water) = water else { continue };
            if water.level - *lowest > climb.0 {
                climb = (water.level - *lowest, *place);
            }
            *lowest = water.level.min(*lowest);
            let step = water.velocity.normalize_or_zero().as_dvec2() * stride;
            *place += step;
            floated += step.length();
            afloat += 1;
        }
    }
    let world = probe.world();
    println!("{world:?}: {climb:?}, afloat for {} steps", afloat / places.len());
    assert!(climb.0 < 0.05 && afloat > 120 * places.len(), "{world:?}: {climb:?}, {afloat}");
    [floated, nodes.iter().zip(places).map(|(node, end)| end.distance(flat(node.position))).sum()]
}

#[test]
fn a_leaf_on_a_river_never_climbs() {
    for (world, centre) in regions() {
        with_probe(&world, |probe| {
            let nodes = rivers(probe, centre);
            float_leaves(probe, &nodes, 1.5);
        });
    }
}

#[test]
fn large_rivers_meander_and_build_deltas() {
    let (world, centre) = &regions()[0];
    with_probe(world, |probe| {
        let mut reaches = courses(probe, around(*centre, 12e3, 60)).concat();
        reaches.retain(|reach| reach.flow > 4.0 && !reach.in_lake);
        reaches.sort_by(|a, b| a.position.x.total_cmp(&b.position.x));
        reaches.dedup_by(|a, b| a.position.distance(b.position) < 1.0);
        let (inland, at_sea): (Vec<Reach>, _) = reaches.iter().partition(|at| at.position.y > -2.0);
        let [floated, gained] = float_leaves(probe, &inland, 5.0);
        assert!(floated > 1.25 * gained, "{floated} m of river go {gained} m");

        // The sea's bed would be under water here.
        let banks = at_sea.iter().flat_map(|reach| around(flat(reach.position), 400.0, 20));
        let waters: Vec<Option<Water>> = ask(probe, banks);
        let dry = waters.iter().filter(|water| water.is_none()).count();
        assert!(dry > 40, "{dry} of {}", waters.len());
    });
}

#[test]
fn a_dug_bank_drains_nothing_and_a_save_keeps_it() {
    let (world, centre) = &regions()[0];
    let bed = with_probe(world, |probe| probe.locate("river", *centre).unwrap().unwrap());
    let mut history = History::default();
    history.push(&[Edit::dig(Shape::Sphere { radius: 30.0 }, bed)]);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("river.orogen");
    Save::create(&path, world).unwrap().store(&history, None).unwrap();
    let saved = Save::read(&path).unwrap();
    let places = around(flat(bed), 20.0, 200);
    let before: Vec<Sample> = with_probe(world, |probe| ask(probe, places.clone()));
    let mut probe = Probe::new(&gpu().device, &gpu().queue, &saved.world).unwrap();
    probe.set_history(&saved.history).unwrap();
    for (before, after) in before.iter().zip(ask::<Sample>(&mut probe, places)) {
        assert!(after.height.unwrap() < before.height.unwrap() - 1.0, "{before:?} {after:?}");
        assert_eq!(before.water, after.water);
    }
}

/// Asserts that wherever water ends along lines of `length` samples, the ground stands at its level.
/// Returns how often it ends.
fn count_held_shores(samples: &[Sample], length: usize) -> usize {
    let pairs = samples.chunks(length).flat_map(|line| line.windows(2));
    let ends = pairs.flat_map(|pair| [[pair[0], pair[1]], [pair[1], pair[0]]]);
    let shores =
        ends.filter_map(|[wet, dry]| Some((wet.water?, dry)).filter(|_| dry.water.is_none()));
    let check = |(water, dry): &(Water, Sample)| {
        // A fall drops by more than this from one sample to the next.
        let allowed = 0.02 + 0.03 * f64::from(water.velocity.length_squared());
        assert!(
            dry.land_height.unwrap() > water.level - allowed,
            "{water:?} spills at {}",
            dry.position
        );
    };
    shores.inspect(check).count()
}

#[test]
fn banks_hold_their_rivers() {
    for (world, centre) in regions() {
        let samples: Vec<Sample> = with_probe(&world, |probe| {
            let across = |node: &Reach| {
                let (at, way) = (flat(node.position), flat(node.next.unwrap() - node.position));
                (-80..80).map(move |i| at + way.normalize().perp() * 0.25 * f64::from(i))
            };
            let lines: Vec<DVec2> =
                rivers(probe, centre).iter().take(100).flat_map(across).collect();
            ask(probe, lines)
        });
        assert!(count_held_shores(&samples, 160) > 120, "{world:?}");
    }
}

#[test]
fn a_lake_is_level_and_its_shore_holds_it() {
    for (world, centre) in regions() {
        with_probe(&world, |probe| {
            let mut lakes: Vec<Reach> = ask(probe, around(centre, 12e3, 4000));
            lakes.retain(|reach| reach.in_lake);
            lakes.sort_by(|a, b| a.position.y.total_cmp(&b.position.y));
            lakes.dedup_by_key(|lake| lake.position.y);
            assert!(lakes.len() >= 3, "{world:?}");
            let mut shores = 0;
            for lake in lakes.iter().take(5) {
                let ray = |turn: i32| {
                    let way = DVec2::from_angle(f64::from(turn) * 1.57);
                    (0..800).map(move |i| flat(lake.position) + way * f64::from(i))
                };
                let samples: Vec<Sample> = ask(probe, (0..4).flat_map(ray));
                shores += count_held_shores(&samples, 800);
                for ray in samples.chunks(800) {
                    let deep = ray.iter().map_while(|sample| {
                        sample.water.filter(|water| water.velocity == glam::Vec2::ZERO)
                    });
                    let levels: Vec<f64> = deep.map(|water| water.level).collect();
                    assert!(
                        !levels.is_empty() && levels.iter().all(|y| *y == lake.position.y),
                        "{lake:?}"
                    );
                }
            }
            assert!(shores >= 8, "{world:?}");
        });
    }
}

#[test]
fn lakes_cover_a_small_share_of_the_land() {
    let [mut land, mut lakes] = [0, 0];
    for (world, centre) in regions() {
        let samples: Vec<Sample> =
            with_probe(&world, |probe| ask(probe, around(centre, 12e3, 6000)));
        let lake = world.landmarks().iter().position(|name| name == "lake");
        land += samples.iter().filter(|sample| !sample.in_sea).count();
        lakes += samples.iter().filter(|sample| sample.landmark == lake).count();
    }
    let share = lakes as f64 / land as f64;
    println!("lakes cover {share:.4} of the land");
    assert!((0.005..0.05).contains(&share), "{share}");
}

#[test]
fn landmarks_are_found() {
    let (world, centre) = &regions()[0];
    with_probe(world, |probe| {
        // The second place is out at sea, and far from any of them.
        for from in [*centre, dvec2(2e4, 4e4)] {
            for what in ["mesa", "cave", "river", "lake", "waterfall"] {
                assert!(probe.locate(what, from).unwrap().is_some(), "{what} from {from}");
            }
        }
        let [river, lake, fall] = ["river", "lake", "waterfall"].map(|what| {
            let found = probe.locate(what, *centre).unwrap().unwrap();
            // A waterfall is found from near its foot.
            let near = around(flat(found), if what == "waterfall" { 60.0 } else { 0.0 }, 4000);
            let waters = ask::<Option<Water>>(probe, near).into_iter().flatten();
            waters.max_by(|a, b| a.velocity.length().total_cmp(&b.velocity.length())).unwrap()
        });
        assert!(river.flow > 0.1 && river.level > 0.0 && river.depth > 1.0, "{river:?}");
        assert!(lake.velocity.length() < 0.1 && lake.level > 0.0, "{lake:?}");
        assert!(fall.velocity.length() > 5.0, "{fall:?}");
    });
}

#[test]
fn banks_are_damper_than_the_land_behind_them() {
    let (world, centre) = &regions()[0];
    with_probe(world, |probe| {
        let nodes = rivers(probe, *centre);
        let [near, far] = [0.0, 120.0].map(|aside| {
            let samples: Vec<Sample> =
                ask(probe, nodes.iter().map(|node| flat(node.position) + aside));
            samples.iter().map(|sample| sample.climate.humidity).sum::<f32>() / nodes.len() as f32
        });
        assert!(near > far + 0.03, "{near} {far}");
    });
}
