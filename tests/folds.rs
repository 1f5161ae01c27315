//! No triangle folds over its neighbour on a shape that has no such edge.

use crate::support::*;
use glam::{DQuat, DVec3, IVec3};
use orogen::{Edit, Mesh, Shape, World};

/// A shape in 27 attitudes, 48 m apart. `body` gives its density at `q`.
fn tumbled(sharp: bool, body: &str) -> Mesh {
    let wgsl = format!(
        "fn blend(a: f32, b: f32) -> f32 {{ return max(a, b) + pow(max(3.0 - abs(a - b), 0.0), 2.0) / 12.0; }}
         fn cuboid(q: vec3f, half: vec3f) -> f32 {{
             let d = abs(q) - half;
             return -length(max(d, vec3f(0.0))) - min(max(d.x, max(d.y, d.z)), 0.0);
         }}
         fn random(cell: vec3i, salt: u32) -> vec3f {{
             return vec3f(unit(hash3(cell, salt)), unit(hash3(cell, salt + 1u)), unit(hash3(cell, salt + 2u))) - 0.5;
         }}
         fn density(p: vec3f) -> f32 {{
             let cell = vec3i(clamp(round(p / 48.0), vec3f(-1.0), vec3f(1.0)));
             let x = normalize(random(cell, 0u));
             let y = normalize(cross(x, random(cell, 3u)));
             let q = (p - 48.0 * vec3f(cell) - random(cell, 6u)) * mat3x3f(x, y, cross(x, y));
             {body}
         }}"
    );
    let world = World::from_sources(&format!("sharp = {sharp}"), &wgsl).unwrap();
    mesh_of(&world, &[], &cube(DVec3::ZERO, 68.0))
}

#[track_caller]
fn assert_unfolded(what: &str, mesh: &Mesh) {
    assert_eq!(Figures::of_solid(mesh).euler, 2 * 27, "{what}");
    assert_eq!(folds(mesh), (vec![], 0), "{what}");
}

#[test]
fn convex_shapes_have_none() {
    for (what, body) in [
        ("box", "return cuboid(q, vec3f(9.3, 10.1, 8.6));"),
        ("cylinder", "return min(9.4 - length(q.xz), 8.8 - abs(q.y));"),
        ("octahedron", "return (15.7 - dot(abs(q), vec3f(1.0))) * 0.577;"),
        ("ellipsoid", "return 7.2 - length(q * vec3f(1.0, 0.5, 0.7));"),
    ] {
        assert_unfolded(what, &tumbled(true, body));
    }
}

#[test]
fn smooth_blends_have_none() {
    let body = "let balls = blend(7.0 - distance(q, vec3f(5, 2, 0)), 6.0 - distance(q, vec3f(-5.5, 2, 1)));
        return blend(balls, cuboid(q + vec3f(0, 4, 0), vec3f(13.0, 2.5, 11.0)));";
    for sharp in [true, false] {
        assert_unfolded(&format!("sharp = {sharp}"), &tumbled(sharp, body));
    }
}

#[test]
fn built_shapes_have_none() {
    let mut random = Random(3);
    let mut exporter = exporter_of(&field("return -9.0;"), &[]);
    for shape in [
        Shape::Box { size: DVec3::new(18.6, 20.2, 17.2) },
        Shape::Cylinder { radius: 9.4, height: 17.6 },
    ] {
        let edits: Vec<Edit> = (0..27)
            .map(|i| {
                let at =
                    (IVec3::new(i % 3, i / 3 % 3, i / 9) - 1).as_dvec3() * 48.0 + random.point(0.5);
                Edit::add(shape, at).with_rotation(DQuat::from_scaled_axis(random.point(2.0)))
            })
            .collect();
        exporter.set_edits(&edits).unwrap();
        assert_unfolded(&format!("{shape:?}"), &exporter.mesh(&cube(DVec3::ZERO, 68.0)).unwrap());
    }
}

#[test]
fn the_overhanging_rims_of_holes_have_under_one_each() {
    let mut random = Random(5);
    let hole = |i: i32| {
        let at = DVec3::new((i % 6).into(), 0.0, (i / 6).into()) * 16.0 - 40.0;
        Edit::dig(Shape::Sphere { radius: 5.0 }, at.with_y(1.0) + random.point(2.0))
    };
    let wgsl = "fn density(p: vec3f) -> f32 { return 1.5 * simplex2(p.xz / 20.0) - p.y; }";
    let world = World::from_sources("sharp = false", wgsl).unwrap();
    let mesh = mesh_of(&world, &(0..36).map(hole).collect::<Vec<_>>(), &cube(DVec3::ZERO, 48.0));
    let (folded, flat) = folds(&mesh);
    assert!(folded.len() < 36 && flat == 0, "{folded:?}, {flat} flat");
}
