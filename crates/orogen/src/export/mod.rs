//! A box of the ground as one mesh.

mod voxels;
mod weld;

pub use voxels::Voxels;

use crate::{
    ChunkId, Edit, Error, Gpu, History, Mesh, Observer, Result, Settings, Terrain, Work, World,
    chunk::Span,
    contour::{Job, MAX_BATCH_EDITS, MAX_JOBS, Mesher, Options},
    edit::{EditIndex, Stamp},
    gpu::Readback,
    mesh::PackedMesh,
    pool::{Extent, Pool, UNIT_BYTES},
};
use glam::{DVec3, I64Vec3, Vec3Swizzles};
use std::collections::VecDeque;
use weld::Welder;

/// A box of the ground to mesh, and how. An [`Exporter`] does it.
///
/// ```
/// use orogen::{Export, Exporter, Gpu, World, glam::DVec3};
/// let ball = World::from_wgsl("fn density(p: vec3f) -> f32 { return 10.0 - length(p); }")?;
/// let mut exporter = Exporter::new(&Gpu::new()?, &ball, &[])?;
/// let mesh = exporter.mesh(&Export::new(DVec3::splat(-12.0), DVec3::splat(12.0)))?;
/// assert_eq!(mesh.triangles.len(), 2 * mesh.positions.len() - 4);
/// # Ok::<(), orogen::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Export {
    /// The box's lowest corner, in metres. Boxes that share a side share the vertices along it.
    pub min: DVec3,
    /// Its highest corner.
    pub max: DVec3,
    /// Caps the ground where the box cuts it, giving a solid.
    pub closed: bool,
    /// Subtracted from every position.
    pub origin: DVec3,
    /// Takes the levels of detail and seams that this observer would see, not full detail.
    pub seen_by: Option<Observer>,
    /// Whether to skip what the world's bounds rule out. The mesh is the same either way.
    pub reject: bool,
    /// The most chunks meshed at a time: 1 to 64. The mesh is the same for all.
    pub batch: usize,
    /// The most GPU memory for meshes on their way to the host, in bytes.
    pub memory_budget: u64,
}

impl Export {
    /// The most cells in a box at full detail: 2048³.
    pub const MAX_CELLS: u64 = 1 << 33;
    /// The most triangles in a mesh.
    pub const MAX_TRIANGLES: usize = 100_000_000;

    /// The open surface in a box, at full detail.
    pub fn new(min: DVec3, max: DVec3) -> Self {
        let memory_budget = Settings::default().memory_budget;
        Self {
            min,
            max,
            closed: false,
            origin: DVec3::ZERO,
            seen_by: None,
            reject: true,
            batch: MAX_JOBS,
            memory_budget,
        }
    }

    /// Sets [`Export::closed`].
    #[must_use]
    pub fn with_closed(self, closed: bool) -> Self {
        Self { closed, ..self }
    }

    /// Sets [`Export::origin`].
    #[must_use]
    pub fn with_origin(self, origin: DVec3) -> Self {
        Self { origin, ..self }
    }

    /// Sets [`Export::seen_by`].
    #[must_use]
    pub fn with_seen_by(self, observer: Observer) -> Self {
        Self { seen_by: Some(observer), ..self }
    }

    /// Sets [`Export::reject`].
    #[must_use]
    pub fn with_reject(self, reject: bool) -> Self {
        Self { reject, ..self }
    }

    /// The error that meshing this box of `world` would start with, if any. It needs no GPU.
    pub fn check(&self, world: &World) -> Result<()> {
        let Self { min, max, .. } = *self;
        world.require_in_range("the box's corner", min)?;
        world.require_in_range("the box's corner", max)?;
        world.require_in_range("the origin", self.origin)?;
        // A thin box still costs whole chunks.
        let cells = self.chunks(world).count().saturating_mul(u64::from(world.chunk()).pow(3));
        let message = match self.seen_by {
            _ if !min.cmplt(max).all() => {
                format!("the box's min {min} must be below its max {max} on every axis")
            }
            _ if !(1..=MAX_JOBS).contains(&self.batch) => {
                format!("a batch is 1 to {MAX_JOBS} chunks, not {}", self.batch)
            }
            Some(observer) => return observer.check(world),
            None if cells <= Self::MAX_CELLS => return Ok(()),
            None => format!(
                "the box takes {cells} cells, and the limit is {} (2048³): use a smaller box, larger voxels, tiles or levels of detail",
                Self::MAX_CELLS
            ),
        };
        Err(Error::Invalid(message))
    }

