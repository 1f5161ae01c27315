//! The ground as it comes, moves and goes.

use crate::support::{
    FLAT, Game, bare, field, is_sky, looking, observer, sun, take_compiling_threads,
};
use bevy::{
    math::{DVec3, dvec3},
    prelude::*,
    render::{pipelined_rendering::RenderAppChannels, renderer::RenderDevice},
};
use bevy_orogen::{OriginShifted, orogen, prelude::*};

#[test]
fn no_sky_shows_through_a_seam_in_any_frame_of_a_flight() {
    let mut game = Game::drawn(|_| {});
    assert!(game.world().contains_resource::<RenderAppChannels>(), "rendering is not pipelined");
    let world = orogen::World::preset("hills").unwrap().with_chunk(16).unwrap();
    let settings = TerrainSettings { morph_seconds: 0.2, chunks_per_frame: 16, ..bare() };
    let terrain = game.spawn((Terrain::world(world), settings));
    game.spawn((DirectionalLight::default(), looking(Vec3::ONE, Vec3::ZERO)));
    let camera = game.camera(looking(vec3(0.0, 34.0, 0.0), vec3(60.0, 0.0, 0.0)));
    game.insert(camera, (Msaa::Sample4, TerrainObserver { view_distance: 1500.0, ..observer() }));
    game.settle();
    let levels = game.ground(terrain).stats().meshes_by_level.clone();
    assert!(levels.iter().filter(|meshes| **meshes > 0).count() >= 4, "{levels:?}");

    let built = game.ground(terrain).stats().work.chunks;
    let fly = |mut camera: Single<&mut Transform, With<Camera>>| {
        camera.translation += vec3(5.0, 0.0, 2.0)
    };
    game.add_systems(Update, fly);
    for shot in 0..12 {
        let at = game.get::<Transform>(camera).translation.as_dvec3() + dvec3(45.0, -25.0, 0.0);
        game.ground(terrain).apply(&[Edit::dig(Shape::Sphere { radius: 9.0 }, at)]).unwrap();
        let picture = game.next_picture(camera, &format!("flight_{}", shot % 3), |_| {});
        // One of a pixel's four samples is enough to tint it so.
        assert_eq!(picture.count(|pixel| pixel.z > pixel.y + 0.08), 0, "in shot {shot}");
    }
    assert!(game.ground(terrain).stats().work.chunks > built + 200);
}

#[test]
fn an_edit_and_its_undo_show_in_the_frame_that_makes_them() {
    let mut game = Game::drawn(|_| {});
    let terrain = game.spawn((field("", FLAT), bare()));
    game.spawn((DirectionalLight::default(), looking(Vec3::ONE, Vec3::ZERO)));
    let camera = game.camera(looking(vec3(0.0, 2.0, 16.0), vec3(0.0, 2.0, 0.0)));
    let (before, point) = (game.picture(camera, "edit_before"), vec3(0.0, 5.0, 0.0));
    game.ground(terrain)
        .apply(&[Edit::add(Shape::Sphere { radius: 2.0 }, point.as_dvec3())])
        .unwrap();
    assert!(
        is_sky(before.at(point)) && !is_sky(game.next_picture(camera, "edit", |_| {}).at(point))
    );
    game.settle();
    assert!(game.ground(terrain).undo());
    assert!(is_sky(game.next_picture(camera, "edit_undone", |_| {}).at(point)));
}

