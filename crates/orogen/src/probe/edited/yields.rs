//! How much ground an edit removes and adds: the points in it that change, counted by material.
//!
//! The points are upright runs, spread over x and z and staggered in y by a low-discrepancy sequence.
//! A regular grid would be wrong by up to half a step along every level face.

use super::runs::{Batch, Purpose, RUN_POINTS, Run, Sweep, Task, Wanted, YIELD_STARTS};
use crate::{Edit, Pending, Probe, Result, Style, World, edit::Stamp, gpu::Readback};
use glam::{DMat3, DVec3, I64Vec2, Quat, Vec3, Vec3Swizzles};
use std::collections::BTreeMap;

/// The runs through a plain shape, through a mesh or a stamp, which may fill little of its box, and
/// about all those along a path.
const SHAPE_RUNS: f64 = 2048.0;
const MODEL_RUNS: f64 = 8192.0;
const PATH_RUNS: f64 = 32768.0;
/// The most columns that are tried for those runs.
const MAX_TERMS: f64 = 1_048_576.0;
/// Blocks are counted one by one in an edit of up to this many runs.
const MAX_BLOCK_RUNS: f64 = 65536.0;
/// The weight of the heaviest point. The sum of all must fit 32 bits.
const TOP_WEIGHT: f64 = 256.0;
/// The steps of the sequence R3: the inverse powers of the root of x⁴ = x + 1.
const STRIDES: DVec3 =
    DVec3::new(0.819_172_513_396_164_4, 0.549_700_477_901_970_2, 0.671_043_606_703_789_2);
const TALLY_BYTES: usize = 2 * 256 * 4;
/// Keeps the host's runs to some megabytes, and a blocking call's submits short.
const EDITS_AT_A_TIME: usize = 32;

/// The ground that one edit takes away and puts there: m³ for each of [`World::materials`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Yield {
    /// What was solid and is air, by what it was made of.
    pub removed: Vec<f64>,
    /// What was air and is solid, by what it is made of.
    pub added: Vec<f64>,
}

/// A box in voxels, which shares no column with another of its edit.
type Patch = [DVec3; 2];

/// A run's lowest point, its step upwards, and the voxels that each point stands for.
struct Upright {
    foot: DVec3,
    step: f64,
    volume: f64,
}

/// The runs of one patch of an edit.
struct Part {
    edit: usize,
    patch: Patch,
    runs: Vec<Run>,
    spacing: f64,
}

fn bounds_of(stamp: &Stamp) -> Patch {
    [stamp.centre - stamp.half, stamp.centre + stamp.half]
}

/// Squares of whole voxels under the segments of a path, each as high as those that cross it.
fn patches_along(stamps: &[Stamp]) -> Vec<Patch> {
    let widest = stamps.iter().map(|stamp| stamp.half.xz().max_element()).fold(2.0, f64::max);
    let side = (widest / 2.0).ceil();
    let mut heights = BTreeMap::<[i64; 2], [f64; 2]>::new();
    for [low, high] in stamps.iter().map(bounds_of) {
        let [first, last] = [low, high].map(|corner| (corner.xz() / side).floor().as_i64vec2());
        for square in (first.x..=last.x).flat_map(|x| (first.y..=last.y).map(move |z| [x, z])) {
            let ends = heights.entry(square).or_insert([low.y, high.y]);
            *ends = [ends[0].min(low.y), ends[1].max(high.y)];
        }
    }
    let patch = |(square, [low, high]): ([i64; 2], [f64; 2])| {
        let corner = I64Vec2::from(square).as_dvec2() * side;
        [corner.extend(low).xzy(), (corner + side).extend(high).xzy()]
    };
    heights.into_iter().map(patch).collect()
}

/// The first and the last block whose centre is in a patch.
fn blocks_in([low, high]: Patch) -> [DVec3; 2] {
    [(low - 0.5).ceil(), (high - 0.5).floor()]
}

fn block_runs(patch: Patch) -> DVec3 {
    let [first, last] = blocks_in(patch);
    ((last - first + 1.0) / DVec3::new(1.0, RUN_POINTS.into(), 1.0)).ceil()
}

fn through_blocks(patch: Patch) -> Vec<Upright> {
    let (first, stride) = (blocks_in(patch)[0] + 0.5, DVec3::new(1.0, RUN_POINTS.into(), 1.0));
    let places = crate::chunk::span(glam::IVec3::ZERO, block_runs(patch).as_ivec3() - 1);
    places
        .map(|at| Upright { foot: first + at.as_dvec3() * stride, step: 1.0, volume: 1.0 })
        .collect()
}

