//! The API as a host program uses it, and misuses it.

use crate::support::*;
use glam::{DVec3, IVec3, dvec3, uvec3};
use orogen::{
    Cast, Edit, Error, Exporter, Height, Observer, Probe, Query, Settings, Shape, World, wgpu,
};
use orogen_render::{Camera, Quality, Renderer, Scene};

fn encoder() -> wgpu::CommandEncoder {
    gpu().device.create_command_encoder(&Default::default())
}

#[test]
fn everything_can_move_to_and_be_shared_with_other_threads() {
    fn across<T: Send + Sync + std::fmt::Debug>(
        value: &T,
        read: impl Fn(&T) -> usize + Sync,
    ) -> usize {
        std::thread::scope(|scope| scope.spawn(|| read(value)).join().unwrap())
    }
    let mut terrain = terrain(&small_hills(), Settings::default());
    terrain.settle(&[Observer::collision_only(DVec3::ZERO)]).unwrap();
    assert_eq!(across(&terrain, |terrain| terrain.stats().collision_chunks), 75);

    use orogen::{
        Collision, CollisionEvent, Gpu, History, Pending, Plants, Save, Saved, View, Voxels,
    };
    across(&None::<(World, Collision, CollisionEvent, View, Exporter, Voxels, Gpu)>, |_| 0);
    across(&None::<(Probe, Pending<Height>, Plants, Save, Saved, History, Error)>, |_| 0);
    across(&None::<(Renderer, orogen_render::PassRenderer, Scene)>, |_| 0);
}

#[test]
fn a_dropped_encoder_is_reported_and_the_terrain_comes_back_whole() {
    let observer = glance(dvec3(0.0, 10.0, 0.0), 100.0).with_collision_radius(8.0);
    let ball = [Edit::add(Shape::Sphere { radius: 6.0 }, observer.position)];
    let [mut troubled, mut fresh] = [(); 2].map(|()| terrain(&small_hills(), Settings::default()));
    fresh.apply(&ball).unwrap();
    fresh.settle(&[observer]).unwrap();

    troubled.apply(&ball).unwrap();
    (0..3).for_each(|_| frame(&mut troubled, &[observer]));
    let mut held = encoder();
    troubled.update(&mut held, &[observer], 0.1).unwrap();
    assert!(matches!(troubled.settle(&[observer]), Err(Error::NotSubmitted)));
    drop(held);
    assert!(matches!(frame_on(gpu(), &mut troubled, &[observer]), Err(Error::NotSubmitted)));
    troubled.settle(&[observer]).unwrap();
    let drawn = |terrain| sorted_triangles(&closed_view(terrain, &observer));
    assert!(drawn(&troubled) == drawn(&fresh));
    assert!(collision_meshes(&troubled) == collision_meshes(&fresh));
}

#[test]
fn an_encoder_that_wgpu_refuses_leaves_no_hole() {
    let observer = Observer::collision_only(DVec3::ZERO);
    let [mut troubled, mut fresh] = [(); 2].map(|()| terrain(&small_hills(), Settings::default()));
    let scope = gpu().device.push_error_scope(wgpu::ErrorFilter::Validation);
    let mut spoilt = encoder();
    troubled.update(&mut spoilt, &[observer], 0.1).unwrap();
    spoilt.pop_debug_group();
    gpu().queue.submit([spoilt.finish()]);
    drop(scope);
    assert!(matches!(troubled.settle(&[observer]), Err(Error::NotSubmitted)));
    troubled.settle(&[observer]).unwrap();
    fresh.settle(&[observer]).unwrap();
    assert!(collision_meshes(&troubled) == collision_meshes(&fresh));
}

#[test]
fn answers_that_were_never_submitted_are_an_error() {
    let mut probe = Probe::new(&gpu().device, &gpu().queue, &small_hills()).unwrap();
    let pending = probe.request::<Height>(&mut encoder(), &[Query::ground(0.0, 0.0)]).unwrap();
    assert!(matches!(pending.wait(), Err(Error::NotSubmitted)));
}

