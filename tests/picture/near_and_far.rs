//! The built-in art at both ends of the view.

use super::{
    looking,
    studio::{Studio, rough, scene},
};
use glam::dvec3;
use orogen::World;
use orogen_render::{Conditions, Quality};

fn world(density: &str, floats: bool) -> World {
    let wgsl = format!(
        "fn density(p: vec3f) -> f32 {{ return {density}; }}
        fn surface(p: vec3f, normal: vec3f) -> Surface {{
            var ground = made_of(MATERIAL_STONE);
            ground.floats = {floats};
            return ground;
        }}"
    );
    World::from_sources("chunk = 16\nsharp = false", &wgsl).unwrap()
}

#[test]
fn a_cliff_has_depth_within_reach_and_none_from_afar() {
    let quality = rough().with_fine_shading(true).with_view_distance(100.0);
    let mut studio = Studio::new(&world("-0.3 - p.z", false), quality);
    let mut seen = |quality: Quality| {
        studio.renderer.set_quality(quality).unwrap();
        [3.0, 30.0].map(|away| studio.shoot(&scene(looking(dvec3(0.0, 0.0, away), 20.0, 0.0))))
    };
    let (flat, deep) = (seen(quality), seen(quality.with_parallax(true)));
    let [near, far] = [0, 1].map(|index| flat[index].difference(&deep[index]));
    assert!(near > 0.02 && far < 0.002, "{near} {far}");
}

#[test]
fn the_sky_and_its_clouds_show_through_land_past_the_view_and_through_far_islands() {
    let camera = looking(dvec3(0.0, 10.0, 0.0), 0.0, 25.0).with_field_of_view(0.6);
    let seen = scene(camera).with_conditions(Conditions::default().with_hour(12.0));
    let island = "1500.0 - distance(p, vec3f(0.0, 3800.0, -8000.0))";
    let mut studio = Studio::new(&world(island, false), rough());
    let views = [7000.0, 20_000.0].map(|metres| rough().with_view_distance(metres));
    // Nothing is built yet.
    let skies = views.map(|view| {
        studio.renderer.set_quality(view).unwrap();
        studio.draw(&seen)
    });
    assert!(skies[0].share(|color| color.x > 0.9 * color.z) > 0.02, "there are clouds");
    let mut difference = |view: usize, floats: bool| {
        studio.renderer.set_quality(views[view]).unwrap();
        studio.terrain.set_world(&world(island, floats)).unwrap();
        let picture = studio.shoot(&seen);
        assert!(studio.terrain.stats().mesh_bytes > 0);
        picture.difference(&skies[view])
    };
    let [in_view, past_it, afloat] =
        [difference(1, false), difference(0, false), difference(1, true)];
    assert!(in_view > 0.02 && past_it < 0.002 && afloat < 0.002, "{in_view} {past_it} {afloat}");
}

#[test]
fn a_far_island_is_no_patch_of_sky_on_the_land_below_it() {
    let land = "max(-2000.0 - p.y, 500.0 - distance(p, vec3f(0.0, -1000.0, -5000.0)))";
    let seen = scene(looking(dvec3(0.0, 0.0, 0.0), 0.0, -11.0).with_field_of_view(0.3));
    let mut studio = Studio::new(&world(land, false), rough().with_view_distance(20_000.0));
    let plain = studio.shoot(&seen);
    studio.terrain.set_world(&world(land, true)).unwrap();
    let difference = studio.shoot(&seen).difference(&plain);
    assert!(difference < 0.002, "{difference}");
}
