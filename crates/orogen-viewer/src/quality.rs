//! Chooses the quality, by hand or to hold a frame time.

use super::timing::FrameTimes;
use orogen::wgpu::DeviceType;
use orogen_render::Quality;

/// From the cheapest: a preset, its render scale, and how much coarser the ground and plants are.
const LADDER: [(Quality, f32, f32); 9] = [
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
const PATIENCE: (f32, f32) = (2.0, 240.0);

/// A display's refresh hides how much time a frame had to spare, so the only way to learn that a
/// better quality fits is to try it.
pub struct Governor {
    /// `None` is automatic.
    pub fixed: Option<Quality>,
    /// Frames a second.
    pub target: f32,
    /// In metres, in place of the quality's own.
    pub view_distance: Option<f64>,
    rung: usize,
    top_rung: usize,
    chunks: u32,
    batch: FrameTimes,
    good_seconds: f32,
    patience: f32,
    is_on_trial: bool,
}

impl Governor {
    /// `refresh` is the display's frames a second, which no target can beat.
    pub fn new(adapter: DeviceType, refresh: Option<f32>, fixed: Option<Quality>) -> Self {
        let best = LADDER.len() - 1;
        let (target, rung, top_rung) = match adapter {
            DeviceType::Cpu => (10.0, 2, 3),
            DeviceType::DiscreteGpu => (60.0, best, best),
            _ => (60.0, 5, best),
        };
        Self {
            fixed,
            target: refresh.filter(|&rate| rate >= 20.0).map_or(target, |rate| rate.min(target)),
            view_distance: None,
            rung,
            top_rung,
            chunks: CHUNKS.1 / 2,
            batch: FrameTimes::keeping(1024),
            good_seconds: 0.0,
            patience: PATIENCE.0,
            is_on_trial: false,
        }
    }

    pub fn quality(&self) -> Quality {
        let (preset, render_scale, coarser) = LADDER[self.rung];
        let automatic = preset
            .with_render_scale(render_scale)
            .with_voxel_pixels(preset.voxel_pixels * f64::from(coarser))
            .with_plant_distance(preset.plant_distance / coarser);
        let quality = self.fixed.unwrap_or(automatic);
        quality.with_view_distance(self.view_distance.unwrap_or(quality.view_distance))
    }

    /// While a world loads, having it soon matters more than the frame rate.
    pub fn chunks_per_frame(&self, is_loading: bool) -> u32 {
        if is_loading { CHUNKS.1 } else { self.chunks }
    }

    /// After a quality that the device has refused. False if there is none lower.
    pub fn give_way(&mut self) -> bool {
        if self.fixed.take().is_some() {
            return true;
        }
        let lower = self.rung.checked_sub(1);
        lower.inspect(|&rung| (self.rung, self.top_rung) = (rung, rung)).is_some()
    }

    /// Takes note of a frame's time, and of whether ground was being built in it.
    pub fn observe(&mut self, seconds: f32, is_streaming: bool) {
        self.batch.push(seconds);
        let span: f32 = self.batch.iter().sum();
        if self.batch.iter().len() < BATCH.0 || span < BATCH.1 {
            return;
        }
        // One hitch is no reason to change. Under vsync, many missed refreshes are.
        let load = self.batch.quantile(0.7) * self.target;
        self.batch.clear();
        let (fewest, most) = CHUNKS;
        if load > LATE {
            self.good_seconds = 0.0;
            if is_streaming && self.chunks > fewest {
                self.chunks = (self.chunks / 2).max(fewest);
            } else if self.fixed.is_none() {
                self.step_down(load);
            }
        } else if is_streaming && self.chunks < most {
            self.chunks = (self.chunks + 4).min(most);
        } else if self.fixed.is_none() {
            self.good_seconds += span;
            self.try_step_up();
        }
    }

    fn step_down(&mut self, load: f32) {
        let rungs = if self.is_on_trial { 1 } else { load.log2().ceil() as usize };
        self.rung = self.rung.saturating_sub(rungs);
        if std::mem::take(&mut self.is_on_trial) {
            self.patience = (2.0 * self.patience).min(PATIENCE.1);
        }
    }

    fn try_step_up(&mut self) {
        // Finer ground takes a while to arrive, and only then shows its cost.
        if self.is_on_trial && self.good_seconds >= 2.0 * PATIENCE.0 {
            (self.is_on_trial, self.patience) = (false, PATIENCE.0);
        }
        if !self.is_on_trial && self.good_seconds >= self.patience && self.rung < self.top_rung {
            (self.rung, self.is_on_trial, self.good_seconds) = (self.rung + 1, true, 0.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const REFRESH: f32 = 1.0 / 60.0;

    /// Runs a machine whose frames cost `cost` at the best rung and a third less for each below,
    /// under vsync. Returns the share of the frames that were late.
    fn run(governor: &mut Governor, cost: f32, seconds: f32) -> f32 {
        let (mut clock, mut frames, mut late) = (0.0, 0.0, 0.0);
        while clock < seconds {
            let work = cost / 1.5f32.powi((LADDER.len() - 1 - governor.rung) as i32);
            let frame = (work / REFRESH).ceil() * REFRESH;
            governor.observe(frame, false);
            clock += frame;
            frames += 1.0;
            late += f32::from(frame * governor.target > LATE);
        }
        late / frames
    }

    #[test]
    fn it_settles_on_the_best_rung_that_holds_the_target_and_climbs_back() {
        let mut governor = Governor::new(DeviceType::DiscreteGpu, Some(144.0), None);
        run(&mut governor, 0.07, 30.0);
        assert!(run(&mut governor, 0.07, 600.0) < 0.01);
        assert_eq!(governor.rung, 4);
        let low = governor.quality();
        run(&mut governor, 0.01, 300.0);
        assert_eq!(governor.quality(), Quality::HIGH);
        assert!(low.render_scale < 1.0 && low.voxel_pixels > Quality::HIGH.voxel_pixels);
    }

    #[test]
    fn streaming_gives_way_first_and_a_hitch_changes_nothing() {
        let mut governor = Governor::new(DeviceType::DiscreteGpu, None, None);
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
        let software = Governor::new(DeviceType::Cpu, Some(60.0), None);
        assert!(software.quality().render_scale <= 0.5 && software.target == 10.0);
        let mut chosen = Governor::new(DeviceType::IntegratedGpu, None, Some(Quality::ULTRA));
        run(&mut chosen, 1.0, 60.0);
        assert_eq!(chosen.quality(), Quality::ULTRA);

        while chosen.give_way() {}
        run(&mut chosen, 0.001, 60.0);
        assert_eq!(chosen.quality().render_scale, 0.25);
    }
}
