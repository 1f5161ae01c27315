//! The materials of a world.

use super::reader::Entry;
use crate::{Result, TextureSet};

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
    /// The fine detail that a renderer should give it: from afar only, if it has maps. Plants go by it too.
    pub texture: Texture,
    /// If not, no edit can dig or paint ground that is made of it.
    pub diggable: bool,
    /// Its own textures.
    pub maps: Option<TextureSet>,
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

    /// What a material with maps is likely to be, by its name.
    fn guess(name: &str) -> Self {
        let kinds = [
            (Self::Layers, "sandstone limestone shale slate"),
            (Self::Rock, "rock stone cliff"),
            (Self::Grass, "grass moss meadow turf lawn"),
            (Self::Sand, "sand beach dune"),
            (Self::Snow, "snow"),
            (Self::Gravel, "gravel pebble scree"),
            (Self::Soil, "soil dirt mud earth ground forest leaves"),
        ];
        let is_named = |(_, words): &(Self, &str)| words.split(' ').any(|word| name.contains(word));
        kinds.into_iter().find(is_named).map_or(Self::Rock, |(texture, _)| texture)
    }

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

/// `maps = false` takes away those that an extended recipe has.
pub(super) fn has_maps(material: &Entry) -> bool {
    material.get("maps").item.is_some_and(|maps| maps.as_bool() != Some(false))
}

/// Its maps are read later, and give it a colour if it has none.
fn read_material(entry: &Entry) -> Result<Material> {
    const OF_MAPS: [&str; 4] = ["tile", "relief", "shuffle", "normals"];
    let keys = ["color", "roughness", "metallic", "emission", "texture", "diggable", "maps"];
    entry.only(&[&keys[..], &OF_MAPS].concat())?;
    let stray = OF_MAPS.map(|key| entry.get(key)).into_iter().find(|key| key.item.is_some());
    if let Some(stray) = stray.filter(|_| entry.get("maps").item.is_none()) {
        return Err(stray.error("has no effect without `maps`"));
    }
    let (name, color, has_maps) = (entry.identifier()?, entry.get("color"), has_maps(entry));
    let usual = if has_maps { Texture::guess(name) } else { Texture::Rock };
    Ok(Material {
        name: name.to_owned(),
        color: if has_maps && color.item.is_none() {
            [0.5; 3]
        } else {
            color.numbers(0.0..=1.0)?
        },
        roughness: entry.get("roughness").number_or(0.85, 0.0..=1.0)? as f32,
        metallic: entry.get("metallic").number_or(0.0, 0.0..=1.0)? as f32,
        emission: entry.get("emission").number_or(0.0, 0.0..=100.0)? as f32,
        diggable: entry.get("diggable").optional(Entry::flag)?.unwrap_or(true),
        texture: entry.get("texture").optional(Texture::read)?.unwrap_or(usual),
        maps: None,
    })
}
