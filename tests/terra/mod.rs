//! `terra`, and water and drainage networks in any world.

mod meshes;
mod network;
mod own_worlds;
mod water;

use crate::support::{Random, gpu};
use glam::{DVec2, DVec3, dvec2};
use orogen::{Answer, Probe, Query, Reach, World};
use std::sync::{LazyLock, Mutex, PoisonError};

fn terra(seed: u64) -> World {
    static TERRA: LazyLock<World> = LazyLock::new(|| World::preset("terra").unwrap());
    TERRA.with_seed(seed)
}

/// Worlds, each with a place among ranges. The last is 10⁸ m out.
fn regions() -> [(World, DVec2); 3] {
    [(terra(1), dvec2(4e3, -2e4)), (terra(2), dvec2(0.0, 0.0)), (terra(3), dvec2(1e8, -1e8))]
}

/// One probe serves all these worlds, and compiles once.
fn with_probe<T>(world: &World, task: impl FnOnce(&mut Probe) -> T) -> T {
    static PROBE: LazyLock<Mutex<Probe>> =
        LazyLock::new(|| Probe::new(&gpu().device, &gpu().queue, &terra(0)).unwrap().into());
    let mut probe = PROBE.lock().unwrap_or_else(PoisonError::into_inner);
    if probe.world().recipe() != world.recipe() {
        probe.set_world(world).unwrap();
    }
    task(&mut probe)
}

fn ask<A: Answer>(probe: &mut Probe, places: impl IntoIterator<Item = DVec2>) -> Vec<A> {
    probe.ask(&places.into_iter().map(ground).collect::<Vec<_>>()).unwrap()
}

fn ground(place: DVec2) -> Query {
    Query::ground(place.x, place.y)
}

fn flat(position: DVec3) -> DVec2 {
    dvec2(position.x, position.z)
}

/// Random places within `half` of `centre` along x and z.
fn around(centre: DVec2, half: f64, count: usize) -> Vec<DVec2> {
    let mut random = Random(5);
    (0..count).map(|_| centre + flat(random.point(half))).collect()
}

/// The reaches from each of `springs` down to where its water ends.
fn courses(probe: &mut Probe, springs: Vec<DVec2>) -> Vec<Vec<Reach>> {
    let mut courses: Vec<Vec<Reach>> =
        ask(probe, springs).into_iter().map(|one| vec![one]).collect();
    for _ in 0..5000 {
        let next = |course: &Vec<Reach>| course.last().and_then(|reach| reach.next).map(flat);
        let found = ask(probe, courses.iter().filter_map(next));
        if found.is_empty() {
            return courses;
        }
        let open = courses.iter_mut().filter(|course| next(course).is_some());
        open.zip(found).for_each(|(course, reach)| course.push(reach));
    }
    panic!("a river does not end");
}

#[track_caller]
fn assert_drains(course: &[Reach]) {
    for pair in course.windows(2) {
        let [upper, lower] = [pair[0], pair[1]];
        assert!(upper.next.unwrap().distance(lower.position) < 0.1, "{upper:?} misses {lower:?}");
        assert!(lower.position.y <= upper.position.y, "{upper:?} climbs to {lower:?}");
        assert!(lower.flow >= upper.flow && lower.area >= upper.area, "{upper:?} to {lower:?}");
    }
}
