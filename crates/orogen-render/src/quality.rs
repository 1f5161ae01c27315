//! What a picture may cost.

use crate::{Scene, range::require_within};
use orogen::{Observer, Plants, Result};

/// The error that a preset allows, as a share of its `voxel_pixels`.
const ERROR_SHARE: f64 = 0.25;

/// What a picture may cost. Start from a preset, and change what you like.
///
/// `render_scale`, `voxel_pixels` and the distances can change in any frame. A change to another
/// field may compile shaders: see [`Renderer::request_quality`](crate::Renderer::request_quality).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Quality {
    /// Pixels drawn along each side for one of the target's: 0.1 to 2. Only a [`Renderer`] scales.
    ///
    /// [`Renderer`]: crate::Renderer
    pub render_scale: f32,
    /// Four samples a pixel. Only a [`Renderer`] decides this; a pass has its own count.
    ///
    /// [`Renderer`]: crate::Renderer
    pub antialias: bool,
    /// [`Observer::voxel_pixels`] on a screen 1080 pixels high: smaller is finer. A preset also has
    /// [`Observer::error_pixels`], until this is set: see [`Quality::with_ground_detail`].
    pub voxel_pixels: f64,
    /// The `voxel_pixels` for which ground is split by its error.
    adaptive_at: f64,
    /// [`Observer::view_distance`], in metres. The ground fades into the haze before it.
    pub view_distance: f64,
    /// Textures at three scales on three planes, and light for each pixel. Without it there is one
    /// texture sample, and light for each vertex.
    pub fine_shading: bool,
    /// Near rock and maps have depth, by parallax occlusion mapping.
    pub parallax: bool,
    /// The number of shadow maps, from near to far: 0 to 4.
    pub shadow_cascades: u32,
    /// The side of each, in texels: 256 to 4096.
    pub shadow_size: u32,
    /// Shade in hollows, in corners and under plants.
    pub ambient_occlusion: bool,
    /// The sea reflects the land, and not the sky alone.
    pub reflections: bool,
    /// Steps through the clouds, up to 128. With 0 they are flat.
    pub cloud_steps: u32,
    /// Metres within which every tree is drawn, up to 2000. They thin out to four times as far.
    /// With 0 there are no plants.
    pub plant_distance: f32,
}

impl Quality {
    /// For software adapters.
    pub const LOW: Self = Self {
        render_scale: 0.5,
        antialias: false,
        voxel_pixels: 64.0,
        adaptive_at: 64.0,
        view_distance: 20_000.0,
        fine_shading: false,
        parallax: false,
        shadow_cascades: 0,
        shadow_size: 1024,
        ambient_occlusion: false,
        reflections: false,
        cloud_steps: 0,
        plant_distance: 100.0,
    };
    /// For integrated GPUs.
    pub const MEDIUM: Self = Self {
        render_scale: 1.0,
        antialias: true,
        voxel_pixels: 24.0,
        adaptive_at: 24.0,
        view_distance: 32_000.0,
        fine_shading: true,
        shadow_cascades: 3,
        plant_distance: 400.0,
        ..Self::LOW
    };
    /// For discrete GPUs.
    pub const HIGH: Self = Self {
        voxel_pixels: 16.0,
        adaptive_at: 16.0,
        parallax: true,
        shadow_cascades: 4,
        shadow_size: 2048,
        ambient_occlusion: true,
        reflections: true,
        cloud_steps: 40,
        plant_distance: 900.0,
        ..Self::MEDIUM
    };
    /// For stills, and the fastest GPUs.
    pub const ULTRA: Self = Self {
        render_scale: 1.5,
        voxel_pixels: 12.0,
        adaptive_at: 12.0,
        shadow_size: 4096,
        cloud_steps: 64,
        plant_distance: 1400.0,
        ..Self::HIGH
    };
    /// The presets by name, from the cheapest.
    pub const PRESETS: &[(&str, Self)] = &[
        ("low", Self::LOW),
        ("medium", Self::MEDIUM),
        ("high", Self::HIGH),
        ("ultra", Self::ULTRA),
    ];

    /// Sets [`Quality::render_scale`].
    #[must_use]
    pub fn with_render_scale(self, render_scale: f32) -> Self {
        Self { render_scale, ..self }
    }

    /// Sets [`Quality::antialias`].
    #[must_use]
    pub fn with_antialias(self, antialias: bool) -> Self {
        Self { antialias, ..self }
    }

    /// Sets [`Quality::voxel_pixels`], for all ground alike.
    #[must_use]
    pub fn with_voxel_pixels(self, voxel_pixels: f64) -> Self {
        Self { voxel_pixels, adaptive_at: 0.0, ..self }
    }

