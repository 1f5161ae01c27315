//! The buffers and samplers that every quality has.

use super::{
    palette::Palette,
    uniform::{Frame, LIGHT_BYTES},
};
use crate::{
    DebugView, Scene,
    gpu::{Resources, buffer, encode},
    ground::debug::{COLLIDING_SIDE, colliding},
    plants::PlantMeshes,
};
use encase::ShaderType;
use orogen::Terrain;
use wgpu::{AddressMode, BufferUsages, FilterMode};

pub(crate) struct Bindings {
    /// Mesa's software filter can take minutes over a frame, so only GPUs get one.
    pub is_anisotropic: bool,
    frame: wgpu::Buffer,
    palette: wgpu::Buffer,
    colliding: wgpu::Buffer,
}

impl Bindings {
    /// Adds them to `resources`.
    pub fn new(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        meshes: &PlantMeshes,
        resources: &mut Resources,
    ) -> Self {
        let is_anisotropic = !orogen::is_software(device);
        let nearer = Some(wgpu::CompareFunction::GreaterEqual);
        for (name, mode, anisotropy_clamp, compare) in [
            ("repeating", AddressMode::Repeat, 1, None),
            ("anisotropic", AddressMode::Repeat, if is_anisotropic { 8 } else { 1 }, None),
            ("clamped", AddressMode::ClampToEdge, 1, None),
            ("comparing", AddressMode::ClampToEdge, 1, nearer),
        ] {
            let sampler = device.create_sampler(&wgpu::SamplerDescriptor {
                address_mode_u: mode,
                address_mode_v: mode,
                address_mode_w: mode,
                mag_filter: FilterMode::Linear,
                min_filter: FilterMode::Linear,
                mipmap_filter: wgpu::MipmapFilterMode::Linear,
                anisotropy_clamp,
                compare,
                ..Default::default()
            });
            resources.set_sampler(name, sampler);
        }

        let mut named = |name: &'static str, size: u64, usage: BufferUsages| {
            let buffer = buffer(device, name, size, usage);
            resources.set_buffer(name, &buffer);
            buffer
        };
        let frame = named("frame", Frame::min_size().get(), BufferUsages::UNIFORM);
        let palette = named("palette", Palette::min_size().get(), BufferUsages::STORAGE);
        let colliding = named("colliding", 4 * COLLIDING_SIDE.pow(2) as u64, BufferUsages::STORAGE);
        named("light", LIGHT_BYTES, BufferUsages::UNIFORM | BufferUsages::STORAGE);
        // A pyramid of zeros hides nothing, in the views that have none of their own.
        named("orogen_pyramid", 128, BufferUsages::STORAGE);
        resources.alias("new_light", "light");
        let bindings = Self { is_anisotropic, frame, palette, colliding };
        bindings.write_species(queue, meshes);
        bindings
    }

    /// Impostors are baked from the species, before any frame.
    pub fn write_species(&self, queue: &wgpu::Queue, meshes: &PlantMeshes) {
        queue.write_buffer(&self.palette, 0, &encode(&Palette::new(&[], &[], &meshes.species)));
    }

    pub fn write(
        &self,
        queue: &wgpu::Queue,
        frame: &Frame,
        terrain: &Terrain,
        scene: &Scene,
        meshes: &PlantMeshes,
    ) {
        let world = terrain.world();
        let palette = Palette::new(world.materials(), world.biomes(), &meshes.species);
        queue.write_buffer(&self.frame, 0, &encode(frame));
        queue.write_buffer(&self.palette, 0, &encode(&palette));
        if scene.debug == DebugView::Collision {
            let rows = colliding(terrain, scene.camera.position);
            queue.write_buffer(&self.colliding, 0, bytemuck::cast_slice(&rows));
        }
    }
}
