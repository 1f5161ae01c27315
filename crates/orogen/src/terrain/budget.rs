//! Decides how much detail the memory budget can bear.

use crate::stream::{LodBias, LodObserver};

/// Above this share of the pool, no detail is added. The rest is for staging areas, for the parents
/// that merges need, and for the gaps between meshes.
const FULL: f64 = 0.85;
/// Below this share, a step of detail is tried again.
const ROOMY: f64 = 0.78;
/// Below this share, chunks are built before they can be shown.
const SPARE: f64 = 0.6;
/// After running short, how many chunks an observer must move before that is worth a try.
const RETRY_DISTANCE: f64 = 4.0;

#[derive(Default)]
pub(super) struct Budget {
    pub bias: LodBias,
    /// The observers when memory last ran short.
    short_at: Option<Vec<LodObserver>>,
}

impl Budget {
    pub fn is_full(fullness: f64) -> bool {
        fullness > FULL
    }

    /// Meshes that are built ahead must never take the room of those that could be shown.
    pub fn may_prefetch(&self, fullness: f64) -> bool {
        fullness < SPARE && !self.is_biased()
    }

    pub fn is_biased(&self) -> bool {
        self.bias.0 > 0
    }

    pub fn tighten(&mut self, observers: &[LodObserver]) {
        self.bias.0 += 1;
        self.short_at = Some(observers.to_vec());
    }

    /// Notes that the ground has changed, so that what did not fit might now.
    pub fn forget(&mut self) {
        self.short_at = None;
    }

    /// Takes a step of detail back if there is room, unless that has just failed from here.
    pub fn relax(&mut self, fullness: f64, observers: &[LodObserver]) -> bool {
        let failed_here = self
            .short_at
            .as_ref()
            .is_some_and(|old| LodObserver::alike(old, observers, RETRY_DISTANCE));
        let relaxes = self.is_biased() && fullness < ROOMY && !failed_here;
        self.bias.0 -= u32::from(relaxes);
        relaxes
    }
}