    /// The samples at which the edges of the mesh's quads start.
    fn samples(&self, world: &World) -> Span {
        // A corner that is meant to be on a sample must not miss it by a rounding.
        let [first, end] = [self.min, self.max].map(|at| {
            (at / world.voxel() - world.style().sample_shift() - 1e-6).ceil().as_i64vec3()
        });
        match self.closed {
            true => Span { first: first - 1, last: end },
            false => Span { first, last: end - 1 },
        }
    }

    fn chunks(&self, world: &World) -> Span {
        let (samples, cells) = (self.samples(world), I64Vec3::splat(world.chunk().into()));
        Span { first: samples.first.div_euclid(cells), last: samples.last.div_euclid(cells) }
    }

    fn cap(&self, world: &World) -> Option<Stamp> {
        self.closed.then(|| Stamp::keep(self.min, self.max, world))
    }
}

/// Meshes boxes of one world with its edits, blocking. Its GPU memory does not grow with the box.
pub struct Exporter {
    gpu: Gpu,
    world: World,
    edits: Vec<Edit>,
    index: EditIndex,
    mesher: Mesher,
    /// The pool, and the budget that it was made for.
    pool: Option<(Pool, u64)>,
    work: Work,
}

impl Exporter {
    /// An exporter for `world` after `edits`.
    pub fn new(gpu: &Gpu, world: &World, edits: &[Edit]) -> Result<Self> {
        let options = Options { levels: false, reject: true, cache_columns: true };
        Ok(Self {
            gpu: gpu.clone(),
            world: world.clone(),
            edits: edits.to_vec(),
            index: EditIndex::new(world, edits, None)?,
            mesher: Mesher::new(&gpu.device, &gpu.queue, world, options, None)?,
            pool: None,
            work: Work::default(),
        })
    }

    /// What the GPU did for the last mesh.
    pub fn work(&self) -> Work {
        self.work
    }

    /// The ground in a box. In smooth style, at full detail and closed, it is a manifold.
    pub fn mesh(&mut self, export: &Export) -> Result<Mesh> {
        self.mesh_with_progress(export, |_, _| ())
    }

    /// As [`Exporter::mesh`], telling `progress` the chunks done and the chunks in all.
    pub fn mesh_with_progress(
        &mut self,
        export: &Export,
        mut progress: impl FnMut(u64, u64),
    ) -> Result<Mesh> {
        export.check(&self.world)?;
        self.work = Work::default();
        match export.seen_by {
            Some(observer) => self.seen(export, observer, &mut progress),
            None => self.full(export, &mut progress),
        }
    }

    fn full(&mut self, export: &Export, progress: &mut dyn FnMut(u64, u64)) -> Result<Mesh> {
        self.index.set_cap(export.cap(&self.world));
        self.mesher.set_reject(export.reject);
        let kept = self.pool.take().filter(|(_, budget)| *budget == export.memory_budget);
        let mut pool = kept
            .map_or_else(|| Pool::new(&self.gpu.device, export.memory_budget), |(pool, _)| pool);
        let walls = export.closed.then_some((export.min, export.max));
        let mut welder =
            Welder::new(&self.world, export.origin, export.samples(&self.world), walls);
        let chunks = export.chunks(&self.world);
        // Upwards first, so that the chunks that share columns come together.
        let upwards = Span { first: chunks.first.yxz(), last: chunks.last.yxz() };
        let mut queue: VecDeque<ChunkId> =
            upwards.points().map(|at| ChunkId::new(at.yxz(), 0)).collect();
        let mut room =
            Room { wanted: export.batch as u32 * 4 * self.world.chunk().pow(2), least: 1 };
        while !queue.is_empty() {
            let batch = queue.iter().copied().take(export.batch);
            let done = self.weld_batch(batch, &mut pool, &mut room, &mut welder)?;
            queue.drain(..done);
            progress(chunks.count() - queue.len() as u64, chunks.count());
            if welder.mesh.triangles.len() > Export::MAX_TRIANGLES {
                let limit = Export::MAX_TRIANGLES;
                return Err(Error::Invalid(format!(
                    "the mesh passes the limit of {limit} triangles: use a smaller box or tiles"
                )));
            }
        }
        self.pool = Some((pool, export.memory_budget));
        Ok(welder.mesh)
    }

