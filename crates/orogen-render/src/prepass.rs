//! The depth of ground and plants at half size, for occlusion culling and for ambient occlusion.

use crate::{
    PassKind,
    gpu::{Builder, DEPTH, begin, render_target, resume},
    plants::PlantMeshes,
    view::{Context, Opaque, View, ViewUniform},
};
use orogen::{Culling, DepthPyramid, Result};
use std::sync::Arc;

/// The ground within this many chunks of full detail is drawn first, and occludes the rest.
const NEAR_CHUNKS: f64 = 2.0;

pub(crate) struct Prepass {
    view: View,
    opaque: Opaque,
}

impl Prepass {
    pub fn target(size: [u32; 2]) -> wgpu::TextureDescriptor<'static> {
        render_target("prepass_depth", DEPTH, size)
    }

    pub fn new(builder: &mut Builder, meshes: &Arc<PlantMeshes>) -> Self {
        let opaque = Opaque::depth_only(builder, meshes, Some(wgpu::Face::Back), 0.0);
        Self { view: View::new(builder, meshes), opaque }
    }

    /// It leaves the ground's depth in `pyramid`. Leaves have too many gaps to occlude anything.
    ///
    /// Nothing comes from an earlier frame, so nothing is late after a turn or an edit.
    pub fn record(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        context: &Context,
        pyramid: &mut DepthPyramid,
    ) -> Result<()> {
        let Self { view, opaque } = self;
        let (resources, depth) = (context.resources, context.resources.texture("prepass_depth"));
        let uniform = ViewUniform { smallest: 0.1, ..context.offscreen_camera() };
        let split = (NEAR_CHUNKS * context.terrain.world().chunk_metres()) as f32;

        let near = Culling::default().with_distances(0.0..split);
        view.cull(encoder, &context.without_plants(), uniform, &near)?;
        view.draw_ground(
            &mut begin(encoder, "prepass", None, Some(depth)),
            &opaque.ground,
            resources,
        );
        pyramid.build(encoder, depth, uniform.clip_from_eye, 0.0)?;
        context.lap_view(encoder, "prepass", view, &[&opaque.plants]);

        let far =
            Culling::default().with_distances(split..f32::INFINITY).with_occluders(Some(pyramid));
        view.cull(encoder, context, uniform, &far)?;
        view.draw_ground(&mut resume(encoder, "prepass", depth), &opaque.ground, resources);
        pyramid.build(encoder, depth, uniform.clip_from_eye, 0.0)?;
        let mut pass = resume(encoder, "prepass", depth);
        view.draw_plants(&mut pass, &opaque.plants, resources);
        context.draw_objects(&mut pass, PassKind::Depth, view);
        drop(pass);
        context.lap_view(encoder, "prepass", view, &[&opaque.plants]);
        Ok(())
    }
}
