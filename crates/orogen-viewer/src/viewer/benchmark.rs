//! Counts frames up to an end, and reports their times.

use crate::frame_times::FrameTimes;

pub struct Benchmark {
    frames: u32,
    drawn: u32,
    loading: FrameTimes,
    loaded: FrameTimes,
}

impl Benchmark {
    pub fn new(frames: u32) -> Self {
        let times = || FrameTimes::keeping(1 << 20);
        Self { frames, drawn: 0, loading: times(), loaded: times() }
    }

    pub fn push(&mut self, seconds: f32, is_loading: bool) {
        if is_loading { &mut self.loading } else { &mut self.loaded }.push(seconds);
    }

    /// Counts a frame. True if it was the last.
    pub fn count_frame(&mut self) -> bool {
        self.drawn += 1;
        self.drawn >= self.frames
    }
}

impl std::fmt::Display for Benchmark {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { drawn, loading, loaded, .. } = self;
        write!(f, "drew {drawn} frames\nwhile loading: {loading}\nonce loaded: {loaded}")
    }
}
