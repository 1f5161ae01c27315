//! A world's materials and woods, and the species, as the shaders read them.

use crate::bake::layer_of;
use encase::ShaderType;
use glam::Vec3;
use orogen::{Biome, MAX_BIOMES, MAX_MATERIALS, Material, PlantKind};

const SPECIES: usize = PlantKind::ALL.len();

#[derive(Clone, Copy, Default, ShaderType)]
struct Finish {
    color: Vec3,
    texture: u32,
    roughness: f32,
    metallic: f32,
    emission: f32,
}

#[derive(Clone, Copy, Default, ShaderType)]
struct Woods {
    species: u32,
    cover: f32,
}

/// See `render/frame.wgsl`.
#[derive(Clone, Copy, Default, ShaderType)]
pub(crate) struct Species {
    pub leaf: Vec3,
    pub centre: f32,
    pub bark: Vec3,
    pub radius: f32,
    pub deciduous: f32,
    pub sway: f32,
}

#[derive(ShaderType)]
pub(crate) struct Palette {
    materials: [Finish; MAX_MATERIALS],
    biomes: [Woods; MAX_BIOMES],
    species: [Species; SPECIES],
}

fn linear(srgb: f32) -> f32 {
    if srgb <= 0.04045 { srgb / 12.92 } else { ((srgb + 0.055) / 1.055).powf(2.4) }
}

impl Palette {
    /// `species` comes with the ground that each one's crown hides, in m².
    pub fn new(materials: &[Material], biomes: &[Biome], species: &[(Species, f32)]) -> Self {
        let finish = |material: &Material| Finish {
            color: material.color.map(linear).into(),
            texture: layer_of(material.texture),
            roughness: material.roughness,
            metallic: material.metallic,
            emission: material.emission,
        };
        let woods = |biome: &Biome| {
            let index = PlantKind::Tree(biome.tree?).index();
            Some(Woods { species: index as u32, cover: biome.tree_density * species[index].1 })
        };
        Self {
            materials: std::array::from_fn(|i| materials.get(i).map(finish).unwrap_or_default()),
            biomes: std::array::from_fn(|i| biomes.get(i).and_then(woods).unwrap_or_default()),
            species: std::array::from_fn(|i| species[i].0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::assert_layout;

    #[test]
    fn rows_match_their_wgsl_twins() {
        assert_layout!("Finish", Finish { color, texture, roughness, metallic, emission });
        assert_layout!("Woods", Woods { species, cover });
        assert_layout!("Species", Species { leaf, centre, bark, radius, deciduous, sway });
        assert_layout!("Palette", Palette { materials, biomes, species });
    }
}
