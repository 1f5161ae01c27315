//! The meshes of known shapes, and of fields made to break a mesher.

use crate::support::*;
use glam::{DQuat, DVec3, Vec3, dvec3};
use orogen::{Error, Export, Mesh, World};
use std::f64::consts::PI;

fn distance_to_a_vertex(mesh: &Mesh, point: DVec3) -> f64 {
    mesh.corners().flatten().map(|corner| corner.distance(point)).fold(f64::INFINITY, f64::min)
}

fn box_field(half: DVec3, centre: DVec3, rotation: DQuat) -> World {
    let axes = [DVec3::X, DVec3::Y, DVec3::Z].map(|axis| rotation * axis);
    let vector = |v: DVec3| format!("vec3f({:?}, {:?}, {:?})", v.x, v.y, v.z);
    field(&format!(
        "let q = abs((p - {}) * mat3x3f({})) - {};
         return -length(max(q, vec3f(0.0))) - min(max(q.x, max(q.y, q.z)), 0.0);",
        vector(centre),
        axes.map(vector).join(", "),
        vector(half),
    ))
}

fn corners(half: DVec3) -> impl Iterator<Item = DVec3> {
    (0..8).map(move |i| {
        half * dvec3((i & 1).into(), (i >> 1 & 1).into(), (i >> 2).into()) * 2.0 - half
    })
}

#[test]
fn a_sphere_is_a_sphere_in_every_chunk_size_and_voxel() {
    let ball =
        field("return 40.3 * world.voxel - length(p - vec3f(3.2, -1.7, 0.4) * world.voxel);");
    for (chunk, voxel) in [(16, 1.0), (32, 0.05), (64, 7.5)] {
        let world = ball.with_chunk(chunk).unwrap().with_voxel(voxel).unwrap();
        let mesh = mesh_of(&world, &[], &cube(DVec3::ZERO, 48.0 * voxel));
        let figures = Figures::of_solid(&mesh);
        assert_eq!(figures.euler, 2);
        assert_near(figures.volume, 4.0 / 3.0 * PI * (40.3 * voxel).powi(3), 0.005);
        for (position, normal) in mesh.positions.iter().zip(&mesh.normals) {
            let outward = Vec3::from(*position) / voxel as f32 - Vec3::new(3.2, -1.7, 0.4);
            assert!((outward.length() - 40.3).abs() < 0.03);
            assert!(outward.normalize().dot((*normal).into()) > 0.999);
        }
    }
}

#[test]
fn samples_alone_give_a_sphere_too() {
    let wgsl = "fn density(p: vec3f) -> f32 { return 30.3 - length(p); }";
    let world = World::from_sources("sharp = false", wgsl).unwrap();
    let figures = Figures::of_solid(&mesh_of(&world, &[], &cube(DVec3::ZERO, 32.0)));
    assert_near(figures.volume, 4.0 / 3.0 * PI * 30.3f64.powi(3), 0.005);
}

#[test]
fn a_torus_has_one_hole() {
    let torus =
        field("return 11.4 - length(vec2f(length(p.xz) - 35.0, p.y));").with_chunk(16).unwrap();
    let figures = Figures::of_solid(&mesh_of(&torus, &[], &cube(DVec3::ZERO, 48.0)));
    assert_eq!(figures.euler, 0);
    assert_near(figures.volume, 2.0 * PI * PI * 35.0 * 11.4 * 11.4, 0.005);
}

#[test]
fn a_rotated_box_keeps_its_corners() {
    let mut random = Random(7);
    for _ in 0..4 {
        let (half, centre) = (dvec3(21.3, 13.6, 17.2), random.point(3.0));
        let rotation = DQuat::from_scaled_axis(random.point(2.0));
        let mesh = mesh_of(
            &box_field(half, centre, rotation).with_chunk(16).unwrap(),
            &[],
            &cube(DVec3::ZERO, 40.0),
        );
        let figures = Figures::of_solid(&mesh);
        assert_eq!(figures.euler, 2);
        assert_near(figures.volume, 8.0 * half.element_product(), 0.005);
        for corner in corners(half) {
            let distance = distance_to_a_vertex(&mesh, centre + rotation * corner);
            assert!(distance < 0.1, "a corner is {distance} voxels off");
        }
    }
}

