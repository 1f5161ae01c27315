//! The plants that one view sees, listed on the GPU and drawn from those lists.

use super::{MAX_LISTS, PROP_IMPOSTOR_LIST, PlantMeshes, PlantPipelines};
use crate::gpu::{Builder, Pipeline, Readback, Resources, buffer, filled_buffer};
use orogen::{Plants, Result};
use std::sync::Arc;
use wgpu::{BufferUsages, util::DrawIndexedIndirectArgs};

/// Of a word, those that a plant's index takes. Its list has the rest.
pub(crate) const INDEX_BITS: u32 = Plants::MAX_CAPACITY.ilog2() + 1;
const _: () = assert!(MAX_LISTS <= u32::MAX >> INDEX_BITS);
const DRAW_BYTES: u64 = size_of::<DrawIndexedIndirectArgs>() as u64;

pub(crate) struct VisiblePlants {
    device: wgpu::Device,
    meshes: Arc<PlantMeshes>,
    kernels: [Pipeline; 3],
    /// The draws, if there were plants to cull.
    draws: Option<wgpu::Buffer>,
    /// The plants that it sees in no order, and in their lists.
    buffers: Option<[wgpu::Buffer; 2]>,
    resources: Resources,
}

impl VisiblePlants {
    pub fn new(builder: &mut Builder, meshes: &Arc<PlantMeshes>) -> Self {
        Self {
            device: builder.device().clone(),
            meshes: meshes.clone(),
            kernels: ["cull_plants", "start_lists", "fill_lists"].map(|name| builder.kernel(name)),
            draws: None,
            buffers: None,
            resources: Resources::default(),
        }
    }

    /// `capacity` is that of the engine's buffer of plants; with 0, none is drawn.
    pub fn cull(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        queue: &wgpu::Queue,
        capacity: u32,
        [view, shared]: [&Resources; 2],
    ) {
        self.draws = None;
        if capacity == 0 {
            return;
        }
        let bytes = 4 * u64::from(MAX_LISTS + capacity);
        self.buffers.take_if(|[old, _]| old.size() < bytes);
        let new = |label| buffer(&self.device, label, bytes, BufferUsages::STORAGE);
        let [survivors, lists] =
            self.buffers.get_or_insert_with(|| ["survivors", "visible plants"].map(new));
        let usage = BufferUsages::STORAGE | BufferUsages::INDIRECT | BufferUsages::COPY_SRC;
        let empty = bytemuck::cast_slice(&self.meshes.draws);
        let draws =
            self.draws.insert(filled_buffer(&self.device, queue, "plant draws", empty, usage));
        self.resources.set_buffer("plant_draws", draws);
        self.resources.set_buffer("survivors", survivors);
        self.resources.set_buffer("visible_plants", lists);
        self.resources.alias("new_visible_plants", "visible_plants");
        encoder.clear_buffer(survivors, 0, Some(4));
        let groups = capacity.div_ceil(256);
        for (kernel, groups) in self.kernels.iter().zip([groups, 1, groups.min(128)]) {
            let mut pass = kernel.begin_compute(encoder, &[&self.resources, view, shared]);
            pass.dispatch_workgroups(groups, 1, 1);
        }
    }

    pub fn draw(
        &self,
        pass: &mut wgpu::RenderPass,
        pipelines: &PlantPipelines,
        [view, shared]: [&Resources; 2],
    ) {
        let Some(draws) = &self.draws else { return };
        pass.set_index_buffer(self.meshes.indices.slice(..), wgpu::IndexFormat::Uint16);
        pass.set_vertex_buffer(0, self.meshes.vertices.slice(..));
        for (pipeline, lists) in &pipelines.0 {
            if let Some(props) =
                self.meshes.props.as_ref().filter(|_| lists.start > PROP_IMPOSTOR_LIST)
            {
                props.bind(pass);
            }
            pipeline.bind(pass, &[&self.resources, view, shared]);
            pass.multi_draw_indexed_indirect(
                draws,
                u64::from(lists.start) * DRAW_BYTES,
                lists.len() as u32,
            );
        }
    }

    /// Asks how many triangles `pipelines` draw, as culled at this point of `encoder`.
    pub fn request_count(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        pipelines: &PlantPipelines,
    ) -> Option<PlantCount> {
        let draws = self.draws.as_ref()?;
        let copy = buffer(&self.device, "plant draws", draws.size(), BufferUsages::MAP_READ);
        encoder.copy_buffer_to_buffer(draws, 0, &copy, 0, None);
        let lists = pipelines.0.iter().flat_map(|(_, lists)| lists.clone()).collect();
        Some(PlantCount { draws: Readback::new(encoder, copy), lists })
    }
}

/// A number of triangles, on its way back.
pub(crate) struct PlantCount {
    draws: Readback,
    lists: Vec<u32>,
}

impl PlantCount {
    pub async fn read(self, device: &wgpu::Device, queue: &wgpu::Queue) -> Result<u64> {
        let bytes = self.draws.read(device, queue).await?;
        let draws: Vec<DrawIndexedIndirectArgs> = bytemuck::pod_collect_to_vec(&bytes);
        Ok((self.lists.iter().map(|list| draws[*list as usize]))
            .map(|draw| u64::from(draw.index_count / 3) * u64::from(draw.instance_count))
            .sum())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_draw_matches_its_wgsl_twin() {
        assert_eq!(crate::gpu::wgsl_layout("PlantDraw").1, DRAW_BYTES);
    }
}
