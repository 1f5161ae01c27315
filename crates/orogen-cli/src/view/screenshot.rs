//! Pictures of the view, without the panel.

use super::{job::Job, keeper::unused_path, screen::Screen};
use crate::output::Output;
use anyhow::{Context, Result};
use image::{RgbImage, RgbaImage, buffer::ConvertBuffer, codecs::png::PngEncoder};
use orogen::wgpu;
use orogen_render::{Renderer, capture};
use std::path::{Path, PathBuf};

/// Draws the frame that `renderer` has just drawn again, and writes it to the current folder.
pub fn take(
    screen: &Screen,
    renderer: &mut Renderer,
    [width, height]: [u32; 2],
    name: String,
) -> Result<Job<PathBuf>> {
    let (device, queue) = (&screen.gpu.device, &screen.gpu.queue);
    let target = device.create_texture(&wgpu::TextureDescriptor {
        label: Some("screenshot"),
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: screen.format(),
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
        view_formats: &[],
    });
    let mut encoder = device.create_command_encoder(&Default::default());
    renderer.render(&mut encoder, &target.create_view(&Default::default()))?;
    queue.submit([encoder.finish()]);
    let pixels = capture(device, queue, &target)?;
    Ok(Job::start(move || {
        let picture = RgbaImage::from_raw(width, height, pixels).context("pixels are missing")?;
        let (picture, path): (RgbImage, _) =
            (picture.convert(), unused_path(Path::new(""), &name, "png"));
        Output::new(&path)?.write(|file| Ok(picture.write_with_encoder(PngEncoder::new(file))?))?;
        Ok(std::path::absolute(path)?)
    }))
}
