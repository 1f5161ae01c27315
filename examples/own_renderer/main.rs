//! Draws the engine's buffers with a pipeline and a shader of one's own, into a PNG.
//!
//! `cargo run --release -p orogen-examples --bin own_renderer -- map.png`

use anyhow::Result;
use orogen::{
    Gpu, Observer, Settings, Terrain, View, World,
    glam::{Mat4, Vec4, dvec3},
    wgpu,
};

/// A row of the picture is a multiple of 256 bytes, as copying it out requires.
const SIZE: wgpu::Extent3d = wgpu::Extent3d { width: 640, height: 360, depth_or_array_layers: 1 };
const COLOR: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8UnormSrgb;
const DEPTH: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;
const SKY: wgpu::Color = wgpu::Color { r: 0.62, g: 0.72, b: 0.85, a: 1.0 };
const FIELD_OF_VIEW: f32 = 1.0;

fn main() -> Result<()> {
    let path = std::env::args().nth(1).unwrap_or("map.png".into());
    let Gpu { device, queue, .. } = Gpu::new()?;
    let mut terrain = Terrain::new(&device, &queue, &World::preset("hills")?, Settings::default())?;
    let mut view = View::new(&device);
    let (eye_layout, eye_height, eye_group) = eye_height(&device);
    let pipeline = pipeline(&device, &[Some(view.layout()), Some(&eye_layout)]);
    let (color, depth) = (texture(&device, COLOR), texture(&device, DEPTH));

    let eye = dvec3(0.0, 60.0, 0.0);
    let observer =
        Observer::at(eye).with_view_distance(4000.0).with_screen(SIZE.height, FIELD_OF_VIEW.into());
    // The matrix has no translation: the engine's vertices come relative to the eye.
    let clip_from_eye = reversed_perspective() * Mat4::from_rotation_x(0.35);

    // A game would draw in every iteration of this loop. We want only the finished picture.
    loop {
        let mut encoder = device.create_command_encoder(&Default::default());
        terrain.update(&mut encoder, &[observer], 0.1)?;
        if terrain.is_settled() {
            view.prepare(&mut encoder, &terrain, eye, clip_from_eye)?;
            queue.write_buffer(&eye_height, 0, &(eye.y as f32).to_ne_bytes());
            let mut pass = begin_pass(&mut encoder, &color, &depth);
            pass.set_pipeline(&pipeline);
            pass.set_bind_group(1, &eye_group, &[]);
            view.draw(&mut pass, 0);
        }
        queue.submit([encoder.finish()]);
        device.poll(wgpu::PollType::wait_indefinitely())?;
        if terrain.is_settled() {
            break;
        }
    }

    let pixels = read_pixels(&device, &queue, &color)?;
    image::save_buffer(&path, &pixels, SIZE.width, SIZE.height, image::ColorType::Rgba8)?;
    println!("{path}: {} triangles", terrain.stats().triangles);
    Ok(())
}

/// Depth runs from 1 at 0.1 m to 0 at infinity, which keeps its precision out to the horizon.
fn reversed_perspective() -> Mat4 {
    let focal = 1.0 / (FIELD_OF_VIEW / 2.0).tan();
    let aspect = SIZE.width as f32 / SIZE.height as f32;
    Mat4::from_cols(Vec4::X * focal / aspect, Vec4::Y * focal, Vec4::NEG_W, Vec4::Z * 0.1)
}

/// A uniform of our own, in a group beside the view's.
fn eye_height(device: &wgpu::Device) -> (wgpu::BindGroupLayout, wgpu::Buffer, wgpu::BindGroup) {
    let layout = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
        label: None,
        entries: &[wgpu::BindGroupLayoutEntry {
            binding: 0,
            visibility: wgpu::ShaderStages::FRAGMENT,
            ty: wgpu::BindingType::Buffer {
                ty: wgpu::BufferBindingType::Uniform,
                has_dynamic_offset: false,
                min_binding_size: None,
            },
            count: None,
        }],
    });
    let buffer = device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: 4,
        usage: wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST,
        mapped_at_creation: false,
    });
    let group = device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &layout,
        entries: &[wgpu::BindGroupEntry { binding: 0, resource: buffer.as_entire_binding() }],
    });
    (layout, buffer, group)
}

fn pipeline(
    device: &wgpu::Device,
    groups: &[Option<&wgpu::BindGroupLayout>],
) -> wgpu::RenderPipeline {
    let source = View::wgsl(0) + include_str!("map.wgsl");
    let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: None,
        source: wgpu::ShaderSource::Wgsl(source.into()),
    });
    let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
        bind_group_layouts: groups,
        ..Default::default()
    });
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: Some(&layout),
        vertex: wgpu::VertexState {
            module: &module,
            entry_point: None,
            compilation_options: Default::default(),
            buffers: &[Some(View::VERTEX_LAYOUT)],
        },
        fragment: Some(wgpu::FragmentState {
            module: &module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(COLOR.into())],
        }),
        primitive: wgpu::PrimitiveState { cull_mode: Some(wgpu::Face::Back), ..Default::default() },
        depth_stencil: Some(wgpu::DepthStencilState {
            format: DEPTH,
            depth_write_enabled: Some(true),
            depth_compare: Some(wgpu::CompareFunction::Greater),
            stencil: Default::default(),
            bias: Default::default(),
        }),
        multisample: Default::default(),
        multiview_mask: None,
        cache: None,
    })
}

fn texture(device: &wgpu::Device, format: wgpu::TextureFormat) -> wgpu::Texture {
    device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: SIZE,
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
        view_formats: &[],
    })
}

fn begin_pass<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    color: &wgpu::Texture,
    depth: &wgpu::Texture,
) -> wgpu::RenderPass<'a> {
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(wgpu::RenderPassColorAttachment {
            view: &color.create_view(&Default::default()),
            depth_slice: None,
            resolve_target: None,
            ops: wgpu::Operations { load: wgpu::LoadOp::Clear(SKY), store: wgpu::StoreOp::Store },
        })],
        depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
            view: &depth.create_view(&Default::default()),
            depth_ops: Some(wgpu::Operations {
                load: wgpu::LoadOp::Clear(0.0),
                store: wgpu::StoreOp::Discard,
            }),
            stencil_ops: None,
        }),
        ..Default::default()
    })
}

fn read_pixels(
    device: &wgpu::Device,
    queue: &wgpu::Queue,
    texture: &wgpu::Texture,
) -> Result<Vec<u8>> {
    let buffer = device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: u64::from(4 * SIZE.width * SIZE.height),
        usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
        mapped_at_creation: false,
    });
    let layout =
        wgpu::TexelCopyBufferLayout { bytes_per_row: Some(4 * SIZE.width), ..Default::default() };
    let mut encoder = device.create_command_encoder(&Default::default());
    encoder.copy_texture_to_buffer(
        texture.as_image_copy(),
        wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
        SIZE,
    );
    encoder.map_buffer_on_submit(&buffer, wgpu::MapMode::Read, .., |_| ());
    queue.submit([encoder.finish()]);
    device.poll(wgpu::PollType::wait_indefinitely())?;
    Ok(buffer.get_mapped_range(..)?.to_vec())
}
