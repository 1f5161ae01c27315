//! How many chunks to build in a frame.
//!
//! Streaming gets a share of the frame's time on the GPU, which the measured cost of recent chunks
//! turns into a count. The share grows while frames are on time, and halves when they are late. It
//! is not what drawing seems to leave, because a GPU that lowers its clock never seems to leave any.
//! With no timestamps a chunk's cost is a guess, and the share alone finds the count.

/// The fewest are one split. More than the most would crowd the pool with their staging areas.
const CHUNKS: (f32, f32) = (8.0, 512.0);
/// With no timestamps: the chunks that are taken to fill a frame, and those to start loading with.
const GUESS: (f32, f32) = (128.0, 64.0);
/// Of a frame: at first, and at most.
const SHARE: (f32, f32) = (0.25, 0.5);
/// Of frames that are far too slow anyway, it keeps this share: less would not make them faster.
const LEAST_SHARE: f32 = 0.1;
/// While a world loads, having it soon matters more than the frame rate. It gets so many frames'
/// time in each, and at least so many seconds.
const LOADING: (f32, f32) = (2.0, 0.08);
/// How much the chunks before a frame count beside those in it. Costs differ from sky to crag.
const MEMORY: f32 = 0.7;
/// The share grows quickly to this much of what last made frames late, and slowly from there.
const SAFE: f32 = 0.8;
const GROWTH: (f32, f32) = (1.25, 1.01);
/// Frames that take this many times their due are not late yet, but some miss their refresh.
const STRAINED: f32 = 1.02;

/// Chunks that the GPU has finished.
#[derive(Clone, Copy, Debug, Default)]
pub struct Built {
    pub chunks: u32,
    /// Its time for them, where it can tell.
    pub seconds: Option<f32>,
}

/// In its methods, `target` is the seconds of a frame.
pub struct Streaming {
    /// The seconds and the chunks of recent batches.
    cost: Option<(f32, f32)>,
    share: f32,
    /// The usual seconds between frames.
    interval: f32,
    /// The share that last made frames late.
    too_much: f32,
    /// The count for loading, with no timestamps.
    loading_chunks: f32,
    /// The most chunks in a frame since a count last grew. One that is not reached is not proven.
    peak: f32,
}

impl Streaming {
    pub fn new() -> Self {
        let (share, loading_chunks) = (SHARE.0, GUESS.1);
        Self {
            cost: None,
            share,
            interval: 0.0,
            too_much: f32::INFINITY,
            loading_chunks,
            peak: 0.0,
        }
    }

    pub fn chunks(&self, target: f32, is_loading: bool) -> f32 {
        // Vsync doubles a frame that is barely late.
        let least = LEAST_SHARE * (self.interval / target - 2.0);
        let chunks = match (self.chunks_a_second(), is_loading) {
            (Some(rate), true) => rate * loading_seconds(target),
            (Some(rate), false) => rate * target * self.share.min(SHARE.1).max(least),
            (None, true) => self.loading_chunks,
            (None, false) => GUESS.0 * self.share.max(least.min(SHARE.0 / 2.0)),
        };
        chunks.clamp(CHUNKS.0, CHUNKS.1)
    }

    /// Whether late frames have cut it short, so that it has first call on spare time.
    pub fn is_starved(&self) -> bool {
        self.share < SHARE.0
    }

    pub fn set_interval(&mut self, seconds: f32) {
        self.interval = seconds;
    }

    pub fn observe_built(&mut self, built: Built) {
        self.peak = self.peak.max(built.chunks as f32);
        if let Some(seconds) = built.seconds.filter(|&seconds| seconds > 0.0 && built.chunks > 0) {
            let (earlier, chunks) = self.cost.unwrap_or_default();
            self.cost = Some((MEMORY * earlier + seconds, MEMORY * chunks + built.chunks as f32));
        }
    }

    /// After a frame of `interval` seconds in which a world loaded.
    pub fn observe_loading(&mut self, interval: f32, target: f32) {
        let chunks = self.chunks(target, true);
        if interval > loading_seconds(target) {
            self.loading_chunks = chunks / GROWTH.0;
        } else if self.take_is_reached(chunks) {
            self.loading_chunks = chunks * GROWTH.0;
        }
    }

    /// After frames that were not late, and took `load` times their due.
    pub fn observe(&mut self, load: f32, target: f32) {
        if self.take_is_reached(self.chunks(target, false)) {
            let share = self.used_share(target);
            if load > STRAINED {
                // Drawing alone may strain them, so only late frames take it lower than this.
                let least = share.min(SHARE.0 / 2.0);
                (self.share, self.too_much) = (least.max(share / GROWTH.0), share);
            } else {
                self.share = (GROWTH.0 * share).min(SAFE * self.too_much).max(GROWTH.1 * share);
            }
        }
    }

    /// After late frames. False if it has nothing to give.
    pub fn give_way(&mut self, target: f32) -> bool {
        let (chunks, share) = (self.chunks(target, false), self.used_share(target));
        (self.share, self.too_much) = (share / 2.0, share);
        GROWTH.0 * self.chunks(target, false) <= chunks
    }

    /// Frames were late for another reason, or now have another cost.
    pub fn forget_lateness(&mut self) {
        self.too_much = f32::INFINITY;
    }

    /// The chunks to come are of other land.
    pub fn forget_cost(&mut self) {
        (self.cost, self.loading_chunks) = (None, GUESS.1);
    }

    fn chunks_a_second(&self) -> Option<f32> {
        self.cost.map(|(seconds, chunks)| chunks / seconds)
    }

    /// The share, within the bounds on it and on the count.
    fn used_share(&self, target: f32) -> f32 {
        self.chunks(target, false) / self.chunks_a_second().map_or(GUESS.0, |rate| rate * target)
    }

    fn take_is_reached(&mut self, chunks: f32) -> bool {
        std::mem::take(&mut self.peak) >= chunks / 2.0
    }
}

fn loading_seconds(target: f32) -> f32 {
    (LOADING.0 * target).max(LOADING.1)
}
