//! What a probe tells of edited ground: rays, yields, and the queries that edits reach.
//!
//! None of it needs a chunk. The edits that come near are listed on the host, and the GPU applies them
//! at the very points that are asked about, by the mesher's own WGSL.

mod queries;
mod rays;
mod runs;
mod table;
mod yields;

pub use rays::Ray;
pub(super) use table::EditTable;
pub use yields::Yield;

use super::Probe;
use crate::{History, Result};

impl Probe {
    /// Has every answer from now on include the edits of `history`. A new probe has none. It costs
    /// only the edits that differ from the last call's, so a game can call it in every frame. On an
    /// error, all stays as it was.
    pub fn set_history(&mut self, history: &History) -> Result<()> {
        self.edits.follow(history, &self.world)
    }

    /// Compiles what rays, yields and edits need, so that no frame has to wait for it.
    pub fn compile_edits(&self) -> Result<()> {
        self.program.compile_each(self.edit_kernels())
    }

    /// As [`Probe::compile_edits`], without blocking.
    pub async fn compile_edits_async(&self) -> Result<()> {
        self.program.compile_ahead(self.edit_kernels()).await?;
        self.compile_edits()
    }

    pub(super) fn edit_kernels(&self) -> Vec<&'static str> {
        let network = self.network.iter().flat_map(crate::drainage::Network::kernels);
        runs::KERNELS.iter().chain(network).copied().collect()
    }
}
