//! What the host learns of a batch.

use super::{
    Lanes, Outcome, PassTimes,
    kernels::Load,
    lanes::{DISPATCHES_BYTES, LANES_BYTES},
    timer,
};
use crate::{Error, Result, gpu::Readback};

/// A batch that has been recorded.
pub(crate) struct PendingReport {
    pub(super) readback: Readback,
    pub(super) jobs: usize,
    /// Its load, if its lanes were counted.
    pub(super) counted: Option<Load>,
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
    pub lanes: Lanes,
}

impl PendingReport {
    pub fn arrived(&self) -> bool {
        self.readback.arrived()
    }

    pub async fn report_async(self) -> Result<Report> {
        self.readback.arrival().await?;
        self.report()
    }

    /// Blocks unless it has arrived.
    pub fn report(self) -> Result<Report> {
        let report = self.readback.read(|bytes| {
            let (outcomes, rest) = bytes.split_at(self.jobs * size_of::<Outcome>());
            let (lanes, stamps) =
                rest.split_at(self.counted.map_or(0, |_| LANES_BYTES + DISPATCHES_BYTES) as usize);
            Report {
                outcomes: bytemuck::pod_collect_to_vec(outcomes),
                times: timer::times(stamps, self.nanoseconds_per_tick),
                lanes: self.counted.map(|load| Lanes::read(lanes, load)).unwrap_or_default(),
                ..self.report
            }
        })?;
        // wgpu maps the buffer even if it has refused the encoder.
        report.outcomes.iter().all(Outcome::ran).then_some(report).ok_or(Error::NotSubmitted)
    }
}
