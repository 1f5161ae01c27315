//! Builds chunks without blocking, and keeps those that are up to date with the edits.

use super::Work;
use crate::{
    Result,
    chunk::ChunkId,
    contour::{Job, MAX_BATCH_EDITS, MAX_JOBS, Mesher, PendingReport},
    edit::EditIndex,
    gpu::{InFlight, Program, Resources, upload},
    pool::{Area, Extent, Pool, Slot},
    stream::Detail,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// A chunk that is built, or being built, from the edits as they are now.
pub(crate) struct Built {
    /// `None` once it is known to have no mesh.
    pub slot: Option<Slot>,
    pub ready: bool,
    /// Whether the sample at its origin is solid.
    pub solid: bool,
    /// The batch that built it.
    pub batch: u64,
    pub detail: Detail,
}

impl Built {
    const AIR: Self = Self { slot: None, ready: true, solid: false, batch: 0, detail: Detail::SKY };
}

struct PendingBatch {
    batch: u64,
    pending: PendingReport,
    staging: Area,
    /// Each job's chunk and slot, and whether its mesh is of any use.
    jobs: Vec<(ChunkId, Slot, bool)>,
    epoch: u32,
}

/// The room that a chunk takes in a staging area.
#[derive(Clone, Copy)]
enum Demand {
    Counted(u32),
    /// Its size before an edit.
    Before(u32),
}

pub(crate) struct Builder {
    pub device: wgpu::Device,
    pub mesher: Mesher,
    pub pool: Pool,
    pub edits: EditIndex,
    /// The kernels of `passes/draws.wgsl`.
    pub draws: Arc<Program>,
    /// Those that place plants.
    pub scatter: Arc<Program>,
    pub work: Work,
    /// It rises with each batch that comes back, and with each edit.
    pub revision: u64,
    /// The demand of a chunk that could not be started for want of room, until it is taken.
    pub starved: Option<u32>,
    /// Chunks of full detail that an edit outdated while they were being built, until they are taken.
    /// Under a brush that is held down, they are all that collision ever gets.
    pub overtaken: Vec<(ChunkId, Built)>,
    cells: u32,
    resources: Resources,
    chunks: FxHashMap<ChunkId, Built>,
    /// Chunks that may not be shown, and so may have to go.
    loose: FxHashSet<ChunkId>,
    demands: FxHashMap<ChunkId, Demand>,
    in_flight: InFlight<PendingBatch>,
    batches: u64,
}

impl Builder {
    pub fn new(
        device: &wgpu::Device,
        mesher: Mesher,
        [draws, scatter]: [Arc<Program>; 2],
        pool: Pool,
        edits: EditIndex,
        cells: u32,
    ) -> Self {
        let mut resources = Resources::new(device);
        resources.reserve("moves", MAX_JOBS as u64 * 16);
        Self {
            device: device.clone(),
            mesher,
            pool,
            edits,
            draws,
            scatter,
            work: Work::default(),
            revision: 0,
            starved: None,
            overtaken: Vec::new(),
            cells,
            resources,
            chunks: FxHashMap::default(),
            loose: FxHashSet::default(),
            demands: FxHashMap::default(),
            in_flight: InFlight::new(),
            batches: 0,
        }
    }

    pub fn get(&self, chunk: ChunkId) -> Option<&Built> {
        self.chunks.get(&chunk)
    }

    pub fn ready(&self, chunk: ChunkId) -> Option<&Built> {
        self.get(chunk).filter(|built| built.ready)
    }

    pub fn chunks(&self) -> impl ExactSizeIterator<Item = ChunkId> {
        self.chunks.keys().copied()
    }

    pub fn in_flight(&self) -> usize {
        self.in_flight.iter().len()
    }

    pub fn building(&self) -> usize {
        self.in_flight.iter().map(|sent| sent.jobs.len()).sum()
    }

    /// The number of the last batch started.
    pub fn last_batch(&self) -> u64 {
        self.batches
    }

    /// Whether every batch up to `batch` has come back.
    pub fn has_finished(&self, batch: u64) -> bool {
        self.in_flight.iter().next().is_none_or(|sent| sent.batch > batch)
    }

    /// How full the pool is, staging areas aside.
    pub fn fullness(&self) -> f64 {
        self.pool.fullness(self.staging_units())
    }

    fn staging_units(&self) -> u32 {
        self.in_flight.iter().map(|sent| sent.staging.units().len() as u32).sum()
    }

    /// Forgets a chunk that an edit has changed.
    pub fn outdate(&mut self, chunk: ChunkId) {
        let old = self.chunks.remove(&chunk).and_then(|built| built.slot);
        if let Some(extent) = old.and_then(|slot| self.pool.extent(&slot)) {
            self.demands.insert(chunk, Demand::Before(extent.widened().units()));
            self.loose.insert(chunk);
        }
    }

    /// Allows for several sheets of ground in a chunk of solid rock that has never been built.
    pub fn expect_caves(&mut self, chunk: ChunkId) {
        self.demands.entry(chunk).or_insert(Demand::Before(8 * self.cells.pow(2)));
    }

    /// Notes that a chunk is no longer shown.
    pub fn loosen(&mut self, chunk: ChunkId) {
        self.loose.insert(chunk);
    }

    /// Drops the chunks that are neither shown nor wanted.
    pub fn sweep(&mut self, shown: impl Fn(ChunkId) -> bool, wanted: impl Fn(ChunkId) -> bool) {
        self.loose.retain(|&chunk| {
            let (shown, wanted) = (shown(chunk), wanted(chunk));
            if !shown && !wanted {
                self.chunks.remove(&chunk);
                self.demands.remove(&chunk);
            }
            !shown && wanted
        });
        self.pool.reclaim();
    }

    /// Starts up to `budget` of `chunks` that are not built or being built, in their order. Those
    /// that need more than `network_tiles` of the drainage network solved wait for a later frame.
    pub fn build(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        chunks: impl Iterator<Item = ChunkId>,
        budget: usize,
        network_tiles: &mut usize,
    ) -> Result<()> {
        let mut jobs: Vec<Job> = Vec::new();
        let mut seen = FxHashSet::default();
        let mut edits = 0;
        let room = self.pool.largest_staging();
        for chunk in chunks {
            if jobs.len() >= budget || edits >= MAX_BATCH_EDITS {
                break;
            } else if self.chunks.contains_key(&chunk) || !seen.insert(chunk) {
                continue;
            } else if self.edits.is_capped_away(chunk) {
                self.chunks.insert(chunk, Built::AIR);
                self.loose.insert(chunk);
            } else if self.least(chunk) > room {
                self.starved = Some(self.least(chunk));
            } else if self.mesher.approach(encoder, chunk, network_tiles)? {
                jobs.push(self.mesher.plan(chunk, &self.edits));
                edits += jobs.last().map_or(0, Job::edit_count);
            }
        }
        // A batch at a time, and only while there is room to move the meshes under way to.
        while !jobs.is_empty() && self.staging_units() <= self.pool.limit() - self.pool.used() {
            let batch = jobs.drain(..jobs.len().min(MAX_JOBS)).collect();
            if !self.start(encoder, batch, 0)? {
                break;
            }
        }
        Ok(())
    }

    fn least(&self, chunk: ChunkId) -> u32 {
        match self.demands.get(&chunk) {
            Some(Demand::Counted(units)) => *units,
            _ => 1,
        }
    }

    /// Most chunks are empty or one sheet of ground, with two units to a column. A mesh that must
    /// show at once gets much more, as a second try would be late.
    fn expected(&self, chunk: ChunkId, urgent: bool) -> u32 {
        let sheet = 2 * self.cells.pow(2);
        let known = match self.demands.get(&chunk) {
            Some(Demand::Counted(units)) => *units,
            Some(Demand::Before(units)) => units + units / 4,
            None => 0,
        };
        if urgent { known + known / 4 + 2 * sheet } else { known.max(sheet) }
    }

    /// Starts all of `jobs`, or none of them if there is no room: then it returns false.
    pub fn start(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        mut jobs: Vec<Job>,
        epoch: u32,
    ) -> Result<bool> {
        let mut batches = Vec::new();
        for batch in jobs.chunks(MAX_JOBS) {
            let expected: u32 = batch.iter().map(|job| self.expected(job.chunk, epoch != 0)).sum();
            // A batch that took all the room would leave none to move its meshes to.
            let wanted = (expected + 16 * self.cells.pow(2))
                .min(self.pool.limit() / if epoch == 0 { 16 } else { 4 });
            let counted = batch.iter().map(|job| self.least(job.chunk));
            let least = if epoch == 0 { counted.max().unwrap_or(1) } else { counted.sum() };
            let slots: Option<Vec<Slot>> = batch.iter().map(|_| self.pool.slot()).collect();
            let Some(room) = slots.zip(self.pool.staging(encoder, wanted, least)) else {
                self.starved = self.starved.or((epoch == 0).then_some(least));
                return Ok(false);
            };
            batches.push(room);
        }
        for (jobs, (slots, staging)) in jobs.chunks_mut(MAX_JOBS).zip(batches) {
            self.batches += 1;
            let batch = self.batches;
            for (job, slot) in jobs.iter_mut().zip(&slots) {
                job.slot = slot.index();
                self.chunks.insert(
                    job.chunk,
                    Built { slot: Some(slot.clone()), ready: false, batch, ..Built::AIR },
                );
                self.loose.insert(job.chunk);
            }
            let pending = self.mesher.record(encoder, &self.pool, jobs, staging.units(), epoch)?;
            let jobs = jobs
                .iter()
                .zip(slots)
                .map(|(job, slot)| (job.chunk, slot, job.is_complete()))
                .collect();
            self.in_flight.push(PendingBatch { batch, pending, staging, jobs, epoch });
        }
        Ok(true)
    }

    /// Takes in the batches that have come back. Returns the epochs with a mesh that did not fit.
    pub fn collect(&mut self, encoder: &mut wgpu::CommandEncoder) -> Result<Vec<u32>> {
        let mut failed = Vec::new();
        self.in_flight.next_frame();
        while let Some(sent) = self.in_flight.pop_if(|sent| sent.pending.arrived()) {
            let report = sent.pending.report()?;
            self.work.add(&report);
            self.revision += 1;
            let mut moves = Vec::new();
            for ((chunk, slot, complete), outcome) in sent.jobs.into_iter().zip(report.outcomes) {
                let usable = complete && outcome.fitted();
                if usable && outcome.quads > 0 && (slot.is_shared() || chunk.level == 0) {
                    moves.extend(self.relocate(encoder, &slot, outcome.extent(), &sent.staging));
                }
                if !outcome.fitted() && sent.epoch != 0 {
                    failed.push(sent.epoch);
                }
                let current = self.chunks.get_mut(&chunk).filter(|built| built.batch == sent.batch);
                let slot = (outcome.quads > 0).then_some(slot);
                let finished = Built {
                    slot,
                    ready: true,
                    solid: outcome.is_solid(),
                    batch: sent.batch,
                    detail: self.mesher.detail(chunk, &outcome),
                };
                match current {
                    Some(built) if usable => {
                        *built = finished;
                        self.demands.remove(&chunk);
                    }
                    Some(_) => {
                        self.chunks.remove(&chunk);
                        self.demands.insert(chunk, Demand::Counted(outcome.demand.max(1)));
                    }
                    None if usable && chunk.level == 0 => self.overtaken.push((chunk, finished)),
                    None => {}
                }
            }
            self.record_moves(encoder, &moves)?;
        }
        self.pool.reclaim();
        Ok(failed)
    }

    /// Gives a mesh an area of its own, and returns the move that takes it there. A mesh that fills
    /// most of its staging area, or finds no other, stays where it is.
    fn relocate(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        slot: &Slot,
        extent: Extent,
        staging: &Area,
    ) -> Option<[u32; 4]> {
        let narrowed = extent.narrowed();
        let worth_moving = (narrowed.units() as usize) < staging.units().len() * 3 / 4;
        let Some(area) =
            worth_moving.then(|| self.pool.allocate(encoder, narrowed.units())).flatten()
        else {
            self.pool.assign(slot, extent, staging.clone());
            return None;
        };
        let base = area.units().start;
        self.pool.assign(slot, Extent { base, ..narrowed }, area);
        Some([slot.index(), extent.base, base, narrowed.indices_a_word()])
    }

    fn record_moves(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        moves: &[[u32; 4]],
    ) -> Result<()> {
        if moves.is_empty() {
            return Ok(());
        }
        self.pool.bind(&mut self.resources);
        upload(&self.device, encoder, &self.resources["moves"], 0, bytemuck::cast_slice(moves))?;
        let mut pass = encoder.begin_compute_pass(&Default::default());
        self.draws.run(&mut pass, "move_meshes", &self.resources, [16, moves.len() as u32, 1])
    }
}
