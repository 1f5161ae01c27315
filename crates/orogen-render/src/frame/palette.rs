//! A world's materials and forests, and the species, as the shaders read them.

use crate::{ground::textures::layer_of, plants::Species};
use encase::ShaderType;
use glam::Vec3;
use orogen::{Biome, MAX_BIOMES, MAX_MATERIALS, MAX_PROPS, Material, PlantKind};

const SPECIES: usize = PlantKind::ALL.len() + MAX_PROPS;

#[derive(Clone, Copy, Default, ShaderType)]
struct MaterialRow {
    color: Vec3,
    texture: u32,
    roughness: f32,
    metallic: f32,
    emission: f32,
}

#[derive(Clone, Copy, Default, ShaderType)]
struct Forest {
    species: u32,
    cover: f32,
}

#[derive(ShaderType)]
pub(crate) struct Palette {
    materials: [MaterialRow; MAX_MATERIALS],
    biomes: [Forest; MAX_BIOMES],
    species: [Species; SPECIES],
}

fn linear(srgb: f32) -> f32 {
    if srgb <= 0.04045 { srgb / 12.92 } else { ((srgb + 0.055) / 1.055).powf(2.4) }
}

impl Palette {
    /// `species` comes with the ground that each one's crown hides, in m².
    pub fn new(materials: &[Material], biomes: &[Biome], species: &[(Species, f32)]) -> Self {
        let material = |material: &Material| MaterialRow {
            color: material.color.map(linear).into(),
            texture: layer_of(material.texture),
            roughness: material.roughness,
            metallic: material.metallic,
            emission: material.emission,
        };
        let forest = |biome: &Biome| {
            let index = PlantKind::Tree(biome.tree?).index();
            Some(Forest { species: index as u32, cover: biome.tree_density * species[index].1 })
        };
        Self {
            materials: std::array::from_fn(|i| materials.get(i).map(material).unwrap_or_default()),
            biomes: std::array::from_fn(|i| biomes.get(i).and_then(forest).unwrap_or_default()),
            species: std::array::from_fn(|i| {
                species.get(i).map_or_else(Species::default, |own| own.0)
            }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::assert_layout;

    #[test]
    fn rows_match_their_wgsl_twins() {
        assert_layout!("Material", MaterialRow { color, texture, roughness, metallic, emission });
        assert_layout!("Forest", Forest { species, cover });
        assert_layout!(
            "Species",
            Species {
                leaf,
                centre,
                bark,
                radius,
                deciduous,
                sway,
                first_list,
                impostor_list,
                errors
            }
        );
        assert_layout!("Palette", Palette { materials, biomes, species });
    }
}
