//! Choosing a place with a view.

use super::{Height, Probe, Query, Sample, Water};
use crate::Result;
use glam::{DVec2, DVec3, Vec2, Vec3Swizzles};
use std::f64::consts::TAU;

const CANDIDATES: usize = 4096;
/// Candidates whose views are looked at, along this many bearings, at this many distances.
const FINALISTS: usize = 160;
const BEARINGS: usize = 16;
const STEPS: usize = 22;
const EYE_HEIGHT: f64 = 1.7;
/// Trees are looked for at these angles to a view, in radians, and at these distances.
const FAN_TURNS: [f64; 3] = [-0.5, 0.0, 0.5];
const FAN_METRES: [f64; 6] = [6.0, 11.0, 20.0, 36.0, 65.0, 118.0];
/// Of a usual tree, in metres.
const TREE_HEIGHT: f64 = 14.0;
const CROWN_WIDTH: f64 = 8.0;
/// Metres over wooded ground from which the tallest trees hide nothing.
const CANOPY_CLEARANCE: f64 = 45.0;

/// The steps of a ray at which rivers and lakes are looked for, and the m³ a second of a river that counts.
const WATER_STEPS: std::ops::Range<usize> = 8..16;
const RIVER_FLOW: f32 = 2.0;

/// A place to stand, and a way to look.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Viewpoint {
    /// The ground underfoot.
    pub ground: DVec3,
    /// The eyes of someone who stands there. On a heightmap, they are above any trees in the way.
    pub eye: DVec3,
    /// A unit vector towards the best of the view.
    pub direction: DVec3,
}

/// What can be seen along one bearing.
#[derive(Clone, Copy, Default)]
struct Vista {
    score: f64,
    /// The rise per metre to the skyline.
    skyline: f64,
}

/// The first of the views with the highest score.
fn best(views: impl IntoIterator<Item = (f64, Viewpoint)>) -> Option<(f64, Viewpoint)> {
    views.into_iter().min_by(|a, b| b.0.total_cmp(&a.0))
}

impl Probe {
    /// A scenic place to start: on dry, gentle, open ground, looking at high land and water where
    /// there are any. A world and seed give the same place every time on one adapter. It blocks.
    ///
    /// In a world with no open ground at all, it is a point above the origin.
    pub fn start(&mut self) -> Result<Viewpoint> {
        crate::block_on(self.start_async())
    }

    /// As [`Probe::start`], without blocking.
    pub async fn start_async(&mut self) -> Result<Viewpoint> {
        self.compile_async::<Sample>().await?;
        let finalists = self.finalists().await?;
        let voxel = self.world.voxel();
        let distance = |step: usize| 4.0 * voxel * 1.48f64.powi(step as i32);
        let bearing = |index: usize| DVec2::from_angle(TAU * index as f64 / BEARINGS as f64);
        let along_rays = finalists.iter().flat_map(|(_, ground)| {
            (0..BEARINGS * STEPS).map(|i| ground.xz() + bearing(i / STEPS) * distance(i % STEPS))
        });
        let rays = self.on_ground(along_rays).into_iter().enumerate();
        let rays: Vec<Query> =
            rays.map(|(i, query)| self.thinned(query, distance(i % STEPS))).collect();
        let heights: Vec<Height> = self.ask_async(&rays).await?;
        let waters = self.waters_along(&rays, distance).await?;
        let ahead: Vec<_> = heights.into_iter().zip(waters).collect();

        let lift = DVec3::Y * EYE_HEIGHT.max(voxel);
        let mut views = Vec::new();
        for ((comfort, ground), rays) in finalists.iter().zip(ahead.chunks(BEARINGS * STEPS)) {
            let eye = ground + lift;
            let profile = |(index, ray): (usize, &[(Height, Option<f64>)])| {
                let is_on_map =
                    |step: usize| self.is_on_map(ground.xz() + bearing(index) * distance(step));
                let points = ray.iter().enumerate().filter(|(step, _)| is_on_map(*step));
                let points =
                    points.filter_map(|(i, (land, water))| Some((distance(i), land.0?, *water)));
                self.vista(eye.y, points)
            };
            let vistas: Vec<Vista> = rays.chunks(STEPS).enumerate().map(profile).collect();
            let facing = |index: usize| {
                let [left, ahead, right] =
                    [BEARINGS - 1, 0, 1].map(|i| vistas[(index + i) % BEARINGS]);
                // Looking east, one has the afternoon sun behind.
                let light = 1.0 + 0.35 * bearing(index).x;
                let score = comfort * light * (left.score + 1.5 * ahead.score + right.score);
                let (flat, rise) = (bearing(index), (0.3 * ahead.skyline - 0.06).clamp(-0.4, 0.2));
                let direction = DVec3::new(flat.x, rise, flat.y).normalize();
                (score, Viewpoint { ground: *ground, eye, direction })
            };
            views.extend(best((0..BEARINGS).map(facing)));
        }
        self.favour_clearings(&mut views).await?;
        let ground = DVec3::new(0.0, self.world.sea_level().unwrap_or(0.0), 0.0);
        let fallback = Viewpoint { ground, eye: ground + lift, direction: -DVec3::Z };
        Ok(best(views).map_or(fallback, |(_, view)| view))
    }

