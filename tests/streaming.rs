//! The host's side: order of work, budgets, observers, and things going wrong.

use crate::support::*;
use glam::{DVec3, dvec3};
use orogen::{Edit, Error, Gpu, Observer, Settings, Shape, Terrain, wgpu};

#[test]
fn a_teleport_shows_a_whole_landscape_in_two_frames_and_sharpens_from_the_viewer() {
    let mut terrain = terrain(&small_hills(), Settings::default());
    terrain.settle(&[glance(DVec3::ZERO, 2000.0)]).unwrap();
    let observer = glance(dvec3(5e5, 15.0, -3e5), 2000.0).with_voxel_pixels(40.0);
    (0..=latency()).for_each(|_| frame(&mut terrain, &[observer]));
    let mesh = closed_view(&terrain, &observer);
    let area: f64 = mesh.corners().map(|[a, b, c]| (b - a).cross(c - a).y / 2.0).sum();
    assert!(area > std::f64::consts::PI * 2000.0 * 2000.0);

    while terrain.stats().meshes_by_level[0] == 0 {
        frame(&mut terrain, &[observer]);
    }
    let early = terrain.stats().work.chunks;
    terrain.settle(&[observer]).unwrap();
    assert!(early < terrain.stats().work.chunks);
}

#[test]
fn no_frame_starts_more_than_its_budget_and_stale_requests_are_dropped() {
    let mut terrain = terrain(&small_hills(), Settings::default().with_chunks_per_frame(10));
    let first = Observer::collision_only(DVec3::ZERO).with_collision_radius(100.0);
    for step in 0..3 {
        frame(&mut terrain, &[first]);
        let building = 10 * latency().min(step + 1);
        let done = (10 * (step + 1) - building) as u64;
        assert_eq!(
            (terrain.stats().work.chunks, terrain.stats().building_chunks),
            (done, building)
        );
    }
    assert!(terrain.stats().queued_chunks > 2000);
    assert!(terrain.collision().meshes().all(|(id, _)| id.at().length_squared() <= 2));
    terrain.settle(&[Observer::collision_only(dvec3(1000.0, 0.0, 0.0))]).unwrap();
    assert_eq!((terrain.stats().work.chunks, terrain.stats().collision_chunks), (30 + 75, 75));
}

#[test]
fn a_still_camera_and_one_that_jitters_over_a_border_make_no_work() {
    let mut terrain = terrain(&small_hills(), Settings::default());
    let at = |step: usize| glance(DVec3::splat([0.9, -0.9][step % 2]), 500.0);
    let observer = |step: usize| at(step).with_collision_radius(32.0);
    (0..4).for_each(|step| terrain.settle(&[observer(step)]).unwrap());
    let before = terrain.stats();
    for step in [0, 0, 0, 1, 0, 1, 0, 1] {
        frame(&mut terrain, &[observer(step)]);
        assert!(terrain.is_settled() && terrain.collision_events().is_empty());
    }
    assert_eq!(terrain.stats(), before);
    assert_eq!((before.queued_chunks, before.building_chunks), (0, 0));
}

#[test]
fn each_observer_gets_its_own_view_and_collision() {
    let mut terrain = terrain(&small_hills(), Settings::default());
    let server = Observer::collision_only(dvec3(-1e6, 10.0, 0.0));
    terrain.settle(&[server]).unwrap();
    assert_eq!((terrain.stats().collision_chunks, terrain.stats().triangles), (75, 0));

    let [left, right] =
        [glance(dvec3(0.0, 10.0, 0.0), 500.0), glance(dvec3(300.0, 10.0, 90.0), 400.0)];
    terrain.settle(&[left, right.with_collision_radius(10.0), server]).unwrap();
    assert_eq!(terrain.stats().collision_chunks, 75 + 27);
    let mesh = closed_view(&terrain, &left);
    for eye in [left.position, right.position] {
        let near = mesh.corners().filter(|[a, ..]| (a - eye).with_y(0.0).length() < 4.0).count();
        assert!(near > 80, "{near} triangles under {eye}");
    }
    terrain.settle(&[]).unwrap();
    assert_eq!((terrain.stats().mesh_bytes, terrain.stats().collision_chunks), (0, 0));
}

#[test]
fn a_long_flight_leaves_memory_flat() {
    let mut terrain = terrain(&small_hills(), Settings::default());
    let mut peaks = [(0, 0, 0); 3];
    for step in 0..450 {
        frame(
            &mut terrain,
            &[glance(dvec3(9.0, 0.0, 4.0) * step as f64, 300.0).with_collision_radius(16.0)],
        );
        let (stats, peak) = (terrain.stats(), &mut peaks[step / 150]);
        let chunks = stats.sky_chunks + stats.solid_chunks + stats.collision_chunks;
        *peak = (
            peak.0.max(stats.mesh_bytes),
            stats.pool_bytes + stats.scratch_bytes,
            peak.2.max(chunks),
        );
    }
    assert!(
        peaks[2].0 < peaks[1].0 * 5 / 4
            && peaks[2].1 == peaks[1].1
            && peaks[2].2 < peaks[1].2 * 5 / 4,
        "{peaks:?}"
    );
}

