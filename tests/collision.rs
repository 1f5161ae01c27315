//! The ground on the host: when it arrives, and what queries say of it.

use crate::support::*;
use glam::{DVec3, IVec3, dvec3};
use orogen::{
    Cast, Collision, CollisionEvent, Edit, Matter, Observer, Settings, Shape, Terrain, World,
};
use std::collections::HashMap;

/// A ball of radius 20 at `centre`, in an empty world.
fn ball_at(centre: DVec3) -> Terrain {
    let mut terrain =
        terrain(&field("return -100.0;").with_chunk(16).unwrap(), Settings::default());
    terrain.apply(&[Edit::add(Shape::Sphere { radius: 20.0 }, centre)]).unwrap();
    terrain.settle(&[Observer::collision_only(centre).with_collision_radius(64.0)]).unwrap();
    terrain
}

#[test]
fn the_five_by_five_by_three_arrive_two_frames_after_their_meshes() {
    let mut terrain =
        terrain(&World::preset("hills").unwrap(), Settings::default().with_chunks_per_frame(75));
    let observer = [Observer::collision_only(dvec3(-1.0, 5.0, 40.0))];
    for step in 0..=2 * latency() {
        frame(&mut terrain, &observer);
        assert_eq!(terrain.stats().collision_chunks, if step < 2 * latency() { 0 } else { 75 });
    }
    let offsets: Vec<IVec3> = terrain
        .collision()
        .meshes()
        .map(|(id, _)| (id.at() - IVec3::new(-1, 0, 1)).abs())
        .collect();
    assert!(
        offsets.len() >= 25 && offsets.iter().all(|offset| offset.cmple(IVec3::new(2, 1, 2)).all())
    );

    terrain.apply(&[Edit::add(Shape::Sphere { radius: 3.0 }, dvec3(0.0, 50.0, 40.0))]).unwrap();
    (0..=2 * latency()).for_each(|_| frame(&mut terrain, &observer));
    assert_eq!(terrain.collision().matter_at(dvec3(0.0, 50.0, 40.0)), Matter::Solid);
}

#[test]
fn events_keep_a_mirror_on_another_thread_in_step() {
    let hills = World::preset("hills").unwrap().with_chunk(16).unwrap();
    let mut terrain = terrain(&hills, Settings::default());
    let (sender, events) = std::sync::mpsc::channel();
    let physics = std::thread::spawn(move || {
        let (mut mirror, mut changes) = (HashMap::new(), 0);
        for event in events {
            match event {
                CollisionEvent::Added(id, mesh) => assert!(mirror.insert(id, mesh).is_none()),
                CollisionEvent::Changed(id, mesh) => {
                    changes += usize::from(mirror.insert(id, mesh).is_some())
                }
                CollisionEvent::Removed(id) => assert!(mirror.remove(&id).is_some()),
                other => panic!("{other:?}"),
            }
        }
        (mirror, changes)
    });
    for step in 0..60 {
        let at = dvec3(3.0 * f64::from(step), 10.0, 0.0);
        match step {
            30 => terrain.set_world(&hills.with_seed(5)).unwrap(),
            _ => terrain.apply(&[Edit::dig(Shape::Sphere { radius: 9.0 }, at)]).unwrap(),
        }
        frame(&mut terrain, &[Observer::collision_only(at)]);
        terrain.collision_events().iter().for_each(|event| sender.send(event.clone()).unwrap());
    }
    drop(sender);
    let (mirror, changes) = physics.join().unwrap();
    assert!(
        changes > 10
            && mirror
                == terrain.collision().meshes().map(|(id, mesh)| (id, mesh.clone())).collect()
    );
}

