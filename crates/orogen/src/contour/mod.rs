//! Records the GPU passes that turn a batch of chunks into meshes in the pool.
//!
//! A mesh is a pure function of its chunk, the world and the edits: nothing in it depends on its
//! neighbours, its batch or the order of requests. Its size is known only once the GPU has counted
//! it, so a batch fills a staging area of the pool, and reports what went where and what did not fit.

mod cases;
mod checkpoints;
mod drained;
mod kernels;
mod lanes;
mod layout;
mod report;
#[cfg(feature = "rig")]
mod rig;
mod sculpt;
mod signs;
mod tiles;
mod timer;

pub use lanes::{Lanes, Loops};
pub(crate) use layout::{MAX_JOBS, Outcome, source};
pub(crate) use report::{PendingReport, Report};
#[cfg(feature = "rig")]
pub use rig::Rig;
pub use timer::PassTimes;

use crate::{
    Result, World,
    chunk::{APRON, ChunkId, GridId},
    drainage::Network,
    edit::EditIndex,
    gpu::{Program, Readback, Resources, buffer, encode, upload},
    known_answers,
    pool::Pool,
    stream::Detail,
};
use checkpoints::Checkpoints;
use encase::ShaderType;
use glam::{IVec4, Vec3Swizzles};
use kernels::{Load, Over};
use lanes::{DISPATCHES_BYTES, LANES_BYTES};
use layout::{BRICK, Batch, GROUP, Grid, GridShape, MAX_GRIDS, UNEDITED, WORKSPACE_HEAD};
use sculpt::{Replay, Sculptor};
use std::{ops::Range, sync::Arc};
use tiles::Tiles;
use timer::{Pass, Timer};

/// What the column cache aims for; it is larger where one batch needs more. The default view of
/// `earth` has about 70 MB of columns, and with much less room works out most of them twice. That is
/// cheap on a GPU, whose memory is scarce. On a software adapter it is the other way round.
fn column_cache_bytes(is_software: bool) -> u32 {
    if is_software { 96 << 20 } else { 24 << 20 }
}

/// By `SITE_SPACING` of `world/sites.wgsl`.
const FIRST_LEVEL_WITHOUT_SITES: u8 = 3;

/// The most edits that a batch should replay, over all its jobs.
pub(crate) const MAX_BATCH_EDITS: usize = 1 << 14;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    /// Also build what levels of detail need: parents' vertices and seams.
    pub levels: bool,
    pub reject: bool,
    pub cache_columns: bool,
}

/// A chunk to mesh, with the edits that reach it.
pub(crate) struct Job {
    pub chunk: ChunkId,
    /// Its row in the tables that meshes are drawn from.
    pub slot: u32,
    replays: Vec<Replay>,
}

impl Job {
    /// False if its history is too long for one batch. It then only gets further on, and its mesh
    /// must be thrown away.
    pub fn is_complete(&self) -> bool {
        self.replays.iter().all(|replay| replay.complete)
    }

    pub fn edit_count(&self) -> usize {
        self.replays.iter().map(Replay::len).sum()
    }
}

pub(crate) struct Mesher {
    device: wgpu::Device,
    program: Arc<Program>,
    resources: Resources,
    options: Options,
    shape: GridShape,
    has_columns: bool,
    has_sites: bool,
    is_software: bool,
    tiles: Tiles,
    network: Option<Network>,
    voxel: f32,
    checkpoints: Checkpoints,
    sculptor: Sculptor,
    timer: Option<Timer>,
    pub counts_lanes: bool,
    batches: u64,
}

