//! Draws the state into a texture, at a quality that holds the frame rate. It needs no window.

mod debris;
mod pipeline_cache;
#[cfg(test)]
mod tests;
mod timer;

pub use pipeline_cache::KeptPipelines;

use crate::{
    IS_WEB,
    document::Update,
    frame_times::FrameTimes,
    picture::Drawn,
    player::Player,
    quality::{AdapterKind, Built, Frame, Governor, GpuTime},
    state::State,
};
use debris::DebrisPainter;
use orogen::{Error, Gpu, Observer, Result, Work, poll_device, wgpu};
use orogen_render::{Quality, Renderer, Scene};
use timer::GpuTimer;
use web_time::{Duration, Instant};

/// The updates that it takes for the coarsest ground to show.
const UPDATES_TO_SHOW: u32 = 3;
/// The frames whose times are kept.
pub const RECENT_FRAMES: usize = 120;

pub struct Graphics {
    gpu: Gpu,
    format: wgpu::TextureFormat,
    renderer: Renderer,
    debris: DebrisPainter,
    timer: Option<GpuTimer>,
    /// What the timer has told since the last frame was observed.
    gpu_time: Option<GpuTime>,
    /// The terrain's, when the governor was last told of it.
    work: Work,
    governor: Governor,
    times: FrameTimes,
    dropped_plants: u32,
    /// Since when it has been building flat out, and for how many updates.
    catching_up: Option<(Instant, u32)>,
}

impl Graphics {
    pub async fn new(gpu: &Gpu, format: wgpu::TextureFormat, state: &State) -> Result<Self> {
        let governor = Governor::new(AdapterKind::of(&gpu.device), state.quality());
        let renderer = Renderer::new_async(&gpu.device, &gpu.queue, format, governor.quality());
        Ok(Self {
            gpu: gpu.clone(),
            format,
            renderer: renderer.await?,
            debris: DebrisPainter::default(),
            timer: GpuTimer::new(gpu),
            gpu_time: None,
            work: Work::default(),
            governor,
            times: FrameTimes::keeping(RECENT_FRAMES),
            dropped_plants: 0,
            catching_up: None,
        })
    }

    /// How many found no room in the last frame that was counted.
    pub fn dropped_plants(&self) -> u32 {
        self.dropped_plants
    }

    pub fn set_device(&mut self, gpu: &Gpu, format: wgpu::TextureFormat) -> Result<()> {
        self.renderer = Renderer::new(&gpu.device, &gpu.queue, format, self.renderer.quality())?;
        self.debris = DebrisPainter::default();
        (self.gpu, self.format, self.timer) = (gpu.clone(), format, GpuTimer::new(gpu));
        Ok(())
    }

    pub fn gpu(&self) -> &Gpu {
        &self.gpu
    }

    pub fn governor(&self) -> &Governor {
        &self.governor
    }

    /// From the start of each recent frame to the start of the next.
    pub fn times(&self) -> &FrameTimes {
        &self.times
    }

    /// The name of each part of a frame, and the GPU's seconds for it where the device has told.
    pub fn gpu_times(&self) -> impl Iterator<Item = (&'static str, Option<f32>)> {
        self.timer.iter().flat_map(GpuTimer::parts)
    }

    /// The display's frames a second, where that is known.
    pub fn set_refresh_rate(&mut self, rate: Option<f32>) {
        self.governor.set_refresh_rate(rate);
    }

    /// Takes note that the last frame took `interval` seconds, with no pause in them, and that the
    /// `host` worked for so many.
    pub fn observe(&mut self, interval: f32, host: f32, state: &State) {
        self.times.push(interval);
        let (gpu, document) = (self.gpu_time.take(), state.document());
        let frame = Frame { interval, host, gpu, is_streaming: !document.terrain().is_settled() };
        if document.is_loading() {
            self.governor.observe_loading(frame);
        } else if self.is_changing_quality() {
            self.governor.skip();
        } else {
            self.governor.observe(frame);
        }
    }

    /// Whether frames still have the shading of an earlier quality, while the next is compiled.
    pub fn is_changing_quality(&self) -> bool {
        self.renderer.pending_quality().is_some()
    }

    /// After an automatic quality that the device has refused. False if there is none lower.
    pub fn lower_ceiling(&mut self) -> bool {
        self.governor.lower_ceiling()
    }

