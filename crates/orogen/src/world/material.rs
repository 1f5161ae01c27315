//! The materials of a world.

use super::reader::Entry;
use crate::Result;

/// The most materials in a world: a vertex has a byte for each, and an edit needs a value for "none".
pub const MAX_MATERIALS: usize = 255;

/// One entry of a recipe's `[materials]`. Vertices name it by its index in [`World::materials`].
///
/// [`World::materials`]: crate::World::materials
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// Its key in the recipe, in lower case.
    pub name: String,
    /// sRGB, each 0 to 1.
    pub color: [f32; 3],
    /// 0 a mirror to 1 matte.
    pub roughness: f32,
    /// 0 to 1.
    pub metallic: f32,
    /// Light given off, as a multiple of the colour.
    pub emission: f32,
    /// The fine detail that a renderer should give it.
    pub texture: Texture,
    /// If not, no edit can dig or paint ground that is made of it.
    pub diggable: bool,
}

/// A kind of fine surface detail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Texture {
    /// Cracked, massive stone.
    Rock,
    /// Bedded stone.
    Layers,
    /// Pebbles.
    Gravel,
    /// Crumbly earth.
    Soil,
    /// Turf and leaves.
    Grass,
    /// Rippled grains.
    Sand,
    /// Soft drifts.
    Snow,
    /// Glassy facets.
    Crystal,
    /// Bark and planks.
    Wood,
    /// No detail.
    Plain,
}

impl Texture {
    const NAMES: [(&str, Self); 10] = [
        ("rock", Self::Rock),
        ("layers", Self::Layers),
        ("gravel", Self::Gravel),
        ("soil", Self::Soil),
        ("grass", Self::Grass),
        ("sand", Self::Sand),
        ("snow", Self::Snow),
        ("crystal", Self::Crystal),
        ("wood", Self::Wood),
        ("plain", Self::Plain),
    ];

    pub(super) fn read(entry: &Entry) -> Result<Self> {
        Ok(Self::NAMES[entry.choice(Self::NAMES.map(|(name, _)| name))?].1)
    }
}

pub(super) fn read_materials(table: &Entry) -> Result<Vec<Material>> {
    let entries = table.entries()?;
    if let Some(extra) = entries.get(MAX_MATERIALS) {
        return Err(extra.error(format!("is one too many: the limit is {MAX_MATERIALS} materials")));
    }
    entries.iter().map(read_material).collect()
}

/// The index of the material that `entry` names.
pub(super) fn material_index(entry: &Entry, materials: &[Material]) -> Result<usize> {
    entry.choice(materials.iter().map(|material| material.name.as_str()))
}

fn read_material(entry: &Entry) -> Result<Material> {
    entry.only(&["color", "roughness", "metallic", "emission", "texture", "diggable"])?;
    Ok(Material {
        name: entry.identifier()?.to_owned(),
        color: entry.get("color").numbers(0.0..=1.0)?,
        roughness: entry.get("roughness").number_or(0.85, 0.0..=1.0)? as f32,
        metallic: entry.get("metallic").number_or(0.0, 0.0..=1.0)? as f32,
        emission: entry.get("emission").number_or(0.0, 0.0..=100.0)? as f32,
        texture: entry.get("texture").optional(Texture::read)?.unwrap_or(Texture::Rock),
        diggable: entry.get("diggable").optional(Entry::flag)?.unwrap_or(true),
    })
}
