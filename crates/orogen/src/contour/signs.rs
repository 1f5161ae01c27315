//! Reads back which samples are solid, for the search for loose pieces.

use super::{Job, Mesher, kernels::Over};
use crate::{Result, gpu::Readback};

const READERS: [&str; 2] = ["read_signs", "read_blocks"];

impl Mesher {
    /// Compiles what [`Mesher::record_signs`] and [`Mesher::record_voxels`] need.
    pub fn compile_readers(&self) -> Result<()> {
        self.program.compile_each(READERS)
    }

    pub async fn compile_readers_ahead(&self) -> Result<()> {
        self.program.compile_ahead(READERS.into()).await
    }

    /// Reads back 16 bytes for each column of each job, as `read_signs` lays them out.
    pub fn record_signs(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        jobs: &[Job],
    ) -> Result<Readback> {
        self.sample(encoder, jobs, 0..0, 0, false)?;
        let (columns, count) = (self.shape.cells.pow(2), jobs.len() as u32);
        let bytes = u64::from(16 * columns * count);
        self.resources.reserve("faces", bytes);
        self.run(encoder, None, &[("read_signs", Over::Each(columns, count))])?;
        Ok(Readback::new(&self.device, encoder, &[(&self.resources["faces"], 0..bytes)]))
    }
}
