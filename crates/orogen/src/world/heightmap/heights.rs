//! A heightmap's heights on the host, to trace rivers on.

use super::Heightmap;
use crate::{drainage::Heights, import::Samples};
use glam::{DVec2, UVec2, uvec2};

impl Heightmap {
    pub fn heights(&self, sea_level: Option<f64>) -> Heights<'_> {
        let raster = &self.image.raster;
        let (size, corner) = (raster.sizes[0], self.centre - self.size() / 2.0);
        let sample = move |at: UVec2| {
            let at = at.min(size - 1);
            let index = at.y as usize * size.x as usize + at.x as usize;
            match &raster.samples {
                Samples::Words(words) => f64::from(words[index]) / 65535.0,
                Samples::Floats(floats) => floats[index].into(),
            }
        };
        let at = move |place: DVec2| {
            let pixel = ((place - corner) / self.metres_per_pixel - 0.5).max(DVec2::ZERO);
            let (first, share) = (pixel.as_uvec2().min(size), pixel.fract());
            let between = |low: f64, high: f64, share: f64| low + (high - low) * share;
            let row =
                |z| between(sample(first + uvec2(0, z)), sample(first + uvec2(1, z)), share.x);
            self.base + self.scale * between(row(0), row(1), share.y) - sea_level.unwrap_or(0.0)
        };
        Heights {
            extent: (corner, corner + self.size()),
            pixel_metres: self.metres_per_pixel.min_element(),
            has_sea: sea_level.is_some(),
            at: Box::new(at),
        }
    }
}
