//! The component that asks for a terrain, and those that come with it.

use crate::{Recipe, loading::Loading};
use bevy::prelude::*;
use orogen::Seed;
use std::sync::Arc;

/// An endless world. Its entity gets a [`Ground`](crate::Ground) once it has loaded.
///
/// Insert another to change the world and keep the edits. The old one stays until the new one has
/// compiled and starts to stream in, or for good if the new one is faulty. A terrain has no
/// `Transform`, but it heeds `Visibility` and `RenderLayers`. Despawning it frees its GPU memory.
#[derive(Component, Clone, Debug)]
#[require(TerrainSettings, TerrainStatus, Visibility, Loading)]
pub struct Terrain {
    pub(crate) source: Source,
    pub(crate) seed: Option<Seed>,
}

#[derive(Clone, Debug)]
pub(crate) enum Source {
    Preset(String),
    Recipe(Handle<Recipe>),
    World(orogen::World),
}

impl Terrain {
    /// A built-in world, such as `terra`, `earth`, `hills` or `blocks`.
    pub fn preset(name: impl Into<String>) -> Self {
        Self { source: Source::Preset(name.into()), seed: None }
    }

    /// A world from the asset server. It follows the asset when that is reloaded.
    pub fn recipe(recipe: Handle<Recipe>) -> Self {
        Self { source: Source::Recipe(recipe), seed: None }
    }

    /// A world that was made in code.
    pub fn world(world: orogen::World) -> Self {
        Self { source: Source::World(world), seed: None }
    }

    /// With a whole number or any text in place of the world's own seed.
    #[must_use]
    pub fn with_seed(self, seed: impl Into<Seed>) -> Self {
        Self { seed: Some(seed.into()), ..self }
    }
}

/// What a terrain may cost, and how it looks. Each field can change in any frame, unless it says otherwise.
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component, Default)]
pub struct TerrainSettings {
    /// The most GPU memory for meshes, in bytes. It can only rise once loaded. Default: 256 MiB.
    pub memory_budget: u64,
    /// The most chunks that streaming starts in a frame. Default: 64.
    pub chunks_per_frame: u32,
    /// How long a change of level takes, in seconds. It is read on loading. Default: 0.4.
    pub morph_seconds: f32,
    /// Texels a side of the built-in textures: a power of two from 64 to 2048. It is read on
    /// loading. Default: 512.
    pub pattern_size: u32,
    /// Metres within which every tree is drawn, up to 2000. They thin out to four times as far.
    /// With 0, no plants or props are drawn. Default: 400.
    pub plant_distance: f32,
    /// The time of year: 0 is spring, 0.25 summer, 0.5 autumn and 0.75 winter. Default: 0.25.
    pub season: f32,
    /// How far a pointer picks the ground, in metres. Default: 2000.
    pub picking_distance: f32,
}

impl Default for TerrainSettings {
    fn default() -> Self {
        Self {
            memory_budget: 256 << 20,
            chunks_per_frame: 64,
            morph_seconds: 0.4,
            pattern_size: 512,
            plant_distance: 400.0,
            season: 0.25,
            picking_distance: 2000.0,
        }
    }
}

/// How far a terrain has come. The plugin keeps it on the terrain's entity.
#[derive(Component, Reflect, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[reflect(Component, Default)]
#[non_exhaustive]
pub enum TerrainStatus {
    /// Its files are being read, or its shaders compiled.
    #[default]
    Loading,
    /// It has a [`Ground`](crate::Ground), and more is to come: chunks, edits, pipelines, another
    /// world or its first observer.
    Streaming,
    /// All that its observers ask for is there, and is drawn. End a loading screen on this.
    Ready,
    /// It has no world, as [`TerrainFailed`] has told. It tries again when its recipe changes.
    Failed,
}

/// A terrain has a new [`Ground`](crate::Ground), or that has a new world.
#[derive(Message, Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TerrainLoaded {
    /// Its entity.
    pub terrain: Entity,
}

/// Something has gone wrong with a terrain, and has been logged. What it had is as it was.
#[derive(Message, Clone, Debug)]
#[non_exhaustive]
pub struct TerrainFailed {
    /// Its entity.
    pub terrain: Entity,
    /// The cause.
    pub error: Arc<orogen::Error>,
}

impl TerrainFailed {
    pub(crate) fn logged(terrain: Entity, error: impl Into<Arc<orogen::Error>>) -> Self {
        let error = error.into();
        error!("terrain {terrain}: {error}");
        Self { terrain, error }
    }
}