#[test]
fn any_number_of_chunks_may_be_asked_for_in_a_frame() {
    let settings = Settings::default().with_chunks_per_frame(u32::MAX).with_memory_budget(16 << 20);
    let mut terrain = terrain(&small_hills(), settings);
    terrain.settle(&[Observer::collision_only(DVec3::ZERO).with_collision_radius(112.0)]).unwrap();
    assert_eq!(terrain.stats().collision_chunks, 15 * 15 * 9);
}

#[test]
fn a_cast_from_beyond_the_world_is_unknown() {
    let terrain = terrain(&small_hills(), Settings::default());
    for length in [10.0, f64::INFINITY] {
        assert_eq!(terrain.collision().raycast(DVec3::X * 1e11, DVec3::X, length), Cast::Unknown);
    }
}

#[test]
fn a_thin_box_of_voxels_is_held_to_the_limit_of_its_chunks() {
    let mut exporter = exporter_of(&small_hills(), &[]);
    let error = exporter.voxels(IVec3::ZERO, uvec3(32768, 1, 32768)).unwrap_err();
    assert!(error.to_string().contains("17179869184 cells"), "{error}");
}

#[test]
fn an_exporter_given_other_edits_is_as_a_new_one() {
    let dig = |x: f64| Edit::dig(Shape::Sphere { radius: 3.0 }, dvec3(x / 4.0, 0.0, 0.0));
    let (world, export) = (field("return -p.y;"), cube(DVec3::ZERO, 16.0));
    // Enough for checkpoints, of which the later ones must not be used again.
    let first: Vec<Edit> = (0..70).map(|x| dig(x.into())).collect();
    let second: Vec<Edit> = (0..70).map(|x| dig(if x < 40 { x } else { -x }.into())).collect();
    let mut exporter = exporter_of(&world, &first);
    let before = exporter.mesh(&export).unwrap();
    let refused = exporter.set_edits(&[dig(0.0), dig(1.0), dig(f64::NAN)]);
    assert!(matches!(refused, Err(Error::Edit { index: 2, .. })));
    assert!(exporter.mesh(&export).unwrap() == before);
    exporter.set_edits(&second).unwrap();
    let after = exporter.mesh(&export).unwrap();
    assert!(after != before && after == mesh_of(&world, &second, &export));
}

#[test]
fn a_target_that_does_not_suit_the_renderer_is_refused() {
    use wgpu::{TextureFormat::*, TextureUsages as Usage};
    let quality = Quality::LOW.with_render_scale(1.0);
    let mut renderer = Renderer::new(&gpu().device, &gpu().queue, Rgba8Unorm, quality).unwrap();
    let target = |width, format, usage| {
        let descriptor = wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width, height: 8, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage,
            view_formats: &[],
        };
        gpu().device.create_texture(&descriptor).create_view(&Default::default())
    };
    let (mut encoder, good) = (encoder(), target(8, Rgba8Unorm, Usage::RENDER_ATTACHMENT));
    assert!(renderer.render(&mut encoder, &good).unwrap_err().to_string().contains("prepared"));
    let scene = Scene::new(Camera::at(DVec3::ZERO), [8, 8]);
    renderer.prepare(&mut encoder, &terrain(&small_hills(), Settings::default()), &scene).unwrap();
    for (bad, cause) in [
        (target(9, Rgba8Unorm, Usage::RENDER_ATTACHMENT), "[9, 8] pixels"),
        (target(8, Bgra8Unorm, Usage::RENDER_ATTACHMENT), "Bgra8Unorm"),
        (target(8, Rgba8Unorm, Usage::TEXTURE_BINDING), "RENDER_ATTACHMENT"),
    ] {
        let error = renderer.render(&mut encoder, &bad).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    renderer.render(&mut encoder, &good).unwrap();
    gpu().queue.submit([encoder.finish()]);
}
