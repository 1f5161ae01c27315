//! Floating islands, crystal pillars and void rifts.

use super::{Block, ask, earths, everywhere, ground, locate, seeds_of, share};
use glam::{DVec3, IVec3, Vec3Swizzles, ivec3};
use orogen::{Query, Sample, World};

/// Metres by which the highest ground stands over the land.
fn standing(sample: &Sample) -> f64 {
    sample.position.y - sample.land_height.unwrap()
}

#[test]
fn weirdness_is_a_share_of_area_and_each_form_keeps_to_its_own() {
    for world in earths(3) {
        let unbuilt = ["structures.hut.spacing", "structures.ruin.spacing"];
        let world = unbuilt.iter().fold(world, |world, key| world.with_number(key, 0.0).unwrap());
        let samples: Vec<Sample> = ask(&world, everywhere(60_000).map(ground));
        let forms = [("island", 0.98..0.99), ("crystal", 0.99..0.995), ("rift", 0.995..1.0)];
        for band in forms.iter().map(|form| form.1.clone()).chain([0.0..0.1, 0.2..0.5]) {
            let area = share(samples.iter().map(|s| band.contains(&s.climate.weirdness)));
            let expected = f64::from(band.end - band.start);
            assert!((area / expected - 1.0).abs() < 0.2, "{world:?}: {area} is within {band:?}");
        }
        for (name, band) in forms {
            let index = world.landmarks().iter().position(|known| known == name);
            let found: Vec<_> = samples.iter().filter(|sample| sample.landmark == index).collect();
            assert!(found.iter().all(|sample| band.contains(&sample.climate.weirdness)), "{name}");
            assert!(name == "crystal" || found.len() > 10, "{world:?} has no {name}");
        }
        assert!(samples.iter().all(|s| s.climate.weirdness > 0.98 || standing(s) < 8.0));
    }
}

#[test]
fn forms_dwindle_to_nothing_at_their_borders() {
    let world = World::preset("weird").unwrap().with_number("params.crags.height", 0.0).unwrap();
    let samples: Vec<Sample> = ask(&world, everywhere(40_000).map(ground));
    let tallest = |middle: f32| {
        let near = samples.iter().filter(|s| (s.climate.weirdness - middle).abs() < 0.004);
        near.map(standing).fold(0.0, f64::max)
    };
    let [before, islands, between, crystals, after] = [0.35, 0.5, 0.72, 0.8, 0.87].map(tallest);
    assert!(islands > 100.0 && crystals > 30.0, "{islands} m and {crystals} m");
    assert!(before.max(between).max(after) < 0.1, "{before}, {between} and {after} m");
}

#[test]
fn islands_touch_nothing() {
    for world in earths(2).chain(seeds_of("weird", 2)) {
        let deck = locate(&world, "island");
        let block = Block::around(&world, deck - DVec3::Y * 12.0, ivec3(56, 90, 56), 8.0);
        // Air within half a cell of rock counts as rock, so that no thin stalk slips through.
        let island = block.flood(&[block.size / 2], |_, density| density > -4.0);
        let under: Vec<Sample> =
            ask(&world, island.iter().map(|cell| Query::at(block.position(*cell))));
        assert!(island.len() > 100, "{world:?}: {} cells at {deck}", island.len());
        assert!(
            under.iter().all(|s| standing(s) > 20.0 && s.position.y > 20.0),
            "{world:?}: {deck}"
        );
        assert!(island.iter().all(|cell: &IVec3| cell.y > 0));
    }
}

#[test]
fn crystals_are_pillars_of_crystal_and_rifts_are_deep_and_dry() {
    for world in seeds_of("weird", 3) {
        let [crystal, rift] = ["crystal", "rift"].map(|what| ground(locate(&world, what).xz()));
        let [crystal, floor]: [Sample; 2] = ask(&world, [crystal, rift]).try_into().unwrap();
        assert!(standing(&crystal) > 20.0, "{world:?}: {crystal:?}");
        assert_eq!(world.materials()[crystal.material].name, "crystal");

        let whole = world.with_number("params.rifts.depth", 0.0).unwrap();
        let rim: Sample = ask(&whole, [rift])[0];
        assert!(rim.position.y - floor.position.y > 60.0 && rim.in_sea == floor.in_sea);
    }
}
