//! A recipe's `[structures]`: voxel models, and the rules that place them.

use super::{Biome, Material, Texture, imports::Imports, material::MAX_MATERIALS, reader::Entry};
use crate::{
    Result,
    import::{MAX_VOXELS, Model},
};
use encase::ShaderType;
use glam::{UVec2, UVec3, Vec3};
use std::sync::Arc;

pub(super) const MAX_STRUCTURES: usize = 16;
const MAX_FILE_BYTES: u64 = 128 << 20;
/// The most materials made for one structure. Its rarer colours take the nearest of those.
const MAX_COLORS: usize = 48;
/// In a structure's grid: empty, but kept free of ground. Other values are 0, or 1 + a material.
const CLEAR: u8 = 255;
/// Voxels between a structure's box and the side of its square: the columns there must not see it.
const MARGIN: u32 = 12;

#[derive(Clone)]
pub(crate) struct Structure {
    pub name: String,
    pub size: UVec3,
    model: Arc<Model>,
    /// For each value of the model's grid, the value in the GPU's.
    paints: Vec<u8>,
    rule: Option<Rule>,
}

#[derive(Clone)]
struct Rule {
    spacing: f64,
    slope: f64,
    /// A bit for each biome in which it may stand.
    biomes: u64,
}

/// `Structure` of `world/structures.wgsl`.
#[derive(Clone, Copy, Default, ShaderType)]
pub(super) struct StructureRow {
    pub size: UVec3,
    pub first_voxel: u32,
    pub biomes: UVec2,
    pub chance: f32,
    pub slope: f32,
}

/// Adds a material to `materials` for each of their colours. `earlier` lends its decoded models.
pub(super) fn read_structures(
    table: &Entry,
    imports: &mut Imports,
    biomes: &[Biome],
    materials: &mut Vec<Material>,
    earlier: &[Structure],
) -> Result<Vec<Structure>> {
    let mut structures: Vec<Structure> = Vec::new();
    for entry in table.entries()? {
        entry.only(&["file", "texture", "spacing", "slope", "biomes"])?;
        let name = entry.identifier()?.to_owned();
        let source = entry.get("file");
        let file = imports.file(&source, orogen_assets::STRUCTURES, MAX_FILE_BYTES)?;
        let model = match earlier.iter().find(|old| old.name == name) {
            Some(old) => old.model.clone(),
            None => {
                Arc::new(Model::read(&file.bytes).map_err(|reason| file.error(&source, reason))?)
            }
        };
        let voxels: usize = structures.iter().map(|structure| structure.model.voxels.len()).sum();
        if structures.len() == MAX_STRUCTURES || voxels + model.voxels.len() > MAX_VOXELS {
            return Err(entry.error(format!(
                "is past the limit of {MAX_STRUCTURES} structures with {MAX_VOXELS} voxels in all"
            )));
        }
        let texture = entry.get("texture").optional(Texture::read)?.unwrap_or(Texture::Plain);
        let paints = add_materials(&name, &model, texture, materials);
        structures.push(Structure {
            name,
            size: model.size,
            model,
            paints,
            rule: read_rule(&entry, biomes)?,
        });
    }
    Ok(structures)
}

fn read_rule(entry: &Entry, biomes: &[Biome]) -> Result<Option<Rule>> {
    let spacing = entry.get("spacing").number_or(0.0, 0.0..=1e7)?;
    let slope = entry.get("slope").number_or(0.25, 0.0..=100.0)?;
    let biomes = read_biome_bits(&entry.get("biomes"), biomes)?;
    Ok((spacing > 0.0).then_some(Rule { spacing, slope, biomes }))
}

/// A bit for each biome that `list` names, or all of them if it is absent.
pub(super) fn read_biome_bits(list: &Entry, biomes: &[Biome]) -> Result<u64> {
    let bit = |entry: &Entry| {
        // A recipe that removes a biome need not also mend each rule that it inherits.
        if let Ok(false) =
            Entry::root(entry.document).get("biomes").get(entry.text()?.trim()).flag()
        {
            return Ok(0);
        }
        entry.choice(biomes.iter().map(|biome| biome.name.as_str())).map(|index| 1u64 << index)
    };
    let bits = |list: &Entry| list.list()?.iter().try_fold(0, |bits, entry| Ok(bits | bit(entry)?));
    Ok(list.optional(bits)?.unwrap_or(u64::MAX))
}

