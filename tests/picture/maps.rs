//! How a material's own maps look.

use super::{
    looking,
    studio::{Picture, Studio, rough, scene},
};
use crate::art::files::{bump_normals, bumps, png, world_of};
use glam::{DVec3, Vec2, Vec3, dvec3};
use orogen::World;
use orogen_render::{Conditions, Quality, Weather};

fn quality() -> Quality {
    rough().with_plant_distance(0.0).with_view_distance(200.0)
}

/// Straight down on ground 0.25 m high, with no cloud and the sun in the east.
fn from_above(studio: &mut Studio, eye: DVec3, weather: Weather) -> Picture {
    let morning = Conditions::default().with_hour(8.5).with_weather(weather);
    studio.shoot(&scene(looking(eye, 0.0, -90.0)).with_conditions(morning))
}

fn is_red(color: Vec3) -> bool {
    color.x > 1.3 * color.z
}

fn is_blue(color: Vec3) -> bool {
    color.z > 1.3 * color.x
}

fn spotted(keys: &str, surface: &str) -> World {
    let files = [
        png("a/color.png", |at| if bumps(at) > 0.5 { Vec3::X } else { Vec3::Z } * 0.7),
        png("b/color.png", |_| Vec3::X * 0.7),
        png("b/height.png", |at| Vec3::splat(bumps(at))),
        png("c/color.png", |_| Vec3::splat(0.5)),
        png("c/normal_gl.png", |at| bump_normals(at, 0.06)),
        png("tilted.png", |_| Vec3::new(0.85, 0.5, 0.85)),
    ];
    world_of(&format!("[materials.stone]\n{keys}"), surface, &files).unwrap()
}

#[test]
fn maps_show_close_up_without_repeating_and_give_way_to_their_mean_and_to_snow() {
    let stone = "made_of(MATERIAL_STONE)";
    let mut studio = Studio::new(&spotted("maps = 'a'\nshuffle = false", stone), quality());
    let mut seen = |world: &World, eye: DVec3, weather| {
        if studio.terrain.world().recipe() != world.recipe() {
            studio.terrain.set_world(world).unwrap();
        }
        from_above(&mut studio, eye, weather)
    };
    let (near, tile) = (dvec3(0.0, 3.0, 0.0), DVec3::X * 2.0);
    let regular = spotted("maps = 'a'\nshuffle = false", stone);
    let [here, a_tile_on] = [near, near + tile].map(|eye| seen(&regular, eye, Weather::Clear));
    assert!(here.share(is_red) > 0.4 && here.share(is_blue) > 0.4);
    assert!(here.difference(&a_tile_on) < 0.02);

    let shuffled = spotted("maps = 'a'", stone);
    let [here, a_tile_on] = [near, near + tile].map(|eye| seen(&shuffled, eye, Weather::Clear));
    assert!(here.difference(&a_tile_on) > 0.15);
    // The patches' own period is 256 tiles, so this is the same place, a million kilometres out.
    let at_the_rim = seen(&shuffled, near + tile * 256.0 * 2e6, Weather::Clear);
    assert!(here.difference(&at_the_rim) < 0.08, "{}", here.difference(&at_the_rim));
    assert!(seen(&shuffled, near, Weather::Snow).mean().min_element() > 0.6);

    let far = dvec3(0.0, 120.0, 0.0);
    let mapped = seen(&shuffled, far, Weather::Clear);
    let color = shuffled.materials()[0].color;
    let plain = seen(&spotted(&format!("color = {color:?}"), stone), far, Weather::Clear);
    assert!(mapped.mean().abs_diff_eq(plain.mean(), 0.03), "{} {}", mapped.mean(), plain.mean());

    let [level, towards_the_sun] =
        ["'c/color.png'", "{ color = 'c/color.png', normal = 'tilted.png' }"].map(|maps| {
            seen(&spotted(&format!("maps = {maps}"), stone), near, Weather::Clear).mean()
        });
    assert!(towards_the_sun.y > level.y + 0.03, "{towards_the_sun} {level}");
}

#[test]
fn stones_stand_out_of_sand_and_shift_with_parallax() {
    let half = "covered(made_of(MATERIAL_STONE), made_of(MATERIAL_SAND), 0.5)";
    let world = spotted("maps = 'b'\nshuffle = false\n[materials.sand]\ncolor = [0, 0, 0.7]", half);
    let mut studio = Studio::new(&world, quality());
    // Over the top of a bump, and over the bottom of a hollow.
    let [top, hollow] =
        [0.25, 0.75].map(|x| from_above(&mut studio, dvec3(x, 0.35, 0.25), Weather::Clear));
    assert!(top.share(is_red) > 0.99 && hollow.share(is_blue) > 0.99);

    let keys = "maps = { color = 'a/color.png', height = 'b/height.png' }\nrelief = 0.7";
    studio.terrain.set_world(&spotted(keys, "made_of(MATERIAL_STONE)")).unwrap();
    let aslant = scene(looking(dvec3(0.0, 1.2, 0.0), 0.0, -18.0).with_field_of_view(0.3));
    let flat = studio.shoot(&aslant);
    studio.renderer.set_quality(quality().with_parallax(true)).unwrap();
    let deep = studio.shoot(&aslant);
    let [flat, deep] = [flat, deep].map(|picture| picture.share(is_red));
    assert!(deep > flat + 0.05, "the red bumps hide the blue hollows: {flat} {deep}");
}

#[test]
fn forty_sets_show_at_once_beside_the_built_in_patterns() {
    const SETS: u32 = 40;
    // Each set is red over as many fortieths of its width as its number, and blue over the rest.
    let image = |set: u32| {
        let is_red = move |at: Vec2| at.x < set as f32 / SETS as f32;
        png(&format!("{set}.png"), move |at| if is_red(at) { Vec3::X } else { Vec3::Z } * 0.7)
    };
    let files: Vec<_> = (0..SETS).map(image).collect();
    let row =
        |set| format!("materials.m{set} = {{ maps = '{set}.png', tile = 1, shuffle = false }}\n");
    let strips =
        "made_of(select(MATERIAL_M0 + u32(m.x / 8.0), MATERIAL_GRASS, m.x < 0.0 || m.x >= 320.0))";
    let world = world_of(&(0..SETS).map(row).collect::<String>(), strips, &files).unwrap();
    let mut studio = Studio::new(&world, quality().with_view_distance(20.0));
    // From this high, the picture is four tiles wide.
    let mut over =
        |strip: f64| from_above(&mut studio, dvec3(8.0 * strip + 4.0, 2.2, 0.0), Weather::Clear);
    for set in [1, 14, 27, 39] {
        let share = over(set.into()).share(is_red);
        assert!((share - set as f32 / SETS as f32).abs() < 0.025, "set {set}: {share}");
    }
    let grass = over(-1.0);
    assert!(grass.mean().y > grass.mean().x.max(grass.mean().z) && grass.grain() > 0.0005);
}
