//! Whole frames, drawn into a texture.

use crate::{PassRenderer, Quality, Scene, Target};
use orogen::{Result, Terrain};

const DEPTH: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;

/// Draws whole frames into a texture. It belongs to one device, and works with any terrain on it.
#[derive(Debug)]
pub struct Renderer {
    device: wgpu::Device,
    quality: Quality,
    inner: PassRenderer,
    depth: Option<wgpu::TextureView>,
}

impl Renderer {
    /// A renderer for targets of `format`, sRGB or not. It compiles shaders, which blocks.
    pub fn new(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        format: wgpu::TextureFormat,
        quality: Quality,
    ) -> Result<Self> {
        let inner = PassRenderer::new(device, queue, Target::new(format, DEPTH), quality)?;
        Ok(Self { device: device.clone(), quality, inner, depth: None })
    }

    /// The quality.
    pub fn quality(&self) -> Quality {
        self.quality
    }

    /// Changes the quality. On an error, all stays as it was.
    pub fn set_quality(&mut self, quality: Quality) -> Result<()> {
        quality.check()?;
        self.quality = quality;
        Ok(())
    }

    /// Records all that comes before the picture, after this frame's [`Terrain::update`].
    pub fn prepare(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        terrain: &Terrain,
        scene: &Scene,
    ) -> Result<()> {
        self.inner.prepare(encoder, terrain, scene)?;
        let size = wgpu::Extent3d {
            width: scene.size[0],
            height: scene.size[1],
            depth_or_array_layers: 1,
        };
        if self.depth.as_ref().is_none_or(|depth| depth.texture().size() != size) {
            let texture = self.device.create_texture(&wgpu::TextureDescriptor {
                label: Some("depth"),
                size,
                mip_level_count: 1,
                sample_count: 1,
                dimension: wgpu::TextureDimension::D2,
                format: DEPTH,
                usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
                view_formats: &[],
            });
            self.depth = Some(texture.create_view(&Default::default()));
        }
        Ok(())
    }

    /// Draws what was last prepared over all of `target`, which has the scene's size.
    pub fn render(&self, encoder: &mut wgpu::CommandEncoder, target: &wgpu::TextureView) {
        let Some(depth) = &self.depth else { return };
        let sky = wgpu::Color { r: 0.35, g: 0.55, b: 0.85, a: 1.0 };
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: target,
                depth_slice: None,
                resolve_target: None,
                ops: wgpu::Operations {
                    load: wgpu::LoadOp::Clear(sky),
                    store: wgpu::StoreOp::Store,
                },
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: depth,
                depth_ops: Some(Default::default()),
                stencil_ops: None,
            }),
            ..Default::default()
        });
        self.inner.render(&mut pass);
    }
}
