//! Levels of detail meet with no crack: at rest, in flight, and far from the origin.

use crate::support::*;
use glam::{DVec3, Mat4, Vec3, dvec3};
use orogen::{Export, Mesh, Observer, Settings, World};
use std::f64::consts::PI;

fn small_chunks(world: World) -> World {
    world.with_chunk(16).unwrap()
}

fn levels_shown(terrain: &orogen::Terrain) -> usize {
    terrain.stats().meshes_by_level.iter().filter(|&&count| count > 0).count()
}

#[test]
fn a_large_sphere_is_closed_from_any_side() {
    let mut terrain =
        terrain(&small_chunks(field("return 400.0 - length(p);")), Settings::default());
    for direction in [DVec3::Y, DVec3::NEG_ONE, dvec3(1.0, -0.3, 0.0)] {
        let eye = direction.normalize() * 401.0;
        terrain.settle(&[glance(eye, 1000.0)]).unwrap();
        assert!(levels_shown(&terrain) >= 5);
        assert_near(closed_solid(&terrain, eye).1, 4.0 / 3.0 * PI * 400f64.powi(3), 0.01);
    }
}

#[test]
fn a_slab_thinner_than_a_coarse_cell_is_closed_where_it_vanishes() {
    for slope in ["0.0", "0.13 * p.x - 0.07 * p.z"] {
        let slab =
            field(&format!("return min(0.8 - abs(p.y - 3.0 - ({slope})), 300.0 - length(p.xz));"));
        let mut terrain = terrain(&small_chunks(slab), Settings::default());
        let eye = dvec3(5.0, 6.0, -3.0);
        terrain.settle(&[glance(eye, 1000.0)]).unwrap();
        assert!(closed_solid(&terrain, eye).1 > 1.5 * 32.0 * 32.0);
    }
}

/// Every level has signs of its own, so borders of every kind disagree in every way.
#[test]
fn levels_that_have_nothing_in_common_still_close() {
    let wgsl = "fn density(p: Point) -> f32 {
        let noise = unit(hash3(p.voxel, u32(p.spacing))) - 0.5;
        return select(-1.0, noise, all(abs(metres(p)) < vec3f(45.0)));
    }";
    let mut terrain = terrain(
        &World::from_sources("sharp = false\nchunk = 16", wgsl).unwrap(),
        Settings::default(),
    );
    let observer = glance(dvec3(-24.0, 24.0, 40.0), 200.0).with_voxel_pixels(1000.0);
    while !terrain.is_settled() {
        frame(&mut terrain, &[observer]);
        closed_solid(&terrain, observer.position);
    }
    assert!(levels_shown(&terrain) >= 3);
}

#[test]
fn earth_is_closed_at_cliffs_and_caves_near_and_far() {
    let world = small_chunks(World::default());
    let mut terrain = terrain(&world, Settings::default());
    for near in [DVec3::ZERO, dvec3(-7.3e6, 0.0, -2.1e6), dvec3(9.9e8, 0.0, -9.9e8)] {
        let observer = glance(rough_ground(&world, near), 4000.0).with_voxel_pixels(100.0);
        terrain.settle(&[observer]).unwrap();
        let mesh = closed_view(&terrain, &observer);
        assert!(levels_shown(&terrain) >= 7);
        let overhanging = mesh
            .corners()
            .filter(|[a, b, c]| (b - a).cross(c - a).normalize_or_zero().y < -0.5)
            .count();
        assert!(overhanging > 50, "only {overhanging} triangles of cave roof near {near}");
    }
}

/// The nearest entrance to a cave.
fn rough_ground(world: &World, near: DVec3) -> DVec3 {
    let mut probe = orogen::Probe::new(&gpu().device, &gpu().queue, world).unwrap();
    probe.locate("cave", glam::dvec2(near.x, near.z)).unwrap().unwrap()
}

#[test]
fn every_frame_of_a_flight_with_teleports_is_closed() {
    let mut terrain =
        terrain(&small_chunks(World::preset("overhangs").unwrap()), Settings::default());
    let mut random = Random(4);
    let mut observer = glance(dvec3(0.0, 64.0, 0.0), 500.0);
    let mut velocity = DVec3::ZERO;
    let mut finest_frames = 0;
    for step in 0..150 {
        velocity = velocity * 0.8 + random.point(3.0) * dvec3(1.0, 0.1, 1.0);
        observer.position += velocity;
        if step % 40 == 39 {
            observer.position += random.point([300.0, 900.0, 4e6][step / 40]).with_y(0.0);
        }
        frame(&mut terrain, &[observer]);
        // The roots that a teleport calls for come a frame later. Until then the rim can be near.
        let covered =
            if step >= 39 && (step - 39) % 40 < latency() { 0.0 } else { observer.view_distance };
        closed_within(&terrain, &observer, covered);
        finest_frames +=
            usize::from(terrain.stats().meshes_by_level.first().is_some_and(|&count| count > 0));
    }
    assert!(finest_frames > 50, "full detail in only {finest_frames} frames");
}

/// The root mean square of the slopes of the triangles near the mesh's origin, and their number.
fn roughness(mesh: &Mesh) -> (f64, usize) {
    let near = mesh.corners().filter(|[a, ..]| (a - mesh.origin).with_y(0.0).length() < 60.0);
    let slopes: Vec<f64> = near
        .map(|[a, b, c]| (b - a).cross(c - a).normalize_or(DVec3::Y).with_y(0.0).length_squared())
        .collect();
    ((slopes.iter().sum::<f64>() / slopes.len() as f64).sqrt(), slopes.len())
}

