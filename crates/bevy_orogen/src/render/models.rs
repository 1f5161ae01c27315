//! The models of the built-in plants and of a world's props, on the GPU.

use super::{
    bindings::filled_buffer,
    lists::{IMPOSTOR_LIST, PROP_IMPOSTOR_LIST},
};
use bevy::math::{Vec3, Vec4};
use bytemuck::{Pod, Zeroable};
use orogen::{
    Maps, ModelVertex, PlantKind, Prop,
    plant_models::{Model, Species},
    wgpu::{self, BufferUsages, util::DrawIndexedIndirectArgs},
};

/// An impostor's two triangles. They come first in the index buffer.
const QUAD: [u32; 6] = [0, 1, 2, 2, 1, 3];

/// `PropVertex` of `render/props.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct PropVertex {
    position: [f32; 3],
    normal: [f32; 3],
    uv: [f32; 2],
    color: [f32; 3],
    material: [u32; 2],
}

impl PropVertex {
    pub const LAYOUT: wgpu::VertexBufferLayout<'static> = wgpu::VertexBufferLayout {
        array_stride: size_of::<Self>() as u64,
        step_mode: wgpu::VertexStepMode::Vertex,
        attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Float32x2, 3 => Float32x3, 4 => Uint32x2],
    };
}

pub(super) struct Models {
    pub plant_vertices: wgpu::Buffer,
    pub prop_vertices: wgpu::Buffer,
    /// Of both, at 32 bits.
    pub indices: wgpu::Buffer,
    /// One for each list, with no instances.
    pub draws: Vec<DrawIndexedIndirectArgs>,
    /// Each with the ground that its crown hides, in m². The props come last.
    pub species: Vec<(Species, f32)>,
}

/// Those from grass on are too small to need one.
pub(super) fn has_impostor(kind: PlantKind) -> bool {
    kind.index() < PlantKind::Grass.index()
}

fn draw(first: usize, count: usize) -> DrawIndexedIndirectArgs {
    let (first_index, index_count) = (first as u32, count as u32);
    DrawIndexedIndirectArgs { first_index, index_count, ..Default::default() }
}

/// The props' maps, each once, in the order of their layers.
pub(super) fn prop_maps(props: &[Prop]) -> Vec<&Maps> {
    let mut layers: Vec<&Maps> = Vec::new();
    let materials = props.iter().flat_map(|prop| &prop.model.materials);
    for maps in materials.filter_map(|material| material.maps.as_deref()) {
        if !layers.iter().any(|known| std::ptr::eq(*known, maps)) {
            layers.push(maps);
        }
    }
    layers
}

fn species_of(Prop { model, wind, .. }: &Prop, first_list: usize) -> Species {
    let centre = model.min.y.midpoint(model.max.y);
    let away = |vertex: &ModelVertex| Vec3::from(vertex.position).distance(Vec3::Y * centre);
    let error = |lod: usize| model.lods.get(lod + 1).map_or(f32::MAX, |lod| lod.error);
    Species {
        centre,
        radius: model.lods.iter().flat_map(|lod| &lod.vertices).map(away).fold(0.0, f32::max),
        sway: wind * (model.max.y - model.min.y),
        first_list: first_list as u32,
        impostor_list: PROP_IMPOSTOR_LIST,
        errors: [0, 4].map(|first| Vec4::from(std::array::from_fn(|i| error(first + i)))),
        ..Species::default()
    }
}

impl Models {
    pub fn new(device: &wgpu::Device, props: &[Prop]) -> Self {
        let (mut indices, mut draws, mut species) = (QUAD.to_vec(), Vec::new(), Vec::new());
        let mut plant_vertices = Vec::new();
        for kind in PlantKind::ALL {
            let (model, first) = (Model::of(*kind), plant_vertices.len() as u32);
            let impostor_list = if has_impostor(*kind) { IMPOSTOR_LIST } else { 0 };
            species.push((Species { impostor_list, ..model.species }, model.crown_area));
            draws.push(draw(indices.len(), model.indices.len()));
            indices.extend(model.indices.iter().map(|index| first + u32::from(*index)));
            plant_vertices.extend(model.vertices);
        }
        draws.extend([draw(0, QUAD.len()); 2]);

        let (layers, mut prop_vertices) = (prop_maps(props), vec![PropVertex::zeroed()]);
        let look = |material: &orogen::ModelMaterial| {
            let layer = |maps: &Maps| layers.iter().position(|known| std::ptr::eq(*known, maps));
            let layer = material.maps.as_deref().and_then(layer).map_or(0, |at| at as u32 + 1);
            let shares =
                [material.roughness, material.metallic, material.cutoff.unwrap_or(0.0), 0.0];
            [layer << 16, u32::from_le_bytes(shares.map(|share| (share * 255.0).round() as u8))]
        };
        for prop in props {
            let looks: Vec<[u32; 2]> = prop.model.materials.iter().map(look).collect();
            species.push((species_of(prop, draws.len()), 0.0));
            for lod in &prop.model.lods {
                let (list, first) = (draws.len() as u32, prop_vertices.len() as u32);
                draws.push(draw(indices.len(), 3 * lod.triangles.len()));
                indices.extend(lod.triangles.as_flattened().iter().map(|index| first + index));
                prop_vertices.extend(lod.vertices.iter().map(|vertex| {
                    let ModelVertex { position, normal, uv, color, material } = *vertex;
                    let [layer, shares] = looks[material as usize];
                    PropVertex { position, normal, uv, color, material: [layer | list, shares] }
                }));
            }
        }
        let vertices = |bytes| filled_buffer(device, "plant vertices", bytes, BufferUsages::VERTEX);
        let indices = bytemuck::cast_slice(&indices);
        Self {
            plant_vertices: vertices(bytemuck::cast_slice(&plant_vertices)),
            prop_vertices: vertices(bytemuck::cast_slice(&prop_vertices)),
            indices: filled_buffer(device, "plant indices", indices, BufferUsages::INDEX),
            draws,
            species,
        }
    }

    pub fn bind(&self, pass: &mut wgpu::RenderPass<'_>, of_props: bool) {
        let vertices = if of_props { &self.prop_vertices } else { &self.plant_vertices };
        pass.set_vertex_buffer(0, vertices.slice(..));
        pass.set_index_buffer(self.indices.slice(..), wgpu::IndexFormat::Uint32);
    }

    /// Draws the mesh of one list, for baking.
    pub fn draw_one(
        &self,
        pass: &mut wgpu::RenderPass<'_>,
        list: u32,
        instances: std::ops::Range<u32>,
    ) {
        let DrawIndexedIndirectArgs { first_index, index_count, .. } = self.draws[list as usize];
        self.bind(pass, list > PROP_IMPOSTOR_LIST);
        pass.draw_indexed(first_index..first_index + index_count, 0, instances);
    }
}
