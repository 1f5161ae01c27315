//! Finding the nearest place of a kind.

use super::{Height, Probe, Query, Sample};
use crate::{Error, Result, error::suggest};
use glam::{DVec2, DVec3, Vec3Swizzles};

/// Samples across a ring. A ring twice as far out has twice the spacing, so a search costs the
/// logarithm of its distance, and is right to about a hundredth of it.
const SIDE: i32 = 128;
/// The places of a ring round which a patch is looked at in full detail, where a first look was coarse,
/// and that patch's side in samples, and their spacing in metres.
const CONFIRMED: usize = 24;
const PATCH: (i32, f64) = (20, 50.0);
pub(crate) const PEAK: &str = "peak";

impl Probe {
    /// How far [`Probe::locate`] searches, in voxels.
    pub const LOCATE_VOXELS: f64 = (1 << 21) as f64;

    /// The nearest place of a kind to `from` (x and z), on the ground, or `None` if there is none
    /// within reach. `what` is one of [`World::locatable`](crate::World::locatable). It blocks.
    ///
    /// The search thins out with distance, so it can miss a place that is less than a hundredth as
    /// wide as it is far. A biome counts only where it holds all round the spot.
    pub fn locate(&mut self, what: &str, from: DVec2) -> Result<Option<DVec3>> {
        crate::block_on(self.locate_async(what, from))
    }

    /// As [`Probe::locate`], without blocking.
    pub async fn locate_async(&mut self, what: &str, from: DVec2) -> Result<Option<DVec3>> {
        self.world.require_in_range("the start of the search", DVec3::new(from.x, 0.0, from.y))?;
        let name = what.trim().to_lowercase().replace([' ', '-'], "_");
        let landmark = self.world.landmarks().iter().position(|known| *known == name);
        let biome = self.world.biomes().iter().position(|known| known.name == name);
        if landmark.is_some() {
            self.nearest(from, 0.0, |sample| sample.landmark == landmark).await
        } else if biome.is_some() {
            self.nearest(from, 12.0, |sample| sample.biome == biome).await
        } else if name == PEAK {
            self.nearest_peak(from).await
        } else {
            let hint = suggest(&name, self.world.locatable());
            Err(Error::Invalid(format!("there is no `{what}` to find in this world{hint}")))
        }
    }

    /// The nearest ground that is `wanted`, as is that `margin` voxels from it on four sides.
    async fn nearest(
        &mut self,
        from: DVec2,
        margin: f64,
        wanted: impl Fn(&Sample) -> bool,
    ) -> Result<Option<DVec3>> {
        let fits = |sample: &Sample| sample.height.is_some() && wanted(sample);
        let sides = [DVec2::X, DVec2::Y, -DVec2::X, -DVec2::Y];
        let sides = sides.map(|side| side * margin * self.world.voxel());
        for ring in rings(from, self.world.voxel()) {
            let away = ring[0].distance(from);
            let mut queries = self.on_ground(ring);
            queries.iter_mut().for_each(|query| *query = self.thinned(*query, away / 8.0));
            let mut found: Vec<Sample> = self.ask_async(&queries).await?;
            found.retain(fits);
            if self.is_thinned(away / 8.0) {
                let nearest = found.iter().take(CONFIRMED);
                let patches = nearest.flat_map(|hit| grid(hit.position.xz(), PATCH.1, PATCH.0));
                found = self.ask_async(&self.on_ground(patches)).await?;
                found.retain(fits);
            }
            let around = found.iter().flat_map(|hit| sides.map(|side| hit.position.xz() + side));
            let around: Vec<Sample> = self.ask_async(&self.on_ground(around)).await?;
            let mut hits = found.iter().zip(around.chunks(sides.len()));
            if let Some((hit, _)) = hits.find(|(_, around)| around.iter().all(fits)) {
                return Ok(Some(hit.position));
            }
        }
        Ok(None)
    }