/// `terms` of the sequence over a patch. `ends` gives the part of a column that is worth sampling.
fn spread(
    [low, high]: Patch,
    terms: std::ops::Range<u32>,
    ends: impl Fn(DVec3) -> [f64; 2],
) -> Vec<Upright> {
    let area = (high - low).xz().element_product() / terms.len() as f64;
    let upright = |term: u32| {
        let shares = (0.5 + STRIDES * f64::from(term)).fract();
        let at = low + shares * (high - low);
        let [bottom, top] = ends(at);
        let step = (top - bottom) / f64::from(RUN_POINTS);
        (step > 0.0).then(|| Upright {
            foot: at.with_y(bottom + shares.y * step),
            step,
            volume: area * step,
        })
    };
    terms.filter_map(upright).collect()
}

/// A turned box may fill little of its patch, so each run is cut to it.
fn through_shape(stamp: &Stamp, voxel: f64) -> Vec<Upright> {
    let axes = DMat3::from_quat(Quat::from_array(stamp.row.rotation).as_dquat()).transpose();
    let half = (Vec3::from(stamp.row.half_size) + stamp.row.blend).as_dvec3() / voxel;
    let shadow = axes.y_axis.abs().dot(half.yzx() * half.zxy());
    let runs = if stamp.row.is_model() { MODEL_RUNS } else { SHAPE_RUNS };
    let terms = (runs * stamp.half.x * stamp.half.z / shadow).clamp(runs, MAX_TERMS);
    spread(bounds_of(stamp), 0..terms as u32, |at| {
        let level = axes * (at - stamp.centre).with_y(0.0);
        let [a, b] = [-half, half].map(|side| (side - level) / axes.y_axis);
        [a.min(b).max_element(), a.max(b).min_element()].map(|y| stamp.centre.y + y)
    })
}

/// With the m³ that a weight of 1 stands for.
fn parts_of(edit: usize, stamps: &[Stamp], world: &World) -> (Vec<Part>, f64) {
    let shape = stamps.first().filter(|stamp| !stamp.row.is_path());
    let patches = shape.map_or_else(|| patches_along(stamps), |stamp| vec![bounds_of(stamp)]);
    let by_blocks = world.style() == Style::Blocks
        && patches.iter().map(|&patch| block_runs(patch).element_product()).sum::<f64>()
            <= MAX_BLOCK_RUNS;
    let each = (PATH_RUNS / patches.len() as f64).ceil() as u32;
    let uprights = |(index, &patch): (u32, &Patch)| match shape {
        _ if by_blocks => through_blocks(patch),
        Some(stamp) => through_shape(stamp, world.voxel()),
        None => spread(patch, index * each..(index + 1) * each, |_| patch.map(|corner| corner.y)),
    };
    let uprights: Vec<Vec<Upright>> = (0..).zip(&patches).map(uprights).collect();
    let unit = uprights.iter().flatten().map(|run| run.volume).fold(0.0, f64::max) / TOP_WEIGHT;
    // The ground in a vast shape is taken as it is seen from afar.
    let spacing = shape.map_or(1.0, |stamp| (stamp.half.xz().max_element() / 2048.0).max(1.0));
    let run = |upright: &Upright| {
        let mut run = Run::new(upright.foot, DVec3::Y * upright.step, spacing, world);
        run.weight = (upright.volume / unit).round().max(1.0) as u32;
        run
    };
    let parts = patches.iter().zip(&uprights).flat_map(|(&patch, uprights)| {
        uprights.chunks(4096).map(move |uprights| (patch, uprights))
    });
    let parts = parts.map(|(patch, uprights)| Part {
        edit,
        patch,
        runs: uprights.iter().map(run).collect(),
        spacing,
    });
    (parts.collect(), unit * world.voxel().powi(3))
}

/// A probe with some more edits in its table, until this is dropped.
struct Supposing<'a> {
    probe: &'a mut Probe,
    /// Of those edits, in the table.
    numbers: Vec<usize>,
}

impl<'a> Supposing<'a> {
    fn new(probe: &'a mut Probe, edits: &[Edit]) -> Result<Self> {
        let first = probe.edits.len();
        Stamp::all(edits, &probe.world)?.into_iter().for_each(|stamps| probe.edits.push(stamps));
        Ok(Self { numbers: Vec::from_iter(first..probe.edits.len()), probe })
    }
}

impl Drop for Supposing<'_> {
    fn drop(&mut self) {
        self.probe.edits.truncate(self.probe.edits.len() - self.numbers.len());
    }
}

