//! A north-up grid that tiles are painted onto. A tile whose pixels lie on the grid's is copied, and
//! any other is resampled.

use crate::import::{
    Grid, Reason, Samples, check_size,
    geo::{Place, bounds},
    grid::{Facts, Meaning},
};
use glam::{DAffine2, DVec2, UVec2};

/// Places that are within this many pixels of each other are the same.
const SNAP: f64 = 0.01;
/// A map may be mostly gaps only while it is small.
const MAX_PIXELS_PER_KNOWN: u64 = 64;
const SMALL_MAP_PIXELS: u64 = 1 << 22;

pub(super) struct Mosaic {
    size: UVec2,
    pub place: Option<Place>,
    floats: Vec<f32>,
    meaning: Option<Meaning>,
    pub facts: Facts,
}

impl Mosaic {
    /// `known` is the number of pixels in its tiles.
    pub fn check_size(size: DVec2, known: u64) -> Result<UVec2, Reason> {
        let size = check_size(size.x as u64, size.y as u64)
            .map_err(|reason| format!("as one map, {reason}"))?;
        match u64::from(size.element_product())
            <= SMALL_MAP_PIXELS.max(MAX_PIXELS_PER_KNOWN * known)
        {
            true => Ok(size),
            false => Err(format!(
                "as one map it is {}×{} pixels, nearly all of them gaps between its tiles",
                size.x, size.y
            )),
        }
    }

    pub fn new(size: UVec2) -> Self {
        let floats = vec![f32::NAN; size.element_product() as usize];
        Self { size, place: None, floats, meaning: None, facts: Facts::default() }
    }

    /// Covers tiles of these sizes and places, as finely as the finest. Those across the date line
    /// from the rest are moved round.
    pub fn around(tiles: &mut [(UVec2, Place)]) -> Result<Self, Reason> {
        if let Some(round) = tiles[0].1.crs.circumference() {
            let west = |(size, place): &(UVec2, Place)| place.bounds(*size)[0].x;
            if tiles.iter().all(|tile| west(tile).abs() > round / 4.0)
                && tiles.iter().any(|tile| west(tile) > 0.0)
            {
                for tile in tiles.iter_mut().filter(|tile| west(tile) < 0.0) {
                    tile.1.transform.translation.x += round;
                }
            }
        }
        let each = || tiles.iter().map(|(size, place)| place.bounds(*size));
        let low = each().map(|[low, _]| low).fold(DVec2::MAX, DVec2::min);
        let high = each().map(|[_, high]| high).fold(DVec2::MIN, DVec2::max);
        let area = |place: &Place| place.pixel().element_product();
        let finer =
            |a: &'_ (UVec2, Place), b: &'_ (UVec2, Place)| area(&a.1).total_cmp(&area(&b.1));
        let (size, finest) = tiles.iter().min_by(|a, b| finer(a, b)).unwrap_or(&tiles[0]);
        let (anchor, pixel) = (finest.bounds(*size)[0], finest.pixel());
        let [first, last] = [low, high].map(|corner| ((corner - anchor) / pixel).round());
        let known = tiles.iter().map(|(size, _)| u64::from(size.element_product())).sum();
        let mut mosaic = Self::new(Self::check_size(last - first, known)?);
        mosaic.place = Some(finest.with_grid(anchor + first.with_y(last.y) * pixel, pixel));
        Ok(mosaic)
    }

    pub fn paint_at(&mut self, tile: Grid, place: &Place) -> Result<(), Reason> {
        let own = self.place.as_ref().map_or(DAffine2::IDENTITY, |own| own.transform);
        self.paint(tile, own.inverse() * place.transform)
    }

    /// `to_mosaic` takes the tile's pixels to the mosaic's. Its voids leave what is there.
    pub fn paint(&mut self, tile: Grid, to_mosaic: DAffine2) -> Result<(), Reason> {
        self.meaning = Some(match (self.meaning.unwrap_or(tile.meaning), tile.meaning) {
            (a, b) if a == b => a,
            (Meaning::Metres | Meaning::Numbers, Meaning::Metres | Meaning::Numbers) => {
                Meaning::Metres
            }
            (shares @ Meaning::Shares { .. }, Meaning::Shares { .. }) => shares,
            _ => {
                return Err(
                    "its values are of another kind than those of the tiles before it".into()
                );
            }
        });
        let (from, floats) = (to_mosaic.inverse(), tile.samples.into_floats());
        let [low, high] = bounds(to_mosaic, tile.size);
        let (low, high) = (low.floor().as_uvec2(), high.ceil().as_uvec2().min(self.size));
        let mut is_resampled = false;
        for (x, y) in (low.y..high.y).flat_map(|y| (low.x..high.x).map(move |x| (x, y))) {
            let at = from.transform_point2(UVec2::new(x, y).as_dvec2() + 0.5);
            if (at.cmpge(DVec2::splat(-SNAP)) & at.cmple(tile.size.as_dvec2() + SNAP)).all() {
                let nearest = at.as_uvec2().min(tile.size - 1);
                let mut value = floats[(nearest.y * tile.size.x + nearest.x) as usize];
                if !value.is_nan() && !at.abs_diff_eq(nearest.as_dvec2() + 0.5, SNAP) {
                    (value, is_resampled) = (bilinear(&floats, tile.size, at), true);
                }
                if !value.is_nan() {
                    self.floats[(y * self.size.x + x) as usize] = value;
                }
            }
        }
        let resampled =
            is_resampled.then(|| "it is resampled to one grid, with north up".to_owned());
        for note in tile.facts.notes.into_iter().chain(resampled) {
            if !self.facts.notes.contains(&note) {
                self.facts.notes.push(note);
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Grid, Reason> {
        if let Some(place) = &self.place {
            place.measure(self.size, &mut self.facts)?;
        }
        let meaning = self.meaning.unwrap_or(Meaning::Numbers);
        Ok(Grid {
            size: self.size,
            samples: Samples::Floats(self.floats),
            meaning,
            facts: self.facts,
        })
    }
}

/// Of the four pixels round `at`, those that are not void.
fn bilinear(floats: &[f32], size: UVec2, at: DVec2) -> f32 {
    let at = (at - 0.5).clamp(DVec2::ZERO, (size - 1).as_dvec2());
    let (mut sum, mut total) = (0.0, 0.0);
    for corner in [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE] {
        let pixel = (at.as_uvec2() + corner).min(size - 1);
        let weight = (1.0 - (at.fract() - corner.as_dvec2()).abs()).element_product();
        let value = floats[(pixel.y * size.x + pixel.x) as usize];
        if !value.is_nan() {
            (sum, total) = (sum + weight * f64::from(value), total + weight);
        }
    }
    (sum / total) as f32
}
