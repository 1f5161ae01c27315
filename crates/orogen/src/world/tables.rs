//! A recipe's numbers and tables as the GPU reads them.

use super::{material::MAX_MATERIALS, recipe::Recipe};
use crate::gpu::{Resources, encode};
use encase::ShaderType;
use glam::{UVec4, Vec3};
use std::fmt::Write;

/// Stands for a height that the world does not have.
const NOWHERE: f32 = -3e38;

#[derive(ShaderType)]
struct WorldRow {
    seed: UVec4,
    voxel: f32,
    sea_level: f32,
    bedrock: f32,
}

#[derive(Clone, Copy, Default, ShaderType)]
struct MaterialRow {
    color: Vec3,
    roughness: f32,
    metallic: f32,
    emission: f32,
    texture: u32,
}

#[derive(ShaderType)]
struct Tables {
    materials: [MaterialRow; MAX_MATERIALS],
}

impl Recipe {
    /// The declarations that depend on the recipe's names. Its numbers all go in buffers.
    pub(super) fn declarations(&self) -> String {
        let mut wgsl = format!("const MAX_MATERIALS = {MAX_MATERIALS};\n{}", self.params.wgsl);
        for (index, material) in self.materials.iter().enumerate() {
            let _ = writeln!(wgsl, "const MATERIAL_{} = {index}u;", material.name.to_uppercase());
        }
        wgsl
    }

    /// Adds the buffers that the world's interface declares.
    pub(super) fn bind(&self, resources: &mut Resources) -> crate::Result<()> {
        let world = WorldRow {
            seed: self.seed.words(),
            voxel: self.voxel as f32,
            sea_level: self.sea_level.map_or(NOWHERE, |height| height as f32),
            bedrock: self.bedrock.map_or(NOWHERE, |height| height as f32),
        };
        let mut tables = Tables { materials: [MaterialRow::default(); MAX_MATERIALS] };
        for (row, material) in tables.materials.iter_mut().zip(&self.materials) {
            *row = MaterialRow {
                color: material.color.into(),
                roughness: material.roughness,
                metallic: material.metallic,
                emission: material.emission,
                texture: material.texture as u32,
            };
        }
        resources.fill("world", &encode(&world))?;
        resources.fill("params", bytemuck::cast_slice(&self.params.words))?;
        resources.fill("tables", &encode(&tables))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{World, gpu::assert_layout};

    #[test]
    fn rows_match_their_wgsl_twins() {
        let source = World::default().source();
        assert_layout!(source, "World", WorldRow { seed, voxel, sea_level, bedrock });
        assert_layout!(
            source,
            "Material",
            MaterialRow { color, roughness, metallic, emission, texture }
        );
        assert_layout!(source, "Tables", Tables { materials });
    }
}
