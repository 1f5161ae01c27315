//! One adapter gives the same bytes, however they are asked for.

use crate::support::*;
use glam::{DVec3, dvec3};
use orogen::{Export, Observer, Settings, World};

#[test]
fn a_chunk_is_the_same_a_thousand_times() {
    let world = World::preset("overhangs").unwrap().with_chunk(16).unwrap();
    let mut exporter = exporter_of(&world, &[]);
    let chunks = (3..5).map(|y| {
        Export::new(dvec3(0.0, 16.0 * y as f64, 0.0), dvec3(16.0, 16.0 * (y + 1) as f64, 16.0))
    });
    let export =
        chunks.max_by_key(|export| exporter.mesh(export).unwrap().triangles.len()).unwrap();
    let first = exporter.mesh(&export).unwrap();
    assert!(first.triangles.len() > 100);
    for _ in 0..1000 {
        assert!(exporter.mesh(&export).unwrap() == first);
    }
}

#[test]
fn batch_size_and_rejection_change_nothing_in_any_small_preset() {
    for name in ["plains", "hills", "mountains", "dunes", "overhangs", "bands"] {
        let world = World::preset(name).unwrap().with_chunk(16).unwrap();
        let mut exporter = exporter_of(&world, &[]);
        let mut export = Export::new(dvec3(-40.0, -48.0, -8.0), dvec3(24.0, 128.0, 24.0));
        let first = exporter.mesh(&export).unwrap();
        let work = exporter.work();
        assert!(
            first.triangles.len() > 4000 && work.samples * 2 < work.dense_samples,
            "{name}: {work:?}"
        );
        for (batch, reject) in [(1, true), (7, true), (64, false)] {
            (export.batch, export.reject) = (batch, reject);
            assert!(exporter.mesh(&export).unwrap() == first, "{name}, {batch} at a time");
        }
        assert_eq!(exporter.work().samples, work.dense_samples);
    }
}

#[test]
fn the_chunk_size_does_not_move_the_ground() {
    let export = Export::new(dvec3(-40.0, 0.0, -8.0), dvec3(30.0, 100.0, 24.0));
    let world = World::preset("overhangs").unwrap();
    let [small, large] = [16, 64]
        .map(|cells| sorted_triangles(&mesh_of(&world.with_chunk(cells).unwrap(), &[], &export)));
    assert!(small.len() > 4000 && small == large);
}

#[test]
fn the_order_of_requests_changes_no_chunk() {
    let world = World::preset("mountains").unwrap().with_chunk(16).unwrap();
    let places = [dvec3(0.0, 10.0, 0.0), dvec3(40.0, 0.0, 30.0), dvec3(-50.0, 20.0, 10.0)]
        .map(Observer::collision_only);
    let meshes = |first: usize, chunks_per_frame: u32| {
        let mut terrain =
            terrain(&world, Settings::default().with_chunks_per_frame(chunks_per_frame));
        terrain.settle(&places[first..=first]).unwrap();
        terrain.settle(&[]).unwrap();
        let mut order = places;
        order.rotate_left(first);
        terrain.settle(&order).unwrap();
        collision_meshes(&terrain)
    };
    let first = meshes(0, 64);
    assert!(first.len() > 50 && first == meshes(1, 5) && first == meshes(2, 200));
}

#[test]
fn levels_and_seams_are_the_same_with_no_rejection_and_no_column_cache() {
    let observer = glance(dvec3(3.0, 20.0, -9.0), 500.0);
    let drawn = |reject: bool, cache_columns: bool| {
        let mut settings = Settings::default();
        (settings.reject, settings.cache_columns) = (reject, cache_columns);
        let mut terrain =
            terrain(&World::preset("mountains").unwrap().with_chunk(16).unwrap(), settings);
        terrain.settle(&[observer]).unwrap();
        sorted_triangles(&terrain.snapshot(observer.position, None).unwrap())
    };
    let tuned = drawn(true, true);
    assert!(tuned.len() > 10_000 && tuned == drawn(false, false));
}

#[test]
fn another_seed_gives_other_ground() {
    let export = cube(DVec3::ZERO, 32.0);
    let hills = World::preset("hills").unwrap();
    let worlds = [
        hills.with_seed(1),
        hills.with_seed(2),
        hills.with_seed(1 + (1i64 << 32)),
        hills.with_seed("one"),
    ];
    let meshes = worlds.map(|world| mesh_of(&world, &[], &export));
    assert!((0..4).all(|a| (0..a).all(|b| meshes[a].positions != meshes[b].positions)));
    assert!(mesh_of(&hills.with_seed("1"), &[], &export) == meshes[0]);
}
