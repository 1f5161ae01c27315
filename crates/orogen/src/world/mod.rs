//! A world: a recipe and one WGSL module, checked and ready for any device.

mod biome;
mod document;
mod link;
mod material;
mod needs;
mod params;
mod reader;
mod recipe;
mod scope;
mod seed;
mod spline;
mod stratum;
mod tables;

pub use biome::{Biome, Tree};
pub use material::{Material, Texture};
pub use params::Param;
pub use recipe::Style;
pub use seed::Seed;
#[cfg(feature = "saves")]
pub(crate) use seed::fnv1a;
pub use stratum::Stratum;

use crate::{
    Error, Result,
    error::suggest,
    gpu::{Resources, Source},
    text::{Text, extension},
};
use document::{Document, MAX_TEXT_BYTES};
use link::Linked;
use reader::Entry;
use recipe::Recipe;
use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

/// The definition of an endless terrain. It needs no GPU and is cheap to clone.
///
/// ```
/// let world = orogen::World::preset("hills")?.with_seed("orogen").with_voxel(0.5)?;
/// assert_eq!(world.voxel(), 0.5);
/// # Ok::<(), orogen::Error>(())
/// ```
#[derive(Clone)]
pub struct World(Arc<Parts>);

#[derive(Clone)]
struct Parts {
    document: Document,
    recipe: Recipe,
    shader: Shader,
    linked: Arc<Linked>,
}

/// A world's own WGSL, and where it came from.
#[derive(Clone)]
struct Shader {
    wgsl: Text,
    path: Option<PathBuf>,
    built_in: bool,
}

