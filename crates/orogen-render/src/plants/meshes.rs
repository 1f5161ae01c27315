//! The models of the plants on the GPU, and the draws that instance them.

use super::{
    models::{Model, Species},
    props::PropMeshes,
};
use crate::gpu::filled_buffer;
use orogen::{MAX_PROPS, PlantKind, Prop, Result};
use wgpu::{BufferUsages, util::DrawIndexedIndirectArgs};

// There is a list of instances for each built-in kind, then these two, then one for each LOD of each prop.
pub(crate) const IMPOSTOR_LIST: u32 = PlantKind::ALL.len() as u32;
pub(crate) const PROP_IMPOSTOR_LIST: u32 = IMPOSTOR_LIST + 1;
pub(crate) const MAX_LISTS: u32 =
    PROP_IMPOSTOR_LIST + 1 + (MAX_PROPS * orogen::Model::MAX_LODS) as u32;

/// An impostor's two triangles. They come first in the index buffer.
const QUAD: [u16; 6] = [0, 1, 2, 2, 1, 3];

pub(crate) struct PlantMeshes {
    pub vertices: wgpu::Buffer,
    pub indices: wgpu::Buffer,
    /// One for each list, with no instances.
    pub draws: Vec<DrawIndexedIndirectArgs>,
    /// Each with the ground that its crown hides, in m². The props come last.
    pub species: Vec<(Species, f32)>,
    /// `None` for a world with none.
    pub props: Option<PropMeshes>,
}

/// A draw of `count` indices, with no instances.
pub(super) fn draw(first: usize, count: usize) -> DrawIndexedIndirectArgs {
    DrawIndexedIndirectArgs {
        first_index: first as u32,
        index_count: count as u32,
        ..Default::default()
    }
}

/// Those from grass on are too small to need one.
pub(super) fn has_impostor(kind: PlantKind) -> bool {
    kind.index() < PlantKind::Grass.index()
}

impl PlantMeshes {
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue, props: &[Prop]) -> Result<Self> {
        let (mut vertices, mut indices) = (Vec::new(), QUAD.to_vec());
        let (mut draws, mut species) = (Vec::new(), Vec::new());
        for kind in PlantKind::ALL {
            let model = Model::of(*kind);
            draws.push(draw(indices.len(), model.indices.len()));
            let impostor_list = if has_impostor(*kind) { IMPOSTOR_LIST } else { 0 };
            species.push((Species { impostor_list, ..model.species }, model.crown_area));
            indices.extend(model.indices.iter().map(|index| index + vertices.len() as u16));
            vertices.extend(model.vertices);
        }
        draws.extend([draw(0, QUAD.len()); 2]);
        let new = || PropMeshes::new(device, queue, props, &mut draws, &mut species);
        let props = (!props.is_empty()).then(new).transpose()?;
        // Buffers are written in whole words.
        indices.resize(indices.len().next_multiple_of(2), 0);
        let filled = |label, bytes, usage| filled_buffer(device, queue, label, bytes, usage);
        Ok(Self {
            props,
            vertices: filled(
                "plant vertices",
                bytemuck::cast_slice(&vertices),
                BufferUsages::VERTEX,
            ),
            indices: filled("plant indices", bytemuck::cast_slice(&indices), BufferUsages::INDEX),
            draws,
            species,
        })
    }

    /// Draws one model once, as this instance.
    pub fn draw_model(&self, pass: &mut wgpu::RenderPass, species: usize, instance: u32) {
        let DrawIndexedIndirectArgs { first_index, index_count, .. } = self.draws[species];
        pass.set_vertex_buffer(0, self.vertices.slice(..));
        pass.set_index_buffer(self.indices.slice(..), wgpu::IndexFormat::Uint16);
        pass.draw_indexed(first_index..first_index + index_count, 0, instance..instance + 1);
    }
}
