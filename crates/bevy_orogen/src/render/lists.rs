//! The plants that one view sees, which `render/plant_lists.wgsl` sorts into lists on the GPU.

use super::{
    bindings::{Layout, Resources, buffer},
    library,
    models::Models,
};
use orogen::{
    MAX_PROPS, Model, PlantKind,
    wgpu::{self, BufferUsages, ShaderStages, util::DrawIndexedIndirectArgs},
};
use std::ops::Range;

// There is a list for each built-in kind, then these two, then one for each LOD of each prop.
pub(super) const IMPOSTOR_LIST: u32 = PlantKind::ALL.len() as u32;
pub(super) const PROP_IMPOSTOR_LIST: u32 = IMPOSTOR_LIST + 1;
pub(super) const MAX_LISTS: u32 = PROP_IMPOSTOR_LIST + 1 + (MAX_PROPS * Model::MAX_LODS) as u32;

const DRAW_BYTES: u64 = size_of::<DrawIndexedIndirectArgs>() as u64;
const KERNELS: [&str; 3] = ["cull_plants", "start_lists", "fill_lists"];

pub(super) struct Kernels {
    layout: Layout,
    pipelines: [wgpu::ComputePipeline; KERNELS.len()],
}

impl Kernels {
    /// It blocks while it compiles.
    pub fn new(device: &wgpu::Device) -> Self {
        let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: Some("plant lists"),
            source: wgpu::ShaderSource::Wgsl(library::link("", &KERNELS, 0).into()),
        });
        let names = [
            "frame",
            "view",
            "palette",
            "plants",
            "plant_draws",
            "new_visible_plants",
            "survivors",
        ];
        let layout = Layout::new(device, &[(ShaderStages::COMPUTE, &names)]);
        let pipelines = KERNELS.map(|name| {
            device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(name),
                layout: Some(&layout.alone()),
                module: &module,
                entry_point: Some(name),
                compilation_options: Default::default(),
                cache: None,
            })
        });
        Self { layout, pipelines }
    }
}

pub(super) struct Lists {
    /// How many plants they have room for.
    pub capacity: u32,
    pub resources: Resources,
    draws: wgpu::Buffer,
    survivors: wgpu::Buffer,
}

impl Lists {
    pub fn new(device: &wgpu::Device, models: &Models, capacity: u32) -> Self {
        let bytes = 4 * u64::from(MAX_LISTS + capacity);
        let [survivors, lists] = ["survivors", "visible plants"]
            .map(|label| buffer(device, label, bytes, BufferUsages::STORAGE));
        let usage = BufferUsages::STORAGE | BufferUsages::INDIRECT;
        let draws = buffer(device, "plant draws", models.draws.len() as u64 * DRAW_BYTES, usage);
        let mut resources = Resources::default();
        resources.buffer("plant_draws", &draws).buffer("survivors", &survivors);
        resources.buffer("visible_plants", &lists).buffer("new_visible_plants", &lists);
        Self { capacity, resources, draws, survivors }
    }

    pub fn fill(
        &self,
        (encoder, queue): (&mut wgpu::CommandEncoder, &wgpu::Queue),
        (kernels, models): (&Kernels, &Models),
        [view, shared]: [&Resources; 2],
    ) {
        queue.write_buffer(&self.draws, 0, bytemuck::cast_slice(&models.draws));
        encoder.clear_buffer(&self.survivors, 0, Some(4));
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_bind_group(0, &kernels.layout.bind(&[&self.resources, view, shared]), &[]);
        let groups = self.capacity.div_ceil(256);
        for (pipeline, groups) in kernels.pipelines.iter().zip([groups, 1, groups.min(128)]) {
            pass.set_pipeline(pipeline);
            pass.dispatch_workgroups(groups, 1, 1);
        }
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>, models: &Models, lists: Range<u32>) {
        models.bind(pass, lists.start > PROP_IMPOSTOR_LIST);
        let offset = u64::from(lists.start) * DRAW_BYTES;
        pass.multi_draw_indexed_indirect(&self.draws, offset, lists.len() as u32);
    }
}