fn add_materials(
    name: &str,
    model: &Model,
    texture: Texture,
    materials: &mut Vec<Material>,
) -> Vec<u8> {
    let mut uses = [0usize; 256];
    model.voxels.iter().for_each(|&value| uses[usize::from(value)] += 1);
    let color = |value: usize| model.palette[value - 1].map(|byte| f32::from(byte) / 255.0);
    let mut used: Vec<usize> = (1..256).filter(|&value| uses[value] > 0).collect();
    used.sort_by_key(|&value| std::cmp::Reverse(uses[value]));
    // The last index would be `CLEAR` in the grid.
    let room = (MAX_MATERIALS - 1).saturating_sub(materials.len()).min(MAX_COLORS);
    let first = if room == 0 { 0 } else { materials.len() };
    for &value in used.iter().take(room) {
        let mut name = format!("{name}_{value}");
        while materials.iter().any(|material| material.name == name) {
            name.push('_');
        }
        materials.push(Material {
            name,
            color: color(value),
            roughness: 0.85,
            metallic: 0.0,
            emission: 0.0,
            texture,
            diggable: true,
            maps: None,
        });
    }
    let nearest = |value: usize| {
        let distance = |index: &usize| {
            Vec3::from(materials[*index].color).distance_squared(color(value).into())
        };
        (first..materials.len().min(MAX_MATERIALS - 1))
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .unwrap_or(0) as u8
    };
    (0..256)
        .map(|value| if value > 0 && uses[value] > 0 { nearest(value) + 1 } else { 0 })
        .collect()
}

impl Structure {
    pub fn has_rule(&self) -> bool {
        self.rule.is_some()
    }
}

/// The structures as the GPU has them.
pub(super) struct Packed {
    pub rows: Vec<StructureRow>,
    /// Four voxels a word.
    pub voxels: Vec<u32>,
    /// The side of the squares that hold one site each, and how far from its site a structure can reach, in voxels.
    pub square: u32,
    pub reach: u32,
}

pub(super) fn pack(structures: &[Structure], voxel: f64) -> Packed {
    let ruled = || {
        structures.iter().filter_map(|structure| Some((structure.size, structure.rule.as_ref()?)))
    };
    let reach = ruled().map(|(size, _)| size.x.max(size.z) / 2 + 1).max().unwrap_or(0);
    let sites_per_voxel: f64 = ruled().map(|(_, rule)| (voxel / rule.spacing).powi(2)).sum();
    let square = (sites_per_voxel.powf(-0.5).min(1e8) as u32).max(2 * (reach + MARGIN) + 1);
    let mut bytes: Vec<u8> = Vec::new();
    let mut rows = Vec::new();
    for Structure { size, model, paints, rule, .. } in structures {
        let biomes = rule.as_ref().map_or(0, |rule| rule.biomes);
        rows.push(StructureRow {
            size: *size,
            first_voxel: bytes.len() as u32,
            biomes: UVec2::new(biomes as u32, (biomes >> 32) as u32),
            chance: rule
                .as_ref()
                .map_or(0.0, |rule| (voxel / rule.spacing).powi(2) / sites_per_voxel)
                as f32,
            slope: rule.as_ref().map_or(0.0, |rule| rule.slope) as f32,
        });
        // Rooms and doorways are the gaps in the columns that hold anything.
        for column in model.voxels.chunks(size.y as usize) {
            let gap = if column.iter().any(|&value| value > 0) { CLEAR } else { 0 };
            bytes.extend(
                column
                    .iter()
                    .map(|&value| if value > 0 { paints[usize::from(value)] } else { gap }),
            );
        }
    }
    bytes.resize(bytes.len().next_multiple_of(4).max(4), 0);
    Packed {
        rows,
        voxels: bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect(),
        square,
        reach,
    }
}
