//! Warmth, rain and seasons.

use super::{ask, earths, everywhere, ground, mean};
use glam::{DVec2, Vec3Swizzles, dvec2, dvec3};
use orogen::{Climate, Query, Sample, World};

fn climates(world: &World, queries: impl IntoIterator<Item = Query>) -> Vec<Climate> {
    ask(world, queries).iter().map(|sample: &Sample| sample.climate).collect()
}

#[test]
fn every_channel_fills_its_range() {
    let climates = climates(&World::default(), everywhere(10_000).map(ground));
    let check = |channel: fn(&Climate) -> f32, low: f32, high: f32| {
        let least = climates.iter().map(channel).fold(f32::MAX, f32::min);
        let most = climates.iter().map(channel).fold(f32::MIN, f32::max);
        assert!(least >= low && most <= high, "{least} to {most} is outside {low} to {high}");
        assert!(
            most - least > 0.8 * (high - low),
            "{least} to {most} is little of {low} to {high}"
        );
    };
    check(|c| c.continentalness, -1.0, 1.0);
    check(|c| c.erosion, -1.0, 1.0);
    check(|c| c.peaks, 0.0, 1.0);
    check(|c| c.temperature, -52.0, 30.0);
    check(|c| c.humidity, 0.0, 1.0);
    check(|c| c.weirdness, 0.0, 1.0);
}

#[test]
fn air_cools_by_the_lapse_rate() {
    for world in earths(3) {
        let at = |y| climates(&world, everywhere(100).map(|p| Query::at(dvec3(p.x, y, p.y))));
        for (low, high) in at(100.0).iter().zip(at(1100.0)) {
            assert!((low.temperature - high.temperature - 6.5).abs() < 1e-3);
        }
    }
}

#[test]
fn latitude_runs_along_z_and_repeats_to_the_edge_of_the_world() {
    let world = World::default().with_number("params.temperature.origin", 0.0).unwrap();
    let belt = |z: f64| {
        let places = everywhere(200).map(|p| Query::at(dvec3(p.x, 0.0, z)));
        mean(climates(&world, places).iter().map(|c| c.temperature.into()))
    };
    for start in [0.0, -440e3] {
        let [equator, middle, pole] = [0.0, -155e3, -220e3].map(|z| belt(start + z));
        assert!(
            equator > 28.0 && (middle - 2.5).abs() < 1.5 && pole < -22.0,
            "{equator} {middle} {pole}"
        );
    }
    let far: Vec<f64> = (0..=44).map(|i| belt(1e9 + f64::from(i) * 10e3)).collect();
    assert!(far.iter().any(|t| *t > 28.0) && far.iter().any(|t| *t < -20.0), "{far:?}");
    assert!((far[0] - far[44]).abs() < 1.0, "{far:?}");
}

#[test]
fn winter_is_colder_with_a_lower_snowline_and_the_same_ground() {
    for world in earths(3) {
        let [spring, summer, winter, next]: [Vec<Sample>; 4] = [0.0, 0.25, 0.75, 1.25]
            .map(|season| ask(&world, everywhere(100).map(|p| ground(p).with_season(season))));
        assert_eq!(summer, next);
        for ((spring, summer), winter) in spring.iter().zip(&summer).zip(&winter) {
            assert_eq!((summer.position, summer.color), (winter.position, winter.color));
            let [spring, summer, winter] = [spring, summer, winter].map(|sample| sample.climate);
            assert_eq!(spring.temperature, winter.mean_temperature);
            assert!((summer.temperature - winter.temperature - 8.25).abs() < 0.01);
            assert!(
                winter.snowline + 500.0 < spring.snowline
                    && spring.snowline + 500.0 < summer.snowline
            );
            assert!((500.0..=3500.0).contains(&spring.snowline));
        }
    }
}

#[test]
fn the_lee_of_a_range_is_drier_whichever_way_the_wind_blows() {
    for (world, degrees) in earths(4).zip([0.0, 0.0, 180.0, 90.0f64]) {
        let world = world.with_number("params.humidity.wind", degrees).unwrap();
        let samples: Vec<Sample> = ask(&world, everywhere(12_000).map(ground));
        let side = |metres: f64| {
            let summits = samples.iter().filter(|sample| sample.position.y > 1800.0);
            let step = DVec2::from_angle(degrees.to_radians()) * metres;
            let beside = summits.map(|summit| ground(summit.position.xz() + step));
            mean(climates(&world, beside).iter().map(|c| c.humidity.into()))
        };
        let (lee, windward) = (side(16e3), side(-16e3));
        assert!(lee < 0.75 * windward, "{world:?}: {lee} in the lee, {windward} to windward");
    }
}

#[test]
fn the_sea_makes_its_coasts_wetter() {
    let world = World::default().with_number("params.humidity.shadow", 0.0).unwrap();
    let climates = climates(&world, everywhere(10_000).map(|p| ground(p + dvec2(5e6, 0.0))));
    let humidity = |range: std::ops::Range<f32>| {
        let within = climates.iter().filter(|c| range.contains(&c.continentalness));
        mean(within.map(|c| c.humidity.into()))
    };
    assert!(humidity(-0.1..0.05) > 1.15 * humidity(0.5..1.0));
}