    /// The level of the river or lake at each point of `rays`. A point stands for a stretch of its ray, so
    /// it takes a river that runs near it.
    async fn waters_along(
        &mut self,
        rays: &[Query],
        distance: impl Fn(usize) -> f64,
    ) -> Result<Vec<Option<f64>>> {
        let (mut levels, sea) = (vec![None; rays.len()], self.world.sea_level());
        if self.world.has_water() {
            let asked = || (0..rays.len()).filter(|i| WATER_STEPS.contains(&(i % STEPS)));
            let queries = asked().map(|i| rays[i].with_spacing(distance(i % STEPS) / 16.0));
            let waters: Vec<Option<Water>> = self.ask_async(&queries.collect::<Vec<_>>()).await?;
            for (i, water) in asked().zip(waters) {
                let is_lake =
                    |water: &Water| water.velocity == Vec2::ZERO && Some(water.level) != sea;
                let counts = |water: &Water| is_lake(water) || water.flow > RIVER_FLOW;
                levels[i] = water.filter(counts).map(|water| water.level);
            }
        }
        Ok(levels)
    }

    /// What lies past a heightmap's edge is no part of its view.
    fn is_on_map(&self, place: DVec2) -> bool {
        self.world.heightmap_extent().is_none_or(|(min, max)| place.clamp(min, max) == place)
    }

    /// Scales each score by the chance that no near tree stands in the view. A heightmap may be
    /// wooded all over, so there the eye is lifted over the trees instead.
    async fn favour_clearings(&mut self, views: &mut [(f64, Viewpoint)]) -> Result<()> {
        if self.world.biomes().iter().all(|biome| biome.tree.is_none()) {
            return Ok(());
        }
        let fans = views.iter().flat_map(|(_, view)| {
            let ahead = view.direction.xz().normalize();
            let ways = FAN_TURNS.map(|turn| DVec2::from_angle(turn).rotate(ahead));
            ways.into_iter().flat_map(|way| FAN_METRES.map(|metres| view.eye.xz() + way * metres))
        });
        let samples: Vec<Sample> = self.ask_async(&self.on_ground(fans)).await?;
        let fans = samples.chunks(FAN_TURNS.len() * FAN_METRES.len());
        for ((score, view), fan) in views.iter_mut().zip(fans) {
            let rays = fan.chunks(FAN_METRES.len());
            let trees: f64 = rays.map(|ray| self.trees_in_the_way(view.eye.y, ray)).sum();
            if trees > 0.0 && self.world.heightmap_extent().is_some() {
                let highest =
                    fan.iter().filter_map(|sample| sample.height).fold(view.ground.y, f64::max);
                view.eye.y = highest + CANOPY_CLEARANCE;
            } else {
                *score /= (1.0 + trees).powi(2);
            }
        }
        Ok(())
    }

    /// How many trees a line of sight can expect to meet over ground sampled at [`FAN_METRES`].
    /// Those that stand well below the eye hide nothing.
    fn trees_in_the_way(&self, eye: f64, ray: &[Sample]) -> f64 {
        let trees = |(sample, metres): (&Sample, f64)| {
            let biome = &self.world.biomes()[sample.biome?];
            let is_fertile = [biome.cover, biome.patches].contains(&sample.material);
            biome.tree.filter(|_| is_fertile && !sample.in_sea)?;
            let rise = (sample.height? + TREE_HEIGHT - eye) / metres;
            let hiding = ((rise + 0.25) / 0.4).clamp(0.0, 1.0);
            // A sample stands for a stretch that grows with its distance.
            Some(f64::from(biome.tree_density) * CROWN_WIDTH * 0.6 * metres * hiding)
        };
        ray.iter().zip(FAN_METRES).filter_map(trees).sum()
    }

