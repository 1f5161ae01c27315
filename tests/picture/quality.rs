//! The presets, and changes between them.

use super::{
    looking,
    studio::{Studio, cove, fine, rough, scene},
};
use crate::support::gpu;
use glam::dvec3;
use orogen_render::{Camera, Quality};

/// A preset with all its effects and textures, over little ground.
fn near(preset: Quality) -> Quality {
    preset.with_voxel_pixels(60.0).with_view_distance(800.0).with_plant_distance(150.0)
}

/// Mesa's software anisotropic filter takes minutes over the sea or a change of tile size, so this
/// camera sees only what is near.
fn close_up() -> Camera {
    looking(dvec3(0.0, 8.4, -60.0), 200.0, -30.0).with_field_of_view(0.6)
}

/// With `OROGEN_AS_GPU=1`, or on a GPU, textures are filtered anisotropically.
#[test]
fn medium_and_ultra_match_their_references() {
    let (name, camera) = match orogen::is_software(&gpu().device) {
        true => ("beach", looking(dvec3(0.0, 2.5, 2.0), 35.0, -8.0)),
        false => ("anisotropic", close_up()),
    };
    let mut seen = scene(camera);
    seen.size = [128, 72];
    let mut studio = Studio::new(&cove(), near(Quality::MEDIUM));
    let medium = studio.shoot(&seen).unlike_reference(&format!("{name}_medium"));
    studio.renderer.set_quality(near(Quality::ULTRA)).unwrap();
    let ultra = studio.shoot(&seen).unlike_reference(&format!("{name}_ultra"));
    assert_eq!([medium, ultra], [None, None]);
}

#[test]
fn the_old_quality_is_drawn_until_the_requested_one_is_ready() {
    let mut seen = scene(close_up());
    seen.size = [64, 36];
    let (old, new) = (rough().with_plant_distance(fine().plant_distance), fine());
    let mut studio = Studio::new(&cove(), old);
    let before = studio.shoot(&seen);
    let mut frames = 0;
    let after = loop {
        studio.renderer.request_quality(new).unwrap();
        let picture = studio.draw(&seen);
        if studio.renderer.pending_quality().is_none() {
            break picture;
        }
        assert_eq!((studio.renderer.quality(), picture.difference(&before)), (old, 0.0));
        frames += 1;
    };
    assert!(frames > 10 && after.difference(&before) > 0.01);
    assert_eq!(studio.renderer.quality(), new);

    // Both calls arrive at the picture of a renderer that never had another quality.
    studio.renderer.set_quality(old).unwrap();
    assert_eq!(studio.draw(&seen).difference(&before), 0.0);
    studio.set_target(orogen::wgpu::TextureFormat::Rgba8UnormSrgb, new);
    assert!(studio.draw(&seen).difference(&after) < 1e-4);
}