impl Mesher {
    /// `earlier`, on the same device, lends its largest buffers, and its heightmap and its kernels
    /// where they are the same. Only one of the two may go on.
    pub fn new(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        world: &World,
        options: Options,
        earlier: Option<&Mesher>,
    ) -> Result<Self> {
        known_answers::check(device, queue)?;
        let source = source(world);
        let program = match earlier.filter(|old| *old.program.source() == source) {
            Some(old) => old.program.clone(),
            None => Arc::new(Program::new(device, source)?),
        };
        let is_software = crate::is_software(device);
        let shape = GridShape::of(world);
        let tile_bytes = shape.tile() * world.column_bytes();
        let tiles = Tiles::new(
            (column_cache_bytes(is_software) / tile_bytes).clamp(MAX_GRIDS as u32, 1024),
        );
        let mut resources = Resources::new(device);
        earlier.inspect(|old| {
            resources.borrow_from(&old.resources, &["columns", "densities", "work"])
        });
        world.bind(queue, &mut resources)?;
        resources.fill("cases", bytemuck::cast_slice(&cases::table()))?;
        resources.reserve("columns", u64::from(tiles.count() * tile_bytes));
        resources.reserve("batch", Batch::min_size().get());
        resources.reserve("spans", MAX_GRIDS as u64 * 16);
        resources.reserve("outcomes", (MAX_JOBS * size_of::<Outcome>()) as u64);
        let usage = wgpu::BufferUsages::STORAGE
            | wgpu::BufferUsages::INDIRECT
            | wgpu::BufferUsages::COPY_SRC;
        resources.set("dispatches", &buffer(device, "dispatches", DISPATCHES_BYTES, usage));
        resources.reserve("lanes", LANES_BYTES);
        Ok(Self {
            device: device.clone(),
            program,
            sculptor: Sculptor::new(queue, &mut resources, world),
            network: Network::new(world, &mut resources),
            voxel: world.voxel() as f32,
            resources,
            options,
            shape,
            has_columns: world.defines("column"),
            has_sites: world.has_sites(),
            is_software,
            tiles,
            checkpoints: Checkpoints::default(),
            timer: Timer::new(device, queue),
            counts_lanes: false,
            batches: 0,
        })
    }

