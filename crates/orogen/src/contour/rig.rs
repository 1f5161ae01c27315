//! The passes with nothing round them, for benchmarks against other meshers.

use super::{Job, MAX_JOBS, Mesher, Options, kernels::Over, sculpt::SIGNS_KERNEL, timer::Pass};
use crate::{
    ChunkId, Error, Gpu, Result, Work, World,
    edit::EditIndex,
    gpu::Readback,
    pool::{Area, Pool},
};
use glam::IVec3;

/// Meshes chunks of full detail into GPU memory, and waits until they are complete.
/// It serves this project's benchmarks, and is no stable interface.
pub struct Rig {
    gpu: Gpu,
    mesher: Mesher,
    edits: EditIndex,
    pool: Pool,
    staging: Area,
    /// The number of chunks whose samples are on the GPU.
    resident: u32,
}

impl Rig {
    /// Compiles the kernels, and sets aside 128 MiB for meshes.
    pub fn new(gpu: &Gpu, world: &World) -> Result<Self> {
        const UNITS: u32 = 1 << 22;
        let options = Options { levels: false, reject: true, cache_columns: true };
        let mesher = Mesher::new(&gpu.device, &gpu.queue, world, options, None)?;
        let mut pool = Pool::new(&gpu.device, u64::from(UNITS) * crate::pool::UNIT_BYTES);
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        let Some(staging) = pool.allocate(&mut encoder, UNITS) else {
            return pool.exhausted(UNITS);
        };
        gpu.queue.submit([encoder.finish()]);
        Ok(Self {
            gpu: gpu.clone(),
            mesher,
            edits: EditIndex::new(world, &[], None)?,
            pool,
            staging,
            resident: 0,
        })
    }

    /// The same, with `edits` in the world.
    pub fn with_edits(gpu: &Gpu, world: &World, edits: &[crate::Edit]) -> Result<Self> {
        Ok(Self { edits: EditIndex::new(world, edits, None)?, ..Self::new(gpu, world)? })
    }

    /// Runs all the passes on `chunks`. Each batch's meshes take the place of those before.
    pub fn build(&mut self, chunks: &[IVec3]) -> Result<Work> {
        let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
        let mut pending = Vec::new();
        for batch in chunks.chunks(MAX_JOBS) {
            let jobs: Vec<Job> = batch
                .iter()
                .map(|&at| self.mesher.plan(ChunkId::new(at, 0), &self.edits))
                .collect();
            pending.push(self.mesher.record(
                &mut encoder,
                &self.pool,
                &jobs,
                self.staging.units(),
                0,
            )?);
            self.resident = jobs.len() as u32;
        }
        self.gpu.queue.submit([encoder.finish()]);
        let mut work = Work::default();
        for batch in pending {
            work.add(&batch.report()?);
        }
        if work.retries > 0 {
            Err(Error::Invalid("a batch's meshes pass 128 MiB".into()))
        } else {
            Ok(work)
        }
    }

    /// The densities of the last batch: for each chunk, its samples from -2 on, y fastest, then x.
    pub fn samples(&self) -> Result<Vec<f32>> {
        let bytes = u64::from(self.resident * self.mesher.shape.samples()) * 4;
        let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
        let readback = Readback::new(
            &self.gpu.device,
            &mut encoder,
            &[(&self.mesher.resources["densities"], 0..bytes)],
        );
        self.gpu.queue.submit([encoder.finish()]);
        readback.read(bytemuck::pod_collect_to_vec)
    }

    /// Meshes the last batch again from its densities alone: signs, topology, vertices and normals.
    /// Its world must have no bounds, so that all the samples are there.
    pub fn remesh(&mut self) -> Result<Work> {
        let Self { gpu: Gpu { device, queue, .. }, mesher, .. } = self;
        let mut encoder = device.create_command_encoder(&Default::default());
        let columns = Over::Each(mesher.shape.columns(), self.resident);
        mesher.run(&mut encoder, None, &[(SIGNS_KERNEL, columns)])?;
        let load = mesher.load(self.resident as usize, 0, false);
        mesher.run(&mut encoder, Some(Pass::Contour), &load.kernels(Pass::Contour))?;
        let bytes = u64::from(self.resident) * size_of::<super::Outcome>() as u64;
        let readback =
            Readback::new(device, &mut encoder, &[(&mesher.resources["outcomes"], 0..bytes)]);
        queue.submit([encoder.finish()]);
        let outcomes: Vec<super::Outcome> = readback.read(bytemuck::pod_collect_to_vec)?;
        Ok(Work {
            triangles: outcomes.iter().map(|outcome| 2 * u64::from(outcome.quads)).sum(),
            ..Work::default()
        })
    }
}
