//! Ground that a dig has cut free.
//!
//! A search reads back the signs round the dig, and the host finds the small bodies among them. Each
//! of those is then meshed alone. Both steps take some frames, so a piece is handed over only if no
//! edit has reached it meanwhile; otherwise its search starts again.

mod islands;
mod meshing;

use super::{Terrain, builder::Builder};
use crate::{
    ChunkId, Edit, Error, Mesh, Op, Result, Shape,
    chunk::Span,
    contour::{Job, MAX_BATCH_EDITS, MAX_JOBS},
    edit::{Mask, Stamp},
    error::require_within,
    gpu::Readback,
    pool::Pool,
};
use islands::{Island, Signs};
use meshing::{Outcome, PendingPiece};
use std::collections::VecDeque;

/// The most samples along the side of the zone of one search. A larger dig takes several.
const ZONE: u32 = 64;
const MAX_ZONES: usize = 4096;
const MESHED_PER_UPDATE: usize = 4;
const POOL_BYTES: u64 = 128 << 20;

/// A body of ground that nothing holds any more.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Piece {
    /// Its closed surface, as it was drawn. The origin is about its centre of mass.
    pub mesh: Mesh,
    /// In m³.
    pub volume: f64,
    /// The m³ of each of [`World::materials`](crate::World::materials) in it.
    pub materials: Vec<f64>,
    /// Takes it out of the ground. It lists the very voxels, so every peer removes the same.
    pub removal: Edit,
}

/// Looks for [`Piece`]s round the digs that it is told of, without blocking. It changes no ground:
/// a piece stays where it is until you apply its `removal`.
///
/// ```no_run
/// # use orogen::{Edit, PieceFinder, Terrain, wgpu};
/// # fn demo(terrain: &mut Terrain, encoder: &mut wgpu::CommandEncoder, dig: Edit) -> orogen::Result<()> {
/// let mut finder = PieceFinder::new(terrain, 24.0)?;
/// finder.search(terrain, &dig)?;
/// terrain.apply(&[dig])?;
///
/// // Each frame:
/// for piece in finder.update(encoder, terrain)? {
///     terrain.continue_stroke(&[piece.removal])?; // and hand `piece.mesh` to your physics
/// }
/// # Ok(()) }
/// ```
pub struct PieceFinder {
    /// In samples.
    size: i64,
    queued: VecDeque<Zone>,
    /// Oldest first. Only the last can have chunks left to record.
    searches: VecDeque<Search>,
    found: Vec<Found>,
    pool: Option<Pool>,
}

/// Samples that a dig may have changed.
#[derive(Clone, Copy)]
struct Zone {
    samples: Span,
    /// Whether it is all of the dig. Then what it holds was cut free only if firm ground is there too.
    is_whole: bool,
}

/// The edits that a search has seen.
#[derive(Clone, Copy)]
struct Seen {
    /// How many there were at its first batch.
    from: usize,
    /// How many at its last batch, and the serial number of the last of them. `None` if some were
    /// undone between its batches.
    until: Option<(usize, Option<u64>)>,
}

struct Search {
    zone: Zone,
    seen: Seen,
    left: VecDeque<ChunkId>,
    batches: Vec<(Vec<ChunkId>, Readback)>,
}

struct Found {
    island: Island,
    zone: Zone,
    seen: Seen,
    /// Units of the pool for its mesh.
    room: u32,
    pending: Option<PendingPiece>,
}

fn serial_of_last(terrain: &Terrain, count: usize) -> Option<u64> {
    terrain.history.serials_in_effect().get(count.wrapping_sub(1)).copied()
}

impl Seen {
    fn now(terrain: &Terrain) -> Self {
        let from = terrain.history.edits().len();
        Self { from, until: Some((from, serial_of_last(terrain, from))) }
    }

    fn is_in_effect(self, terrain: &Terrain) -> bool {
        self.until.is_some_and(|(count, serial)| serial_of_last(terrain, count) == serial)
    }

    fn extend_to_now(&mut self, terrain: &Terrain) {
        self.until = Self::now(terrain).until.filter(|_| self.is_in_effect(terrain));
    }

    /// Whether `samples` are still as the search saw them.
    fn holds_for(self, samples: Span, terrain: &Terrain) -> bool {
        let mut later = terrain.builder.edits.stamps_from(self.from);
        self.is_in_effect(terrain)
            && later.all(|stamp| stamp.samples(0).intersection(samples).is_empty())
    }
}

