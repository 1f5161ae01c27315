//! A box of the ground as one mesh.

mod request;
mod seen;
mod simplify;
mod solid;
mod voxels;
mod weld;

pub use request::Export;
pub use voxels::Voxels;
pub(crate) use weld::Welder;

use crate::{
    ChunkId, Edit, Error, Mesh, Result, Work, World,
    chunk::Span,
    contour::{Job, MAX_BATCH_EDITS, Mesher, Options, Outcome},
    edit::{EditIndex, Stamp},
    gpu::Readback,
    mesh::PackedMesh,
    pool::{Pool, UNIT_BYTES},
    waiting::{block_on, refuse_on_the_web},
};
use glam::Vec3Swizzles;
use std::{collections::VecDeque, ops::ControlFlow};

/// Is told the chunks done and the chunks in all. Its error ends the export.
trait Progress: FnMut(u64, u64) -> Result<()> {}
impl<F: FnMut(u64, u64) -> Result<()>> Progress for F {}

/// Meshes boxes of one world with its edits. Its GPU memory does not grow with the box.
pub struct Exporter {
    device: wgpu::Device,
    queue: wgpu::Queue,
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
    pub fn new(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        world: &World,
        edits: &[Edit],
    ) -> Result<Self> {
        refuse_on_the_web()?;
        Self::assemble(device, queue, world, edits)
    }

    /// As [`Exporter::new`], without blocking. It also compiles what a mesh needs.
    pub async fn new_async(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        world: &World,
        edits: &[Edit],
    ) -> Result<Self> {
        let edits = edits.to_vec();
        let compile = move |device: &wgpu::Device, queue: &wgpu::Queue, world: &World| {
            let exporter = Self::assemble(device, queue, world, &edits)?;
            exporter.mesher.compile(&[]).map(|()| exporter)
        };
        world.compile_async(device, queue, compile).await
    }

    fn assemble(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        world: &World,
        edits: &[Edit],
    ) -> Result<Self> {
        let options = Options { levels: false, reject: true, cache_columns: true };
        Ok(Self {
            device: device.clone(),
            queue: queue.clone(),
            world: world.clone(),
            edits: edits.to_vec(),
            index: EditIndex::new(world, edits, None)?,
            mesher: Mesher::new(device, queue, world, options, None)?,
            pool: None,
            work: Work::default(),
        })
    }

    /// Goes on with other edits. Those that the two lists start with cost nothing again. On an
    /// error, all stays as it was.
    pub fn set_edits(&mut self, edits: &[Edit]) -> Result<()> {
        let shared = self.edits.iter().zip(edits).take_while(|(old, new)| old == new).count();
        let stamps = Stamp::all_from(shared, edits, &self.world)?;
        while self.index.len() > shared {
            self.index.pop();
        }
        stamps.into_iter().for_each(|stamps| self.index.push(stamps));
        self.edits.truncate(shared);
        self.edits.extend_from_slice(&edits[shared..]);
        Ok(())
    }

    /// What the GPU did for the last mesh.
    pub fn work(&self) -> Work {
        self.work
    }

    /// The ground in a box. In smooth style, at full detail and closed, it is a manifold. It blocks.
    pub fn mesh(&mut self, export: &Export) -> Result<Mesh> {
        self.mesh_with_progress(export, |_, _| ())
    }

    /// As [`Exporter::mesh`], telling `progress` the chunks done and the chunks in all.
    pub fn mesh_with_progress(
        &mut self,
        export: &Export,
        mut progress: impl FnMut(u64, u64),
    ) -> Result<Mesh> {
        self.mesh_cancellable(export, |done, total| {
            progress(done, total);
            ControlFlow::Continue(())
        })
    }

    /// As [`Exporter::mesh_with_progress`], but it stops with [`Error::Cancelled`] once `progress`
    /// breaks, and is then fit for the next mesh. `progress` is called after each batch of chunks,
    /// and again with its last figures while the mesh is simplified.
    pub fn mesh_cancellable(
        &mut self,
        export: &Export,
        mut progress: impl FnMut(u64, u64) -> ControlFlow<()>,
    ) -> Result<Mesh> {
        let progress = |done, total| progress(done, total).continue_value().ok_or(Error::Cancelled);
        block_on(self.build(export, progress))
    }

