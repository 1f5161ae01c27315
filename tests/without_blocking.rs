//! The async forms: they give what the blocking ones do, on any executor, and may be dropped.

use crate::support::gpu;
use glam::{DVec2, DVec3, IVec3, UVec3, dvec3};
use orogen::{
    Edit, Export, Exporter, Gpu, Height, Observer, PieceFinder, Probe, Query, Ray, Settings, Shape,
    Terrain, World, wgpu,
};
use orogen_render::{Camera, Quality, Renderer, Scene, capture, capture_async};
use std::task::{Context, Waker};

/// As a pool of threads would, which takes only what is `Send`.
fn run<T: Send>(work: impl Future<Output = orogen::Result<T>> + Send) -> T {
    std::thread::scope(|scope| scope.spawn(|| pollster::block_on(work)).join()).unwrap().unwrap()
}

/// Drops `work` where it first has to wait.
fn abandon(work: impl Future) {
    let mut context = Context::from_waker(Waker::noop());
    assert!(std::pin::pin!(work).poll(&mut context).is_pending());
}

fn hills() -> World {
    World::preset("hills").unwrap().with_chunk(16).unwrap()
}

#[test]
fn a_terrain_loads_behind_a_progress_bar() {
    let Gpu { device, queue, .. } = &run(Gpu::new_async());
    let eye = dvec3(0.0, 30.0, 0.0);
    let observers = [Observer::at(eye).with_view_distance(100.0).with_voxel_pixels(60.0)];
    let mut blocking = Terrain::new(device, queue, &hills(), Settings::default()).unwrap();
    blocking.settle(&observers).unwrap();

    let other = World::from_wgsl("fn density(p: vec3f) -> f32 { return -p.y; }").unwrap();
    let mut terrain = run(Terrain::new_async(device, queue, &other, Settings::default()));
    abandon(terrain.set_world_async(&hills()));
    assert_eq!(terrain.world().wgsl(), other.wgsl());
    run(terrain.set_world_async(&hills()));
    run(terrain.set_device_async(device, queue));
    run(PieceFinder::new_async(&terrain, 8.0));
    abandon(terrain.settle_async(&observers, |_| ()));
    let mut queued = Vec::new();
    run(terrain.settle_async(&observers, |stats| queued.push(stats.queued_chunks)));
    assert!(queued[0] > 0 && queued.last() == Some(&0), "{queued:?}");
    let [found, right] =
        [run(terrain.snapshot_async(eye, None)), blocking.snapshot(eye, None).unwrap()];
    assert!(right.triangles.len() > 1000);
    assert_eq!(found.triangles.len(), right.triangles.len());

    let format = wgpu::TextureFormat::Rgba8Unorm;
    let mut renderer = run(Renderer::new_async(device, queue, format, Quality::LOW));
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width: 32, height: 18, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
        view_formats: &[],
    });
    let (scene, view) =
        (Scene::new(Camera::at(eye), [32, 18]), texture.create_view(&Default::default()));
    let passes = run(renderer.profile_async(&terrain, &scene, &view));
    assert!(passes.last().unwrap().ground_triangles > 100, "{passes:?}");
    let pixels = run(capture_async(device, queue, &texture));
    assert!(pixels.chunks(4).any(|pixel| pixel != &pixels[..4]));
    assert_eq!(pixels, capture(device, queue, &texture).unwrap());
}

#[test]
fn a_probe_answers_the_same_and_an_abandoned_question_leaves_no_trace() {
    let Gpu { device, queue, .. } = gpu();
    let mut probe = run(Probe::new_async(device, queue, &World::preset("overhangs").unwrap()));
    run(probe.set_world_async(&hills()));
    let here = [Query::ground(0.0, 0.0)];
    let height: Vec<Height> = run(probe.ask_async(&here));
    let ground = DVec3::Y * height[0].0.unwrap();
    let dig = [Edit::dig(Shape::Sphere { radius: 4.0 }, ground)];
    run(probe.compile_edits_async());
    abandon(probe.ask_yields_async(&dig));
    assert_eq!(probe.ask::<Height>(&here).unwrap(), height);

    assert_eq!(run(probe.ask_yields_async(&dig)), probe.ask_yields(&dig).unwrap());
    let rays = [Ray::new(ground + DVec3::Y * 9.0, DVec3::NEG_Y, 20.0)];
    assert!((run(probe.ask_rays_async(&rays))[0].unwrap().distance - 9.0).abs() < 0.1);
    assert_eq!(run(probe.start_async()), probe.start().unwrap());
    assert_eq!(
        run(probe.locate_async("peak", DVec2::ZERO)),
        probe.locate("peak", DVec2::ZERO).unwrap()
    );
    assert!(run(probe.check_bounds_async()).boxes > 30_000);
}

#[test]
fn an_export_is_the_same_after_one_that_was_abandoned() {
    let Gpu { device, queue, .. } = gpu();
    let export = Export::new(DVec3::splat(-24.0), DVec3::splat(24.0));
    let mut blocking = Exporter::new(device, queue, &hills(), &[]).unwrap();
    let mut exporter = run(Exporter::new_async(device, queue, &hills(), &[]));
    abandon(exporter.mesh_async(&export, |_, _| ()));
    let mut last = (0, 0);
    let mesh = run(exporter.mesh_async(&export, |done, total| last = (done, total)));
    assert!(last.0 == last.1 && last.0 > 0 && mesh.triangles.len() > 1000);
    assert_eq!(mesh, blocking.mesh(&export).unwrap());
    let (min, size) = (IVec3::splat(-4), UVec3::splat(24));
    assert!(
        run(exporter.voxels_async(min, size)).iter().eq(blocking.voxels(min, size).unwrap().iter())
    );
}
