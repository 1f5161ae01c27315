//! The ambient occlusion that `render/occlusion.wgsl` finds from the depth prepass.

use crate::gpu::{Builder, Output, Pipeline, Resources, render_target};

/// Ambient occlusion, and the depth that it belongs to.
const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rg16Float;

pub(crate) struct AmbientOcclusion {
    find: Pipeline,
    blur: Pipeline,
}

impl AmbientOcclusion {
    pub fn targets(size: [u32; 2]) -> [wgpu::TextureDescriptor<'static>; 2] {
        ["raw_occlusion", "occlusion"].map(|name| render_target(name, FORMAT, size))
    }

    pub fn new(builder: &mut Builder) -> Self {
        Self {
            find: builder.fullscreen("find_occlusion", &Output::color(FORMAT)),
            blur: builder.fullscreen("blur_occlusion", &Output::color(FORMAT)),
        }
    }

    pub fn record(&self, encoder: &mut wgpu::CommandEncoder, resources: &Resources) {
        self.find.fill(encoder, resources.texture("raw_occlusion"), 0, &[resources]);
        self.blur.fill(encoder, resources.texture("occlusion"), 0, &[resources]);
    }
}
