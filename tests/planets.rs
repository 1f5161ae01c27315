//! Spheres as large as planets are as precise as flat ground.

use crate::support::*;
use glam::{DVec3, Vec3, dvec3};
use orogen::{Density, Probe, Query, World};

const BALL: &str =
    "fn density(p: Point) -> f32 { return -sphere_distance(p, params.centre, params.radius); }";

fn ball(centre: DVec3, radius: f64, voxel: f64) -> World {
    World::from_sources(
        &format!("voxel = {voxel:?}\nparams = {{ centre = {centre}, radius = {radius:?} }}"),
        BALL,
    )
    .unwrap()
}

#[test]
fn the_distance_to_a_sphere_of_any_size_is_right_to_a_millionth() {
    let mut probe = Probe::new(&gpu().device, &gpu().queue, &ball(DVec3::ZERO, 1.0, 1.0)).unwrap();
    let mut random = Random(4);
    for (centre, radius, voxel) in [
        (DVec3::ZERO, 10.25, 1.0),
        (dvec3(0.0, -6_371_000.0, 0.0), 6_371_000.0, 1.0),
        (dvec3(1234.5, -77.25, 3e6), 6_371_000.5, 0.375),
        (dvec3(-2.56e8, 6.4e7, 0.0), 6.96e8, 1.0),
        (DVec3::ZERO, 2f64.powi(38), 768.0),
    ] {
        probe.set_world(&ball(centre, radius, voxel)).unwrap();
        let heights: Vec<f64> =
            (0..256).map(|i| random.between(-1.0, 1.0) * [2.0, 0.1 * radius][i % 2]).collect();
        let at =
            |height: &f64| Query::at(centre + random.point(1.0).normalize() * (radius + height));
        let queries: Vec<Query> = heights.iter().map(at).collect();
        for (height, Density(density)) in heights.iter().zip(probe.ask(&queries).unwrap()) {
            let error = f64::from(density) + height;
            assert!(
                error.abs() < 1e-6 * (height.abs() + 20.0 * voxel),
                "{radius}: {error} off at {height}"
            );
        }
    }
}

#[test]
fn a_planet_of_the_earths_size_is_as_smooth_as_flat_ground() {
    const RADIUS: f64 = 6_371_000.0;
    let mut exporter = exporter_of(&ball(DVec3::ZERO, RADIUS, 1.0), &[]);
    for up in [DVec3::Y, dvec3(0.48, 0.6, -0.64)] {
        let mesh =
            exporter.mesh(&cube(up * RADIUS, 20.0).with_origin((up * RADIUS).round())).unwrap();
        assert!(mesh.triangles.len() > 3000);
        // Vertices are whole 256ths of a cell, and normals have 8 bits.
        assert!(mesh.corners().flatten().all(|at| (at.length() - RADIUS).abs() < 0.005));
        assert!(
            mesh.normals
                .iter()
                .all(|&normal| Vec3::from(normal).angle_between(up.as_vec3()) < 0.02)
        );
    }
}

#[test]
fn the_large_example_has_smooth_relief_and_bounds_that_hold() {
    let world =
        World::load(concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/planet/earth_sized.toml"))
            .unwrap();
    let mut probe = Probe::new(&gpu().device, &gpu().queue, &world).unwrap();
    assert_eq!(probe.check_bounds().unwrap().breaches, []);
    // Along a line on the far side, the density bends no more than its finest octave does.
    let start = dvec3(0.6, -1.8, 0.0) * 6_371_000.0;
    let queries: Vec<Query> =
        (0..200).map(|i| Query::at(start + dvec3(0.03, 0.04, 0.0) * f64::from(i))).collect();
    let densities: Vec<Density> = probe.ask(&queries).unwrap();
    assert!(densities.windows(3).all(|d| (d[0].0 - 2.0 * d[1].0 + d[2].0).abs() < 0.005));
}
