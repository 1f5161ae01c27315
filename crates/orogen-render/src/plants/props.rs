//! A world's props on the GPU, and the impostors that `render/props.wgsl` draws of them once.

use super::{PROP_IMPOSTOR_LIST, PlantMeshes, Species, meshes::draw};
use crate::gpu::{
    BYTES, Builder, DEPTH, Geometry, Output, begin, cleared, filled_buffer, render_target, texture,
    transient,
};
use bytemuck::{Pod, Zeroable};
use glam::{Vec3, Vec4};
use orogen::{Maps, Prop, Result};
use std::sync::Arc;
use wgpu::{BufferUsages, util::DrawIndexedIndirectArgs};

/// The bearings and the heights from which each impostor is taken.
pub(crate) const VIEWS: [u32; 2] = [8, 3];

/// `PropVertex` of `render/props.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Vertex {
    position: [f32; 3],
    normal: [f32; 3],
    uv: [f32; 2],
    color: [f32; 3],
    material: [u32; 2],
}

pub(super) fn geometry() -> Geometry {
    const LAYOUT: wgpu::VertexBufferLayout = wgpu::VertexBufferLayout {
        array_stride: size_of::<Vertex>() as u64,
        step_mode: wgpu::VertexStepMode::Vertex,
        attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Float32x2, 3 => Float32x3, 4 => Uint32x2],
    };
    Geometry { buffers: &[Some(LAYOUT)], ..Geometry::default() }
}

pub(crate) struct PropMeshes {
    props: Vec<Prop>,
    vertices: wgpu::Buffer,
    indices: wgpu::Buffer,
    maps: [wgpu::TextureView; 2],
}

impl PropMeshes {
    /// Adds a draw for each LOD, and a species for each prop.
    pub(super) fn new(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        props: &[Prop],
        draws: &mut Vec<DrawIndexedIndirectArgs>,
        species: &mut Vec<(Species, f32)>,
    ) -> Result<Self> {
        let (mut vertices, mut indices) = (Vec::new(), Vec::<u32>::new());
        let mut layers: Vec<&Maps> = Vec::new();
        for Prop { model, wind, .. } in props {
            let mut looks = Vec::new();
            for material in &model.materials {
                let layer = material.maps.as_deref().map_or(0, |maps| {
                    let layer =
                        layers.iter().take_while(|known| !std::ptr::eq(**known, maps)).count();
                    layers.extend((layer == layers.len()).then_some(maps));
                    layer as u32 + 1
                });
                let shares =
                    [material.roughness, material.metallic, material.cutoff.unwrap_or(0.0), 0.0];
                looks.push([
                    layer << 16,
                    u32::from_le_bytes(shares.map(|share| (share * 255.0).round() as u8)),
                ]);
            }
            let centre = model.min.y.midpoint(model.max.y);
            let away = |at: [f32; 3]| Vec3::from(at).distance(Vec3::Y * centre);
            let all = model.lods.iter().flat_map(|lod| &lod.vertices);
            let error = |lod: usize| model.lods.get(lod + 1).map_or(f32::MAX, |lod| lod.error);
            let errors = [0, 4].map(|first| Vec4::from(std::array::from_fn(|i| error(first + i))));
            let own = Species {
                centre,
                radius: all.map(|vertex| away(vertex.position)).fold(0.0, f32::max),
                sway: wind * (model.max.y - model.min.y),
                first_list: draws.len() as u32,
                impostor_list: PROP_IMPOSTOR_LIST,
                errors,
                ..Species::default()
            };
            species.push((own, 0.0));
            for lod in &model.lods {
                let (list, first) = (draws.len() as u32, vertices.len() as u32);
                draws.push(draw(indices.len(), 3 * lod.triangles.len()));
                indices.extend(lod.triangles.as_flattened().iter().map(|index| first + index));
                vertices.extend(lod.vertices.iter().map(|vertex| {
                    let orogen::ModelVertex { position, normal, uv, color, material } = *vertex;
                    let [layer, shares] = looks[material as usize];
                    Vertex { position, normal, uv, color, material: [layer | list, shares] }
                }));
            }
        }
        let filled = |label, bytes, usage| filled_buffer(device, queue, label, bytes, usage);
        Ok(Self {
            props: props.to_vec(),
            vertices: filled(
                "prop vertices",
                bytemuck::cast_slice(&vertices),
                BufferUsages::VERTEX,
            ),
            indices: filled("prop indices", bytemuck::cast_slice(&indices), BufferUsages::INDEX),
            maps: Maps::upload(&layers, device, queue)?,
        })
    }

    pub(super) fn bind(&self, pass: &mut wgpu::RenderPass) {
        pass.set_vertex_buffer(0, self.vertices.slice(..));
        pass.set_index_buffer(self.indices.slice(..), wgpu::IndexFormat::Uint32);
    }
}

impl PlantMeshes {
    /// Whether it draws `props` as they are. Where they stand is the engine's business.
    pub fn has_props(&self, props: &[Prop]) -> bool {
        let look = |prop: &Prop| (Arc::as_ptr(&prop.model), prop.wind);
        self.props.iter().flat_map(|own| &own.props).map(look).eq(props.iter().map(look))
    }
}

/// Each view of an impostor has `side` texels a side.
pub(super) fn provide(builder: &mut Builder, meshes: &Arc<PlantMeshes>, side: u32) {
    let Some(PropMeshes { props, maps, .. }) = &meshes.props else { return };
    builder.resources.set_texture("prop_colors", &maps[0]);
    builder.resources.set_texture("prop_surfaces", &maps[1]);
    let (size, count) = (VIEWS.map(|views| views * side), 2 * props.len() as u32);
    let mut descriptor = render_target("prop_impostors", BYTES, size);
    // OpenGL takes a multiple of six layers for a cube's.
    descriptor.size.depth_or_array_layers = count + u32::from(count.is_multiple_of(6));
    descriptor.mip_level_count = (side / 8).ilog2() + 1;
    let Some(impostors) = builder.provide(&descriptor) else { return };
    let depth = texture(builder.device(), &transient("impostor depth", DEPTH, size));
    let output = Output::color(BYTES).with_depth(DEPTH, true);
    let pipeline = builder.draw(&["bake_prop_vertex", "bake_prop_fragment"], geometry(), &output);
    let meshes = meshes.clone();
    builder.bake_layers(&impostors, 2, move |encoder, resources, target, layer| {
        let mut pass = begin(encoder, "impostor", Some(cleared(target)), Some(&depth));
        let species = meshes.species.get(orogen::PlantKind::ALL.len() + layer as usize / 2);
        let (Some((species, _)), Some(props)) = (species, &meshes.props) else { return };
        // The coarsest that is right to half a texel.
        let errors = species.errors.iter().flat_map(Vec4::to_array);
        let lod = errors.filter(|error| *error < species.radius / side as f32).count();
        let DrawIndexedIndirectArgs { first_index, index_count, .. } =
            meshes.draws[species.first_list as usize + lod];
        pipeline.bind(&mut pass, &[resources]);
        props.bind(&mut pass);
        let views = VIEWS[0] * VIEWS[1];
        pass.draw_indexed(
            first_index..first_index + index_count,
            0,
            layer * views..(layer + 1) * views,
        );
    });
}
