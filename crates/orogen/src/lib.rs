//! Endless, editable, crack-free terrain, generated and meshed on the GPU.
#![deny(missing_docs)]

mod chunk;
mod collision;
mod contour;
mod edit;
mod error;
mod export;
mod gpu;
mod import;
mod mesh;
mod plants;
mod pool;
mod probe;
#[cfg(feature = "saves")]
mod save;
mod stream;
mod terrain;
mod text;
mod world;

pub use chunk::ChunkId;
#[cfg(feature = "parry")]
pub use collision::{Cast, Hit, Matter};
pub use collision::{Collision, CollisionEvent};
pub use contour::PassTimes;
#[cfg(feature = "rig")]
#[doc(hidden)]
pub use contour::Rig;
pub use edit::{Edit, History, Op, Plane, Shape};
pub use error::{Error, Result};
pub use export::{Export, Exporter, Voxels};
pub use gpu::Gpu;
pub use mesh::Mesh;
pub use plants::{Plant, PlantKind, Plants};
pub use probe::{
    Answer, BiomeWeights, BoundsReport, Breach, Climate, Density, Height, Pending, Probe, Query,
    Sample, Viewpoint,
};
#[cfg(feature = "saves")]
pub use save::{Place, Save, Saved};
pub use terrain::{Observer, Settings, Stats, Terrain, View, Work};
pub use world::{Biome, Material, Param, Seed, Stratum, Style, Texture, Tree, World};
pub use {glam, wgpu};

impl World {
    /// The name and the whole WGSL of each module that the engine runs for this world, for tools
    /// that check or profile shaders. The modules change from release to release.
    pub fn composed_shaders(&self) -> Vec<(&'static str, String)> {
        let sources = [
            ("meshing", contour::source(self)),
            ("probe", probe::source(self)),
            ("draws", terrain::draws_source()),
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