#[test]
fn the_budget_is_kept_by_giving_up_detail_which_returns() {
    let budget = 14 << 20;
    let observers =
        [0.0, 5000.0, -9000.0].map(|x| glance(dvec3(x, 12.0, 5.0), 1000.0).with_voxel_pixels(40.0));
    let mut terrain = terrain(&small_hills(), Settings::default().with_memory_budget(budget));
    terrain.settle(&observers[..1]).unwrap();
    let alone = terrain.stats();
    assert!(!alone.short_of_memory, "{alone:?}");

    frame(&mut terrain, &observers);
    while !terrain.is_settled() {
        frame(&mut terrain, &observers);
        assert!(terrain.stats().pool_bytes <= budget);
    }
    assert!(terrain.stats().short_of_memory);
    for observer in observers {
        let mesh = terrain.snapshot(observer.position, None).unwrap();
        let underfoot = mesh
            .corners()
            .filter(|[a, ..]| (a - observer.position).with_y(0.0).length() < 4.0)
            .count();
        assert!(underfoot > 80, "{underfoot} triangles under {}", observer.position);
    }

    terrain.settle(&observers[..1]).unwrap();
    assert!(!terrain.stats().short_of_memory);
    assert_eq!(terrain.stats().meshes_by_level, alone.meshes_by_level);
}

#[test]
fn a_raised_budget_brings_detail_back_and_keeps_what_is_built() {
    let observers = [glance(dvec3(3.0, 12.0, 5.0), 1000.0)];
    let mut roomy = terrain(&small_hills(), Settings::default());
    roomy.settle(&observers).unwrap();
    let mut raised = terrain(&small_hills(), Settings::default().with_memory_budget(600 << 10));
    raised.settle(&observers).unwrap();
    let coarse = raised.stats();
    assert!(coarse.short_of_memory);

    [1 << 20, 0, 64 << 20].into_iter().for_each(|bytes| raised.raise_memory_budget(bytes));
    assert_eq!(raised.stats().triangles, coarse.triangles);
    raised.settle(&observers).unwrap();
    assert!(!raised.stats().short_of_memory);
    let triangles = |terrain| closed_view(terrain, &observers[0]).triangles.len();
    assert_eq!(triangles(&raised), triangles(&roomy));
}

#[test]
fn a_budget_far_too_small_gives_a_coarse_view_or_a_typed_error() {
    let observer = glance(dvec3(3.0, 12.0, 5.0), 1000.0);
    let mut coarse = terrain(&small_hills(), Settings::default().with_memory_budget(600 << 10));
    coarse.settle(&[observer]).unwrap();
    assert!(
        coarse.stats().short_of_memory && !closed_view(&coarse, &observer).triangles.is_empty()
    );
    for budget in [0, 20 << 10] {
        let error = terrain(&small_hills(), Settings::default().with_memory_budget(budget))
            .settle(&[observer])
            .unwrap_err();
        assert!(matches!(error, Error::OutOfMemory { needed, .. } if needed > budget), "{error}");
    }
}

#[test]
fn a_checkerboard_streams_in_whole_or_fails_with_its_neighbours_intact() {
    let world = field(crate::contour::CHECKERBOARD_OVER_A_CEILING);
    let observer = Observer::collision_only(DVec3::splat(16.0)).with_collision_radius(32.0);
    let triangles = |terrain: &Terrain, y: i32| -> Vec<usize> {
        terrain
            .collision()
            .meshes()
            .filter(|(id, _)| id.at().y == y)
            .map(|(_, mesh)| mesh.triangles.len())
            .collect()
    };
    let mut roomy = terrain(&world, Settings::default().with_memory_budget(12 << 20));
    roomy.settle(&[observer]).unwrap();
    assert!(roomy.stats().work.retries > 0);
    assert_eq!(
        (triangles(&roomy, 0), triangles(&roomy, -1)),
        (vec![28 * 28 * 28 / 2 * 12], vec![2048; 9])
    );

    let mut tiny = terrain(&world, Settings::default().with_memory_budget(2 << 20));
    assert!(matches!(tiny.settle(&[observer]), Err(Error::OutOfMemory { .. })));
    assert_eq!((triangles(&tiny, 0), triangles(&tiny, -1)), (vec![], vec![2048; 9]));
}

#[test]
fn meshes_too_large_for_16_bit_indices_are_drawn_beside_the_others() {
    let world = field(crate::contour::CHECKERBOARD_OVER_A_CEILING);
    let observer = Observer::at(DVec3::splat(16.0)).with_view_distance(40.0);
    let mut terrain = terrain(&world, Settings::default());
    terrain.settle(&[observer]).unwrap();
    let stats = terrain.stats();
    assert!(stats.largest_vertex_bytes > 32 << 16);
    let mesh = closed_view(&terrain, &observer);
    let bubbles = mesh.corners().filter(|[a, ..]| a.y > 0.0).count();
    assert_eq!(bubbles, 28 * 28 * 28 / 2 * 12);

    // A level sheet has 33² vertices of 32 bytes, and 32² quads of 12.
    terrain.settle(&[]).unwrap();
    terrain.settle(&[glance(dvec3(900.0, 0.0, 0.0), 40.0)]).unwrap();
    let stats = terrain.stats();
    let meshes = stats.meshes_by_level.iter().sum::<usize>() as u64;
    assert_eq!(stats.mesh_bytes, meshes * (33 * 33 * 32 + 32 * 32 * 12));
}