#[test]
fn casts_and_points_agree_with_the_formula_near_and_far() {
    for centre in [DVec3::ZERO, dvec3(-1e9 + 0.3, 7.0, 1e9)] {
        let terrain = ball_at(centre);
        let collision: &Collision = terrain.collision();
        let mut random = Random(9);
        for _ in 0..200 {
            let outward = random.point(1.0).normalize();
            let ray = collision
                .raycast(centre + outward * 26.0, -outward * 3.0, f64::INFINITY)
                .hit()
                .unwrap();
            assert!((ray.distance - 6.0).abs() < 0.05 && ray.normal.dot(outward) > 0.99, "{ray:?}");
            assert!(ray.point.distance(centre + outward * 20.0) < 0.05);
            let from_inside = collision.raycast(centre, outward, 30.0).hit().unwrap();
            assert!(
                (from_inside.distance - 20.0).abs() < 0.05
                    && from_inside.normal.dot(outward) > 0.99
            );
            let ball =
                collision.sphere_cast(centre + outward * 26.0, 2.0, -outward, 10.0).hit().unwrap();
            assert!(
                (ball.distance - 4.0).abs() < 0.05 && ball.normal.dot(outward) > 0.98,
                "{ball:?}"
            );
            assert!((ball.point.distance(centre) - 20.0).abs() < 0.05);
            assert_eq!(collision.raycast(centre + outward * 26.0, -outward, 5.9), Cast::Clear);
            for radius in [random.between(0.0, 19.9), 19.9, 20.1, random.between(20.1, 27.0)] {
                let expected = if radius < 20.0 { Matter::Solid } else { Matter::Empty };
                assert_eq!(collision.matter_at(centre + outward * radius), expected);
            }
        }
    }
}

#[test]
fn no_ray_slips_between_triangles_or_chunks() {
    let mut terrain =
        terrain(&World::preset("plains").unwrap().with_chunk(16).unwrap(), Settings::default());
    terrain.settle(&[Observer::collision_only(dvec3(0.0, 10.0, 0.0))]).unwrap();
    let corners = terrain
        .collision()
        .triangles_near(dvec3(0.0, 10.0, 0.0), 20.0)
        .flat_map(|[a, b, _]| [a, a.midpoint(b)]);
    let aims: Vec<DVec3> = corners.collect();
    assert!(aims.len() > 3000);
    for (aim, direction) in
        aims.iter().flat_map(|&aim| [(aim, DVec3::NEG_Y), (aim, dvec3(0.3, -1.0, 0.1))])
    {
        assert!(
            terrain.collision().raycast(aim - direction * 3.0, direction, 6.0).hit().is_some(),
            "{aim}"
        );
    }
}

#[test]
fn ground_that_has_not_arrived_is_unknown_and_ready_boxes_always_answer() {
    let mut terrain = terrain(
        &World::preset("hills").unwrap().with_chunk(16).unwrap(),
        Settings::default().with_chunks_per_frame(9),
    );
    let observer = [Observer::collision_only(dvec3(8.0, 8.0, 8.0))];
    let mut random = Random(2);
    let (mut ready, mut unknown) = (0, 0);
    assert_eq!(terrain.collision().raycast(DVec3::ZERO, DVec3::Y, 1.0), Cast::Unknown);
    while !terrain.is_settled() {
        frame(&mut terrain, &observer);
        let collision = terrain.collision();
        for _ in 0..100 {
            let (from, way) = (random.point(40.0), random.point(6.0));
            let answers = collision.sphere_cast(from, 0.5, way, way.length()) != Cast::Unknown
                && collision.matter_at(from) != Matter::Unknown;
            let is_ready =
                collision.is_ready(from.min(from + way) - 0.5, from.max(from + way) + 0.5);
            assert!(answers || !is_ready);
            (ready, unknown) = (ready + usize::from(is_ready), unknown + usize::from(!answers));
        }
    }
    assert!(ready > 50 && unknown > 50);
    let collision = terrain.collision();
    assert_eq!(collision.raycast(dvec3(0.0, 29.0, 0.0), DVec3::Y, f64::INFINITY), Cast::Unknown);
    assert_eq!(collision.raycast(DVec3::NAN, DVec3::Y, 1.0), Cast::Unknown);
    assert_eq!(collision.sphere_cast(DVec3::ZERO, 1e12, DVec3::Y, 1.0), Cast::Unknown);
    assert_eq!(
        [DVec3::NAN, DVec3::splat(1e300)].map(|at| collision.matter_at(at)),
        [Matter::Unknown; 2]
    );
    assert!(
        !collision.is_ready(DVec3::NEG_INFINITY, DVec3::INFINITY)
            && !collision.is_ready(DVec3::NAN, DVec3::ONE)
    );
}