    /// Sets [`Quality::voxel_pixels`] for rough ground. Flat ground and hidden caves get less detail,
    /// as in the presets.
    #[must_use]
    pub fn with_ground_detail(self, voxel_pixels: f64) -> Self {
        Self { voxel_pixels, adaptive_at: voxel_pixels, ..self }
    }

    /// Sets [`Quality::view_distance`].
    #[must_use]
    pub fn with_view_distance(self, view_distance: f64) -> Self {
        Self { view_distance, ..self }
    }

    /// Sets [`Quality::fine_shading`].
    #[must_use]
    pub fn with_fine_shading(self, fine_shading: bool) -> Self {
        Self { fine_shading, ..self }
    }

    /// Sets [`Quality::parallax`].
    #[must_use]
    pub fn with_parallax(self, parallax: bool) -> Self {
        Self { parallax, ..self }
    }

    /// Sets [`Quality::shadow_cascades`].
    #[must_use]
    pub fn with_shadow_cascades(self, shadow_cascades: u32) -> Self {
        Self { shadow_cascades, ..self }
    }

    /// Sets [`Quality::shadow_size`].
    #[must_use]
    pub fn with_shadow_size(self, shadow_size: u32) -> Self {
        Self { shadow_size, ..self }
    }

    /// Sets [`Quality::ambient_occlusion`].
    #[must_use]
    pub fn with_ambient_occlusion(self, ambient_occlusion: bool) -> Self {
        Self { ambient_occlusion, ..self }
    }

    /// Sets [`Quality::reflections`].
    #[must_use]
    pub fn with_reflections(self, reflections: bool) -> Self {
        Self { reflections, ..self }
    }

    /// Sets [`Quality::cloud_steps`].
    #[must_use]
    pub fn with_cloud_steps(self, cloud_steps: u32) -> Self {
        Self { cloud_steps, ..self }
    }

    /// Sets [`Quality::plant_distance`].
    #[must_use]
    pub fn with_plant_distance(self, plant_distance: f32) -> Self {
        Self { plant_distance, ..self }
    }

    /// The observer to stream the terrain for, so that `scene` has this quality.
    pub fn observer(&self, scene: &Scene) -> Observer {
        let is_adaptive = self.adaptive_at == self.voxel_pixels;
        Observer::at(scene.camera.position)
            .with_error_pixels(if is_adaptive { self.voxel_pixels * ERROR_SHARE } else { 0.0 })
            .with_screen(1080, scene.camera.field_of_view.into())
            .with_voxel_pixels(self.voxel_pixels)
            .with_view_distance(self.view_distance)
    }

    /// The [`memory_budget`](orogen::Settings::memory_budget) that leaves this quality its far
    /// detail, in bytes: 128 MiB up to `MEDIUM`, 256 for `HIGH`, 512 for `ULTRA`, and at most 2 GiB.
    pub fn memory_budget(&self) -> u64 {
        let mebibytes = 256.0 * (Self::HIGH.voxel_pixels / self.voxel_pixels).powi(2);
        (mebibytes as u64).clamp(128, 2048).next_power_of_two() << 20
    }

    /// Whether a [`Renderer`](crate::Renderer) can change between the two with nothing to compile.
    pub fn shares_shaders_with(&self, other: &Self) -> bool {
        self.is_built_like(other) && self.antialias == other.antialias
    }

    /// Whether the two need the same shaders and textures for the same target.
    pub(crate) fn is_built_like(&self, other: &Self) -> bool {
        let build = |q: &Self| {
            let switches = [q.fine_shading, q.ambient_occlusion, q.reflections, q.cloud_steps > 0];
            (switches, q.parallax, q.shadow_cascades, q.shadow_size)
        };
        build(self) == build(other)
    }

    /// This one, with those fields of `other` that need nothing to be built.
    pub(crate) fn with_free_fields_of(self, other: &Self) -> Self {
        let Self { render_scale, voxel_pixels, adaptive_at, view_distance, plant_distance, .. } =
            *other;
        Self { render_scale, voxel_pixels, adaptive_at, view_distance, plant_distance, ..self }
    }

    pub(crate) fn check(&self) -> Result<()> {
        require_within("the render scale", self.render_scale.into(), 0.1..=2.0)?;
        require_within("the pixels of a voxel", self.voxel_pixels, 0.5..=1e4)?;
        require_within("the view distance in metres", self.view_distance, 1.0..=1e10)?;
        require_within("the number of shadow cascades", self.shadow_cascades.into(), 0.0..=4.0)?;
        require_within("the size of a shadow map", self.shadow_size.into(), 256.0..=4096.0)?;
        require_within("the number of cloud steps", self.cloud_steps.into(), 0.0..=128.0)?;
        require_within(
            "the plant distance in metres",
            self.plant_distance.into(),
            0.0..=Plants::MAX_DISTANCE.into(),
        )
    }
}

impl Default for Quality {
    fn default() -> Self {
        Self::HIGH
    }
}
