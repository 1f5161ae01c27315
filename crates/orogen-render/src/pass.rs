//! The picture, drawn inside the caller's render pass.

use crate::{Quality, Scene};
use orogen::{Result, Terrain, View};

/// The attachments of the render pass that a [`PassRenderer`] draws in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Target {
    /// The one colour attachment.
    pub color: wgpu::TextureFormat,
    /// The depth attachment.
    pub depth: wgpu::TextureFormat,
    /// Whether near is 1 and far is 0, which a long view needs to be precise. Default: true.
    pub reversed_depth: bool,
    /// Samples a pixel. Default: 1.
    pub samples: u32,
    /// Whether to tone-map. Turn it off to get linear light in a float target. Default: true.
    pub tone_map: bool,
}

impl Target {
    /// A pass with one sample a pixel and reversed depth.
    pub fn new(color: wgpu::TextureFormat, depth: wgpu::TextureFormat) -> Self {
        Self { color, depth, reversed_depth: true, samples: 1, tone_map: true }
    }

    /// Sets [`Target::reversed_depth`].
    #[must_use]
    pub fn with_reversed_depth(self, reversed_depth: bool) -> Self {
        Self { reversed_depth, ..self }
    }

    /// Sets [`Target::samples`].
    #[must_use]
    pub fn with_samples(self, samples: u32) -> Self {
        Self { samples, ..self }
    }

    /// Sets [`Target::tone_map`].
    #[must_use]
    pub fn with_tone_map(self, tone_map: bool) -> Self {
        Self { tone_map, ..self }
    }
}

/// Draws the terrain, its sea, sky and plants inside a render pass of the caller's.
#[derive(Debug)]
pub struct PassRenderer {
    device: wgpu::Device,
    target: Target,
    view: View,
    pipeline: wgpu::RenderPipeline,
}

impl PassRenderer {
    /// Compiles the shaders, which blocks.
    pub fn new(
        device: &wgpu::Device,
        _: &wgpu::Queue,
        target: Target,
        quality: Quality,
    ) -> Result<Self> {
        quality.check()?;
        let view = View::new(device);
        let source = View::wgsl(0) + orogen_shaders::GROUND.text;
        let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: None,
            source: wgpu::ShaderSource::Wgsl(source.into()),
        });
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &[Some(view.layout())],
            ..Default::default()
        });
        let compare = if target.reversed_depth {
            wgpu::CompareFunction::GreaterEqual
        } else {
            wgpu::CompareFunction::LessEqual
        };
        let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some("ground"),
            layout: Some(&layout),
            vertex: wgpu::VertexState {
                module: &module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[Some(View::VERTEX_LAYOUT)],
            },
            primitive: wgpu::PrimitiveState {
                cull_mode: Some(wgpu::Face::Back),
                ..Default::default()
            },
            depth_stencil: Some(wgpu::DepthStencilState {
                format: target.depth,
                depth_write_enabled: Some(true),
                depth_compare: Some(compare),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: wgpu::MultisampleState { count: target.samples, ..Default::default() },
            fragment: Some(wgpu::FragmentState {
                module: &module,
                entry_point: None,
                compilation_options: Default::default(),
                targets: &[Some(target.color.into())],
            }),
            multiview_mask: None,
            cache: None,
        });
        Ok(Self { device: device.clone(), target, view, pipeline })
    }

    /// Records all that comes before the pass, after this frame's [`Terrain::update`].
    pub fn prepare(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        terrain: &Terrain,
        scene: &Scene,
    ) -> Result<()> {
        scene.check(&self.device)?;
        let clip_from_eye = scene.camera.clip_from_eye(scene.aspect(), self.target.reversed_depth);
        self.view.prepare(encoder, terrain, scene.camera.position, clip_from_eye)
    }

    /// Draws what was last prepared.
    pub fn render(&self, pass: &mut wgpu::RenderPass<'_>) {
        pass.set_pipeline(&self.pipeline);
        self.view.draw(pass, 0);
    }
}
