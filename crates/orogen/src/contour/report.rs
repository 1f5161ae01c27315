//! What the host learns of a batch.

use super::{Outcome, PassTimes, timer};
use crate::{Error, Result, gpu::Readback};

/// A batch that has been recorded.
pub(crate) struct PendingReport {
    pub(super) readback: Readback,
    pub(super) jobs: usize,
    /// All but what the GPU has yet to tell.
    pub(super) report: Report,
    pub(super) nanoseconds_per_tick: f32,
}

pub(crate) struct Report {
    pub outcomes: Vec<Outcome>,
    pub dispatches: u32,
    pub dense_samples: u64,
    pub edits: u64,
    pub times: Option<PassTimes>,
}

impl PendingReport {
    pub fn arrived(&self) -> bool {
        self.readback.arrived()
    }

    /// Blocks unless it has arrived.
    pub fn report(self) -> Result<Report> {
        let report = self.readback.read(|bytes| {
            let (outcomes, stamps) = bytes.split_at(self.jobs * size_of::<Outcome>());
            Report {
                outcomes: bytemuck::pod_collect_to_vec(outcomes),
                times: timer::times(stamps, self.nanoseconds_per_tick),
                ..self.report
            }
        })?;
        // wgpu maps the buffer even if it has refused the encoder.
        report.outcomes.iter().all(Outcome::ran).then_some(report).ok_or(Error::NotSubmitted)
    }
}
