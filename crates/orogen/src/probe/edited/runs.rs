//! Records the kernels of `probe/runs.wgsl` and `probe/findings.wgsl`, a batch of tasks at a time.

use super::super::{GROUP, Probe};
use crate::{
    Error, Result, World,
    drainage::Area,
    edit::{EditRow, LooseRow},
    gpu::upload,
};
use bytemuck::{Pod, Zeroable};
use glam::{DVec3, IVec3, Vec3, Vec3Swizzles};
use rustc_hash::FxHashMap;

pub(super) const RUN_POINTS: u32 = 32;
const STENCIL_POINTS: u32 = 8;
pub(super) const YIELD_STARTS: u32 = u32::MAX;

/// What the columns of one batch aim for, and the most entries of its lists.
const COLUMN_BYTES: u32 = 16 << 20;
const MAX_LISTED: usize = 1 << 20;
const MAX_RUNS: u32 = 1 << 14;
/// Edits in one dispatch, and with models among them. Mesa's software driver ends a thread's loops
/// after 65,535 iterations in all.
const ROUND: u32 = 2048;
const MODEL_ROUND: u32 = 8;

pub(super) const KERNELS: [&str; 12] = [
    "fill_run_columns",
    "sample_spots",
    "find_natural_materials",
    "edit_spots",
    "tally_spots",
    "find_first_solids",
    "split_steps",
    "place_hits",
    "place_edited_queries",
    "describe_findings",
    "amend_replies",
    "amend_densities",
];

#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub(super) struct Run {
    voxel: IVec3,
    spacing: f32,
    offset: Vec3,
    first_edit: u32,
    step: Vec3,
    end_edit: u32,
    pub owner: u32,
    pub weight: u32,
    padding: [u32; 2],
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct BoxedEdit {
    edit: EditRow,
    low: Vec3,
    widest_margin: f32,
    high: Vec3,
    padding: u32,
}

#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub(super) struct Sweep {
    pub first_run: u32,
    pub runs: u32,
    pub points: u32,
    pub columns: u32,
    pub wanted: u32,
    pub first_edit: u32,
    pub end_edit: u32,
    pub first_finding: u32,
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct Finding {
    pub voxel: IVec3,
    pub is_hit: u32,
    pub offset: Vec3,
    density: f32,
    pub normal: Vec3,
    pub material: u32,
    color: Vec3,
    mark: u32,
}

/// The points whose natural material is wanted, by the WGSL's `WANTED_` constants.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wanted {
    None,
    IfListed,
    IfChanged,
    All,
}

impl Run {
    /// All is in voxels.
    pub fn new(from: DVec3, step: DVec3, spacing: f64, world: &World) -> Self {
        let metres = |voxels: DVec3| (voxels * world.voxel()).as_vec3();
        Self {
            voxel: from.floor().as_ivec3(),
            spacing: (spacing * world.voxel()) as f32,
            offset: metres(from - from.floor()),
            step: metres(step),
            weight: 1,
            ..Self::default()
        }
    }

    fn area(&self, voxel: f64) -> Area {
        let way = (self.step.xz().as_dvec2() * f64::from(RUN_POINTS) / voxel).as_ivec2();
        let corner = self.voxel.xz().saturating_add(way.min(glam::IVec2::ZERO));
        Area { corner, side: way.abs().max_element() as u32, spacing: self.spacing }
    }
}

/// Runs that lie close together, and their lists of stamps.
#[derive(Default)]
pub(super) struct Task {
    runs: Vec<Run>,
    lists: Vec<u32>,
}

impl Task {
    /// Adds runs that share a list.
    pub fn add(&mut self, runs: impl IntoIterator<Item = Run>, list: &[u32]) {
        let [first_edit, end_edit] = [0, list.len()].map(|more| (self.lists.len() + more) as u32);
        self.runs.extend(runs.into_iter().map(|run| Run { first_edit, end_edit, ..run }));
        self.lists.extend(list);
    }
}

/// What has been uploaded. With owners, their own runs come first.
pub(super) struct Batch {
    pub owners: u32,
    pub runs: u32,
    longest_list: u32,
    round: u32,
}

/// How the runs of a request lie, and what they are for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Rays,
    /// The runs are upright. A task's first has its list, and is not sampled.
    Queries,
    /// The runs are upright, and their owners are the caller's.
    Yields,
}

impl Purpose {
    fn columns(self) -> u32 {
        if self == Self::Rays { RUN_POINTS } else { 1 }
    }
}

