//! A world: a recipe and one WGSL module, checked and ready for any device.

mod art;
mod biome;
#[cfg(feature = "art")]
mod bundles;
mod column;
mod complexity;
#[cfg(test)]
mod division_tests;
mod document;
mod heightmap;
mod hooks;
mod imports;
mod library;
mod link;
mod load;
#[cfg(feature = "art")]
mod maps;
mod material;
#[cfg(feature = "art")]
mod memo;
mod models;
mod needs;
mod params;
mod prop;
#[cfg(feature = "art")]
mod prop_models;
mod reader;
mod recipe;
mod scope;
mod seed;
mod shader;
mod spline;
mod stratum;
mod structure;
mod tables;

pub use biome::{Biome, MAX_BIOMES, Tree};
pub use load::Unpacked;
pub use material::{MAX_MATERIALS, Material, Texture};
pub use params::Param;
pub use prop::{MAX_PROPS, Prop};
pub use recipe::Style;
pub use seed::Seed;
#[cfg(feature = "saves")]
pub(crate) use seed::fnv1a;
pub use stratum::Stratum;

use crate::{
    Error, Result,
    gpu::{Resources, Source},
};
use document::Document;
use imports::Imports;
use link::Linked;
use recipe::Recipe;
use shader::Shader;
use std::{path::Path, sync::Arc};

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
    imports: Imports,
    linked: Arc<Linked>,
}

impl World {
    /// How far every world reaches from the origin along each axis, in voxels.
    pub const RANGE_VOXELS: u32 = 1 << 30;

    fn with_value(&self, key: &str, value: toml_edit::Value) -> Result<Self> {
        let mut document = self.0.document.clone();
        document.set(key, value)?;
        Self::assemble(document, Some(self.0.shader.clone()), self.0.imports.clone(), Some(&self.0))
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

    /// Whether it has rivers or lakes: water of its own, beside any sea.
    pub fn has_water(&self) -> bool {
        self.0.recipe.has_water
    }

    /// Whether it has a drainage network, which a [`Reach`](crate::Reach) follows.
    pub fn has_drainage(&self) -> bool {
        self.0.recipe.has_drainage
    }

    /// Its heightmap, if it has one.
    pub(crate) fn heights(&self) -> Option<crate::drainage::Heights<'_>> {
        self.0.recipe.heightmap.as_ref().map(|map| map.heights(self.sea_level()))
    }

    /// If it places structures by rules: how far a column may look for one's ground, in voxels.
    pub(crate) fn site_reach(&self) -> Option<u32> {
        let ruled = self.0.recipe.structures.iter().filter(|structure| structure.has_rule());
        ruled.map(|structure| structure.size.max_element() + 16).max()
    }

    /// The height below which nothing can be dug, if there is one.
    pub fn bedrock(&self) -> Option<f64> {
        self.0.recipe.bedrock
    }

    /// How far the world reaches from the origin along each axis, in metres.
    pub fn range(&self) -> f64 {
        f64::from(Self::RANGE_VOXELS) * self.voxel()
    }

    /// The materials, in the order of their indices.
    pub fn materials(&self) -> &[Material] {
        &self.0.recipe.materials
    }

    /// The biomes, in the order of their indices. A world need not have any.
    pub fn biomes(&self) -> &[Biome] {
        &self.0.recipe.biomes
    }

    /// The models that it scatters, in the order of their indices.
    pub fn props(&self) -> &[Prop] {
        &self.0.recipe.props
    }

    /// The layers of rock, from the top down. A world need not have any.
    pub fn strata(&self) -> &[Stratum] {
        &self.0.recipe.strata
    }

    /// The kinds of place that the world marks, such as `cave`, in the order of their indices.
    pub fn landmarks(&self) -> &[String] {
        &self.0.recipe.landmarks
    }

    /// What [`Probe::locate`](crate::Probe::locate) can find in it: `peak`, its landmarks and its biomes.
    pub fn locatable(&self) -> impl Iterator<Item = &str> {
        let landmarks = self.landmarks().iter().map(String::as_str);
        let biomes = self.biomes().iter().map(|biome| biome.name.as_str());
        [crate::probe::PEAK].into_iter().chain(landmarks).chain(biomes)
    }

    /// Geological time, in thousands of years. It stands still unless it is set.
    pub fn time(&self) -> f64 {
        self.0.recipe.time
    }

    /// The names of the structures that [`Edit::place`](crate::Edit::place) can put in it.
    pub fn structures(&self) -> impl Iterator<Item = &str> {
        self.0.recipe.structures.iter().map(|structure| structure.name.as_str())
    }

    /// The size in voxels of the structure with this index.
    pub(crate) fn structure_size(&self, index: usize) -> glam::UVec3 {
        self.0.recipe.structures[index].size
    }

    /// The lowest and the highest x and z of its heightmap, if it has one.
    pub fn heightmap_extent(&self) -> Option<(glam::DVec2, glam::DVec2)> {
        let map = self.0.recipe.heightmap.as_ref()?;
        Some((map.centre - map.size() / 2.0, map.centre + map.size() / 2.0))
    }

    /// What was assumed or repaired in reading its files. Show these to the user.
    pub fn notes(&self) -> &[String] {
        &self.0.recipe.notes
    }

    /// The recipe's parameters, in its order.
    pub fn params(&self) -> &[Param] {
        &self.0.recipe.params.list
    }

    /// The recipe as TOML with comments, with everything that it extends merged in.
    pub fn recipe(&self) -> String {
        self.0.document.text()
    }

    /// The world's own WGSL.
    pub fn wgsl(&self) -> &str {
        &self.0.shader.wgsl.text
    }

    /// The files on disk that this world was read from: watch them to reload it.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.0
            .document
            .files()
            .chain(self.0.shader.path.as_deref())
            .chain(self.0.imports.files.values().filter_map(|file| file.path.as_deref()))
            .chain(self.0.imports.bundled.iter().map(AsRef::as_ref))
            .filter(|_| matches!(self.0.document.fs, crate::file_system::FileSystem::Disk))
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

    /// Runs `compile` for this world without blocking, on an adapter that is known to compute rightly.
    /// What only a browser's compiler refuses is traced to its line.
    pub(crate) async fn compile_async<T: Send + 'static>(
        &self,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        compile: impl FnOnce(&wgpu::Device, &wgpu::Queue, &Self) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        crate::known_answers::check_async(device, queue).await?;
        let own = (device.clone(), queue.clone(), self.clone());
        match crate::catch_gpu_errors_async(device, move || compile(&own.0, &own.1, &own.2)).await {
            Err(refusal) if crate::waiting::IS_WEB => {
                Err(self.source().mistake_on(device).await.map_or(refusal, link::unprefixed))
            }
            compiled => compiled?,
        }
    }

    /// Adds the buffers that [`World::source`] declares.
    pub(crate) fn bind(&self, queue: &wgpu::Queue, resources: &mut Resources) -> Result<()> {
        heightmap::Heightmap::bind(
            self.0.recipe.heightmap.as_ref(),
            self.voxel(),
            queue,
            resources,
        )?;
        self.0.recipe.bind(resources)
    }

    pub(crate) fn column_bytes(&self) -> u32 {
        self.0.linked.column_bytes
    }

    /// Whether the world's WGSL has a function of the interface, such as `bounds`.
    pub(crate) fn defines(&self, hook: &str) -> bool {
        self.0.linked.defines(hook)
    }

    pub(crate) fn has_sites(&self) -> bool {
        self.0.recipe.has_sites()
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
