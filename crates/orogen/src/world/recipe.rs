//! A recipe's keys, read and checked.

use super::{
    Biome, Material, Prop, Seed, Stratum,
    art::Art,
    biome::read_biomes,
    document::Document,
    heightmap::Heightmap,
    imports::Imports,
    material::read_materials,
    models::Models,
    params::Params,
    reader::{ANY, Entry},
    spline::{Spline, read_splines},
    stratum::read_strata,
    structure::{Structure, read_structures},
};
use crate::Result;

const KEYS: &[&str] = &[
    "description",
    "extends",
    "shader",
    "seed",
    "voxel",
    "chunk",
    "style",
    "sharp",
    "sea_level",
    "bedrock",
    "time",
    "landmarks",
    "water",
    "drainage",
    "params",
    "materials",
    "splines",
    "strata",
    "biomes",
    "heightmap",
    "structures",
    "meshes",
    "stamps",
    "props",
    "texture_memory",
];

/// How a world is meshed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Style {
    /// A smooth surface, with sharp edges where the ground has them.
    Smooth,
    /// A cube of one material in each voxel whose centre is solid.
    Blocks,
}

impl Style {
    /// How far from its coordinate a sample is taken, in cells.
    pub(crate) fn sample_shift(self) -> f64 {
        if self == Self::Blocks { 0.5 } else { 0.0 }
    }

    pub(super) const NAMES: [(&str, Self); 2] =
        [("smooth", Self::Smooth), ("blocks", Self::Blocks)];
}

#[derive(Clone)]
pub(crate) struct Recipe {
    pub description: String,
    pub seed: Seed,
    pub voxel: f64,
    pub chunk: u32,
    pub style: Style,
    pub sharp: bool,
    pub sea_level: Option<f64>,
    pub bedrock: Option<f64>,
    pub params: Params,
    pub materials: Vec<Material>,
    pub time: f64,
    pub landmarks: Vec<String>,
    pub has_water: bool,
    pub has_drainage: bool,
    pub splines: Vec<Spline>,
    pub strata: Vec<Stratum>,
    pub biomes: Vec<Biome>,
    pub heightmap: Option<Heightmap>,
    pub structures: Vec<Structure>,
    pub models: Models,
    /// Held so that the next world with the same files need not decode them.
    _art: Art,
    pub props: Vec<Prop>,
    pub notes: Vec<String>,
}

impl Recipe {
    /// `earlier` lends what it has decoded of the files that have not changed.
    pub fn read(
        document: &Document,
        imports: &mut Imports,
        earlier: Option<&Self>,
    ) -> Result<Self> {
        let root = Entry::root(document);
        root.only(KEYS)?;
        let height = |key: &str| root.get(key).optional(read_height).map(Option::flatten);
        let mut materials = read_materials(&root.get("materials"))?;
        let art = Art::read(&root, imports, &mut materials)?;
        let strata = read_strata(&root.get("strata"), &materials)?;
        let biomes = read_biomes(&root.get("biomes"), &materials)?;
        let known = earlier.map_or(&[][..], |old| &old.structures);
        let structures =
            read_structures(&root.get("structures"), imports, &biomes, &mut materials, known)?;
        let mut landmarks = root.get("landmarks").optional(read_names)?.unwrap_or_default();
        if structures.iter().any(Structure::has_rule) {
            if let Some(twice) =
                structures.iter().find(|structure| landmarks.contains(&structure.name))
            {
                return Err(root
                    .get("structures")
                    .get(&twice.name)
                    .error("has the name of a landmark"));
            }
            landmarks.extend(structures.iter().map(|structure| structure.name.clone()));
        }
        let known = earlier.and_then(|old| old.heightmap.as_ref());
        Ok(Self {
            description: root.get("description").optional(Entry::text)?.unwrap_or_default().into(),
            seed: read_seed(&root.get("seed"))?,
            voxel: root.get("voxel").number(0.05..=1024.0)?,
            chunk: read_chunk(&root.get("chunk"))?,
            style: Style::NAMES[root.get("style").choice(Style::NAMES.map(|(name, _)| name))?].1,
            sharp: root.get("sharp").flag()?,
            sea_level: height("sea_level")?,
            bedrock: height("bedrock")?,
            params: Params::read(&root.get("params"))?,
            time: root.get("time").number_or(0.0, -1e7..=1e7)?,
            landmarks,
            has_water: root.get("water").optional(Entry::flag)?.unwrap_or(false),
            has_drainage: root.get("drainage").optional(Entry::flag)?.unwrap_or(false),
            splines: read_splines(&root.get("splines"))?,
            strata,
            props: art.props(&root, &materials, &biomes)?,
            biomes,
            heightmap: root
                .get("heightmap")
                .optional(|table| Heightmap::read(table, imports, &materials, known))?,
            models: Models::read(&root, imports, earlier.map(|old| &old.models))?,
            structures,
            _art: art,
            materials,
            notes: Vec::new(),
        })
    }

    /// Call it last, as choosing a heightmap's climate adds one.
    pub fn gather_notes(&mut self) {
        let of_heightmap = self.heightmap.iter().flat_map(|map| map.notes.clone());
        self.notes = of_heightmap.chain(self.props.iter().filter_map(Prop::note)).collect();
    }
}

/// A height, or `false` to take away one that an extended recipe has.
fn read_height(entry: &Entry) -> Result<Option<f64>> {
    match entry.flag() {
        Ok(false) => Ok(None),
        _ => entry.number(ANY).map(Some),
    }
}

fn read_names(list: &Entry) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in list.list()? {
        let name = entry.text()?.to_ascii_lowercase();
        entry.require_identifier(&name)?;
        if names.contains(&name) {
            return Err(entry.error(format!("repeats `{name}`")));
        }
        names.push(name);
    }
    Ok(names)
}

fn read_seed(entry: &Entry) -> Result<Seed> {
    const EXACT: f64 = (1u64 << 53) as f64;
    if let Some(whole) = entry.item.and_then(toml_edit::Item::as_integer) {
        return Ok(whole.into());
    }
    match (entry.number(-EXACT..=EXACT), entry.text()) {
        (Ok(number), _) if number.fract() == 0.0 => Ok((number as i64).into()),
        (_, Ok(text)) => Ok(text.into()),
        _ => Err(entry.error("must be a whole number or text in quotes")),
    }
}

fn read_chunk(entry: &Entry) -> Result<u32> {
    let size = Some(entry.number(ANY)?).filter(|size| [16.0, 32.0, 64.0].contains(size));
    size.map(|size| size as u32).ok_or_else(|| entry.error("must be 16, 32 or 64"))
}
