//! A recipe's numbers and tables as the GPU reads them.

use super::{
    Biome, Material, Stratum,
    biome::MAX_BIOMES,
    material::MAX_MATERIALS,
    recipe::Recipe,
    spline::{MAX_KNOTS, MAX_SPLINES, Spline},
    stratum::MAX_STRATA,
    structure::{self, MAX_STRUCTURES, Structure, StructureRow},
};
use crate::gpu::{Resources, encode};
use encase::ShaderType;
use glam::{UVec4, Vec3, Vec4};
use std::fmt::Write;

/// Stands for a height that the world does not have.
const NOWHERE: f32 = -3e38;

#[derive(ShaderType)]
struct WorldRow {
    seed: UVec4,
    voxel: f32,
    sea_level: f32,
    bedrock: f32,
    time: f32,
}

#[derive(Default, ShaderType)]
struct MaterialRow {
    color: Vec3,
    roughness: f32,
    metallic: f32,
    emission: f32,
}

#[derive(Default, ShaderType)]
struct BiomeRow {
    low: Vec3,
    cover: u32,
    high: Vec3,
    patches: u32,
    blend: Vec3,
    under: u32,
    color: Vec3,
    depth: f32,
    relief: Vec4,
    patch_size: f32,
    patch_share: f32,
    roughness: f32,
    metallic: f32,
    tree_density: f32,
    shrub_density: f32,
    rock_density: f32,
}

#[derive(Default, ShaderType)]
struct StratumRow {
    top: f32,
    material: u32,
    arid: u32,
    /// An array in a uniform has elements of 16 bytes at least.
    padding: u32,
}

#[derive(Default, ShaderType)]
struct SplineRow {
    count: u32,
    knots: [Vec3; MAX_KNOTS],
}

#[derive(ShaderType)]
struct Tables {
    materials: [MaterialRow; MAX_MATERIALS],
    biome_count: u32,
    stratum_count: u32,
    biomes: [BiomeRow; MAX_BIOMES],
    strata: [StratumRow; MAX_STRATA],
}

#[derive(ShaderType)]
struct Structures {
    each: [StructureRow; MAX_STRUCTURES],
    count: u32,
    site_square: u32,
    site_reach: u32,
}

fn rows<T, Row: Default, const N: usize>(items: &[T], row: impl Fn(&T) -> Row) -> [Row; N] {
    std::array::from_fn(|i| items.get(i).map(&row).unwrap_or_default())
}

fn material_row(material: &Material) -> MaterialRow {
    MaterialRow {
        color: material.color.into(),
        roughness: material.roughness,
        metallic: material.metallic,
        emission: material.emission,
    }
}

fn biome_row(biome: &Biome) -> BiomeRow {
    let ranges = [&biome.temperature, &biome.humidity, &biome.altitude];
    BiomeRow {
        low: ranges.map(|range| *range.start()).into(),
        cover: biome.cover as u32,
        high: ranges.map(|range| *range.end()).into(),
        patches: biome.patches as u32,
        blend: biome.blend.into(),
        under: biome.under as u32,
        color: biome.color.into(),
        depth: biome.depth,
        relief: biome.relief.into(),
        patch_size: biome.patch_size,
        patch_share: biome.patch_share,
        roughness: biome.roughness,
        metallic: biome.metallic,
        tree_density: biome.tree_density,
        shrub_density: biome.shrub_density,
        rock_density: biome.rock_density,
    }
}

fn stratum_row(stratum: &Stratum) -> StratumRow {
    let (material, arid) = (stratum.material as u32, stratum.arid as u32);
    StratumRow { top: stratum.top, material, arid, padding: 0 }
}

fn spline_row(spline: &Spline) -> SplineRow {
    SplineRow { count: spline.knots.len() as u32, knots: rows(&spline.knots, |knot| *knot) }
}

impl Recipe {
    /// Whether any structure is placed by a rule.
    pub(super) fn has_sites(&self) -> bool {
        self.structures.iter().any(Structure::has_rule)
    }

