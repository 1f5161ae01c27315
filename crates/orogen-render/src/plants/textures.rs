//! Cards of leaves and impostors, which `render/foliage.wgsl` draws once.

use super::{
    meshes::{PlantMeshes, has_impostor},
    models::{Part, Vertex},
};
use crate::gpu::{BYTES, Builder, DEPTH, Geometry, Output, begin, cleared, texture, transient};
use orogen::PlantKind;
use std::sync::Arc;

/// The heights from which each species' impostor is taken.
pub(crate) const ELEVATIONS: u32 = 4;
const LAYERS_A_SPECIES: u32 = 2 * ELEVATIONS;
const LEAF_CARDS: u32 = Part::Frond as u32 + 1;

pub(crate) fn provide(builder: &mut Builder, meshes: &Arc<PlantMeshes>, fine: bool) {
    let side = if fine { 256 } else { 128 };
    leaves(builder, side);
    impostors(builder, meshes.clone(), side);
    super::props::provide(builder, meshes, side / 2);
}

fn leaves(builder: &mut Builder, side: u32) {
    let Some(leaves) = builder.provide_mipmapped("leaves", BYTES, [side, 4], LEAF_CARDS) else {
        return;
    };
    let draw = builder.fullscreen("draw_leaves", &Output::color(BYTES));
    builder.bake_layers(&leaves, LEAF_CARDS, move |encoder, _, target, layer| {
        draw.fill(encoder, target, layer, &[]);
    });
}

fn impostors(builder: &mut Builder, meshes: Arc<PlantMeshes>, side: u32) {
    let kinds = PlantKind::ALL.iter().filter(|kind| has_impostor(**kind));
    let layers = kinds.count() as u32 * LAYERS_A_SPECIES;
    // Below 8 texels a side, a tree would be a square.
    let Some(impostors) = builder.provide_mipmapped("impostors", BYTES, [side, 8], layers) else {
        return;
    };
    let depth = texture(builder.device(), &transient("impostor depth", DEPTH, [side; 2]));
    let draw = builder.draw(
        &["bake_impostor_vertex", "bake_impostor_fragment"],
        Geometry { buffers: &[Some(Vertex::LAYOUT)], ..Geometry::default() },
        &Output::color(BYTES).with_depth(DEPTH, true),
    );
    builder.bake_layers(&impostors, LAYERS_A_SPECIES, move |encoder, resources, target, layer| {
        let mut pass = begin(encoder, "impostor", Some(cleared(target)), Some(&depth));
        draw.bind(&mut pass, &[resources]);
        meshes.draw_model(&mut pass, (layer / LAYERS_A_SPECIES) as usize, layer);
    });
}
