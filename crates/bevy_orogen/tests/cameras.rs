//! What Bevy's cameras can do, they do on the ground.

use crate::support::{FLAT, Game, Picture, SIZE, bare, field, is_sky, looking, sun};
use bevy::{
    anti_alias::taa::TemporalAntiAliasing,
    asset::uuid_handle,
    camera::{Hdr, RenderTarget, ScalingMode, Viewport, visibility::RenderLayers},
    core_pipeline::{
        prepass::{DeferredPrepass, DepthPrepass, MotionVectorPrepass, NormalPrepass},
        tonemapping::Tonemapping,
    },
    math::dvec3,
    pbr::ScreenSpaceAmbientOcclusion,
    prelude::*,
    render::render_resource::AsBindGroup,
    shader::ShaderRef,
};
use bevy_orogen::prelude::*;

/// A ball of 6 m on level ground.
const DOME: &str = "max(-p.y, 6.0 - length(p))";

#[test]
fn fog_tone_mapping_hdr_and_msaa_apply() {
    let mut game = Game::drawn(|_| {});
    game.spawn((field("", DOME), bare()));
    game.spawn((DirectionalLight::default(), looking(Vec3::ONE, Vec3::ZERO)));
    let camera = game.camera(looking(vec3(0.0, 2.0, 20.0), vec3(0.0, 2.0, 0.0)));
    game.insert_resource(ClearColor(Color::BLACK));
    let plain = game.picture(camera, "camera_plain");
    let (near, far) = (vec3(0.0, 0.0, 14.0), vec3(20.0, 0.0, -20.0));

    game.insert(camera, Msaa::Sample4);
    let smooth = game.picture(camera, "camera_msaa");
    let is_edge = |(plain, smooth): (&Vec3, &Vec3)| plain.x == 0.0 && smooth.x > 0.1;
    assert!(plain.pixels.iter().zip(&smooth.pixels).filter(|pair| is_edge(*pair)).count() > 20);
    assert!(smooth.at(near).abs_diff_eq(plain.at(near), 0.01));

    // Sand in the sun is brighter than white, so it clips with no tone mapping. Mapped later, it is the same.
    game.insert(camera, (Msaa::Off, Tonemapping::None));
    assert!(game.picture(camera, "camera_clipped").at(near).x > 0.99 && plain.at(near).x < 0.9);
    game.insert(camera, (Hdr, Tonemapping::default()));
    assert!(game.picture(camera, "camera_hdr").at(near).abs_diff_eq(plain.at(near), 0.02));

    let falloff = FogFalloff::Linear { start: 10.0, end: 40.0 };
    game.insert(camera, DistanceFog { color: Color::srgb(0.0, 0.2, 0.9), falloff, ..default() });
    let foggy = game.picture(camera, "camera_fog");
    assert!(
        foggy.at(near).abs_diff_eq(plain.at(near), 0.02) && foggy.at(far).z > 2.0 * foggy.at(far).x
    );
}

#[test]
fn ssao_darkens_the_foot_of_a_wall_and_taa_smooths_its_edge() {
    let mut game = Game::drawn(|_| {});
    let terrain = game.spawn((field("", FLAT), TerrainSettings { plant_distance: 40.0, ..bare() }));
    let wall = Edit::add(Shape::Box { size: dvec3(4.0, 6.0, 4.0) }, dvec3(0.0, 0.0, -2.0));
    for edit in [wall, Edit::plant("shrub", 1.0, dvec3(-3.5, 0.0, -1.0))] {
        game.world_mut().write_message(EditTerrain::new(terrain, edit));
    }
    game.insert_resource(GlobalAmbientLight { brightness: 1000.0, ..default() });
    let camera = game.camera(looking(vec3(2.5, 2.0, 6.0), Vec3::Y));
    let plain = game.picture(camera, "prepass_none");

    game.insert(camera, (ScreenSpaceAmbientOcclusion::default(), TemporalAntiAliasing::default()));
    game.settle();
    game.frames(12);
    let occluded = game.picture(camera, "prepass_ssao_taa");
    // Along a line, as SSAO is noisy.
    let ratio = |z: f32| {
        let line = [-1.0, -0.5, 0.0, 0.5, 1.0].map(|x| vec3(x, 0.0, z));
        line.map(|at| occluded.brightness(at) / plain.brightness(at)).iter().sum::<f32>() / 5.0
    };
    let (foot, open) = (ratio(0.0), ratio(2.0));
    assert!(foot < open - 0.04 && open > 0.95, "{foot} {open}");
    // The wall's upright edge, against the sky.
    let blends =
        |picture: &Picture| picture.count(|pixel| (0.1..0.4).contains(&(pixel.z - pixel.y)));
    assert!(blends(&occluded) > blends(&plain) + 20, "{} {}", blends(&occluded), blends(&plain));
    let below = &occluded.pixels[(SIZE.x * SIZE.y / 2) as usize..];
    assert!(!below.iter().copied().any(is_sky), "the prepass and the main pass disagree on depth");
}

