//! Bevy's own lights and shadows on the ground.

use crate::support::{FLAT, Game, bare, field, looking, sun};
use bevy::{math::dvec3, prelude::*};
use bevy_orogen::prelude::*;

#[test]
fn a_cube_casts_its_shadow_on_the_ground() {
    let mut game = Game::drawn(|_| {});
    game.spawn((field("", FLAT), bare()));
    game.spawn(sun(vec3(1.0, 1.0, 0.0)));
    let camera = game.camera(looking(vec3(-2.0, 9.0, 14.0), Vec3::ZERO));
    let cube = game.cube(vec3(0.0, 4.0, 0.0), 3.0, Color::WHITE);
    let with = game.picture(camera, "cube_shadow");
    game.despawn(cube);
    let without = game.picture(camera, "cube_shadow_gone");

    let (shaded, open) = (vec3(-4.0, 0.0, 0.0), vec3(-4.0, 0.0, 4.0));
    assert!(with.brightness(shaded) < 0.5 * without.brightness(shaded));
    assert!(with.at(open).abs_diff_eq(without.at(open), 0.01) && with.brightness(open) > 0.4);
}

#[test]
fn a_hill_casts_its_shadow_on_a_cube_until_it_is_dug_away() {
    let mut game = Game::drawn(|_| {});
    // It is out of view, and far before the shadow map's near plane.
    let hill = "max(-p.y, 45.0 - distance(p, vec3f(120.0, 0.0, 0.0)))";
    let terrain = game.spawn((field("", hill), bare()));
    game.spawn(sun(vec3(1.0, 0.25, 0.0)));
    let camera = game.camera(looking(vec3(12.0, 5.0, 4.0), Vec3::Y));
    game.cube(vec3(0.0, 2.0, 0.0), 4.0, Color::WHITE);
    let shaded = game.picture(camera, "hill_shadow");
    let size = dvec3(120.0, 60.0, 120.0);
    game.ground(terrain).apply(&[Edit::dig(Shape::Box { size }, dvec3(120.0, 30.0, 0.0))]).unwrap();
    let lit = game.picture(camera, "hill_shadow_gone");

    let face = vec3(2.0, 2.0, 0.0);
    assert!(lit.brightness(face) > 0.6, "{}", lit.at(face));
    assert!(shaded.brightness(face) < 0.5 * lit.brightness(face), "{}", shaded.at(face));
}

#[test]
fn lamps_light_a_cave_that_the_sun_does_not_reach() {
    let mut game = Game::drawn(|_| {});
    // A round room with a floor at y = -24, and a pillar in its middle.
    let room = "min(-p.y, max(max(distance(p, vec3f(0.0, -22.0, 0.0)) - 12.0, -24.0 - p.y), 1.3 - length(p.xz)))";
    game.spawn((field("", room), bare()));
    game.spawn(sun(vec3(0.2, 1.0, 0.1)));
    game.insert_resource(GlobalAmbientLight::NONE);
    let camera = game.camera(looking(vec3(0.0, -17.0, 9.5), vec3(0.0, -24.0, -1.0)));
    let dark = game.picture(camera, "cave_dark");
    assert_eq!(dark.count(|pixel| pixel.max_element() > 0.05), 0);

    let color = Color::srgb(1.0, 0.7, 0.4);
    let lamp =
        PointLight { color, intensity: 3e6, range: 30.0, shadow_maps_enabled: true, ..default() };
    let lamp = game.spawn((lamp, Transform::from_xyz(5.0, -21.0, 0.0)));
    let lit = game.picture(camera, "cave_point_light");
    let (behind, beside) = (vec3(-4.0, -24.0, 0.0), vec3(-2.5, -24.0, 3.5));
    assert!(lit.brightness(beside) > 0.15 && lit.at(beside).x > 1.3 * lit.at(beside).z);
    assert!(lit.brightness(behind) < 0.05, "the pillar casts no shadow: {}", lit.at(behind));

    game.despawn(lamp);
    let spot =
        SpotLight { intensity: 2e7, outer_angle: 0.35, shadow_maps_enabled: true, ..default() };
    game.spawn((spot, looking(vec3(8.0, -20.0, 0.0), vec3(-3.0, -24.0, 0.0))));
    let spot = game.picture(camera, "cave_spot_light");
    let (inside, outside) = (vec3(-3.0, -24.0, 2.5), vec3(4.0, -24.0, 3.0));
    assert!(spot.brightness(inside) > 0.1, "{}", spot.at(inside));
    assert!(spot.brightness(outside) < 0.05 && spot.brightness(behind) < 0.05);
}

#[test]
fn an_environment_map_lights_the_ground_and_the_sea() {
    let mut game = Game::drawn(|_| {});
    game.spawn((field("sea_level = 0", "-p.y - 0.5 * p.x"), bare()));
    game.insert_resource(GlobalAmbientLight::NONE);
    let camera = game.camera(looking(vec3(0.0, 6.0, 24.0), Vec3::ZERO));
    let red = Color::srgb(1.0, 0.0, 0.0);
    let map = EnvironmentMapLight::solid_color(&mut game.world_mut().resource_mut(), red);
    game.insert(camera, EnvironmentMapLight { intensity: 1000.0, ..map });
    let picture = game.picture(camera, "environment_map");
    for color in [vec3(-4.0, 2.0, 0.0), vec3(20.0, 0.0, -20.0)].map(|point| picture.at(point)) {
        assert!(color.x > 0.2 && color.x > 2.0 * color.z, "{color}");
    }
}
