//! Bevy's pointers on the ground.

use crate::support::{FLAT, Game, bare, field, looking};
use bevy::{
    asset::uuid::Uuid,
    camera::RenderTarget,
    picking::pointer::{Location, PointerAction, PointerId, PointerInput},
    prelude::*,
    window::PrimaryWindow,
};
use bevy_orogen::TerrainHit;

#[test]
fn a_click_hits_the_ground_near_and_far() {
    let mut game = Game::drawn(|_| {});
    game.listen::<PointerClick>();
    // Bevy picks nothing without one.
    game.spawn(PrimaryWindow);
    let terrain = game.spawn((field("", FLAT), bare()));
    let camera = game.camera(looking(vec3(0.0, 6.0, 10.0), vec3(0.0, 0.0, -10.0)));
    let pointer = PointerId::Custom(Uuid::from_u128(1));
    game.spawn(pointer);
    game.settle();

    // The second is beyond the collision.
    for point in [vec3(2.0, 0.0, 0.0), vec3(-20.0, 0.0, -120.0)] {
        let position = game.get::<Camera>(camera).world_to_viewport(game.get(camera), point);
        let target = game.get::<RenderTarget>(camera).normalize(None).unwrap();
        let location = Location { target, position: position.unwrap() };
        let button = PointerButton::Primary;
        let mut click = None;
        game.until("a click there", |game| {
            let moved = PointerAction::Move { delta: Vec2::ONE };
            for action in [moved, PointerAction::Press(button), PointerAction::Release(button)] {
                game.world_mut().write_message(PointerInput::new(
                    pointer,
                    location.clone(),
                    action,
                ));
                game.frames(1);
            }
            click = game.heard::<PointerClick>().last().cloned();
            click.take_if(|click| click.hit.position.unwrap().distance(point) > 0.1);
            click.is_some()
        });
        let click = click.unwrap();
        let hit = click.hit.extra_as::<TerrainHit>().unwrap();
        assert_eq!((click.entity, click.hit.camera), (terrain, camera));
        assert!(click.hit.normal.unwrap().y > 0.99);
        assert_eq!(game.ground(terrain).world().materials()[hit.material].name, "sand");
    }
}
