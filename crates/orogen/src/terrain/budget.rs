//! Decides how much detail the memory budget can bear.

use crate::stream::{Lookout, Thrift};

/// Above this share of the pool, no detail is added. The rest is for landing areas, for the parents
/// that merges need, and for the gaps between meshes.
const FULL: f64 = 0.85;
/// Below this share, a step of detail is tried again.
const ROOMY: f64 = 0.78;
/// After running short, how many chunks a lookout must move before that is worth a try.
const RETRY_DISTANCE: f64 = 4.0;

#[derive(Default)]
pub(super) struct Budget {
    pub thrift: Thrift,
    /// The lookouts when memory last ran short.
    short_at: Option<Vec<Lookout>>,
}

impl Budget {
    pub fn is_full(fullness: f64) -> bool {
        fullness > FULL
    }

    pub fn is_thrifty(&self) -> bool {
        self.thrift.0 > 0
    }

    pub fn tighten(&mut self, lookouts: &[Lookout]) {
        self.thrift.0 += 1;
        self.short_at = Some(lookouts.to_vec());
    }

    /// Notes that the ground has changed, so that what did not fit might now.
    pub fn forget(&mut self) {
        self.short_at = None;
    }

    /// Takes a step of detail back if there is room, unless that has just failed from here.
    pub fn relax(&mut self, fullness: f64, lookouts: &[Lookout]) -> bool {
        let failed_here =
            self.short_at.as_ref().is_some_and(|old| Lookout::alike(old, lookouts, RETRY_DISTANCE));
        let relaxes = self.is_thrifty() && fullness < ROOMY && !failed_here;
        self.thrift.0 -= u32::from(relaxes);
        relaxes
    }
}
