//! Streaming, rejection and export, which wait for the network's tiles.

use super::*;
use crate::support::{closed_view, collision_meshes, cube, exporter_of, frame, glance, terrain};
use glam::dvec3;
use orogen::{Observer, Settings, Style};

fn river(world: &World, near: DVec2) -> DVec3 {
    with_probe(world, |probe| probe.locate("river", near).unwrap().unwrap())
}

#[test]
fn the_bounds_hold() {
    let report = with_probe(&terra(1), |probe| probe.check_bounds().unwrap());
    assert_eq!(report.breaches.first(), None);
}

#[test]
fn an_export_has_the_probes_ground_with_rejection_on_and_off() {
    let (world, centre) = &regions()[2];
    let bed = river(world, *centre);
    for style in [Style::Smooth, Style::Blocks] {
        let mut exporter = exporter_of(&world.with_style(style).unwrap(), &[]);
        let export = cube(bed, 20.0).with_origin(bed.round());
        let [on, off] =
            [true, false].map(|on| exporter.mesh(&export.clone().with_reject(on)).unwrap());
        assert!(on == off, "rejection changes the mesh");
        let nearest = on.corners().flatten().map(|at| at.distance(bed)).fold(f64::MAX, f64::min);
        assert!(nearest < if style == Style::Blocks { 8.0 } else { 1.0 }, "{nearest}");
    }
}

#[test]
fn a_flight_into_new_country_solves_few_tiles_a_frame_and_leaves_no_crack() {
    let (world, centre) = &regions()[0];
    let bed = river(world, *centre);
    let mut terrain = terrain(&world.with_chunk(16).unwrap(), Settings::default());
    let player = [Observer::collision_only(bed)];
    terrain.settle(&player).unwrap();
    let first = collision_meshes(&terrain);
    assert!(!first.is_empty());

    let (mut solved, mut most) = (terrain.stats().network_tiles, 0);
    let viewer = |step: u32| glance(bed + dvec3(1500.0 * f64::from(step), 3000.0, 0.0), 4000.0);
    for step in 0..40 {
        frame(&mut terrain, &[viewer(step)]);
        let now = terrain.stats().network_tiles;
        most = most.max(now - std::mem::replace(&mut solved, now));
    }
    assert!((1..=3).contains(&most), "{most} tiles in a frame");
    terrain.settle(&[viewer(40)]).unwrap();
    closed_view(&terrain, &viewer(40));
    terrain.settle(&player).unwrap();
    assert!(collision_meshes(&terrain) == first);
}