    /// As [`Exporter::mesh_with_progress`], without waiting for the GPU. Drop it to cancel. Welding
    /// and simplifying run on the thread that polls it.
    pub async fn mesh_async(
        &mut self,
        export: &Export,
        mut progress: impl FnMut(u64, u64),
    ) -> Result<Mesh> {
        let tell = |done, total| {
            progress(done, total);
            Ok(())
        };
        self.build(export, tell).await
    }

    async fn build(&mut self, export: &Export, mut progress: impl Progress) -> Result<Mesh> {
        export.check(&self.world)?;
        self.work = Work::default();
        let mut last = (0, 0);
        let mut meshing = |done, total| {
            last = (done, total);
            progress(done, total)
        };
        let mut mesh = match export.seen_by {
            Some(observer) => self.seen(export, observer, &mut meshing).await?,
            None => self.full(export, &mut meshing).await?,
        };
        if export.solid {
            mesh = solid::solid(&mesh, self.world.style());
        }
        if let Some(metres) = export.simplify {
            let walls = export.closed.then_some([export.min, export.max]);
            let slack = self.world.voxel() / 64.0;
            mesh = simplify::simplify(&mesh, metres, walls, slack, || progress(last.0, last.1))?;
        }
        Ok(mesh)
    }

    async fn full(&mut self, export: &Export, mut progress: impl Progress) -> Result<Mesh> {
        self.index.set_cap(export.cap(&self.world));
        self.mesher.set_reject(export.reject);
        let kept = self.pool.take().filter(|(_, budget)| *budget == export.memory_budget);
        let mut pool =
            kept.map_or_else(|| Pool::new(&self.device, export.memory_budget), |(pool, _)| pool);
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
            let planned = self.plan(queue.iter().copied().take(export.batch));
            let done = self.weld_batch(&planned, &mut pool, &mut room, &mut welder).await?;
            queue.drain(..done);
            progress(chunks.count() - queue.len() as u64, chunks.count())?;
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

    /// Meshes the `planned` chunks, and welds those before the first that has to be tried again, so that the
    /// order of the output never depends on what fitted. Returns their number.
    async fn weld_batch(
        &mut self,
        planned: &[Job],
        pool: &mut Pool,
        room: &mut Room,
        welder: &mut Welder,
    ) -> Result<usize> {
        let (device, queue) = (&self.device, &self.queue);
        let mut encoder = device.create_command_encoder(&Default::default());
        let Some(staging) = pool.staging(&mut encoder, room.wanted, room.least) else {
            return pool.exhausted(room.least);
        };
        let pending = self.mesher.record(&mut encoder, pool, planned, staging.units(), 0)?;
        queue.submit([encoder.finish()]);
        let report = pending.report_async().await?;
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
        let start = u64::from(staging.units().start) * UNIT_BYTES;
        let end = outcomes[..done]
            .iter()
            .map(|outcome| outcome.extent().bytes().end)
            .max()
            .unwrap_or(start);
        if end > start {
            let mut encoder = device.create_command_encoder(&Default::default());
            let readback = Readback::new(device, &mut encoder, &[(pool.buffer(), start..end)]);
            queue.submit([encoder.finish()]);
            readback.arrival().await?;
            readback.read(|bytes| {
                for (job, extent) in
                    planned.iter().zip(outcomes[..done].iter().map(Outcome::extent))
                {
                    welder.add(
                        job.chunk,
                        PackedMesh::new(&bytes[(extent.bytes().start - start) as usize..], extent),
                    );
                }
            })?;
        }
        Ok(done)
    }
}

/// The staging area for the next batch, in units.
struct Room {
    wanted: u32,
    least: u32,
}

impl std::fmt::Debug for Exporter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Exporter").field("world", &self.world).finish_non_exhaustive()
    }
}
