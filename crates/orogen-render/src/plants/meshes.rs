//! The models of the plants on the GPU, and the draws that instance them.

use super::models::{Model, Species};
use crate::gpu::filled_buffer;
use orogen::PlantKind;
use wgpu::{BufferUsages, util::DrawIndexedIndirectArgs};

/// An impostor's two triangles. They come first in the index buffer.
const QUAD: [u16; 6] = [0, 1, 2, 2, 1, 3];

pub(crate) struct PlantMeshes {
    pub vertices: wgpu::Buffer,
    pub indices: wgpu::Buffer,
    /// One for each species' mesh and then the impostors', each with no instances.
    pub draws: Vec<DrawIndexedIndirectArgs>,
    /// Each with the ground that its crown hides, in m².
    pub species: Vec<(Species, f32)>,
}

impl PlantMeshes {
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        let (mut vertices, mut indices) = (Vec::new(), QUAD.to_vec());
        let (mut draws, mut species) = (Vec::new(), Vec::new());
        let draw = |first: usize, count: usize| DrawIndexedIndirectArgs {
            first_index: first as u32,
            index_count: count as u32,
            ..Default::default()
        };
        for kind in PlantKind::ALL {
            let model = Model::of(*kind);
            draws.push(draw(indices.len(), model.indices.len()));
            species.push((model.species, model.crown_area));
            indices.extend(model.indices.iter().map(|index| index + vertices.len() as u16));
            vertices.extend(model.vertices);
        }
        draws.push(draw(0, QUAD.len()));
        // Buffers are written in whole words.
        indices.resize(indices.len().next_multiple_of(2), 0);
        let filled = |label, bytes, usage| filled_buffer(device, queue, label, bytes, usage);
        Self {
            vertices: filled(
                "plant vertices",
                bytemuck::cast_slice(&vertices),
                BufferUsages::VERTEX,
            ),
            indices: filled("plant indices", bytemuck::cast_slice(&indices), BufferUsages::INDEX),
            draws,
            species,
        }
    }

    /// Draws one model once, as this instance.
    pub fn draw_model(&self, pass: &mut wgpu::RenderPass, species: usize, instance: u32) {
        let DrawIndexedIndirectArgs { first_index, index_count, .. } = self.draws[species];
        pass.set_vertex_buffer(0, self.vertices.slice(..));
        pass.set_index_buffer(self.indices.slice(..), wgpu::IndexFormat::Uint16);
        pass.draw_indexed(first_index..first_index + index_count, 0, instance..instance + 1);
    }
}
