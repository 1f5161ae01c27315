//! The biomes of a world.

use super::{
    Material,
    material::material_index,
    reader::{ANY, Entry},
};
use crate::Result;
use std::ops::RangeInclusive;

/// The most biomes in a world.
pub const MAX_BIOMES: usize = 64;

/// One entry of a recipe's `[biomes]`. Vertices and samples name it by its index in
/// [`World::biomes`], and it names materials by theirs in [`World::materials`].
///
/// [`World::biomes`]: crate::World::biomes
/// [`World::materials`]: crate::World::materials
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Biome {
    /// Its key in the recipe, in lower case.
    pub name: String,
    /// The yearly means at which it has full weight, in °C.
    pub temperature: RangeInclusive<f32>,
    /// The humidities at which it has full weight, within 0 to 1.
    pub humidity: RangeInclusive<f32>,
    /// The altitudes at which it has full weight, in metres above the sea.
    pub altitude: RangeInclusive<f32>,
    /// How far outside each of the three ranges its weight is down to a sixteenth.
    pub blend: [f32; 3],
    /// Of its cover. sRGB, each 0 to 1.
    pub color: [f32; 3],
    /// The material on top.
    pub cover: usize,
    /// The material that shows through the cover in patches.
    pub patches: usize,
    /// The width of a patch, in metres.
    pub patch_size: f32,
    /// About how much of the ground the patches take: 0 to 1.
    pub patch_share: f32,
    /// The material beneath the cover.
    pub under: usize,
    /// How deep cover and `under` go together, in metres.
    pub depth: f32,
    /// Of its cover: 0 a mirror to 1 matte.
    pub roughness: f32,
    /// Of its cover: 0 to 1.
    pub metallic: f32,
    /// Trees per m².
    pub tree_density: f32,
    /// The kind of its trees.
    pub tree: Option<Tree>,
    /// Shrubs per m².
    pub shrub_density: f32,
    /// Boulders per m².
    pub rock_density: f32,
    /// Factors on the first three octaves of hills, and on all finer ones.
    pub relief: [f32; 4],
}

/// A kind of tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Tree {
    /// A round crown that turns in autumn.
    Broadleaf,
    /// A dark spire.
    Conifer,
    /// Fronds on a bare trunk.
    Palm,
    /// A flat, thin crown.
    Acacia,
    /// A tall evergreen with a wide crown.
    Jungle,
    /// Green columns.
    Cactus,
}

impl Tree {
    const NAMES: [(&str, Option<Self>); 7] = [
        ("none", None),
        ("broadleaf", Some(Self::Broadleaf)),
        ("conifer", Some(Self::Conifer)),
        ("palm", Some(Self::Palm)),
        ("acacia", Some(Self::Acacia)),
        ("jungle", Some(Self::Jungle)),
        ("cactus", Some(Self::Cactus)),
    ];

    fn read(entry: &Entry) -> Result<Option<Self>> {
        Ok(Self::NAMES[entry.choice(Self::NAMES.map(|(name, _)| name))?].1)
    }
}

const KEYS: &[&str] = &[
    "temperature",
    "humidity",
    "altitude",
    "blend",
    "color",
    "cover",
    "patches",
    "patch_size",
    "patch_share",
    "under",
    "depth",
    "roughness",
    "metallic",
    "tree_density",
    "tree",
    "shrub_density",
    "rock_density",
    "relief",
];

pub(super) fn read_biomes(table: &Entry, materials: &[Material]) -> Result<Vec<Biome>> {
    table.rows(MAX_BIOMES)?.iter().map(|entry| read_biome(entry, materials)).collect()
}

fn read_biome(entry: &Entry, materials: &[Material]) -> Result<Biome> {
    entry.only(KEYS)?;
    let cover = material_index(&entry.get("cover"), materials)?;
    let material = |key: &str| {
        let index = entry.get(key).optional(|entry| material_index(entry, materials));
        index.map(|index| index.unwrap_or(cover))
    };
    let number = |key: &str, default: f32, range| {
        entry.get(key).number_or(default.into(), range).map(|number| number as f32)
    };
    let color = entry.get("color").optional(|entry| entry.numbers(0.0..=1.0))?;
    let blend = entry.get("blend").optional(|entry| entry.numbers(1e-3..=1e6))?;
    let relief = entry.get("relief").optional(|entry| entry.numbers(0.0..=4.0))?;
    Ok(Biome {
        name: entry.identifier()?.to_owned(),
        temperature: read_range(&entry.get("temperature"), ANY)?,
        humidity: read_range(&entry.get("humidity"), 0.0..=1.0)?,
        altitude: read_range(&entry.get("altitude"), ANY)?,
        blend: blend.unwrap_or([2.0, 0.05, 1.5]),
        color: color.unwrap_or(materials[cover].color),
        cover,
        patches: material("patches")?,
        patch_size: number("patch_size", 20.0, 0.1..=1e5)?,
        patch_share: number("patch_share", 0.2, 0.0..=1.0)?,
        under: material("under")?,
        depth: number("depth", 2.0, 0.0..=1e4)?,
        roughness: number("roughness", materials[cover].roughness, 0.0..=1.0)?,
        metallic: number("metallic", materials[cover].metallic, 0.0..=1.0)?,
        tree_density: number("tree_density", 0.0, 0.0..=1.0)?,
        tree: entry.get("tree").optional(Tree::read)?.flatten(),
        shrub_density: number("shrub_density", 0.0, 0.0..=1.0)?,
        rock_density: number("rock_density", 0.0, 0.0..=1.0)?,
        relief: relief.unwrap_or([1.0; 4]),
    })
}

/// `[min, max]` within `limits`, which an absent range is the whole of.
fn read_range(entry: &Entry, limits: RangeInclusive<f64>) -> Result<RangeInclusive<f32>> {
    let whole = [*limits.start() as f32, *limits.end() as f32];
    match entry.optional(|entry| entry.numbers(limits))?.unwrap_or(whole) {
        [min, max] if min > max => {
            Err(entry.error(format!("has its minimum, {min}, above its maximum, {max}")))
        }
        [min, max] => Ok(min..=max),
    }
}