/// Jobs for as many of `chunks` as one batch can take.
fn plan_batch(builder: &Builder, chunks: &VecDeque<ChunkId>) -> Vec<Job> {
    let (mut jobs, mut edits) = (Vec::<Job>::new(), 0);
    for &chunk in chunks.iter().take(MAX_JOBS) {
        if edits < MAX_BATCH_EDITS && jobs.last().is_none_or(Job::is_complete) {
            jobs.push(builder.mesher.plan(chunk, &builder.edits));
            edits += jobs[jobs.len() - 1].edit_count();
        }
    }
    jobs
}

impl PieceFinder {
    /// The largest size that can be asked for, in voxels.
    pub const MAX_VOXELS: u32 = Mask::MAX_SIDE - 2;

    /// For pieces that measure up to `size` metres along each axis. A search samples that far round its
    /// dig, so it costs the cube of this. It compiles shaders, which blocks.
    pub fn new(terrain: &Terrain, size: f64) -> Result<Self> {
        let finder = Self::uncompiled(terrain, size)?;
        terrain.builder.mesher.compile_readers().map(|()| finder)
    }

    /// As [`PieceFinder::new`], without blocking.
    pub async fn new_async(terrain: &Terrain, size: f64) -> Result<Self> {
        let finder = Self::uncompiled(terrain, size)?;
        terrain.builder.mesher.compile_readers_ahead().await?;
        terrain.builder.mesher.compile_readers().map(|()| finder)
    }

    fn uncompiled(terrain: &Terrain, size: f64) -> Result<Self> {
        let voxel = terrain.world.voxel();
        require_within(
            "the size of loose pieces",
            size,
            voxel..=f64::from(Self::MAX_VOXELS) * voxel,
        )?;
        let (queued, searches, found) = Default::default();
        Ok(Self { size: (size / voxel).round() as i64, queued, searches, found, pool: None })
    }

    /// Has the next updates look round `edit`, which the terrain must have by then. An edit that takes
    /// no ground away is passed over, and digs that wait side by side share a search.
    ///
    /// # Errors
    /// [`Error::Invalid`] for a bad edit, or one that takes more than 4,096 searches of 64³ voxels.
    pub fn search(&mut self, terrain: &Terrain, edit: &Edit) -> Result<()> {
        let stamps = Stamp::of(edit, &terrain.world)?;
        let cuts = matches!(edit.op, Op::Dig | Op::Smooth | Op::Flatten);
        if !cuts || matches!(edit.shape, Shape::Piece { .. }) {
            return Ok(());
        }
        let mut zones: Vec<Span> = Vec::new();
        for samples in stamps.iter().map(|stamp| stamp.samples(0)) {
            let parts = Span { first: glam::I64Vec3::ZERO, last: samples.last - samples.first };
            for part in parts.chunks(ZONE).points().take(MAX_ZONES + 1) {
                let first = samples.first + (part * ZONE as i32).as_i64vec3();
                let part = Span { first, last: (first + i64::from(ZONE - 1)).min(samples.last) };
                let joined = zones.pop_if(|last| fits_a_zone(last.union(part)));
                zones.push(joined.map_or(part, |last| last.union(part)));
            }
            if zones.len() > MAX_ZONES {
                return Err(Error::Invalid(
                    "the edit is too large to search for loose pieces".into(),
                ));
            }
        }
        zones.iter().for_each(|&samples| self.queue(Zone { samples, is_whole: zones.len() == 1 }));
        Ok(())
    }

    fn queue(&mut self, zone: Zone) {
        let joins = |other: &&mut Zone| {
            let overlaps = !other.samples.intersection(zone.samples).is_empty();
            overlaps
                && other.is_whole == zone.is_whole
                && fits_a_zone(other.samples.union(zone.samples))
        };
        match self.queued.iter_mut().rev().take(64).find(joins) {
            Some(other) => other.samples = other.samples.union(zone.samples),
            None => self.queued.push_back(zone),
        }
    }

    /// Whether every search has ended and its pieces have been handed over.
    pub fn is_idle(&self) -> bool {
        self.queued.is_empty() && self.searches.is_empty() && self.found.is_empty()
    }

