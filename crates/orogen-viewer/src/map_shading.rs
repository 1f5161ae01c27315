//! How ground and sea look from above, on a map and on the viewer's minimap.

use glam::{Vec2, Vec3, vec3};
use orogen::Sample;

/// The colours of the sea, from deep to shallow.
pub const SEA: &[u32] = &[0x0b2247, 0x10305c, 0x153f70, 0x1c5385, 0x2a6f9e];
const SHALLOWS: u32 = 0x62b4c4;
/// Where a world has no ground.
pub const VOID: Vec3 = vec3(0.06, 0.06, 0.08);

/// `0xRRGGBB` as sRGB from 0 to 1.
pub fn rgb(hex: u32) -> Vec3 {
    Vec3::from([16, 8, 0].map(|shift| ((hex >> shift) & 255) as f32 / 255.0))
}

/// Colours, sRGB from 0 to 1, evenly spread over a range of values.
#[derive(Clone)]
pub struct Ramp {
    /// The values of the first colour and the last.
    pub range: [f32; 2],
    /// What a legend writes after a value.
    pub unit: &'static str,
    /// At least two colours, as [`rgb`] takes them.
    pub stops: &'static [u32],
}

impl Ramp {
    /// The colour of `value`, or of the nearest end of the range.
    pub fn color(&self, value: f32) -> Vec3 {
        let [low, high] = self.range;
        let last = self.stops.len() - 1;
        let along = ((value - low) / (high - low).max(1e-9)).clamp(0.0, 1.0) * last as f32;
        let first = (along as usize).min(last - 1);
        rgb(self.stops[first]).lerp(rgb(self.stops[first + 1]), along - first as f32)
    }
}

/// Hillshading, and the sea's colour by its depth.
pub struct Shading {
    /// The sea's colours from its bed to its surface, if there is a sea.
    pub depths: Option<Ramp>,
    /// How much slopes are steepened, as they flatten when pixels grow.
    relief: f32,
    pixel: f32,
}

impl Shading {
    /// The sea is darkest at the height `deepest`, and a pixel is `pixel` metres wide.
    pub fn new(sea: Option<f64>, deepest: f64, pixel: f64) -> Self {
        Self {
            depths: sea.map(|sea| Ramp {
                range: [deepest as f32, sea as f32],
                unit: " m",
                stops: SEA,
            }),
            relief: (pixel as f32 / 40.0).max(1.0).powf(0.45),
            pixel: pixel as f32,
        }
    }

    /// From the upper left, as maps have it.
    pub fn light(&self, sample: &Sample) -> f32 {
        const SUN: Vec3 = vec3(-0.54, 0.64, -0.54);
        let normal = (sample.normal * vec3(self.relief, 1.0, self.relief)).normalize_or(Vec3::Y);
        0.28 + 0.12 * normal.y + 0.6 / SUN.y * normal.dot(SUN).max(0.0)
    }

    /// The colour `ground` in that light, or else the water over it.
    pub fn flooded(&self, sample: &Sample, ground: Vec3) -> Vec3 {
        if let Some(water) = sample.water.filter(|_| !sample.in_sea) {
            let color = rgb(SEA[4]).lerp(rgb(SHALLOWS), 0.7 * (-water.depth / 6.0).exp());
            // A stream that is narrower than a pixel is fainter for it.
            let width =
                if water.velocity == Vec2::ZERO { f32::MAX } else { 40.0 * water.flow.sqrt() };
            return (ground * self.light(sample))
                .lerp(color, (width / self.pixel).clamp(0.25, 1.0));
        }
        let Some(depths) = self.depths.as_ref().filter(|_| sample.in_sea) else {
            return ground * self.light(sample);
        };
        let y = sample.position.y as f32;
        let clear = ((y - depths.range[1]) / 25.0).exp();
        depths.color(y).lerp(rgb(SHALLOWS), clear) * self.light(sample).powf(0.4)
    }

    /// In the ground's own colour.
    pub fn natural(&self, sample: &Sample) -> Vec3 {
        sample.height.map_or(VOID, |_| self.flooded(sample, sample.color.into()))
    }
}
