//! Sums frames up in batches, so that no decision rests on one of them.

/// A batch has at least this many frames, and this many seconds.
const BATCH: (usize, f32) = (4, 0.5);
/// After a change, the frames that were already on their way to the screen.
const FRAMES_IN_FLIGHT: u32 = 3;

/// What was measured of one frame, in seconds.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    /// From its start to the start of the next.
    pub interval: f32,
    /// The host's work, without its wait for the display.
    pub host: f32,
    /// Of an earlier frame, if one has just been read back.
    pub gpu: Option<GpuTime>,
    /// Whether ground was being built.
    pub is_streaming: bool,
}

/// The GPU's seconds for one frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GpuTime {
    pub total: f32,
    /// All but streaming.
    pub drawing: f32,
}

pub struct Batch {
    /// The usual frame. Of the GPU's times it has the longest, as there are few.
    pub frame: Frame,
    pub seconds: f32,
}

#[derive(Default)]
pub struct Sampler {
    frames: Vec<Frame>,
    to_skip: u32,
}

impl Sampler {
    /// Frames so far say nothing of those to come.
    pub fn restart(&mut self) {
        self.frames.clear();
        self.to_skip = FRAMES_IN_FLIGHT;
    }

    /// Returns a batch if `frame` completes one.
    pub fn push(&mut self, frame: Frame) -> Option<Batch> {
        if self.to_skip > 0 {
            self.to_skip -= 1;
            return None;
        }
        self.frames.push(frame);
        let seconds = self.frames.iter().map(|frame| frame.interval).sum();
        if self.frames.len() < BATCH.0 || seconds < BATCH.1 {
            return None;
        }
        let mut frames = std::mem::take(&mut self.frames);
        let times = frames.iter().filter_map(|frame| frame.gpu);
        let gpu = times.max_by(|a, b| a.total.total_cmp(&b.total));
        let is_streaming = frames.iter().any(|frame| frame.is_streaming);
        // A hitch is no reason to change. Under vsync, many missed refreshes are, so it is a mean.
        frames.sort_by(|a, b| a.interval.total_cmp(&b.interval));
        frames.truncate(frames.len() - frames.len().div_ceil(16));
        let mean = |of: fn(&Frame) -> f32| frames.iter().map(of).sum::<f32>() / frames.len() as f32;
        let (interval, host) = (mean(|frame| frame.interval), mean(|frame| frame.host));
        Some(Batch { frame: Frame { interval, host, gpu, is_streaming }, seconds })
    }
}
