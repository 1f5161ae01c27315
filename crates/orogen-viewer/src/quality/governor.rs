//! Chooses the quality, by hand or to hold a frame time.

use super::settings::QualitySettings;
use crate::frame_times::FrameTimes;
use orogen::wgpu::DeviceType;
use orogen_render::Quality;

/// From the cheapest: a preset, its render scale, and how much coarser the ground and plants are.
const LEVELS: [(Quality, f32, f32); 9] = [
    (Quality::LOW, 0.25, 2.0),
    (Quality::LOW, 0.35, 1.4),
    (Quality::LOW, 0.5, 1.0),
    (Quality::LOW, 0.75, 0.75),
    (Quality::MEDIUM, 0.5, 1.5),
    (Quality::MEDIUM, 0.7, 1.2),
    (Quality::MEDIUM, 1.0, 1.0),
    (Quality::HIGH, 0.85, 1.2),
    (Quality::HIGH, 1.0, 1.0),
];
/// The fewest and the most chunks that are built in a frame.
const CHUNKS: (u32, u32) = (16, 64);
/// A frame that takes this many times the target is late.
const LATE: f32 = 1.15;
/// Frames are judged in batches of at least this many, and this many seconds.
const BATCH: (usize, f32) = (4, 0.5);
/// The seconds of good frames before a better quality is tried. Each failure doubles them.
const BACKOFF: (f32, f32) = (2.0, 240.0);

/// A display's refresh hides how much time a frame had to spare, so the only way to learn that a
/// better quality fits is to try it.
pub struct Governor {
    settings: QualitySettings,
    refresh_rate: Option<f32>,
    level: usize,
    ceiling: usize,
    chunks: u32,
    batch: FrameTimes,
    good_seconds: f32,
    backoff: f32,
    is_on_trial: bool,
}

impl Governor {
    pub fn new(adapter: DeviceType, settings: QualitySettings) -> Self {
        let best = LEVELS.len() - 1;
        let (level, ceiling) = match adapter {
            DeviceType::Cpu => (2, 3),
            DeviceType::DiscreteGpu => (best, best),
            _ => (5, best),
        };
        Self {
            settings,
            refresh_rate: None,
            level,
            ceiling,
            chunks: CHUNKS.1 / 2,
            batch: FrameTimes::keeping(1024),
            good_seconds: 0.0,
            backoff: BACKOFF.0,
            is_on_trial: false,
        }
    }

    pub fn configure(&mut self, settings: QualitySettings) {
        self.settings = settings;
    }

    pub fn set_refresh_rate(&mut self, rate: Option<f32>) {
        self.refresh_rate = rate.filter(|&rate| rate >= 20.0);
    }

    /// The time of a frame at the target, or at the display's rate if that is lower.
    pub fn target_seconds(&self) -> f32 {
        1.0 / self.settings.target.min(self.refresh_rate.unwrap_or(f32::INFINITY))
    }

    pub fn quality(&self) -> Quality {
        let (preset, render_scale, coarser) = LEVELS[self.level];
        let automatic = preset
            .with_render_scale(render_scale)
            .with_voxel_pixels(preset.voxel_pixels * f64::from(coarser))
            .with_plant_distance(preset.plant_distance / coarser);
        let quality = self.settings.fixed.unwrap_or(automatic);
        quality.with_view_distance(self.settings.view_distance.unwrap_or(quality.view_distance))
    }

    /// While a world loads, having it soon matters more than the frame rate.
    pub fn chunks_per_frame(&self, is_loading: bool) -> u32 {
        if is_loading { CHUNKS.1 } else { self.chunks }
    }

    /// After a quality that the device has refused. False if there is none lower.
    pub fn lower_ceiling(&mut self) -> bool {
        let lower = self.level.checked_sub(1);
        lower.inspect(|&level| (self.level, self.ceiling) = (level, level)).is_some()
    }