#[test]
fn a_device_destroyed_during_a_readback_loses_nothing() {
    let observer = glance(dvec3(0.0, 10.0, 0.0), 100.0).with_collision_radius(16.0);
    let edit = Edit::add(Shape::Sphere { radius: 6.0 }, dvec3(0.0, 25.0, 0.0));
    for frames_before in [1, 2, 40] {
        let doomed = Gpu::new().unwrap();
        let mut terrain =
            Terrain::new(&doomed.device, &doomed.queue, &small_hills(), Settings::default())
                .unwrap();
        terrain.apply(std::slice::from_ref(&edit)).unwrap();
        (1..frames_before).for_each(|_| frame_on(&doomed, &mut terrain, &[observer]).unwrap());
        let mut encoder = doomed.device.create_command_encoder(&Default::default());
        terrain.update(&mut encoder, &[observer], 0.1).unwrap();
        doomed.queue.submit([encoder.finish()]);
        doomed.device.destroy();
        let result = terrain.settle(&[observer]);
        assert!(
            matches!(result, Err(Error::DeviceLost)),
            "{result:?} after {frames_before} frames"
        );
        assert!(matches!(terrain.snapshot(DVec3::ZERO, None), Err(Error::DeviceLost)));

        terrain.set_device(&gpu().device, &gpu().queue).unwrap();
        terrain.settle(&[observer]).unwrap();
        let top =
            terrain.collision().raycast(dvec3(5.0, 29.9, 0.0), DVec3::NEG_Y, 9.0).hit().unwrap();
        assert_near(top.point.y, 25.0 + 11f64.sqrt(), 0.01);
    }
}

#[test]
fn bad_observers_are_refused_and_change_nothing() {
    let mut terrain = terrain(&small_hills(), Settings::default());
    let good = glance(DVec3::ZERO, 100.0);
    terrain.settle(&[good]).unwrap();
    let before = terrain.stats();
    for (bad, cause) in [
        (Observer::at(dvec3(0.0, f64::NAN, 0.0)), "not finite"),
        (Observer::at(dvec3(1.1e9, 0.0, 0.0)), "beyond the world's range"),
        (good.with_view_distance(f64::INFINITY), "view distance"),
        (good.with_view_distance(-1.0), "view distance"),
        (good.with_collision_radius(1e6), "collision radius"),
        (good.with_voxel_pixels(0.0), "pixels"),
        (good.with_error_pixels(-1.0), "pixels of error"),
        (good.with_screen(1080, f64::NAN), "field of view"),
    ] {
        let error = frame_on(gpu(), &mut terrain, &[good, bad]).unwrap_err();
        assert!(matches!(error, Error::Invalid(_)) && error.to_string().contains(cause), "{error}");
    }
    assert_eq!(terrain.stats(), before);
}

#[test]
fn a_view_of_256_km_works_at_the_smallest_voxel() {
    let mut terrain = terrain(&small_hills().with_voxel(0.05).unwrap(), Settings::default());
    let observer = glance(dvec3(1.0, 10.0, 1.0), 256_000.0);
    terrain.settle(&[observer]).unwrap();
    assert!(closed_view(&terrain, &observer).corners().any(|[a, ..]| a.length() > 256_000.0));
}

#[test]
fn passes_are_timed_where_the_device_can() {
    let timed = Gpu::with_features(wgpu::Features::TIMESTAMP_QUERY).unwrap();
    for gpu in [&timed, gpu()] {
        let mut terrain =
            Terrain::new(&gpu.device, &gpu.queue, &small_hills(), Settings::default()).unwrap();
        terrain.settle(&[Observer::collision_only(DVec3::ZERO)]).unwrap();
        let is_timed = terrain.stats().work.times.is_some_and(|times| !times.total().is_zero());
        assert_eq!(is_timed, gpu.device.features().contains(wgpu::Features::TIMESTAMP_QUERY));
    }
}

#[test]
fn with_no_cap_on_chunks_a_view_takes_fewer_round_trips_than_it_has_levels() {
    let observer = glance(dvec3(3.0, 12.0, 5.0), 30_000.0).with_voxel_pixels(60.0);
    let mut terrain = terrain(
        &small_hills(),
        Settings::default().with_chunks_per_frame(u32::MAX).with_morph_seconds(0.0),
    );
    let mut frames = 0;
    while !terrain.is_settled() {
        frame(&mut terrain, &[observer]);
        frames += 1;
    }
    let levels = terrain.stats().meshes_by_level.len();
    assert!(levels >= 10 && frames < levels * latency(), "{frames} frames for {levels} levels");
    closed_view(&terrain, &observer);
}
