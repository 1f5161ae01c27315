//! Pictures that are drawn for the host, and not for a window.

use orogen::{Gpu, Result, wgpu};
use orogen_render::{Renderer, capture};

/// A picture that has been read back from the GPU.
#[derive(Clone)]
pub struct Picture {
    /// Its width and height.
    pub size: [u32; 2],
    /// Four bytes a pixel, in rows from the top.
    pub rgba: Vec<u8>,
}

impl Picture {
    /// Draws the frame that `renderer` was last prepared for, and reads it back. It blocks.
    pub fn take(
        gpu: &Gpu,
        renderer: &Renderer,
        format: wgpu::TextureFormat,
        size: [u32; 2],
    ) -> Result<Self> {
        Self::draw(gpu, format, size, |encoder, target| renderer.render(encoder, target))
    }

    pub(crate) fn draw(
        Gpu { device, queue, .. }: &Gpu,
        format: wgpu::TextureFormat,
        size: [u32; 2],
        render: impl FnOnce(&mut wgpu::CommandEncoder, &wgpu::TextureView) -> Result<()>,
    ) -> Result<Self> {
        let target = target(device, "picture", format, size, wgpu::TextureUsages::COPY_SRC);
        let mut encoder = device.create_command_encoder(&Default::default());
        render(&mut encoder, &target)?;
        queue.submit([encoder.finish()]);
        Ok(Self { size, rgba: capture(device, queue, target.texture())? })
    }
}

/// A texture to draw into, with `usage` besides.
pub fn target(
    device: &wgpu::Device,
    label: &str,
    format: wgpu::TextureFormat,
    [width, height]: [u32; 2],
    usage: wgpu::TextureUsages,
) -> wgpu::TextureView {
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: Some(label),
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT | usage,
        view_formats: &[],
    });
    texture.create_view(&Default::default())
}
