//! Packed assets, cancelled exports, and what a hit tells.

use super::*;
use orogen::{Error, Observer, Settings};
use std::ops::ControlFlow;

#[test]
fn a_world_in_memory_is_the_one_on_disk_and_never_looks_there() {
    let tile = |west: u32| {
        format!(
            "ncols 2\nnrows 2\nxllcorner {west}\nyllcorner 0\ncellsize 8\n1 2\n3 {}\n",
            west / 4
        )
    };
    let files = [
        ("worlds/a.toml", "extends = './base.toml'\nheightmap.file = '../tiles'".into()),
        ("worlds/base.toml", "shader = '..\\fields\\a.wgsl'".into()),
        (
            "fields/a.wgsl",
            "fn density(p: Point) -> f32 { return heightmap(p).x - metres(p).y; }".into(),
        ),
        ("tiles/west.asc", tile(0)),
        ("tiles/more/east.asc", tile(16)),
    ];
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in &files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    let on_disk = World::load(folder.path().join("worlds/a.toml")).unwrap();
    let packed = World::from_files("worlds/a.toml", files.clone()).unwrap();
    assert!(packed.unpack("w") == on_disk.unpack("w") && packed.wgsl() == on_disk.wgsl());
    assert_eq!(packed.heightmap_extent(), on_disk.heightmap_extent());
    assert_eq!(packed.with_seed(3).files().count(), 0);

    let outside = format!("shader = '{}'", folder.path().join("fields/a.wgsl").display());
    for (recipe, cause) in
        [(&*outside, "no such file was given"), ("extends = 'x/../a.toml'", "cycle")]
    {
        let error = World::from_files("a.toml", [("a.toml", recipe)]).unwrap_err().to_string();
        assert!(error.starts_with("a.toml:1: ") && error.contains(cause), "{error}");
    }
}

#[test]
fn an_export_stops_in_any_phase_and_the_exporter_goes_on() {
    let mut exporter = exporter_of(&layered(""), &[Edit::dig(ball(9.0), DVec3::ZERO)]);
    let mut plain = cube(DVec3::ZERO, 16.0);
    plain.batch = 2;
    let whole = exporter.mesh(&plain).unwrap();
    let seen = plain.clone().with_seen_by(glance(DVec3::ZERO, 50.0));
    // Its 8 chunks take 4 batches, so the fifth call comes from simplifying.
    for (export, stop_at) in [(&plain, 1), (&plain.clone().with_simplify(0.1), 5), (&seen, 2)] {
        let mut calls = 0;
        let outcome = exporter.mesh_cancellable(export, |_, _| {
            calls += 1;
            if calls == stop_at { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        assert!(matches!(outcome, Err(Error::Cancelled)) && calls == stop_at);
        assert!(exporter.mesh(&plain).unwrap() == whole);
    }
}

#[test]
fn rays_and_spheres_tell_the_material_that_they_hit() {
    let world = layered("");
    let mut terrain = terrain(&world, Settings::default());
    let patch = Edit::paint(ball(4.0), dvec3(-10.0, 0.0, 0.0), "snow");
    terrain.apply(&[patch, Edit::dig(ball(7.0), dvec3(10.0, 0.0, 0.0))]).unwrap();
    terrain.settle(&[Observer::collision_only(DVec3::ZERO).with_collision_radius(16.0)]).unwrap();
    for (x, name) in [(-10.0, "snow"), (0.0, "dirt"), (10.0, "stone")] {
        for (radius, up) in [(0.0, 1.0), (0.5, 1.0), (0.0, -1.0)] {
            let from = dvec3(x, 10.0 * up, 0.3);
            let cast = terrain.collision().sphere_cast(from, radius, DVec3::NEG_Y * up, 20.0);
            assert_eq!(cast.hit().unwrap().material, material(&world, name), "{name}");
        }
    }
}
