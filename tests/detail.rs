//! With `error_pixels`, ground gets the detail that shows, and is still closed in every frame.

use crate::support::*;
use glam::{DVec3, dvec3};
use orogen::{Edit, Mesh, Observer, Settings, Shape, Terrain, World};

/// Level ground at 5 m, with crags where x > 0. Only fine levels have caves, and a spire at z = -100.
const GROUND: &str = "
fn caves(p: Point) -> f32 {
    let at = metres(p);
    return select(max(dot(sin(at * 0.2), cos(at.yzx * 0.2)) + 0.7, at.y + 12.0), 9.0, p.spacing > 2.0);
}
fn density(p: Point) -> f32 {
    let at = metres(p);
    let crags = select(0.0, 1.5 * p.spacing * (unit(hash3(p.voxel * vec3i(1, 0, 1), 1u)) - 0.5), at.x > 0.0);
    let spire = select(min(3.0 - distance(at.xz, vec2f(-9.0, -100.0)), min(at.y, 120.0 - at.y)), -9.0, p.spacing > 4.0);
    return max(min(5.0 + crags - at.y, caves(p)), spire);
}
fn bounds(r: Region) -> vec2f {
    let y = height_span(r);
    let spacing = r.centre.spacing;
    let has_caves = y.x < -12.0 && spacing <= 2.0;
    let has_spire = distance(metres(r.centre).xz, vec2f(-9.0, -100.0)) < 3.0 + length(r.reach.xz) && spacing <= 4.0 && y.y > 0.0;
    return select(5.0 - y.yx + spacing * vec2f(-1.0, 1.0), UNBOUNDED, has_caves || has_spire);
}
fn surface(p: Point, normal: vec3f) -> Surface {
    var surface = made_of(MATERIAL_STONE);
    surface.sky = f32(metres(p).y > -8.0 - 2.0 * p.spacing * f32(p.spacing > 2.0));
    return surface;
}";

fn ground() -> World {
    World::from_sources("chunk = 16\nsharp = false", GROUND).unwrap()
}

/// A chunk of rough ground splits at twice its size.
fn adaptive(position: DVec3) -> Observer {
    glance(position, 1000.0).with_voxel_pixels(29.0).with_error_pixels(7.0)
}

fn settled(world: &World, observer: Observer) -> (Terrain, Mesh) {
    let mut terrain = terrain(world, Settings::default().with_chunks_per_frame(512));
    terrain.settle(&[observer]).unwrap();
    let mesh = closed_view(&terrain, &observer);
    (terrain, mesh)
}

fn triangles(mesh: &Mesh, is_counted: impl Fn(DVec3) -> bool) -> usize {
    mesh.corners().filter(|&[a, ..]| is_counted(a)).count()
}

#[test]
fn plains_and_hidden_caves_cost_less_while_crags_and_spires_keep_their_detail() {
    let eye = dvec3(0.5, 7.0, 0.5);
    let (by_distance, full) = settled(&ground(), adaptive(eye).with_error_pixels(0.0));
    let (by_error, lean) = settled(&ground(), adaptive(eye));
    let share = |is_counted: fn(DVec3) -> bool| {
        triangles(&lean, is_counted) as f64 / triangles(&full, is_counted) as f64
    };
    assert_eq!(share(|at| at.x > 2.0 && at.y > -8.0 && at.length() < 500.0), 1.0, "crags");
    let plain = share(|at| at.x < -16.0 && (at.y - 5.0).abs() < 0.1 && at.length() < 500.0);
    assert!(plain < 0.6, "{plain} of the plain");
    let caves = share(|at| at.y < -12.0 && at.length() < 200.0);
    assert!(caves < 0.4, "{caves} of the caves");
    assert!(2 * by_error.work().chunks < by_distance.work().chunks);
    assert!(triangles(&lean, |at| at.y > 110.0 && at.length() < 200.0) > 0, "no tip to the spire");
}

#[test]
fn an_observer_under_ground_has_all_the_caves() {
    let eye = dvec3(0.5, -60.0, 0.5);
    let [full, lean] = [0.0, 7.0].map(|pixels| {
        let (_, mesh) = settled(&ground(), adaptive(eye).with_error_pixels(pixels));
        triangles(&mesh, |at| at.distance(eye) < 150.0)
    });
    assert!(full > 100_000 && lean == full, "{lean} of {full}");
}

#[test]
fn edits_show_in_the_next_frame_where_nothing_had_been_built() {
    let observer = adaptive(dvec3(0.5, 7.0, 0.5)).with_view_distance(120.0);
    let (mut terrain, _) = settled(&ground(), observer);
    let ball = Shape::Sphere { radius: 7.0 };
    for edit in
        [Edit::add(ball, dvec3(-70.0, 50.0, 32.0)), Edit::dig(ball, dvec3(80.0, -56.0, 80.0))]
    {
        let around = |mesh: &Mesh| triangles(mesh, |at| at.distance(edit.at) < 9.0);
        assert_eq!(around(&closed_view(&terrain, &observer)), 0);
        terrain.apply(std::slice::from_ref(&edit)).unwrap();
        frame(&mut terrain, &[observer]);
        while {
            assert!(around(&closed_view(&terrain, &observer)) > 10, "{edit:?}");
            !terrain.is_settled()
        } {
            frame(&mut terrain, &[observer]);
        }
    }
}

#[test]
fn every_frame_is_closed_on_the_way_into_the_caves_and_out() {
    let mut terrain = terrain(&ground(), Settings::default().with_chunks_per_frame(100));
    for step in 0..50 {
        let turn = f64::from(step) * 0.13;
        let eye = dvec3(60.0 * turn.cos(), 25.0 * turn.sin() + 8.0, -2.0 * f64::from(step));
        let observer =
            adaptive(eye).with_view_distance(120.0).with_voxel_pixels(60.0).with_error_pixels(15.0);
        frame(&mut terrain, &[observer]);
        closed_within(&terrain, &observer, if step == 0 { 0.0 } else { 100.0 });
    }
    assert!(terrain.stats().meshes_by_level[0] > 0);
}

#[test]
fn earth_is_closed_and_builds_under_three_chunks_for_each_mesh() {
    let world = World::default().with_seed(8812);
    let eye = orogen::Probe::new(&gpu().device, &gpu().queue, &world).unwrap().start().unwrap().eye;
    let stats = settled(&world, Observer::at(eye).with_error_pixels(4.0)).0.stats();
    let meshes = stats.meshes_by_level.iter().sum::<usize>() as u64;
    assert!(stats.work.chunks < 3 * meshes && stats.mesh_bytes < 60_000_000, "{stats:?}");
}
