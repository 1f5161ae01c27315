//! The land's planar reflection in the sea. The sea itself is shaded with the ground and the sky.

use crate::{
    PassKind,
    gpu::{
        Builder, DEPTH, HALF, Output, Pipeline, Resources, begin, cleared, render_target, transient,
    },
    ground,
    plants::{PlantMeshes, PlantPipelines},
    view::{Context, Opaque, View, ViewUniform},
};
use glam::{Mat4, Vec3};
use orogen::{Culling, DepthPyramid, Result};
use std::sync::Arc;

/// How far waves shift a lookup in the reflection, as a share of the picture.
const WAVE_SHIFT: f32 = 0.06;

pub(crate) struct Reflection {
    mask: Pipeline,
    view: View,
    opaque: Opaque,
}

impl Reflection {
    pub fn targets(size: [u32; 2]) -> [wgpu::TextureDescriptor<'static>; 2] {
        [render_target("reflection", HALF, size), transient("reflection_depth", DEPTH, size)]
    }

    pub fn new(builder: &mut Builder, meshes: &Arc<PlantMeshes>) -> Self {
        let output = Output::color(HALF).with_depth(DEPTH, true);
        let opaque = Opaque {
            ground: ground::reflected(builder, &output),
            plants: PlantPipelines::reflected(builder, &output),
        };
        builder.provide(&render_target("sea_mask", HALF, [128, 64]));
        let mask = builder.fullscreen("mask_sea", &Output::color(HALF));
        Self { mask, view: View::new(builder, meshes), opaque }
    }

    /// With the prepass's `pyramid`, it draws only what is reflected where the sea shows. That
    /// uses the pyramid up.
    pub fn record(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        context: &Context,
        mut pyramid: Option<&mut DepthPyramid>,
    ) -> Result<()> {
        let Context { frame, quality, resources, .. } = *context;
        if !(-quality.view_distance as f32..0.0).contains(&frame.sea) {
            return Ok(());
        }
        let image = Vec3::Y * 2.0 * frame.sea;
        let flip = Mat4::from_translation(image) * Mat4::from_scale(Vec3::new(1.0, -1.0, 1.0));
        let uniform = ViewUniform {
            clip_from_eye: context.offscreen_camera().clip_from_eye * flip,
            viewer: image.extend(1.0),
            smallest: 1.0,
            mesh_distance: 0.0,
        };
        if let Some(pyramid) = &mut pyramid {
            let mut own = Resources::default();
            own.set_buffer("orogen_pyramid", pyramid.buffer());
            let mask = resources.texture("sea_mask");
            self.mask.fill(encoder, mask, 0, &[&own, resources]);
            pyramid.build(encoder, mask, uniform.clip_from_eye, WAVE_SHIFT)?;
        }
        let above_sea = Culling::default().with_clip_plane(Vec3::Y.extend(-frame.sea));
        self.view.cull(encoder, context, uniform, &above_sea.with_occluders(pyramid.as_deref()))?;
        let [color, depth] = ["reflection", "reflection_depth"].map(|name| resources.texture(name));
        let mut pass = begin(encoder, "reflection", Some(cleared(color)), Some(depth));
        self.view.draw(&mut pass, &self.opaque, resources);
        context.draw_objects(&mut pass, PassKind::Reflection, &self.view);
        drop(pass);
        context.lap_view(encoder, "reflection", &self.view, &[&self.opaque.plants])
    }
}
