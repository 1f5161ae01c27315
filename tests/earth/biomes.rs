//! The biome table at work.

use super::{ask, earths, everywhere, ground, locate, share};
use glam::{DVec3, Vec3Swizzles, dvec3};
use orogen::{BiomeWeights, Query, Sample, World};
use std::collections::BTreeSet;

#[test]
fn every_biome_occurs_and_keeps_near_its_ranges() {
    for world in earths(3) {
        let samples: Vec<Sample> = ask(&world, everywhere(60_000).map(ground));
        for (index, biome) in world.biomes().iter().enumerate() {
            let own: Vec<_> = samples.iter().filter(|s| s.biome == Some(index)).collect();
            assert!(own.len() >= 3, "{world:?} has {} samples of {}", own.len(), biome.name);
            let near = |value: f32, range: &std::ops::RangeInclusive<f32>, slack: f32| {
                (range.start() - slack..=range.end() + slack).contains(&value)
            };
            let at_home = own.iter().filter(|Sample { climate, .. }| {
                near(climate.mean_temperature, &biome.temperature, 4.0)
                    && near(climate.humidity, &biome.humidity, 0.2)
                    && near(climate.altitude, &biome.altitude, 3.0 * biome.blend[2])
            });
            assert!(at_home.count() * 10 >= own.len() * 9, "{world:?}: {} strays", biome.name);
        }
    }
}

/// The weights along a line, the step at which one of them changes most, and by how much.
fn steepest_change(world: &World, line: &[DVec3]) -> (Vec<Vec<f32>>, usize, f32) {
    let weights: Vec<BiomeWeights> = ask(world, line.iter().copied().map(Query::at));
    let change = |pair: &[BiomeWeights]| {
        pair[0].0.iter().zip(&pair[1].0).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max)
    };
    let (step, most) =
        weights.windows(2).map(change).enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
    (weights.into_iter().map(|weights| weights.0).collect(), step, most)
}

#[test]
fn weights_sum_to_one_and_never_jump() {
    for world in earths(3) {
        // Across all latitudes, and from under the sea to far above any biome's range.
        let southwards = (0..20_000).map(|i| dvec3(5e3, 300.0, f64::from(i) * 11.0 - 110e3));
        let upwards = (0..20_000).map(|i| dvec3(5e3, (f64::from(i - 10_000) / 1000.0).sinh(), 0.0));
        for line in [southwards.collect::<Vec<_>>(), upwards.collect()] {
            let (weights, steepest, _) = steepest_change(&world, &line);
            assert!(weights.iter().all(|w| (w.iter().sum::<f32>() - 1.0).abs() < 1e-4));
            let leaders: BTreeSet<_> =
                weights.iter().filter_map(|w| w.iter().position(|w| *w > 0.5)).collect();
            assert!(leaders.len() >= 4, "{world:?}: the line crosses too few borders");
            // A jump would be as large however closely it is looked at.
            let closer =
                (0..=20).map(|i| line[steepest].lerp(line[steepest + 1], f64::from(i) / 20.0));
            let (_, _, change) = steepest_change(&world, &closer.collect::<Vec<_>>());
            assert!(change < 0.005, "{world:?}: a weight jumps by {change} at {}", line[steepest]);
        }
    }
}

#[test]
fn a_table_that_fits_nowhere_still_covers_the_world() {
    let removed: String =
        World::default().biomes().iter().map(|b| format!("{} = false\n", b.name)).collect();
    let recipe = format!(
        "extends = 'earth'\n[biomes]\n{removed}\
         hot = {{ temperature = [9e5, 1e6], cover = 'sand' }}\n\
         high = {{ altitude = [1e9, 1e9], cover = 'snow' }}"
    );
    let world = World::from_recipe(&recipe).unwrap();
    for BiomeWeights(weights) in ask(&world, everywhere(200).map(ground)) {
        assert!(weights.len() == 2 && (weights[0] + weights[1] - 1.0).abs() < 1e-4, "{weights:?}");
    }
}

#[test]
fn gentle_ground_has_its_biomes_cover_and_cliffs_are_bare() {
    for world in earths(2) {
        let mut samples: Vec<Sample> = ask(&world, everywhere(20_000).map(ground));
        samples.retain(|sample| sample.climate.weirdness < 0.97);
        let covered = |sample: &Sample| {
            let biome = &world.biomes()[sample.biome.unwrap()];
            [biome.cover, biome.patches].contains(&sample.material)
        };
        assert!(share(samples.iter().filter(|s| s.normal.y > 0.95).map(covered)) > 0.98);
        assert!(share(samples.iter().filter(|s| s.normal.y < 0.45).map(covered)) < 0.05);
    }
}

#[test]
fn locate_finds_the_nearest_stretch_of_a_biome() {
    let world = World::default().with_seed(2);
    let samples: Vec<Sample> = ask(&world, everywhere(4000).map(|place| ground(place / 12.0)));
    for name in ["desert", "snow", "Ocean floor"] {
        let found = locate(&world, name);
        let there: Sample = ask(&world, [ground(found.xz())])[0];
        assert_eq!(
            world.biomes()[there.biome.unwrap()].name,
            name.to_lowercase().replace(' ', "_")
        );
        let nearer =
            samples.iter().filter(|s| s.position.xz().length() < 0.9 * found.xz().length());
        assert!(
            nearer.filter(|s| s.biome == there.biome).count() <= 2,
            "{name} is nearer than {found}"
        );
    }
}