impl Probe {
    /// Records the measuring of what each of `edits` would remove and add, if they were applied in order
    /// after the probe's history. It does not block: see [`Probe::request`]. So ask just before you apply
    /// an edit, or instead of that.
    ///
    /// ```
    /// use orogen::{Edit, Gpu, Probe, Shape, World, glam::dvec3};
    /// let (gpu, world) = (Gpu::new()?, World::preset("plains")?);
    /// let mut probe = Probe::new(&gpu.device, &gpu.queue, &world)?;
    /// let dig = Edit::dig(Shape::Box { size: dvec3(2.0, 3.0, 4.0) }, dvec3(0.0, -50.0, 0.0));
    /// let yields = probe.ask_yields(&[dig.clone(), dig])?;
    /// let stone = world.materials().iter().position(|material| material.name == "stone").unwrap();
    /// assert!((yields[0].removed[stone] - 24.0).abs() < 0.1 && yields[1].removed[stone] == 0.0);
    /// # Ok::<(), orogen::Error>(())
    /// ```
    pub fn request_yields(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        edits: &[Edit],
    ) -> Result<Pending<Yield>> {
        let supposing = Supposing::new(self, edits)?;
        supposing.probe.record_yields(encoder, &supposing.numbers)
    }

    /// As [`Probe::request_yields`], but it submits and blocks: not for a frame's path.
    pub fn ask_yields(&mut self, edits: &[Edit]) -> Result<Vec<Yield>> {
        crate::block_on(self.ask_yields_async(edits))
    }

    /// As [`Probe::ask_yields`], without blocking.
    pub async fn ask_yields_async(&mut self, edits: &[Edit]) -> Result<Vec<Yield>> {
        self.program.compile_ahead(self.edit_kernels()).await?;
        let supposing = Supposing::new(self, edits)?;
        supposing
            .probe
            .ask_in_batches(&supposing.numbers, EDITS_AT_A_TIME, Self::record_yields)
            .await
    }

    fn record_yields(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        edits: &[usize],
    ) -> Result<Pending<Yield>> {
        let (mut batches, mut units) = (Vec::new(), Vec::new());
        for edits in edits.chunks(EDITS_AT_A_TIME) {
            let mut parts = Vec::new();
            for (owner, &edit) in (0..).zip(edits) {
                let (mut own, unit) =
                    parts_of(edit, &self.edits.stamps[self.edits.stamps_of(edit)], &self.world);
                own.iter_mut().flat_map(|part| &mut part.runs).for_each(|run| run.owner = owner);
                parts.append(&mut own);
                units.push(unit);
            }
            self.make_room("tallies", EDITS_AT_A_TIME * TALLY_BYTES);
            encoder.clear_buffer(&self.resources["tallies"], 0, None);
            self.in_batches(
                encoder,
                (Purpose::Yields, parts.len()),
                |probe, part| parts[part].task(probe),
                Self::tally,
            )?;
            let bytes = 0..(edits.len() * TALLY_BYTES) as u64;
            batches.push(Readback::new(
                &self.device,
                encoder,
                &[(&self.resources["tallies"], bytes)],
            ));
        }
        let materials = self.world.materials().len();
        Ok(Pending::new(batches, move |batches| {
            let mut tallies: Vec<[[u32; 256]; 2]> = Vec::new();
            for batch in batches {
                tallies.extend(batch.read(bytemuck::pod_collect_to_vec::<u8, [[u32; 256]; 2]>)?);
            }
            let measured = tallies.iter().zip(units).map(|(tally, unit)| {
                let [removed, added] = tally.map(|weights| {
                    weights[..materials].iter().map(|&sum| f64::from(sum) * unit).collect()
                });
                Yield { removed, added }
            });
            Ok(measured.collect())
        }))
    }

    fn tally(&mut self, encoder: &mut wgpu::CommandEncoder, batch: &Batch, _: u32) -> Result<()> {
        let sweep = Sweep { runs: batch.runs, points: RUN_POINTS, columns: 1, ..Sweep::default() };
        self.sample(encoder, batch, sweep, Wanted::IfChanged)?;
        self.sweep(encoder, sweep, &[("tally_spots", RUN_POINTS, 1)])
    }
}

impl Part {
    fn task(&self, probe: &Probe) -> Task {
        let own = probe.edits.stamps_of(self.edit);
        let mut list = probe.edits.reaching(
            [self.patch[0] - 1.0, self.patch[1] + 1.0],
            self.spacing,
            &probe.world,
        );
        list.retain(|&stamp| (stamp as usize) < own.end);
        list.insert(list.partition_point(|&stamp| (stamp as usize) < own.start), YIELD_STARTS);
        let mut task = Task::default();
        task.add(self.runs.iter().copied(), &list);
        task
    }
}
