//! Simplified and solid exports.

use crate::support::*;
use glam::{DVec3, dvec3};
use orogen::{Export, Mesh, Style, World};
use parry3d::{query::PointQuery, shape::TriMesh};
use std::collections::BTreeSet;

/// The farthest from `to` of the points on a lattice of at most `step` metres over each of `from`'s triangles.
fn farthest(from: &Mesh, to: &Mesh, step: f64) -> f64 {
    let to = TriMesh::new(to.positions.iter().map(|&at| at.into()).collect(), to.triangles.clone())
        .unwrap();
    let shares = move |metres: f64| {
        let steps = (metres / step).ceil().max(1.0);
        (0..=steps as u32).map(move |index| f64::from(index) / steps)
    };
    let points = from.corners().flat_map(|mut corners| {
        // Rows run across the triangle, side by side with its shortest edge.
        let length = |i: usize| corners[(i + 1) % 3].distance(corners[(i + 2) % 3]);
        let apex = (0..3).min_by(|&i, &j| length(i).total_cmp(&length(j))).unwrap();
        corners.rotate_left(apex);
        let [a, b, c] = corners;
        let rows =
            shares(a.distance(b).max(a.distance(c))).map(move |t| [a.lerp(b, t), a.lerp(c, t)]);
        rows.flat_map(move |[left, right]| {
            shares(left.distance(right)).map(move |t| left.lerp(right, t))
        })
    });
    let distance = |at: DVec3| to.distance_to_local_point(at.as_vec3().to_array().into(), false);
    points.map(distance).fold(0.0, f32::max).into()
}

/// The Hausdorff distance.
fn error(full: &Mesh, simple: &Mesh) -> f64 {
    farthest(full, simple, 0.75).max(farthest(simple, full, 0.75))
}

#[test]
fn plains_take_under_a_tenth_of_their_triangles_within_half_a_metre() {
    let mut exporter = exporter_of(&World::preset("plains").unwrap(), &[]);
    let export = Export::new(dvec3(0.0, -8.0, 0.0), dvec3(256.0, 32.0, 256.0));
    for closed in [false, true] {
        let export = export.clone().with_closed(closed);
        let [full, simple] = [export.clone(), export.with_simplify(0.5)]
            .map(|export| exporter.mesh(&export).unwrap());
        let (counts, error) =
            ([&full, &simple].map(|mesh| mesh.triangles.len()), error(&full, &simple));
        println!("plains, closed {closed}: {counts:?} triangles, {error:.3} m apart");
        assert!(counts[0] > 130_000 && counts[1] * 10 < counts[0] && error <= 0.5);
        assert!(!closed || Figures::of_solid(&simple).euler == 2);
    }
}

#[test]
fn a_solid_keeps_its_topology_and_its_flat_base_at_any_tolerance() {
    let world = World::preset("overhangs").unwrap().with_chunk(16).unwrap();
    let export = Export::new(dvec3(0.0, -40.0, 0.0), dvec3(48.0, 70.0, 48.0)).with_closed(true);
    let mut exporter = exporter_of(&world, &[]);
    let full = exporter.mesh(&export).unwrap();
    let base = |mesh: &Mesh| -> f64 {
        let flat = mesh.corners().filter(|corners| corners.iter().all(|at| at.y < -39.98));
        flat.map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum()
    };
    for metres in [0.02, 0.3, 3.0] {
        let simple = exporter.mesh(&export.clone().with_simplify(metres)).unwrap();
        let (counts, error) =
            ([&full, &simple].map(|mesh| mesh.triangles.len()), error(&full, &simple));
        println!("overhangs within {metres} m: {counts:?} triangles, {error:.3} m apart");
        assert!(counts[1] * 5 < counts[0] && error <= metres);
        assert_eq!(Figures::of_solid(&simple).euler, Figures::of_solid(&full).euler);
        assert_near(base(&simple), base(&full), 0.05);
    }
}

#[test]
fn simplified_tiles_keep_their_borders() {
    let mut exporter = exporter_of(&small_hills(), &[]);
    let tile = |x: f64| Export::new(dvec3(x, -30.0, 0.0), dvec3(x + 40.0, 50.0, 40.0));
    let mut both = Mesh::default();
    for export in [tile(0.0), tile(40.0)] {
        let [full, simple] = [export.clone(), export.with_simplify(1.0)]
            .map(|export| exporter.mesh(&export).unwrap());
        let border = |mesh: &Mesh| -> BTreeSet<BTreeSet<String>> {
            let edges = Figures::of(mesh).open_edges;
            edges.iter().map(|ends| ends.iter().map(DVec3::to_string).collect()).collect()
        };
        assert!(
            simple.triangles.len() * 4 < full.triangles.len() && border(&simple) == border(&full)
        );
        let mut number = |at: [f32; 3]| {
            let known = both.positions.iter().position(|other| *other == at);
            both.positions.extend(known.is_none().then_some(at));
            known.unwrap_or(both.positions.len() - 1) as u32
        };
        let triangles = simple
            .triangles
            .iter()
            .map(|corners| corners.map(|index| number(simple.positions[index as usize])));
        let triangles: Vec<_> = triangles.collect();
        both.triangles.extend(triangles);
    }
    let joined = Figures::of(&both);
    assert_eq!((joined.crowded_edges, joined.euler), (0, 1));

    let closed = tile(0.0).with_closed(true);
    let [full, simple] =
        [closed.clone(), closed.with_simplify(1.0)].map(|export| exporter.mesh(&export).unwrap());
    let on_wall = |at: &DVec3| at.x > 39.99;
    let ground = full.corners().filter(|corners| {
        corners.iter().any(|at| at.x < 39.9 && at.y > -29.0 && (1.0..39.0).contains(&at.z))
    });
    let rim: Vec<DVec3> = ground.flatten().filter(on_wall).collect();
    assert!(rim.len() > 40 && rim.iter().all(|at| simple.positions.contains(&at.as_vec3().into())));
}

#[test]
fn a_solid_has_no_voids_and_no_specks() {
    // A hollow ball with a core in it, a second ball, and a speck.
    let world = field(
        "let r = length(p);
        return max(max(min(10.0 - r, r - 7.0), 4.0 - r), max(4.0 - distance(p, vec3f(17.0, 0.0, 0.0)), 1.4 - distance(p, vec3f(0.0, 14.0, 0.0))));",
    );
    let export = cube(DVec3::ZERO, 24.0).with_closed(true);
    let volume = 4.0 / 3.0 * std::f64::consts::PI * (1000.0 + 64.0);
    assert_eq!(Figures::of_solid(&mesh_of(&world, &[], &export)).euler, 10);
    let export = export.with_solid(true);
    let solid = Figures::of_solid(&mesh_of(&world, &[], &export));
    assert_eq!(solid.euler, 4);
    assert_near(solid.volume, volume, 0.02);
    let blocks = world.with_style(Style::Blocks).unwrap();
    assert_near(Figures::of(&mesh_of(&blocks, &[], &export)).volume, volume, 0.03);

    for (export, world, cause) in [
        (export.clone().with_closed(false), &world, "closed"),
        (export.clone().with_simplify(f64::NAN), &world, "above 0"),
        (export.with_simplify(1.0), &blocks, "blocks"),
    ] {
        assert!(export.check(world).unwrap_err().to_string().contains(cause));
    }
}