impl World {
    /// The names of the built-in worlds.
    pub fn presets() -> impl Iterator<Item = &'static str> {
        orogen_assets::PRESETS.iter().map(|(name, _)| *name)
    }

    /// A built-in world.
    pub fn preset(name: &str) -> Result<Self> {
        let source = document::preset(name).map_err(Error::Invalid)?;
        Self::from_document(Document::resolve(source, None)?)
    }

    /// A preset by its name, or a file: a recipe (`.toml`) or a bare field (`.wgsl`).
    pub fn load(name_or_path: impl AsRef<Path>) -> Result<Self> {
        let path = name_or_path.as_ref();
        match extension(path).as_str() {
            "" => Self::preset(&path.to_string_lossy()),
            "toml" => Self::from_document(Document::resolve(
                Text::read(path, MAX_TEXT_BYTES)?,
                Some(path),
            )?),
            "wgsl" => Self::from_field(Text::read(path, MAX_TEXT_BYTES)?, Some(path)),
            other => Err(Error::in_file(
                path.display(),
                format!("a .{other} file is no world; give a preset's name, a .toml or a .wgsl"),
            )),
        }
    }

    /// A world from a recipe's text. Paths in it are relative to the current folder.
    pub fn from_recipe(recipe: &str) -> Result<Self> {
        Self::from_document(Document::resolve(Text::new("recipe", recipe), None)?)
    }

    /// A world from WGSL alone, such as `fn density(p: vec3f) -> f32 { return -p.y; }`.
    pub fn from_wgsl(wgsl: &str) -> Result<Self> {
        Self::from_field(Text::new("wgsl", wgsl), None)
    }

    /// A world from a recipe's text, with `wgsl` in place of the shader that the recipe names.
    pub fn from_sources(recipe: &str, wgsl: &str) -> Result<Self> {
        let document = Document::resolve(Text::new("recipe", recipe), None)?;
        Self::assemble(document, Shader::given(Text::new("wgsl", wgsl), None), None)
    }

    /// A world from what [`World::recipe`] and [`World::wgsl`] once gave.
    #[cfg(feature = "saves")]
    pub(crate) fn from_stored(name: String, recipe: Text, wgsl: Text) -> Result<Self> {
        Self::assemble(
            Document::resolved(Text { name, ..recipe })?,
            Shader::given(wgsl, None),
            None,
        )
    }

    fn from_field(wgsl: Text, path: Option<&Path>) -> Result<Self> {
        let mut document = Document::resolve(Text::new(&wgsl.name, ""), None)?;
        if let Some(name) = path.and_then(Path::file_name) {
            document.set(&["shader".into()], name.to_string_lossy().as_ref().into())?;
        }
        Self::assemble(document, Shader::given(wgsl, path), None)
    }

    fn from_document(document: Document) -> Result<Self> {
        // A misspelt `shader` should be reported as that, and not as missing.
        Recipe::read(&document)?;
        let shader = Shader::named_by(&Entry::root(&document).get("shader"))?;
        Self::assemble(document, shader, None)
    }

    /// `earlier` is this world before a change: its WGSL is reused if only numbers differ.
    fn assemble(document: Document, shader: Shader, earlier: Option<&Parts>) -> Result<Self> {
        let recipe = Recipe::read(&document)?;
        let linked = match earlier.filter(|old| old.recipe.declarations() == recipe.declarations())
        {
            Some(old) => old.linked.clone(),
            None => {
                shader.refuse_unread_params(&document, earlier.map(|old| &old.recipe))?;
                needs::check(&Entry::root(&document), &recipe, &shader.wgsl.text, shader.built_in)?;
                Arc::new(Linked::new(&recipe, &shader.wgsl)?)
            }
        };
        Ok(Self(Arc::new(Parts { document, recipe, shader, linked })))
    }

    fn with_value(&self, key: &str, value: toml_edit::Value) -> Result<Self> {
        let key: Vec<String> = key.split('.').map(str::to_ascii_lowercase).collect();
        let mut document = self.0.document.clone();
        document.set(&key, value)?;
        Self::assemble(document, self.0.shader.clone(), Some(&self.0))
    }

    /// This world with another seed.
    #[must_use]
    pub fn with_seed(&self, seed: impl Into<Seed>) -> Self {
        self.with_value("seed", (seed.into().value() as i64).into())
            .expect("any whole number is a valid seed")
    }

    /// This world with samples `metres` apart at full detail: 0.05 to 1024.
    pub fn with_voxel(&self, metres: f64) -> Result<Self> {
        self.with_value("voxel", metres.into())
    }

    /// This world with chunks of 16, 32 or 64 cells a side. The ground stays as it is.
    pub fn with_chunk(&self, cells: u32) -> Result<Self> {
        self.with_value("chunk", i64::from(cells).into())
    }

    /// This world at another geological time, in thousands of years: ±10⁷.
    pub fn with_time(&self, millennia: f64) -> Result<Self> {
        self.with_value("time", millennia.into())
    }

    /// This world in another style.
    pub fn with_style(&self, style: Style) -> Result<Self> {
        self.with_value("style", Style::NAMES[style as usize].0.into())
    }

    /// This world with the number at a dotted key of its recipe changed, such as
    /// `params.amplitude`. No shader has to be compiled for the result.
    pub fn with_number(&self, key: &str, value: f64) -> Result<Self> {
        let was_whole = self.params().iter().any(|param| param.key == key && param.whole);
        match was_whole && value.fract() == 0.0 && value.abs() < 1e15 {
            true => self.with_value(key, (value as i64).into()),
            false => self.with_value(key, value.into()),
        }
    }

    /// The preset's name or the file's path.
    pub fn name(&self) -> &str {
        self.0.document.name()
    }

    /// What the recipe says of itself.
    pub fn description(&self) -> &str {
        &self.0.recipe.description
    }

    /// The seed.
    pub fn seed(&self) -> Seed {
        self.0.recipe.seed
    }

    /// Metres between samples at full detail.
    pub fn voxel(&self) -> f64 {
        self.0.recipe.voxel
    }

    /// Cells along a chunk's side.
    pub fn chunk(&self) -> u32 {
        self.0.recipe.chunk
    }

    /// How it is meshed.
    pub fn style(&self) -> Style {
        self.0.recipe.style
    }

    /// The side of a chunk at full detail, in metres.
    pub fn chunk_metres(&self) -> f64 {
        f64::from(self.chunk()) * self.voxel()
    }

    /// The height of the sea in metres, if there is one.
    pub fn sea_level(&self) -> Option<f64> {
        self.0.recipe.sea_level
    }

    /// How far the world reaches from the origin along each axis, in metres: 2³⁰ voxels.
    pub fn range(&self) -> f64 {
        f64::from(1 << 30) * self.voxel()
    }

    /// The materials, in the order of their indices.
    pub fn materials(&self) -> &[Material] {
        &self.0.recipe.materials
    }

    /// The biomes, in the order of their indices. A world need not have any.
    pub fn biomes(&self) -> &[Biome] {
        &self.0.recipe.biomes
    }

    /// The layers of rock, from the top down. A world need not have any.
    pub fn strata(&self) -> &[Stratum] {
        &self.0.recipe.strata
    }

    /// The kinds of place that the world marks, such as `cave`, in the order of their indices.
    pub fn landmarks(&self) -> &[String] {
        &self.0.recipe.landmarks
    }

    /// Geological time, in thousands of years. It stands still unless it is set.
    pub fn time(&self) -> f64 {
        self.0.recipe.time
    }

    /// The recipe's parameters, in its order.
    pub fn params(&self) -> &[Param] {
        &self.0.recipe.params.list
    }

    /// The recipe as TOML with comments, with everything that it extends merged in.
    pub fn recipe(&self) -> String {
        self.0.document.text()
    }

    /// A recipe that stands on its own, and the name and contents of each file that must lie beside
    /// it. The names start with `stem`.
    pub fn unpack(&self, stem: &str) -> (String, Vec<(String, Vec<u8>)>) {
        let mut document = self.0.document.clone();
        let mut files = Vec::new();
        let named = Shader::built_in(&Entry::root(&document).get("shader"));
        if named.is_none_or(|shader| shader.wgsl.text != self.wgsl()) {
            let name = format!("{stem}.wgsl");
            document.set(&["shader".into()], name.as_str().into()).expect("the root is a table");
            files.push((name, self.wgsl().into()));
        }
        (document.text(), files)
    }

    /// The world's own WGSL.
    pub fn wgsl(&self) -> &str {
        &self.0.shader.wgsl.text
    }

    /// The files that this world was read from: watch them to reload it.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.0.document.files().chain(self.0.shader.path.as_deref())
    }

    /// Refuses a position that is not finite or lies beyond [`World::range`].
    pub(crate) fn require_in_range(&self, what: &str, position: glam::DVec3) -> Result<()> {
        let range = self.range();
        match position.is_finite() {
            false => Err(Error::Invalid(format!("{what} is not finite: {position}"))),
            true if position.abs().max_element() > range => Err(Error::Invalid(format!(
                "{what} {position} is beyond the world's range of ±{range} m (2^30 voxels)"
            ))),
            true => Ok(()),
        }
    }

    /// The library, the world's WGSL and the `world_*` functions: add passes to this.
    pub(crate) fn source(&self) -> Source {
        self.0.linked.source.clone()
    }

    /// Adds the buffers that [`World::source`] declares.
    pub(crate) fn bind(&self, resources: &mut Resources) -> Result<()> {
        self.0.recipe.bind(resources)
    }

    pub(crate) fn column_bytes(&self) -> u32 {
        self.0.linked.column_bytes
    }

    /// Whether the world's WGSL has a function of the interface, such as `bounds`.
    pub(crate) fn defines(&self, hook: &str) -> bool {
        self.0.linked.defines(hook)
    }

    pub(crate) fn sharp(&self) -> bool {
        self.0.recipe.sharp
    }
}

