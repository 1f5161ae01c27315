//! Many players, who need collision and no view.

use crate::support::*;
use glam::{DVec3, dvec3};
use orogen::{CollisionEvent, Edit, Observer, Settings, Shape, Terrain};

fn place_of(player: usize) -> DVec3 {
    dvec3((player % 40) as f64 * 896.0 + 8.0, 4.0, (player / 40) as f64 * 704.0 + 8.0)
}

/// Each with the 3³ chunks round it.
fn players(count: usize, walked: f64) -> Vec<Observer> {
    let player = |index| Observer::collision_only(place_of(index) + DVec3::X * walked);
    (0..count).map(|index| player(index).with_collision_radius(1.0)).collect()
}

fn server(settings: Settings) -> Terrain {
    let floor = "fn density(p: vec3f) -> f32 { return 2.5 - p.y; }
        fn bounds(low: vec3f, high: vec3f) -> vec2f { return 2.5 - vec2f(high.y, low.y); }";
    terrain(&orogen::World::from_sources("chunk = 16", floor).unwrap(), settings)
}

#[test]
fn a_thousand_players_walk_in_the_pool_that_a_hundred_took() {
    // Their meshes would take over 100 MB.
    let mut server = server(Settings::default().with_memory_budget(16 << 20));
    server.settle(&players(100, 0.0)).unwrap();
    let few = server.stats();
    server.settle(&players(1000, 0.0)).unwrap();
    assert_eq!(server.stats().collision_chunks, 27_000);
    server.settle(&players(1000, 16.0)).unwrap();
    let many = server.stats();
    assert_eq!((many.mesh_bytes, many.pool_bytes), (0, few.pool_bytes));
    assert_eq!(many.work.chunks - many.work.retries, 36_000);
    for eye in players(1000, 16.0).iter().map(|player| player.position) {
        assert!(server.collision().is_ready(eye - 14.0, eye + 14.0));
    }
}

#[test]
fn an_edit_or_a_player_who_leaves_makes_no_work_for_the_others() {
    let mut server = server(Settings::default());
    let mut all = players(20, 0.0);
    server.settle(&all).unwrap();
    let before = server.work().chunks;

    server.apply(&[Edit::dig(Shape::Sphere { radius: 2.0 }, place_of(7))]).unwrap();
    server.settle(&all).unwrap();
    assert!(matches!(server.collision_events(), [CollisionEvent::Changed(..)]));
    let rebuilt = server.work().chunks - before;
    assert!((1..=27).contains(&rebuilt), "{rebuilt} chunks");
    let floor = server.collision().raycast(place_of(7), DVec3::NEG_Y, 9.0).hit().unwrap();
    assert_near(floor.point.y, 2.0, 0.15);

    all.remove(3);
    server.settle(&all).unwrap();
    assert_eq!(server.work().chunks, before + rebuilt);
    assert_eq!((server.collision_events().len(), server.stats().collision_chunks), (9, 19 * 27));
}

#[test]
fn every_player_has_the_chunk_underfoot_before_any_has_more() {
    let mut server = server(Settings::default());
    let all = players(150, 0.0);
    while server.stats().collision_chunks < all.len() {
        frame(&mut server, &all);
    }
    assert!(server.stats().collision_chunks < 2 * all.len());
    assert!(all.iter().all(|player| server.collision().is_ready(player.position, player.position)));
}