    /// Jobs for as many of `chunks` as one batch can replay the edits of. Only the last can be incomplete.
    fn plan(&self, chunks: impl Iterator<Item = ChunkId>) -> Vec<Job> {
        let mut planned = Vec::new();
        let mut edits = 0;
        for job in chunks.map(|chunk| self.mesher.plan(chunk, &self.index)) {
            edits += job.edit_count();
            let is_last = edits >= MAX_BATCH_EDITS || !job.is_complete();
            planned.push(job);
            if is_last {
                break;
            }
        }
        planned
    }

    /// Meshes `chunks`, and welds those before the first that has to be tried again, so that the
    /// order of the output never depends on what fitted. Returns their number.
    fn weld_batch(
        &mut self,
        chunks: impl Iterator<Item = ChunkId>,
        pool: &mut Pool,
        room: &mut Room,
        welder: &mut Welder,
    ) -> Result<usize> {
        let Gpu { device, queue, .. } = &self.gpu;
        let planned = self.plan(chunks);
        let mut encoder = device.create_command_encoder(&Default::default());
        let Some(landing) = pool.landing(&mut encoder, room.wanted, room.least) else {
            return pool.exhausted(room.least);
        };
        let pending = self.mesher.record(&mut encoder, pool, &planned, landing.units(), 0)?;
        queue.submit([encoder.finish()]);
        let report = pending.report(device)?;
        self.work.add(&report);

        let outcomes = &report.outcomes;
        let done = planned
            .iter()
            .zip(outcomes)
            .take_while(|(job, outcome)| job.is_complete() && outcome.fitted())
            .count();
        room.least = outcomes.get(done).map_or(1, |outcome| outcome.demand.max(1));
        room.wanted = room
            .wanted
            .max(outcomes.iter().fold(0u32, |sum, outcome| sum.saturating_add(outcome.demand)));
        let start = u64::from(landing.units().start) * UNIT_BYTES;
        let end = outcomes[..done]
            .iter()
            .map(|outcome| Extent::of(outcome).bytes().end)
            .max()
            .unwrap_or(start);
        if end > start {
            let mut encoder = device.create_command_encoder(&Default::default());
            let readback = Readback::new(device, &mut encoder, &[(pool.buffer(), start..end)]);
            queue.submit([encoder.finish()]);
            readback.wait(device, |bytes| {
                for (job, extent) in planned.iter().zip(outcomes[..done].iter().map(Extent::of)) {
                    welder.add(
                        job.chunk,
                        PackedMesh::new(&bytes[(extent.bytes().start - start) as usize..], extent),
                    );
                }
            })?;
        }
        Ok(done)
    }

    fn seen(
        &mut self,
        export: &Export,
        observer: Observer,
        progress: &mut dyn FnMut(u64, u64),
    ) -> Result<Mesh> {
        let settings = Settings {
            reject: export.reject,
            memory_budget: export.memory_budget,
            ..Settings::default()
        };
        let mut history = History::default();
        history.push(&self.edits);
        let Gpu { device, queue, .. } = &self.gpu;
        let mut terrain = Terrain::assemble(
            device,
            queue,
            &self.world,
            settings,
            history,
            export.cap(&self.world),
            None,
        )?;
        // The view must take in the whole box, or the mesh would end early.
        let farthest = (export.min - observer.position)
            .abs()
            .max((export.max - observer.position).abs())
            .length();
        let observer = observer.with_view_distance(observer.view_distance.max(1.1 * farthest));
        terrain.settle_with(&[observer.with_collision_radius(0.0)], |terrain| {
            let stats = terrain.stats();
            self.work = stats.work;
            progress(stats.work.chunks, stats.work.chunks + stats.queued_chunks as u64);
        })?;
        let mut mesh = terrain.snapshot(observer.position, None)?;
        if !export.closed {
            let inside = |[a, b, c]: [DVec3; 3]| {
                (a.max(b).max(c).cmpge(export.min) & a.min(b).min(c).cmple(export.max)).all()
            };
            let triangles =
                mesh.corners().zip(&mesh.triangles).filter(|(corners, _)| inside(*corners));
            mesh = mesh.part(&triangles.map(|(_, triangle)| *triangle).collect::<Vec<_>>());
        }
        let shift = mesh.origin - export.origin;
        mesh.origin = export.origin;
        for position in &mut mesh.positions {
            *position = (glam::Vec3::from(*position).as_dvec3() + shift).as_vec3().into();
        }
        Ok(mesh)
    }
}

/// The landing area for the next batch, in units.
struct Room {
    wanted: u32,
    least: u32,
}

impl std::fmt::Debug for Exporter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Exporter").field("world", &self.world).finish_non_exhaustive()
    }
}
