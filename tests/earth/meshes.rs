//! Rejection: it must spare nearly everything and change nothing.

use super::{ask, earths, everywhere, ground, locate, seeds_of, with_probe};
use crate::support::{cube, exporter_of, folds, gpu};
use glam::{DVec3, Vec3Swizzles, dvec2, dvec3};
use orogen::{Export, Observer, Sample, Settings, Terrain, World};

#[test]
fn the_bounds_hold_whatever_the_numbers() {
    let changes = [
        ("params.crags.height", 30.0),
        ("params.tunnels.region_above", -2.0),
        ("params.tunnels.entrance_above", -2.0),
        ("params.tunnels.width", 0.5),
        ("params.caverns.above", 0.1),
        ("params.caves.coarsest", 64.0),
        ("params.crystals.height", 400.0),
        ("bedrock", -50.0),
        ("voxel", 0.25),
    ];
    let weird = World::preset("weird").unwrap();
    let wild =
        changes.iter().fold(weird, |world, (key, value)| world.with_number(key, *value).unwrap());
    for world in earths(2).chain(seeds_of("weird", 1)).chain([wild]) {
        let report = with_probe(&world, |probe| probe.check_bounds().unwrap());
        assert_eq!(report.breaches.first(), None, "{world:?}");
        assert!(report.rejected > report.boxes / 5);
    }
}

#[test]
fn meshes_are_the_same_with_rejection_on_and_off() {
    let world = World::preset("weird").unwrap();
    let samples: Vec<Sample> = ask(&world, everywhere(4000).map(ground));
    let find = |wanted: fn(&Sample) -> bool| samples.iter().find(|s| wanted(s)).unwrap().position;
    let mut places =
        ["cave", "mesa", "island", "crystal", "rift"].map(|what| locate(&world, what)).to_vec();
    places.extend([
        find(|s| s.position.y < -1200.0),
        find(|s| s.position.y > 1500.0 && s.normal.y < 0.5),
        places[0] - DVec3::Y * 70.0,
        places[2] - DVec3::Y * 50.0,
    ]);
    let mut exporter = exporter_of(&world, &[]);
    for place in places {
        let export = cube(place, 48.0).with_origin(place.round());
        let [on, off] =
            [true, false].map(|on| exporter.mesh(&export.clone().with_reject(on)).unwrap());
        assert!(on.triangles.len() > 500, "{} triangles at {place}", on.triangles.len());
        assert!(on == off, "rejection changes the mesh at {place}");
    }
}

#[test]
fn rejection_spares_nine_samples_in_ten_from_valley_to_peak() {
    for world in earths(2) {
        let peak = locate(&world, "peak");
        let around =
            (0..64).map(|i| peak.xz() + dvec2(f64::from(i).cos(), f64::from(i).sin()) * 7000.0);
        let samples: Vec<Sample> = ask(&world, around.map(ground));
        let valley = samples.iter().map(|s| s.position).min_by(|a, b| a.y.total_cmp(&b.y)).unwrap();
        assert!(peak.y - valley.y > 2000.0, "{world:?}: from {valley} to {peak}");

        // Shafts from the valley's level to the peak's, along the line between them.
        let mut exporter = exporter_of(&world, &[]);
        let (mut taken, mut dense) = (0, 0);
        for step in 0..=12 {
            let corner = (valley.lerp(peak, f64::from(step) / 12.0) / 32.0).floor() * 32.0;
            let top = (corner + 32.0).with_y(peak.y);
            exporter.mesh(&Export::new(corner.with_y(valley.y), top).with_origin(corner)).unwrap();
            taken += exporter.work().samples;
            dense += exporter.work().dense_samples;
        }
        let spared = 1.0 - taken as f64 / dense as f64;
        println!("{world:?}: {spared:.3} of the samples are spared");
        assert!(spared >= 0.9, "{world:?}: {spared}");
    }
}

#[test]
fn the_default_view_fits_100_mb_even_among_caves() {
    let world = World::default().with_seed(1);
    let peak = locate(&world, "peak");
    let riddled = world.with_number("params.tunnels.region_above", -2.0).unwrap();
    // Both are inland, among ranges. A start may face the sea, which takes less.
    let [upland, foothills] = [dvec3(0.3, 599.0, -3.0), dvec3(11479.5, 614.2, 33533.9)];
    let mut terrain =
        Terrain::new(&gpu().device, &gpu().queue, &world, Settings::default()).unwrap();
    for (world, eye) in [(&world, peak), (&riddled, upland), (&World::default(), foothills)] {
        terrain.set_world(world).unwrap();
        terrain.settle(&[Observer::at(eye).with_collision_radius(0.0)]).unwrap();
        let stats = terrain.stats();
        println!("the meshes take {} bytes", stats.mesh_bytes);
        assert!(stats.mesh_bytes < 100_000_000 && !stats.short_of_memory, "{stats:?}");
    }
}

#[test]
fn a_peak_has_hardly_a_fold() {
    // The second is riddled with caves, whose walls meet in knife edges.
    for world in [0, 8812].map(|seed| World::default().with_seed(seed)) {
        let peak = locate(&world, "peak");
        let mesh =
            exporter_of(&world, &[]).mesh(&cube(peak, 128.0).with_origin(peak.round())).unwrap();
        let (folded, flat) = folds(&mesh);
        assert!(mesh.triangles.len() > 200_000);
        assert!(
            folded.len() * 50_000 <= mesh.triangles.len() && flat == 0,
            "{folded:?}, {flat} flat"
        );
    }
}
