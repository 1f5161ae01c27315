//! The sun's cascaded shadow maps: where they lie, and the passes that draw them.

use crate::{
    Camera, Quality,
    frame::Frame,
    gpu::{Builder, DEPTH, begin, render_target, slice},
    plants::PlantMeshes,
    view::{Context, Opaque, View, ViewUniform},
};
use glam::{DVec3, Mat4, Vec3, Vec4};
use orogen::Result;
use std::sync::Arc;

/// Half the width of each map in metres, for each number of maps.
const RADII: [&[f64]; 5] =
    [&[], &[400.0], &[90.0, 2000.0], &[50.0, 500.0, 6000.0], &[32.0, 190.0, 1200.0, 9000.0]];
/// How far outside a map a mountain can stand and still shade it, in metres.
const CASTER_REACH: f64 = 10_000.0;

pub(crate) struct Shadows {
    casters: Opaque,
    maps: Vec<(wgpu::TextureView, View)>,
    cascades: Vec<Cascade>,
}

struct Cascade {
    /// Depth is 1 towards the light.
    clip_from_eye: Mat4,
    /// In metres.
    texel: f32,
}

impl Shadows {
    /// With no cascades there is only one texel, for the shaders to bind.
    pub fn new(
        builder: &mut Builder,
        meshes: &Arc<PlantMeshes>,
        quality: &Quality,
    ) -> Option<Self> {
        let count = quality.shadow_cascades;
        let side = if count > 0 { quality.shadow_size } else { 1 };
        let mut descriptor = render_target("shadow_maps", DEPTH, [side; 2]);
        // OpenGL takes a texture with one layer for no array.
        descriptor.size.depth_or_array_layers = count.max(2);
        builder.provide(&descriptor);
        let texture = builder.resources.texture("shadow_maps").texture().clone();
        (count > 0).then(|| Self {
            casters: Opaque::depth_only(builder, None, -1.5),
            maps: (0..count).map(|i| (slice(&texture, i, 0), View::new(builder, meshes))).collect(),
            cascades: Vec::new(),
        })
    }

    /// Places the maps for this frame.
    pub fn place(&mut self, camera: &Camera, quality: &Quality, frame: &mut Frame) {
        self.cascades = cascades(camera, frame.key, quality);
        for cascade in &self.cascades {
            frame.push_cascade(cascade.clip_from_eye, cascade.texel);
        }
    }

    pub fn record(&mut self, encoder: &mut wgpu::CommandEncoder, context: &Context) -> Result<()> {
        let camera = context.offscreen_camera();
        for ((map, view), cascade) in self.maps.iter_mut().zip(&self.cascades) {
            let Cascade { clip_from_eye, texel } = *cascade;
            let uniform = ViewUniform {
                clip_from_eye,
                viewer: context.frame.key.extend(0.0),
                smallest: 1.2 * texel,
                // Leaves are lost in a coarse map, where an impostor casts as good a shadow.
                mesh_distance: if texel < 0.6 { camera.mesh_distance } else { 0.0 },
            };
            view.cull(encoder, context, uniform)?;
            let mut pass = begin(encoder, "shadows", None, Some(map));
            view.draw(&mut pass, &self.casters, context.resources);
            drop(pass);
            context.lap(encoder, "shadows", &[view])?;
        }
        Ok(())
    }
}

/// The maps for a light in the direction `key`, from the nearest.
fn cascades(camera: &Camera, key: Vec3, quality: &Quality) -> Vec<Cascade> {
    let toward = key.as_dvec3().normalize();
    let right = DVec3::Y.cross(toward).normalize_or(DVec3::X);
    let up = toward.cross(right);
    let cascade = |&radius: &f64| {
        let texel = 2.0 * radius / f64::from(quality.shadow_size);
        let ahead = camera.forward().as_dvec3() * radius * 0.6;
        // The map moves through the world by whole texels, so that edges do not crawl.
        let across = |axis: DVec3| {
            let eye = axis.dot(camera.position);
            let centre = ((eye + axis.dot(ahead)) / texel).round() * texel - eye;
            (axis.extend(-centre) / radius).as_vec4()
        };
        let depth = (toward.extend(-toward.dot(ahead)) / (2.0 * (radius + CASTER_REACH))).as_vec4()
            + Vec4::W / 2.0;
        let clip_from_eye = Mat4::from_cols(across(right), across(up), depth, Vec4::W).transpose();
        Cascade { clip_from_eye, texel: texel as f32 }
    };
    RADII[quality.shadow_cascades as usize].iter().map(cascade).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_keeps_its_place_in_a_texel_as_the_eye_moves_far_from_the_origin() {
        let point = DVec3::new(1e9, 40.0, -1e9);
        let in_texel = |step: f64| {
            let camera =
                Camera::at(point + DVec3::new(0.37, 0.11, 0.73) * step).with_look(step as f32, 0.0);
            let near = &cascades(&camera, Vec3::new(0.6, 0.64, 0.48), &Quality::HIGH)[0];
            let place = near.clip_from_eye.transform_point3((point - camera.position).as_vec3());
            (place.truncate() * Quality::HIGH.shadow_size as f32 / 2.0).fract_gl()
        };
        assert!((1..20).all(|step| in_texel(step.into()).abs_diff_eq(in_texel(0.0), 0.01)));
    }
}