    /// Takes note of a frame's time, and of whether ground was being built in it.
    pub fn observe(&mut self, seconds: f32, is_streaming: bool) {
        self.batch.push(seconds);
        let span: f32 = self.batch.iter().sum();
        if self.batch.iter().len() < BATCH.0 || span < BATCH.1 {
            return;
        }
        // One hitch is no reason to change. Under vsync, many missed refreshes are.
        let load = self.batch.quantile(0.7) / self.target_seconds();
        self.batch.clear();
        let (fewest, most) = CHUNKS;
        if load > LATE {
            self.good_seconds = 0.0;
            if is_streaming && self.chunks > fewest {
                self.chunks = (self.chunks / 2).max(fewest);
            } else if self.settings.fixed.is_none() {
                self.step_down(load);
            }
        } else if is_streaming && self.chunks < most {
            self.chunks = (self.chunks + 4).min(most);
        } else if self.settings.fixed.is_none() {
            self.good_seconds += span;
            self.try_step_up();
        }
    }

    fn step_down(&mut self, load: f32) {
        let levels = if self.is_on_trial { 1 } else { load.log2().ceil() as usize };
        self.level = self.level.saturating_sub(levels);
        if std::mem::take(&mut self.is_on_trial) {
            self.backoff = (2.0 * self.backoff).min(BACKOFF.1);
        }
    }

    fn try_step_up(&mut self) {
        // Finer ground takes a while to arrive, and only then shows its cost.
        if self.is_on_trial && self.good_seconds >= 2.0 * BACKOFF.0 {
            (self.is_on_trial, self.backoff) = (false, BACKOFF.0);
        }
        if !self.is_on_trial && self.good_seconds >= self.backoff && self.level < self.ceiling {
            (self.level, self.is_on_trial, self.good_seconds) = (self.level + 1, true, 0.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const REFRESH: f32 = 1.0 / 60.0;

    fn governor(adapter: DeviceType, fixed: Option<Quality>) -> Governor {
        let options = crate::Options { quality: fixed, ..Default::default() };
        Governor::new(adapter, QualitySettings::new(adapter == DeviceType::Cpu, &options))
    }

    /// Runs a machine whose frames cost `cost` at the best level and a third less for each below,
    /// under vsync. Returns the share of the frames that were late.
    fn run(governor: &mut Governor, cost: f32, seconds: f32) -> f32 {
        let (mut clock, mut frames, mut late) = (0.0, 0.0, 0.0);
        while clock < seconds {
            let work = cost / 1.5f32.powi((LEVELS.len() - 1 - governor.level) as i32);
            let frame = (work / REFRESH).ceil() * REFRESH;
            governor.observe(frame, false);
            clock += frame;
            frames += 1.0;
            late += f32::from(frame / governor.target_seconds() > LATE);
        }
        late / frames
    }

    #[test]
    fn it_settles_on_the_best_level_that_holds_the_target_and_climbs_back() {
        let mut governor = governor(DeviceType::DiscreteGpu, None);
        run(&mut governor, 0.07, 30.0);
        assert!(run(&mut governor, 0.07, 600.0) < 0.01);
        assert_eq!(governor.level, 4);
        let low = governor.quality();
        run(&mut governor, 0.01, 300.0);
        assert_eq!(governor.quality(), Quality::HIGH);
        assert!(low.render_scale < 1.0 && low.voxel_pixels > Quality::HIGH.voxel_pixels);
    }

    #[test]
    fn streaming_gives_way_first_and_a_hitch_changes_nothing() {
        let mut governor = governor(DeviceType::DiscreteGpu, None);
        for frame in 0..600 {
            governor.observe(if frame % 100 == 50 { 1.0 } else { REFRESH }, false);
        }
        for _ in 0..600 {
            let chunks = governor.chunks_per_frame(false);
            governor.observe(if chunks > 20 { 2.0 * REFRESH } else { REFRESH }, true);
        }
        assert_eq!(governor.quality(), Quality::HIGH);
        assert!(governor.chunks_per_frame(false) <= 24);
    }

    #[test]
    fn software_starts_low_and_a_chosen_preset_stays_until_it_is_refused() {
        let software = governor(DeviceType::Cpu, None);
        assert!(software.quality().render_scale <= 0.5 && software.target_seconds() == 0.1);
        let mut chosen = governor(DeviceType::IntegratedGpu, Some(Quality::ULTRA));
        run(&mut chosen, 1.0, 60.0);
        assert_eq!(chosen.quality(), Quality::ULTRA);

        chosen.settings.fixed = None;
        while chosen.lower_ceiling() {}
        run(&mut chosen, 0.001, 60.0);
        assert_eq!(chosen.quality().render_scale, 0.25);
    }
}
