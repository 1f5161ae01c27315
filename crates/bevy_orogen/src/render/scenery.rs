//! All that it takes to draw one world, and that does not depend on a view.

use super::{
    bindings::{Layout, Resources, encode, filled_buffer},
    frame::Palette,
    lists::Kernels,
    models::{Models, prop_maps},
    patterns,
    stale_count::CountReset,
    views::Views,
};
use orogen::{
    Error, Maps, Result, Textures, World, catch_gpu_errors,
    wgpu::{self, AddressMode, ShaderStages},
};
use std::collections::VecDeque;

pub(crate) struct Scenery {
    pub(super) art: Art,
    /// What must still be submitted before the art can be drawn with.
    pub(super) unbaked: VecDeque<wgpu::CommandBuffer>,
    pub(super) views: Views,
}

pub(super) struct Art {
    pub resources: Resources,
    pub textures: Textures,
    pub models: Models,
    pub kernels: Kernels,
    /// Of the group for ground and water, and of that for plants and props.
    pub ground_layout: Layout,
    pub plant_layout: Layout,
    /// Mesa's software filter can take minutes over a frame, so only GPUs get one.
    pub is_anisotropic: bool,
    pub count_reset: Option<CountReset>,
}

impl Scenery {
    /// It blocks while it compiles, and submits nothing.
    pub fn new(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        world: &World,
        side: u32,
    ) -> Result<Self> {
        if !side.is_power_of_two() || !(64..=2048).contains(&side) {
            let message =
                format!("`pattern_size` must be a power of two from 64 to 2048, not {side}");
            return Err(Error::Invalid(message));
        }
        let textures = Textures::new(device, queue, world)?;
        let [prop_colors, prop_surfaces] = Maps::upload(&prop_maps(world.props()), device, queue)?;
        let is_anisotropic = !orogen::is_software(device);
        catch_gpu_errors(device, || {
            let models = Models::new(device, world.props());
            let palette = encode(&Palette::new(world, &models.species));
            let mut resources = samplers(device, is_anisotropic);
            resources
                .buffer(
                    "palette",
                    &filled_buffer(device, "palette", &palette, wgpu::BufferUsages::STORAGE),
                )
                .buffer("textures_materials", textures.buffer())
                .texture("textures_colors", textures.colors())
                .texture("textures_surfaces", textures.surfaces())
                .sampler("textures_sampler", textures.sampler())
                .texture("prop_colors", &prop_colors)
                .texture("prop_surfaces", &prop_surfaces);
            let unbaked = patterns::bake(device, &models, side, &mut resources);
            let art = Art {
                resources,
                textures,
                models,
                kernels: Kernels::new(device),
                ground_layout: Layout::new(device, GROUND_BINDINGS),
                plant_layout: Layout::new(device, PLANT_BINDINGS),
                is_anisotropic,
                count_reset: CountReset::new(device),
            };
            Self { art, unbaked, views: Views::default() }
        })
    }

    /// Submits in one frame what is otherwise spread over a dozen.
    pub fn bake_now(&mut self, queue: &wgpu::Queue) {
        queue.submit(self.unbaked.drain(..));
    }
}

const GROUND_BINDINGS: &[(ShaderStages, &[&str])] = &[
    (ShaderStages::VERTEX, &["view", "orogen_chunks"]),
    (
        ShaderStages::VERTEX_FRAGMENT,
        &["frame", "palette", "orogen_view", "orogen_water_view", "orogen_water_texels"],
    ),
    (
        ShaderStages::FRAGMENT,
        &[
            "details",
            "noises",
            "repeating",
            "anisotropic_details",
            "anisotropic_noises",
            "anisotropic",
        ],
    ),
    (
        ShaderStages::FRAGMENT,
        &["textures_materials", "textures_colors", "textures_surfaces", "textures_sampler"],
    ),
];

const PLANT_BINDINGS: &[(ShaderStages, &[&str])] = &[
    (ShaderStages::VERTEX, &["view", "palette", "plants", "visible_plants", "noises", "repeating"]),
    (ShaderStages::VERTEX_FRAGMENT, &["frame"]),
    (
        ShaderStages::FRAGMENT,
        &["leaves", "impostors", "clamped", "anisotropic_details", "anisotropic"],
    ),
    (ShaderStages::FRAGMENT, &["prop_colors", "prop_surfaces", "prop_impostors"]),
];

fn samplers(device: &wgpu::Device, is_anisotropic: bool) -> Resources {
    let mut resources = Resources::default();
    for (name, mode, anisotropy_clamp) in [
        ("repeating", AddressMode::Repeat, 1),
        ("anisotropic", AddressMode::Repeat, if is_anisotropic { 8 } else { 1 }),
        ("clamped", AddressMode::ClampToEdge, 1),
    ] {
        let sampler = device.create_sampler(&wgpu::SamplerDescriptor {
            address_mode_u: mode,
            address_mode_v: mode,
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            mipmap_filter: wgpu::MipmapFilterMode::Linear,
            anisotropy_clamp,
            ..Default::default()
        });
        resources.sampler(name, &sampler);
    }
    resources
}