    /// Compiles the kernels that meshing needs now, so that no frame waits for one.
    pub fn compile(&self, others: &'static [&'static str]) -> Result<()> {
        let loads = [false, true].map(|edited| self.load(1, self.has_columns.into(), edited));
        let kernels = loads.iter().flat_map(|load| Pass::ALL.map(|pass| load.kernels(pass)));
        let others = others.iter().chain(self.network.iter().flat_map(Network::kernels)).copied();
        self.program.compile_each(
            kernels.flatten().map(|(name, _)| name).chain(self.sculptor.kernels()).chain(others),
        )
    }

    fn load(&self, jobs: usize, new_tiles: u32, edited: bool) -> Load {
        let (shape, levels) = (self.shape, self.options.levels);
        // A GPU gains nothing from the plain kernel, and its compiler might round the two differently,
        // so that a mesh would depend on its batch.
        let plain = self.is_software && !edited && !shape.sharp;
        Load { shape, jobs: jobs as u32, levels, new_tiles, edited, sites: self.has_sites, plain }
    }

    /// What a job's `outcome` tells of `chunk` for the choice of levels.
    pub fn detail(&self, chunk: ChunkId, outcome: &Outcome) -> Detail {
        // Blocks have no parents, and one level knows nothing of the structures that the next will show.
        let awaits_sites = self.has_sites && chunk.level == FIRST_LEVEL_WITHOUT_SITES;
        outcome.detail(!self.shape.blocks && !awaits_sites)
    }

    pub fn set_reject(&mut self, reject: bool) {
        self.options.reject = reject;
    }

    /// GPU memory apart from the pool.
    pub fn bytes(&self) -> u64 {
        self.resources.bytes("pool")
            + self.checkpoints.bytes()
            + self.network.as_ref().map_or(0, Network::bytes)
    }

    /// A job for `chunk`, yet to be given a slot.
    pub fn plan(&self, chunk: ChunkId, edits: &EditIndex) -> Job {
        let grids = [false, true].map(|coarser| GridId { chunk, coarser });
        let grids = &grids[..1 + usize::from(self.options.levels)];
        Job {
            chunk,
            slot: 0,
            replays: grids.iter().map(|&grid| self.replay(grid, edits)).collect(),
        }
    }

    /// Meshes 1 to [`MAX_JOBS`] jobs into the units `staging` of the pool. With an `epoch` other than
    /// 0, a job that does not fit keeps that epoch from being drawn.
    pub fn record(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        pool: &Pool,
        jobs: &[Job],
        staging: Range<u32>,
        epoch: u32,
    ) -> Result<PendingReport> {
        pool.bind(&mut self.resources);
        let (load, mut report) = self.sample(encoder, jobs, staging, epoch, self.options.reject)?;
        if self.shape.blocks {
            let faces =
                load.jobs.next_multiple_of(8) * self.shape.slices() * self.shape.cells.pow(2);
            self.resources.reserve("faces", u64::from(faces) * 2);
        }
        for pass in [Pass::Contour, Pass::Materials] {
            report.dispatches += self.run(encoder, Some(pass), &load.kernels(pass))?;
        }

        let mut parts =
            vec![(&self.resources["outcomes"], 0..(jobs.len() * size_of::<Outcome>()) as u64)];
        if self.counts_lanes {
            encoder.clear_buffer(&self.resources["lanes"], 0, None);
            self.run(encoder, None, &load.tallies())?;
            parts.push((&self.resources["lanes"], 0..LANES_BYTES));
            parts.push((&self.resources["dispatches"], 0..DISPATCHES_BYTES));
        }
        let stamps = self.timer.as_ref().map(|timer| timer.resolve(encoder));
        parts.extend(stamps.map(|stamps| (stamps, 0..stamps.size())));
        Ok(PendingReport {
            readback: Readback::new(&self.device, encoder, &parts),
            jobs: jobs.len(),
            counted: self.counts_lanes.then_some(load),
            report,
            nanoseconds_per_tick: self
                .timer
                .as_ref()
                .map_or(0.0, |timer| timer.nanoseconds_per_tick),
        })
    }

    /// Reads back a byte for each voxel of each job, as `read_blocks` lays them out.
    pub fn record_voxels(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        jobs: &[Job],
    ) -> Result<Readback> {
        // Rejection would leave uniform chunks with no signs.
        self.sample(encoder, jobs, 0..0, 0, false)?;
        let (voxels, count) = (self.shape.cells.pow(3), jobs.len() as u32);
        self.resources.reserve("faces", u64::from(voxels * count));
        self.run(encoder, None, &[("read_blocks", Over::Each(voxels / 4, count))])?;
        Ok(Readback::new(
            &self.device,
            encoder,
            &[(&self.resources["faces"], 0..u64::from(voxels * count))],
        ))
    }

    /// The passes up to the edits, after which each grid has its densities and signs.
    fn sample(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        jobs: &[Job],
        staging: Range<u32>,
        epoch: u32,
        reject: bool,
    ) -> Result<(Load, Report)> {
        self.batches += 1;
        let replays: Vec<&Replay> =
            (0..2).flat_map(|i| jobs.iter().filter_map(move |job| job.replays.get(i))).collect();
        let mut batch = Batch {
            jobs: jobs.len() as u32,
            grid_count: replays.len() as u32,
            staging: staging.start,
            room: staging.len() as u32,
            epoch,
            reject: reject.into(),
            edited: replays.iter().any(|replay| replay.is_edited()).into(),
            padding: 0,
            grids: [Grid::default(); MAX_GRIDS],
            tiles: [IVec4::ZERO; MAX_GRIDS],
        };
        let new_tiles = self.lay_out(&replays, &mut batch);
        let new_tiles = self.drain(encoder, &mut batch, new_tiles)?;
        batch.grids.iter_mut().zip(jobs).for_each(|(grid, job)| grid.slot = job.slot);
        upload(&self.device, encoder, &self.resources["batch"], 0, &encode(&batch))?;
        encoder.clear_buffer(&self.resources["outcomes"], 0, None);
        self.restore(encoder, &replays, &batch.grids);

        let load = self.load(jobs.len(), new_tiles, batch.edited != 0);
        let mut dispatches = 0;
        for pass in [Pass::Columns, Pass::Rejection, Pass::Density] {
            dispatches += self.run(encoder, Some(pass), &load.kernels(pass))?;
        }
        dispatches += self.sculpt(encoder, &replays, &batch.grids)?;
        let samples =
            |grid: &Grid| u64::from(GridShape { cells: grid.cells, ..self.shape }.samples());
        let report = Report {
            outcomes: Vec::new(),
            dispatches,
            dense_samples: batch.grids[..replays.len()].iter().map(samples).sum(),
            edits: jobs.iter().map(|job| job.edit_count() as u64).sum(),
            times: None,
            lanes: Lanes::default(),
        };
        Ok((load, report))
    }

    /// Gives each grid its columns and samples, and returns how many tiles are to be filled.
    fn lay_out(&mut self, replays: &[&Replay], batch: &mut Batch) -> u32 {
        let chunk = self.shape;
        let (mut samples, mut marks, mut new_tiles) = (0, 0, 0);
        for (g, replay) in replays.iter().enumerate() {
            let id = replay.grid;
            let shape = GridShape { cells: id.cells(chunk.cells), ..chunk };
            // A coarser grid is an eighth of the parent chunk's, and shares its tile.
            let owner = if id.coarser { id.chunk.parent() } else { id.chunk };
            let corner = (id.chunk.at.xz() & i32::from(id.coarser)).as_uvec2() * shape.cells;
            let (tile, is_new) = match self.options.cache_columns {
                true => self.tiles.take(owner, self.batches),
                false => (g as u32, true),
            };
            let tile = tile * chunk.tile();
            let first =
                |chunk_id: ChunkId| chunk_id.origin(chunk.cells) - ((APRON as i32) << id.level());
            if is_new && self.has_columns {
                batch.tiles[new_tiles] =
                    first(owner).xz().extend(id.level().into()).extend(tile as i32);
                new_tiles += 1;
            }
            let brick = corner / BRICK;
            batch.grids[g] = Grid {
                origin: first(id.chunk),
                level: id.level().into(),
                cells: shape.cells,
                first_column: tile + corner.y * chunk.side() + corner.x,
                first_range: tile
                    + chunk.columns()
                    + 2 * (brick.y * chunk.side() / BRICK + brick.x),
                first_sample: samples,
                first_mark: if replay.is_edited() { marks } else { UNEDITED },
                restored: replay.start.is_some().into(),
                slot: 0,
            };
            samples += shape.samples();
            marks += if replay.is_edited() { shape.samples() } else { 0 };
        }
        // Rounding up to whole multiples of 8 jobs keeps the buffers from growing a step at a time.
        let job_samples = chunk.samples() + GridShape { cells: chunk.cells / 2, ..chunk }.samples();
        let bytes = |samples: u32| u64::from(samples.next_multiple_of(8 * job_samples)) * 4;
        self.resources.reserve("densities", bytes(samples));
        self.resources.alias("densities_by_four", "densities");
        self.resources.reserve("marks", bytes(marks));
        let grids = replays.len().next_multiple_of(16) as u64;
        self.resources.reserve("work", WORKSPACE_HEAD + grids * chunk.scratch_bytes());
        new_tiles as u32
    }

    /// Records one pass, timed as `pass`, and returns the number of dispatches in it.
    fn run(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        pass: Option<Pass>,
        kernels: &[(&str, Over)],
    ) -> Result<u32> {
        let mut recorded = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
            label: kernels.first().map(|(name, _)| *name),
            timestamp_writes: self.timer.as_ref().zip(pass).map(|(timer, pass)| timer.writes(pass)),
        });
        for &(kernel, over) in kernels {
            self.program.bind(&mut recorded, kernel, &self.resources)?;
            match over {
                Over::Each(threads, count) => {
                    recorded.dispatch_workgroups(threads.div_ceil(GROUP), count, 1)
                }
                Over::Counted(count) => recorded
                    .dispatch_workgroups_indirect(&self.resources["dispatches"], count as u64 * 16),
            }
        }
        Ok(kernels.len() as u32)
    }
}
