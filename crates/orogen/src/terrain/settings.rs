//! What the caller chooses: budgets, and who is looking.

use super::interest::Surroundings;
use crate::{Result, World, error::require_within, stream::LodObserver};
use glam::{DVec3, IVec3};

/// The budgets of a [`Terrain`](crate::Terrain).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The most GPU memory that meshes may take, in bytes. Near it, far detail is given up. It is
    /// held to the device's largest storage binding. Default: 128 MiB.
    pub memory_budget: u64,
    /// The most chunks that streaming starts in one frame; edits come on top. Default: 64.
    pub chunks_per_frame: u32,
    /// How long a change of level takes to morph, in seconds. Default: 0.4.
    pub morph_seconds: f32,
    /// Whether to skip what the world's bounds rule out. If holes go when it is off, the bounds are
    /// wrong. Default: true.
    pub reject: bool,
    /// Whether chunks above each other share their columns. Off only to test or to measure.
    #[doc(hidden)]
    pub cache_columns: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            memory_budget: 128 << 20,
            chunks_per_frame: 64,
            morph_seconds: 0.4,
            reject: true,
            cache_columns: true,
        }
    }
}

impl Settings {
    /// Sets [`Settings::memory_budget`].
    #[must_use]
    pub fn with_memory_budget(self, bytes: u64) -> Self {
        Self { memory_budget: bytes, ..self }
    }

    /// Sets [`Settings::chunks_per_frame`].
    #[must_use]
    pub fn with_chunks_per_frame(self, chunks: u32) -> Self {
        Self { chunks_per_frame: chunks, ..self }
    }

    /// Sets [`Settings::morph_seconds`].
    #[must_use]
    pub fn with_morph_seconds(self, seconds: f32) -> Self {
        Self { morph_seconds: seconds, ..self }
    }
}

/// Someone whom the ground is streamed for: a camera, a player, or both.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Observer {
    /// In metres.
    pub position: DVec3,
    /// How far the ground must reach, in metres; 0 asks for collision only. Default: 32 km.
    pub view_distance: f64,
    /// The most pixels that a voxel may cover before a finer level takes over. Default: 16.
    pub voxel_pixels: f64,
    /// Above 0, ground gets only the detail that shows. Where its measured error covers fewer pixels
    /// than this, voxels may be up to twice as large, and caves stay coarse while the observer is in
    /// the open. Default: 0.
    pub error_pixels: f64,
    /// The screen's height in pixels. Default: 1080.
    pub screen_height: u32,
    /// The vertical field of view, in radians. Default: 60°.
    pub field_of_view: f64,
    /// `None` is the default.
    collision_radius: Option<f64>,
}

impl Observer {
    /// The longest view, in voxels: 8,388 km at 1 m, and 419 km at 0.05 m.
    pub const MAX_VIEW_VOXELS: f64 = (1 << 23) as f64;
    /// The widest collision radius, in chunks.
    pub const MAX_COLLISION_CHUNKS: f64 = 12.0;

    /// An observer with the default view and collision.
    pub fn at(position: DVec3) -> Self {
        Self {
            position,
            view_distance: 32_000.0,
            voxel_pixels: 16.0,
            error_pixels: 0.0,
            screen_height: 1080,
            field_of_view: 60f64.to_radians(),
            collision_radius: None,
        }
    }

    /// An observer that needs ground to stand on and nothing to look at: a server's player.
    pub fn collision_only(position: DVec3) -> Self {
        Self::at(position).with_view_distance(0.0)
    }

    /// Sets [`Observer::view_distance`].
    #[must_use]
    pub fn with_view_distance(self, metres: f64) -> Self {
        Self { view_distance: metres, ..self }
    }

    /// Sets [`Observer::voxel_pixels`].
    #[must_use]
    pub fn with_voxel_pixels(self, pixels: f64) -> Self {
        Self { voxel_pixels: pixels, ..self }
    }

    /// Sets [`Observer::error_pixels`].
    #[must_use]
    pub fn with_error_pixels(self, pixels: f64) -> Self {
        Self { error_pixels: pixels, ..self }
    }

    /// Sets [`Observer::screen_height`] and [`Observer::field_of_view`].
    #[must_use]
    pub fn with_screen(self, height: u32, field_of_view: f64) -> Self {
        Self { screen_height: height, field_of_view, ..self }
    }

    /// Sets how far collision meshes must reach sideways; they reach half as far up and down. 0 asks
    /// for none. Default: the 5×5×3 chunks around.
    #[must_use]
    pub fn with_collision_radius(self, metres: f64) -> Self {
        Self { collision_radius: Some(metres), ..self }
    }

    /// The error that streaming `world` for this observer would give, if any.
    pub fn check(&self, world: &World) -> Result<()> {
        world.require_in_range("the observer's position", self.position)?;
        let farthest = Self::MAX_VIEW_VOXELS * world.voxel();
        require_within("the view distance in metres", self.view_distance, 0.0..=farthest)?;
        let widest = Self::MAX_COLLISION_CHUNKS * world.chunk_metres();
        let radius = self.collision_radius.unwrap_or(0.0);
        require_within("the collision radius in metres", radius, 0.0..=widest)?;
        require_within("the pixels of a voxel", self.voxel_pixels, 0.5..=1e4)?;
        require_within("the pixels of error", self.error_pixels, 0.0..=1e4)?;
        require_within("the screen's height in pixels", self.screen_height.into(), 0.0..=1e5)?;
        require_within(
            "the field of view in degrees",
            self.field_of_view.to_degrees(),
            0.01..=179.0,
        )
    }

    pub(super) fn surroundings(&self, world: &World) -> Option<Surroundings> {
        let chunks = self.collision_radius.map_or(2.0, |metres| metres / world.chunk_metres());
        let [sideways, upwards] = [chunks, chunks / 2.0].map(|chunks| chunks.ceil() as i32);
        let home = (self.position / world.chunk_metres()).floor().as_ivec3();
        (chunks > 0.0)
            .then_some(Surroundings { home, reach: IVec3::new(sideways, upwards, sideways) })
    }

    pub(super) fn in_chunks(&self, world: &World) -> Option<LodObserver> {
        // Past this, a plan has more chunks than there are slots for meshes.
        const MAX_SPLIT_RATIO: f64 = 8.0;
        let focal_pixels = f64::from(self.screen_height) / 2.0 / (self.field_of_view / 2.0).tan();
        (self.view_distance > 0.0).then(|| LodObserver {
            position: self.position / world.chunk_metres(),
            view_distance: self.view_distance / world.chunk_metres(),
            split_ratio: (focal_pixels / self.voxel_pixels / f64::from(world.chunk()))
                .min(MAX_SPLIT_RATIO),
            tolerance: self.error_pixels / self.voxel_pixels,
        })
    }
}
