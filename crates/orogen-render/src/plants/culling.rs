//! The plants that one view sees, listed on the GPU and drawn from those lists.

use super::{meshes::PlantMeshes, pipelines::PlantPipelines};
use crate::gpu::{Pipeline, Resources, buffer, filled_buffer, read_back};
use orogen::{PlantKind, Result};
use std::{ops::Range, sync::Arc};
use wgpu::{BufferUsages, util::DrawIndexedIndirectArgs};

/// The most meshes of one species that a view draws. Any more are drawn as impostors.
pub(crate) const MAX_MESH_INSTANCES: u32 = 1 << 15;
const SPECIES: u64 = PlantKind::ALL.len() as u64;
const DRAW_BYTES: u64 = size_of::<DrawIndexedIndirectArgs>() as u64;
/// The bytes of the list that each species' meshes have.
const LIST_BYTES: u64 = MAX_MESH_INSTANCES as u64 * 4;

pub(crate) struct VisiblePlants {
    device: wgpu::Device,
    meshes: Arc<PlantMeshes>,
    /// The draws, if there were plants to cull.
    draws: Option<wgpu::Buffer>,
    /// The instances of each.
    lists: Option<wgpu::Buffer>,
}

/// Each pipeline, and the lists that it draws: one for each species' meshes, then the impostors'.
fn lists_of(pipelines: &PlantPipelines) -> impl Iterator<Item = (&Pipeline, Range<u64>)> {
    let grass = PlantKind::Grass.index() as u64;
    let all = [
        (pipelines.grass.as_ref(), grass..grass + 1),
        (pipelines.meshes.as_ref(), 0..grass),
        (pipelines.meshes.as_ref(), grass + 1..SPECIES),
        (Some(&pipelines.impostors), SPECIES..SPECIES + 1),
    ];
    all.into_iter().filter_map(|(pipeline, lists)| {
        Some((pipeline?, lists)).filter(|(_, lists)| !lists.is_empty())
    })
}

impl VisiblePlants {
    pub fn new(device: &wgpu::Device, meshes: &Arc<PlantMeshes>) -> Self {
        Self { device: device.clone(), meshes: meshes.clone(), draws: None, lists: None }
    }

    /// `capacity` is that of the engine's buffer of plants; with 0, none is drawn.
    pub fn cull(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        queue: &wgpu::Queue,
        kernel: &Pipeline,
        capacity: u32,
        [view, shared]: [&Resources; 2],
    ) {
        self.draws = None;
        if capacity == 0 {
            return;
        }
        let bytes = SPECIES * LIST_BYTES + 4 * u64::from(capacity);
        let usage = BufferUsages::STORAGE | BufferUsages::VERTEX;
        self.lists.take_if(|lists| lists.size() < bytes);
        let lists =
            self.lists.get_or_insert_with(|| buffer(&self.device, "visible plants", bytes, usage));
        let usage = BufferUsages::STORAGE | BufferUsages::INDIRECT | BufferUsages::COPY_SRC;
        let empty = bytemuck::cast_slice(&self.meshes.draws);
        let draws =
            self.draws.insert(filled_buffer(&self.device, queue, "plant draws", empty, usage));
        let mut own = Resources::default();
        own.set_buffer("plant_draws", draws);
        own.set_buffer("visible_plants", lists);
        let mut pass = kernel.begin_compute(encoder, &[&own, view, shared]);
        pass.dispatch_workgroups(capacity.div_ceil(256), 1, 1);
    }

    pub fn draw(
        &self,
        pass: &mut wgpu::RenderPass,
        pipelines: &PlantPipelines,
        sets: &[&Resources],
    ) {
        let (Some(draws), Some(lists)) = (&self.draws, &self.lists) else { return };
        pass.set_index_buffer(self.meshes.indices.slice(..), wgpu::IndexFormat::Uint16);
        pass.set_vertex_buffer(1, self.meshes.vertices.slice(..));
        // An indirect draw cannot start at an instance of its own without a feature; a buffer can.
        for (pipeline, numbers) in lists_of(pipelines) {
            pipeline.bind(pass, sets);
            for list in numbers {
                pass.set_vertex_buffer(0, lists.slice(list * LIST_BYTES..));
                pass.draw_indexed_indirect(draws, list * DRAW_BYTES);
            }
        }
    }

    /// The triangles that `pipelines` draw, as last culled and submitted. It blocks.
    pub fn read_triangle_count(
        &self,
        queue: &wgpu::Queue,
        pipelines: &PlantPipelines,
    ) -> Result<u64> {
        let Some(draws) = &self.draws else { return Ok(0) };
        let copy = buffer(&self.device, "plant draws", draws.size(), BufferUsages::MAP_READ);
        let mut encoder = self.device.create_command_encoder(&Default::default());
        encoder.copy_buffer_to_buffer(draws, 0, &copy, 0, None);
        let bytes = read_back(&self.device, queue, encoder, &copy)?;
        let draws: Vec<DrawIndexedIndirectArgs> = bytemuck::pod_collect_to_vec(&bytes);
        Ok(lists_of(pipelines)
            .flat_map(|(_, lists)| lists)
            .map(|list| draws[list as usize])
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