    /// After a fresh start, builds flat out for a moment while the last frame stays on the screen.
    /// Dragging a slider then shows one landscape after another, and never an empty sky. Returns
    /// whether it has taken any time. A browser cannot wait, so there each call is one update.
    pub fn catch_up(&mut self, state: &mut State, scene: &Scene) -> bool {
        if state.take_is_bare() {
            self.governor.expect_new_land();
            self.work = state.document().terrain().work();
            self.catching_up = Some((Instant::now(), 0));
        }
        let was_catching_up = self.is_catching_up();
        let Gpu { device, queue, .. } = &self.gpu.clone();
        while let Some((start, before)) = self.catching_up.take() {
            let moment = Duration::from_millis(if orogen::is_software(device) { 400 } else { 80 });
            let mut encoder = device.create_command_encoder(&Default::default());
            let mut built = self.stream(&mut encoder, state, scene, f32::INFINITY);
            queue.submit([encoder.finish()]);
            if !IS_WEB {
                built = built.and(poll_device(device, wgpu::PollType::wait_indefinitely()));
            }
            let has_time = before + 1 < UPDATES_TO_SHOW || start.elapsed() <= moment;
            // An error comes again in the frame's own update.
            let goes_on = built.is_ok() && state.document().is_loading() && has_time;
            self.catching_up = goes_on.then_some((start, before + 1));
            if IS_WEB {
                break;
            }
        }
        was_catching_up
    }

    pub fn is_catching_up(&self) -> bool {
        self.catching_up.is_some()
    }

    /// Streams for `seconds`, and draws `scene` under the one pass that `overlay` records.
    pub fn draw(
        &mut self,
        state: &mut State,
        scene: &Scene,
        seconds: f32,
        target: &wgpu::TextureView,
        overlay: impl FnOnce(&mut wgpu::CommandEncoder, Option<wgpu::RenderPassTimestampWrites>),
    ) -> Result<()> {
        self.governor.configure(state.quality());
        self.renderer.request_quality(self.quality(state))?;
        let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
        let recorded = self.record(&mut encoder, state, scene, seconds, target);
        if recorded.is_ok() {
            let timestamps = self.timer.as_mut().and_then(|timer| timer.finish(&encoder));
            overlay(&mut encoder, timestamps);
        }
        // The terrain counts on its commands being run, whatever came after them.
        self.gpu.queue.submit([encoder.finish()]);
        recorded
    }

    /// The last frame again, without its overlay.
    pub fn screenshot(&self, size: [u32; 2]) -> Result<Drawn> {
        Drawn::new(&self.gpu, self.format, size, |encoder, target| self.render(encoder, target))
    }

    fn record(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        state: &mut State,
        scene: &Scene,
        seconds: f32,
        target: &wgpu::TextureView,
    ) -> Result<()> {
        if let Some(timer) = &mut self.timer {
            self.gpu_time = timer.poll();
            timer.start(encoder);
        }
        match self.stream(encoder, state, scene, seconds) {
            Err(error @ (Error::OutOfMemory { .. } | Error::NotSubmitted)) => {
                state.report(&error.into())
            }
            other => other?,
        }
        state.pick(encoder, scene)?;
        self.mark(encoder);
        let (terrain, tools) = (state.document().terrain(), state.tools());
        if tools.brush().op.is_some() {
            self.debris.warm_up(&self.gpu.device, self.renderer.lighting(), self.format);
        }
        match self.debris.prepare(&self.gpu.device, tools.debris(), scene.camera.position) {
            true => self.renderer.prepare_with(encoder, terrain, scene, |pass, object| {
                self.debris.draw_depth(pass, object)
            })?,
            false => self.renderer.prepare(encoder, terrain, scene)?,
        }
        self.dropped_plants = self.renderer.dropped_plants();
        self.mark(encoder);
        self.render(encoder, target)?;
        self.mark(encoder);
        Ok(())
    }

    fn render(&self, encoder: &mut wgpu::CommandEncoder, target: &wgpu::TextureView) -> Result<()> {
        let Self { renderer, debris, .. } = self;
        renderer.render_with(encoder, target, |pass, lighting| {
            debris.draw_picture(pass, renderer, lighting)
        })
    }

    /// Updates the terrain within its budgets, and tells the governor what has been built.
    fn stream(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        state: &mut State,
        scene: &Scene,
        seconds: f32,
    ) -> Result<()> {
        let (quality, document) = (self.quality(state), state.document());
        let radius = Player::collision_radius(document.terrain().world());
        let update = Update {
            observer: quality.observer(scene).with_collision_radius(radius),
            seconds,
            chunks: self.governor.chunks_per_frame(document.is_loading()),
            memory_budget: quality.memory_budget(),
        };
        let updated = state.stream(encoder, update);
        let before = std::mem::replace(&mut self.work, state.document().terrain().work());
        self.governor.observe_built(built_between(before, self.work));
        updated
    }

    fn mark(&mut self, encoder: &mut wgpu::CommandEncoder) {
        self.timer.iter_mut().for_each(|timer| timer.mark(encoder));
    }

    /// The governor's, as far as the world allows.
    fn quality(&self, state: &State) -> Quality {
        let quality = self.governor.quality();
        let farthest = Observer::MAX_VIEW_VOXELS * state.document().world().voxel();
        quality.with_view_distance(quality.view_distance.min(farthest))
    }
}

/// Nothing, if the terrain has started anew between them.
fn built_between(before: Work, after: Work) -> Built {
    let time = |work: Work| work.times.unwrap_or_default().total();
    Built {
        chunks: after.chunks.saturating_sub(before.chunks) as u32,
        seconds: after.times.map(|_| time(after).saturating_sub(time(before)).as_secs_f32()),
    }
}
