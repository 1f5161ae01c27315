//! A GPU and a display in arithmetic, to run the governor against.

use super::{AdapterKind, Built, Frame, Governor, GpuTime, QualitySettings};
use crate::options::Options;
use orogen_render::Quality;
use std::collections::VecDeque;

/// A frame's timestamps come back this many frames later, and one frame in so many is timed.
const TIMER_FRAMES: u32 = 5;
/// Chunks come back this many frames after they were started.
const BUILD_FRAMES: usize = 2;
/// The GPU's time for a batch of any size, in chunks: a small one leaves most of it idle.
const BATCH_CHUNKS: u32 = 6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Timestamps {
    Missing,
    True,
    /// As on a GPU that lowers its clock until it only just keeps up.
    Stretched,
    /// As with a wrong period.
    Shrunk,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Presentation {
    /// Frames queue, so the host and the GPU overlap, and a slow frame borrows from a quick one.
    Queued,
    /// A frame starts only at a refresh after the last was shown.
    Lockstep,
    /// Variable refresh.
    Adaptive,
}

#[derive(Clone, Copy, Debug)]
pub struct Machine {
    pub adapter: AdapterKind,
    /// The GPU's milliseconds for a frame at `high`.
    pub gpu: f32,
    /// How much of that is for pixels, and not for vertices.
    pub pixel_share: f32,
    /// The host's milliseconds for a frame.
    pub host: f32,
    pub timestamps: Timestamps,
    pub presentation: Presentation,
    pub refresh_rate: f32,
    pub reports_refresh_rate: bool,
    /// A limit in frames a second, which nothing reports.
    pub cap: Option<f32>,
    /// Each time is off by up to this share of itself. With any, there are hitches too.
    pub noise: f32,
    /// The GPU's milliseconds for a chunk.
    pub chunk: f32,
    /// The host's.
    pub host_chunk: f32,
    /// The seconds that it takes to compile another preset.
    pub compile: f32,
}

impl Machine {
    pub const FAST: Self = Self {
        adapter: AdapterKind::Discrete,
        gpu: 4.0,
        pixel_share: 0.6,
        host: 2.0,
        timestamps: Timestamps::True,
        presentation: Presentation::Queued,
        refresh_rate: 60.0,
        reports_refresh_rate: true,
        cap: None,
        noise: 0.1,
        chunk: 0.02,
        host_chunk: 0.005,
        compile: 1.0,
    };
    pub const SLOW: Self = Self { gpu: 45.0, chunk: 0.15, ..Self::FAST };
    pub const INTEGRATED: Self = Self {
        adapter: AdapterKind::Integrated,
        gpu: 110.0,
        chunk: 0.4,
        compile: 4.0,
        ..Self::FAST
    };

    /// The GPU's seconds for a frame at `quality`.
    pub fn drawing(&self, quality: Quality) -> f32 {
        let shading =
            0.2 + 0.35 * f32::from(quality.fine_shading) + 0.45 * f32::from(quality.reflections);
        let pixels = shading * quality.render_scale.powi(2);
        let views = (2 + quality.shadow_cascades) as f32 / 6.0;
        let vertices = views * (Quality::HIGH.voxel_pixels / quality.voxel_pixels).powi(2) as f32;
        1e-3 * self.gpu * (0.01 + self.pixel_share * pixels + (1.0 - self.pixel_share) * vertices)
    }
}

pub struct Simulation {
    pub machine: Machine,
    pub governor: Governor,
    /// The chunks that there are to build.
    pub backlog: u32,
    is_loading: bool,
    drawn: Quality,
    compiled_for: f32,
    /// By how many seconds the last frame was ready before it was shown.
    lead: f32,
    timed: VecDeque<Option<GpuTime>>,
    building: VecDeque<Built>,
    frames: u32,
    random: u32,
}

/// What a user would have seen.
#[derive(Debug, Default)]
pub struct Run {
    pub frames: u32,
    pub seconds: f32,
    /// Changes of the quality that was drawn.
    pub changes: u32,
    pub chunks: u32,
    /// The seconds of the slowest frame.
    pub longest: f32,
    /// The seconds at each quality.
    history: Vec<(Quality, f32)>,
}

impl Run {
    pub fn rate(&self) -> f32 {
        self.frames as f32 / self.seconds
    }

    /// The quality that was drawn for longest, and its share of the time.
    pub fn usual(&self) -> (Quality, f32) {
        let (quality, seconds) = self.history.iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
        (*quality, seconds / self.seconds)
    }
}

impl Simulation {
    pub fn new(machine: Machine) -> Self {
        let settings = QualitySettings::new(machine.adapter, &Options::default());
        let governor = Governor::new(machine.adapter, settings);
        Self {
            machine,
            drawn: governor.quality(),
            governor,
            backlog: 0,
            is_loading: false,
            building: VecDeque::from([Built::default(); BUILD_FRAMES]),
            compiled_for: 0.0,
            lead: 0.0,
            timed: VecDeque::from([None; TIMER_FRAMES as usize]),
            frames: 0,
            random: 1,
        }
    }

    pub fn run(&mut self, seconds: f32) -> Run {
        self.run_while(|_, run| run.seconds < seconds)
    }

    /// Loads a world of so many chunks.
    pub fn load(&mut self, chunks: u32) -> Run {
        (self.backlog, self.is_loading) = (chunks, true);
        self.governor.expect_new_land();
        let run = self.run_while(|simulation, _| simulation.backlog > 0);
        self.is_loading = false;
        run
    }

    fn run_while(&mut self, goes_on: impl Fn(&Self, &Run) -> bool) -> Run {
        let mut run = Run::default();
        while goes_on(self, &run) {
            let (before, backlog) = (self.drawn, self.backlog);
            let interval = self.frame();
            run.frames += 1;
            run.chunks += backlog - self.backlog;
            run.longest = run.longest.max(interval);
            run.seconds += interval;
            run.changes += u32::from(self.drawn != before);
            match run.history.iter_mut().find(|(quality, _)| *quality == self.drawn) {
                Some((_, seconds)) => *seconds += interval,
                None => run.history.push((self.drawn, interval)),
            }
        }
        run
    }

    fn frame(&mut self) -> f32 {
        let machine = self.machine;
        self.governor
            .set_refresh_rate(machine.reports_refresh_rate.then_some(machine.refresh_rate));
        let wanted = self.governor.quality();
        if wanted.shares_shaders_with(&self.drawn) || self.compiled_for >= machine.compile {
            (self.drawn, self.compiled_for) = (wanted, 0.0);
        }
        let chunks = self.governor.chunks_per_frame(self.is_loading).min(self.backlog);
        self.backlog -= chunks;
        let overhead = BATCH_CHUNKS * chunks.div_ceil(64);
        let streaming = self.vary(1e-3 * machine.chunk * (chunks + overhead) as f32);
        let drawing = self.vary(machine.drawing(self.drawn));
        let hitch = if machine.noise > 0.0 && self.uniform() < 0.002 { 0.2 } else { 0.0 };
        let host = self.vary(1e-3 * (machine.host + machine.host_chunk * chunks as f32)) + hitch;
        let interval = self.present(host, streaming + drawing);

        let scale = match machine.timestamps {
            Timestamps::Missing => None,
            Timestamps::True => Some(1.0),
            Timestamps::Stretched => {
                Some((0.85 * interval.min(0.04) / (streaming + drawing)).max(1.0))
            }
            Timestamps::Shrunk => Some(0.05),
        };
        self.frames += 1;
        let time =
            |scale| GpuTime { total: scale * (streaming + drawing), drawing: scale * drawing };
        self.timed.push_back(scale.filter(|_| self.frames.is_multiple_of(TIMER_FRAMES)).map(time));
        let gpu = self.timed.pop_front().flatten();
        self.building.push_back(Built { chunks, seconds: scale.map(|scale| scale * streaming) });
        self.governor.observe_built(self.building.pop_front().unwrap());
        let frame = Frame { interval, host, gpu, is_streaming: chunks > 0 };
        if self.is_loading {
            self.governor.observe_loading(frame);
        } else if self.drawn == wanted {
            self.governor.observe(frame);
        } else {
            self.compiled_for += interval;
            self.governor.skip();
        }
        interval
    }

    /// The seconds from the last frame to this one.
    fn present(&mut self, host: f32, gpu: f32) -> f32 {
        let tick = 1.0 / self.machine.refresh_rate;
        let least = self.machine.cap.map_or(tick, |rate| tick.max(1.0 / rate));
        let on_tick = |seconds: f32| (seconds.max(least) / tick - 1e-3).ceil() * tick;
        match self.machine.presentation {
            Presentation::Adaptive => host.max(gpu).max(least),
            Presentation::Lockstep => on_tick(host + gpu),
            Presentation::Queued => {
                let ready = host.max(gpu) - self.lead;
                let shown = on_tick(ready);
                self.lead = (shown - ready).min(tick);
                shown
            }
        }
    }

    fn vary(&mut self, seconds: f32) -> f32 {
        seconds * (1.0 + self.machine.noise * (2.0 * self.uniform() - 1.0))
    }

    fn uniform(&mut self) -> f32 {
        self.random = self.random.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (self.random >> 8) as f32 / (1 << 24) as f32
    }
}
