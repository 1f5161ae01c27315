//! What one frame shows.

mod camera;
mod conditions;

pub use camera::Camera;
pub use conditions::{Conditions, Weather};

use crate::range::require_within;
use orogen::{Edit, Result};

/// A picture of the engine's workings, in place of the ground's materials.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DebugView {
    /// The finished picture.
    #[default]
    Off,
    /// The edges of the triangles.
    Wireframe,
    /// A colour for each level of detail.
    Levels,
    /// The borders of the chunks.
    Chunks,
    /// Normals as colours, on black.
    Normals,
    /// A colour for each biome.
    Biomes,
    /// From blue in the cold to red in the heat, and greener where it is wet.
    Climate,
    /// Green where the ground has collision meshes.
    Collision,
}

impl DebugView {
    /// Every view.
    pub const ALL: &[Self] = &[
        Self::Off,
        Self::Wireframe,
        Self::Levels,
        Self::Chunks,
        Self::Normals,
        Self::Biomes,
        Self::Climate,
        Self::Collision,
    ];

    /// Its name, in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Off => "off",
            Self::Wireframe => "wireframe",
            Self::Levels => "levels",
            Self::Chunks => "chunks",
            Self::Normals => "normals",
            Self::Biomes => "biomes",
            Self::Climate => "climate",
            Self::Collision => "collision",
        }
    }
}

/// What one frame shows.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scene {
    /// Where it is seen from.
    pub camera: Camera,
    /// The target's width and height, in pixels.
    pub size: [u32; 2],
    /// The time and the weather.
    pub conditions: Conditions,
    /// Default: off.
    pub debug: DebugView,
    /// An edit to preview: the ground within its shape is marked, in a colour for its `op`.
    pub brush: Option<Edit>,
}

impl Scene {
    /// A clear summer afternoon.
    pub fn new(camera: Camera, size: [u32; 2]) -> Self {
        Self { camera, size, conditions: Conditions::default(), debug: DebugView::Off, brush: None }
    }

    /// Sets [`Scene::conditions`].
    #[must_use]
    pub fn with_conditions(self, conditions: Conditions) -> Self {
        Self { conditions, ..self }
    }

    /// Sets [`Scene::debug`].
    #[must_use]
    pub fn with_debug(self, debug: DebugView) -> Self {
        Self { debug, ..self }
    }

    /// Sets [`Scene::brush`].
    #[must_use]
    pub fn with_brush(self, brush: Option<Edit>) -> Self {
        Self { brush, ..self }
    }

    pub(crate) fn aspect(&self) -> f32 {
        self.size[0] as f32 / self.size[1] as f32
    }

    pub(crate) fn check(&self, device: &wgpu::Device) -> Result<()> {
        let sides = 1.0..=f64::from(device.limits().max_texture_dimension_2d);
        require_within("the picture's width", self.size[0].into(), sides.clone())?;
        require_within("the picture's height", self.size[1].into(), sides)?;
        self.camera.check()?;
        self.conditions.check()
    }
}
