//! Reads a picture back, for screenshots and tests.

use crate::gpu::{Readback, buffer};
use orogen::{Error, Result, block_on, catch_gpu_errors};
use wgpu::TextureFormat::{Bgra8Unorm, Rgba8Unorm};

/// The pixels of an 8-bit RGBA or BGRA texture with `COPY_SRC`, as RGBA rows from the top, after
/// all that has been submitted. It blocks.
pub fn capture(
    device: &wgpu::Device,
    queue: &wgpu::Queue,
    texture: &wgpu::Texture,
) -> Result<Vec<u8>> {
    block_on(capture_async(device, queue, texture))
}

/// As [`capture`], without blocking.
pub async fn capture_async(
    device: &wgpu::Device,
    queue: &wgpu::Queue,
    texture: &wgpu::Texture,
) -> Result<Vec<u8>> {
    let format = texture.format().remove_srgb_suffix();
    let can_copy =
        texture.usage().contains(wgpu::TextureUsages::COPY_SRC) && texture.sample_count() == 1;
    if !can_copy || !matches!(format, Rgba8Unorm | Bgra8Unorm) {
        let message =
            "only an 8-bit RGBA or BGRA texture with one sample and COPY_SRC can be captured";
        return Err(Error::Invalid(message.into()));
    }
    let row_bytes = texture.width() * 4;
    let stride = row_bytes.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
    let size = u64::from(stride) * u64::from(texture.height());
    let buffer =
        catch_gpu_errors(device, || buffer(device, "capture", size, wgpu::BufferUsages::MAP_READ))?;
    let mut encoder = device.create_command_encoder(&Default::default());
    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(stride), ..Default::default() };
    encoder.copy_texture_to_buffer(
        texture.as_image_copy(),
        wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
        wgpu::Extent3d { depth_or_array_layers: 1, ..texture.size() },
    );
    let readback = Readback::new(&encoder, buffer);
    queue.submit([encoder.finish()]);
    let bytes = readback.read(device, queue).await?;
    let rows = bytes.chunks(stride as usize).map(|row| &row[..row_bytes as usize]);
    let mut pixels = rows.collect::<Vec<_>>().concat();
    if format == Bgra8Unorm {
        pixels.chunks_mut(4).for_each(|pixel| pixel.swap(0, 2));
    }
    Ok(pixels)
}
