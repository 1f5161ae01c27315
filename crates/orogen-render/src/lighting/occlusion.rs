//! The depth prepass, and the ambient occlusion that `render/occlusion.wgsl` finds from it.

use crate::{
    gpu::{Builder, DEPTH, Output, Pipeline, begin, render_target},
    plants::PlantMeshes,
    view::{Context, Opaque, View, ViewUniform},
};
use orogen::Result;
use std::sync::Arc;
use wgpu::TextureFormat;

/// Ambient occlusion, and the depth that it belongs to.
const FORMAT: TextureFormat = TextureFormat::Rg16Float;

pub(crate) struct AmbientOcclusion {
    view: View,
    prepass: Opaque,
    find: Pipeline,
    blur: Pipeline,
}

impl AmbientOcclusion {
    pub fn targets(size: [u32; 2]) -> [wgpu::TextureDescriptor<'static>; 3] {
        [("prepass_depth", DEPTH), ("raw_occlusion", FORMAT), ("occlusion", FORMAT)]
            .map(|(name, format)| render_target(name, format, size))
    }

    pub fn new(builder: &mut Builder, meshes: &Arc<PlantMeshes>) -> Self {
        Self {
            view: View::new(builder, meshes),
            prepass: Opaque::depth_only(builder, Some(wgpu::Face::Back), 0.0),
            find: builder.fullscreen("find_occlusion", &Output::color(FORMAT)),
            blur: builder.fullscreen("blur_occlusion", &Output::color(FORMAT)),
        }
    }

    pub fn record(&mut self, encoder: &mut wgpu::CommandEncoder, context: &Context) -> Result<()> {
        let resources = context.resources;
        let uniform = ViewUniform { smallest: 0.1, ..context.offscreen_camera() };
        self.view.cull(encoder, context, uniform)?;
        let mut pass = begin(encoder, "prepass", None, Some(resources.texture("prepass_depth")));
        self.view.draw(&mut pass, &self.prepass, resources);
        drop(pass);
        context.lap(encoder, "prepass", &[&self.view])?;
        self.find.fill(encoder, resources.texture("raw_occlusion"), 0, &[resources]);
        self.blur.fill(encoder, resources.texture("occlusion"), 0, &[resources]);
        context.lap(encoder, "occlusion", &[])
    }
}
