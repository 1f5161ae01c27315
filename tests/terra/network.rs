//! The drainage network: it drains, and it is the same however it is come by.

use super::*;
use orogen::{Height, Sample};

#[test]
fn from_any_spring_water_only_falls_and_grows_until_it_meets_the_sea() {
    for (world, centre) in regions() {
        let courses = with_probe(&world, |probe| courses(probe, around(centre, 12e3, 1000)));
        courses.iter().for_each(|course| assert_drains(course));
        let ends = || courses.iter().map(|course| course[course.len() - 1]);
        assert_eq!(ends().find(|end| end.position.y > 0.0 && !end.in_lake), None, "{world:?}");
        assert!(ends().filter(|end| end.position.y <= 0.0).count() > 900, "{world:?}");
        assert!(courses.iter().any(|course| course.len() > 80), "{world:?}");
    }
}

#[test]
fn with_no_sea_rivers_end_in_lakes() {
    let world = terra(1).with_number("params.continents.bias", 3.0).unwrap();
    for course in with_probe(&world, |probe| courses(probe, around(DVec2::ZERO, 8e3, 200))) {
        assert_drains(&course);
        assert!(course[course.len() - 1].in_lake, "{:?}", course.last());
    }
}

/// `.ci/release swiftshader` runs this on a second driver.
#[test]
fn the_network_is_the_same_on_every_adapter_and_in_every_release() {
    let hashes = regions().map(|(world, centre)| {
        let reaches: Vec<Reach> = with_probe(&world, |probe| {
            // A node is far from the borders of its cell, where rounding could choose another.
            let first: Vec<Reach> = ask(probe, around(centre, 12e3, 3000));
            ask(probe, first.iter().map(|reach| flat(reach.position)))
        });
        let coded = |number: f32| (8.0 * number.log2()).round() as i64;
        let words = reaches.iter().flat_map(|reach| {
            [
                (reach.position.y * 64.0) as i64,
                coded(reach.area),
                coded(reach.flow),
                reach.in_lake.into(),
            ]
        });
        words.fold(0u32, |hash, word| (hash ^ word as u32).wrapping_mul(16_777_619))
    });
    assert_eq!(hashes, [879567739, 2042522060, 3965041229]);
}

/// Each is the mean of 500 heights, so that any change to the ground shows.
#[test]
fn the_ground_is_the_same_in_every_release() {
    let deserts = (terra(0), dvec2(-3.1e4, 6e3));
    let means = regions().into_iter().chain([deserts]).map(|(world, centre)| {
        let heights: Vec<Height> =
            with_probe(&world, |probe| ask(probe, around(centre, 12e3, 500)));
        heights.iter().map(|Height(y)| y.unwrap()).sum::<f64>() / 500.0
    });
    let (means, released): (Vec<f64>, _) = (means.collect(), [965.716, 30.6146, 142.2277, 16.029]);
    assert!(means.iter().zip(released).all(|(a, b)| (a - b).abs() < 0.005), "{means:.4?}");
}

#[test]
fn answers_do_not_depend_on_what_was_asked_before() {
    let (world, centre) = &regions()[0];
    let places = around(*centre, 3e3, 200);
    with_probe(world, |probe| {
        let first: Vec<Height> = ask(probe, places.clone());
        // More tiles than the atlas holds, in one request. Those above the top tier are quickly solved.
        let far = (0..150).map(|i| ground(dvec2(3e6, 0.0) * f64::from(i)).with_spacing(9e3));
        let queries: Vec<Query> = far.chain(places.iter().copied().map(ground)).collect();
        let [forwards, backwards] = [queries.clone(), queries.into_iter().rev().collect()]
            .map(|queries| probe.ask::<Height>(&queries).unwrap());
        assert!(forwards.iter().eq(backwards.iter().rev()) && forwards[150..] == first);

        // Tiles that were to be solved in an encoder that is still open, and then dropped.
        probe.set_world(world).unwrap();
        let mut encoder = gpu().device.create_command_encoder(&Default::default());
        drop(probe.request::<Height>(&mut encoder, &[ground(*centre)]).unwrap());
        assert_eq!(ask::<Height>(probe, places.clone()), first);
        drop(encoder);
        assert_eq!(ask::<Height>(probe, places), first);
    });
}

