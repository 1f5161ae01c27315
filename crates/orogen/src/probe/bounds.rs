//! Holds a world's `bounds` against dense samples of its density.

use super::{BATCH, GROUP, Probe, answer::Plan, query::QueryRow};
use crate::Result;
use bytemuck::{Pod, Zeroable};
use glam::{DVec2, DVec3, IVec3, ivec3};

/// Samples along a box's side, as in a brick.
const BOX: i32 = 4;
const COLUMNS: usize = (BOX * BOX) as usize;
const LEVELS: [u32; 7] = [0, 1, 2, 4, 6, 8, 10];
/// Boxes tried at each level.
const BOXES: usize = 2 * BATCH / COLUMNS;

/// What [`Probe::check_bounds`] found.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct BoundsReport {
    /// Whether the world has a `bounds` function. With none, nothing is rejected and nothing tried.
    pub has_bounds: bool,
    /// The boxes that were tried.
    pub boxes: usize,
    /// The densities that were compared with their box's bounds.
    pub samples: usize,
    /// The boxes that the bounds called all air or all solid.
    pub rejected: usize,
    /// For each box with a density outside its bounds, the one farthest out. Those that would tear
    /// a hole come first, and then those farthest out.
    pub breaches: Vec<Breach>,
}

/// A density outside the bounds that were given for a box around it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Breach {
    /// Where the sample is, in metres.
    pub position: DVec3,
    /// Metres between the samples of its level of detail.
    pub spacing: f64,
    /// The density there.
    pub density: f32,
    /// The lowest and highest density that `bounds` allowed.
    pub bounds: [f32; 2],
}

impl Breach {
    /// Whether the box would be taken for all air or all solid when it is not.
    pub fn changes_mesh(&self) -> bool {
        if self.density > 0.0 { self.bounds[1] < 0.0 } else { self.bounds[0] > 0.0 }
    }

    fn graver_than(&self, other: &Self) -> std::cmp::Ordering {
        self.changes_mesh()
            .cmp(&other.changes_mesh())
            .then(self.excess().total_cmp(&other.excess()))
    }

    fn excess(&self) -> f32 {
        (self.bounds[0] - self.density).max(self.density - self.bounds[1])
    }
}

impl std::fmt::Display for Breach {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { position: DVec3 { x, y, z }, spacing, density, bounds: [low, high] } = self;
        let (side, bound) = if density > high { ("at most", high) } else { ("at least", low) };
        write!(
            f,
            "at {x:.1},{y:.1},{z:.1} with samples {spacing} m apart, the density is {density:.3}, \
             but `bounds` promises {side} {bound:.3}"
        )
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Trial {
    promised: [f32; 2],
    found: [f32; 2],
    at: [u32; 2],
}

const PLAN: Plan = Plan {
    columns: 1,
    searches: |_| false,
    drained: &[],
    kernels: &["try_bounds"],
    output: "trials",
    stride: |_| size_of::<Trial>(),
};

impl Probe {
    /// Compares the world's `bounds` with its density in some 32,000 boxes at seven levels of
    /// detail: on the ground, over it and under it, from the origin out to 2¹⁸ voxels. It blocks.
    pub fn check_bounds(&mut self) -> Result<BoundsReport> {
        crate::block_on(self.check_bounds_async())
    }

