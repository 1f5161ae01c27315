//! Edits, yields, rays and readiness, on a server with no renderer.

use crate::support::{FLAT, Game, field, observer};
use bevy::{
    ecs::system::RunSystemOnce,
    math::{DVec3, dvec3},
    prelude::*,
};
use bevy_orogen::{EditAction, orogen::Ray, prelude::*};
use std::f64::consts::PI;

const ABOVE: Vec3 = vec3(0.0, 5.0, 0.0);

fn hole(radius: f64) -> Edit {
    Edit::dig(Shape::Sphere { radius }, DVec3::ZERO)
}

#[test]
fn messages_edit_undo_and_redo_even_before_the_terrain_has_loaded() {
    let mut game = Game::server(|_| {});
    let terrain = game.spawn(field("", FLAT));
    game.spawn(observer());
    for (action, height) in [
        (EditAction::Apply(vec![hole(3.0)]), -3.0),
        (EditAction::ContinueStroke(vec![hole(5.0)]), -5.0),
        (EditAction::Undo, 0.0),
        (EditAction::Redo, -5.0),
    ] {
        game.world_mut().write_message(EditTerrain { terrain, action });
        game.settle();
        game.assert_ground_below(ABOVE, height);
    }
    assert_eq!(game.ground(terrain).history().steps().len(), 1);
}

#[test]
fn a_bad_edit_or_observer_is_refused_by_name_and_the_rest_goes_on() {
    let mut game = Game::server(|_| {});
    game.listen::<TerrainFailed>();
    let terrain = game.spawn(field("", FLAT));
    game.spawn(observer());
    game.settle();

    let bad = [hole(3.0), hole(2.0).with_material("cheese")];
    let refusal = game.ground(terrain).apply(&bad).unwrap_err().to_string();
    assert!(refusal.contains("edit 2") && refusal.contains("cheese"), "{refusal}");
    game.expected = Some("radius");
    game.world_mut().write_message(EditTerrain::new(terrain, hole(f64::NAN)));
    assert_eq!(game.next::<TerrainFailed>().terrain, terrain);
    assert!(game.ground(terrain).history().edits().is_empty());

    game.expected = Some("observer");
    let lost = game.spawn((observer(), Transform::from_xyz(1e12, 0.0, 0.0)));
    assert!(game.next::<TerrainFailed>().error.to_string().contains(&lost.to_string()));
    game.ground(terrain).apply(&[hole(3.0)]).unwrap();
    game.settle();
    game.assert_ground_below(ABOVE, -3.0);
    assert_eq!(game.errors.len(), 2, "each is logged once: {:?}", game.errors);
}

#[test]
fn yields_and_long_rays_are_answered_for_the_ground_as_it_was_when_they_were_asked() {
    let mut game = Game::server(|_| {});
    game.listen::<TerrainYield>();
    game.listen::<TerrainRay>();
    let terrain = game.spawn(field("", FLAT));
    game.until("loaded", |game| game.world().get::<Ground>(terrain).is_some());

    // All in one frame, and with no observer.
    let (mut ground, down) =
        (game.ground(terrain), Ray::new(900.0 * DVec3::Y, DVec3::NEG_Y, 2000.0));
    let before = ground.request_ray(down);
    let [first, again] = [(); 2].map(|()| ground.apply_with_yield(&[hole(4.0)]).unwrap());
    let ball = Edit::add(Shape::Sphere { radius: 2.0 }, 9.0 * DVec3::Y).with_material("snow");
    let unapplied = ground.request_yield(&[ball]).unwrap();
    let after = ground.request_ray(down);

    for (ticket, distance) in [(before, 900.0), (after, 904.0)] {
        let ray = game.next::<TerrainRay>();
        assert_eq!(ray.ticket, ticket);
        assert!((ray.hit.unwrap().distance - distance).abs() < 0.1, "{ray:?}");
    }
    let yields = [(); 3].map(|()| game.next::<TerrainYield>());
    assert_eq!(yields.each_ref().map(|one| one.ticket), [first, again, unapplied]);
    let ball = |radius: f64| 4.0 / 3.0 * PI * radius.powi(3);
    assert!((yields[0].removed["sand"] / (0.5 * ball(4.0)) - 1.0).abs() < 0.02, "{yields:?}");
    assert!(yields[0].removed.len() == 1 && yields[1].removed.is_empty());
    assert!((yields[2].added["snow"] / ball(2.0) - 1.0).abs() < 0.02);
}

#[test]
fn each_of_a_servers_players_has_ground_and_plants_to_cast_at() {
    let mut game = Game::server(|_| {});
    let terrain = game.spawn(field("", FLAT));
    let (far, between) = (vec3(5000.0, 2.0, 0.0), vec3(2500.0, 2.0, 0.0));
    let tree = Edit::plant("conifer", 1.0, dvec3(5006.0, 0.0, 0.0));
    game.world_mut().write_message(EditTerrain::new(terrain, tree));
    game.spawn(observer());
    let player = game.spawn((observer(), Transform::from_translation(far)));
    let readiness = |game: &mut Game| {
        let ask =
            move |rays: TerrainRayCast| [ABOVE, between, far].map(|at| rays.is_ready(at, 4.0));
        game.world_mut().run_system_once(ask).unwrap()
    };
    assert_eq!(readiness(&mut game), [false; 3]);
    assert_eq!(*game.get::<TerrainStatus>(terrain), TerrainStatus::Loading);
    game.settle();
    assert_eq!(readiness(&mut game), [true, false, true]);
    assert_eq!(game.ground_below(between), None);

    let cast = move |rays: TerrainRayCast| {
        let sphere = rays.cast_sphere(Ray3d::new(far, Dir3::NEG_Y), 0.5, 10.0).unwrap();
        let (_, tree, away) = rays.cast_at_plants(Ray3d::new(far, Dir3::X), 10.0).unwrap();
        assert!((sphere.distance - 1.5).abs() < 0.02 && sphere.normal.y > 0.99, "{sphere:?}");
        assert!(tree.position.x == 5006.0 && (5.0..6.0).contains(&away), "{tree:?} at {away}");
    };
    game.world_mut().run_system_once(cast).unwrap();

    game.insert(player, Transform::from_translation(between));
    game.frames(2);
    assert_eq!(*game.get::<TerrainStatus>(terrain), TerrainStatus::Streaming);
    game.settle();
    assert_eq!(readiness(&mut game), [true, true, false]);
}

#[test]
fn an_entity_is_placed_at_eye_height_at_the_start() {
    let mut game = Game::server(|_| {});
    game.spawn(field("", "37.0 - p.y"));
    let player = game.spawn((observer(), PlaceAtStart));
    game.settle();
    let eye = game.get::<Transform>(player).translation;
    assert!(game.world().get::<PlaceAtStart>(player).is_none());
    assert!((38.0..40.0).contains(&eye.y), "{eye}");
    game.assert_ground_below(eye, 37.0);
}