impl Probe {
    /// Uploads `count` tasks in batches, and lets `record` work on each. It is given the number of the
    /// batch's first task.
    pub(super) fn in_batches(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        (purpose, count): (Purpose, usize),
        task: impl Fn(&Self, usize) -> Task,
        record: impl Fn(&mut Self, &mut wgpu::CommandEncoder, &Batch, u32) -> Result<()>,
    ) -> Result<()> {
        let columns = COLUMN_BYTES / self.world.column_bytes().max(4);
        let most_runs = (columns / purpose.columns()).clamp(1, MAX_RUNS) as usize;
        let mut done = 0;
        while done < count {
            let (mut tasks, mut runs, mut listed) = (Vec::new(), 0, 0);
            while done + tasks.len() < count && runs < most_runs && listed < MAX_LISTED {
                let next = task(self, done + tasks.len());
                (runs, listed) = (runs + next.runs.len() + 1, listed + next.lists.len());
                tasks.push(next);
            }
            self.keep_covered(encoder, &mut tasks)?;
            let batch = self.load(encoder, &tasks, purpose)?;
            record(self, encoder, &batch, done as u32)?;
            done += tasks.len();
        }
        Ok(())
    }

    /// Has the drainage network under the first of `tasks`, and drops those that it has no room for.
    fn keep_covered(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        tasks: &mut Vec<Task>,
    ) -> Result<()> {
        if self.network.is_none() {
            return Ok(());
        }
        let runs = tasks.iter().flat_map(|task| &task.runs);
        let areas: Vec<Area> = runs.map(|run| run.area(self.world.voxel())).collect();
        let mut left = self.cover(encoder, &areas, 0)?.len();
        let fits =
            |task: &&Task| left.checked_sub(task.runs.len()).map(|rest| left = rest).is_some();
        tasks.truncate(tasks.iter().take_while(fits).count());
        let message =
            "a ray or an edit spans more of the drainage network than the GPU holds at once";
        if tasks.is_empty() { Err(Error::Invalid(message.into())) } else { Ok(()) }
    }

    fn load(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        tasks: &[Task],
        purpose: Purpose,
    ) -> Result<Batch> {
        let owners = if purpose == Purpose::Yields { 0 } else { tasks.len() };
        let (mut runs, mut lists) = (vec![Run::default(); owners], Vec::<u32>::new());
        for (owner, task) in tasks.iter().enumerate() {
            let mut own = task.runs.iter().map(|run| Run {
                first_edit: run.first_edit + lists.len() as u32,
                end_edit: run.end_edit + lists.len() as u32,
                owner: if owners == 0 { run.owner } else { owner as u32 },
                ..*run
            });
            if purpose == Purpose::Queries {
                runs[owner] = Run { weight: 0, ..own.next().unwrap_or_default() };
            }
            runs.extend(own);
            lists.extend(&task.lists);
        }
        let (mut rows, mut stamps) = (FxHashMap::default(), Vec::new());
        for listed in lists.iter_mut().filter(|listed| **listed != YIELD_STARTS) {
            *listed = *rows.entry(*listed).or_insert_with(|| {
                stamps.push(&self.edits.stamps[*listed as usize]);
                stamps.len() as u32 - 1
            });
        }
        let loose: Vec<LooseRow> =
            stamps.iter().map(|stamp| (stamp.row, stamp.data.clone())).collect();
        let voxel = self.world.voxel();
        let boxed = |(edit, stamp): (EditRow, &&crate::edit::Stamp)| {
            let centre = stamp.centre - IVec3::from(edit.voxel).as_dvec3();
            let [low, high] =
                [-stamp.half, stamp.half].map(|half| ((centre + half) * voxel).as_vec3());
            BoxedEdit {
                edit,
                low,
                widest_margin: (stamp.widest_margin * voxel) as f32,
                high,
                padding: 0,
            }
        };
        let placed = self.shapes.place(&mut self.resources, &loose)?;
        let edits: Vec<BoxedEdit> = placed.into_iter().zip(&stamps).map(boxed).collect();
        self.send(encoder, "runs", &runs)?;
        self.send(encoder, "run_lists", &lists)?;
        self.send(encoder, "run_edits", &edits)?;
        Ok(Batch {
            owners: owners as u32,
            runs: (runs.len() - owners) as u32,
            longest_list: runs.iter().map(|run| run.end_edit - run.first_edit).max().unwrap_or(0),
            round: if edits.iter().any(|boxed| boxed.edit.is_model()) {
                MODEL_ROUND
            } else {
                ROUND
            },
        })
    }

    pub(super) fn make_room(&mut self, name: &'static str, bytes: usize) {
        self.resources.reserve(name, bytes.max(256).next_power_of_two() as u64);
    }

    pub(super) fn send<T: Pod>(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        name: &'static str,
        rows: &[T],
    ) -> Result<()> {
        self.make_room(name, size_of_val(rows));
        upload(&self.device, encoder, &self.resources[name], 0, bytemuck::cast_slice(rows))
    }