    /// As [`Probe::check_bounds`], without blocking.
    pub async fn check_bounds_async(&mut self) -> Result<BoundsReport> {
        self.program.compile_ahead(self.kernels(&PLAN)).await?;
        let mut report =
            BoundsReport { has_bounds: self.world.defines("bounds"), ..Default::default() };
        for level in LEVELS.into_iter().filter(|_| report.has_bounds) {
            for boxes in self.boxes(level).await?.chunks(BATCH) {
                let mut encoder = self.device.create_command_encoder(&Default::default());
                let readback = self.record(&mut encoder, boxes, &PLAN)?;
                self.queue.submit([encoder.finish()]);
                let trials: Vec<Trial> = readback.read_async(bytemuck::pod_collect_to_vec).await?;
                for (rows, trials) in boxes.chunks(COLUMNS).zip(trials.chunks(COLUMNS)) {
                    let [low, high] = trials[0].promised;
                    report.boxes += 1;
                    report.samples += COLUMNS * rows[0].kind as usize;
                    report.rejected += usize::from(low > 0.0 || high < 0.0);
                    report.breaches.extend(self.worst_breach(rows, trials, level));
                }
            }
        }
        report.breaches.sort_by(|a, b| b.graver_than(a));
        Ok(report)
    }

    /// The columns of each box to try at a level.
    async fn boxes(&mut self, level: u32) -> Result<Vec<QueryRow>> {
        // Multiples of these irrational steps spread evenly, and differently for each level.
        let even = |i: usize, step: f64| ((i + BOXES * level as usize) as f64 * step).fract();
        let voxel = self.world.voxel();
        // Each place far from the others would need a tile of the drainage network for itself.
        let doublings = if self.world.has_drainage() { 15.0 } else { 19.0 };
        let places = (0..BOXES).map(|i| {
            let distance = voxel * (doublings * even(i, 0.819_172_513).sqrt() - 1.0).exp2();
            DVec2::from_angle(std::f64::consts::TAU * even(i, 0.671_043_607)) * distance
        });
        let queries = self.on_ground(places);
        let heights: Vec<super::Height> = self.ask_async(&queries).await?;
        let step = 1 << level;
        let mut rows = Vec::new();
        for (i, (query, height)) in queries.iter().zip(heights).enumerate() {
            // Half lie about the surface, and the rest up to hundreds of samples from it.
            let aside = 2.0 * even(i, 0.549_700_478) - 1.0;
            let samples_aside = aside * if i % 2 == 0 { 8.0 } else { 300.0 * aside * aside };
            let y = height.0.filter(|y| y.abs() < 1e6 * voxel).unwrap_or(0.0);
            let centre = (query.position.with_y(y) / voxel / f64::from(step)).as_ivec3();
            // Rejection asks about stacks, halves of bricks and bricks.
            let tall = match i % 7 {
                0 => self.world.chunk() as i32 + BOX,
                1 | 2 => BOX / 2,
                _ => BOX,
            };
            let corner = centre + ivec3(-BOX / 2, samples_aside as i32 - tall / 2, -BOX / 2);
            rows.extend((0..BOX * BOX).map(|column| QueryRow {
                voxel: (corner + ivec3(column % BOX, 0, column / BOX)) * step,
                kind: tall as u32,
                spacing: voxel as f32 * step as f32,
                ..Default::default()
            }));
        }
        Ok(rows)
    }

    fn worst_breach(&self, rows: &[QueryRow], trials: &[Trial], level: u32) -> Option<Breach> {
        let voxel = self.world.voxel();
        let extremes = rows.iter().zip(trials).flat_map(|(row, trial)| {
            [0, 1].map(|end| Breach {
                position: (row.voxel + IVec3::Y * (trial.at[end] << level) as i32).as_dvec3()
                    * voxel,
                spacing: voxel * f64::from(1 << level),
                density: trial.found[end],
                bounds: trial.promised,
            })
        });
        // Rounding may put a density a hair outside bounds that are right.
        let real =
            |b: &Breach| b.changes_mesh() || b.excess() > 1e-3 * (voxel as f32 + b.density.abs());
        extremes.filter(real).max_by(Breach::graver_than)
    }
}

const _: () = assert!(BATCH.is_multiple_of(COLUMNS) && BATCH.is_multiple_of(GROUP as usize));

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn trial_matches_its_wgsl_twin() {
        let source = crate::probe::source(&crate::World::default());
        crate::gpu::assert_layout!(source, "Trial", pod Trial { promised, found, at });
    }
}
