//! Pictures that are drawn for the host, and not for a window.

use anyhow::{Context, Result};
use image::RgbaImage;
use orogen::{Gpu, wgpu};
use orogen_render::{Renderer, capture};

/// Draws the frame that `renderer` was last prepared for, and reads it back. It blocks.
pub fn take(
    Gpu { device, queue, .. }: &Gpu,
    renderer: &mut Renderer,
    format: wgpu::TextureFormat,
    [width, height]: [u32; 2],
) -> Result<RgbaImage> {
    let target = target(device, "picture", format, [width, height], wgpu::TextureUsages::COPY_SRC);
    let mut encoder = device.create_command_encoder(&Default::default());
    renderer.render(&mut encoder, &target)?;
    queue.submit([encoder.finish()]);
    let pixels = capture(device, queue, target.texture())?;
    RgbaImage::from_raw(width, height, pixels).context("pixels are missing")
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