    /// The pleasantest places to stand, with a score for that. They come from a spiral that is
    /// dense near the origin, for small worlds, and widens until it finds dry land.
    async fn finalists(&mut self) -> Result<Vec<(f64, DVec3)>> {
        const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;
        // With no climate or sea, far places are like near ones, and near ones are easier to type.
        let varied = !self.world.biomes().is_empty() || self.world.sea_level().is_some();
        let reaches = match varied {
            // All the ground that is looked at needs its part of the network solved.
            true if self.world.has_drainage() => [4.5e4, 1e5, 3e5],
            true => [7e4, 3e5, 2e6],
            false => [300.0, 1e4, 3e5],
        };
        let mut wet = Vec::new();
        let (centre, reaches) = match self.world.heightmap_extent() {
            Some((min, max)) => {
                (min.midpoint(max), [0.5, 1.0, 4.0].map(|share| share * (max - min).min_element()))
            }
            None => (DVec2::ZERO, reaches.map(|reach| reach * self.world.voxel())),
        };
        for reach in reaches {
            let spiral = (0..CANDIDATES).map(|i| {
                let out = i as f64 / CANDIDATES as f64;
                centre
                    + DVec2::from_angle(i as f64 * GOLDEN_ANGLE)
                        * reach
                        * out
                        * out.sqrt().min(0.25)
                        * 4.0
            });
            let mut queries = self.on_ground(spiral);
            let mut samples: Vec<Sample> = self.ask_async(&queries).await?;
            // A field that fills all space has its highest ground at the top of the search.
            let at_top = |sample: &&Sample| sample.position.y > 5e5 * self.world.voxel();
            if samples.iter().filter(at_top).count() > CANDIDATES / 2 {
                queries.iter_mut().for_each(|query| *query = Query::below(query.position));
                samples = self.ask_async(&queries).await?;
                samples.retain(|sample| sample.position.y < -EYE_HEIGHT - self.world.voxel());
            }
            samples.retain(|sample| sample.height.is_some());
            let mut ranked: Vec<_> =
                samples.iter().map(|s| (self.comfort(s), s.position)).collect();
            ranked.retain(|(comfort, _)| *comfort > 0.0);
            self.favour_heights(&mut ranked).await?;
            ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
            if !ranked.is_empty() {
                // Spread over the better third, lest all stand in one meadow.
                let stride = (ranked.len() / (3 * FINALISTS)).max(1);
                let shores = self.shores(&samples).await?;
                let others = ranked.into_iter().step_by(stride);
                return Ok(shores.into_iter().chain(others).take(FINALISTS).collect());
            }
            wet.extend(samples.first().map(|sample| sample.position));
        }
        let sea = self.world.sea_level().unwrap_or(f64::MIN);
        Ok(wet.first().map(|place| (1.0, place.with_y(place.y.max(sea)))).into_iter().collect())
    }

    /// The pleasantest places on the shores of the lakes that `samples` fell in. No spiral would hit one.
    async fn shores(&mut self, samples: &[Sample]) -> Result<Vec<(f64, DVec3)>> {
        const LAKES: usize = 32;
        let sea = self.world.sea_level().unwrap_or(f64::MIN);
        let is_lake = |water: Water| water.level > sea && water.velocity == Vec2::ZERO;
        let mut lakes: Vec<&Sample> =
            samples.iter().filter(|s| s.water.is_some_and(is_lake)).collect();
        // Floating islands would pass for a skyline.
        lakes.retain(|lake| lake.climate.weirdness < 0.85);
        let level = |sample: &Sample| sample.water.map_or(sea, |water| water.level);
        lakes.sort_by(|a, b| level(b).total_cmp(&level(a)));
        if lakes.is_empty() {
            return Ok(Vec::new());
        }
        let ways = [DVec2::X, DVec2::Y, -DVec2::X, -DVec2::Y];
        let lakes = lakes.iter().step_by(lakes.len().div_ceil(LAKES));
        let mut walks: Vec<_> =
            lakes.flat_map(|lake| ways.map(|way| (lake.position.xz(), way))).collect();
        // Each walk ends at its last pace in the water, and the next goes on in shorter paces.
        for (pace, count) in [(24.0, 48), (1.0, 25)] {
            let paces = |&(from, way): &(DVec2, DVec2)| {
                (1..=count).map(move |i| from + way * pace * i as f64)
            };
            let waters: Vec<Option<Water>> =
                self.ask_async(&self.on_ground(walks.iter().flat_map(paces))).await?;
            let ends =
                walks.iter().zip(waters.chunks(count)).filter_map(|(&(from, way), waters)| {
                    Some((from + way * pace * waters.iter().position(Option::is_none)? as f64, way))
                });
            walks = ends.collect();
        }
        let ashore: Vec<Sample> =
            self.ask_async(&self.on_ground(walks.iter().map(|(at, way)| at + 2.0 * way))).await?;
        // Woods stand behind one here, and hide nothing.
        let score = |s: &Sample| (self.comfort(s) / f64::from(self.clearing(s)), s.position);
        let mut ranked: Vec<_> =
            ashore.iter().map(score).filter(|(score, _)| *score > 0.0).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked.truncate(3 * FINALISTS / 5);
        Ok(ranked)
    }

