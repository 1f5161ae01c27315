//! Draws the terrain with `orogen-render` inside a pass of one's own, with one's own formats,
//! multisampling and depth, beside one's own object, into a PNG.
//!
//! `cargo run --release -p orogen-examples --bin host_pass -- tower.png`

use anyhow::Result;
use orogen::{
    Gpu, Settings, Terrain, World,
    glam::{DVec3, Mat4, dvec3},
    wgpu::{self, util::DeviceExt},
};
use orogen_render::{Camera, DepthOrder, PassRenderer, Quality, Scene, Target, capture};

const SIZE: [u32; 2] = [480, 270];
const COLOR: wgpu::TextureFormat = wgpu::TextureFormat::Bgra8Unorm;
const DEPTH: wgpu::TextureFormat = wgpu::TextureFormat::Depth24Plus;
const SAMPLES: u32 = 4;
/// The middle of the host's tower, whose lower half is in the ground.
const TOWER: DVec3 = dvec3(0.0, 10.0, -120.0);

fn main() -> Result<()> {
    let path = std::env::args().nth(1).unwrap_or("tower.png".into());
    let Gpu { device, queue, .. } = Gpu::new()?;
    let (picture, color) = (texture(&device, COLOR, 1), texture(&device, COLOR, SAMPLES));
    let depth = texture(&device, DEPTH, SAMPLES);

    // Once.
    let quality = Quality::LOW.with_view_distance(3000.0);
    let target =
        Target::new(COLOR, DEPTH).with_samples(SAMPLES).with_depth_order(DepthOrder::Forward);
    let mut terrain = Terrain::new(&device, &queue, &World::preset("hills")?, Settings::default())?;
    let mut renderer = PassRenderer::new(&device, &queue, target, quality)?;

    let camera = Camera::at(dvec3(30.0, 45.0, 0.0)).looking_at(TOWER.with_y(30.0));
    let scene = Scene::new(camera.with_planes(0.5, 5000.0), SIZE);
    terrain.settle(&[quality.observer(&scene)])?;
    // The host's objects are placed relative to the eye too, and so are steady anywhere.
    let clip_from_eye =
        scene.camera.clip_from_eye(SIZE[0] as f32 / SIZE[1] as f32, DepthOrder::Forward);
    let tower = Tower::new(
        &device,
        clip_from_eye * Mat4::from_translation((TOWER - camera.position).as_vec3()),
    );

    // In each frame.
    let mut encoder = device.create_command_encoder(&Default::default());
    terrain.update(&mut encoder, &[quality.observer(&scene)], 1.0 / 60.0)?;
    renderer.prepare(&mut encoder, &terrain, &scene)?;
    let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(wgpu::RenderPassColorAttachment {
            view: &color,
            depth_slice: None,
            resolve_target: Some(&picture),
            ops: Default::default(),
        })],
        depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
            view: &depth,
            depth_ops: Some(wgpu::Operations {
                load: wgpu::LoadOp::Clear(1.0),
                store: wgpu::StoreOp::Discard,
            }),
            stencil_ops: None,
        }),
        ..Default::default()
    });
    renderer.render(&mut pass);
    tower.draw(&mut pass);
    drop(pass);
    queue.submit([encoder.finish()]);

    let pixels = capture(&device, &queue, picture.texture())?;
    image::save_buffer(&path, &pixels, SIZE[0], SIZE[1], image::ColorType::Rgba8)?;
    println!("{path}");
    Ok(())
}

fn texture(device: &wgpu::Device, format: wgpu::TextureFormat, samples: u32) -> wgpu::TextureView {
    let mut usage = wgpu::TextureUsages::RENDER_ATTACHMENT;
    usage.set(wgpu::TextureUsages::COPY_SRC, samples == 1);
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width: SIZE[0], height: SIZE[1], depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: samples,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
    });
    texture.create_view(&Default::default())
}

/// The host's own object, which knows nothing of the terrain.
struct Tower {
    pipeline: wgpu::RenderPipeline,
    bindings: wgpu::BindGroup,
}

impl Tower {
    fn new(device: &wgpu::Device, clip_from_tower: Mat4) -> Self {
        let module = device.create_shader_module(wgpu::include_wgsl!("tower.wgsl"));
        let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: None,
            layout: None,
            vertex: wgpu::VertexState {
                module: &module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[],
            },
            fragment: Some(wgpu::FragmentState {
                module: &module,
                entry_point: None,
                compilation_options: Default::default(),
                targets: &[Some(COLOR.into())],
            }),
            primitive: wgpu::PrimitiveState {
                topology: wgpu::PrimitiveTopology::TriangleStrip,
                ..Default::default()
            },
            depth_stencil: Some(wgpu::DepthStencilState {
                format: DEPTH,
                depth_write_enabled: Some(true),
                depth_compare: Some(wgpu::CompareFunction::Less),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: wgpu::MultisampleState { count: SAMPLES, ..Default::default() },
            multiview_mask: None,
            cache: None,
        });
        let matrix = device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents: clip_from_tower.to_cols_array().map(f32::to_ne_bytes).as_flattened(),
            usage: wgpu::BufferUsages::UNIFORM,
        });
        let bindings = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &pipeline.get_bind_group_layout(0),
            entries: &[wgpu::BindGroupEntry { binding: 0, resource: matrix.as_entire_binding() }],
        });
        Self { pipeline, bindings }
    }

    fn draw(&self, pass: &mut wgpu::RenderPass) {
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bindings, &[]);
        pass.draw(0..18, 0..1);
    }
}