#[test]
fn a_box_with_zeros_at_its_samples_is_exact() {
    let half = dvec3(16.0, 8.0, 20.0);
    let world = box_field(half, DVec3::ZERO, DQuat::IDENTITY).with_chunk(16).unwrap();
    let mesh = mesh_of(&world, &[], &cube(DVec3::ZERO, 32.0));
    let figures = Figures::of_solid(&mesh);
    assert_eq!(figures.euler, 2);
    assert_near(figures.volume, 8.0 * half.element_product(), 1e-6);
    assert!(corners(half).all(|corner| distance_to_a_vertex(&mesh, corner) < 1e-6));
}

/// Each of the 4,096 patterns of 3×2×2 samples has a block of 5³ samples, so that they fall in every
/// position against the borders of chunks.
#[test]
fn every_sign_pattern_of_two_cells_is_manifold_on_each_axis() {
    let wgsl = "fn density(p: vec3f) -> f32 {
        let at = vec3i(round(p));
        let block = at / 5;
        let turned = array(at.xyz, at.yzx, at.zxy)[i32(params.axis)] % 5;
        if any(at < vec3i(0)) || any(block >= vec3i(16)) || any(turned >= vec3i(3, 2, 2)) { return params.around; }
        let pattern = u32(block.x + 16 * block.y + 256 * block.z);
        return f32((pattern >> u32(turned.x + 3 * turned.y + 6 * turned.z)) & 1u) - 0.5;
    }";
    let world =
        World::from_sources("sharp = false\nchunk = 16\nparams = { axis = 0, around = 0 }", wgsl)
            .unwrap();
    for (axis, around) in (0..3).flat_map(|axis| [(axis, -0.5), (axis, 0.5)]) {
        let world = world
            .with_number("params.axis", axis.into())
            .unwrap()
            .with_number("params.around", around)
            .unwrap();
        let mesh = mesh_of(
            &world,
            &[],
            &Export::new(DVec3::splat(-4.5), DVec3::splat(83.5)).with_closed(true),
        );
        assert!(mesh.triangles.len() > 4096 * 12);
        Figures::of_solid(&mesh);
    }
}

#[test]
fn random_fields_are_manifold() {
    let wgsl =
        "fn density(p: vec3f) -> f32 { return unit(hash3(vec3i(round(p)), 0u)) - params.air; }";
    let noise = World::from_sources("sharp = false\nparams.air = 0.5", wgsl).unwrap();
    for (seed, chunk, air) in [(1, 16, 0.5), (2, 32, 0.3), (3, 64, 0.25), (4, 32, 0.75)] {
        let world = noise
            .with_seed(seed)
            .with_chunk(chunk)
            .unwrap()
            .with_number("params.air", air)
            .unwrap();
        let export = Export::new(dvec3(-9.0, -40.0, -9.0), dvec3(9.0, 40.0, 9.0)).with_closed(true);
        Figures::of_solid(&mesh_of(&world, &[], &export));
    }
    let smooth = field("return simplex3(p * 0.31);");
    Figures::of_solid(&mesh_of(&smooth, &[], &cube(DVec3::ZERO, 20.0).with_closed(true)));
}

pub const CHECKERBOARD_OVER_A_CEILING: &str = "let at = vec3i(round(p));
    if all(at >= vec3i(2)) && all(at < vec3i(30)) { return f32((at.x + at.y + at.z) & 1) - 0.5; }
    return 4.5 + p.y;";

#[test]
fn a_checkerboard_comes_out_whole_after_a_retry_or_is_refused() {
    let mut exporter = exporter_of(&field(CHECKERBOARD_OVER_A_CEILING), &[]);
    let mut export = Export::new(DVec3::splat(-16.0), DVec3::splat(48.0)).with_closed(true);
    let roomy = exporter.mesh(&export).unwrap();
    // Each air sample is a bubble with a surface of its own.
    assert_eq!(Figures::of_solid(&roomy).euler, 2 * (28 * 28 * 28 / 2 + 1));

    (export.batch, export.memory_budget) = (4, 6 << 20);
    assert!(exporter.mesh(&export).unwrap() == roomy);
    assert!(exporter.work().retries > 0);

    export.memory_budget = 1 << 20;
    let error = exporter.mesh(&export).unwrap_err();
    assert!(
        matches!(error, Error::OutOfMemory { needed, budget, .. } if needed > 4 << 20 && budget == 1 << 20),
        "{error}"
    );
}