    /// 1 in the open, and less among trees.
    fn clearing(&self, sample: &Sample) -> f32 {
        let biome = sample.biome.map(|index| &self.world.biomes()[index]);
        1.0 / (1.0 + 100.0 * biome.map_or(0.0, |biome| biome.tree_density))
    }

    /// Scales each score by how far its place stands over the smoothed ground: views are from rises.
    async fn favour_heights(&mut self, ranked: &mut [(f64, DVec3)]) -> Result<()> {
        let voxel = self.world.voxel();
        let smooth = |(_, at): &(f64, DVec3)| Query::ground(at.x, at.z).with_spacing(700.0 * voxel);
        let heights: Vec<Height> =
            self.ask_async(&ranked.iter().map(smooth).collect::<Vec<_>>()).await?;
        for ((score, place), Height(around)) in ranked.iter_mut().zip(heights) {
            let rise = (place.y - around.unwrap_or(place.y)) / (25.0 * voxel);
            *score *= 0.6 + 0.4 * rise.clamp(0.0, 1.0);
        }
        Ok(())
    }

    /// 0 for a place where one cannot stand dry, up to 1.
    fn comfort(&self, sample: &Sample) -> f64 {
        let y = sample.position.y;
        let is_dry =
            self.world.sea_level().is_none_or(|sea| y > sea + 2.0) && sample.water.is_none();
        let is_on_land = sample.land_height.is_none_or(|land| (land - y).abs() < 2.0);
        if !is_dry || !is_on_land || sample.normal.y < 0.85 {
            return 0.0;
        }
        let mild = 1.0 / (1.0 + ((sample.climate.mean_temperature - 10.0) / 7.5).powi(4));
        // Deserts have no trees in the way, and would win without this.
        let green = (sample.climate.humidity / 0.35).clamp(0.3, 1.0).powi(2);
        let near_mountains = 1.0 / (1.0 + (sample.climate.erosion + 0.25).powi(2));
        let near_sea = 1.0 / (1.0 + 0.8 * sample.climate.continentalness.max(0.0));
        f64::from(self.clearing(sample) * mild * green * near_mountains * near_sea)
    }

    /// Judges a ray of (distance, height, river or lake), nearest first: far land that fills the view
    /// from the foreground up to a high skyline, and some water, with no slope in one's face.
    fn vista(&self, eye: f64, ray: impl Iterator<Item = (f64, f64, Option<f64>)>) -> Vista {
        let sea = self.world.sea_level().unwrap_or(f64::MIN);
        let mut skyline = -0.6f64;
        let (mut land, mut water, mut below, mut towering) = (0.0, 0.0, 0.0, 0.0f64);
        let mut inland = 0.0;
        for (distance, height, level) in ray {
            let rise = (level.unwrap_or(height).max(sea) - eye) / distance;
            let seen = (rise - skyline).max(0.0);
            let far = distance / (distance + 1200.0 * self.world.voxel());
            *if height < sea { &mut water } else { &mut land } += seen * far;
            inland += f64::from(level.is_some() && seen > 0.0);
            below += (rise.min(0.0) - skyline).max(0.0) * far;
            if seen > 0.0 {
                towering = towering.max(rise.min(0.3) * far * far);
            }
            skyline = skyline.max(rise);
        }
        let open = 1.0 / (1.0 + (skyline.max(0.0) / 0.4).powi(4));
        let overlook = 0.3 + (15.0 * below).min(1.0);
        let score = open * overlook * (land + 3.0 * towering) * (1.0 + (30.0 * water).min(1.2));
        // A river or a lake makes a view, and most of all with high land behind it.
        let score = score * (1.0 + 2.0 * inland * (0.1 + 12.0 * towering).min(1.5));
        Vista { score, skyline }
    }
}
