//! avian3d's bodies on the ground.

use crate::support::{FLAT, Game, field, observer};
use avian3d::prelude::*;
use bevy::{
    math::{DVec3, dvec3},
    prelude::*,
};
use bevy_orogen::{HeldByTerrain, NeverHeld, PlantCollider, TerrainColliderOf, prelude::*};

const RADIUS: f32 = 0.5;

fn with_physics() -> Game {
    Game::server(|app| _ = app.add_plugins((TransformPlugin, PhysicsPlugins::default())))
}

fn ball(at: Vec3) -> impl Bundle {
    (RigidBody::Dynamic, Collider::sphere(RADIUS), Transform::from_translation(at))
}

/// Where in the terrain it falls asleep.
fn resting_place(game: &mut Game, ball: Entity) -> DVec3 {
    game.until("at rest", |game| {
        assert!(game.get::<Transform>(ball).translation.y > -50.0, "it has fallen through");
        game.world().entity(ball).contains::<Sleeping>()
    });
    game.world().resource::<WorldOrigin>().to_terrain(game.get::<Transform>(ball).translation)
}

fn count<C: Component>(game: &mut Game) -> usize {
    game.world_mut().query::<&C>().iter(game.world()).count()
}

#[test]
fn a_sleeping_ball_comes_to_rest_in_a_new_hole() {
    let mut game = with_physics();
    let terrain = game.spawn(field("", FLAT));
    game.spawn(observer());
    let ball = game.spawn((ball(vec3(1.5, 3.0, 0.5)), AngularDamping(4.0)));
    let rest = resting_place(&mut game, ball);
    assert!(rest.distance(dvec3(1.5, 0.5, 0.5)) < 0.05, "{rest}");

    // The hole lies in four chunks.
    game.ground(terrain).apply(&[Edit::dig(Shape::Sphere { radius: 4.0 }, DVec3::ZERO)]).unwrap();
    game.until("awake", |game| game.get::<Transform>(ball).translation.y < -1.0);
    let rest = resting_place(&mut game, ball);
    assert!(rest.xz().length() < 1.0 && (rest.y + 3.5).abs() < 0.2, "{rest}");

    assert!(count::<TerrainColliderOf>(&mut game) >= 4);
    game.despawn(terrain);
    game.frames(2);
    assert_eq!(count::<Collider>(&mut game), 1);
}

#[test]
fn a_body_is_held_with_its_velocity_until_its_ground_is_there() {
    let mut game = with_physics();
    game.spawn(field("", FLAT));
    game.spawn(observer());
    let far = vec3(3000.0, 2.0, 0.0);
    let held = game.spawn((ball(far), LinearVelocity(Vec3::X), AngularDamping(4.0)));
    let free = game.spawn((ball(-far), NeverHeld));
    game.settle();
    game.frames(32);
    assert!(game.world().entity(held).contains::<HeldByTerrain>());
    assert_eq!(game.get::<Transform>(held).translation, far);
    assert!(game.get::<Transform>(free).translation.y < -5.0);

    game.insert(held, observer());
    let rest = resting_place(&mut game, held);
    assert!(rest.x > 3000.4 && (rest.y - 0.5).abs() < 0.05, "{rest}");
}

#[test]
fn a_tree_stops_a_ball_until_it_is_felled() {
    let mut game = with_physics();
    let terrain = game.spawn(field("", FLAT));
    game.spawn(observer());
    let tree = Edit::plant("conifer", 1.0, dvec3(4.0, 0.0, 3.0));
    game.world_mut().write_message(EditTerrain::new(terrain, tree));
    let furthest = |game: &mut Game| {
        game.settle();
        let ball = game.spawn((ball(vec3(1.0, 1.5, 3.0)), LinearVelocity(8.0 * Vec3::X)));
        game.until("thrown", |game| game.get::<Transform>(ball).translation.x > 1.0);
        game.frames(24);
        let x = game.get::<Transform>(ball).translation.x;
        game.despawn(ball);
        x
    };
    assert!(furthest(&mut game) < 4.0);

    let tree = **game.world_mut().query::<&PlantCollider>().single(game.world()).unwrap();
    game.ground(terrain).apply(&[Edit::remove_plant(&tree)]).unwrap();
    assert!(furthest(&mut game) > 5.0);
    assert_eq!(count::<PlantCollider>(&mut game), 0);
}

#[test]
fn ten_thousand_kilometres_out_a_ball_rolls_evenly_while_the_origin_shifts() {
    let far = dvec3(1e7, 0.0, 1e7);
    let mut game = with_physics();
    game.insert_resource(WorldOrigin(far));
    game.spawn(field("", FLAT));
    let rolling = (LinearVelocity(4.0 * Vec3::X), AngularVelocity(4.0 / RADIUS * Vec3::NEG_Z));
    let follows = (observer(), FloatingOrigin, TransformInterpolation);
    let roller = game.spawn((ball(vec3(1012.0, RADIUS, 0.3)), rolling, follows));
    let sleeper = game.spawn(ball(vec3(1020.0, RADIUS, 4.0)));
    let place = |game: &Game, ball| {
        game.world().resource::<WorldOrigin>().to_terrain(game.get::<Position>(ball).0) - far
    };
    let mut last = place(&game, roller);
    game.until("past the shift", |game| {
        let now = place(game, roller);
        // A frame is 0.125 m.
        assert!((0.0..0.14).contains(&(now.x - last.x)), "from {last} to {now}");
        assert!((now.y - 0.5).abs() < 0.03, "{now}");
        last = now;
        now.x > 1028.0
    });
    assert_eq!(game.world().resource::<WorldOrigin>().0, far + 1024.0 * DVec3::X);
    assert!((game.get::<LinearVelocity>(roller).x - 4.0).abs() < 0.2);
    assert!(place(&game, sleeper).distance(dvec3(1020.0, 0.5, 4.0)) < 0.03);
}
