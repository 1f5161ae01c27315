//! Endless, editable, crack-free terrain, generated and meshed on the GPU.
//!
//! | To | Use |
//! |---|---|
//! | Define a world | [`World`]: a preset, a recipe, WGSL or a heightmap |
//! | Stream it round cameras and players | [`Terrain`] and [`Observer`] |
//! | Draw it with your own shader | [`View`], [`Textures`], [`WaterSurface`] and [`Plants`]. The crate `orogen-render` is a whole renderer |
//! | Dig and build | [`Edit`] and [`Terrain::apply`] |
//! | Stand on it | [`Collision`] and [`CollisionEvent`] |
//! | Ask about places that are not loaded, cast long rays, and measure what an edit yields | [`Probe`] |
//! | Find the ground that a dig has cut free | [`PieceFinder`] |
//! | Get a box of it as one mesh | [`Exporter`] |
//!
//! ```
//! use orogen::{Edit, Gpu, Observer, Settings, Shape, Terrain, World, glam::dvec3};
//!
//! let gpu = Gpu::new()?;
//! let mut terrain = Terrain::new(&gpu.device, &gpu.queue, &World::preset("hills")?, Settings::default())?;
//! let player = dvec3(0.0, 10.0, 0.0);
//! terrain.apply(&[Edit::dig(Shape::Sphere { radius: 6.0 }, player)])?;
//! // A game calls `update` in each frame instead, which never blocks.
//! terrain.settle(&[Observer::collision_only(player)])?;
//! assert!(terrain.collision().is_ready(player - 10.0, player + 10.0));
//! assert!(terrain.collision().meshes().count() >= 25);
//! # Ok::<(), orogen::Error>(())
//! ```
//!
//! A call that waits for the GPU has a form that ends in `_async`, which any executor can run. In a
//! browser only that form works, and the other gives [`Error::WouldBlock`]. A future may be dropped
//! at any point, though that waits for a shader that is being compiled or a batch that is running.
//!
//! Lengths are in metres, y is up, and front faces are counter-clockwise. The cargo features
//! `art` (textures and props), `heightmaps` (GeoTIFF, PNG, EXR and more), `parry` (collision queries) and `saves` are on by default.
#![deny(missing_docs)]

mod allocator;
mod chunk;
mod collision;
mod contour;
mod drainage;
mod edit;
mod error;
mod export;
mod file_system;
mod gpu;
mod headless;
mod import;
mod known_answers;
mod mesh;
mod model;
#[doc(hidden)]
pub mod plant_models;
mod plants;
mod pool;
mod probe;
#[cfg(feature = "saves")]
mod save;
mod stream;
mod terrain;
mod text;
mod textures;
mod threads;
mod waiting;
mod water;
mod world;

pub use chunk::ChunkId;
#[cfg(feature = "parry")]
pub use collision::{Cast, Matter};
pub use collision::{Collision, CollisionEvent, Hit};
pub use contour::PassTimes;
#[cfg(feature = "rig")]
#[doc(hidden)]
pub use contour::Rig;
#[doc(hidden)]
pub use contour::{Lanes, Loops};
pub use edit::{Edit, History, Op, Plane, Shape};
pub use error::{Error, Result, SaveFault};
pub use export::{Export, Exporter, Voxels};
pub use file_system::Files;
pub use gpu::{
    AttachedCache, catch_gpu_errors, catch_gpu_errors_async, is_software, poll_device,
    wait_for_queue,
};
pub use headless::Gpu;
pub use import::HEIGHTMAP_EXTENSIONS;
pub use mesh::Mesh;
pub use model::{Model, ModelLod, ModelMaterial, ModelVertex};
pub use plants::{Collider, Plant, PlantId, PlantKind, Plants};
pub use probe::{
    Answer, BiomeWeights, BoundsReport, Breach, Climate, Density, Height, Pending, Probe, Query,
    Ray, Reach, Sample, Viewpoint, Water, Yield,
};
#[cfg(feature = "saves")]
pub use save::{Place, Save, Saved};
pub use terrain::{
    Culling, DepthPyramid, Observer, Piece, PieceFinder, Revision, Settings, Stats, Terrain, View,
    Work,
};
pub use textures::{Maps, TextureSet, Textures};
#[doc(hidden)]
pub use waiting::block_on;
pub use water::WaterSurface;
pub use world::{
    Biome, MAX_BIOMES, MAX_MATERIALS, MAX_PROPS, Material, Param, Prop, Seed, Stratum, Style,
    Texture, Tree, Unpacked, World,
};
pub use {glam, wgpu};

impl World {
    /// The name and the whole WGSL of each module that the engine runs for this world, for this
    /// project's tools. No stable interface.
    #[doc(hidden)]
    pub fn composed_shaders(&self) -> Vec<(&'static str, String)> {
        let sources = [
            ("meshing", contour::source(self)),
            ("probe", probe::source(self)),
            ("draws", terrain::draws_source()),
            ("pyramid", terrain::pyramid_source()),
            ("plants", plants::source()),
        ];
        sources.map(|(name, source)| (name, source.text().to_owned())).into()
    }
}

/// Property tests run the same cases every time.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
