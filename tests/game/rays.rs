//! Rays and queries that see edits, with no ground loaded.

use super::*;
use orogen::{Density, Height, History, Observer, Probe, Query, Ray, Sample, Settings, Style};

pub fn probe_of(world: &World, edits: &[Edit]) -> Probe {
    let mut probe = Probe::new(&gpu().device, &gpu().queue, world).unwrap();
    let mut history = History::default();
    history.push(edits);
    probe.set_history(&history).unwrap();
    probe
}

#[test]
fn a_ray_of_20_km_meets_a_thin_wall_and_passes_through_a_hole_in_it() {
    let (world, far) = (layered(""), dvec3(1e9, 0.0, -1e9));
    let at = far + dvec3(20_000.0, 10.0, 0.0);
    let wall = Edit::add(Shape::Box { size: dvec3(0.6, 30.0, 30.0) }, at).with_material("slate");
    let mut probe = probe_of(&world, &[wall, Edit::dig(ball(2.0), at)]);
    let level = |z: f64, length: f64| Ray::new(far + dvec3(0.0, 10.0, z), DVec3::X * 3.0, length);
    let rays = [
        level(5.0, 30_000.0),
        level(0.0, 30_000.0),
        level(5.0, 19_999.6),
        Ray::between(far + DVec3::Y * 4.5, far + dvec3(1000.0, -5.5, 0.0)),
        Ray::between(far - 9.0, far - 9.0),
    ];
    let mut encoder = gpu().device.create_command_encoder(&Default::default());
    let pending = probe.request_rays(&mut encoder, &rays).unwrap();
    assert!(!pending.is_ready());
    gpu().queue.submit([encoder.finish()]);
    let [Some(wall), None, None, Some(ground), Some(inside)] = pending.wait().unwrap()[..] else {
        panic!("{:?}", probe.ask_rays(&rays))
    };
    for (hit, distance, normal, name) in [
        (wall, 19_999.7, DVec3::NEG_X, "slate"),
        (ground, 500f64.hypot(5.0), DVec3::Y, "dirt"),
        (inside, 0.0, DVec3::Y, "stone"),
    ] {
        assert!(
            (hit.distance - distance).abs() < 0.002 && hit.normal.distance(normal) < 0.01,
            "{hit:?}"
        );
        assert_eq!(hit.material, material(&world, name));
    }
    for (bad, cause) in [
        (Ray::new(far, DVec3::ZERO, 1.0), "direction"),
        (Ray::new(far, DVec3::X, f64::INFINITY), "length"),
        (Ray::new(far * 2.0, DVec3::X, 1.0), "range"),
    ] {
        assert!(probe.ask_rays(&[bad]).unwrap_err().to_string().contains(cause));
    }
}

#[test]
fn rays_agree_with_the_collision_meshes_in_either_style() {
    let mut random = Random(4);
    let centre = dvec3(0.0, 10.0, 0.0);
    let dab = |index: usize| {
        let shape = [ball(5.0), Shape::Box { size: dvec3(9.0, 6.0, 7.0) }][index / 3 % 2];
        let edit =
            Edit::new([Op::Dig, Op::Add, Op::Paint][index % 3], shape, centre + random.point(12.0));
        if index.is_multiple_of(3) { edit } else { edit.with_material("snow") }
    };
    let mut edits: Vec<Edit> = (0..18).map(dab).collect();
    edits.push(
        Edit::path(Op::Flatten, [dvec3(-20.0, 9.2, 9.0), dvec3(20.0, 12.2, 12.0)], 5.0)
            .with_material("gravel"),
    );
    let rays: Vec<Ray> = (0..300)
        .map(|_| {
            Ray::between(
                dvec3(0.0, 30.0, 0.0) + random.point(1.0),
                random.point(14.0).with_y(-12.0),
            )
        })
        .collect();
    // A smooth mesh is only near its field, most of all on an edge, and paint ends within a cell.
    for (style, within, agreeing) in [(Style::Smooth, 0.15, 0.85), (Style::Blocks, 0.001, 0.95)] {
        let world = small_hills().with_style(style).unwrap();
        let mut terrain = terrain(&world, Settings::default());
        terrain.apply(&edits).unwrap();
        terrain.settle(&[Observer::collision_only(centre).with_collision_radius(40.0)]).unwrap();
        let hits = probe_of(&world, &edits).ask_rays(&rays).unwrap();
        let (mut near, mut alike) = (0.0, 0.0);
        for (ray, hit) in rays.iter().zip(hits) {
            let (hit, meshed) = (
                hit.unwrap(),
                terrain.collision().raycast(ray.from, ray.direction, ray.length).hit().unwrap(),
            );
            near += f64::from(
                (hit.point - meshed.point).dot(meshed.normal).abs() < within
                    && hit.normal.dot(meshed.normal) > 0.9,
            );
            alike += f64::from(hit.material == meshed.material);
        }
        println!(
            "{style:?}: of 300 rays, {near} within {within} m and {alike} of the same material"
        );
        assert!(near > 300.0 * agreeing && alike > 300.0 * agreeing);
    }
}