impl Default for World {
    /// The first of [`World::presets`].
    fn default() -> Self {
        Self::preset(orogen_assets::PRESETS[0].0).expect("the presets are valid")
    }
}

impl std::fmt::Debug for World {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut world = f.debug_struct("World");
        world.field("name", &self.name()).field("seed", &self.seed()).finish_non_exhaustive()
    }
}

impl Shader {
    fn given(wgsl: Text, path: Option<&Path>) -> Self {
        Self { wgsl, path: path.map(Path::to_owned), built_in: false }
    }

    fn named_by(entry: &Entry) -> Result<Self> {
        let missing = "is missing: name a .wgsl file with it, or a preset with `extends`";
        let name = entry.optional(Entry::text)?.ok_or_else(|| entry.error(missing))?;
        if extension(Path::new(name)) == "wgsl" {
            let path = entry.document.path_at(&entry.key, name);
            let wgsl = Text::read(&path, MAX_TEXT_BYTES)
                .map_err(|error| entry.error(format!("cannot be read: {error}")))?;
            return Ok(Self::given(wgsl, Some(&path)));
        }
        Self::built_in(entry).ok_or_else(|| {
            let hint = suggest(name, orogen_shaders::WORLDS.iter().map(|(name, _)| *name));
            entry.error(format!("is neither a .wgsl file nor a built-in shader{hint}"))
        })
    }

    fn built_in(entry: &Entry) -> Option<Self> {
        let worlds = orogen_shaders::WORLDS;
        let (name, files) = worlds[entry.choice(worlds.iter().map(|(name, _)| *name)).ok()?];
        let text: Vec<&str> = files.iter().map(|file| file.text).collect();
        let wgsl = Text::new(format!("built-in shader `{name}`"), &text.join("\n"));
        Some(Self { wgsl, path: None, built_in: true })
    }

    /// The author of a shader may keep spare parameters beside it; anyone else has misspelt one.
    fn refuse_unread_params(&self, document: &Document, earlier: Option<&Recipe>) -> Result<()> {
        let author = document.place(&["shader".into()]).map(|(layer, _)| layer);
        let excused = |entry: &Entry| match earlier {
            Some(recipe) => {
                let key = entry.key.join(".") + ".";
                recipe.params.list.iter().any(|param| format!("{}.", param.key).starts_with(&key))
            }
            None => {
                !self.built_in && author.is_none_or(|layer| document.given_by(layer, &entry.key))
            }
        };
        let read = scope::params_read(&self.wgsl.text);
        let read: Vec<&[&str]> = read.iter().map(Vec::as_slice).collect();
        params::refuse_unread(&Entry::root(document).get("params"), &read, &excused)
    }
}
