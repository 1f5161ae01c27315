//! GPU picking: a small picture of how far the ground is, for aiming beyond the collision meshes.

use super::ray::Ray;
use crate::{picture::target, readback::Readback};
use glam::{DVec3, Mat4, Vec2, Vec3, vec2};
use orogen::{Result, Terrain, View, wgpu};
use orogen_render::{Camera, DepthOrder};

const WIDTH: u32 = 512;
const HEIGHT: u32 = 256;
const SIZE: Vec2 = vec2(WIDTH as f32, HEIGHT as f32);
const DISTANCE: wgpu::TextureFormat = wgpu::TextureFormat::R32Float;
const DEPTH: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;

pub struct DepthPicker {
    view: View,
    pipeline: wgpu::RenderPipeline,
    distances: wgpu::TextureView,
    depth: wgpu::TextureView,
    readback: Readback,
    asked_for: Option<DepthImage>,
    latest: Option<DepthImage>,
}

struct DepthImage {
    camera: Camera,
    aspect: f32,
    /// Row by row from the top; 0 for the sky.
    metres: Vec<f32>,
    /// Whether the ground is still as it shows it.
    is_fresh: bool,
}

impl DepthPicker {
    pub fn new(device: &wgpu::Device) -> Self {
        let view = View::new(device);
        let texture = |format, usage| target(device, "picking", format, [WIDTH, HEIGHT], usage);
        Self {
            pipeline: pipeline(device, &view),
            view,
            distances: texture(DISTANCE, wgpu::TextureUsages::COPY_SRC),
            depth: texture(DEPTH, wgpu::TextureUsages::empty()),
            readback: Readback::new(device, "picking", (4 * WIDTH * HEIGHT).into()),
            asked_for: None,
            latest: None,
        }
    }

    /// Takes in the picture that was asked for, if it has arrived.
    pub fn receive(&mut self) {
        if let Some(metres) = self.readback.receive() {
            self.latest = self.asked_for.take().map(|picture| DepthImage { metres, ..picture });
        }
    }

    pub fn notice_new_ground(&mut self) {
        self.asked_for
            .iter_mut()
            .chain(&mut self.latest)
            .for_each(|picture| picture.is_fresh = false);
    }

    /// Whether the last picture was taken by this very camera.
    pub fn is_from(&self, camera: &Camera) -> bool {
        self.latest.as_ref().is_some_and(|picture| picture.camera == *camera)
    }

    /// Asks for a picture, after this frame's update, unless the last is as good.
    pub fn request(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        terrain: &Terrain,
        camera: Camera,
        aspect: f32,
    ) -> Result<()> {
        let is_good =
            |old: &DepthImage| old.is_fresh && (old.camera, old.aspect) == (camera, aspect);
        if self.readback.is_under_way() || self.latest.as_ref().is_some_and(is_good) {
            return Ok(());
        }
        let picture = DepthImage { camera, aspect, metres: Vec::new(), is_fresh: true };
        self.view.prepare(encoder, terrain, camera.position, picture.clip_from_eye())?;
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("picking"),
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &self.distances,
                depth_slice: None,
                resolve_target: None,
                ops: Default::default(),
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &self.depth,
                depth_ops: Some(Default::default()),
                stencil_ops: None,
            }),
            ..Default::default()
        });
        pass.set_pipeline(&self.pipeline);
        self.view.draw(&mut pass, 0);
        drop(pass);
        let texture = self.distances.texture();
        let layout =
            wgpu::TexelCopyBufferLayout { bytes_per_row: Some(4 * WIDTH), ..Default::default() };
        let target = wgpu::TexelCopyBufferInfo { buffer: &self.readback.buffer, layout };
        encoder.copy_texture_to_buffer(texture.as_image_copy(), target, texture.size());
        self.readback.request(encoder);
        self.asked_for = Some(picture);
        Ok(())
    }

    /// Where `ray` meets the ground, or `Some(None)` for the sky. `None` if the last picture cannot
    /// tell: it was taken from elsewhere or, where it `must_be_fresh`, before the ground changed.
    pub fn cast(&self, ray: Ray, must_be_fresh: bool) -> Option<Option<DVec3>> {
        let picture = self.latest.as_ref().filter(|picture| picture.is_fresh || !must_be_fresh)?;
        let metres = f64::from(picture.at(picture.pixel(ray.direction.as_vec3()))?);
        let moved = ray.from.distance(picture.camera.position);
        match metres > 0.0 {
            true => (moved < 0.05 * metres).then(|| Some(ray.from + ray.direction * metres)),
            false => (moved < 10.0).then_some(None),
        }
    }

    /// Triangles that follow the ground within `radius` of `centre`, as far as it was seen.
    pub fn triangles_near(&self, centre: DVec3, radius: f64) -> Vec<[DVec3; 3]> {
        const STEPS: i32 = 12;
        let Some(picture) = &self.latest else { return Vec::new() };
        let (camera, turn) = (picture.camera, picture.camera.rotation().as_dquat());
        let point = |x: i32, y: i32| {
            let across = DVec3::new(x.into(), y.into(), 0.0) * radius / f64::from(STEPS);
            let pixel = picture.pixel((centre + turn * across - camera.position).as_vec3());
            picture.point(pixel).filter(|point| point.distance(centre) <= radius)
        };
        let cells = (-STEPS..STEPS).flat_map(|y| (-STEPS..STEPS).map(move |x| (x, y)));
        let triangle = |(x, y)| Some([point(x, y)?, point(x + 1, y)?, point(x, y + 1)?]);
        cells.filter_map(triangle).collect()
    }
}

impl DepthImage {
    fn clip_from_eye(&self) -> Mat4 {
        self.camera.clip_from_eye(self.aspect, DepthOrder::Reversed)
    }

    /// The pixel that shows `direction`. It may lie outside the picture.
    fn pixel(&self, direction: Vec3) -> Vec2 {
        let clip = self.clip_from_eye() * direction.extend(0.0);
        ((vec2(clip.x, -clip.y) / clip.w.max(1e-9) + 1.0) / 2.0 * SIZE).floor()
    }

    fn at(&self, pixel: Vec2) -> Option<f32> {
        let is_inside = pixel.cmpge(Vec2::ZERO).all() && pixel.cmplt(SIZE).all();
        is_inside.then(|| self.metres[(pixel.y * SIZE.x + pixel.x) as usize])
    }

    fn point(&self, pixel: Vec2) -> Option<DVec3> {
        let metres = self.at(pixel).filter(|&metres| metres > 0.0)?;
        let ray = Ray::through(&self.camera, self.aspect, (pixel + 0.5) / SIZE);
        Some(ray.from + ray.direction * f64::from(metres))
    }
}

fn pipeline(device: &wgpu::Device, view: &View) -> wgpu::RenderPipeline {
    let wgsl = View::wgsl(0) + orogen_shaders::SIGHT.text;
    let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: Some("picking"),
        source: wgpu::ShaderSource::Wgsl(wgsl.into()),
    });
    let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
        bind_group_layouts: &[Some(view.layout())],
        ..Default::default()
    });
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some("picking"),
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
            targets: &[Some(DISTANCE.into())],
        }),
        primitive: Default::default(),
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