#[test]
fn rays_meet_the_ground_that_queries_find_on_terra() {
    let mut probe = probe_of(&World::preset("terra").unwrap(), &[]);
    // Kilometres apart, in several tiles of the drainage network.
    let queries = [0.0, 9e3, 3e4].map(|x| Query::ground(x, -x));
    let heights: Vec<Height> = probe.ask(&queries).unwrap();
    let grounds = [0.0, 9e3, 3e4].into_iter().zip(heights).map(|(x, y)| dvec3(x, y.0.unwrap(), -x));
    let rays: Vec<Ray> =
        grounds.map(|at| Ray::between(at + DVec3::Y * 1500.0, at - DVec3::Y * 9.0)).collect();
    for hit in probe.ask_rays(&rays).unwrap() {
        assert!(hit.is_some_and(|hit| (hit.distance - 1500.0).abs() < 0.01), "{hit:?}");
    }
}

#[test]
fn queries_see_edits_only_when_given_them_and_follow_an_undo() {
    let world = layered("");
    let mut probe = probe_of(&world, &[]);
    let queries = [
        Query::ground(0.0, 0.0),
        Query::ground(20.0, 0.0),
        Query::below(dvec3(20.0, 100.0, 0.0)),
        Query::ground(40.0, 0.0),
        Query::ground(7.5, 7.5),
        Query::ground(900.0, 0.0),
        Query::below(dvec3(0.0, -30.0, 0.0)),
    ];
    let plain: Vec<Sample> = probe.ask(&queries).unwrap();
    let mut history = History::default();
    history.push(&[
        Edit::dig(ball(8.0), DVec3::ZERO),
        Edit::add(Shape::Box { size: dvec3(4.0, 1.0, 4.0) }, dvec3(20.0, 5000.0, 0.0))
            .with_material("slate"),
        Edit::dig(ball(3.0), dvec3(20.0, 0.0, 0.0)),
        Edit::paint(ball(3.0), dvec3(40.0, 0.0, 0.0), "snow"),
    ]);
    probe.set_history(&history).unwrap();
    let (samples, heights): (Vec<Sample>, Vec<Height>) =
        (probe.ask(&queries).unwrap(), probe.ask(&queries).unwrap());
    let expected = [
        (-8.0, "stone"),
        (5000.5, "slate"),
        (-3.0, "dirt"),
        (-0.5, "snow"),
        (-0.5, "dirt"),
        (-0.5, "dirt"),
        (-30.0, "granite"),
    ];
    for ((sample, height), (y, name)) in samples.iter().zip(heights).zip(expected) {
        assert!((sample.position.y - y).abs() < 0.005 && sample.height == height.0, "{sample:?}");
        assert!(sample.material == material(&world, name) && sample.normal.y > 0.999, "{sample:?}");
    }
    assert_eq!(samples[5], plain[5]);
    let points =
        [dvec3(0.0, -6.0, 0.0), dvec3(20.0, 5000.0, 0.0), dvec3(0.0, -60.0, 0.0)].map(Query::at);
    assert_eq!(probe.ask::<Density>(&points).unwrap(), [-2.0, 0.5, 59.5].map(Density));

    probe.set_world(&world.with_voxel(0.5).unwrap()).unwrap();
    assert_eq!(probe.ask::<Density>(&points).unwrap(), [-2.0, 0.5, 59.5].map(Density));
    probe.set_world(&world).unwrap();
    history.undo();
    probe.set_history(&history).unwrap();
    assert_eq!(probe.ask::<Sample>(&queries).unwrap(), plain);
}

#[test]
fn a_hole_through_a_roof_shows_the_floor_far_under_it_after_any_number_of_edits() {
    let world = field("return max(1.0 - abs(p.y), -300.0 - p.y);");
    // More than one thread's loops may run through on a software adapter.
    let edits: Vec<Edit> =
        (0..70_000).map(|i| Edit::new([Op::Add, Op::Dig][i % 2], ball(3.0), DVec3::ZERO)).collect();
    let mut probe = probe_of(&world, &edits);
    assert_near(
        probe.ask::<Height>(&[Query::ground(0.0, 0.0)]).unwrap()[0].0.unwrap(),
        -300.0,
        1e-4,
    );
}
