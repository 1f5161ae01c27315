//! Short ways to ask wgpu for buffers, textures and passes.

use encase::{ShaderType, internal::WriteInto};
use wgpu::{TextureFormat, TextureUsages, TextureView};

pub(crate) const DEPTH: TextureFormat = TextureFormat::Depth32Float;
/// For light and other numbers that do not fit 0 to 1.
pub(crate) const HALF: TextureFormat = TextureFormat::Rgba16Float;
pub(crate) const BYTES: TextureFormat = TextureFormat::Rgba8Unorm;

/// A uniform in the layout of its WGSL twin.
pub(crate) fn encode<T: ShaderType + WriteInto>(value: &T) -> Vec<u8> {
    let mut bytes = Vec::new();
    encase::StorageBuffer::new(&mut bytes).write(value).expect("a vector grows to fit");
    bytes
}

/// A buffer of zeros that the queue can write to.
pub(crate) fn buffer(
    device: &wgpu::Device,
    label: &str,
    size: u64,
    usage: wgpu::BufferUsages,
) -> wgpu::Buffer {
    let usage = usage | wgpu::BufferUsages::COPY_DST;
    device.create_buffer(&wgpu::BufferDescriptor {
        label: Some(label),
        size,
        usage,
        mapped_at_creation: false,
    })
}

/// A buffer that holds `bytes` from the next submit on. A write to an older one would come before
/// all of that submit, and so could not give two of its passes different numbers.
pub(crate) fn filled_buffer(
    device: &wgpu::Device,
    queue: &wgpu::Queue,
    label: &str,
    bytes: &[u8],
    usage: wgpu::BufferUsages,
) -> wgpu::Buffer {
    let buffer = buffer(device, label, bytes.len() as u64, usage);
    queue.write_buffer(&buffer, 0, bytes);
    buffer
}

/// A texture to draw to and then sample, with one level and one layer.
pub(crate) fn render_target(
    label: &str,
    format: TextureFormat,
    [width, height]: [u32; 2],
) -> wgpu::TextureDescriptor<'_> {
    wgpu::TextureDescriptor {
        label: Some(label),
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
    }
}

/// A texture that nothing reads after its pass, so that a tiled GPU need give it no memory.
pub(crate) fn transient(
    label: &str,
    format: TextureFormat,
    size: [u32; 2],
) -> wgpu::TextureDescriptor<'_> {
    let mut usage = TextureUsages::RENDER_ATTACHMENT;
    // Not every browser knows the flag, and wgpu passes it on unasked.
    usage.set(TextureUsages::TRANSIENT_ATTACHMENT, !cfg!(target_family = "wasm"));
    wgpu::TextureDescriptor { usage, ..render_target(label, format, size) }
}

/// A new texture, seen whole.
pub(crate) fn texture(device: &wgpu::Device, descriptor: &wgpu::TextureDescriptor) -> TextureView {
    device.create_texture(descriptor).create_view(&Default::default())
}

/// One level of one layer.
pub(crate) fn slice(texture: &wgpu::Texture, layer: u32, level: u32) -> TextureView {
    texture.create_view(&wgpu::TextureViewDescriptor {
        dimension: Some(wgpu::TextureViewDimension::D2),
        base_mip_level: level,
        mip_level_count: Some(1),
        base_array_layer: layer,
        array_layer_count: Some(1),
        ..Default::default()
    })
}

/// An attachment that starts as transparent black.
pub(crate) fn cleared(view: &TextureView) -> wgpu::RenderPassColorAttachment<'_> {
    wgpu::RenderPassColorAttachment {
        view,
        depth_slice: None,
        resolve_target: None,
        ops: Default::default(),
    }
}

/// A pass that starts with a cleared `color`, and with a reversed `depth` at the far plane.
/// The depth is stored only if a shader can read it.
pub(crate) fn begin<'e>(
    encoder: &'e mut wgpu::CommandEncoder,
    label: &str,
    color: Option<wgpu::RenderPassColorAttachment>,
    depth: Option<&TextureView>,
) -> wgpu::RenderPass<'e> {
    let depth = depth.map(|view| wgpu::RenderPassDepthStencilAttachment {
        view,
        depth_ops: Some(wgpu::Operations {
            load: wgpu::LoadOp::Clear(0.0),
            store: match view.texture().usage().contains(TextureUsages::TEXTURE_BINDING) {
                true => wgpu::StoreOp::Store,
                false => wgpu::StoreOp::Discard,
            },
        }),
        stencil_ops: None,
    });
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        label: Some(label),
        color_attachments: color.map(Some).as_slice(),
        depth_stencil_attachment: depth,
        ..Default::default()
    })
}

/// A pass that adds to what `depth` holds.
pub(crate) fn resume<'e>(
    encoder: &'e mut wgpu::CommandEncoder,
    label: &str,
    depth: &TextureView,
) -> wgpu::RenderPass<'e> {
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        label: Some(label),
        depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
            view: depth,
            depth_ops: Some(wgpu::Operations {
                load: wgpu::LoadOp::Load,
                store: wgpu::StoreOp::Store,
            }),
            stencil_ops: None,
        }),
        ..Default::default()
    })
}
