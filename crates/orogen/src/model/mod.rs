//! A prop's model, ready for any renderer.

#[cfg(feature = "art")]
mod lods;
#[cfg(feature = "art")]
mod read;

#[cfg(feature = "art")]
pub(crate) use read::{ImageSet, ModelFile};

use crate::Maps;
use bytemuck::{Pod, Zeroable};
use glam::Vec3;
use std::sync::Arc;

/// A glTF model in one space, with the levels of detail (LOD) that were made of it. Lengths are the
/// file's own, which [`Plant::size`](crate::Plant::size) multiplies. Draw both sides of its triangles.
#[derive(PartialEq)]
#[non_exhaustive]
pub struct Model {
    /// From the file's own mesh on, each with at most about half the triangles of the one before.
    pub lods: Vec<ModelLod>,
    /// What [`ModelVertex::material`] counts.
    pub materials: Vec<ModelMaterial>,
    /// The lowest corner of the box round the first LOD.
    pub min: Vec3,
    /// The highest.
    pub max: Vec3,
    /// Whether its file would cut out a material that is nowhere clear.
    pub(crate) lacks_alpha: bool,
}

/// One LOD of a [`Model`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ModelLod {
    /// Its vertices.
    pub vertices: Vec<ModelVertex>,
    /// Three of those for each triangle.
    pub triangles: Vec<[u32; 3]>,
    /// About how far it strays from the first LOD. Draw it where that is a pixel or less.
    pub error: f32,
}

/// A vertex of a [`Model`].
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct ModelVertex {
    /// From the model's origin, which stands on the ground.
    pub position: [f32; 3],
    /// A unit vector.
    pub normal: [f32; 3],
    /// In its material's maps, which repeat.
    pub uv: [f32; 2],
    /// Linear RGB. It multiplies the colour map.
    pub color: [f32; 3],
    /// An index into [`Model::materials`]: the same for all three vertices of a triangle.
    pub material: u32,
}

/// A material of a [`Model`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ModelMaterial {
    /// Its textures. Materials with the same images share them.
    pub maps: Option<Arc<Maps>>,
    /// 0 a mirror to 1 matte. It multiplies that of the maps.
    pub roughness: f32,
    /// 0 to 1.
    pub metallic: f32,
    /// For leaves: the opacity of the colour map below which there is nothing.
    pub cutoff: Option<f32>,
}

impl Model {
    /// The most triangles in a file.
    pub const MAX_TRIANGLES: usize = 1 << 21;
    /// The most LODs of a model.
    pub const MAX_LODS: usize = 8;
}

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let triangles: Vec<usize> = self.lods.iter().map(|lod| lod.triangles.len()).collect();
        f.debug_struct("Model").field("triangles", &triangles).finish_non_exhaustive()
    }
}