#[test]
fn the_ground_at_the_end_of_the_range_has_the_detail_of_the_origin() {
    let world = World::preset("dunes").unwrap();
    let [near, far] = [0.0, world.range() - 100.0].map(|x| {
        let centre = dvec3(x, 10.0, -x);
        roughness(&mesh_of(&world, &[], &cube(centre, 64.0).with_origin(centre)))
    });
    assert_near(far.0, near.0, 0.1);
    assert_near(far.1 as f64, near.1 as f64, 0.05);
}

#[test]
fn vertices_stand_still_as_the_eye_moves_at_the_end_of_the_range() {
    let world = small_chunks(World::preset("hills").unwrap());
    let observer = glance(dvec3(world.range() - 5.0, 20.0, 5.0 - world.range()), 300.0);
    let mut terrain = terrain(&world, Settings::default());
    terrain.settle(&[observer]).unwrap();
    let first = sorted_triangles(&closed_view(&terrain, &observer));
    let moved = terrain.snapshot(observer.position + dvec3(-2.7, 0.3, 1.6), None).unwrap();
    assert!(first.len() > 10_000 && first == sorted_triangles(&moved));
}

/// The height of the drawn ground over a grid of places round `centre`.
fn heights(mesh: &Mesh, centre: DVec3) -> Vec<f64> {
    let mut heights = vec![f64::MIN; 41 * 41];
    for [a, b, c] in
        mesh.corners().map(|corners| corners.map(|at| at - centre - dvec3(0.137, 0.0, 0.291)))
    {
        let (low, high) =
            ((a.min(b).min(c) / 2.0).ceil().as_ivec3(), (a.max(b).max(c) / 2.0).floor().as_ivec3());
        for (x, z) in (low.x.max(-20)..=high.x.min(20))
            .flat_map(|x| (low.z.max(-20)..=high.z.min(20)).map(move |z| (x, z)))
        {
            let at = dvec3(2.0 * f64::from(x), 0.0, 2.0 * f64::from(z));
            let weights =
                dvec3((b - at).cross(c - at).y, (c - at).cross(a - at).y, (a - at).cross(b - at).y);
            if weights.min_element() >= 0.0 && weights.element_sum() > 0.0 {
                let height = &mut heights[((x + 20) * 41 + z + 20) as usize];
                *height = height.max(weights.dot(dvec3(a.y, b.y, c.y)) / weights.element_sum());
            }
        }
    }
    heights
}

#[test]
fn morphing_spreads_a_change_of_level_over_many_frames() {
    let world = small_chunks(World::preset("dunes").unwrap());
    let largest_step = |morph_seconds: f32| {
        let mut terrain = terrain(&world, Settings::default().with_morph_seconds(morph_seconds));
        let at = |height: f64| glance(dvec3(8.0, height, 8.0), 200.0);
        terrain.settle(&[at(50.0)]).unwrap();
        let ground = |terrain: &orogen::Terrain| {
            heights(&terrain.snapshot(DVec3::ZERO, None).unwrap(), DVec3::ZERO)
        };
        let (mut last, mut largest) = (ground(&terrain), 0.0);
        for observer in [at(10.0), at(60.0)] {
            frame(&mut terrain, &[observer]);
            while !terrain.is_settled() {
                let now = ground(&terrain);
                largest =
                    f64::max(largest, now.iter().zip(&last).map(|(a, b)| (a - b).abs()).sum());
                last = now;
                frame(&mut terrain, &[observer]);
            }
        }
        largest
    };
    let (popping, morphing) = (largest_step(0.0), largest_step(3.0));
    assert!(morphing * 3.0 < popping, "{morphing} against {popping}");
}

#[test]
fn culling_drops_what_is_behind_and_nothing_in_view() {
    let mut terrain = terrain(&small_chunks(World::preset("hills").unwrap()), Settings::default());
    let eye = dvec3(5.0, 40.0, 5.0);
    terrain.settle(&[glance(eye, 1000.0).with_voxel_pixels(60.0)]).unwrap();
    let camera = Mat4::from_cols_array(&[
        1.5, 0., 0., 0., 0., 1.5, 0., 0., 0., 0., 0., -1., 0., 0., 0.1, 0.,
    ]) * Mat4::from_rotation_y(0.7);
    let in_view = |mesh: &Mesh| {
        let is_inside = |at: &[f32; 3]| {
            let clip = camera * Vec3::from(*at).extend(1.0);
            clip.x.abs() < clip.w && clip.y.abs() < clip.w
        };
        mesh.positions.iter().filter(|at| is_inside(at)).count()
    };
    let [all, culled] = [None, Some(camera)].map(|camera| terrain.snapshot(eye, camera).unwrap());
    assert!(culled.triangles.len() * 2 < all.triangles.len());
    assert!(in_view(&all) > 1000 && in_view(&culled) == in_view(&all));
}

#[test]
fn an_export_from_a_viewpoint_is_a_closed_solid_with_less_detail_far_away() {
    let world = small_chunks(World::preset("mountains").unwrap());
    let export =
        Export::new(dvec3(-200.0, -100.0, -200.0), dvec3(200.0, 100.0, 200.0)).with_closed(true);
    let observer: Observer = glance(dvec3(0.0, 20.0, 0.0), 300.0).with_voxel_pixels(60.0);
    let [full, seen] =
        [export.clone(), export.with_seen_by(observer)].map(|export| mesh_of(&world, &[], &export));
    assert!(Figures::of(&seen).open_edges.is_empty());
    assert!(seen.triangles.len() * 4 < full.triangles.len());
    assert_near(Figures::of(&seen).volume, Figures::of(&full).volume, 0.02);
}