    /// The declarations that depend on the recipe's names. Its numbers all go in buffers.
    pub(super) fn declarations(&self) -> String {
        let mut wgsl =
            format!("const BLOCKS = {};\n{}", self.style == super::Style::Blocks, self.params.wgsl);
        for (name, limit) in [
            ("MATERIALS", MAX_MATERIALS),
            ("BIOMES", MAX_BIOMES),
            ("STRATA", MAX_STRATA),
            ("SPLINES", MAX_SPLINES),
            ("KNOTS", MAX_KNOTS),
            ("STRUCTURES", MAX_STRUCTURES),
        ] {
            let _ = writeln!(wgsl, "const MAX_{name} = {limit};");
        }
        let _ = writeln!(wgsl, "const HAS_HEIGHTMAP = {};", self.heightmap.is_some());
        let _ = writeln!(wgsl, "const HAS_WATER = {};", self.has_water);
        if self.has_drainage {
            let heights = self.heightmap.as_ref().map(|map| map.heights(None));
            let metres = crate::drainage::cell_metres(heights.as_ref());
            let _ = writeln!(wgsl, "const NODE_METRES = {metres:?};");
        }
        wgsl += &super::heightmap::Heightmap::declarations(self.heightmap.as_ref());
        if self.has_sites() {
            let _ = writeln!(
                wgsl,
                "const FIRST_STRUCTURE_LANDMARK = {}u;",
                self.landmarks.len() - self.structures.len()
            );
        }
        let mut number = |kind: &str, names: &mut dyn Iterator<Item = &String>| {
            for (index, name) in names.enumerate() {
                let _ = writeln!(wgsl, "const {kind}_{} = {index}u;", name.to_uppercase());
            }
        };
        number("MATERIAL", &mut self.materials.iter().map(|material| &material.name));
        number("BIOME", &mut self.biomes.iter().map(|biome| &biome.name));
        number("SPLINE", &mut self.splines.iter().map(|spline| &spline.name));
        number("LANDMARK", &mut self.landmarks.iter());
        wgsl
    }

    /// Adds the buffers that the world's interface declares.
    pub(super) fn bind(&self, resources: &mut Resources) -> crate::Result<()> {
        let world = WorldRow {
            seed: self.seed.words(),
            voxel: self.voxel as f32,
            sea_level: self.sea_level.map_or(NOWHERE, |height| height as f32),
            bedrock: self.bedrock.map_or(NOWHERE, |height| height as f32),
            time: self.time as f32,
        };
        let structures = structure::pack(&self.structures, self.voxel);
        let tables = Tables {
            materials: rows(&self.materials, material_row),
            biome_count: self.biomes.len() as u32,
            stratum_count: self.strata.len() as u32,
            biomes: rows(&self.biomes, biome_row),
            strata: rows(&self.strata, stratum_row),
        };
        let splines: [SplineRow; MAX_SPLINES] = rows(&self.splines, spline_row);
        let sites = Structures {
            each: rows(&structures.rows, |row| *row),
            count: structures.rows.len() as u32,
            site_square: structures.square,
            site_reach: structures.reach,
        };
        resources.fill("splines", &encode(&splines))?;
        resources.fill("structures", &encode(&sites))?;
        resources.fill("world_uniform", &encode(&world))?;
        resources.fill("params_uniform", bytemuck::cast_slice(&self.params.words))?;
        resources.fill("structure_voxels", bytemuck::cast_slice(&structures.voxels))?;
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
        assert_layout!(source, "World", WorldRow { seed, voxel, sea_level, bedrock, time });
        assert_layout!(source, "Material", MaterialRow { color, roughness, metallic, emission });
        assert_layout!(
            source,
            "Biome",
            BiomeRow {
                low,
                cover,
                high,
                patches,
                blend,
                under,
                color,
                depth,
                relief,
                patch_size,
                patch_share,
                roughness,
                metallic,
                tree_density,
                shrub_density,
                rock_density
            }
        );
        assert_layout!(source, "Stratum", StratumRow { top, material, arid, padding });
        assert_layout!(source, "Spline", SplineRow { count, knots });
        assert_layout!(
            source,
            "Tables",
            Tables { materials, biome_count, stratum_count, biomes, strata }
        );
        assert_layout!(source, "Structures", Structures { each, count, site_square, site_reach });
        assert_layout!(
            source,
            "Structure",
            StructureRow { size, first_voxel, biomes, chance, slope }
        );
    }
}
