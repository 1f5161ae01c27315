//! Shows edits in the frame after they are made, on all the leaves that they touch at once.
//!
//! The host cannot know that soon whether the new meshes fit. So they are listed beside the old ones
//! under a new epoch, and the GPU draws the latest epoch that has wholly fitted. When the batches
//! come back, the host either drops the old meshes or takes the epoch back and tries again.

use super::{builder::Builder, display::Display};
use crate::{
    Result,
    chunk::ChunkId,
    contour::{Job, MAX_BATCH_EDITS, MAX_JOBS},
};
use std::collections::VecDeque;

/// The most chunks that are remeshed in one frame. A larger edit is built over several, and shown
/// when the last of it is.
const MAX_AT_ONCE: usize = 4 * MAX_JOBS;

struct Epoch {
    number: u32,
    leaves: Vec<ChunkId>,
    last_batch: u64,
}

#[derive(Default)]
pub(super) struct Epochs {
    last: u32,
    open: VecDeque<Epoch>,
    /// After a failure the meshes are built the slow way, which copes with any amount of room.
    careful: bool,
}

impl Epochs {
    /// Closes the epochs whose batches are back. `failed` are those with a mesh that did not fit.
    pub fn close(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        failed: &[u32],
        display: &mut Display,
        builder: &Builder,
    ) {
        let succeeded = |epoch: &mut Epoch| {
            builder.has_finished(epoch.last_batch) && !failed.contains(&epoch.number)
        };
        while let Some(epoch) = self.open.pop_front_if(succeeded) {
            for chunk in epoch.leaves {
                display.remesh(chunk, |leaf| {
                    if leaf.upcoming.first().is_some_and(|(number, _)| *number == epoch.number) {
                        leaf.vacancy = None;
                        leaf.slot = leaf
                            .upcoming
                            .remove(0)
                            .1
                            .filter(|slot| builder.pool.extent(slot).is_some());
                    }
                });
            }
        }
        if self.open.front().is_some_and(|epoch| failed.contains(&epoch.number)) {
            self.open.clear();
            self.careful = true;
            for chunk in display.unconfirmed.clone() {
                display.remesh(chunk, |leaf| leaf.upcoming.clear());
                display.stale.insert(chunk);
            }
            builder.pool.forget_failure(encoder);
        }
    }

    /// Opens an epoch for the stale leaves. If it cannot yet, it returns those to build first.
    pub fn open(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        display: &mut Display,
        builder: &mut Builder,
    ) -> Result<Vec<ChunkId>> {
        if display.stale.is_empty() {
            return Ok(Vec::new());
        }
        let mut missing: Vec<ChunkId> =
            display.stale.iter().copied().filter(|&chunk| builder.get(chunk).is_none()).collect();
        missing.sort_unstable();
        let careful = std::mem::take(&mut self.careful);
        if careful || missing.len() > MAX_AT_ONCE {
            return Ok(missing);
        }
        // A mesh from an ordinary batch may yet turn out not to fit, unknown to the GPU's epochs.
        if display.stale.iter().any(|&chunk| builder.get(chunk).is_some_and(|built| !built.ready)) {
            return Ok(Vec::new());
        }
        let mut jobs: Vec<Job> = Vec::new();
        let mut edits = 0;
        for &chunk in &missing {
            let job = builder.mesher.plan(chunk, &builder.edits);
            edits += job.edit_count();
            if !job.is_complete() || edits > MAX_BATCH_EDITS {
                return Ok(missing);
            }
            jobs.push(job);
        }
        let number = self.last + 1;
        if !builder.start(encoder, jobs, number)? {
            return Ok(missing);
        }
        self.last = number;
        let leaves: Vec<ChunkId> = display.stale.drain().collect();
        for &chunk in &leaves {
            let slot = builder.get(chunk).and_then(|built| built.slot.clone());
            display.remesh(chunk, |leaf| leaf.upcoming.push((number, slot)));
        }
        self.open.push_back(Epoch { number, leaves, last_batch: builder.last_batch() });
        Ok(Vec::new())
    }
}