    /// The summit over the nearest ground that is in the top third of the region's heights.
    async fn nearest_peak(&mut self, from: DVec2) -> Result<Option<DVec3>> {
        let voxel = self.world.voxel();
        let mut region = Vec::new();
        for ring in rings(from, voxel).take_while(|ring| ring[0].distance(from) < 4e4 * voxel) {
            region.extend(self.ground_at(ring).await?);
        }
        let heights = || region.iter().map(|point| point.y);
        let top = heights().fold(f64::MIN, f64::max);
        let foot = self.world.sea_level().unwrap_or(heights().fold(f64::MAX, f64::min)).min(top);
        let Some(mut peak) = region.iter().copied().find(|p| p.y >= top - (top - foot) / 3.0)
        else {
            return Ok(None);
        };
        // A window as wide as the peak is high climbs past the knolls on its flanks.
        let mut spacing = ((top - foot) / 48.0).max(voxel);
        for _ in 0..64 {
            let window = self.ground_at(grid(peak.xz(), spacing, 96)).await?;
            let highest = window.into_iter().fold(peak, |a, b| if b.y > a.y { b } else { a });
            let is_inside = highest.xz().distance(peak.xz()) < 24.0 * spacing;
            peak = highest;
            if is_inside && spacing <= voxel {
                break;
            }
            spacing /= if is_inside { 3.0 } else { 1.0 };
        }
        Ok(Some(peak))
    }

    /// A query of the ground at each place, or at the world's edge for one beyond it.
    pub(super) fn on_ground(&self, places: impl IntoIterator<Item = DVec2>) -> Vec<Query> {
        let range = DVec2::splat(self.world.range());
        let within = places.into_iter().map(|place| place.clamp(-range, range));
        within.map(|place| Query::ground(place.x, place.y)).collect()
    }

    /// `query`, as one of many that are `away` metres from a centre. In full detail, far ones would each
    /// need a tile of the drainage network solved.
    pub(super) fn thinned(&self, query: Query, away: f64) -> Query {
        let spacing = (away / 16.0).min(self.world.range());
        if self.is_thinned(away) { query.with_spacing(spacing) } else { query }
    }

    fn is_thinned(&self, away: f64) -> bool {
        self.world.has_drainage() && away > 4000.0
    }

    /// The ground at those of `places` that have any.
    pub(super) async fn ground_at(
        &mut self,
        places: impl IntoIterator<Item = DVec2>,
    ) -> Result<Vec<DVec3>> {
        let queries = self.on_ground(places);
        let heights: Vec<Height> = self.ask_async(&queries).await?;
        let found = queries.iter().zip(heights);
        Ok(found.filter_map(|(query, height)| Some(query.position.with_y(height.0?))).collect())
    }
}

fn grid(centre: DVec2, spacing: f64, side: i32) -> impl Iterator<Item = DVec2> {
    (0..side * side).map(move |i| {
        centre + spacing * DVec2::new((i % side - side / 2).into(), (i / side - side / 2).into())
    })
}

/// A disc round `centre` and then ever wider rings, each with its points nearest first.
fn rings(centre: DVec2, voxel: f64) -> impl Iterator<Item = Vec<DVec2>> {
    let spacings = std::iter::successors(Some(4.0), |spacing| Some(spacing * 2.0));
    let half = f64::from(SIDE / 2);
    spacings.take_while(move |spacing| spacing * half <= Probe::LOCATE_VOXELS).map(move |spacing| {
        let radii = if spacing == 4.0 { 0.0 } else { half / 2.0 }..half;
        let mut cells: Vec<DVec2> = grid(DVec2::ZERO, 1.0, SIDE).collect();
        cells.retain(|cell| radii.contains(&cell.length()));
        cells.sort_by(|a, b| a.length_squared().total_cmp(&b.length_squared()));
        cells.into_iter().map(|cell| centre + cell * spacing * voxel).collect()
    })
}