#[test]
fn ten_thousand_kilometres_out_the_picture_is_steady_while_the_origin_shifts() {
    let far = dvec3(1e7, 0.0, -1e7);
    let mut game = Game::drawn(|app| _ = app.insert_resource(WorldOrigin(far)));
    game.listen::<OriginShifted>();
    let terrain = game.spawn((field("", FLAT), bare()));
    let dome = Edit::add(Shape::Sphere { radius: 3.0 }, far + dvec3(1027.0, 0.0, -8.0));
    game.world_mut().write_message(EditTerrain::new(terrain, dome));
    game.spawn(sun(vec3(1.0, 1.0, 0.3)));
    let cube = game.cube(vec3(1021.0, 1.5, -7.0), 2.0, Color::WHITE);
    let camera = game.camera(looking(vec3(1024.5, 3.0, 2.0), vec3(1024.5, 0.0, -8.0)));
    let before = game.picture(camera, "far_before");

    game.insert(camera, FloatingOrigin);
    let during = game.next_picture(camera, "far_shifting", |_| {});
    assert_eq!(game.next::<OriginShifted>().by, 1024.0 * Vec3::X);
    assert_eq!(game.world().resource::<WorldOrigin>().0, far + 1024.0 * DVec3::X);
    assert_eq!(game.get::<Transform>(cube).translation, vec3(-3.0, 1.5, -7.0));
    assert!(during.differing(&before, 0.04) < 0.003, "{}", during.differing(&before, 0.04));
    assert!(
        during.brightness(vec3(-4.5, 0.0, -7.4)) < 0.5 * during.brightness(vec3(0.0, 0.0, -3.0))
    );

    // An f32 has steps of a metre out here. Steps of 2 cm must each move the picture alike.
    let mut last = during;
    let changes = [(); 4].map(|()| {
        game.world_mut().get_mut::<Transform>(camera).unwrap().translation.x += 0.02;
        let next = game.next_picture(camera, "far_step", |_| {});
        std::mem::replace(&mut last, next).differing(&last, 0.1)
    });
    assert!(changes.iter().all(|share| (2e-4..0.02).contains(share)), "{changes:?}");
}

#[test]
fn despawning_frees_the_gpus_memory() {
    let mut game = Game::drawn(|_| {});
    game.spawn(sun(Vec3::ONE));
    let camera = game.camera(looking(vec3(0.0, 6.0, 16.0), Vec3::ZERO));
    let allocated = |game: &mut Game| {
        game.settle();
        let device = game.world().resource::<RenderDevice>().wgpu_device();
        orogen::poll_device(device, orogen::wgpu::PollType::wait_indefinitely()).unwrap();
        let report = device.generate_allocator_report().expect("Vulkan reports its memory");
        // wgpu keeps a pool of buffers for checking indirect draws, whoever made them.
        let own = report.allocations.iter().filter(|it| !it.name.starts_with("(wgpu internal)"));
        own.map(|allocation| allocation.size).sum::<u64>()
    };
    let empty = allocated(&mut game);
    for _ in 0..2 {
        let settings = TerrainSettings { plant_distance: 40.0, ..bare() };
        let terrain = game.spawn((field("sea_level = -5", FLAT), settings));
        let loaded = allocated(&mut game);
        assert!(loaded > empty + (8 << 20), "{empty} bytes, and then {loaded}");
        game.despawn(terrain);
        let left = allocated(&mut game);
        println!("{empty} bytes with no terrain, {loaded} with one, {left} after it");
        assert!(left < empty + (256 << 10), "{empty} bytes before, and {left} after");
    }
    assert_eq!(game.picture(camera, "despawned").count(|pixel| !is_sky(pixel)), 0);
}

#[test]
fn nothing_is_compiled_on_a_thread_that_a_frame_waits_for() {
    let mut game = Game::drawn(|_| {});
    game.listen::<TerrainYield>();
    game.spawn(sun(Vec3::ONE));
    let camera = game.camera(Transform::default());
    game.settle();
    take_compiling_threads();

    let settings = TerrainSettings { plant_distance: 40.0, ..bare() };
    let terrain = game.spawn((field("sea_level = -5", FLAT), settings));
    game.insert(camera, PlaceAtStart);
    game.settle();
    let eye = game.get::<Transform>(camera).translation.as_dvec3();
    let path = Edit::path(orogen::Op::Flatten, [eye, eye + 20.0 * DVec3::X], 4.0);
    let edits =
        [Edit::dig(Shape::Sphere { radius: 3.0 }, eye), Edit::plant("rock", 1.0, eye), path];
    game.ground(terrain).apply_with_yield(&edits).unwrap();
    game.next::<TerrainYield>();
    // An edit while another world compiles.
    game.insert(terrain, field("", FLAT));
    game.frames(1);
    assert!(game.ground(terrain).undo());
    game.settle();

    let own = std::thread::current();
    let mut threads = take_compiling_threads();
    assert!(threads.len() > 50, "wgpu's log is not heard: {threads:?}");
    threads.retain(|name| {
        [own.name().unwrap(), "Render thread", "Compute Task"].iter().any(|it| name.starts_with(it))
    });
    assert_eq!(threads, [""; 0]);
}
