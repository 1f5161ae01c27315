//! The minimap's picture.

use crate::map_shading::Shading;
use anyhow::Result;
use glam::DVec2;
use orogen::{Probe, Query, Sample};

/// Rows of a map between two looks at the probe's more urgent questions.
const BAND: usize = 16;
/// Where the sea is darkest, in metres. It is fixed so that one band matches the next.
const DEPTH: f64 = 500.0;

/// A square of the world: x grows to the right, and z downwards.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MapTile {
    pub centre: DVec2,
    /// In metres.
    pub span: f64,
    pub pixels: usize,
}

impl MapTile {
    /// The pixels of a band of rows from `first`.
    pub async fn paint(&self, probe: &mut Probe, first: usize) -> Result<Vec<egui::Color32>> {
        let (pixel, range) = (self.span / self.pixels as f64, DVec2::splat(probe.world().range()));
        let query = |index: usize| {
            let cell = DVec2::new((index % self.pixels) as f64, (index / self.pixels) as f64);
            let at = (self.centre + (cell + 0.5) * pixel - self.span / 2.0).clamp(-range, range);
            Query::ground(at.x, at.y).with_spacing(pixel).with_season(0.25)
        };
        let band = first * self.pixels..(first + BAND).min(self.pixels) * self.pixels;
        let queries: Vec<Query> = band.map(query).collect();
        let samples: Vec<Sample> = probe.ask_async(&queries).await?;
        let sea = probe.world().sea_level();
        let shading = Shading::new(sea, sea.unwrap_or_default() - DEPTH, pixel);
        let color = |sample: &Sample| {
            let [r, g, b] = (255.0 * shading.natural(sample)).to_array().map(|part| part as u8);
            egui::Color32::from_rgb(r, g, b)
        };
        Ok(samples.iter().map(color).collect())
    }
}
