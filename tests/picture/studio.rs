//! Takes small pictures, and measures them.

use crate::support::gpu;
use glam::Vec3;
use image::{RgbImage, RgbaImage, buffer::ConvertBuffer};
use orogen::{Gpu, Settings, Terrain, World, wgpu};
use orogen_render::{Camera, PassCost, Quality, Renderer, Scene, capture};
use std::path::{Path, PathBuf};

const SIZE: [u32; 2] = [256, 144];
/// References are compared in blocks of this many pixels a side, as adapters differ in single ones.
const BLOCK: u32 = 8;
/// The most by which the blocks may differ on average, and any one of them, from 0 to 1.
const MEAN_TOLERANCE: f32 = 0.012;
const BLOCK_TOLERANCE: f32 = 0.1;

pub fn cove() -> World {
    World::from_sources(include_str!("cove.toml"), include_str!("cove.wgsl"))
        .unwrap()
        .with_chunk(16)
        .unwrap()
}

/// Every effect, over little ground.
pub fn fine() -> Quality {
    Quality::HIGH
        .with_voxel_pixels(60.0)
        .with_view_distance(800.0)
        .with_shadow_size(512)
        .with_cloud_steps(24)
        .with_plant_distance(250.0)
}

pub fn rough() -> Quality {
    Quality::LOW.with_render_scale(1.0).with_voxel_pixels(60.0).with_view_distance(800.0)
}

pub fn scene(camera: Camera) -> Scene {
    Scene::new(camera, SIZE)
}

pub struct Studio {
    pub terrain: Terrain,
    pub renderer: Renderer,
    gpu: Gpu,
    format: wgpu::TextureFormat,
}

impl Studio {
    pub fn new(world: &World, quality: Quality) -> Self {
        Self::on(gpu(), world, quality)
    }

    pub fn on(gpu: &Gpu, world: &World, quality: Quality) -> Self {
        let format = wgpu::TextureFormat::Rgba8UnormSrgb;
        let renderer = Renderer::new(&gpu.device, &gpu.queue, format, quality).unwrap();
        let terrain = Terrain::new(&gpu.device, &gpu.queue, world, Settings::default()).unwrap();
        Self { terrain, renderer, gpu: gpu.clone(), format }
    }

    pub fn set_target(&mut self, format: wgpu::TextureFormat, quality: Quality) {
        self.renderer = Renderer::new(&self.gpu.device, &self.gpu.queue, format, quality).unwrap();
        self.format = format;
    }

    /// Loads what the scene needs, and draws it.
    pub fn shoot(&mut self, scene: &Scene) -> Picture {
        self.terrain
            .settle(&[self.renderer.quality().observer(scene).with_collision_radius(0.0)])
            .unwrap();
        self.draw(scene)
    }

    /// Draws the terrain as it is.
    pub fn draw(&mut self, scene: &Scene) -> Picture {
        let target = self.target(scene.size);
        let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
        self.renderer.prepare(&mut encoder, &self.terrain, scene).unwrap();
        self.renderer.render(&mut encoder, &target).unwrap();
        self.gpu.queue.submit([encoder.finish()]);
        self.read(target.texture())
    }

    /// As [`Studio::draw`], with what each pass cost.
    pub fn profile(&mut self, scene: &Scene) -> (Picture, Vec<PassCost>) {
        let target = self.target(scene.size);
        let costs = self.renderer.profile(&self.terrain, scene, &target).unwrap();
        (self.read(target.texture()), costs)
    }

    fn target(&self, [width, height]: [u32; 2]) -> wgpu::TextureView {
        let target = self.gpu.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: self.format,
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
            view_formats: &[],
        });
        target.create_view(&Default::default())
    }

    fn read(&self, target: &wgpu::Texture) -> Picture {
        let pixels = capture(&self.gpu.device, &self.gpu.queue, target).unwrap();
        assert!(pixels.chunks(4).all(|pixel| pixel[3] == 255), "the picture is opaque");
        Picture(RgbaImage::from_raw(target.width(), target.height(), pixels).unwrap().convert())
    }
}

/// Its colours are sRGB, from 0 to 1.
pub struct Picture(RgbImage);

impl Picture {
    fn colors(&self) -> impl ExactSizeIterator<Item = Vec3> {
        self.0.pixels().map(|pixel| Vec3::from(pixel.0.map(f32::from)) / 255.0)
    }

    fn differences(&self, other: &Self) -> Vec<f32> {
        self.colors().zip(other.colors()).map(|(a, b)| (a - b).abs().max_element()).collect()
    }

    pub fn mean(&self) -> Vec3 {
        self.colors().sum::<Vec3>() / self.colors().len() as f32
    }

    /// The share of its pixels that pass.
    pub fn share(&self, passes: impl Fn(Vec3) -> bool) -> f32 {
        self.colors().filter(|color| passes(*color)).count() as f32 / self.colors().len() as f32
    }

    /// The mean difference between its pixels and another's.
    pub fn difference(&self, other: &Self) -> f32 {
        self.differences(other).iter().sum::<f32>() / self.colors().len() as f32
    }

    /// The mean difference between neighbouring pixels.
    pub fn grain(&self) -> f32 {
        let steps =
            self.colors().zip(self.colors().skip(1)).map(|(a, b)| (a - b).abs().max_element());
        steps.sum::<f32>() / self.colors().len() as f32
    }

    fn blocks(&self) -> Self {
        Self(image::imageops::thumbnail(&self.0, self.0.width() / BLOCK, self.0.height() / BLOCK))
    }

    /// Leaves it in `target/tmp`, to be looked at.
    pub fn keep(&self, name: &str) -> PathBuf {
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}.png"));
        self.0.save(&path).unwrap();
        path
    }

    /// How it differs from its reference, if by too much. The picture is left in `target/tmp`: copy
    /// it over the reference if the change is meant.
    pub fn unlike_reference(&self, name: &str) -> Option<String> {
        let (file, taken) = (format!("{name}.png"), self.keep(name));
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("picture/references").join(file);
        let reference = Self(image::open(&path).unwrap().into_rgb8()).blocks();
        let mean = self.blocks().difference(&reference);
        let worst = self.blocks().differences(&reference).into_iter().fold(0.0, f32::max);
        (mean > MEAN_TOLERANCE || worst > BLOCK_TOLERANCE)
            .then(|| format!("{} is off by {mean}, and by {worst} in one block", taken.display()))
    }
}