#[test]
fn nan_and_infinity_give_no_such_vertex() {
    let world = field(
        "let bits = hash3(vec3i(floor(p * 0.7)), 0u) % 8u;
         let odd = array(0x7fc00000u, 0xffc00000u, 0x7f800000u, 0xff800000u, 0x7f7fffffu, 1u);
         return select(simplex3(p * 0.1), bitcast<f32>(odd[bits % 6u]), bits < 6u);",
    );
    let mesh = mesh_of(&world, &[], &cube(DVec3::ZERO, 14.0).with_closed(true));
    Figures::of_solid(&mesh);
    assert!(mesh.normals.iter().all(|&normal| Vec3::from(normal).is_normalized()));
}

#[test]
fn a_closed_box_holds_exactly_the_ground_inside_it() {
    let slope = field("return 0.25 * p.x - p.y;");
    let export = Export::new(dvec3(-20.3, -30.0, 5.0), dvec3(20.3, 30.0, 41.5)).with_closed(true);
    let figures = Figures::of_solid(&mesh_of(&slope, &[], &export));
    assert_eq!(figures.euler, 2);
    assert_near(figures.volume, 40.6 * 30.0 * 36.5, 0.001);
}

#[test]
fn boxes_side_by_side_share_their_border_and_no_triangle() {
    let mut exporter = exporter_of(&World::preset("overhangs").unwrap(), &[]);
    let mut triangles = |from: f64, to: f64| -> Vec<String> {
        let mesh =
            exporter.mesh(&Export::new(dvec3(from, 0.0, -20.0), dvec3(to, 100.0, 20.0))).unwrap();
        mesh.corners().map(|corners| format!("{corners:?}")).collect()
    };
    let (mut whole, mut parts) =
        (triangles(-50.0, 50.0), [triangles(-50.0, 7.3), triangles(7.3, 50.0)].concat());
    whole.sort();
    parts.sort();
    assert!(whole.len() > 5000 && whole == parts);
}

#[test]
fn the_small_presets_work_at_64_cubed_and_a_fifth_of_a_metre() {
    for (name, lowest, highest) in [
        ("plains", 2.0, 18.0),
        ("hills", -10.0, 30.0),
        ("mountains", -30.0, 50.0),
        ("dunes", 5.0, 15.0),
        ("bands", 0.0, 10.0),
    ] {
        let world = World::preset(name).unwrap().with_chunk(64).unwrap().with_voxel(0.2).unwrap();
        let mesh =
            mesh_of(&world, &[], &Export::new(dvec3(0.0, -40.0, 0.0), dvec3(25.6, 60.0, 25.6)));
        let shadow: f64 = mesh.corners().map(|[a, b, c]| (b - a).cross(c - a).y / 2.0).sum();
        assert_near(shadow, 25.6 * 25.6, 0.01);
        assert!(mesh.positions.iter().all(|at| (lowest..=highest).contains(&at[1])), "{name}");
        assert!(mesh.positions.len() / 4 * 32 < 2 << 20);
    }
}

#[test]
fn bands_are_coloured_by_height() {
    let mesh = mesh_of(
        &World::preset("bands").unwrap(),
        &[],
        &Export::new(dvec3(0.0, 0.0, 0.0), dvec3(600.0, 11.0, 600.0)),
    );
    for (heights, color) in
        [(0.0..2.5, [0.3, 0.6, 0.2]), (3.5..5.5, [0.8, 0.7, 0.4]), (6.5..10.0, [0.4, 0.3, 0.2])]
    {
        let band: Vec<_> = mesh
            .positions
            .iter()
            .zip(&mesh.colors)
            .filter(|(at, _)| heights.contains(&at[1]))
            .collect();
        assert!(!band.is_empty(), "{heights:?}");
        assert!(band.iter().all(|(_, found)| {
            Vec3::from(found.map(f32::from)).abs_diff_eq(Vec3::from(color) * 255.0, 1.0)
        }));
    }
}