/// Shows how far the prepass is from what Bevy's own matrices give.
#[derive(Asset, TypePath, AsBindGroup, Clone)]
struct PrepassErrors {
    /// The camera's step since the frame before.
    #[uniform(0)]
    step: Vec4,
}

const PREPASS_ERRORS: Handle<Shader> = uuid_handle!("e41a7d08-52c3-4b96-8f1e-a90c36d7b254");

impl TerrainMaterial for PrepassErrors {
    fn fragment_shader() -> ShaderRef {
        PREPASS_ERRORS.into()
    }
}

#[test]
fn the_prepass_has_the_grounds_depth_normals_and_motion_even_as_the_origin_shifts() {
    let mut game =
        Game::drawn(|app| _ = app.add_plugins(TerrainMaterialPlugin::<PrepassErrors>::default()));
    let wesl = "
        import bevy_orogen::terrain::{GroundVertex, pbr_input_from_ground};
        import bevy_pbr::{prepass::utils, render::mesh_view_bindings::view};

        @group(constants::MATERIAL_BIND_GROUP) @binding(0) var<uniform> camera_step: vec4f;

        @fragment
        fn fragment(in: GroundVertex) -> @location(0) vec4f {
            let pbr = pbr_input_from_ground(in);
            let now = view.clip_from_world * pbr.world_position;
            let before = view.clip_from_world * (pbr.world_position + camera_step);
            let motion = (now.xy / now.w - before.xy / before.w) * vec2f(0.5, -0.5);
            return vec4f(
                f32(abs(utils::prepass_depth(in.pixel, 0u) * now.w / now.z - 1.0) < 1e-3),
                f32(distance(utils::prepass_normal(in.pixel, 0u), normalize(vec3f(0.0, 1.0, 0.5))) < 0.03),
                f32(distance(utils::prepass_motion_vector(in.pixel, 0u), motion) < 0.02 * length(motion)),
                1.0,
            );
        }";
    let mut shaders = game.world_mut().resource_mut::<Assets<Shader>>();
    shaders.insert(&PREPASS_ERRORS, Shader::from_wesl(wesl, "prepass_errors.wesl")).unwrap();
    let step = vec3(0.5, 0.0, 0.0);
    let material =
        game.world_mut().add_asset::<PrepassErrors>(PrepassErrors { step: step.extend(0.0) });
    game.spawn((field("", "-p.y - 0.5 * p.z"), bare(), GroundMaterial(material)));
    let camera = game.camera(looking(vec3(1022.75, 6.0, 6.0), vec3(1022.75, 0.0, 0.0)));
    game.insert(
        camera,
        (DepthPrepass, NormalPrepass, MotionVectorPrepass, Tonemapping::None, FloatingOrigin),
    );
    game.settle();

    let advance = move |mut camera: Single<&mut Transform, With<Camera>>,
                        mut frames: Local<u32>| {
        *frames += 1;
        // The fourth step is in the frame in which the origin shifts.
        camera.translation += step * f32::from(*frames <= 4);
    };
    game.add_systems(Update, advance);
    game.frames(3);
    assert_eq!(game.world().resource::<WorldOrigin>().0.x, 0.0);
    let picture = game.next_picture(camera, "prepass_errors", |_| {});
    assert_eq!(game.world().resource::<WorldOrigin>().0.x, 1024.0);
    for (channel, name) in ["depth", "normal", "motion"].into_iter().enumerate() {
        assert_eq!(picture.count(|pixel| pixel[channel] < 0.9), 0, "pixels with the wrong {name}");
    }
    assert_eq!(picture.count(is_sky), 0);
}