#[test]
fn neither_ground_nor_water_has_a_step_at_the_border_of_a_tile() {
    // The first is a border in every tier, up to that of the trunk rivers.
    let top_border = 256.0 * f64::from(2048 - 0x555);
    for (world, x) in [(terra(1), top_border), (terra(3), top_border + 190.0 * 524_288.0)] {
        let world = world.with_number("params.continents.bias", 0.7).unwrap();
        let (mut dry, mut wet) = (0, 0);
        for (x, is_turned) in [(x, false), (x, true), (x - 16_384.0, false)] {
            let [left, right] = [x - 0.002, x + 0.002].map(|x| {
                let line = (0..4000).map(|i| dvec2(x, 4.0 * f64::from(i)));
                let line = line.map(|at| if is_turned { dvec2(at.y, at.x) } else { at });
                with_probe(&world, |probe| ask::<Sample>(probe, line))
            });
            for (a, b) in left.iter().zip(&right) {
                let step = a.land_height.unwrap() - b.land_height.unwrap();
                assert!(step.abs() < 0.06, "{step} m at {}", a.position);
                dry += usize::from(a.water.is_none());
                if let Some((here, there)) = a.water.zip(b.water).filter(|_| !a.in_sea) {
                    assert!((here.level - there.level).abs() < 0.02, "at {}", a.position);
                    wet += 1;
                }
            }
        }
        assert!(dry > 2000 && wet > 10, "{world:?}: {dry} dry and {wet} wet");
    }
}

#[test]
fn coarse_levels_keep_the_mean_height() {
    for (world, centre) in regions() {
        let places = around(centre, 12e3, 4000);
        let means = [1.0, 64.0, 256.0, 512.0, 1024.0, 2048.0].map(|spacing| {
            let queries: Vec<Query> =
                places.iter().map(|at| ground(*at).with_spacing(spacing)).collect();
            let samples: Vec<Sample> = with_probe(&world, |probe| probe.ask(&queries).unwrap());
            samples.iter().map(|sample| sample.land_height.unwrap().max(0.0)).sum::<f64>() / 4000.0
        });
        println!("{world:?}: {means:.1?}");
        for (tier, mean) in (-1..).zip(means) {
            let allowed = 3.0 + means[0] * 0.02 * f64::from(tier.max(1));
            assert!((mean - means[0]).abs() < allowed, "{world:?}: {means:.1?}");
        }
    }
}

#[test]
fn a_long_ray_waits_for_the_network_under_it() {
    let (world, centre) = &regions()[0];
    with_probe(world, |probe| {
        probe.set_world(world).unwrap();
        let from = DVec3::new(centre.x - 2e4, 6e3, centre.y);
        let hit =
            probe.ask_rays(&[orogen::Ray::new(from, DVec3::new(4.0, -1.0, 0.0), 3e4)]).unwrap()[0]
                .unwrap();
        let Height(ground) = ask(probe, [flat(hit.point)])[0];
        assert!(
            hit.point.y > 100.0 && (hit.point.y - ground.unwrap()).abs() < 0.5,
            "{hit:?} {ground:?}"
        );
    });
}

#[test]
fn the_voxels_size_does_not_move_a_river() {
    let (world, centre) = &regions()[0];
    let [usual, fine] = [world.clone(), world.with_voxel(0.25).unwrap()]
        .map(|world| with_probe(&world, |probe| ask::<Reach>(probe, around(*centre, 2e3, 100))));
    for (a, b) in usual.iter().zip(fine) {
        assert!(a.position.distance(b.position) < 0.05 && a.flow == b.flow, "{a:?} {b:?}");
    }
}
