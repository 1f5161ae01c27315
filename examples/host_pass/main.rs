//! Draws the terrain with `orogen-render` inside a pass of one's own, with one's own formats,
//! multisampling and depth, beside one's own object, into a PNG. That object takes the renderer's
//! light and haze, casts a shadow, and shows in the sea.
//!
//! `cargo run --release -p orogen-examples --bin host_pass -- tower.png`

use anyhow::{Context, Result};
use orogen::{
    Gpu, Settings, Terrain, World,
    glam::{DVec3, dvec3},
    wgpu::{self, util::DeviceExt},
};
use orogen_render::{
    Camera, DepthOrder, Lighting, PassKind, PassRenderer, Quality, Scene, Target, capture,
};

const SIZE: [u32; 2] = [480, 270];
const COLOR: wgpu::TextureFormat = wgpu::TextureFormat::Bgra8Unorm;
const DEPTH: wgpu::TextureFormat = wgpu::TextureFormat::Depth24Plus;
const SAMPLES: u32 = 4;
/// The middle of the host's tower, whose foot is in the ground.
const TOWER: DVec3 = dvec3(0.0, 25.0, -120.0);

fn main() -> Result<()> {
    let path = std::env::args().nth(1).unwrap_or("tower.png".into());
    let Gpu { device, queue, .. } = Gpu::new()?;
    let (picture, color) = (texture(&device, COLOR, 1), texture(&device, COLOR, SAMPLES));
    let depth = texture(&device, DEPTH, SAMPLES);

    // Once.
    let quality = Quality::HIGH
        .with_view_distance(2000.0)
        .with_voxel_pixels(80.0)
        .with_shadow_size(512)
        .with_cloud_steps(0);
    let target =
        Target::new(COLOR, DEPTH).with_samples(SAMPLES).with_depth_order(DepthOrder::Forward);
    let world = World::from_sources("sea_level = 0\nsharp = false", include_str!("island.wgsl"))?;
    let mut terrain = Terrain::new(&device, &queue, &world, Settings::default())?;
    let mut renderer = PassRenderer::new(&device, &queue, target, quality)?;

    let camera = Camera::at(dvec3(0.0, 40.0, 10.0)).looking_at(TOWER.with_y(8.0));
    let scene = Scene::new(camera.with_planes(0.5, 5000.0), SIZE);
    terrain.settle(&[quality.observer(&scene)])?;
    // The host's objects are placed relative to the eye too, and so are steady anywhere.
    let tower = Tower::new(&device, renderer.lighting(), TOWER - camera.position);

    // In each frame.
    let mut encoder = device.create_command_encoder(&Default::default());
    terrain.update(&mut encoder, &[quality.observer(&scene)], 1.0 / 60.0)?;
    renderer.prepare_with(&mut encoder, &terrain, &scene, |pass, view| match view.kind {
        PassKind::Shadow | PassKind::Depth => tower.draw(pass, &tower.depth, &view.bind_group),
        PassKind::Reflection => tower.draw(pass, &tower.reflection, &view.bind_group),
        _ => {}
    })?;
    let lighting = renderer.lighting_bind_group().context("no frame is prepared")?;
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
    tower.draw(&mut pass, &tower.picture, &lighting);
    renderer.render(&mut pass);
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

/// The host's own object, with a pipeline for each kind of pass.
struct Tower {
    picture: wgpu::RenderPipeline,
    depth: wgpu::RenderPipeline,
    reflection: wgpu::RenderPipeline,
    bindings: wgpu::BindGroup,
}

impl Tower {
    fn new(device: &wgpu::Device, lighting: &Lighting, from_eye: DVec3) -> Self {
        use wgpu::CompareFunction::{GreaterEqual, Less};
        let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: None,
            source: wgpu::ShaderSource::Wgsl(
                (lighting.wgsl(1) + include_str!("tower.wgsl")).into(),
            ),
        });
        let own_layout = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label: None,
            entries: &[wgpu::BindGroupLayoutEntry {
                binding: 0,
                visibility: wgpu::ShaderStages::VERTEX_FRAGMENT,
                ty: wgpu::BindingType::Buffer {
                    ty: wgpu::BufferBindingType::Uniform,
                    has_dynamic_offset: false,
                    min_binding_size: None,
                },
                count: None,
            }],
        });
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &[Some(&own_layout), Some(lighting.layout())],
            ..Default::default()
        });
        let pipeline = |color: Option<(&str, wgpu::TextureFormat)>, (format, nearer), count| {
            let targets = [color.map(|(_, format)| format.into())];
            device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: None,
                layout: Some(&layout),
                vertex: wgpu::VertexState {
                    module: &module,
                    entry_point: None,
                    compilation_options: Default::default(),
                    buffers: &[],
                },
                fragment: color.map(|(entry, _)| wgpu::FragmentState {
                    module: &module,
                    entry_point: Some(entry),
                    compilation_options: Default::default(),
                    targets: &targets,
                }),
                primitive: wgpu::PrimitiveState {
                    topology: wgpu::PrimitiveTopology::TriangleStrip,
                    ..Default::default()
                },
                depth_stencil: Some(wgpu::DepthStencilState {
                    format,
                    depth_write_enabled: Some(true),
                    depth_compare: Some(nearer),
                    stencil: Default::default(),
                    bias: Default::default(),
                }),
                multisample: wgpu::MultisampleState { count, ..Default::default() },
                multiview_mask: None,
                cache: None,
            })
        };
        let place = device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents: from_eye
                .as_vec3()
                .extend(0.0)
                .to_array()
                .map(f32::to_ne_bytes)
                .as_flattened(),
            usage: wgpu::BufferUsages::UNIFORM,
        });
        let reversed = (Lighting::DEPTH_FORMAT, GreaterEqual);
        Self {
            picture: pipeline(Some(("in_picture", COLOR)), (DEPTH, Less), SAMPLES),
            depth: pipeline(None, reversed, 1),
            reflection: pipeline(Some(("in_reflection", Lighting::REFLECTION_FORMAT)), reversed, 1),
            bindings: device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout: &own_layout,
                entries: &[wgpu::BindGroupEntry {
                    binding: 0,
                    resource: place.as_entire_binding(),
                }],
            }),
        }
    }

    fn draw(
        &self,
        pass: &mut wgpu::RenderPass,
        pipeline: &wgpu::RenderPipeline,
        lighting: &wgpu::BindGroup,
    ) {
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &self.bindings, &[]);
        pass.set_bind_group(1, lighting, &[]);
        pass.draw(0..34, 0..1);
    }
}