    /// Does one frame's work, and returns the pieces that have arrived. They are as the terrain's edits
    /// now leave them. Call it beside [`Terrain::update`], and submit the encoder in any case.
    ///
    /// # Errors
    /// As [`Terrain::update`]. The searches that were under way start again. After
    /// [`Terrain::set_device`] or [`Terrain::set_world`], make a new finder.
    pub fn update(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        terrain: &mut Terrain,
    ) -> Result<Vec<Piece>> {
        let under_way = self.searches.iter().map(|search| search.zone);
        let under_way: Vec<Zone> =
            under_way.chain(self.found.iter().map(|found| found.zone)).collect();
        let stepped = (self.take_signs(terrain))
            .and_then(|()| self.record_signs(encoder, terrain))
            .and_then(|()| self.mesh(encoder, terrain));
        stepped.inspect_err(|_| {
            (self.searches, self.found, self.pool) = Default::default();
            under_way.into_iter().for_each(|zone| self.queue(zone));
        })
    }

    /// One batch of chunks.
    fn record_signs(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        terrain: &mut Terrain,
    ) -> Result<()> {
        if self.searches.back().is_none_or(|search| search.left.is_empty())
            && let Some(zone) = self.queued.pop_front()
        {
            let chunks = zone.samples.grown(self.size + 1).chunks(terrain.world.chunk());
            let left = chunks.points().map(|at| ChunkId::new(at, 0)).collect();
            let seen = Seen::now(terrain);
            self.searches.push_back(Search { zone, seen, left, batches: Vec::new() });
        }
        if let Some(search) = self.searches.back_mut().filter(|search| !search.left.is_empty()) {
            search.seen.extend_to_now(terrain);
            let jobs = plan_batch(&terrain.builder, &search.left);
            let readback = terrain.builder.mesher.record_signs(encoder, &jobs)?;
            let complete = jobs.iter().take_while(|job| job.is_complete()).count();
            search.batches.push((search.left.drain(..complete).collect(), readback));
        }
        Ok(())
    }

    fn take_signs(&mut self, terrain: &Terrain) -> Result<()> {
        let has_arrived = |search: &mut Search| {
            search.left.is_empty() && search.batches.iter().all(|(_, signs)| signs.arrived())
        };
        while let Some(Search { zone, seen, batches, .. }) = self.searches.pop_front_if(has_arrived)
        {
            let cells = terrain.world.chunk() as usize;
            let mut signs = Signs { cells: cells as i32, chunks: Default::default() };
            for (chunks, readback) in batches {
                readback.read(|bytes| {
                    let columns =
                        bytes.chunks(16 * cells * cells).map(bytemuck::pod_collect_to_vec);
                    signs.chunks.extend(chunks.iter().map(|chunk| chunk.at).zip(columns));
                })?;
            }
            let (islands, has_ground) = signs.islands(zone.samples, self.size, &terrain.world);
            for island in islands.into_iter().filter(|_| has_ground || !zone.is_whole) {
                // Two searches may find one island, and the later knows it better.
                self.found.retain(|other| other.island.removal != island.removal);
                let room = 4 * island.faces + 256;
                self.found.push(Found { island, zone, seen, room, pending: None });
            }
        }
        Ok(())
    }

    fn mesh(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        terrain: &mut Terrain,
    ) -> Result<Vec<Piece>> {
        let (mut pieces, mut allowance) = (Vec::new(), MESHED_PER_UPDATE);
        for mut found in std::mem::take(&mut self.found) {
            if !found.seen.holds_for(found.island.bounds, terrain) {
                self.queue(found.zone);
                continue;
            }
            if let Some(pending) = found.pending.take_if(|pending| pending.arrived()) {
                match pending.finish((&found.island, found.room), &terrain.world)? {
                    Outcome::Again(room) => found.room = room,
                    Outcome::Held => continue,
                    Outcome::Piece(piece) => {
                        pieces.push(*piece);
                        continue;
                    }
                }
            }
            if found.pending.is_none() && allowance > 0 {
                allowance -= 1;
                let pool =
                    self.pool.get_or_insert_with(|| Pool::new(&terrain.builder.device, POOL_BYTES));
                found.pending = Some(PendingPiece::record(
                    encoder,
                    terrain,
                    pool,
                    (&found.island, found.room),
                )?);
            }
            self.found.push(found);
        }
        self.pool.take_if(|_| self.found.is_empty());
        Ok(pieces)
    }
}

fn fits_a_zone(samples: Span) -> bool {
    (samples.last - samples.first).max_element() < ZONE.into()
}

impl std::fmt::Debug for PieceFinder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("PieceFinder").field("is_idle", &self.is_idle()).finish_non_exhaustive()
    }
}
