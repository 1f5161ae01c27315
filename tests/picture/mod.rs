//! The renderer: reference pictures, and what must hold in any picture.

mod culling;
mod glsl;
mod maps;
mod near_and_far;
mod props;
mod quality;
mod studio;

use crate::support::{frame, glance, gpu, terrain};
use glam::{DVec3, Vec3, dvec3};
use orogen::{Edit, Error, Settings, Shape, World, wgpu::TextureFormat};
use orogen_render::{
    Camera, Conditions, DebugView, PassRenderer, Quality, Renderer, Target, Weather,
};
use studio::{Picture, Studio, cove, fine, rough, scene};

fn looking(eye: DVec3, yaw: f32, pitch: f32) -> Camera {
    Camera::at(eye).with_look(yaw.to_radians(), pitch.to_radians())
}

fn from_the_sea() -> Camera {
    looking(dvec3(0.0, 7.0, 45.0), 8.0, -2.0)
}

fn in_the_cave() -> Camera {
    looking(dvec3(0.0, -8.0, -185.0), 0.0, -10.0)
}

/// Straight down on grass, from `x` metres along the shore.
fn over_grass(x: f64) -> Camera {
    looking(dvec3(x, 12.0, -60.0), 0.0, -90.0)
}

#[test]
fn pictures_match_their_references() {
    let mut studio = Studio::new(&cove(), fine());
    let day = Conditions::default();
    let shots = [
        ("cove", from_the_sea(), day),
        ("autumn_evening", from_the_sea(), day.with_season(0.5).with_hour(17.3)),
        (
            "snowfall",
            from_the_sea(),
            day.with_season(0.75).with_hour(12.0).with_weather(Weather::Snow),
        ),
        ("under_water", looking(dvec3(0.0, -3.0, 70.0), 0.0, 22.0), day),
        ("cave", in_the_cave(), day.with_headlamp(true)),
    ];
    let mut faults = Vec::new();
    for (name, camera, conditions) in shots {
        faults.extend(
            studio.shoot(&scene(camera).with_conditions(conditions)).unlike_reference(name),
        );
    }
    studio.renderer.set_quality(rough()).unwrap();
    faults.extend(studio.shoot(&scene(from_the_sea())).unlike_reference("cove_low"));
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn no_sky_shows_through_the_ground_in_any_frame_of_a_flight() {
    for (preset, start) in [
        ("earth", dvec3(-3e6, 0.0, 5e6)),
        ("mountains", dvec3(1e9, 0.0, -1e9)),
        ("overhangs", DVec3::ZERO),
    ] {
        let world = World::preset(preset).unwrap().with_chunk(16).unwrap();
        let mut probe = orogen::Probe::new(&gpu().device, &gpu().queue, &world).unwrap();
        let mut above = |at: DVec3, metres: f64| {
            let ground: Vec<orogen::Height> =
                probe.ask(&[orogen::Query::ground(at.x, at.z)]).unwrap();
            at.with_y(ground[0].0.unwrap() + metres)
        };
        let mut studio = Studio::new(&world, rough());
        let mut levels = 0;
        studio.terrain.settle(&[glance(above(start, 30.0), 20_000.0)]).unwrap();
        for step in 0..16 {
            let eye = above(start + dvec3(17.0, 0.0, -11.0) * f64::from(step), 30.0);
            frame(&mut studio.terrain, &[glance(eye, 20_000.0)]);
            // Every ray goes down, so every one must meet the ground. In this view, the sky is black.
            let camera = looking(eye, 67.0 * step as f32, -45.0);
            let picture = studio.draw(&scene(camera).with_debug(DebugView::Normals));
            assert_eq!(picture.share(|color| color == Vec3::ZERO), 0.0, "{preset}, frame {step}");
            levels = levels.max(studio.terrain.stats().meshes_by_level.len());
        }
        assert!(levels > 6);
        let upwards =
            scene(looking(above(start, 3000.0), 0.0, 60.0)).with_debug(DebugView::Normals);
        assert_eq!(studio.draw(&upwards).share(|color| color == Vec3::ZERO), 1.0);
    }
}

#[test]
fn weather_and_seasons_follow_the_climate() {
    let mut studio = Studio::new(&cove(), rough());
    let noon = Conditions::default().with_hour(12.0);
    let mut ground = |x: f64, conditions: Conditions| {
        studio.shoot(&scene(over_grass(x)).with_conditions(conditions)).mean()
    };
    let saturation = |color: Vec3| 1.0 - color.min_element() / color.max_element();
    let redness = |color: Vec3| color.x / color.y;
    let [summer, rain, snow, dry, fog] =
        [Weather::Clear, Weather::Rain, Weather::Snow, Weather::Dry, Weather::Fog]
            .map(|weather| ground(0.0, noon.with_weather(weather)));
    let [spring, autumn, winter, new_year] =
        [0.0, 0.5, 0.75, 1.0].map(|season| ground(0.0, noon.with_season(season)));
    assert!(summer.y > summer.x && summer.y > summer.z, "{summer}");
    assert!(rain.y < fog.y && saturation(fog) < 0.9 * saturation(summer), "{rain} {fog}");
    assert!(
        redness(dry) > 1.05 * redness(summer) && redness(autumn) > 1.1 * redness(summer),
        "{dry} {autumn}"
    );
    assert!(
        [snow, winter].iter().all(|white| white.min_element() > 0.6 && saturation(*white) < 0.2),
        "{snow} {winter}"
    );
    assert!(spring.abs_diff_eq(new_year, 0.002));
    assert!(ground(0.0, noon.with_hour(0.0)).y < 0.6 * summer.y);

    for cold in [noon.with_season(0.75), noon.with_weather(Weather::Snow)] {
        assert!(saturation(ground(-400.0, cold)) > 0.3, "no snow lies in the tropics");
    }
}

#[test]
fn a_cave_below_the_sea_is_dry_and_dark_until_the_headlamp_is_lit() {
    for quality in [rough(), fine()] {
        let mut studio = Studio::new(&cove(), quality);
        let lit = Conditions::default().with_headlamp(true);
        assert!(studio.shoot(&scene(in_the_cave())).mean().max_element() < 0.08);
        // From under the sea's level, and from above it, looking down through it.
        for camera in [in_the_cave(), looking(dvec3(0.0, 1.5, -200.0), 0.0, -50.0)] {
            let rock = studio.shoot(&scene(camera).with_conditions(lit)).mean();
            assert!(rock.x > 0.15 && rock.x > rock.z, "{rock}");
        }
        let mut water = |eye: DVec3| studio.shoot(&scene(looking(eye, 0.0, -89.0))).mean();
        let (shallow, deep, below) = (
            water(dvec3(0.0, 4.0, 14.0)),
            water(dvec3(0.0, 4.0, 130.0)),
            water(dvec3(0.0, -8.0, 130.0)),
        );
        assert!(
            deep.z > 1.5 * deep.x && below.z > 1.5 * below.x && shallow.y > 1.2 * deep.y,
            "{shallow} {deep} {below}"
        );
    }
}

#[test]
fn the_picture_is_as_steady_at_the_rim_of_the_world_as_at_its_origin() {
    let mut studio = Studio::new(&cove(), fine().with_plant_distance(0.0));
    // A step of a millimetre must show, on water and on grass, and must change next to nothing.
    let mut drift = |far: f64| {
        let mut worst: f32 = 0.0;
        for (height, z) in [(4.0, 30.0), (12.0, -60.0)] {
            let camera = looking(dvec3(far, height, z - far), 0.0, -90.0);
            let mut moved = camera;
            moved.position.x += 0.001;
            let (first, second) = (studio.shoot(&scene(camera)), studio.shoot(&scene(moved)));
            assert!(first.difference(&second) > 0.0);
            worst = worst.max(first.difference(&second));
        }
        (worst, studio.shoot(&scene(looking(dvec3(far, 8.0, -60.0 - far), 0.0, -90.0))).grain())
    };
    let ((near_change, near_grain), (far_change, far_grain)) =
        (drift(0.0), drift(4096.0 * 244_000.0));
    assert!(near_change < 0.003 && far_change < 0.003, "{near_change} {far_change}");
    assert!((0.5..2.0).contains(&(far_grain / near_grain)), "{near_grain} {far_grain}");
}

#[test]
fn each_debug_view_and_each_brush_shows_something_of_its_own() {
    let mut studio = Studio::new(&cove(), rough());
    let seen = scene(looking(dvec3(0.0, 16.0, -60.0), 0.0, -25.0));
    studio.terrain.settle(&[rough().observer(&seen).with_collision_radius(20.0)]).unwrap();
    let mut pictures: Vec<Picture> =
        DebugView::ALL.iter().map(|view| studio.draw(&seen.clone().with_debug(*view))).collect();
    let colliding =
        pictures.last().unwrap().share(|color| color.y > 1.3 * color.x && color.y > 1.3 * color.z);
    assert!((0.1..0.8).contains(&colliding), "{colliding}");
    for shape in [Shape::Sphere { radius: 6.0 }, Shape::Box { size: DVec3::splat(12.0) }] {
        pictures.push(
            studio.draw(&seen.clone().with_brush(Some(Edit::dig(shape, dvec3(0.0, 8.0, -78.0))))),
        );
    }
    for (index, picture) in pictures.iter().enumerate() {
        assert!(
            pictures[..index].iter().all(|other| picture.difference(other) > 0.001),
            "picture {index}"
        );
    }
}

#[test]
fn the_sea_does_not_reflect_land_that_is_past_the_view() {
    let [open, walled] =
        ["-50.0 - p.y", "max(-50.0 - p.y, min(-900.0 - p.z, 400.0 - p.y))"].map(|density| {
            let wgsl = format!("fn density(p: vec3f) -> f32 {{ return {density}; }}");
            let world = World::from_sources("sea_level = 0\nchunk = 16", &wgsl).unwrap();
            let quality = rough().with_reflections(true);
            Studio::new(&world, quality).shoot(&scene(looking(dvec3(0.0, 10.0, 0.0), 0.0, -32.0)))
        });
    assert!(open.difference(&walled) < 0.001, "{}", open.difference(&walled));
}

#[test]
fn a_sharp_edge_is_shaded_sharp() {
    let world =
        crate::support::field("let d = abs(p - 0.3) - 6.0; return -max(d.x, max(d.y, d.z));");
    let camera = Camera::at(dvec3(14.0, 13.0, 15.0)).looking_at(DVec3::ZERO);
    let picture = Studio::new(&world, rough()).shoot(&scene(camera).with_debug(DebugView::Normals));
    let is_flat = |color: Vec3| color == Vec3::ZERO || color.max_element() > 0.99;
    assert!(picture.share(|color| color != Vec3::ZERO) > 0.1 && picture.share(is_flat) > 0.999);
}

#[test]
fn any_format_and_scale_gives_the_same_picture() {
    let mut studio = Studio::new(&cove(), rough());
    let seen = scene(from_the_sea());
    let expected = studio.shoot(&seen);
    for (format, scale) in [
        (TextureFormat::Bgra8Unorm, 1.0),
        (TextureFormat::Rgba8UnormSrgb, 0.6),
        (TextureFormat::Rgba8UnormSrgb, 2.0),
    ] {
        studio.set_target(format, rough().with_render_scale(scale));
        let difference = studio.draw(&seen).difference(&expected);
        assert!(
            difference < if scale == 1.0 { 0.002 } else { 0.025 },
            "{format:?} at {scale}: {difference}"
        );
    }
}

#[test]
fn bad_input_is_refused_and_the_renderer_goes_on() {
    let (device, queue) = (&gpu().device, &gpu().queue);
    let mut studio = Studio::new(&cove(), rough());
    let good = scene(from_the_sea());
    let expected = studio.shoot(&good);
    let mut empty = good.clone();
    empty.size = [0, 10];
    let bad_scenes = [
        empty,
        scene(Camera::at(DVec3::NAN)),
        scene(Camera::at(DVec3::X * 1e12)),
        scene(from_the_sea().with_planes(1.0, 0.5)),
        good.clone().with_conditions(Conditions::default().with_hour(f32::NAN)),
        good.clone().with_conditions(Conditions::default().with_season(2.0)),
    ];
    for bad in bad_scenes {
        let mut encoder = device.create_command_encoder(&Default::default());
        assert!(
            matches!(
                studio.renderer.prepare(&mut encoder, &studio.terrain, &bad),
                Err(Error::Invalid(_))
            ),
            "{bad:?}"
        );
        queue.submit([encoder.finish()]);
    }
    let too_many = Quality::HIGH.with_shadow_cascades(9);
    assert!(matches!(studio.renderer.set_quality(too_many), Err(Error::Invalid(_))));
    assert_eq!(studio.draw(&good).difference(&expected), 0.0);

    assert!(matches!(
        Renderer::new(device, queue, TextureFormat::R32Uint, rough()),
        Err(Error::Gpu(_))
    ));
    let odd = Target::new(TextureFormat::Rgba8Unorm, TextureFormat::Depth32Float).with_samples(3);
    assert!(matches!(PassRenderer::new(device, queue, odd, rough()), Err(Error::Gpu(_))));

    // A terrain with nothing built yet is all sky and sea.
    studio.terrain = terrain(&cove(), Settings::default());
    assert_eq!(studio.draw(&good).share(|color| color.y > color.z + 0.1), 0.0);
}