#[test]
fn each_camera_has_its_own_view_and_heeds_layers_and_visibility() {
    let mut game = Game::drawn(|_| {});
    let terrain = game.spawn((field("", DOME), bare()));
    game.spawn(sun(vec3(1.0, 1.0, 0.5)));
    let near = game.camera(looking(vec3(0.0, 2.0, 20.0), vec3(0.0, 2.0, 0.0)));
    let alone = game.picture(near, "cameras_alone");

    // The second is far beyond the first's view distance.
    let far = game.camera(looking(vec3(900.0, 2.0, 20.0), vec3(900.0, 2.0, 0.0)));
    let map = game.camera(Transform::from_xyz(0.0, 40.0, 0.0).looking_at(Vec3::ZERO, Dir3::NEG_Z));
    let scaling_mode = ScalingMode::FixedVertical { viewport_height: 30.0 };
    game.insert(
        map,
        Projection::from(OrthographicProjection {
            scaling_mode,
            ..OrthographicProjection::default_3d()
        }),
    );
    let [first, second, above] = [(near, "near"), (far, "far"), (map, "map")]
        .map(|(camera, name)| game.picture(camera, &format!("cameras_{name}")));
    assert!(first.differing(&alone, 0.05) < 0.01);
    assert!(!is_sky(first.at(vec3(0.0, 4.0, 0.0))) && is_sky(second.at(vec3(900.0, 4.0, 0.0))));
    assert!(!is_sky(second.at(vec3(900.0, 0.0, 10.0))));
    assert!(above.brightness(vec3(-6.5, 0.0, -3.0)) < 0.5 * above.brightness(vec3(9.0, 0.0, 0.0)));

    game.insert(far, RenderLayers::layer(1));
    assert_eq!(game.picture(far, "cameras_other_layer").count(|pixel| !is_sky(pixel)), 0);
    game.insert(terrain, Visibility::Hidden);
    assert_eq!(game.picture(near, "cameras_hidden").count(|pixel| !is_sky(pixel)), 0);
}

#[test]
fn a_deferred_camera_and_a_split_screen_show_the_same_ground() {
    let mut game = Game::drawn(|_| {});
    game.spawn((field("", DOME), bare()));
    game.spawn(sun(vec3(1.0, 1.0, 0.5)));
    let view = looking(vec3(0.0, 4.0, 20.0), vec3(0.0, 2.0, 0.0));
    let camera = game.camera(view);
    let forward = game.picture(camera, "cameras_forward");
    game.insert(camera, (DepthPrepass, DeferredPrepass));
    assert!(game.picture(camera, "cameras_deferred").differing(&forward, 0.03) < 0.002);

    game.despawn(camera);
    let halves = [game.camera(view), game.camera(view)];
    let target = game.get::<RenderTarget>(halves[0]).clone();
    for (side, half) in (0..).zip(halves) {
        let physical_size = SIZE / uvec2(2, 1);
        let physical_position = physical_size * uvec2(side, 0);
        let viewport = Some(Viewport { physical_position, physical_size, ..default() });
        game.insert(half, (Camera { viewport, order: side as isize, ..default() }, target.clone()));
    }
    let split = game.picture(halves[0], "cameras_split");
    // Each half is the middle of the whole view.
    let width = SIZE.x as usize;
    let rows = forward.pixels.chunks(width).map(|row| row[width / 4..][..width / 2].repeat(2));
    let mut expected = forward.clone();
    expected.pixels = rows.flatten().collect();
    assert!(split.differing(&expected, 0.08) < 0.01, "{}", split.differing(&expected, 0.08));
}