    /// Each kernel runs over so many threads for each run, so many times.
    pub(super) fn sweep(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        sweep: Sweep,
        kernels: &[(&str, u32, u32)],
    ) -> Result<()> {
        self.send(encoder, "sweep", &[sweep])?;
        let mut pass = encoder.begin_compute_pass(&Default::default());
        kernels.iter().try_for_each(|&(kernel, threads, times)| {
            let groups = [(sweep.runs * threads).div_ceil(GROUP), times, 1];
            self.program.run(&mut pass, kernel, &self.resources, groups)
        })
    }

    /// Fills `spots`. Where some material cannot be dug, edits need the natural ones whatever is `wanted`.
    pub(super) fn sample(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        batch: &Batch,
        sweep: Sweep,
        wanted: Wanted,
    ) -> Result<()> {
        let is_guarded =
            wanted != Wanted::All && batch.longest_list > 0 && self.world.has_undiggable();
        let wanted = if is_guarded { Wanted::IfListed } else { wanted };
        let Sweep { runs, points, columns, .. } = sweep;
        let sweep = Sweep { wanted: wanted as u32, ..sweep };
        let asides = if wanted == Wanted::None { 1 } else { 3 };
        self.make_room(
            "run_columns",
            (asides * runs * columns) as usize * self.world.column_bytes() as usize,
        );
        self.make_room("spots", 16 * (runs * points) as usize);
        let materials = |is_now: bool| ("find_natural_materials", points, is_now.into());
        let is_early = matches!(wanted, Wanted::IfListed | Wanted::All);
        self.sweep(
            encoder,
            sweep,
            &[
                ("fill_run_columns", columns, asides),
                ("sample_spots", points, 1),
                materials(is_early),
            ],
        )?;
        for first_edit in (0..batch.longest_list).step_by(batch.round as usize) {
            let end_edit = first_edit + batch.round;
            let is_late = wanted == Wanted::IfChanged && end_edit >= batch.longest_list;
            self.sweep(
                encoder,
                Sweep { first_edit, end_edit, ..sweep },
                &[("edit_spots", points, 1), materials(is_late)],
            )?;
        }
        Ok(())
    }

    /// Writes a finding for each owner, from this one on.
    pub(super) fn find(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        batch: &Batch,
        purpose: Purpose,
        first_finding: u32,
    ) -> Result<()> {
        let (points, columns) = (RUN_POINTS, purpose.columns());
        let own = Sweep { runs: batch.owners, points, columns, first_finding, ..Sweep::default() };
        let march = Sweep { first_run: batch.owners, runs: batch.runs, ..own };
        self.make_room("first_solids", 4 * batch.owners as usize);
        encoder.clear_buffer(&self.resources["first_solids"], 0, None);
        self.sample(encoder, batch, march, Wanted::None)?;
        self.sweep(encoder, march, &[("find_first_solids", points, 1)])?;
        self.sweep(encoder, own, &[("split_steps", 1, 1)])?;
        self.sample(encoder, batch, own, Wanted::None)?;
        let is_queries = purpose == Purpose::Queries;
        self.sweep(
            encoder,
            own,
            &[("place_hits", 1, 1), ("place_edited_queries", 1, is_queries.into())],
        )?;

        let stencil = Sweep { points: STENCIL_POINTS, columns: STENCIL_POINTS, ..own };
        let is_blocks = self.world.style() == crate::Style::Blocks;
        self.sample(encoder, batch, stencil, if is_blocks { Wanted::All } else { Wanted::None })?;
        self.sweep(encoder, stencil, &[("describe_findings", 1, 1)])
    }
}

#[cfg(test)]
mod tests {
    use super::{super::queries::EditedQuery, *};
    use crate::gpu::{assert_layout, wgsl_layout};

    #[test]
    fn rows_match_their_wgsl_twins() {
        let source = crate::probe::source(&World::preset("hills").unwrap());
        assert_layout!(source, "Run", pod Run { voxel, spacing, offset, first_edit, step, end_edit, owner, weight });
        assert_layout!(source, "BoxedEdit", pod BoxedEdit { edit, low, widest_margin, high });
        assert_layout!(source, "Sweep", pod Sweep { first_run, runs, points, columns, wanted, first_edit, end_edit, first_finding });
        assert_layout!(source, "Finding", pod Finding { voxel, is_hit, offset, density, normal, material, color, mark });
        assert_layout!(source, "EditedQuery", pod EditedQuery { index, below, low, high });
        assert_eq!(wgsl_layout(&source, "Spot").1, 16);
    }
}
